"""Puzzles as text: one per line or one row per line, among titles, comments, size headers and rules.

`_Scanner` reads the lines and collects equally long rows in a `Block`, which cuts them into grids. Lines
without cells are still examined, so that a damaged puzzle is reported instead of skipped as a title.
"""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain, islice, pairwise
from math import isqrt

from judge.errors import JudgeError
from judge.problems.sudoku.cells import BLANKS, counts_up, plain
from judge.problems.sudoku.formats.metadata import after_comment, overridden
from judge.problems.sudoku.formats.model import NOTHING_STATED, Cells, PuzzleEntry, Source, Stated, Unreadable
from judge.problems.sudoku.formats.other_rules import StrayRegions, check_row, check_words
from judge.problems.sudoku.formats.regions import regions_on_line
from judge.problems.sudoku.formats.rows import (
    ONE_LINE_LAYOUTS,
    TextRow,
    are_whole_puzzles,
    is_drawn_rule,
    is_ruler,
    looks_like_cells,
    parse_row,
    share_of_cells,
    why_not_cells,
    without_comment,
    wrong_length,
)
from judge.problems.sudoku.formats.symbols import extends, is_full, is_whole_grid, joined
from judge.problems.sudoku.geometry import MAX_SIZE, MIN_SIZE, Box

_LOOKAHEAD = 32
_USUAL_SIZES = (4, 6, 9, 12, 16, 25, 36)
BLOCK_ROWS = 4096  # rows held before the grids among them are handed on
LONGEST_LINE_OF_CELLS = 40_000

# The lines of big collections: a 9x9 puzzle, perhaps its solution, and a label with no second puzzle in it.
# In a solution, the first digit differs from the next one and from the one below. In regions it does not.
_USUAL_LINE = re.compile(
    r"([0-9.]{81})([ \t,;:|]{1,3}(?!([1-9])(?:.{8})?\3)[1-9]{81})?"
    r"(?:\Z|[ \t,;:|#](?!.*[-0-9._*?xX]{40}).{0,400}\Z)"
).match
_BARE_9X9 = re.compile("[0-9.]{81}").fullmatch
_SHORT_ROW = re.compile(r"[-0-9.](?:[ ,;\t]*[-0-9.]){0,2}")
_STUB = re.compile(r"\.[0-9.]{1,2}|[0-9]\.[0-9.]|00[0-9]")
_ROUNDED_OR_FAILED = re.compile(
    r'(?:^|[,;\t])"?(\d(?:[.,]\d+)?E\+\d{2,3}|#(?:NAME\?|VALUE!|NUM!|REF!))"?\s*(?:$|[,;\t])', re.IGNORECASE
)
_RUNS_OF_CELLS = re.compile(r"[-0-9A-Za-z._*?]{144,}|[-0-9._*?xX]{64,}|[0-6.]{36}|[0-4.]{16}")
_CELL_SEPARATOR = re.compile(r"(?<=[^ ,;\t])[ ,;\t]")
_HEADING = re.compile(r"\W*(?:solution|solved|answer|state)\b", re.IGNORECASE)
_COUNT_HEADER = re.compile(r"[1-9][0-9]{3,7}")


def scan_text(source: Source) -> Iterator[PuzzleEntry]:
    return without_solutions(_Scanner(source).entries(), source)


