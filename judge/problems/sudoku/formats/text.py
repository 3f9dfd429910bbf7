"""Puzzles as text: one per line or one row per line, among titles, comments, size headers and rules."""

import re
from collections.abc import Iterator
from dataclasses import replace
from math import isqrt

from judge.problems.sudoku.formats.blocks import Block
from judge.problems.sudoku.formats.lookalikes import is_ruler
from judge.problems.sudoku.formats.model import NOTHING_STATED, Entry, Source, Unreadable
from judge.problems.sudoku.formats.passed_over import OddBlanks, check_comment, check_passed_over
from judge.problems.sudoku.formats.rows import (
    Row,
    is_rule,
    looks_like_cells,
    parse_row,
    plain,
    share_of_cells,
    why_not_cells,
    without_comment,
    wrong_length,
)
from judge.problems.sudoku.formats.solutions import without_solutions
from judge.problems.sudoku.formats.statements import after_comment, overridden
from judge.problems.sudoku.formats.symbols import is_full, is_whole_grid, joined
from judge.problems.sudoku.formats.titles import Titles, short_row_length
from judge.problems.sudoku.geometry import MAX_SIZE

BLOCK_ROWS = 4096  # rows held before the grids among them are handed on
LONGEST_LINE_OF_CELLS = 40_000

# The lines of big collections: a 9x9 puzzle, perhaps its solution, and a label with no second puzzle in it.
_USUAL_LINE = re.compile(
    r"([0-9.]{81})([ \t,;:|]{1,3}[1-9]{81})?(?:\Z|[ \t,;:|#](?!.*[-0-9._*?xX]{40}).{0,400}\Z)"
).match
_COUNT = re.compile(r"[1-9][0-9]{3,7}")


def scan_text(source: Source) -> Iterator[Entry]:
    return without_solutions(_Scanner(source).entries(), source)


