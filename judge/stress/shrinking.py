"""Filling in a failing puzzle for as long as it keeps failing."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from judge.problems.sudoku.geometry import Grid
from judge.problems.sudoku.puzzle import Puzzle
from judge.problems.sudoku.reference import Undecided, find_solution


def shrink(puzzle: Puzzle, still_fails: Callable[[Puzzle], bool]) -> Puzzle:
    """Fill ever smaller groups of blanks, until no single blank can be filled."""
    values, cells = _filling(puzzle), puzzle.cells.ravel()
    group = len(cells)
    while blanks := np.flatnonzero(cells != values).tolist():
        group, progressed = min(group, len(blanks)), False
        for start in range(0, len(blanks), group):
            fuller = cells.copy()
            fuller[blanks[start : start + group]] = values[blanks[start : start + group]]
            if still_fails(puzzle.with_cells(fuller)):
                cells, progressed = fuller, True
        if group == 1 and not progressed:
            break
        group = (group + 1) // 2
    return puzzle.with_cells(cells)


def _filling(puzzle: Puzzle) -> Grid:
    """A solution; for a puzzle without one, as many values as fit without adding a visible clash."""
    with suppress(Undecided):
        if (solution := find_solution(puzzle)) is not None:
            return solution.ravel()
    cells = puzzle.cells.flatten()

    def options(cell: int) -> set[int]:
        peers = puzzle.peers[cell]
        return set(range(1, puzzle.size + 1)) - set(cells[peers[peers >= 0]].tolist())

    while open_cells := {
        cell: left for cell in np.flatnonzero(cells == 0).tolist() if (left := options(cell))
    }:
        cell = min(open_cells, key=lambda cell: len(open_cells[cell]))
        cells[cell] = min(open_cells[cell])
    return cells
