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
from judge.problems.standard.checkers import KattisValidator
from judge.problems.standard.comparison import Comparison
from judge.problems.standard.datafiles import DataFile
from judge.problems.standard.folders import FilePair, complete_pairs
from judge.problems.standard.included import Included
from judge.problems.standard.package import Package
from judge.problems.standard.package_programs import arguments_for, files_in, is_named, output_validators
from judge.problems.standard.scoring import CasePoints, Scheme
from judge.problems.standard.static_validation import StaticCase, is_static, static_pairs, static_rules
from judge.problems.standard.unread import UnreadCase, read_case, sets_comparison, warn_of_missing_answers
from judge.problems.standard.yaml_table import MAX_NESTING, YamlTable
from judge.text.folders import entries, walk

log = logging.getLogger(__name__)

_FLAG_KEYS = ("output_validator_args", "output_validator_flags")


def package_pairs(package: Package) -> list[FilePair]:
    data = package.folder / "data"
    groups = [group for group in ("sample", "secret") if (data / group).is_dir()]
    try:
        pairs = [pair for group in groups for pair in complete_pairs(data / group, f"{group}/")]
        is_too_deep = any(pair.name.count("/") > MAX_NESTING for pair in pairs)
    except RecursionError:
        is_too_deep = True
    if is_too_deep:
        raise JudgeError(f"{data}: its folders may be nested at most {MAX_NESTING} deep")
    pairs = [pair for pair in pairs if not package.ignores(pair.name)]
    if not pairs:
        raise JudgeError(f"{package.folder}: no test cases in data/sample or data/secret")
    return pairs + static_pairs(package)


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
        self._package, self._prefix, self._given, self._languages = package, prefix, given, languages
        self._pairs = package_pairs(package)
        names = [pair.name for pair in self._pairs]
        self._scheme = Scheme(package, names, prefix) if package.is_scored else None
        overridden = bool(given.checkers or given.interactor) or sets_comparison(settings)
        self._rules = given if overridden else OutputRules(package, languages)
        self._included = _included(package)
        if package.is_interactive and overridden and not given.interactor:
            raise JudgeError(f"{package.folder}: an interactive problem is judged by an interactor")
        if package.passes > 1 and overridden:
            raise JudgeError(f"{package.folder}: a multi-pass problem is judged by its own validator")
        if self._scheme and self._scheme.custom_groups and settings.rank != "solved":
            message = "%s: only judge verify runs a custom grader; the default one adds up these scores"
            log.warning(message, package.folder)
        if not (package.time_limit or settings.time_limit):
            message = (
                "%s states no time limit, so %g s is used; set the time limit, which judge verify can infer"
            )
            log.warning(message, package.folder, DEFAULT_TIME_LIMIT)

    def cases_under(self, path: Path) -> list[UnreadCase]:
        """`path` is the package, or a part of its data."""
        part = os.path.abspath(self._package.folder if path.name == "problem.yaml" else path)
        pairs = [pair for pair in self._pairs if Path(os.path.abspath(str(pair.input))).is_relative_to(part)]
        tests = [pair for pair in pairs if not is_static(pair)]
        warn_of_missing_answers(tests, self._given.needs_answer and not self._package.is_interactive)
        return [UnreadCase(self._prefix + pair.name, partial(self._read, pair)) for pair in pairs]

    def _read(self, pair: FilePair) -> FileCase:
        package, group = self._package, pair.name.rpartition("/")[0]
        if is_static(pair):
            rules = static_rules(package, group, self._languages)
            settings_file = DataFile.read(package.group(group).path)
            case: FileCase = StaticCase(
                self._prefix + pair.name, settings_file, None, rules, self._prefix + group
            )
        else:
            rules = self._rules if isinstance(self._rules, Rules) else self._rules.of_case(pair.name)
            case = read_case(self._prefix + pair.name, pair, rules, self._prefix + group)
        scoring = CasePoints(1.0, scored_by_validator=False)
        if self._scheme:
            scoring = self._scheme.points_of(pair.name)
        return replace(
            case,
            time_limit=package.time_limit,
            memory_limit=package.memory_limit,
            output_limit=package.output_limit,
            code_limit=package.code_limit,
            arguments=package.case_settings(pair.name, "args").words("args"),
            files=extra_files(package, pair.name),
            scoring=scoring,
            included=self._included,
            objective="min" if package.objective == "min" else None,
        )


class OutputRules:
    """How a package judges the output of each of its cases."""

    def __init__(self, package: Package, languages: Mapping[str, Language]) -> None:
        self._package = package
        self._validators = output_validators(package, languages)
        self._by_file: dict[Path, Rules] = {}

    def of_case(self, name: str) -> Rules:
        table = self._package.case_settings(name, *_FLAG_KEYS)
        if table.path not in self._by_file:
            self._by_file[table.path] = self._custom(table) if self._validators else self._default(table)
        return self._by_file[table.path]

    def _default(self, table: YamlTable) -> Rules:
        sources = [(self._package.about, "validator_flags")]
        sources += [(table.table(key), "flags") if table.is_map(key) else (table, key) for key in _FLAG_KEYS]
        flags = [word for source, key in sources for word in source.words(key)]
        try:
            return Rules(Comparison.of_kattis_flags(flags))
        except ValueError as error:
            places = " and ".join(str(source.path) for source, key in sources if key in source)
            raise JudgeError(f"{places}: {error}") from None

    def _custom(self, table: YamlTable) -> Rules:
        package, validators = self._package, []
        for validator in self._chosen(table):
            flags = [word for key in _FLAG_KEYS for word in arguments_for(validator.program, table, key)]
            validators.append(replace(validator, arguments=(*package.about.words("validator_flags"), *flags)))
        if len(validators) > 1 and (package.is_interactive or package.passes > 1):
            raise JudgeError(f"{package.folder}: an interactive or multi-pass problem has only one validator")
        if package.is_interactive:
            return Rules(interactor=validators[0], needs_answer=False)
        return Rules(checkers=tuple(validators))

    def _chosen(self, table: YamlTable) -> list[KattisValidator]:
        """A legacy group may name the one validator that judges it."""
        key = "output_validator_flags"
        names = table.table(key).words("name") if table.is_map(key) else table.words(key)
        if len(names) != 1:
            return self._validators
        named = [validator for validator in self._validators if is_named(validator.program, names[0])]
        if not named and table.is_map(key):
            raise table.error(key, f"names {names[0]}, which is not an output validator")
        return named or self._validators


def extra_files(package: Package, case: str) -> dict[str, DataFile]:
    folder = package.folder / "data" / f"{case}.files"
    if not folder.is_dir():
        return {}
    # A case may need a hidden file. The files and their order are part of its digest.
    files = sorted(filter(Path.is_file, walk(folder, follow_links=True, keep_litter=True)))
    return {str(file.relative_to(folder)): DataFile.read(file) for file in files}


def _included(package: Package) -> Included | None:
    top = package.folder / "include"
    folders = filter(Path.is_dir, entries(top)) if top.is_dir() else ()
    files = {folder.name: package.filled_in_files(files_in(folder)) for folder in folders}
    return Included(files) if files else None
