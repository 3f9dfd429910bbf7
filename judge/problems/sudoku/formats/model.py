"""What a format is, what its reader is given, and what it finds."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from numpy.typing import ArrayLike

from judge.errors import JudgeError
from judge.problems.sudoku.geometry import Box, Geometry, Regions
from judge.problems.sudoku.puzzle import Puzzle

log = logging.getLogger(__name__)

MAX_LINE = 1 << 20
MAX_DEPTH = 32


@dataclass(frozen=True)
class PuzzleFormat:
    """A layout of puzzle files. Give it `read`, `write` or both.

    `recognise(start)` sees a file's first 64 KB as text; without it, only `--layout NAME` picks the format.
    `read(lines)` yields a `Puzzle`, or rows of numbers with 0 for blank, for each puzzle.
    `write(puzzles)` yields pieces of text. It is given jigsaw puzzles only if `writes_regions` is true.
    """

    name: str
    description: str = ""
    recognise: Callable[[str], object] | None = None
    read: Callable[[Iterator[str]], Iterable[Puzzle | ArrayLike]] | None = None
    write: Callable[[Iterator[Puzzle]], Iterable[str]] | None = None
    writes_regions: bool = field(default=False, kw_only=True)


class Unreadable(JudgeError):
    """A fault at a line. Whoever opened the file adds its name."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


class NoPuzzles(JudgeError):
    """The file is something else, rather than a damaged puzzle file. A folder may hold such files."""


@dataclass(frozen=True)
class Stated:
    """What a file says about its puzzles. A box or an alphabet holds for the puzzles of its size."""

    variant: str | None = None
    box: Box | None = None
    alphabet: str | None = None
    layout: str | None = None
    regions: Regions = ()
    geometry: Geometry | None = None  # the rules of a `Puzzle` that a plugin's format has read


NOTHING_STATED = Stated()

Cells = str | list[str]  # one symbol per cell, or one number per cell; "." is blank in both


class PuzzleEntry(NamedTuple):
    """One puzzle as it was written, before its symbols and its rules are inferred."""

    line: int
    cells: Cells
    stated: Stated = NOTHING_STATED
    name: str = ""
    drawn_box: Box | None = None
    row_lines: Sequence[int] = ()
    heading: str = ""


@dataclass(frozen=True)
class Source:
    """An open file, and the flags that bear on its layout."""

    name: str
    start: str
    chunks: Iterator[str]  # all of the text, from the start
    flags: Stated = NOTHING_STATED
    column: str | None = None
    _warned: set[str] = field(default_factory=set)

    def lines(self) -> Iterator[str]:
        unfinished, count = "", 0
        for chunk in self.chunks:
            *lines, unfinished = (unfinished + chunk).split("\n")
            count += len(lines)
            yield from lines
            if len(unfinished) > MAX_LINE:
                raise Unreadable(count + 1, f"the line is longer than the limit of {MAX_LINE:,} characters")
        if unfinished:
            yield unfinished

    def warn_once(self, line: int, message: str) -> None:
        if message not in self._warned and len(self._warned) < 10:
            self._warned.add(message)
            log.warning("%s:%d: %s", self.name, line, message)


@dataclass(frozen=True)
class BuiltInFormat(PuzzleFormat):
    """Reads entries instead of grids, so that alphabets and box shapes are inferred in one place."""

    scan: Callable[[Source], Iterator[PuzzleEntry]] | None = None
