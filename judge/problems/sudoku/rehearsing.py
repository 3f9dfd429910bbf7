"""The puzzle that a solver plugin rehearses on before its clock starts."""

from contextlib import suppress
from functools import lru_cache

import numpy as np

from judge.problems.sudoku.geometry import Box, Geometry, Grid, NamedUnits
from judge.problems.sudoku.puzzle import Puzzle, puzzle_on

# To fill a larger grid under a variant's rules, or to try for longer, would hold up the contest.
_MAX_SIZE_TO_SEARCH, _MAX_CONFLICTS = 16, 2000


@lru_cache(maxsize=256)
def rehearsal_puzzle(box: Box, variant: str, extra_units: NamedUnits) -> Puzzle:
    """A full grid without its 1s and 2s and its first row. It needs a few singles and a few guesses."""
    geometry = Geometry(box, variant, extra_units)
    grid = _full_grid(geometry)
    grid[grid <= 2] = 0
    grid[0] = 0
    return puzzle_on(geometry, grid, "rehearsal")


def _full_grid(geometry: Geometry) -> Grid:
    """It may break a variant's rules. A solver then rehearses only as far as finding that out."""
    size, (height, width) = geometry.size, geometry.box
    if geometry.extra_units and size <= _MAX_SIZE_TO_SEARCH:
        from judge.problems.sudoku import reference

        with suppress(reference.Undecided):
            found = reference.find_solution(puzzle_on(geometry, np.zeros(size**2, np.int64)), _MAX_CONFLICTS)
            if found is not None:
                return found
    rows, columns = np.indices((size, size), np.int64)
    grid: Grid = (rows % height * width + rows // height + columns) % size + 1
    return grid
