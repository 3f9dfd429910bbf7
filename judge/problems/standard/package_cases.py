"""From a Kattis package to its cases."""

import logging
import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from judge.config.settings import DEFAULT_TIME_LIMIT, Settings
from judge.errors import JudgeError
from judge.model.program import Language
from judge.problems.standard.case import FileCase, Rules
from judge.problems.standard.comparison import Comparison
from judge.problems.standard.datafiles import DataFile
from judge.problems.standard.folders import FilePair, complete_pairs
from judge.problems.standard.package import Package, YamlTable
from judge.problems.standard.scoring import CasePoints, Scheme
from judge.problems.standard.unread import UnreadCase, read_case, sets_comparison, warn_of_missing_answers
from judge.text.folders import walk

log = logging.getLogger(__name__)

_FLAG_KEYS = ("output_validator_args", "output_validator_flags")


def package_pairs(package: Package) -> list[FilePair]:
    data = package.folder / "data"
    groups = [group for group in ("sample", "secret") if (data / group).is_dir()]
    pairs = [pair for group in groups for pair in complete_pairs(data / group, f"{group}/")]
    if not pairs:
        raise JudgeError(f"{package.folder}: no test cases in data/sample or data/secret")
    return pairs


class PackageReader:
    """Reads the cases of a package. Rules that the settings give replace those of the package."""

    def __init__(
        self,
        package: Package,
        prefix: str,
        given: Rules,
        settings: Settings,
        languages: Mapping[str, Language],
    ) -> None:
        self._package, self._prefix, self._given = package, prefix, given
        self._pairs = package_pairs(package)
        names = [pair.name for pair in self._pairs]
        self._scheme = Scheme(package, names, prefix) if package.is_scored else None
        self._overridden = bool(given.checkers or given.interactor) or sets_comparison(settings)
        self._validators = [] if self._overridden else package.validators(languages)
        self._rules_by_flags: dict[tuple[str, ...], Rules] = {}
        if package.is_interactive and not given.interactor and len(self._validators) != 1:
            raise JudgeError(
                f"{package.folder}: an interactive problem is judged by one interactor and no more"
            )
        if not (package.time_limit or settings.time_limit):
            message = (
                "%s states no time limit, so %g s is used; give --time-limit, which judge verify can infer"
            )
            log.warning(message, package.folder, DEFAULT_TIME_LIMIT)

    def cases_under(self, path: Path) -> list[UnreadCase]:
        """`path` is the package, or a part of its data."""
        part = os.path.abspath(self._package.folder if path.name == "problem.yaml" else path)
        pairs = [pair for pair in self._pairs if Path(os.path.abspath(str(pair.input))).is_relative_to(part)]
        warn_of_missing_answers(pairs, self._given.needs_answer and not self._package.is_interactive)
        return [UnreadCase(self._prefix + pair.name, partial(self._read, pair)) for pair in pairs]

    def _read(self, pair: FilePair) -> FileCase:
        package = self._package
        group, base = pair.name.rpartition("/")[0], package.folder / "data" / pair.name
        case_table = YamlTable.read(Path(f"{base}.yaml"), package.constants)

        def nearest(*keys: str) -> YamlTable:
            return case_table if any(key in case_table for key in keys) else package.nearest(group, *keys)

        rules = self._rules(nearest(*_FLAG_KEYS))
        scoring = CasePoints(1.0, scored_by_validator=False)
        if self._scheme:
            scoring = self._scheme.points_of(pair.name)
        return replace(
            read_case(self._prefix + pair.name, pair, rules, self._prefix + group),
            time_limit=package.time_limit,
            memory_limit=package.memory_limit,
            output_limit=package.output_limit,
            arguments=nearest("args").words("args"),
            files=_extra_files(Path(f"{base}.files")),
            scoring=scoring,
        )

    def _rules(self, table: YamlTable) -> Rules:
        sources = [(self._package.about, "validator_flags")] + [(table, key) for key in _FLAG_KEYS]
        flags = tuple(word for source, key in sources for word in source.words(key))
        if self._overridden:
            return self._given
        if flags not in self._rules_by_flags:
            try:
                self._rules_by_flags[flags] = self._rules_with(flags)
            except ValueError as error:
                places = " and ".join(str(source.path) for source, key in sources if key in source)
                raise JudgeError(f"{places}: {error}") from None
        return self._rules_by_flags[flags]

    def _rules_with(self, flags: tuple[str, ...]) -> Rules:
        validators = tuple(replace(validator, arguments=flags) for validator in self._validators)
        if self._package.is_interactive:
            return Rules(interactor=validators[0], needs_answer=False)
        return Rules(checkers=validators) if validators else Rules(Comparison.of_kattis_flags(flags))


def _extra_files(folder: Path) -> dict[str, DataFile]:
    if not folder.is_dir():
        return {}
    # A case may need a hidden file. The files and their order are part of its digest.
    files = sorted(filter(Path.is_file, walk(folder, keep_litter=True)))
    return {str(file.relative_to(folder)): DataFile.read(file) for file in files}
