"""From test folders and packages to cases."""

import logging
import os
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from judge.config.settings import DEFAULT_TIME_LIMIT, Settings
from judge.errors import JudgeError
from judge.model.program import Language
from judge.problems.standard.case import FileCase, Rules
from judge.problems.standard.checkers import KattisValidator, read_checker
from judge.problems.standard.comparison import Comparison
from judge.problems.standard.datafiles import DataFile
from judge.problems.standard.folders import FilePair, complete_pairs, first_of, package_of
from judge.problems.standard.package import Package, YamlTable
from judge.problems.standard.scoring import CasePoints, Scheme
from judge.registry import Registry
from judge.text.display import distinct_names
from judge.text.folders import walk

log = logging.getLogger(__name__)

_FLAG_KEYS = ("output_validator_args", "output_validator_flags")


@dataclass(frozen=True, slots=True)
class _UnreadCase:
    """A case whose files have not been read yet, because --limit or --sample may leave it out."""

    name: str
    read: Callable[[], FileCase]


def load_test_cases(paths: Sequence[Path], settings: Settings, registry: Registry) -> Iterator[FileCase]:
    """Load the cases lazily. With several paths, a case's name starts with the name of its path."""
    paths = list({os.path.realpath(path): path for path in paths}.values())
    rules = rules_from(settings, registry.languages)
    found: list[_UnreadCase] = []
    for path, label in zip(paths, _labels(paths), strict=True):
        prefix = f"{label}/" if len(paths) > 1 else ""
        if folder := package_of(path):
            reader = _PackageReader(Package.read(folder), prefix, rules, settings, registry.languages)
            found += reader.cases_under(path)
        else:
            found += _in_folder(path, label, prefix, rules)
    found = found[: settings.limit]
    if settings.sample and settings.sample < len(found):
        chosen = random.Random(settings.seed).sample(range(len(found)), settings.sample)
        found = [found[index] for index in sorted(chosen)]
    wanted = set(settings.only)
    if wanted and wanted <= {case.name for case in found}:
        found = [case for case in found if case.name in wanted]
    return (case.read() for case in found)


def rules_from(settings: Settings, languages: Mapping[str, Language]) -> Rules:
    """The rules that the settings alone give."""
    checker, interactor = (
        read_checker(spec, settings.protocol, languages) if spec else None
        for spec in (settings.checker, settings.interactor)
    )
    if (checker or interactor) and _sets_comparison(settings):
        raise JudgeError("--compare and --tolerance do not go with a checker or an interactor, which decides")
    if interactor and interactor.needs_answer is not None:
        raise JudgeError(f"{settings.interactor}: an interactor must be a program, not a function")
    if checker and isinstance(interactor, KattisValidator):
        raise JudgeError(f"{settings.interactor}: a Kattis interactor gives the verdict; leave out --checker")
    comparison = Comparison(settings.compare == "exact", False, settings.tolerance, settings.tolerance)
    if checker:
        return Rules(comparison, (checker,), interactor, needs_answer=checker.needs_answer is not False)
    return Rules(comparison, (), interactor, needs_answer=not interactor)


def package_pairs(package: Package) -> list[FilePair]:
    data = package.folder / "data"
    groups = [group for group in ("sample", "secret") if (data / group).is_dir()]
    pairs = [pair for group in groups for pair in complete_pairs(data / group, f"{group}/")]
    if not pairs:
        raise JudgeError(f"{package.folder}: no test cases in data/sample or data/secret")
    return pairs


def _in_folder(path: Path, label: str, prefix: str, rules: Rules) -> Iterator[_UnreadCase]:
    pairs = complete_pairs(path)
    if not pairs:
        raise JudgeError(
            f"{path}: no test cases found: expected NAME.in beside NAME.out or NAME.ans; "
            "for another kind of problem, use -p"
        )
    if not any(pair.answer for pair in pairs) and rules.checkers and not rules.checkers[0].needs_answer:
        rules = replace(rules, needs_answer=False)
    _warn_of_missing_answers(pairs, rules.needs_answer)
    for pair in pairs:
        name = prefix + pair.name if path.is_dir() or not prefix else label
        yield _UnreadCase(name, partial(_case, name, pair, rules, name.rpartition("/")[0] or label))


class _PackageReader:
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
        self._overridden = bool(given.checkers or given.interactor) or _sets_comparison(settings)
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

    def cases_under(self, path: Path) -> list[_UnreadCase]:
        """`path` is the package, or a part of its data."""
        part = os.path.abspath(self._package.folder if path.name == "problem.yaml" else path)
        pairs = [pair for pair in self._pairs if Path(os.path.abspath(str(pair.input))).is_relative_to(part)]
        _warn_of_missing_answers(pairs, self._given.needs_answer and not self._package.is_interactive)
        return [_UnreadCase(self._prefix + pair.name, partial(self._read, pair)) for pair in pairs]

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
            _case(self._prefix + pair.name, pair, rules, self._prefix + group),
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


def _sets_comparison(settings: Settings) -> bool:
    return bool(settings.compare) or settings.tolerance is not None


def _case(name: str, pair: FilePair, rules: Rules, group: str) -> FileCase:
    assert pair.input
    answer = DataFile.read(pair.answer) if pair.answer else None
    return FileCase(name, DataFile.read(pair.input), answer, rules, group)


def _warn_of_missing_answers(pairs: Sequence[FilePair], needed: bool) -> None:
    lacking = [pair.input for pair in pairs if not pair.answer]
    if needed and lacking:
        log.warning("%s: no answer file (.out or .ans), so it is run but cannot pass", first_of(lacking))


def _labels(paths: Sequence[Path]) -> list[str]:
    """Each path's last part, with as many folders before it as make it differ from the others."""
    choices = []
    for path in paths:
        parts = Path(os.path.abspath(path if path.is_dir() else path.with_suffix(""))).parts
        choices.append(["/".join(parts[start:]) for start in reversed(range(len(parts)))])
    return distinct_names(choices)