class _Scanner:
    def __init__(self, source: Source) -> None:
        self.source, self.stated = source, NOTHING_STATED
        self.block = Block(source, source.flags)
        self.marks_blanks = _marks_its_blanks(source.start)
        self.found_any = False
        self.whole_above: Row | None = None  # the last one-line puzzle
        self.heading = ""
        self.row_labels: list[str] = []  # those seen so far, when the rows have labels
        self.titles, self.odd_blanks = Titles(), OddBlanks()

    def entries(self) -> Iterator[Entry]:
        settled = 0  # after a usual line nothing is pending, and more of its kind need no closer look
        for line, text in enumerate(self.source.lines(), 1):
            usual = _USUAL_LINE(text)
            if usual and usual.lastindex == settled and (settled == 1 or not is_full(usual[1])):
                yield Entry(line, usual[1], self.stated)
            else:
                yield from self._take(line, text)
                settled = (usual.lastindex or 0) if usual else 0
        yield from self._flush()
        self.titles.check_end()

    def _take(self, line: int, text: str) -> Iterator[Entry]:
        text = plain(text)
        if (stated := after_comment(self.stated, text, line)) is not None:
            yield from self._flush()
            self.stated = stated
            self.block = Block(self.source, overridden(stated, self.source.flags))
            return
        content = without_comment(text)
        if len(content) > LONGEST_LINE_OF_CELLS:
            raise Unreadable(line, f"the line is too long to be a puzzle of up to {MAX_SIZE}x{MAX_SIZE}")
        row = parse_row(line, content, self.block.told.alphabet or "") if content else None
        if row:
            self.titles.saw_row()
            self.odd_blanks.saw_row()
            check_comment(self.source, line, text[len(content) :])
            yield from self._take_row(self._without_margins(row))
            return
        if content.strip(',;" \t') and not is_rule(content):
            yield from self._take_words(line, content)
        else:
            self.block.add(None)
            if content != text and self._between_grids():
                yield from self._flush()
                self.heading = text
        self.odd_blanks.check(line, text)
        check_passed_over(self.source, line, text)

    def _take_words(self, line: int, text: str) -> Iterator[Entry]:
        self.titles.check(line, text, after_one_line_puzzle=self.whole_above is not None)
        if short_row_length(text) > 1 and not self._between_grids() and not self._is_header():
            raise _ragged(Row(line, "0" * short_row_length(text)), self.block.width)
        mostly_cells = share_of_cells(text) > 0.6
        if looks_like_cells(text) or (mostly_cells and not self._between_grids() and not self._is_header()):
            raise Unreadable(line, why_not_cells(text))
        try:
            yield from self._flush()
        except Unreadable as error:
            raise Unreadable(error.line, f"{error} (line {line}: {why_not_cells(text)})") from None
        self.heading = text

    def _take_row(self, row: Row) -> Iterator[Entry]:
        if self._starts_labelled_rows(row):
            self.block, self.row_labels = Block(self.source, self.block.told), [""]
        if self.row_labels and not row.may_be_rule:
            row = self._without_label(row)
        block, width = self.block, len(row.cells)
        if block.rows and width != block.width:
            if row.may_be_rule and block.solid and not self._between_grids():
                is_near = row.blank == "," or abs(width - block.width) == 1
                if is_near and any(above.blank == row.blank for above in block.rows[-MAX_SIZE:]):
                    raise _ragged(row, block.width)
                block.add(None)
                return
            yield from self._flush(before=row)
        if width > MAX_SIZE and not (row.may_be_rule and (row.blank == "," or not is_whole_grid(width))):
            yield from self._take_whole(row)
        elif width <= MAX_SIZE:
            self.block.add(row)
            if len(self.block.rows) >= BLOCK_ROWS and self._can_be_cut():
                yield from self._flush()

    def _take_whole(self, row: Row) -> Iterator[Entry]:
        cells, half = row.cells, len(row.cells) // 2
        above = self.whole_above
        if row.may_be_rule and row.packed and not (above and above.blank == row.blank):
            return
        if not row.packed and is_ruler(cells[row.margins[0] :]):
            return
        if row.margins[1] and isqrt(len(cells)) ** 2 >= len(cells) - min(row.margins[1], 3):
            cells = cells[: isqrt(len(cells)) ** 2]
        elif len(cells) == 2 * half and is_whole_grid(half) and is_full(cells[half:]):
            cells = cells[:half]
        if not is_whole_grid(len(cells)):
            raise Unreadable(row.line, wrong_length(len(cells)))
        if above and above.beside_solution and not row.beside_solution and is_full(cells):
            raise Unreadable(row.line, "the line has a solution but no puzzle")
        self.whole_above = row
        yield self._finished(Entry(row.line, cells))

    def _flush(self, before: Row | None = None) -> Iterator[Entry]:
        block, is_header = self.block, self._is_header()
        self.block = Block(self.source, block.told)
        if not block.rows:
            return
        self.row_labels = []
        try:
            entries = [] if is_header else block.entries()
        except Unreadable:
            self.titles.blame_short_row(block.rows[0].line, block.width)
            if before is None or (len(block.rows) >= block.width and len(block.rows) % block.width != 1):
                raise
            last = block.rows[-1]
            if len(before.cells) > MAX_SIZE:
                raise Unreadable(last.line, f"the line has {block.width} cells, so it is no puzzle") from None
            if len(block.rows) == 1 and last.line + 1 == before.line and _oddness(last) > _oddness(before):
                raise _ragged(last, len(before.cells)) from None
            if block.items[-1] is None and len(block.rows) == 1:
                raise
            raise _ragged(before, block.width) from None
        yield from map(self._finished, entries)

    def _finished(self, entry: Entry) -> Entry:
        heading, self.heading, self.found_any = self.heading, "", True
        return entry._replace(stated=self.stated, heading=heading)

    def _between_grids(self) -> bool:
        block = self.block
        return not block.solid or len(block.rows) % block.width == 0 or block.solid % block.width == 0

    def _can_be_cut(self) -> bool:
        rows, width = self.block.rows, self.block.width
        if not self._between_grids():
            return len(rows) > 2 * BLOCK_ROWS
        marks = {row.blank for row in rows if not row.may_be_rule} - {""}
        count = sum(not row.may_be_rule or not marks or row.blank in marks for row in rows)
        return count % width == 0 or len(rows) > BLOCK_ROWS + width**2

    def _is_header(self) -> bool:
        """A lone number above the first puzzle is a count or a year, though it could be a short row."""
        rows = self.block.rows
        return (
            len(rows) == 1
            and not self.found_any
            and rows[0].packed
            and bool(_COUNT.fullmatch("".join(rows[0].cells)))
        )

    def _without_margins(self, row: Row) -> Row:
        left, right = row.margins
        if not self.marks_blanks or not left + right:
            return row
        return replace(row, cells=row.cells[left : len(row.cells) - right], margins=(0, 0))

    def _starts_labelled_rows(self, row: Row) -> bool:
        """Column headings, then a row with one cell more: a table as pandas prints or saves it."""
        if self.block.solid != 1 or self.row_labels or row.cells[0] not in ("0", "1", "A"):
            return False
        first = next(row for row in self.block.rows if not row.may_be_rule)
        headings = first.cells[first.margins[0] :]
        return len(row.cells) == len(headings) + 1 and is_ruler(headings)

    def _without_label(self, row: Row) -> Row:
        self.row_labels.append(row.cells[0])
        if not is_ruler(self.row_labels[1:]) or len(self.row_labels) > MAX_SIZE + 1:
            raise Unreadable(row.line, "this row does not fit the column headings and row labels above it")
        return replace(row, cells=joined(row.cells[1:]), margins=(0, 0))


def _marks_its_blanks(start: str) -> bool:
    """Whether blanks are written out, so that empty fields at the ends of a line can only be padding."""
    lines = [line for line in start[:16384].split("\n")[:100] if max(map(line.count, ",;\t")) > 2]
    marks = set()
    for text in lines:
        try:
            row = parse_row(0, without_comment(plain(text)))
        except Unreadable:
            continue
        if row and not row.may_be_rule and not is_ruler(row.cells[row.margins[0] :]):
            marks.add(row.blank)
    return bool(marks - {""}) and "," not in marks


def _oddness(row: Row) -> tuple[bool, int]:
    """Which of two rows to blame for their difference: the one of an unusual length, else the shorter."""
    return len(row.cells) not in (4, 6, 9, 12, 16, 25, 36), -len(row.cells)


def _ragged(row: Row, width: int) -> Unreadable:
    return Unreadable(row.line, f"the row has {len(row.cells)} cells; its grid has rows of {width}")
