"""How many solutions a puzzle has."""

import math
from contextlib import closing
from itertools import islice

import numpy as np

from judge.errors import JudgeError
from judge.problems.sudoku.geometry import Geometry, Grid
from judge.problems.sudoku.propagation import candidates_of, count_values, fill_singles
from judge.problems.sudoku.puzzle import Puzzle
from judge.problems.sudoku.reference import solutions
from judge.solvers.kernel import kernel

_GUESSES = 10_000


def count_solutions(puzzle: Puzzle, limit: int = 2) -> int:
    """The number of solutions, counted up to `limit`. The default tells none, one and many apart."""
    if limit < 1:
        raise JudgeError(f"limit must be at least 1, not {limit}")
    limit = min(limit, 2**50)
    candidates = candidates_of(puzzle.cells.ravel(), puzzle.size)
    count = count_within(puzzle.geometry, candidates, limit, _GUESSES)
    if count is not None:
        return count
    # Plain search finishes nearly all small puzzles in microseconds, but gets lost in large ones.
    with closing(solutions(puzzle, math.inf)) as found:
        return sum(1 for _ in islice(found, limit))


def count_within(geometry: Geometry, candidates: Grid, limit: int, guesses: int) -> int | None:
    """The solutions that keep to these flat candidates, or None after `guesses` without a new one."""
    count = _count(candidates, geometry.units, geometry.cell_units, limit, guesses)
    return None if count < 0 else count


@kernel
def _count(start: Grid, units: Grid, cell_units: Grid, limit: int, guesses: int) -> int:
    """Depth first, with a copy of the state per level. A level keeps the candidates it has yet to try."""
    total = len(start)
    cells, candidates = np.empty((total + 1, total), np.int64), np.empty((total + 1, total), np.int64)
    branches = np.empty(total + 1, np.int64)
    for cell in range(total):
        cells[0, cell], candidates[0, cell] = 0, start[cell]
    count, depth, changed, left = 0, 0, -1, guesses
    while left >= 0:
        _, consistent = fill_singles(cells[depth], candidates[depth], changed, units, cell_units, True)
        branch = _fewest_candidates(cells[depth], candidates[depth]) if consistent else -1
        if branch >= 0:
            branches[depth] = branch
        else:
            if consistent:
                count, left = count + 1, guesses
            depth -= 1
            while depth >= 0 and candidates[depth, branches[depth]] == 0:
                depth -= 1
            if depth < 0 or count == limit:
                return count
        changed = branches[depth]
        for cell in range(total):
            cells[depth + 1, cell], candidates[depth + 1, cell] = cells[depth, cell], candidates[depth, cell]
        guess = candidates[depth, changed] & -candidates[depth, changed]
        candidates[depth, changed] ^= guess
        candidates[depth + 1, changed] = guess
        depth += 1
        left -= 1
    return -1


@kernel
def _fewest_candidates(cells: Grid, candidates: Grid) -> int:
    best, fewest = -1, 64
    for cell in range(len(cells)):
        if cells[cell] == 0 and count_values(candidates[cell]) < fewest:
            best, fewest = cell, count_values(candidates[cell])
            if fewest == 2:
                break
    return best