class _Scanner:
    def __init__(self, source: Source) -> None:
        self.source, self.stated = source, NOTHING_STATED
        self.block = Block(source, source.flags)
        self.marks_blanks = _marks_its_blanks(source.start)
        self.found_any = False
        self.whole_above: TextRow | None = None  # the last one-line puzzle
        self.heading = ""
        self.row_labels: list[str] = []  # those seen so far, when the rows have labels
        self.titles, self.odd_blanks = Titles(), OddBlanks()
        self.stray_regions = StrayRegions()
        self.unused_regions = 0  # the line of a comment with regions, until a puzzle follows it

    def entries(self) -> Iterator[PuzzleEntry]:
        # After a usual line nothing is pending, so more lines with as many grids need no closer look.
        grids_above: int | None = None
        for line, text in enumerate(self.source.lines(), 1):
            usual = _USUAL_LINE(text)
            rest = text[usual.end(usual.lastindex or 1) :] if usual else text
            if len(rest) > 15 and (jigsaw := self._jigsaw_on(line, text)):
                yield from self._flush()
                yield self._finished(jigsaw)._replace(stated=jigsaw.stated)
                continue
            if usual and (":" in rest or "=" in rest):
                check_words(rest, self.block.told, line)
            if usual and usual.lastindex == grids_above and (grids_above == 1 or not is_full(usual[1])):
                yield PuzzleEntry(line, usual[1], self.stated)
            else:
                yield from self._take(line, text)
                grids_above = usual.lastindex if usual else None
        yield from self._flush()
        self.titles.check_end()
        self._check_regions_were_used()

    def _jigsaw_on(self, line: int, text: str) -> PuzzleEntry | None:
        """The puzzle of a line that also holds its regions."""
        regions, rest = regions_on_line(text)
        if not regions or text.lstrip().startswith(("#", "//")):
            return None
        row = parse_row(line, without_comment(plain(rest)), self.block.told.alphabet or "")
        if not row or len(row.cells) != len(regions):
            raise Unreadable(line, "the line has regions, but no puzzle of their size")
        return PuzzleEntry(line, row.cells, replace(self.stated, regions=regions))

    def _check_regions_were_used(self) -> None:
        if self.unused_regions:
            cause = "no puzzle has these regions; put them above the puzzle, and below any # variant: line"
            raise Unreadable(self.unused_regions, cause)

    def _take(self, line: int, text: str) -> Iterator[PuzzleEntry]:
        text = plain(text)
        stated = after_comment(self.stated, text, line)
        if stated is not None:
            yield from self._flush()
            if stated.regions != self.stated.regions:
                self._check_regions_were_used()
                self.unused_regions = line if stated.regions else 0
            self.stated = stated
            self.block = Block(self.source, overridden(stated, self.source.flags))
            return
        content = without_comment(text)
        if len(content) > LONGEST_LINE_OF_CELLS:
            raise Unreadable(line, f"the line is too long to be a puzzle of up to {MAX_SIZE}x{MAX_SIZE}")
        row = parse_row(line, content, self.block.told.alphabet or "")
        if not (row and row.blank in BLANKS and row.blank):
            self.stray_regions.check(line, text)
        if row:
            check_row(content, line)
            self.titles.saw_row()
            self.odd_blanks.saw_row()
            check_comment(self.source, line, text[len(content) :])
            yield from self._take_row(self._without_margins(row))
            return
        check_words(text, self.block.told, line)
        if not is_drawn_rule(content):
            yield from self._take_words(line, content)
        else:
            self.block.add(None)
            if content != text and self._between_grids():
                yield from self._flush()
                self.heading = text
        self.odd_blanks.check(line, text)
        check_passed_over(self.source, line, text)

    def _take_words(self, line: int, text: str) -> Iterator[PuzzleEntry]:
        self.titles.check(line, text, after_one_line_puzzle=self.whole_above is not None)
        if short_row_length(text) > 1 and not self._between_grids() and not self._is_header():
            raise _ragged(TextRow(line, "0" * short_row_length(text)), self.block.width)
        mostly_cells = share_of_cells(text) > 0.6
        if looks_like_cells(text) or (mostly_cells and not self._between_grids() and not self._is_header()):
            raise Unreadable(line, why_not_cells(text))
        try:
            yield from self._flush()
        except Unreadable as error:
            raise Unreadable(error.line, f"{error} (line {line}: {why_not_cells(text)})") from None
        self.heading = text

    def _take_row(self, row: TextRow) -> Iterator[PuzzleEntry]:
        if row.label and self.block.solid == 1 and self._has_only_headings():
            self.block = Block(self.source, self.block.told)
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

    def _take_whole(self, row: TextRow) -> Iterator[PuzzleEntry]:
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
        yield self._finished(PuzzleEntry(row.line, cells))

    def _flush(self, before: TextRow | None = None) -> Iterator[PuzzleEntry]:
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

    def _finished(self, entry: PuzzleEntry) -> PuzzleEntry:
        heading, self.heading, self.found_any = self.heading, "", True
        self.unused_regions = 0
        return entry._replace(stated=self.stated, heading=heading)

    def _between_grids(self) -> bool:
        block = self.block
        return not block.solid or len(block.rows) % block.width == 0 or block.solid % block.width == 0

    def _can_be_cut(self) -> bool:
        rows, width = self.block.rows, self.block.width
        has_label_column = counts_up([row.cells[0] for row in rows[: width - 1]])
        if has_label_column and self.block.solid % (width - 1):
            return False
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
            and bool(_COUNT_HEADER.fullmatch("".join(rows[0].cells)))
        )

    def _without_margins(self, row: TextRow) -> TextRow:
        left, right = row.margins
        if not self.marks_blanks or not left + right:
            return row
        return replace(row, cells=row.cells[left : len(row.cells) - right], margins=(0, 0))

    def _has_only_headings(self) -> bool:
        return all(row.may_be_rule or (is_ruler(row.cells) and not row.label) for row in self.block.rows)

    def _starts_labelled_rows(self, row: TextRow) -> bool:
        """Column headings, then a row with one cell more: a table as pandas prints or saves it."""
        if self.block.solid != 1 or self.row_labels or row.cells[0] not in ("0", "1", "A"):
            return False
        first = next(row for row in self.block.rows if not row.may_be_rule)
        headings = first.cells[first.margins[0] :]
        return len(row.cells) == len(headings) + 1 and is_ruler(headings)

    def _without_label(self, row: TextRow) -> TextRow:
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


