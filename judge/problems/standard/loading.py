"""From test folders and packages to cases."""

import logging
import os
import random
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

from judge.config import Settings
from judge.config.settings import DEFAULT_TIME_LIMIT
from judge.errors import JudgeError
from judge.model.program import Language
from judge.problems.standard.case import FileCase, Rules
from judge.problems.standard.checker_files import read_checker
from judge.problems.standard.checkers import KattisValidator
from judge.problems.standard.comparison import Comparison
from judge.problems.standard.datafiles import DataFile
from judge.problems.standard.folders import Pair, complete_pairs
from judge.problems.standard.package import Package
from judge.problems.standard.recognition import package_of
from judge.problems.standard.scoring import CasePoints, Scheme
from judge.problems.standard.yaml_files import Table
from judge.registry import Registry

log = logging.getLogger(__name__)

_FLAG_KEYS = ("output_validator_args", "output_validator_flags")


@dataclass(frozen=True, slots=True)
class _Found:
    """A case whose files have not been read: most may be passed over."""

    name: str
    read: Callable[[], FileCase]


def load_test_cases(paths: Sequence[Path], settings: Settings, registry: Registry) -> Iterator[FileCase]:
    """With several paths, each one's names start with its own."""
    paths = list({os.path.realpath(path): path for path in paths}.values())
    rules = rules_from(settings, registry.languages)
    found: list[_Found] = []
    for path, label in zip(paths, _labels(paths), strict=True):
        prefix = f"{label}/" if len(paths) > 1 else ""
        if folder := package_of(path):
            found += _in_package(Package.read(folder), path, prefix, rules, settings, registry.languages)
        else:
            found += _in_folder(path, label, prefix, rules)
    found = found[: settings.limit]
    if settings.sample and settings.sample < len(found):
        chosen = random.Random(settings.seed).sample(range(len(found)), settings.sample)
        found = [found[index] for index in sorted(chosen)]
    if (wanted := set(settings.only)) and wanted <= {one.name for one in found}:
        found = [one for one in found if one.name in wanted]
    return (one.read() for one in found)


def rules_from(settings: Settings, languages: Mapping[str, Language]) -> Rules:
    """The rules that the settings alone give."""
    checker, interactor = (
        read_checker(spec, settings.protocol, languages) if spec else None
        for spec in (settings.checker, settings.interactor)
    )
    if (checker or interactor) and (settings.compare or settings.tolerance is not None):
        raise JudgeError("--compare and --tolerance do not go with a checker or an interactor, which decides")
    if interactor and interactor.needs_answer is not None:
        raise JudgeError(f"{settings.interactor}: an interactor must be a program, not a function")
    if checker and isinstance(interactor, KattisValidator):
        raise JudgeError(f"{settings.interactor}: a Kattis interactor gives the verdict; leave out --checker")
    comparison = Comparison(settings.compare == "exact", False, settings.tolerance, settings.tolerance)
    needs_answer = checker.needs_answer is not False if checker else not interactor
    return Rules(comparison, (checker,) if checker else (), interactor, needs_answer)


def package_pairs(package: Package) -> list[Pair]:
    data = package.folder / "data"
    groups = [group for group in ("sample", "secret") if (data / group).is_dir()]
    if not (pairs := [pair for group in groups for pair in complete_pairs(data / group, f"{group}/")]):
        raise JudgeError(f"{package.folder}: no test cases in data/sample or data/secret")
    return pairs


def _in_folder(path: Path, label: str, prefix: str, rules: Rules) -> Iterator[_Found]:
    if not (pairs := complete_pairs(path)):
        raise JudgeError(
            f"{path}: no test cases found: expected NAME.in beside NAME.out or NAME.ans; "
            "Sudoku puzzles go after -p"
        )
    if not any(pair.answer for pair in pairs) and rules.checkers and not rules.checkers[0].needs_answer:
        rules = replace(rules, needs_answer=False)
    _warn_of_missing_answers(pairs, rules.needs_answer)
    for pair in pairs:
        name = prefix + pair.name if path.is_dir() or not prefix else label
        yield _Found(name, partial(_case, name, pair, rules, name.rpartition("/")[0] or label))


