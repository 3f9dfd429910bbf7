"""What local searches share: a grid with its unit counts, the cost of a swap, and random fills.

The cost of a full grid is its surplus duplicates: over all units, N minus the number of distinct values.
The functions are kernels, so other kernels can call them.
"""

from typing import NamedTuple

import numpy as np

from judge.problems.sudoku import propagation
from judge.problems.sudoku.geometry import Grid
from judge.problems.sudoku.propagation import count_values, inlined_kernel, lowest_value
from judge.problems.sudoku.puzzle import Puzzle
from judge.problems.sudoku.rules import clashing_givens
from judge.solvers.kernel import kernel
from judge.solvers.search import Unsolvable

WORD = 64


class Board(NamedTuple):
    """A grid being searched, in a form that kernels take. Cells are numbered row by row."""

    values: Grid  # the current value of each cell
    counts: Grid  # [unit, value]: how often the value is in the unit; set by `recount`
    fixed: Grid  # the givens and what propagation forced; 0 for a free cell
    candidates: Grid  # per cell, bit `1 << value` for each value that no fixed cell rules out
    units: Grid
    cell_units: Grid
    # Sets of units as bits, WORD to a row. They make `swap_delta` a few instructions.
    unit_sets: Grid  # [word, cell]: the units that hold the cell
    present: Grid  # [word, value]: the units that have the value
    repeated: Grid  # [word, value]: the units that have it more than once

    @classmethod
    def of(cls, puzzle: Puzzle, *, propagate: bool) -> "Board":
        """A board with its free cells blank. Raises Unsolvable on a clash or a contradiction."""
        units = puzzle.units
        if propagate:
            fixed, candidates = (array.ravel() for array in propagation.propagate(puzzle))
        elif clashing_givens(puzzle):
            raise Unsolvable
        else:
            fixed = puzzle.cells.flatten()
            taken = np.append(np.bitwise_or.reduce(1 << fixed[units], axis=1), 0)  # 0 is for the padding
            ruled_out = np.bitwise_or.reduce(taken[puzzle.cell_units], axis=1)
            candidates = np.where(fixed > 0, 1 << fixed, ((2 << puzzle.size) - 2) & ~ruled_out)
        counts = np.zeros((len(units), puzzle.size + 1), np.int64)
        unit_sets = np.zeros((len(units) // WORD + 1, len(fixed)), np.int64)
        for unit, cells in enumerate(units):
            unit_sets[unit // WORD, cells] |= np.int64(1) << unit % WORD
        present, repeated = np.zeros((2, len(unit_sets), puzzle.size + 1), np.int64)
        return cls(
            fixed.copy(), counts, fixed, candidates, units, puzzle.cell_units, unit_sets, present, repeated
        )

    def swaps(self, units: Grid) -> Grid:
        """Every pair of free cells within one of these rows of `self.units`, one pair to a row."""
        pairs = units[:, np.transpose(np.triu_indices(units.shape[1], 1))].reshape(-1, 2)
        return np.ascontiguousarray(pairs[(self.fixed[pairs] == 0).all(axis=1)])


@kernel
def grid_cost(values: Grid, units: Grid) -> int:
    """The surplus duplicates of a full, flat grid."""
    cost = units.size
    for unit in range(len(units)):
        seen = 0
        for position in range(units.shape[1]):
            seen |= 1 << values[np.uint64(units[unit, position])]
        cost -= count_values(seen)
    return cost


@kernel
def recount(board: Board) -> int:
    """Rebuild the counts after writing to `board.values` directly, and return the cost."""
    for unit in range(len(board.units)):
        for value in range(board.counts.shape[1]):
            _count(board, unit, value, -board.counts[unit, value])
        for position in range(board.units.shape[1]):
            _count(board, unit, board.values[board.units[unit, position]], 1)
    return grid_cost(board.values, board.units)


@inlined_kernel
def swap_delta(board: Board, first: int, second: int) -> int:
    """How much the cost would rise if two cells exchanged their values."""
    sets, present, repeated = board.unit_sets, board.present, board.repeated
    here, there = np.uint64(first), np.uint64(second)  # unsigned: no test for a negative index
    old, new = np.uint64(board.values[here]), np.uint64(board.values[there])
    delta = 0
    for word in range(len(sets)):
        # A unit that holds both cells does not change.
        only_here, only_there = sets[word, here] & ~sets[word, there], sets[word, there] & ~sets[word, here]
        delta += count_values(only_here & present[word, new] | only_there & present[word, old])
        delta -= count_values(only_here & repeated[word, old] | only_there & repeated[word, new])
    return delta * int(old != new)


@kernel
def set_value(board: Board, cell: int, value: int) -> None:
    """Change one cell, and keep the counts right."""
    for slot in range(board.cell_units.shape[1]):
        unit = board.cell_units[cell, slot]
        if unit >= 0:
            _count(board, unit, board.values[cell], -1)
            _count(board, unit, value, 1)
    board.values[cell] = value


@inlined_kernel
def _count(board: Board, unit: int, value: int, change: int) -> None:
    count = board.counts[unit, value] = board.counts[unit, value] + change
    word, bit = unit // WORD, 1 << unit % WORD
    board.present[word, value] = board.present[word, value] & ~bit | bit * (count > 0)
    board.repeated[word, value] = board.repeated[word, value] & ~bit | bit * (count > 1)


@kernel
def swap_values(board: Board, first: int, second: int) -> None:
    """Exchange the values of two cells, and keep the counts right."""
    value = board.values[first]
    set_value(board, first, board.values[second])
    set_value(board, second, value)


@kernel
def fill_unit(values: Grid, cells: Grid, candidates: Grid, rng: np.random.Generator) -> None:
    """Put a unit's missing values in its blank cells at random, keeping to their candidates where it can."""
    size = len(cells)
    missing, blanks = (2 << size) - 2, 0  # sets of values and of positions, as bits
    for position in range(size):
        missing &= ~(1 << values[cells[position]])
        blanks |= int(values[cells[position]] == 0) << position
    waiting, filled, evictions = blanks, 0, 0
    while waiting:
        position = _random_bit(waiting, rng)
        cell = cells[position]
        waiting ^= 1 << position
        holders = 0  # if all of its candidates are gone, the cell takes one back from whoever drew it
        if not candidates[cell] & missing and evictions < 4 * size:
            for other in range(size):
                holders |= (candidates[cell] >> values[cells[other]] & 1) << other
        if holders & filled:
            other = _random_bit(holders & filled, rng)
            values[cell], values[cells[other]] = values[cells[other]], 0
            waiting |= 1 << other
            evictions += 1
        else:
            values[cell] = _random_bit(candidates[cell] & missing or missing, rng)
            missing ^= 1 << values[cell]
        filled = blanks & ~waiting


@kernel
def _random_bit(bits: int, rng: np.random.Generator) -> int:
    for _ in range(int(rng.random() * count_values(bits))):
        bits &= bits - 1
    return lowest_value(bits)