def _oddness(row: TextRow) -> tuple[bool, int]:
    """Which of two rows to blame for their difference: the one of an unusual length, else the shorter."""
    return len(row.cells) not in _USUAL_SIZES, -len(row.cells)


def _ragged(row: TextRow, width: int) -> Unreadable:
    return Unreadable(row.line, f"the row has {len(row.cells)} cells; its grid has rows of {width}")


Item = TextRow | None  # None is a gap: a blank line or a drawn rule


@dataclass
class Block:
    source: Source
    told: Stated  # by the flags, else by the file
    items: list[Item] = field(default_factory=list)
    rows: list[TextRow] = field(default_factory=list)
    solid: int = 0  # how many of the rows cannot be rules

    @property
    def width(self) -> int:
        return len(self.rows[0].cells) if self.rows else 0

    def add(self, item: Item) -> None:
        if item is not None:
            self.rows.append(item)
            self.solid += not item.may_be_rule
        if item is not None or (self.items and self.items[-1] is not None):
            self.items.append(item)

    def entries(self) -> list[PuzzleEntry]:
        solid = [row for row in self.rows if not row.may_be_rule]
        if not solid and (len(self.rows) < MIN_SIZE or len(self.rows) < self.width - 1):
            return []
        if not solid and self.rows[0].blank == ",":
            return []
        if unlabelled := self._without_label_column(solid):
            self.source.warn_once(solid[0].line, "took the first column for row labels")
            return unlabelled.entries()
        failures = []
        for items in self._trimmings(solid):
            try:
                return self._without_rules(items, solid)
            except Unreadable as failure:
                failures.append(failure)
        if len(solid) > 1 and is_ruler(solid[0].cells) and (len(solid) - 1) % self.width == 0:
            with suppress(Unreadable):
                entries = self._without_rules(self.items[self.items.index(solid[0]) + 1 :], solid[1:])
                self.source.warn_once(solid[0].line, "took this row for column headings")
                return entries
        if self._has_hyphens_between_cells(solid):
            return self._with_columns(slice(None, None, 2)).entries()
        raise failures[0]

    def _without_label_column(self, solid: list[TextRow]) -> "Block | None":
        """The block without its first column, if that only numbers the rows of each grid."""
        size, labels = self.width - 1, [row.cells[0] for row in solid]
        if size < MIN_SIZE or not labels or len(labels) % size or any(row.label for row in solid):
            return None
        if not all(counts_up(labels[top : top + size]) for top in range(0, len(labels), size)):
            return None
        # Sizes such as 8 are left out: those rows are more likely a 9x9 grid that has lost one.
        return self._with_columns(slice(1, None)) if size in _USUAL_SIZES else None

    def _has_hyphens_between_cells(self, solid: list[TextRow]) -> bool:
        size = (self.width + 1) // 2
        if size not in _USUAL_SIZES or self.width % 2 == 0 or not solid or len(solid) % size:
            return False
        return all(
            row.packed and set(row.cells[1::2]) == {"."} and "." not in row.cells[::2] for row in solid
        )

    def _with_columns(self, columns: slice) -> "Block":
        block = Block(self.source, self.told)
        for row in self.items:
            if row is None or row.may_be_rule:
                block.add(None)
            else:
                block.add(replace(row, cells=joined(row.cells[columns]), margins=(0, row.margins[1])))
        return block

    def _trimmings(self, solid: list[TextRow]) -> Iterator[list[Item]]:
        """The block as it is, and without the empty columns that a spreadsheet may have put around it."""
        left, right = (min((row.margins[side] for row in solid), default=0) for side in (0, 1))
        cuts = [(0, 0), (left, right)]
        if not (left and right) and left + right <= MAX_SIZE:
            cuts += [(min(left, n), min(right, n)) for n in range(1, left + right)]
        for start, end in sorted(dict.fromkeys(cuts), key=lambda cut: self.width - sum(cut) != 9):
            if not start + end:
                yield self.items
            elif self.width - start - end >= MIN_SIZE:
                yield [row and replace(row, cells=row.cells[start : self.width - end]) for row in self.items]

    def _without_rules(self, items: list[Item], solid: list[TextRow]) -> list[PuzzleEntry]:
        """Decide whether lines like `---------` or `,,,,,,,,` are blank rows or only separators."""
        doubtful = {row.blank for row in self.rows if row.may_be_rule}
        if not doubtful:
            return self._cut(items)
        as_gaps = [None if row is None or row.may_be_rule else row for row in items]
        marks = {row.blank for row in solid} - {""}
        if marks and not marks & doubtful:
            return self._cut(as_gaps)
        separated = _with_separators(items) if solid and len(self.rows) > 2 * self.width else None
        if separated and (self.rows[0].packed or "," in doubtful):
            return self._cut(separated)
        try:
            entries = self._cut(items)
        except Unreadable as failure:
            if not solid:
                raise
            readings = [as_gaps, separated or []]
            if "," in doubtful:
                readings.extend(_without_padding(items))
            entries = self._only_reading(readings, failure)
        if "," not in doubtful:
            return entries
        # A grid of nothing but empty fields is the unused rest of a sheet.
        entries = [entry for entry in entries if set(entry.cells) != {"."}]
        edges = {line for entry in entries if entry.row_lines for line in (entry.line, entry.row_lines[-1])}
        edge = next((row for row in self.rows if row.may_be_rule and row.line in edges), None)
        if edge and len(self.rows) > self.width:
            self.source.warn_once(edge.line, "took this empty line for a row of blanks, not for a separator")
        return entries

    def _only_reading(self, readings: list[list[Item]], failure: Unreadable) -> list[PuzzleEntry]:
        possible: dict[str, list[PuzzleEntry]] = {}
        for reading in filter(None, readings):
            with suppress(Unreadable):
                entries = self._cut(reading, regular=True)
                possible[repr([entry.cells for entry in entries])] = entries
        if len(possible) > 1:
            cause = "cannot tell the blank rows from the empty lines around them; write 0 in blank cells"
            raise Unreadable(next(row.line for row in self.rows if row.may_be_rule), cause)
        if not possible:
            raise failure
        return possible.popitem()[1]

    def _cut(self, items: list[Item], *, regular: bool = False) -> list[PuzzleEntry]:
        rows = [row for row in items if row]
        width = len(rows[0].cells)
        if are_whole_puzzles([row.cells for row in rows], rows[0].line, self.told, packed=rows[0].packed):
            return [PuzzleEntry(row.line, row.cells) for row in rows]
        if self.told.layout in ONE_LINE_LAYOUTS:
            raise Unreadable(rows[0].line, wrong_length(width))
        entries: list[PuzzleEntry] = []
        grid: list[TextRow] = []
        gaps: set[int] = set()
        for row, following in pairwise([*items, None]):
            if row is None:
                gaps.add(len(grid))
                continue
            grid.append(row)
            if len(grid) == width:
                inner = sorted(gaps - {0})
                band = min(inner, default=width)
                is_even = width % band == 0 and inner == list(range(band, width, band))
                if not is_even and (regular or following is not None):
                    raise _incomplete(grid[: _odd_gap(inner, width)], width)
                entries.append(_entry(grid, band if inner and is_even else 0))
                grid, gaps = [], set()
        if grid:
            raise _incomplete(grid, width, follows_a_grid=bool(entries) and 0 not in gaps)
        return entries


