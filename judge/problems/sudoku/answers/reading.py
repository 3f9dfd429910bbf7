"""Which of the things that a program printed is its answer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from judge.model.case import Output
from judge.problems.sudoku.answers.claims import Claim, claim_in
from judge.problems.sudoku.answers.diagnosis import nothing_found, wrong_shape
from judge.problems.sudoku.answers.findings import Finding, findings
from judge.problems.sudoku.answers.grids import Found, Misshapen
from judge.problems.sudoku.answers.lines import lines_of
from judge.problems.sudoku.answers.rows import row_reader
from judge.problems.sudoku.dialects import Dialect
from judge.problems.sudoku.puzzle import Puzzle
from judge.problems.sudoku.rules import check
from judge.sandbox import Capture

OUTPUT_FILE = "output.txt"
CAPTION_LINES = 3  # how far above its grid a concession may stand

_DIGITS = b"123456789"
_SHAPE = bytes.maketrans(_DIGITS, b"1" * 9)
_VALUES = bytes.maketrans(_DIGITS, bytes(range(1, 10)))


@dataclass(frozen=True)
class Answer:
    status: Literal["grid", "unsolvable", "gave_up", "echo", "unreadable"]
    cells: list[int] | None = None  # flat; of a concession, the best grid if it came with one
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
            if finding.plain:  # an unfinished grid after it only shows how far the program got
                best = unfinished or (_best_grid(found, puzzle) if finding.status == "gave_up" else None)
                return Answer(finding.status, best)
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
