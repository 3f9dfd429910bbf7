"""Choosing the answer among the things that a program printed, or explaining why there is none."""

import codecs
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from typing import Literal

import numpy as np

from judge.languages.interface import OUTPUT_FILE
from judge.model.case import Output
from judge.problems.sudoku.answers.claims import Claim, claim_in
from judge.problems.sudoku.answers.grids import Finding, Found, Misshapen, findings
from judge.problems.sudoku.answers.rows import RowReader, row_reader
from judge.problems.sudoku.dialects import Dialect
from judge.problems.sudoku.puzzle import Puzzle
from judge.problems.sudoku.rules import check, clashing_givens
from judge.sandbox import Capture
from judge.text import counted, printable, shorten

WINDOW = 256 * 1024
WINDOW_LINES = 10_000
LINE_END = 12_000  # room for two 36x36 grids
UNREAD = "(unread)"  # a line of text, so that no grid is put together across it
LINES_EXAMINED = 300
CAPTION_LINES = 3  # how far above its grid "gave up" may stand

_ESCAPE = re.compile(r"\x1b(?:\[[0-?]*[ -/]*[@-~]|[()][0-9A-B])")
_NUMPY_SCALAR = re.compile(r"\b(?:np|numpy)\.\w+\(")
_SAVETXT_NUMBER = re.compile(r"\b[0-9]\.[0-9]0{17}e\+0[01]\b")
_WRAPPED_LIST = re.compile(r"\[[-0-9\s,.\"']+\]")
_LIST_BREAK = re.compile(r"(?<=[\]}]),\s*(?=[\[{]|array)|(?<=\]\])")
_DIGITS = b"123456789"
_SHAPE = bytes.maketrans(_DIGITS, b"1" * 9)
_VALUES = bytes.maketrans(_DIGITS, bytes(range(1, 10)))


@dataclass(frozen=True)
class Answer:
    status: Literal["grid", "unsolvable", "gave_up", "echo", "unreadable"]
    cells: list[int] | None = None  # flat; with "gave up", the best grid if there is one
    problem: str = ""  # why it is unreadable


def read_output(output: Output, puzzle: Puzzle, dialect: Dialect) -> tuple[Answer, Capture]:
    """The answer and where it was: on stdout, or else in the output file."""
    answer = read_answer(output.stdout, puzzle, dialect)
    file = output.files.get(OUTPUT_FILE)
    if file is None or not file.size or answer.status not in ("echo", "unreadable"):
        return answer, output.stdout
    return read_answer(file, puzzle, dialect), file


def read_answer(output: Capture, puzzle: Puzzle, dialect: Dialect) -> Answer:
    if puzzle.size <= 9 and output.size < 256 and not dialect.alphabet:
        data = output.head(256)
        if data.translate(_SHAPE).rstrip() in _clean_shapes(puzzle.size):
            return Answer("grid", list(data.translate(_VALUES, b" \t\n\r\v\f")))
    return answer_in(lines_of(output), puzzle, dialect)


def answer_in(lines: Sequence[str], puzzle: Puzzle, dialect: Dialect) -> Answer:
    """The last grid or claim. An echo of the puzzle is neither."""
    echo = doubtful = unfinished = remark = None
    found = findings(lines, puzzle, dialect)
    for _, finding in found:
        if isinstance(finding, Claim):
            if finding.needs_clash and not clashing_givens(puzzle):
                continue
            if finding.plain:  # an unfinished grid after it only shows how far the program got
                if finding.status == "gave_up" and not unfinished:
                    return Answer("gave_up", _best_grid(found, puzzle))
                return Answer(finding.status, unfinished)
            remark = remark or finding
        elif isinstance(finding, Found) and finding.doubtful:
            doubtful = doubtful or finding.cells
        elif isinstance(finding, Found) and _is_echo(finding, puzzle):
            echo = echo or finding
        elif isinstance(finding, Found) and 0 in finding.cells:
            unfinished = unfinished or finding.cells
        elif unfinished:
            break
        elif isinstance(finding, Misshapen):
            return Answer("unreadable", problem=finding.problem)
        else:
            conceded = _is_conceded(finding, lines) and check(puzzle, finding.cells)
            return Answer("gave_up" if conceded else "grid", finding.cells)
    if remark:
        return Answer(remark.status, unfinished)
    if unfinished or doubtful:
        return Answer("grid", unfinished or doubtful)
    return _without_answer(lines, echo, puzzle, dialect)


