"""The checker. It holds an answer against the rules and the givens, never against a stored grid."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from judge.errors import JudgeError
from judge.problems.sudoku.geometry import Geometry, Grid
from judge.problems.sudoku.puzzle import Puzzle

CELLS_NAMED = 6
VIOLATIONS_NAMED = 3


@dataclass(frozen=True)
class Violation:
    message: str
    cells: tuple[int, ...]  # numbered row by row from 0


def is_solution(puzzle: Puzzle, grid: Grid) -> bool:
    """The quick test for a right answer, which takes a good part of the time of `judge solve`."""
    values, givens = grid.ravel(), puzzle.cells.ravel()
    units = values.take(puzzle.units)
    units.sort()
    if units.tobytes() != _complete_units(*units.shape):
        return False
    # No value is 0 now, so only the givens can match.
    return bool(np.count_nonzero(values == givens) == np.count_nonzero(givens))


@cache
def _complete_units(count: int, size: int) -> bytes:
    return np.arange(1, size + 1, dtype=np.int64).tobytes() * count


def check(puzzle: Puzzle, answer: ArrayLike) -> list[Violation]:
    """Everything wrong with an answer: changed givens, blanks, values out of range, broken units."""
    size, givens, values = puzzle.size, puzzle.cells.ravel(), as_grid(answer, puzzle.size).ravel()
    if is_solution(puzzle, values):
        return []
    changed = (givens != 0) & (givens != values)
    violations = [
        Violation(
            f"the given {givens[cell]} at {name_cells([cell], size)} was {_change(values[cell])}", (cell,)
        )
        for cell in np.flatnonzero(changed).tolist()
    ]
    if blanks := np.flatnonzero((values == 0) & ~changed).tolist():
        violations.append(Violation(f"{name_cells(blanks, size)} left blank", tuple(blanks)))
    violations += [
        Violation(f"{name_cells([cell], size)} is {values[cell]}, outside 1 to {size}", (cell,))
        for cell in np.flatnonzero((values < 0) | (values > size)).tolist()
    ]
    return [*violations, *_repeats(puzzle.geometry, values)]


def clashing_givens(puzzle: Puzzle) -> list[Violation]:
    return list(_repeats(puzzle.geometry, puzzle.cells.ravel()))


def summarise(violations: Sequence[Violation]) -> str:
    named = "; ".join(violation.message for violation in violations[:VIOLATIONS_NAMED])
    more = len(violations) - VIOLATIONS_NAMED
    return f"{named}; and {more} more" if more > 0 else named


def as_grid(answer: ArrayLike, size: int) -> Grid:
    """An answer as N x N whole numbers, from rows or one flat list. Raises JudgeError."""
    expected = f"an answer must be {size} rows of {size} whole numbers"
    if isinstance(answer, list) and _holds_text_or_lists(answer):
        raise JudgeError(f"{expected}; this holds something else")
    try:
        grid = np.asarray(answer)
    except (ValueError, OverflowError):
        raise JudgeError(f"{expected}; these rows differ in length") from None
    whole = grid.dtype.kind in "iu" or (
        grid.dtype.kind == "f" and bool(((np.abs(grid) < 2**53) & (grid == np.round(grid))).all())
    )
    if not whole:
        raise JudgeError(f"{expected}; this holds something else")
    if grid.shape not in ((size, size), (size * size,)):
        raise JudgeError(f"{expected}; this is {' by '.join(map(str, grid.shape)) or 'one number'}")
    return grid.astype(np.int64, copy=False).reshape(size, size)


def name_cells(cells: Sequence[int], size: int) -> str:
    names = [f"r{cell // size + 1}c{cell % size + 1}" for cell in cells[:CELLS_NAMED]]
    if len(cells) > CELLS_NAMED:
        names.append(f"{len(cells) - CELLS_NAMED} more")
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _holds_text_or_lists(rows: list[Any]) -> bool:
    """numpy would pad every cell to the longest string, so a small reply could ask for terabytes."""
    kinds = set(map(type, rows))
    if list in kinds:
        kinds = set(map(type, chain.from_iterable(row if type(row) is list else [row] for row in rows)))
    return bool(kinds & {str, list})


def _change(value: int) -> str:
    return f"changed to {value}" if value else "left blank"


def _repeats(geometry: Geometry, values: Grid) -> Iterator[Violation]:
    ordered = np.sort(values[geometry.units])
    units, places = np.nonzero((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] > 0))
    for unit, value in dict.fromkeys(zip(units.tolist(), ordered[units, places].tolist(), strict=True)):
        members = geometry.units[unit]
        cells = members[values[members] == value].tolist()
        message = f"{geometry.unit_names[unit]} has {value} at {name_cells(cells, geometry.size)}"
        yield Violation(message, tuple(cells))
