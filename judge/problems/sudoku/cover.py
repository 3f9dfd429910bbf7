"""A puzzle as an exact cover problem, which is the form that SAT and CP solvers take. No numba."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from judge.problems.sudoku.geometry import Grid
from judge.problems.sudoku.puzzle import Puzzle
from judge.problems.sudoku.rules import clashing_givens


@dataclass(frozen=True, eq=False)
class ExactCover:
    """A choice puts a value in a blank cell. Choices are numbered from 1, as SAT variables are."""

    puzzle: Puzzle
    cells: Grid  # choice c puts values[c - 1] in cells[c - 1]
    values: Grid
    groups: list[list[int]]  # a solution makes exactly one choice of each; an empty group means there is none

    def clauses(self) -> Iterator[Sequence[int]]:
        """The groups in conjunctive normal form: at least one choice of each, and no two."""
        for group in self.groups:
            if group:
                yield group
            else:  # some solvers cannot take an empty clause, so contradict instead
                yield from ([1], [-1])
            yield from combinations([-choice for choice in group], 2)

    def grid(self, chosen: Iterable[int]) -> Grid:
        """The givens and these choices. Negative numbers are passed over, so a SAT model will do."""
        made = [choice - 1 for choice in chosen if choice > 0]
        grid = self.puzzle.cells.copy()
        grid.flat[self.cells[made]] = self.values[made]
        return grid


def exact_cover(puzzle: Puzzle) -> ExactCover:
    """One group per blank cell, and one per value that a unit lacks, less the choices that givens forbid."""
    size, givens, units = puzzle.size, puzzle.cells.ravel(), puzzle.units
    lacks = (givens[units][:, :, None] != np.arange(1, size + 1)).all(axis=1)  # unit, value
    holders = puzzle.cell_units
    allowed = (lacks[holders] | (holders < 0)[:, :, None]).all(axis=1) & (givens == 0)[:, None]  # cell, value
    cells, values = np.nonzero(allowed)
    numbers = np.zeros(allowed.shape, np.int64)
    numbers[allowed] = np.arange(1, len(cells) + 1)
    padded = np.concatenate([numbers[givens == 0], numbers[units].swapaxes(1, 2)[lacks]])
    groups = [list(filter(None, group)) for group in padded.tolist()]
    return ExactCover(puzzle, cells, values + 1, [[]] if clashing_givens(puzzle) else groups)
