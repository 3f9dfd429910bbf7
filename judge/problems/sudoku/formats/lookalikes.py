"""Lines that look like the rows of a grid but are not: small one-line puzzles, and column headings."""

from collections.abc import Sequence
from math import isqrt

from judge.problems.sudoku.formats.model import Cells, Stated, Unreadable
from judge.problems.sudoku.formats.symbols import FROM_ONE, FROM_ZERO

ONE_LINE_LAYOUTS = ("line", "sdm")
ROW_LAYOUTS = ("dash", "spaced", "packed", "grid", "sdk", "ss")


def are_whole_puzzles(rows: Sequence[Cells], line: int, told: Stated, *, packed: bool) -> bool:
    """Whether lines of 16 cells are 4x4 puzzles rather than the rows of a 16x16; likewise for 25 and 36."""
    width, small = len(rows[0]), isqrt(len(rows[0]))
    if width not in (16, 25, 36):
        return False
    if told.layout in ONE_LINE_LAYOUTS + ROW_LAYOUTS:
        return told.layout in ONE_LINE_LAYOUTS
    for size in (told.box and told.box[0] * told.box[1], told.alphabet and len(told.alphabet)):
        if size in (small, width):
            return size == small
    if width == 25:
        return False
    givens = [[cell for cell in row if cell not in (".", "0", "X")] for row in rows]
    repeating = sum(len(set(row)) < len(row) for row in givens)
    large = sum(cell not in FROM_ONE[:small] for row in givens for cell in row)
    # A few clashing givens in a nearly empty large grid also repeat, but real small puzzles are not empty.
    is_sparse = 4 * sum(len(row) < 2 for row in givens) > len(rows)
    if large:
        return repeating > large and not is_sparse
    columns = ([cell for cell in column if cell in FROM_ONE[:small]] for column in zip(*rows, strict=True))
    if not is_sparse and (repeating or any(len(set(column)) < len(column) for column in columns)):
        return True
    if packed and len(rows) % width == 0:
        raise Unreadable(
            line,
            f"these lines could be {small}x{small} puzzles or the rows of a {width}x{width};"
            " say --layout line or --layout packed",
        )
    return packed or len(rows) == 1


def is_ruler(cells: Sequence[str]) -> bool:
    """Column headings that count up: 0 1 2, 1 2 3 or A B C."""
    count = len(cells)
    return list(cells) in (
        [str(n) for n in range(count)],
        [str(n + 1) for n in range(count)],
        list(FROM_ZERO[10 : 10 + count]),
    )
