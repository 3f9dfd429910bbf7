"""A run of equally long rows, cut into grids. Rows are never borrowed from the next grid."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain, pairwise
from math import isqrt

from judge.problems.sudoku.formats.lookalikes import ONE_LINE_LAYOUTS, are_whole_puzzles, is_ruler
from judge.problems.sudoku.formats.model import Entry, Source, Stated, Unreadable
from judge.problems.sudoku.formats.rows import Row, wrong_length
from judge.problems.sudoku.formats.symbols import joined
from judge.problems.sudoku.geometry import MAX_SIZE, MIN_SIZE, Box

Item = Row | None  # None is a gap: a blank line or a drawn rule


@dataclass
class Block:
    source: Source
    told: Stated  # by the flags, else by the file
    items: list[Item] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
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

    def entries(self) -> list[Entry]:
        solid = [row for row in self.rows if not row.may_be_rule]
        if not solid and (len(self.rows) < MIN_SIZE or len(self.rows) < self.width - 1):
            return []
        if not solid and self.rows[0].blank == ",":
            return []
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
        raise failures[0]

    def _trimmings(self, solid: list[Row]) -> Iterator[list[Item]]:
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

    def _without_rules(self, items: list[Item], solid: list[Row]) -> list[Entry]:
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
            others = list(_without_padding(items)) if "," in doubtful else []
            entries = self._only_reading([as_gaps, *others, separated or []], failure)
        if "," not in doubtful:
            return entries
        # A grid of nothing but empty fields is the unused rest of a sheet.
        entries = [entry for entry in entries if set(entry.cells) != {"."}]
        edges = {line for entry in entries if entry.row_lines for line in (entry.line, entry.row_lines[-1])}
        edge = next((row for row in self.rows if row.may_be_rule and row.line in edges), None)
        if edge and len(self.rows) > self.width:
            self.source.warn_once(edge.line, "took this empty line for a row of blanks, not for a separator")
        return entries

    def _only_reading(self, readings: list[list[Item]], failure: Unreadable) -> list[Entry]:
        possible: dict[str, list[Entry]] = {}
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

    def _cut(self, items: list[Item], *, regular: bool = False) -> list[Entry]:
        rows = [row for row in items if row]
        width = len(rows[0].cells)
        if are_whole_puzzles([row.cells for row in rows], rows[0].line, self.told, packed=rows[0].packed):
            return [Entry(row.line, row.cells) for row in rows]
        if self.told.layout in ONE_LINE_LAYOUTS:
            raise Unreadable(rows[0].line, wrong_length(width))
        entries: list[Entry] = []
        grid: list[Row] = []
        gaps: set[int] = set()
        for row, following in pairwise([*items, None]):
            if row is None:
                gaps.add(len(grid))
                continue
            grid.append(row)
            if len(grid) == width:
                inner = sorted(gaps - {0})
                even = not inner or inner == list(range(inner[0], width, inner[0]))
                banded = even and (not inner or width % inner[0] == 0)
                if not banded and (regular or following is not None):
                    raise _incomplete(grid[: _odd_gap(inner, width)], width)
                entries.append(_entry(grid, inner[0] if inner and banded else 0))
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


def _incomplete(rows: list[Row], width: int, *, follows_a_grid: bool = False) -> Unreadable:
    if follows_a_grid:
        cause = f"{len(rows)} left over after rows of {width} cells are cut into grids of {width} rows"
        return Unreadable(rows[0].line, f"a row is missing or extra at or above this line: {cause}")
    if len(rows) == 1:
        return Unreadable(rows[0].line, f"a lone row of {width} cells is not a puzzle")
    cause = (
        f"the grid that starts here has {len(rows)} rows of {width} cells, and ends at line {rows[-1].line}"
    )
    return Unreadable(rows[0].line, f"{cause}; it must have as many rows as columns")


def _entry(rows: list[Row], band: int) -> Entry:
    cells = joined(chain.from_iterable(row.cells for row in rows))
    box = _drawn_box(len(rows), band, {row.group for row in rows})
    return Entry(rows[0].line, cells, drawn_box=box, row_lines=[row.line for row in rows])


def _drawn_box(size: int, band: int, groups: set[int]) -> Box | None:
    """Rules in both directions give any shape. Rules in one only tell which way the usual shape lies."""
    group = groups.pop() if len(groups) == 1 else 0
    if band > 1 and group > 1 and band * group == size:
        return band, group
    short = max(n for n in range(1, isqrt(size) + 1) if size % n == 0)
    if short > 1 and group in (short, size // short):
        return size // group, group
    return (band, size // band) if short > 1 and band in (short, size // short) else None