def _in_package(
    package: Package,
    path: Path,
    prefix: str,
    given: Rules,
    settings: Settings,
    languages: Mapping[str, Language],
) -> Iterator[_Found]:
    """`path` may be a part of the package's data. Rules that are given replace the package's."""
    pairs = package_pairs(package)
    scheme = Scheme(package, (pair.name for pair in pairs), prefix) if package.is_scored else None
    overridden = given.checkers or given.interactor or settings.compare or settings.tolerance is not None
    validators = [] if overridden else package.validators(languages)
    if package.is_interactive and not given.interactor and len(validators) != 1:
        raise JudgeError(f"{package.folder}: an interactive problem is judged by one interactor and no more")

    if not (package.time_limit or settings.time_limit):
        message = "%s states no time limit, so %g s is used; give --time-limit, which judge verify can infer"
        log.warning(message, package.folder, DEFAULT_TIME_LIMIT)

    @cache
    def rules_with(flags: tuple[str, ...]) -> Rules:
        own = tuple(replace(validator, arguments=flags) for validator in validators)
        if package.is_interactive:
            return Rules(interactor=own[0], needs_answer=False)
        return Rules(checkers=own) if own else Rules(Comparison.of_kattis_flags(flags))

    def read(pair: Pair) -> FileCase:
        group, base = pair.name.rpartition("/")[0], package.folder / "data" / pair.name
        own = Table.read(Path(f"{base}.yaml"), package.constants)
        table = own if any(key in own for key in _FLAG_KEYS) else package.nearest(group, *_FLAG_KEYS)
        sources = [(package.about, "validator_flags"), *((table, key) for key in _FLAG_KEYS)]
        flags = tuple(word for source, key in sources for word in source.words(key))
        try:
            rules = given if overridden else rules_with(flags)
        except ValueError as error:
            places = " and ".join(str(source.path) for source, key in sources if key in source)
            raise JudgeError(f"{places}: {error}") from None
        extras = Path(f"{base}.files")
        files = sorted(file for file in extras.rglob("*") if file.is_file())
        return replace(
            _case(prefix + pair.name, pair, rules, prefix + group),
            time_limit=package.time_limit,
            memory_limit=package.memory_limit,
            output_limit=package.output_limit,
            arguments=(own if "args" in own else package.nearest(group, "args")).words("args"),
            files={str(file.relative_to(extras)): DataFile.read(file) for file in files},
            stake=scheme.stake(pair.name) if scheme else CasePoints(1.0, scored_by_validator=False),
        )

    part = os.path.abspath(package.folder if path.name == "problem.yaml" else path)
    pairs = [pair for pair in pairs if Path(os.path.abspath(str(pair.input))).is_relative_to(part)]
    _warn_of_missing_answers(pairs, given.needs_answer and not package.is_interactive)
    return (_Found(prefix + pair.name, partial(read, pair)) for pair in pairs)


def _case(name: str, pair: Pair, rules: Rules, group: str) -> FileCase:
    assert pair.input
    answer = DataFile.read(pair.answer) if pair.answer else None
    return FileCase(name, DataFile.read(pair.input), answer, rules, group)


def _warn_of_missing_answers(pairs: Sequence[Pair], needed: bool) -> None:
    if needed and (lacking := [pair.input for pair in pairs if not pair.answer]):
        more = f" (and {len(lacking) - 1} more)" if len(lacking) > 1 else ""
        log.warning("%s%s: no answer file (.out or .ans), so it is run but cannot pass", lacking[0], more)


def _labels(paths: Sequence[Path]) -> list[str]:
    """Each path's last part, with as many folders before it as make it differ from the others."""
    whole = [Path(os.path.abspath(path if path.is_dir() else path.with_suffix(""))).parts for path in paths]
    choices = [["/".join(parts[start:]) for start in reversed(range(len(parts)))] for parts in whole]
    uses = Counter(name for names in choices for name in names)
    return [next((name for name in names if uses[name] == 1), names[-1]) for names in choices]
