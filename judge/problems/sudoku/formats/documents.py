"""Finding the puzzles in JSON, JSON Lines and printed lists.

A damaged grid still counts as a grid, so that it is reported.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, groupby, islice
from typing import cast

from judge.problems.sudoku.cells import plain
from judge.problems.sudoku.formats.literals import Items, Parser, Record, Text, Value, Word
from judge.problems.sudoku.formats.metadata import (
    after_comment,
    names_puzzles,
    names_solutions,
    overridden,
    simplified,
    with_labels,
    with_statement,
)
from judge.problems.sudoku.formats.model import (
    NOTHING_STATED,
    Cells,
    NoPuzzles,
    PuzzleEntry,
    Source,
    Stated,
    Unreadable,
)
from judge.problems.sudoku.formats.other_rules import check_record, check_words, stray_regions, text_in
from judge.problems.sudoku.formats.regions import labels_in, looks_like_jigsaw
from judge.problems.sudoku.formats.rows import (
    are_whole_puzzles,
    looks_like_cells,
    parse_row,
    share_of_cells,
    why_not_cells,
    wrong_length,
)
from judge.problems.sudoku.formats.symbols import cell_of, is_full, is_whole_grid, joined
from judge.problems.sudoku.formats.text import cells_in, may_hold_a_puzzle
from judge.problems.sudoku.geometry import MAX_SIZE, MIN_SIZE

_BOX_SIDES = (("boxrows", "boxcols"), ("boxrows", "boxcolumns"), ("boxheight", "boxwidth"))
_PREFIX = r"(?:[A-Za-z][^\n=:]{0,80}[=:]\s*)?(?:new int(?:\[\])+\s*)?"  # `board = `, `int grid[9][9] = `
_OPENING = (
    r"(?:[A-Za-z_][\w.]{0,40}\(\s*)?"
    r"""(?:[\[{(]\s*+(?:[\[{("'“#/]|\Z|[\w.]+\(|(?:[-\w.]++[,\s]++){3}[-\d.Nn])|\{\s*+(?:\}|\w+\s*:)|\[\s*+\])"""
)
_DOCUMENT = re.compile(f"{_PREFIX}(?={_OPENING})")
_LONG_LIST = re.compile(r"""\[\s*+(?:\{\s*+["']|\[\s*+\[|"[^"\n]{37}|\[(?:[^\[\],]++,){37})""")
_WHOLE_STRING = re.compile(r'"[^"\n]*"(?=[ \t,]*(?:\n|\Z))')
_REST_OF_LINE = re.compile(r"[^\n]*")
_PUNCTUATION = re.compile("[,;\x1a]")


def is_document(start: str) -> bool:
    """Whether brackets come before any plain row of cells."""
    for found in islice(re.finditer(r"(?m)^[^\S\n]*+(?![#/])(\S.{0,2000})", start), 200):
        if _DOCUMENT.match(start, found.start(1)):
            return True
        try:
            row = parse_row(0, plain(found[1]))
        except Unreadable:
            return False
        if (row and not row.may_be_rule) or looks_like_cells(found[1]):
            return False
    return False


def scan_document(source: Source) -> Iterator[PuzzleEntry]:
    stated = NOTHING_STATED
    for line, text in enumerate(source.start.split("\n", 50)[:50], 1):
        if after := after_comment(stated, text, line):
            stated = after
        elif text.lstrip().startswith(("#", "//")):
            check_words(text, overridden(stated, source.flags), line)
    return _Walker(source).top_level(stated)


class _Walker:
    def __init__(self, source: Source) -> None:
        self.source, self.found = source, 0
        self.answer_line = 0  # a solution is read only when it is all that the file holds
        self.missing_puzzle: Unreadable | None = None  # the first record that held none

    def top_level(self, stated: Stated) -> Iterator[PuzzleEntry]:
        for entry in self._sequence(self._documents(stated), stated, bracketed=False):
            self.found += 1
            if self.answer_line and self.found > 1:
                cause = "this object holds no puzzle, only a solution; --column takes that instead"
                raise Unreadable(self.answer_line, cause)
            if self.missing_puzzle:
                raise self.missing_puzzle
            yield entry
        if self.missing_puzzle:
            raise self.missing_puzzle if self.found else NoPuzzles(str(self.missing_puzzle))

    def _documents(self, stated: Stated) -> Iterator[Value]:
        parser, after_a_value = Parser(self.source.chunks), False
        while parser.peek():
            prefix = parser.take(_DOCUMENT)
            if prefix:
                check_words(prefix[0], overridden(stated, self.source.flags), parser.line)
            if prefix and after_a_value and names_solutions(prefix[0]):
                self.source.warn_once(parser.line, "left out the solution")
                parser.whole_value()
            elif prefix or parser.sees(_WHOLE_STRING):
                after_a_value = True
                if parser.sees(_LONG_LIST):
                    yield from parser.streamed_items()
                else:
                    yield parser.whole_value()
            elif not parser.take(_PUNCTUATION) and (words := parser.take(_REST_OF_LINE)):
                text = plain(words[0][:2000])
                check_words(text, overridden(stated, self.source.flags), parser.line)
                row = parse_row(parser.line, text)
                if (
                    looks_like_cells(text)
                    or (row and not row.may_be_rule)
                    or re.search(r'[\[{"]\s*[\d"]', text)
                ):
                    raise Unreadable(parser.line, f"outside the brackets, {why_not_cells(text)}")

    def _sequence(self, values: Iterable[Value], stated: Stated, *, bracketed: bool) -> Iterator[PuzzleEntry]:
        for are_rows, run in groupby(values, key=is_row):
            if not are_rows:
                for value in run:
                    yield from self._value(value, stated)
                continue
            rows = [value for value in run if isinstance(value, Items | Text)]
            yield from self._rows(rows, stated, one_grid=bracketed)

    def _value(self, value: Value, stated: Stated, name: str = "") -> Iterator[PuzzleEntry]:
        alphabet = self.source.flags.alphabet or stated.alphabet
        if isinstance(value, Record):
            yield from self._record(value, stated, name)
        elif isinstance(value, Word) or not holds_puzzles(value):
            if not (isinstance(value, Items) and not value.values):
                self._lacks_puzzle(getattr(value, "line", 1), "this item is not a puzzle")
        elif isinstance(value, Text):
            yield PuzzleEntry(value.line, cells_in(value.text, value.line, alphabet), stated, name)
        elif all(isinstance(item, Word) or 0 < len(text_of(item)) < 3 for item in value.values):
            if not is_whole_grid(len(value.values)):
                raise Unreadable(value.line, wrong_length(len(value.values)))
            yield PuzzleEntry(value.line, cells_of(value), stated, name)
        elif is_single_grid(value):
            entries = list(self._rows(value.values, stated, one_grid=True))
            if len(entries) == 1:
                entries[0] = entries[0]._replace(name=name)
            yield from entries
        elif len(value.values) == 2 and (pair := self._puzzle_and_solution(value, stated)):
            yield pair
        else:
            yield from self._sequence(value.values, stated, bracketed=True)

    def _puzzle_and_solution(self, pair: Items, stated: Stated) -> PuzzleEntry | None:
        if not all(isinstance(item, Text) and len(item.text) > MAX_SIZE for item in pair.values):
            return None
        puzzle, solution = (next(self._value(item, stated), None) for item in pair.values)
        if not puzzle or not solution or is_full(puzzle.cells) or not is_full(solution.cells):
            return None
        if looks_like_jigsaw(solution.cells):
            raise stray_regions(solution.line)
        self.source.warn_once(pair.line, "took the full grid that is paired with a puzzle for its solution")
        return puzzle

    def _rows(self, values: Iterable[Value], stated: Stated, *, one_grid: bool) -> Iterator[PuzzleEntry]:
        told, values = overridden(stated, self.source.flags), list(values)
        rows = [cells_of(value, told.alphabet) for value in values]
        lines = [getattr(value, "line", 1) for value in values]
        widths = [len(row) for row in rows]
        width = max(dict.fromkeys(widths), key=widths.count)
        for index, row in enumerate(rows):
            if len(row) != width:
                raise Unreadable(
                    lines[index], f"row {index + 1} has {len(row)} cells; the others have {width}"
                )
        if are_whole_puzzles(rows, lines[0], told, packed=len(rows) % max(width, 1) != 0):
            yield from (PuzzleEntry(line, row, stated) for line, row in zip(lines, rows, strict=True))
            return
        if not width or len(rows) % width or (one_grid and len(rows) != width):
            raise Unreadable(lines[0], f"the grid has {len(rows)} rows of {width} cells; it must be square")
        for first in range(0, len(rows), width):
            cells = list(chain.from_iterable(rows[first : first + width]))
            as_symbols = any(isinstance(row, str) for row in rows[first : first + width])
            row_lines = lines[first : first + width]
            yield PuzzleEntry(
                lines[first], joined(cells) if as_symbols else cells, stated, row_lines=row_lines
            )

    def _record(self, record: Record, stated: Stated, name: str) -> Iterator[PuzzleEntry]:
        holding = [key for key, value in record.values.items() if holds_puzzles(value)]
        if holding:
            stated = with_regions(record, stated)
        stated = rules_in(record, stated)
        if holding:
            check_record(record, overridden(stated, self.source.flags))
        by_key = {simplified(key): value for key, value in record.values.items()}
        name = text_of(by_key.get("name")) or text_of(by_key.get("title")) or name
        keys = self._puzzle_keys(record, [key for key in holding if simplified(key) != "regions"])
        for key in keys:
            value = record.values[key]
            label = name if len(keys) == 1 and (name or names_puzzles(key) or self.source.column) else key
            if isinstance(value, Text):  # it may be as short as a row
                yield PuzzleEntry(
                    value.line, cells_in(value.text, value.line, stated.alphabet), stated, label
                )
            else:
                yield from self._value(value, stated, "" if names_solutions(key) and not name else label)

    def _puzzle_keys(self, record: Record, holding: list[str]) -> list[str]:
        wanted = self.source.column
        if wanted:
            keys = [key for key in record.values if simplified(key) == simplified(wanted)]
            keys = keys or [key for key in holding if not is_single_grid(record.values[key])]
            return keys or self._lacks_puzzle(record.line, f"this object has no key {wanted!r}")
        keys = [key for key in holding if not names_solutions(key)]
        named = [key for key in keys if names_puzzles(key)]
        single = [key for key in keys if is_single_grid(record.values[key])]
        if len(named) == 1 and named[0] in single:
            for key in keys:
                if key != named[0]:
                    self.source.warn_once(record.line, f"read {named[0]!r}, not {key!r}; --column chooses")
            return named
        if len(single) > 1 and (named or len(keys) < len(record.values)):
            choices = ", ".join(map(repr, single[:5]))
            cause = f"cannot tell which of the keys {choices} holds the puzzle; say --column KEY"
            if named:
                raise Unreadable(record.line, cause)
            return self._lacks_puzzle(record.line, cause)
        if keys:
            return keys
        for key, value in record.values.items():
            if simplified(key) in ("puzzle", "grid", "board") and is_scrap(value):
                raise Unreadable(record.line, f"{key!r} has too few cells to be a puzzle")
        if len(holding) == len(record.values) == 1 and not self.found:
            self.answer_line = record.line
            return holding
        return self._lacks_puzzle(record.line, "this object holds no puzzle")

    def _lacks_puzzle(self, line: int, cause: str) -> list[str]:
        """An error in a file of puzzles; in any other, a sign that it is not one."""
        self.missing_puzzle = self.missing_puzzle or Unreadable(line, cause)
        if self.found:
            raise self.missing_puzzle
        return []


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
        cell = _cell(item)
        if cell is None:
            shown = repr(text_of(item)[:20]) if isinstance(item, Word | Text) else "a nested value"
            raise Unreadable(line, f"cell {len(cells) + 1} is {shown}, neither a whole number nor a blank")
        cells.append(cell)
    return cells if all(isinstance(item, Word) for item in value.values) else joined(cells)


def rules_in(record: Record, stated: Stated) -> Stated:
    by_key = {simplified(key): value for key, value in record.values.items()}
    for key in ("variant", "box", "alphabet"):
        value = by_key.get(key)
        if isinstance(value, Items):
            parts = [text_of(item) for item in value.values]
            stated = with_statement(stated, key, ("x" if key == "box" else "").join(parts), record.line)
        elif isinstance(value, Record) and key == "box":
            stated = _with_sides(
                stated, {f"box{simplified(k)}": v for k, v in value.values.items()}, value.line
            )
        else:
            stated = with_statement(stated, key, text_of(value), record.line)
    return _with_sides(stated, by_key, record.line)


def with_regions(record: Record, stated: Stated) -> Stated:
    for key, value in record.values.items():
        if simplified(key) == "regions" and text_in(value) not in ("", "null", "None"):
            line = getattr(value, "line", record.line)
            return with_labels(stated, _labels(value), line)
    return stated


def _labels(regions: Value) -> list[str]:
    """From a matrix or a flat list, in which a label may be any word, or from text."""
    if not isinstance(regions, Items):
        return labels_in(text_in(regions))
    size, rows = len(regions.values), [row for row in regions.values if isinstance(row, Items)]
    if rows:
        if len(rows) != size or any(len(row.values) != size for row in rows):
            raise Unreadable(regions.line, "the regions must have as many rows as columns, like the grid")
        return [text_in(label) for row in rows for label in row.values]
    in_rows = labels_in(text_in(regions))
    is_flat = is_whole_grid(size) and len(in_rows) != size * size
    return list(map(text_in, regions.values)) if is_flat else in_rows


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
