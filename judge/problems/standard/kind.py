"""The place of input/answer problems among the problem kinds."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from judge.config import Settings
from judge.hookspecs import Register, hookimpl
from judge.model.case import Case, ProblemKind
from judge.problems.standard.recognition import holds_tests, may_hold_tests
from judge.registry import Registry


def _load(paths: Sequence[Path], settings: Settings, registry: Registry) -> Iterable[Case]:
    from judge.problems.standard.loading import load_test_cases

    return load_test_cases(paths, settings, registry)


def _recognises(path: Path) -> bool:
    if holds_tests(path):
        return True
    from judge.problems.sudoku.recognition import looks_like_puzzles

    return may_hold_tests(path) and not looks_like_puzzles(path)


KIND = ProblemKind("testcases", _recognises, _load, "NAME.in with NAME.out or NAME.ans, and Kattis packages")


@hookimpl
def register_problem_kinds(register: Register) -> None:
    register(KIND)
