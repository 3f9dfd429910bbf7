"""Solve the Sudoku on stdin as an exact cover problem (Knuth's Algorithm X).

Usage: python exact.py [x] < puzzle.txt

A move puts a value in a cell. It meets several needs: that the cell is filled, and that each
of the cell's units holds the value. A solution is a set of moves that meets every need once.
"""

from __future__ import annotations

import math
import os
import string
import sys
from collections import deque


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


class Cover:
    """Moves are numbered cell * size + value - 1. Needs are numbered cells first, then units."""

    def __init__(self, size: int, units: list[list[int]]) -> None:
        groups = [{cell * size + v for v in range(size)} for cell in range(size * size)]
        groups += [{cell * size + v for cell in unit} for unit in units for v in range(size)]
        self.moves_for = dict(enumerate(groups))  # each open need, and the moves still possible
        self.needs_of: list[list[int]] = [[] for _ in range(size**3)]
        for need, moves in enumerate(groups):
            for move in moves:
                self.needs_of[move].append(need)
        self.failures = [1] * len(groups)
        self.urgent = deque(self.moves_for)  # needs that may be down to one move, or none
        self.last_played = [0] * size**3
        self.clock = 0
        self.patience = 0  # dead ends left before a restart

    def play(self, move: int) -> list[set[int]]:
        """Close the move's needs and drop its rivals. Returns what `undo` must put back."""
        self.clock += 1
        self.last_played[move] = self.clock
        closed = []
        for need in self.needs_of[move]:
            closed.append(self.moves_for.pop(need))
            for rival in closed[-1]:
                for other in self.needs_of[rival]:
                    if other != need:
                        moves = self.moves_for[other]
                        moves.remove(rival)
                        if len(moves) < 2:
                            self.urgent.append(other)
        return closed

    def undo(self, move: int, closed: list[set[int]]) -> None:
        for need in reversed(self.needs_of[move]):
            self.moves_for[need] = closed.pop()
            for rival in self.moves_for[need]:
                for other in self.needs_of[rival]:
                    self.moves_for[other].add(rival)

    def tightest_need(self) -> int:
        """A need that leaves no choice, or else the one with the fewest moves per past failure."""
        while self.urgent:
            need = self.urgent.popleft()
            if need in self.moves_for and len(self.moves_for[need]) < 2:
                return need
        return min(self.moves_for, key=lambda need: len(self.moves_for[need]) / self.failures[need])

    def search(self) -> list[int] | None:
        """Moves that meet the open needs; None if there are none, or if patience runs out."""
        if not self.moves_for:
            return []
        need = self.tightest_need()
        if not self.moves_for[need]:
            self.failures[need] += 1
            self.patience -= 1
            self.urgent.clear()
        # The most recent move goes first, which rebuilds what worked before the last dead end.
        for move in sorted(self.moves_for[need], key=lambda move: -self.last_played[move]):
            closed = self.play(move)
            rest = self.search()
            if rest is not None:
                return [move, *rest]
            self.undo(move, closed)
            if self.patience == 0:
                break
        return None


def solve(grid: list[int], size: int, units: list[list[int]]) -> list[int] | None:
    cover = Cover(size, units)
    givens = [cell * size + value - 1 for cell, value in enumerate(grid) if value]
    for move in givens:
        if move not in cover.moves_for[move // size]:
            return None
        cover.play(move)
    # One bad early guess can cost hours on a large grid, so restart, with ever more patience.
    patience = 50
    while cover.patience == 0:
        cover.patience = patience
        moves = cover.search()
        if moves is not None:
            return [move % size + 1 for move in sorted(givens + moves)]
        patience += patience // 10
    return None


def main() -> int:
    try:
        grid = read_grid()
        size = math.isqrt(len(grid))
        units = make_units(size)
    except ValueError as error:
        print(f"bad input: {error}", file=sys.stderr)
        return 2
    sys.setrecursionlimit(len(grid) + 1000)
    answer = solve(grid, size, units)
    if answer is None:
        print("NO SOLUTION")
    else:
        for row in units[:size]:
            print(*(answer[cell] for cell in row))
    return 0


if __name__ == "__main__":
    sys.exit(main())
