"""Comments and titles that are, or once were, puzzles. None of them may vanish without a word."""

import re
from collections import Counter

from judge.problems.sudoku.formats.model import Source, Unreadable
from judge.problems.sudoku.formats.symbols import BLANKS, is_whole_grid
from judge.problems.sudoku.geometry import MAX_SIZE, MIN_SIZE

_ROUNDED_OR_FAILED = re.compile(
    r'(?:^|[,;\t])"?(\d(?:[.,]\d+)?E\+\d{2,3}|#(?:NAME\?|VALUE!|NUM!|REF!))"?\s*(?:$|[,;\t])', re.IGNORECASE
)
_RUNS_OF_CELLS = re.compile(r"[-0-9A-Za-z._*?]{144,}|[-0-9._*?xX]{64,}|[0-6.]{36}|[0-4.]{16}")
_BETWEEN_CELLS = re.compile(r"(?<=[^ ,;\t])[ ,;\t]")


def check_passed_over(source: Source, line: int, text: str) -> None:
    """For a line in which no cells were read."""
    if found := _ROUNDED_OR_FAILED.search(text):
        verb = "turned this puzzle into" if found[1].startswith("#") else "rounded this puzzle to"
        raise Unreadable(line, f"a spreadsheet has {verb} {found[1]}; keep the column as text")
    check_comment(source, line, text)


def check_comment(source: Source, line: int, text: str) -> None:
    """Only a warning, since people do comment puzzles out."""
    for run in _RUNS_OF_CELLS.findall(_BETWEEN_CELLS.sub("", text)):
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