def _with_separators(items: list[Item]) -> list[Item] | None:
    """The reading in which one doubtful line follows each grid, if it fits."""
    rows = [row for row in items if row]
    step = len(rows[0].cells) + 1
    if None in items[:-1] or len(rows) % step not in (0, step - 1):
        return None
    if not all(row.may_be_rule for row in rows[step - 1 :: step]):
        return None
    return [None if (index + 1) % step == 0 else row for index, row in enumerate(rows)]


def _without_padding(items: list[Item]) -> Iterator[list[Item]]:
    """Every reading as grids with one doubtful line between them, and any number above and below."""
    rows = [row for row in items if row]
    width, solid = len(rows[0].cells), [index for index, row in enumerate(rows) if not row.may_be_rule]
    for top in range(max(0, solid[0] + 1 - width), solid[0] + 1):
        grids = (solid[-1] - top) // (width + 1) + 1
        end = top + grids * (width + 1) - 1
        if solid[-1] < end <= len(rows):
            yield _with_separators(list(rows[top:end])) or []


def _odd_gap(gaps: list[int], width: int) -> int:
    return next((gap for gap in gaps if gap % gaps[0] or width % gaps[0]), gaps[-1])


def _incomplete(rows: list[TextRow], width: int, *, follows_a_grid: bool = False) -> Unreadable:
    if follows_a_grid:
        cause = f"{len(rows)} left over after rows of {width} cells are cut into grids of {width} rows"
        return Unreadable(rows[0].line, f"a row is missing or extra at or above this line: {cause}")
    if len(rows) == 1:
        return Unreadable(rows[0].line, f"a lone row of {width} cells is not a puzzle")
    cause = (
        f"the grid that starts here has {len(rows)} rows of {width} cells, and ends at line {rows[-1].line}"
    )
    return Unreadable(rows[0].line, f"{cause}; it must have as many rows as columns")


