"""What one value of a document is. A damaged grid still counts as a grid, so that it gets reported."""

import re
from typing import cast

from judge.problems.sudoku.formats.fields import may_hold_a_puzzle
from judge.problems.sudoku.formats.keys import simplified
from judge.problems.sudoku.formats.literals import Items, Record, Text, Value, Word
from judge.problems.sudoku.formats.model import Cells, Stated, Unreadable
from judge.problems.sudoku.formats.rows import parse_row, plain, share_of_cells, why_not_cells
from judge.problems.sudoku.formats.statements import RULE_KEYS, with_statement
from judge.problems.sudoku.formats.symbols import cell_of, joined
from judge.problems.sudoku.geometry import MAX_SIZE, MIN_SIZE

_BOX_SIDES = (("boxrows", "boxcols"), ("boxrows", "boxcolumns"), ("boxheight", "boxwidth"))


def text_of(value: Value | None) -> str:
    if isinstance(value, Text):
        return value.text
    return str(value) if isinstance(value, Word) and value not in ("null", "None") else ""


def is_row(value: Value) -> bool:
    if isinstance(value, Text):
        return _text_row(value) is not None or (
            len(value.text) <= MAX_SIZE and share_of_cells(value.text) > 0.6
        )
    return isinstance(value, Items) and 0 < len(value.values) <= MAX_SIZE and _mostly_cells(value)


def is_single_grid(value: Value) -> bool:
    """Of a value that holds puzzles: whether it is itself a grid, not a collection."""
    if not isinstance(value, Items):
        return isinstance(value, Text)
    return _mostly_cells(value) or _mostly_rows(value)


def is_scrap(value: Value) -> bool:
    """Cells, but too few to pass for a grid."""
    if isinstance(value, Items):
        return _mostly_rows(value) or (len(value.values) >= MIN_SIZE and _mostly_cells(value))
    return bool(re.fullmatch("[0-9.]{5,}", text_of(value)))


def holds_puzzles(value: Value) -> bool:
    if isinstance(value, Record):
        return any(map(holds_puzzles, value.values.values()))
    if not isinstance(value, Items):
        return isinstance(value, Text) and may_hold_a_puzzle(value.text)
    if _mostly_cells(value):
        return len(value.values) >= 15
    if len(value.values) >= 3 and _mostly_rows(value):
        widths = (len(row.values) if isinstance(row, Items) else MIN_SIZE for row in value.values)
        return max(widths) >= 3
    return any(map(holds_puzzles, value.values))


def cells_of(value: Value, alphabet: str | None = None) -> Cells:
    """The cells of a row or a flat list. Numbers stay numbers, whatever the alphabet."""
    line = getattr(value, "line", 1)
    if not isinstance(value, Items):
        row = parse_row(line, plain(text_of(value)), alphabet or "")
        if row is None:
            raise Unreadable(line, why_not_cells(text_of(value) or "null"))
        return row.cells
    if value.plain:
        return cast(list[str], value.values)
    cells: list[str] = []
    for item in value.values:
        if (cell := _cell(item)) is None:
            shown = repr(text_of(item)[:20]) if isinstance(item, Word | Text) else "a nested value"
            raise Unreadable(line, f"cell {len(cells) + 1} is {shown}, neither a whole number nor a blank")
        cells.append(cell)
    return cells if all(isinstance(item, Word) for item in value.values) else joined(cells)


def rules_in(record: Record, stated: Stated) -> Stated:
    own = {simplified(key): value for key, value in record.values.items()}
    for key in RULE_KEYS:
        if isinstance(value := own.get(key), Items):
            parts = [text_of(item) for item in value.values]
            stated = with_statement(stated, key, ("x" if key == "box" else "").join(parts), record.line)
        elif isinstance(value, Record) and key == "box":
            stated = _with_sides(
                stated, {f"box{simplified(k)}": v for k, v in value.values.items()}, value.line
            )
        else:
            stated = with_statement(stated, key, text_of(value), record.line)
    return _with_sides(stated, own, record.line)


def _with_sides(stated: Stated, values: dict[str, Value], line: int) -> Stated:
    for rows, columns in _BOX_SIDES:
        if rows in values and columns in values:
            return with_statement(stated, "box", [text_of(values[rows]), text_of(values[columns])], line)
    return stated


def _cell(value: Value) -> str | None:
    if isinstance(value, Word):
        return cell_of(value)
    return cell_of(plain(value.text)) if isinstance(value, Text) and len(value.text) < 4 else None


def _mostly_cells(items: Items) -> bool:
    sample = items.values[:9]
    if sample and isinstance(sample[0], Items | Record):
        return False
    return items.plain or 2 * sum(_cell(item) is not None for item in sample) > len(sample)


def _mostly_rows(items: Items) -> bool:
    sample = items.values[:5]
    return 2 * sum(map(is_row, sample)) > len(sample)


def _text_row(value: Text) -> Cells | None:
    if len(value.text) > 4 * MAX_SIZE or re.search(r"\S{37}", value.text.replace(",", " ")):
        return None
    row = parse_row(value.line, plain(value.text))
    return row.cells if row and len(row.cells) <= MAX_SIZE else None
