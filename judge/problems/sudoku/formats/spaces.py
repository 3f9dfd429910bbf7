"""Grids whose blanks are spaces, so that only its place on the line tells a digit's column."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from judge.problems.sudoku.cells import plain
from judge.problems.sudoku.formats.model import Source

LINES_EXAMINED = 200

_ROW = re.compile(r"[1-9 |]+")
_ROW_WITH_MARKS = re.compile(r"(?=.*[1-9])(?=.*[0._*?x-])[0-9._*?x |,;\t-]{4,}")
_BOX_WIDTHS = {4: (2,), 6: (3, 2), 9: (3,)}


def with_blanks_marked(source: Source) -> Source:
    """The same file with a dot in each blank cell, if its blanks are spaces."""
    lines = [plain(line) for line in source.start.split("\n", LINES_EXAMINED)[:LINES_EXAMINED]]
    if any(map(_ROW_WITH_MARKS.fullmatch, lines)):
        return source
    columns = _columns([line for line in lines if _ROW.fullmatch(line) and line.strip(" |")])
    if not columns:
        return source

    def chunks() -> Iterator[str]:
        for line in source.lines():
            yield _marked(line, columns) + "\n"

    start = "\n".join(_marked(line, columns) for line in source.start.split("\n"))
    return replace(source, start=start, chunks=chunks())


def _columns(rows: list[str]) -> Sequence[int]:
    """Where the cells stand on a line. Empty unless only one regular spacing fits all rows."""
    patterns = {frozenset(at for at, mark in enumerate(row) if mark.isdigit()) for row in rows}
    if rows and all(len(row) == 81 and "  " in row.strip() and "|" not in row for row in rows):
        return range(81)
    if len(patterns) < 3:  # full rows with spaces between their cells
        return ()
    used = frozenset().union(*patterns)
    bars = {at for row in rows for at, mark in enumerate(row) if mark == "|"}
    for size, widths in _BOX_WIDTHS.items():
        if not 2 * size < 3 * len(used) <= 3 * size:
            continue
        spacings = {
            tuple(indent + cell * step + cell // width * gap for cell in range(size))
            for width, indent, step, gap in product(widths, range(min(used) + 1), range(1, 5), range(5))
        }
        fitting = [spacing for spacing in spacings if used <= set(spacing) and bars.isdisjoint(spacing)]
        if len(fitting) > 1:  # an outer column is empty, so the width of the lines must decide
            fitting = [spacing for spacing in fitting if spacing[-1] < max(map(len, rows))]
        # A row that merely ends early may be a damaged row of a full grid.
        if len(fitting) == 1 and sum(cells != set(fitting[0][: len(cells)]) for cells in patterns) > 1:
            return fitting[0]
    return ()


def _marked(line: str, columns: Sequence[int]) -> str:
    row = plain(line)
    if not _ROW.fullmatch(row) or not (row.strip() or len(row) > columns[-1]):
        return line
    marks = list(row.ljust(columns[-1] + 1))
    for column in columns:
        marks[column] = marks[column].strip() or "."
    return "".join(marks)
