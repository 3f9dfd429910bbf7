"""From test folders and packages to cases."""

import os
import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from judge.config.settings import Settings
from judge.errors import JudgeError
from judge.model.program import Language
from judge.problems.standard.case import FileCase, Rules
from judge.problems.standard.checkers import KattisValidator, read_checker
from judge.problems.standard.comparison import Comparison
from judge.problems.standard.folders import (
    is_packed,
    may_hold_tests,
    package_of,
    pairs_in_any_layout,
    polygon_package_of,
    prob_files,
)
from judge.problems.standard.unread import UnreadCase, read_case, sets_comparison, warn_of_missing_answers
from judge.registry import Registry
from judge.text.display import distinct_names


def load_test_cases(paths: Sequence[Path], settings: Settings, registry: Registry) -> Iterator[FileCase]:
    """Load the cases lazily. With several paths, a case's name starts with the name of its path."""
    paths = list({os.path.realpath(path): path for path in paths}.values())
    rules = rules_from(settings, registry.languages)
    found: list[UnreadCase] = []
    for path, label in zip(paths, _labels(paths), strict=True):
        prefix = f"{label}/" if len(paths) > 1 else ""
        folder = unpacked(path)
        try:
            found += _cases_at(folder, label, prefix, rules, settings, registry.languages)
        except JudgeError as error:  # the user knows the zip, not its copy in the cache
            raise JudgeError(str(error).replace(str(folder), str(path))) from None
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
    if (checker or isinstance(interactor, KattisValidator)) and sets_comparison(settings):
        raise JudgeError("--compare and --tolerance do not go with a checker or a Kattis interactor")
    if interactor and interactor.needs_answer is not None:
        raise JudgeError(f"{settings.interactor}: an interactor must be a program, not a function")
    if checker and isinstance(interactor, KattisValidator):
        raise JudgeError(f"{settings.interactor}: a Kattis interactor gives the verdict; leave out --checker")
    comparison = Comparison(
        settings.compare == "exact", settings.compare == "ignore-case", settings.tolerance, settings.tolerance
    )
    if checker:
        return Rules(comparison, (checker,), interactor, needs_answer=checker.needs_answer is not False)
    return Rules(comparison, (), interactor, needs_answer=not interactor)


def unpacked(path: Path) -> Path:
    """The folder with a zip's files. Any other path stays as it is."""
    if not is_packed(path, [".zip"]):
        return path
    from judge.problems.standard.zips import unzipped

    return unzipped(path)


def _cases_at(
    path: Path, label: str, prefix: str, rules: Rules, settings: Settings, languages: Mapping[str, Language]
) -> Iterable[UnreadCase]:
    # The rarer readers are imported only when they are needed, so that `judge test` starts quickly.
    if folder := package_of(path):
        from judge.problems.standard.package import Package
        from judge.problems.standard.package_cases import PackageReader

        return PackageReader(Package.read(folder), prefix, rules, settings, languages).cases_under(path)
    if folder := polygon_package_of(path):
        from judge.problems.standard.polygon import polygon_cases

        return polygon_cases(folder, label, prefix, rules, settings, languages)
    files = [path] if is_packed(path, [".prob"]) else prob_files(path)
    if files and not may_hold_tests(path):
        from judge.problems.standard.cph import cph_cases, only_prob_file

        return cph_cases(only_prob_file(files), label, prefix, rules)
    return _in_folder(path, label, prefix, rules)


def _in_folder(path: Path, label: str, prefix: str, rules: Rules) -> Iterator[UnreadCase]:
    pairs = pairs_in_any_layout(path)
    if not pairs:
        raise JudgeError(
            f"{path}: no test cases found: expected pairs such as 1.in and 1.out, or in/1 and out/1; "
            "for another kind of problem, use -p"
        )
    if not any(pair.answer for pair in pairs) and rules.checkers and not rules.checkers[0].needs_answer:
        rules = replace(rules, needs_answer=False)
    warn_of_missing_answers(pairs, rules.needs_answer)
    for pair in pairs:
        name = prefix + pair.name if path.is_dir() or not prefix else label
        yield UnreadCase(name, partial(read_case, name, pair, rules, name.rpartition("/")[0] or label))


def _labels(paths: Sequence[Path]) -> list[str]:
    """Each path's last part, with as many folders before it as make it differ from the others."""
    choices = []
    for path in paths:
        parts = Path(os.path.abspath(path if path.is_dir() else path.with_suffix(""))).parts
        choices.append(["/".join(parts[start:]) for start in reversed(range(len(parts)))])
    return distinct_names(choices)
