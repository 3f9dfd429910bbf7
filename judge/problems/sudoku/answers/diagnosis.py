"""Why an output holds no answer, in words that its author can act on."""

from collections.abc import Sequence
from itertools import groupby

from judge.problems.sudoku.answers.lines import UNREAD, WINDOW, WINDOW_LINES
from judge.problems.sudoku.answers.rows import RowReader
from judge.text import counted, printable, shorten

LINES_EXAMINED = 300


def wrong_shape(lines: Sequence[str], reader: RowReader) -> str:
    """What is wrong with the last block of lines that was probably meant as a grid, or nothing."""
    size = reader.size
    widths = [reader.width(line) for line in lines[-LINES_EXAMINED:] if not reader.is_rule(line)]
    blocks = [list(block) for wide, block in groupby(widths, lambda width: width > size // 2) if wide]
    for block in reversed(blocks):
        if len(block) == 1 and 2 * size < block[0] != size**2:
            return f"the line has {block[0]:,} cells, not {size**2}"
        if size // 2 < len(block) <= 2 * size:
            for number, width in enumerate(block, 1):
                if width != size:
                    return f"row {number} of the grid has {counted(width, 'cell')}, not {size}"
            if len(block) != size:
                return f"the grid has {len(block)} rows, not {size}"
    return ""


def nothing_found(lines: Sequence[str], size: int) -> str:
    last = next((line.strip() for line in reversed(lines) if line.strip()), None)
    if last is None:
        return "the output is empty"
    where = "the output"
    if UNREAD in lines:
        where = f"the first or last {WINDOW // 1024} KB (at most {WINDOW_LINES:,} lines) of the output"
    return f"no {size}x{size} grid in {where}, which ends: {printable(shorten(last, 80), one_line=True)}"
