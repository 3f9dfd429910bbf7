"""Puzzles that any solver finishes at once, but only if it read them correctly."""

import random
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from judge.problems.sudoku.geometry import Geometry, Grid
from judge.problems.sudoku.puzzle import Puzzle, puzzle_on
from judge.problems.sudoku.rules import check

MOST_BLANKS = 10
SEARCH_BUDGET = 20_000


@dataclass(frozen=True)
class Probe:
    puzzle: Puzzle
    solution: list[int]


@lru_cache(maxsize=64)
def probes_for(geometry: Geometry) -> tuple[Probe, ...]:
    """Two with different solutions, so that no fixed grid passes; none if no full grid can be found."""
    full = _full_grid(geometry)
    if full is None:
        return ()
    size, rng = geometry.size, random.Random(1)
    # Blanks where readers go wrong: first and last, side by side, and on both sides of a line end.
    awkward = ([0, 1, size - 1, size * size - 1], [2 * size - 1, 2 * size, 2, size * size - 2])
    values = rng.sample(range(1, size + 1), size)
    probes = []
    for shift, blanks in enumerate(awkward):
        solution = np.roll(values, shift)[full - 1]
        cells = solution.copy()
        for cell in [*blanks, *rng.sample(range(size * size), size * size)]:
            if np.count_nonzero(cells == 0) < min(size + 1, MOST_BLANKS):
                cells.flat[cell] = 0
                if not _all_forced(cells):
                    cells.flat[cell] = solution.flat[cell]
        probes.append(Probe(puzzle_on(geometry, cells, "probe"), solution.ravel().tolist()))
    return tuple(probes)


def _all_forced(cells: Grid) -> bool:
    """Whether each blank has one candidate by its row and column alone, so that no search is needed."""
    return all(
        len({*cells[row].tolist(), *cells[:, column].tolist()}) == len(cells)
        for row, column in np.argwhere(cells == 0)
    )


def _full_grid(geometry: Geometry) -> Grid | None:
    from judge.problems.sudoku import reference

    size, (height, width) = geometry.size, geometry.box
    empty = puzzle_on(geometry, np.zeros((size, size), dtype=np.int64))
    rows, columns = np.indices((size, size))
    pattern: Grid = (rows % height * width + rows // height + columns) % size + 1
    if not check(empty, pattern):
        return pattern
    try:
        return reference.find_solution(empty, SEARCH_BUDGET)
    except reference.Undecided:
        return None
