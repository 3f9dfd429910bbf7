"""Lines that were passed over as titles or size headers, watched for signs that they were cells."""

import re

from judge.problems.sudoku.formats.model import Unreadable
from judge.problems.sudoku.formats.rows import share_of_cells, why_not_cells
from judge.problems.sudoku.geometry import MAX_SIZE, MIN_SIZE

_SHORT_ROW = re.compile(r"[-0-9.](?:[ ,;\t]*[-0-9.]){0,2}")
_STUB = re.compile(r"\.[0-9.]{1,2}|[0-9]\.[0-9.]|00[0-9]")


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