def _entry(rows: list[TextRow], band: int) -> PuzzleEntry:
    """`band` is the number of rows between two gaps, or 0 if there are no regular gaps."""
    labels = [row.label for row in rows]
    if all(labels) and not counts_up(labels):
        raise Unreadable(rows[0].line, f"the row labels {', '.join(labels)} are not in order")
    cells = joined(chain.from_iterable(row.cells for row in rows))
    box = _drawn_box(len(rows), band, {row.group for row in rows})
    return PuzzleEntry(rows[0].line, cells, drawn_box=box, row_lines=[row.line for row in rows])


def _drawn_box(size: int, band: int, groups: set[int]) -> Box | None:
    """Rules in both directions give any shape. Rules in one only tell which way the usual shape lies."""
    group = groups.pop() if len(groups) == 1 else 0
    if band > 1 and group > 1 and band * group == size:
        return band, group
    short = max(n for n in range(1, isqrt(size) + 1) if size % n == 0)
    if short > 1 and group in (short, size // short):
        return size // group, group
    if short > 1 and band in (short, size // short):
        return band, size // band
    return None


class Titles:
    def __init__(self) -> None:
        self._run: list[tuple[int, str]] = []  # the last few, with no row between them
        self._last = (0, "")
        self._any_row = self._has_numbering = False

    def saw_row(self) -> None:
        self._run, self._any_row = [], True

    def check(self, line: int, text: str, *, after_one_line_puzzle: bool) -> None:
        text = text.strip()
        is_stray_number = re.fullmatch("[0-9]{2,3}", text) and not self._has_numbering
        if after_one_line_puzzle and (_STUB.fullmatch(text) or is_stray_number):
            raise Unreadable(line, f"the line has {len(text)} cells, so it is no puzzle")
        self._has_numbering |= text.isdigit()
        self._last = line, text
        self._run = [*self._run[-3:], self._last]
        if len(self._run) == MIN_SIZE and all(share_of_cells(text) > 0.6 for _, text in self._run):
            raise Unreadable(self._run[0][0], why_not_cells(self._run[0][1]))

    def check_end(self) -> None:
        if self._any_row and self._run and re.fullmatch("[0-9.]{2,3}", self._last[1]):
            raise Unreadable(self._last[0], "the file ends in the middle of a puzzle")
        if [short_row_length(text) for _, text in self._run[-3:]] == [3, 3, 3]:
            raise Unreadable(self._run[-3][0], f"a 3x3 grid is outside the sizes {MIN_SIZE} to {MAX_SIZE}")

    def blame_short_row(self, first_line: int, width: int) -> None:
        """For a grid that lacks a row: three cells just above it were that row, not a header."""
        line, text = self._last
        if line + 1 == first_line and short_row_length(text) == 3:
            raise Unreadable(line, f"the row has 3 cells; its grid has rows of {width}")


def short_row_length(text: str) -> int:
    """The cells on a line that has too few to be a row; 0 for any other line."""
    return len(re.findall("[-0-9.]", text)) if _SHORT_ROW.fullmatch(text.strip()) else 0


def check_passed_over(source: Source, line: int, text: str) -> None:
    """For a line in which no cells were read."""
    if found := _ROUNDED_OR_FAILED.search(text):
        verb = "turned this puzzle into" if found[1].startswith("#") else "rounded this puzzle to"
        raise Unreadable(line, f"a spreadsheet has {verb} {found[1]}; keep the column as text")
    check_comment(source, line, text)


def check_comment(source: Source, line: int, text: str) -> None:
    """Only a warning, since people do comment puzzles out."""
    for run in _RUNS_OF_CELLS.findall(_CELL_SEPARATOR.sub("", text)):
        blanks = sum(map(run.count, BLANKS + "0xX"))
        if blanks * 5 >= len(run) and len(set(run) - set(BLANKS + "0xX")) > 2:
            source.warn_once(line, "passed over a puzzle in a comment or title; give it a line of its own")


class OddBlanks:
    """Watches the lines with no cells for a whole puzzle whose blanks are an unknown mark, such as `o`."""

    def __init__(self) -> None:
        self._rows: list[tuple[int, str]] = []

    def saw_row(self) -> None:
        self._rows = []

    def check(self, line: int, text: str) -> None:
        cells = re.sub(r"[\s,;|]", "", text)
        if not re.search("[0-9A-Za-z#]", cells):
            return  # a rule may lie between the rows
        self._rows = [*(row for row in self._rows[-MAX_SIZE:] if len(row[1]) == len(cells)), (line, cells)]
        if len(cells) > MAX_SIZE and is_whole_grid(len(cells)):
            _refuse_odd_blank(line, cells)
        elif len(self._rows) == len(cells) >= MIN_SIZE:
            _refuse_odd_blank(self._rows[0][0], "".join(row for _, row in self._rows))


def _refuse_odd_blank(line: int, cells: str) -> None:
    others = Counter(re.sub("[0-9]", "", cells))
    if len(others) == 1 and len(set(cells)) > 3 and others.total() * 3 > len(cells):
        mark = next(iter(others))
        raise Unreadable(line, f"{mark!r} is neither a value nor a blank; write blanks as . or 0")


def without_solutions(entries: Iterator[PuzzleEntry], source: Source) -> Iterator[PuzzleEntry]:
    """Drop a grid that fills in the one above it, if its heading says so or the file goes in such pairs."""
    if source.flags.layout:
        yield from entries
        return
    first: list[PuzzleEntry] = []
    failure = None
    try:
        first.extend(islice(entries, _LOOKAHEAD))
    except JudgeError as error:
        failure = error  # raised in its turn, which --limit may never reach
    paired = len(first) % 2 == 0 and all(map(_solves, first[1::2], first[::2]))
    above = None
    for entry in chain(first, entries):
        if (paired or entry.heading) and above and _is_extra(entry, above, paired):
            source.warn_once(entry.line, "left out the solutions under the puzzles; --layout grid keeps them")
            continue
        above = entry
        yield entry
    if failure:
        raise failure


def _is_extra(entry: PuzzleEntry, above: PuzzleEntry, paired: bool) -> bool:
    if _HEADING.match(entry.heading) and not is_full(above.cells) and extends(entry.cells, above.cells):
        return True
    return paired and _solves(entry, above)


def _solves(entry: PuzzleEntry, above: PuzzleEntry) -> bool:
    if entry.stated.layout or not is_full(entry.cells) or is_full(above.cells):
        return False
    return extends(entry.cells, above.cells) and any(cell not in ".0" for cell in above.cells)


def cells_in(text: str, line: int, alphabet: str | None = None) -> Cells:
    if _BARE_9X9(text):
        return text
    if len(text) > LONGEST_LINE_OF_CELLS:
        raise Unreadable(line, "the text is too long to be one puzzle")
    text = plain(text).strip().lstrip("'=").strip('"')  # how spreadsheets are told to keep digits as text
    if not text:
        raise Unreadable(line, "the puzzle is empty")
    if "[" in text:
        text = "\n".join(re.findall(r"\[([^\[\]]*)\]", text.replace("\n", " ")))
    if "\n" in text:
        return _rows_in(text, line, alphabet)
    row = parse_row(line, text, alphabet or "")
    if not row or re.search(r"\dE\+\d\d$", text, re.IGNORECASE):
        raise Unreadable(line, why_not_cells(text))
    if not is_whole_grid(len(row.cells)):
        raise Unreadable(line, wrong_length(len(row.cells)))
    return joined(row.cells)


def may_hold_a_puzzle(text: str) -> bool:
    """True for damaged puzzles too, so that they are reported rather than passed over."""
    if len(text) < 16:
        return False
    try:
        cells_in(text, 0)
    except Unreadable:
        return looks_like_cells(text[:LONGEST_LINE_OF_CELLS])
    return True


def _rows_in(text: str, line: int, alphabet: str | None) -> Cells:
    flags = Stated(alphabet=alphabet, layout="grid")
    try:
        entries = list(scan_text(Source("", text, iter([text]), flags)))
    except Unreadable as error:
        raise Unreadable(line, str(error)) from None
    if len(entries) != 1:
        raise Unreadable(line, f"the text holds {len(entries)} grids instead of one")
    return entries[0].cells
