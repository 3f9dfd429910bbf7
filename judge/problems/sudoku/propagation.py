"""Naked and hidden singles, to a fixpoint.

A cell's candidates are a bitmask in which `1 << value` stands for a value. A filled cell keeps its own bit.
"""

from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from judge.problems.sudoku.geometry import Grid
from judge.problems.sudoku.puzzle import Puzzle
from judge.solvers.kernel import Function, Kernel, kernel
from judge.solvers.search import Unsolvable

Flags = NDArray[np.bool_]


class _InlinedKernel(Kernel):
    """A kernel that becomes part of its callers: passing it arrays would cost more than running it."""

    @cached_property
    def _for_kernels(self) -> Any:
        compiled = super()._for_kernels
        compiled.targetoptions["forceinline"] = True
        return compiled


def inlined_kernel(function: Function) -> Function:
    return cast(Function, _InlinedKernel(function))


def propagate(puzzle: Puzzle, *, hidden: bool = True) -> tuple[Grid, Grid]:
    """The cells with every single filled in, and their candidates: two new N x N arrays.

    A naked single is a cell with one candidate; a hidden single is a value with one place in a unit.
    Raises Unsolvable on a contradiction, which clashing givens are.
    """
    cells, candidates = np.zeros_like(puzzle.cells), candidates_of(puzzle.cells, puzzle.size)
    if not _fill_all(cells.ravel(), candidates.ravel(), puzzle.units, puzzle.cell_units, bool(hidden)):
        raise Unsolvable
    return cells, candidates


def candidates_of(givens: Grid, size: int) -> Grid:
    """Where `fill_singles` starts from: a given has one candidate, and a blank has all."""
    return np.where(givens > 0, 1 << givens, (2 << size) - 2)


@kernel
def _fill_all(cells: Grid, candidates: Grid, units: Grid, cell_units: Grid, hidden: bool) -> bool:
    # Python and kernels do not share compiled code, and this is quicker to compile twice than fill_singles.
    return fill_singles(cells, candidates, -1, units, cell_units, hidden)[1]


@kernel
def place(
    cells: Grid, candidates: Grid, cell: int, value: int, units: Grid, cell_units: Grid, hidden: bool
) -> tuple[int, bool]:
    """Put one of its candidates in a blank cell and fill the singles that follow, in place. A kernel.

    `cells` and `candidates` are those of `propagate`, flattened. Returns how many cells it filled, and
    whether it met no contradiction. It carries on past one, as an ant does: a cell that runs out of
    candidates stays blank, and the filled cells never clash.
    """
    candidates[cell] &= 1 << value
    return fill_singles(cells, candidates, cell, units, cell_units, hidden)


@kernel
def fill_singles(
    cells: Grid, candidates: Grid, changed: int, units: Grid, cell_units: Grid, hidden: bool
) -> tuple[int, bool]:
    """`place`, after the candidates of the cell `changed` have shrunk; -1 stands for any number of cells."""
    singles = np.empty(len(cells), np.int64)  # a queue, which a cell joins at most once
    stale = np.empty(len(units), np.bool_)  # the units that may have a new hidden single
    for unit in range(len(units)):
        stale[unit] = changed < 0
    head = tail = filled = 0
    consistent = True
    first, last = (0, len(cells)) if changed < 0 else (changed, changed + 1)
    for cell in range(first, last):
        if cells[cell] == 0 and candidates[cell] & (candidates[cell] - 1) == 0:
            singles[tail] = cell
            tail += 1
    while True:
        while head < tail:
            cell = singles[head]
            head += 1
            if candidates[cell] == 0:
                consistent = False
                continue
            cells[cell] = lowest_value(candidates[cell])
            filled += 1
            tail = _eliminate(cells, candidates, cell, units, cell_units, stale, singles, tail)
        if hidden:
            tail, complete = _queue_hidden_singles(cells, candidates, units, stale, singles, tail)
            consistent = consistent and complete
        if head == tail:
            return filled, consistent


@inlined_kernel
def _eliminate(
    cells: Grid,
    candidates: Grid,
    cell: int,
    units: Grid,
    cell_units: Grid,
    stale: Flags,
    singles: Grid,
    tail: int,
) -> int:
    """Take a filled cell's value from its peers, queue the naked singles, and return the queue's new end."""
    bit = candidates[cell]
    for slot in range(cell_units.shape[1]):
        unit = cell_units[cell, slot]
        if unit < 0:
            break
        stale[unit] = True
        for position in range(units.shape[1]):
            peer = np.uint64(units[unit, position])  # unsigned: no test for a negative index
            if candidates[peer] & bit and cells[peer] == 0:
                left = candidates[peer] = candidates[peer] ^ bit
                if left and left & (left - 1) == 0:
                    singles[tail] = peer
                    tail += 1
                for other in range(cell_units.shape[1]):
                    stale[cell_units[peer, other]] = True  # the padding marks the last unit: harmless
    return tail


@inlined_kernel
def _queue_hidden_singles(
    cells: Grid, candidates: Grid, units: Grid, stale: Flags, singles: Grid, tail: int
) -> tuple[int, bool]:
    """Returns the queue's new end, and whether every value still has a place in each stale unit."""
    size, complete = units.shape[1], True
    for unit in range(len(units)):
        if not stale[unit]:
            continue
        stale[unit] = False
        once = twice = taken = 0
        for position in range(size):
            peer = np.uint64(units[unit, position])
            twice |= once & candidates[peer]
            once |= candidates[peer]
            taken |= 1 << cells[peer]
        if once != (2 << size) - 2:
            complete = False
        lonely = once & ~twice & ~taken
        if not lonely:
            continue
        for position in range(size):
            cell = units[unit, position]
            forced = candidates[cell] & lonely
            if forced and candidates[cell] & (candidates[cell] - 1):
                candidates[cell] = forced & -forced
                singles[tail] = cell
                tail += 1
    return tail, complete


@kernel
def lowest_value(candidates: int) -> int:
    return count_values((candidates & -candidates) - 1)


@kernel
def count_values(candidates: int) -> int:
    count = 0
    while candidates:  # LLVM turns this loop into one instruction
        candidates &= candidates - 1
        count += 1
    return count
