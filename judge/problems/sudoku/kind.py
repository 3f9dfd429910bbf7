"""Sudoku's place among the problem kinds: puzzle files become cases."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from judge.config import Settings
from judge.digests import derive_seed
from judge.errors import unknown
from judge.hookspecs import Register, hookimpl
from judge.model.case import ProblemKind
from judge.problems.sudoku.case import SudokuCase
from judge.problems.sudoku.dialects import AUTO, BUILT_IN, DEFAULT
from judge.problems.sudoku.feeding import Conventions
from judge.problems.sudoku.geometry import CLASSIC, X
from judge.problems.sudoku.puzzle import Puzzle
from judge.problems.sudoku.symmetry import shuffled
from judge.registry import Registry

log = logging.getLogger(__name__)

_FOR_TEST_CASES = ("checker", "interactor", "compare", "tolerance")


@hookimpl
def register_variants(register: Register) -> None:
    register(CLASSIC)
    register(X)


@hookimpl
def register_problem_kinds(register: Register) -> None:
    register(ProblemKind("sudoku", lambda path: True, _load, "Sudoku puzzle files, in any layout"))


def sudoku_cases(
    puzzles: Iterable[tuple[str, Puzzle]], settings: Settings, registry: Registry
) -> Iterator[SudokuCase]:
    """A case for each pair of a set's name and a puzzle."""
    conventions = _conventions(settings, registry)
    if unused := [f"--{name}" for name in _FOR_TEST_CASES if getattr(settings, name) is not None]:
        log.warning("Sudoku answers are checked against the rules, without %s", ", ".join(unused))

    def case(group: str, puzzle: Puzzle) -> SudokuCase:
        name = puzzle.name
        if settings.shuffle:
            puzzle = shuffled(puzzle, derive_seed(settings.seed, "shuffle", name))
        return SudokuCase(name, puzzle, conventions, group)

    return (case(group, puzzle) for group, puzzle in puzzles)


def _load(paths: Sequence[Path], settings: Settings, registry: Registry) -> Iterator[SudokuCase]:
    from judge.problems.sudoku.sources import stream_puzzles

    return sudoku_cases(stream_puzzles(paths, settings, registry), settings, registry)


def _conventions(settings: Settings, registry: Registry) -> Conventions:
    known = registry.dialects
    name = settings.format if settings.format in known else settings.format.lower()
    if name in known:
        return Conventions((known[name],), settings.strict)
    if name != AUTO:
        raise unknown("dialect", settings.format, [AUTO, *known])
    # Someone defined the user's own dialects for these very programs, so they come early.
    ordered = sorted(known.values(), key=lambda dialect: (dialect.name != DEFAULT, dialect in BUILT_IN))
    return Conventions(tuple(ordered), settings.strict)