def _without_answer(lines: Sequence[str], echo: Found | None, puzzle: Puzzle, dialect: Dialect) -> Answer:
    problem = wrong_shape(lines[echo.lines.stop :] if echo else lines, row_reader(puzzle.size, dialect))
    if echo and not problem:
        return Answer("echo", echo.cells)
    return Answer("unreadable", problem=problem or nothing_found(lines, puzzle.size))


def _is_echo(grid: Found, puzzle: Puzzle) -> bool:
    """A puzzle that is already solved is its own answer."""
    return grid.cells == puzzle.cells.ravel().tolist() and bool(check(puzzle, grid.cells))


def _best_grid(earlier: Iterator[tuple[int, Finding]], puzzle: Puzzle) -> list[int] | None:
    grids = (grid for _, grid in earlier if isinstance(grid, Found) and not grid.doubtful)
    return next((grid.cells for grid in grids if not _is_echo(grid, puzzle)), None)


def _is_conceded(grid: Found, lines: Sequence[str]) -> bool:
    captions = lines[max(0, grid.lines.start - CAPTION_LINES) : grid.lines.start + 1]
    return any(claim and claim.status == "gave_up" for claim in map(claim_in, captions))


@lru_cache(maxsize=8)
def _clean_shapes(size: int) -> frozenset[bytes]:
    spaced, packed = b" ".join([b"1"] * size), b"1" * size
    return frozenset(
        end.join([row] * size)
        for row, end in [(spaced, b"\n"), (spaced, b" \n"), (packed, b"\n"), (packed, b"")]
    )


def answers_in(lines: Sequence[str], puzzles: Sequence[Puzzle], dialect: Dialect) -> list[Answer]:
    """Every grid and claim, without echoes of the puzzles. The caller checks that the numbers agree."""
    echoes = {tuple(puzzle.cells.ravel().tolist()) for puzzle in puzzles if not puzzle.cells.all()}
    placed: list[tuple[int, Answer]] = []
    for turn, puzzle in enumerate({puzzle.size: puzzle for puzzle in puzzles}.values()):
        for line, finding in findings(lines, puzzle.with_cells(np.zeros_like(puzzle.cells)), dialect):
            if isinstance(finding, Claim):
                if turn == 0 and (not finding.needs_clash or any(map(clashing_givens, puzzles))):
                    placed.append((line, Answer(finding.status)))
            elif not isinstance(finding, Found):
                placed.append((line, Answer("unreadable", problem=finding.problem)))
            elif not finding.doubtful and tuple(finding.cells) not in echoes:
                placed.append((line, Answer("grid", finding.cells)))
    placed.reverse()  # answers that share a line keep their order
    return [answer for _, answer in sorted(placed, key=lambda pair: pair[0])]


def lines_of(output: Capture) -> list[str]:
    """The lines of an output. Of a very long one, only the start and the end are read."""
    if output.size <= 2 * WINDOW:
        head = tail = split_lines(_decode(output.head(2 * WINDOW)))
        if len(head) <= 2 * WINDOW_LINES:
            return head
    else:
        head, tail = split_lines(_decode(output.head(WINDOW))), split_lines(_decode(output.tail(WINDOW)))
    return [*head[:WINDOW_LINES], UNREAD, *tail[-WINDOW_LINES:]]


def split_lines(text: str) -> list[str]:
    """Without terminal codes, and with each row of a printed list on a line of its own."""
    text = _ESCAPE.sub(lambda code: "\n" if code[0][-1] in "HJ" else "", text)
    if "0e+0" in text:  # numpy's savetxt writes numbers so long that a grid would not fit in LINE_END
        text = _SAVETXT_NUMBER.sub(lambda number: f"{float(number[0]):g}", text)
    if "[" in text:
        text = _WRAPPED_LIST.sub(lambda row: " ".join(row[0].split()), _NUMPY_SCALAR.sub("", text))
        text = _LIST_BREAK.sub("\n", text)
    return [
        line if len(line) <= 2 * LINE_END else f"{line[:LINE_END]} {UNREAD} {line[-LINE_END:]}"
        for line in text.splitlines()
    ]


def _decode(data: bytes) -> str:
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if wide else "utf-8-sig", errors="replace")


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
