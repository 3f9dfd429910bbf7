"""Seeded symmetries: another puzzle to the eye, with the same variant and the same number of solutions."""

from dataclasses import replace
from functools import cache
from itertools import combinations
from random import Random

import numpy as np

from judge.problems.sudoku.geometry import Box, Grid, X, numbered_regions
from judge.problems.sudoku.puzzle import Puzzle, puzzle_on


def shuffled(puzzle: Puzzle, seed: int) -> Puzzle:
    """Relabel the values, and move the cells as far as the rules allow. The name stays."""
    random, size = Random(int(seed)), puzzle.size
    labels = np.array([0, *random.sample(range(1, size + 1), size)])
    cells = labels[puzzle.cells]
    extra = {frozenset(unit) for _, unit in puzzle.geometry.extra_units}
    diagonals = set(map(frozenset, X.extra_units(size, puzzle.box).values()))
    if extra and extra != diagonals:
        return puzzle_on(puzzle.geometry, cells, puzzle.name)
    if puzzle.regions is not None:
        return _turned(puzzle, cells, puzzle.regions, random)
    if not extra:
        rows, columns = (_order_in_blocks(size, block, random) for block in puzzle.box)
    else:
        rows = _mirrored_order(puzzle.box, random)
        columns = random.choice([rows, rows[::-1]])
    cells = cells[rows][:, columns]
    height, width = puzzle.box
    if (height == width or 1 in puzzle.box) and random.random() < 0.5:
        cells = cells.T
    return puzzle_on(puzzle.geometry, np.ascontiguousarray(cells), puzzle.name)


def _turned(puzzle: Puzzle, cells: Grid, regions: Grid, random: Random) -> Puzzle:
    """Rotate and mirror the cells with their regions. Any other move could tear a region apart."""
    layers = np.rot90(np.stack([cells, regions]), random.randrange(4), axes=(1, 2))
    if random.random() < 0.5:
        layers = layers.swapaxes(1, 2)
    geometry = replace(puzzle.geometry, regions=numbered_regions(layers[1].ravel().tolist()))
    return puzzle_on(geometry, np.ascontiguousarray(layers[0]), puzzle.name)


def _order_in_blocks(size: int, block: int, random: Random) -> Grid:
    """The lines in any order that keeps each band or stack together."""
    starts = random.sample(range(0, size, block), size // block)
    return np.array([start + line for start in starts for line in random.sample(range(block), block)])


def _mirrored_order(box: Box, random: Random) -> Grid:
    """An order that keeps bands and stacks together, and opposite lines opposite.

    Rows and columns must share it for the diagonals to survive. It is the end of a random walk on the group.
    """
    order = np.arange(box[0] * box[1])
    for step in random.choices(_mirrored_reversals(box), k=8 * len(order)):
        order = order[step]
    return order


@cache
def _mirrored_reversals(box: Box) -> list[Grid]:
    """The orders of that kind that reverse one run of lines and its mirror image. They generate the rest."""
    size = box[0] * box[1]
    steps = [np.arange(size)]
    for start, stop in combinations(range(size + 1), 2):
        if stop - start > 1 and (2 * stop <= size or start + stop == size):
            order = np.arange(size)
            order[start:stop] = np.arange(start, stop)[::-1]
            order[size - stop : size - start] = np.arange(size - stop, size - start)[::-1]
            if not any(np.ptp((order // block).reshape(-1, block), axis=1).any() for block in box):
                steps.append(order)
    return steps
