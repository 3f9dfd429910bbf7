"""A random full grid, for any geometry."""

from contextlib import suppress
from random import Random

import numpy as np

from judge.errors import JudgeError
from judge.problems.sudoku.geometry import Geometry, Grid
from judge.problems.sudoku.puzzle import puzzle_on
from judge.problems.sudoku.reference import Undecided, find_solution
from judge.problems.sudoku.symmetry import shuffled

_CONFLICTS = 20_000


def full_grid(geometry: Geometry, random: Random) -> Grid:
    """Scatter some values, let the SAT solver complete them, and shuffle away its habits. Flat."""
    # More values make the formula smaller, but from about a third of the cells large grids turn hard.
    for percent in (25, 25, 20, 20, 15, 10, 5, 0):
        start = puzzle_on(geometry, _scattered(geometry, geometry.size**2 * percent // 100, random))
        with suppress(Undecided):
            if (grid := find_solution(start, _CONFLICTS)) is not None:
                return shuffled(puzzle_on(geometry, grid), random.getrandbits(64)).cells.flatten()
    height, width = geometry.box
    raise JudgeError(f"found no full grid with {height}x{width} boxes under the variant {geometry.variant}")


def allowed_values(geometry: Geometry, cells: Grid, cell: int) -> list[int]:
    """The values that none of the cell's peers has."""
    peers = geometry.peers[cell]
    seen = set(cells[peers[peers >= 0]].tolist())
    return [value for value in range(1, geometry.size + 1) if value not in seen]


def _scattered(geometry: Geometry, count: int, random: Random) -> Grid:
    cells = np.zeros(geometry.size**2, np.int64)
    for cell in random.sample(range(len(cells)), count):
        cells[cell] = random.choice(allowed_values(geometry, cells, cell) or [0])
    return cells
