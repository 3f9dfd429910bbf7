"""A puzzle held in one string: a CSV field, a JSON string or an XML attribute."""

import re

from judge.problems.sudoku.formats.model import Cells, Source, Stated, Unreadable
from judge.problems.sudoku.formats.rows import looks_like_cells, parse_row, plain, why_not_cells, wrong_length
from judge.problems.sudoku.formats.symbols import is_whole_grid, joined
from judge.problems.sudoku.formats.text import LONGEST_LINE_OF_CELLS, scan_text

_BARE_9X9 = re.compile("[0-9.]{81}").fullmatch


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
