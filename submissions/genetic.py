"""Solve the Sudoku on stdin with a genetic algorithm, or print GAVE UP when time runs out.

Usage: python genetic.py [x] < puzzle.txt

Every row of every grid is a permutation that keeps its givens, so evolution only has to remove
the clashes in columns, boxes and diagonals. JUDGE_SEED and JUDGE_TIME_LIMIT are honoured.
"""

from __future__ import annotations

import math
import os
import random
import string
import sys
import time
from itertools import combinations, cycle
from typing import NamedTuple

POPULATION = 100
RESHUFFLE = 0.02  # how often a mutation redraws a whole row
RESHUFFLE_WHEN_STUCK = 0.4
# Generations without progress before a population counts as stuck, for each restart in turn.
# Quick restarts suit puzzles with one solution; open grids need the occasional long run.
PATIENCE = [15] * 14 + [300]
CLASHES = bytes(min(n * (n - 1), 255) for n in range(256))  # the cost of n equal values in a unit


def read_grid() -> list[int]:
    """The puzzle on stdin as a flat list of values, with 0 for a blank."""
    data = sys.stdin.buffer.read()
    text = data.decode("utf-16" if b"\0" in data else "utf-8-sig", "replace")
    lines = [line.partition("#")[0].split() for line in text.splitlines()]
    if any(len(word) > 2 for line in lines for word in line):  # packed: a character a cell, A for 10
        lines = [list("".join(line)) for line in lines]
    words = [word for line in lines for word in line]
    size = math.isqrt(len(words))
    if size < 4 or size**2 != len(words) or any(len(line) not in (0, size, size**2) for line in lines):
        raise ValueError(f"these {len(words)} cells are not one square grid")
    values = {"-": 0, ".": 0, **{str(value): value for value in range(size + 1)}}
    values.update(zip(string.ascii_uppercase, range(10, size + 1)))
    for cell, word in enumerate(words):
        if word.upper() not in values:
            raise ValueError(f"row {cell // size + 1}: {word!r} is not a value from 1 to {size}")
    return [values[word.upper()] for word in words]


def make_units(size: int) -> list[list[int]]:
    """The groups of cells that hold each value once: rows, columns, boxes or regions, then diagonals."""
    height = max(h for h in range(1, math.isqrt(size) + 1) if size % h == 0)
    box = os.environ.get("JUDGE_BOX") or f"{height}x{size // height}"
    height, width = map(int, box.split("x"))
    if height * width != size:
        raise ValueError(f"boxes of {box} do not fit a grid of {size} rows")
    variant = sys.argv[1] if sys.argv[1:] else os.environ.get("JUDGE_VARIANT") or "classic"
    if variant not in ("classic", "x", "jigsaw", "jigsaw-x"):
        raise ValueError(f"the variant is classic, x, jigsaw or jigsaw-x, not {variant!r}")
    span = range(size)
    units = [[r * size + c for c in span] for r in span]
    units += [[r * size + c for r in span] for c in span]
    units += [
        [(top + r) * size + left + c for r in range(height) for c in range(width)]
        for top in span[::height]
        for left in span[::width]
    ]
    if variant.startswith("jigsaw"):
        regions = os.environ.get("JUDGE_REGIONS", "").split()
        if sorted(regions) != sorted(str(n + 1) for n in span for _ in span):
            raise ValueError(f"JUDGE_REGIONS must hold each number from 1 to {size}, {size} times")
        units[2 * size :] = [[c for c in range(size**2) if regions[c] == str(n + 1)] for n in span]
    if variant.endswith("x"):
        units += [[i * size + i for i in span], [i * size + size - 1 - i for i in span]]
    return units


def fill_singles(grid: list[int], size: int, units: list[list[int]]) -> list[set[int]]:
    """Fill naked and hidden singles in place. Returns the values that each blank still allows."""
    allowed = [set(range(1, size + 1)) for _ in grid]

    def place(cell: int, value: int) -> None:
        grid[cell] = value
        allowed[cell].clear()
        for unit in units:
            if cell in unit:
                for peer in unit:
                    allowed[peer].discard(value)

    for cell, value in enumerate(grid):
        if value:
            place(cell, value)
    before = None
    while grid != before:
        before = grid.copy()
        for cell, values in enumerate(allowed):
            if len(values) == 1:
                place(cell, min(values))
        for unit in units:
            for value in range(1, size + 1):
                homes = [cell for cell in unit if value in allowed[cell]]
                if len(homes) == 1:
                    place(homes[0], value)
    return allowed


class Row(NamedTuple):
    values: list[int]
    tally: int  # one byte counts each (unit, value), so adding rows counts a whole grid


class Individual(NamedTuple):
    fitness: int  # 0 is a solution
    rows: list[Row]


