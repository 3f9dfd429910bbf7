"""Finding every grid and claim in an output, from the last to the first.

A run of similar rows may hold an echo of the puzzle, column labels and log lines as well as the answer. The
givens show where a grid starts; failing that, the edges of the run and its gaps do. With hardly any givens,
rows that hold each value once stand in for them.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from judge.problems.sudoku.answers.claims import Claim, claim_in
from judge.problems.sudoku.answers.rows import Piece, readings, row_reader
from judge.problems.sudoku.cells import counts_up
from judge.problems.sudoku.dialects import Dialect
from judge.problems.sudoku.geometry import Grid
from judge.problems.sudoku.puzzle import Puzzle

GIVENS_KEPT = 2 / 3
ENOUGH_GIVENS = 8  # fewer are often kept by chance


@dataclass(frozen=True, slots=True)
class AnswerRow:
    piece: Piece
    line: int
    after_gap: bool  # an empty line or a rule comes before its line

    def holding(self, cells: tuple[str, ...]) -> "AnswerRow":
        return AnswerRow(Piece(cells, self.piece.style, self.piece.wordy), self.line, self.after_gap)


@dataclass(frozen=True)
class Found:
    cells: list[int]
    lines: range
    doubtful: bool = False  # it may be a table of statistics: it counts only if nothing else does


@dataclass(frozen=True)
class Misshapen:
    problem: str


def grids_in(run: Sequence[AnswerRow], puzzle: Puzzle, dialect: Dialect) -> Iterator[Found | Misshapen]:
    """The grids in a run of rows of one form, from the last to the first."""
    size = puzzle.size
    if run[0].piece.style == "stream":
        return _Block(_cut(run, 1), puzzle, dialect).grids()
    width = len(run[0].piece.cells)
    if size < width <= size + 2:
        return _Block(_without_labels(run, size), puzzle, dialect).grids()
    if width == 2 * size and len(run) >= size:  # the puzzle and the answer side by side
        halves = (
            [AnswerRow(Piece(row.piece.cells[side], "spaced", True), row.line, False) for row in run]
            for side in (slice(size, None), slice(size))
        )
        return (grid for half in halves for grid in _Block(half, puzzle, dialect).grids())
    return _Block(_cut(run, size), puzzle, dialect).grids()


class _Block:
    """Rows of one width: N cells, or one."""

    def __init__(self, rows: Sequence[AnswerRow], puzzle: Puzzle, dialect: Dialect) -> None:
        self.rows, self.size = rows, puzzle.size
        self.width = len(rows[0].piece.cells) if rows else 1
        self.height = self.size**2 // self.width
        if len(rows) < self.height:
            return
        symbols = [cell for row in rows for cell in row.piece.cells]
        options = [(self._kept(cells, puzzle), cells) for cells in readings(symbols, self.size, dialect)]
        kept, cells = max(options, key=lambda option: option[0].max())
        self.table = cells.reshape(-1, self.width)
        in_range = np.cumsum([0, *((self.table >= -1) & (self.table <= self.size)).sum(axis=1)])
        self.plausible = 2 * (in_range[self.height :] - in_range[: -self.height]) > self.size**2
        givens = np.count_nonzero(puzzle.cells)
        aligned = self.plausible & (kept >= GIVENS_KEPT * givens)
        self.sparse = givens < min(self.size, ENOUGH_GIVENS)
        self.aligned = np.flatnonzero(aligned & self._has_whole_rows(cells) if self.sparse else aligned)

    def grids(self) -> Iterator[Found | Misshapen]:
        end = len(self.rows)
        if end == self.height + 2 and self._is_heading(0) and self._is_heading(end - 1):
            end -= 1  # column labels above and below
        while end >= self.height:
            place = int(np.searchsorted(self.aligned, end - self.height, side="right"))
            aligned = int(self.aligned[place - 1]) if place else None
            first = 0 if aligned is None or self.sparse else aligned + self.height
            start = self._last_bounded(first, end)
            if (aligned, start) == (0, 1):  # the first row only looks like column labels
                start = None
            if start is not None and (aligned is None or aligned < start + self.height):
                yield self._found(start)
            elif aligned is not None:
                start = aligned
                yield self._too_tall(start, end) or self._found(start)
            else:
                if end == self.height and self._is_bare(0):
                    yield self._found(0, doubtful=True)
                return
            end = start

    def _kept(self, cells: Grid, puzzle: Puzzle) -> Grid:
        """For each starting row, how many givens the grid that starts there keeps."""
        starts = len(self.rows) - self.height + 1
        givens = puzzle.cells.ravel()
        kept = np.zeros(starts, dtype=np.int64)
        for cell in np.flatnonzero(givens).tolist():
            kept += cells[cell :: self.width][:starts] == givens[cell]
        return kept

    def _has_whole_rows(self, cells: Grid) -> NDArray[np.bool_]:
        """For each starting row, whether every row of the grid that starts there holds each value once."""
        size, starts = self.size, len(self.rows) - self.height + 1
        bits = np.cumsum(np.r_[0, 1 << np.clip(cells, 0, size + 1)])
        whole = bits[size:] - bits[:-size] == (2 << size) - 2
        return np.asarray(np.all([whole[row * size :: self.width][:starts] for row in range(size)], axis=0))

    def _last_bounded(self, first: int, end: int) -> int | None:
        """The start of the last grid that has clear edges, whatever it holds."""
        if self.width == 1:
            return None
        for start in range(end - self.height, first - 1, -1):
            stop = start + self.height
            opens = (start - first) % self.height == 0 or self._is_break(start) or self._is_heading(start - 1)
            closes = stop == end or self._is_break(stop)
            if opens and closes and self.plausible[start] and self._is_bare(start):
                return start
        return None

    def _too_tall(self, start: int, end: int) -> Misshapen | None:
        stop = start + self.height
        if self.width == 1:
            extra = self.table[stop : min(end, stop + self.size)]
            if len(extra) == self.size and sorted(extra.ravel()) == list(range(1, self.size + 1)):
                return Misshapen(f"the grid has more than {self.height} cells")
            return None
        continues = stop < end and not self._is_break(stop)
        below = continues and (self._is_grid_row(stop) or not self.table[stop].any())
        above = 0 < start < self.height and not self._is_break(start) and self._is_grid_row(start - 1)
        if below or (above and not self._is_heading(start - 1)):
            return Misshapen(f"the grid has more than {self.size} rows")
        return None

    def _found(self, start: int, doubtful: bool = False) -> Found:
        stop = start + self.height
        lines = range(self.rows[start].line, self.rows[stop - 1].line + 1)
        return Found(self.table[start:stop].ravel().tolist(), lines, doubtful)

    def _is_bare(self, start: int) -> bool:
        """A prompt may share the first line and a timing the last, but log lines have words on each."""
        first, last = self.rows[start].line, self.rows[start + self.height - 1].line
        return not any(
            row.piece.wordy and first < row.line < last for row in self.rows[start : start + self.height]
        )

    def _is_break(self, index: int) -> bool:
        """Whether something divides this row from the one before."""
        row, before = self.rows[index], self.rows[index - 1]
        return row.line != before.line and (row.after_gap or row.piece.wordy or before.piece.wordy)

    def _is_heading(self, index: int) -> bool:
        return self.width > 1 and counts_up(self.rows[index].piece.cells)

    def _is_grid_row(self, index: int) -> bool:
        return set(self.table[index].tolist()) == set(range(1, self.size + 1))


def _cut(run: Sequence[AnswerRow], width: int) -> Sequence[AnswerRow]:
    if all(len(row.piece.cells) == width for row in run):
        return run
    return [
        row.holding(row.piece.cells[at : at + width])
        for row in run
        for at in range(0, len(row.piece.cells), width)
    ]


def _without_labels(run: Sequence[AnswerRow], size: int) -> list[AnswerRow]:
    """The groups of N rows whose extra columns only number the rows."""
    rows: list[AnswerRow] = []
    extra = len(run[0].piece.cells) - size
    start = 0
    while start + size <= len(run):
        group = run[start : start + size]
        left, right = (counts_up([row.piece.cells[side] for row in group]) for side in (0, -1))
        if [left, right].count(True) < extra:
            start += 1
            continue
        first = 1 if left else 0
        rows += [row.holding(row.piece.cells[first : first + size]) for row in group]
        start += size
    return rows


Finding = Found | Misshapen | Claim


def findings(lines: Sequence[str], puzzle: Puzzle, dialect: Dialect) -> Iterator[tuple[int, Finding]]:
    """Each with the index of its first line. Lines before the last finding taken are never parsed."""
    reader = row_reader(puzzle.size, dialect)
    pieces_of, claim_of, is_rule = cache(reader.pieces), cache(claim_in), cache(reader.is_rule)
    run: list[AnswerRow] = []  # neighbouring rows of one form, the last first

    def end_run() -> Iterator[tuple[int, Finding]]:
        rows = _without_rules(run[::-1], puzzle.size, lines, is_rule)
        run.clear()
        if not rows:
            return
        for grid in grids_in(rows, puzzle, dialect):
            yield (grid.lines.start if isinstance(grid, Found) else rows[0].line), grid

    for index in reversed(range(len(lines))):
        line = lines[index]
        pieces = pieces_of(line)
        if is_rule(line):
            if not pieces or (run and pieces[-1].form != run[-1].piece.form):
                continue
        elif run and not pieces:
            yield from end_run()
        claim = claim_of(line)
        if claim and not (pieces and _is_filled(pieces[-1], puzzle.size, dialect)):
            if claim.plain or not pieces or pieces[-1].wordy:  # a bare -1 may be a cell
                yield from end_run()
            yield index, claim
        for piece in reversed(pieces):
            if run and piece.form != run[-1].piece.form:
                yield from end_run()
            run.append(AnswerRow(piece, index, after_gap=index > 0 and is_rule(lines[index - 1])))
    yield from end_run()


def _without_rules(
    rows: list[AnswerRow], size: int, lines: Sequence[str], is_rule: Callable[[str], bool]
) -> list[AnswerRow]:
    """A row of dashes may be a rule or an empty row. The number of rows tells which."""
    valued = [row for row in rows if not is_rule(lines[row.line])]
    return rows if len(rows) % size == 0 and len(valued) % size else valued


def _is_filled(piece: Piece, size: int, dialect: Dialect) -> bool:
    """Words on the line of such cells are a caption, not a claim."""
    return len(piece.cells) >= size and not {"0", ".", dialect.blank} & set(piece.cells)
