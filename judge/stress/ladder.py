"""The puzzles that a Sudoku program is tried on: edge cases first, then ever harder ones."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from judge.errors import JudgeError
from judge.problems.sudoku.generator import Request, make_puzzle
from judge.problems.sudoku.geometry import Geometry, Grid
from judge.problems.sudoku.puzzle import Puzzle

# Above this size, puzzles with one solution and few givens take too long to make by the dozen.
LARGEST_GRADED = 12
_GRADES = ("easy", "medium", "hard")


def ladder(geometry: Geometry, count: int, seed: int, unsolvable: bool) -> Iterator[Puzzle]:
    full = make_puzzle(Request(geometry, geometry.size**2, unique=False), seed, 0)
    edges = [full.with_cells(cells) for cells in _edge_cases(full.cells.ravel(), geometry, unsolvable)]
    edges = edges[: max(1, count // 2)]
    yield from edges
    steps = count - len(edges)
    for step in range(steps):
        yield _rung(geometry, step / steps, seed, step + 1, unsolvable)


def _edge_cases(solution: Grid, geometry: Geometry, unsolvable: bool) -> Iterator[Grid]:
    size, cell = geometry.size, np.arange(solution.size)
    if unsolvable:
        yield np.where(cell < 2, 1, np.where(cell < size, 0, solution))  # two givens clash
    for blank in (
        cell == 0,
        cell < 0,  # none
        cell >= 0,  # all
        cell == cell[-1],
        cell < size,
        cell % size == size - 1,
        np.isin(cell, geometry.units[3 * size - 1]),  # the last box
        solution == size,
        solution <= 2,  # these two values can be swapped
        cell >= size,
    ):
        yield np.where(blank, 0, solution)


def _rung(geometry: Geometry, height: float, seed: int, number: int, unsolvable: bool) -> Puzzle:
    """`height` runs from 0 to 1. Graded puzzles alternate with ones that may have many solutions."""
    givens = round(geometry.size**2 * (0.9 - 0.7 * height))
    # Not every shape has puzzles of every kind: no 4x4 is hard.
    with suppress(JudgeError):
        if unsolvable and number % 4 == 0:
            return make_puzzle(Request(geometry, givens, unique=False, unsolvable=True), seed, number)
        if number % 2 and height >= 0.25 and geometry.size <= LARGEST_GRADED:
            return make_puzzle(Request(geometry, difficulty=_GRADES[int(height * 4) - 1]), seed, number)
    return make_puzzle(Request(geometry, givens, unique=False), seed, number)