class Evolution:
    def __init__(self, grid: list[int], size: int, units: list[list[int]], seed: int) -> None:
        self.size = size
        self.linear = False  # which of the two fitness measures is in use
        self.random = random.Random(seed)
        allowed = fill_singles(grid, size, units)
        self.allowed = [[allowed[cell] for cell in row] for row in units[:size]]
        self.givens = [[grid[cell] for cell in row] for row in units[:size]]
        self.free = [[c for c, value in enumerate(row) if not value] for row in self.givens]
        self.open_rows = [r for r in range(size) if len(self.free[r]) > 1]
        self.tally_bytes = len(units[size:]) * size
        self.marks = [0] * len(grid)  # what a 1 in each cell adds to a tally
        for index, unit in enumerate(units[size:]):
            for cell in unit:
                self.marks[cell] += 1 << 8 * index * size

    def make_row(self, r: int, values: list[int]) -> Row:
        marks = self.marks[r * self.size : (r + 1) * self.size]
        return Row(values, sum(marks[c] << 8 * (value - 1) for c, value in enumerate(values)))

    def random_row(self, r: int) -> Row:
        """Deal the row's missing values to its free cells, allowed ones where possible."""
        values = self.givens[r].copy()
        missing = set(range(1, self.size + 1)) - set(values)
        cells = self.random.sample(self.free[r], len(self.free[r]))
        while cells:
            c = min(cells, key=lambda c: len(missing & self.allowed[r][c]))  # the fussiest first
            values[c] = self.random.choice(sorted(missing & self.allowed[r][c] or missing))
            missing.remove(values[c])
            cells.remove(c)
        return self.make_row(r, values)

    def swapped_row(self, r: int, row: Row) -> Row:
        """Swap two free cells that allow each other's values. With no such pair, redraw the row."""
        values, allowed = row.values.copy(), self.allowed[r]
        swaps = [
            (a, b)
            for a, b in combinations(self.free[r], 2)
            if values[a] in allowed[b] and values[b] in allowed[a]
        ]
        if not swaps:
            return self.random_row(r)
        a, b = self.random.choice(swaps)
        values[a], values[b] = values[b], values[a]
        return self.make_row(r, values)

    def rate(self, rows: list[Row]) -> Individual:
        counts = sum([row.tally for row in rows]).to_bytes(self.tally_bytes, "little")
        clashes = counts.translate(CLASHES)
        columns = sum(clashes[: self.size**2])
        boxes = sum(clashes[self.size**2 :])  # and diagonals
        return Individual(columns + boxes if self.linear else columns**3 + boxes**2, rows)

    def child(self, mother: Individual, father: Individual, reshuffle: float) -> Individual:
        rows = mother.rows.copy()
        rows[1::2] = father.rows[1::2]
        r = self.random.choice(self.open_rows)
        redraw = self.random.random() < reshuffle
        rows[r] = self.random_row(r) if redraw else self.swapped_row(r, rows[r])
        return self.rate(rows)

    def run(self, patience: int, deadline: float) -> Individual | None:
        """Evolve a fresh population until it holds a solution, stalls or runs out of time."""
        population: list[Individual] = []
        while len(population) < POPULATION and time.process_time() < deadline:
            population.append(self.rate([self.random_row(r) for r in range(self.size)]))
            if population[-1].fitness == 0:
                return population[-1]
        best, stalled = math.inf, 0
        while stalled < 2 * patience and time.process_time() < deadline:
            reshuffle = RESHUFFLE if stalled < patience else RESHUFFLE_WHEN_STUCK
            self.random.shuffle(population)
            # Each grid pairs with both neighbours. Children go first, so that they win ties.
            children = [self.child(population[i - 1], population[i], reshuffle) for i in range(POPULATION)]
            population = sorted(children + population, key=lambda one: one.fitness)[:POPULATION]
            if population[0].fitness == 0:
                return population[0]
            stalled = 0 if population[0].fitness < best else stalled + 1
            best = population[0].fitness
        return None

    def solve(self, deadline: float) -> Individual | None:
        for row in self.givens:
            if any(value and row.count(value) > 1 for value in row):
                return None  # no permutation keeps these givens
        if not self.open_rows:  # nothing can mutate, so there is one grid to try
            only = self.rate([self.random_row(r) for r in range(self.size)])
            return only if only.fitness == 0 else None
        winner, patience = None, cycle(PATIENCE)
        while winner is None and time.process_time() < deadline:
            winner = self.run(next(patience), deadline)
            self.linear = not self.linear  # each measure has traps that the other escapes
        return winner


def main() -> int:
    try:
        grid = read_grid()
        size = math.isqrt(len(grid))
        units = make_units(size)
        seed = int(os.environ.get("JUDGE_SEED") or 0)
        limit = float(os.environ.get("JUDGE_TIME_LIMIT") or 10)
    except ValueError as error:
        print(f"bad input: {error}", file=sys.stderr)
        return 2
    winner = Evolution(grid, size, units, seed).solve(deadline=0.97 * limit - 0.05)
    if winner is None:
        print("GAVE UP")
    else:
        for row in winner.rows:
            print(*row.values)
    return 0


if __name__ == "__main__":
    sys.exit(main())
