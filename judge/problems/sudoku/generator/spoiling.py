"""Puzzles without a solution, in which no givens clash."""

from random import Random

import numpy as np

from judge.errors import JudgeError
from judge.problems.sudoku.counting import count_within
from judge.problems.sudoku.generator.digging import dig
from judge.problems.sudoku.generator.filling import allowed_values, full_grid
from judge.problems.sudoku.generator.request import Request
from judge.problems.sudoku.geometry import Geometry, Grid
from judge.problems.sudoku.propagation import candidates_of

_TRIES = 50
_GUESSES = 300


def unsolvable_puzzle(request: Request, random: Random) -> Grid:
    """Givens from a full grid, and one that is wrong."""
    geometry = request.geometry
    solution = full_grid(geometry, random)
    if request.givens is None:
        return _contradicted(geometry, dig(Request(geometry), solution, random), solution, random)
    # Where givens are few, a wrong one seldom does harm by chance, and a dead end has to be built.
    for attempt in range(2 * _TRIES):
        cells = _with_wrong_given(geometry, solution, request.givens, random, dead_end=attempt >= _TRIES)
        if cells is not None and _refuted(geometry, cells, _GUESSES):
            return cells
    advice = f"at least {sum(geometry.box) - 1}" if request.givens < sum(geometry.box) else "fewer"
    raise JudgeError(
        f"found no unsolvable {request.shape} puzzle with {request.givens} givens; ask for {advice}"
    )


def _contradicted(geometry: Geometry, unique: Grid, solution: Grid, random: Random) -> Grid:
    """Any wrong value ruins a puzzle with one solution. One that singles cannot refute is preferred."""
    wrong = [
        (cell, value)
        for cell in np.flatnonzero(unique == 0).tolist()
        for value in allowed_values(geometry, unique, cell)
        if value != solution[cell]
    ]
    for cell, value in random.sample(wrong, len(wrong)):
        cells = unique.copy()
        cells[cell] = value
        if not _refuted(geometry, cells, 0):
            break
    return cells


def _with_wrong_given(
    geometry: Geometry, solution: Grid, givens: int, random: Random, *, dead_end: bool
) -> Grid | None:
    size = geometry.size
    cell = random.randrange(size * size)
    wrong = random.choice([value for value in range(1, size + 1) if value != solution[cell]])
    kept = [cell, *(_blockers(geometry, solution, cell) if dead_end else [])]
    barred = {*kept, *(peer for peer in geometry.peers[cell].tolist() if solution[peer] == wrong)}
    others = [other for other in range(size * size) if other not in barred]
    if not 0 <= givens - len(kept) <= len(others):
        return None
    kept += random.sample(others, givens - len(kept))
    cells = np.zeros_like(solution)
    cells[kept] = solution[kept]
    cells[cell] = wrong
    return cells


def _blockers(geometry: Geometry, solution: Grid, cell: int) -> list[int]:
    """Where the cell's value is in the rest of its band and stack, which bars it from the rest of the box."""
    size, (height, width) = geometry.size, geometry.box
    return [
        other
        for other in np.flatnonzero(solution == solution[cell]).tolist()
        if (other // size // height == cell // size // height)
        != (other % size // width == cell % size // width)
    ]


def _refuted(geometry: Geometry, cells: Grid, guesses: int) -> bool:
    return count_within(geometry, candidates_of(cells, geometry.size), 1, guesses) == 0
