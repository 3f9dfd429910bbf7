"""The puzzles among a program's own files, which show where it looks for a puzzle and in what form."""

import re
from dataclasses import dataclass
from itertools import pairwise

from judge.languages.companions import SOURCE_SUFFIXES
from judge.languages.imports import suffix_of
from judge.model.program import Program
from judge.text import natural_key

SAMPLE_SIZE = 9
SAMPLE_BOX = (3, 3)
BYTES_READ = 4000
MOST_FILES_READ = 200
LONGEST_HEADER = 3  # lines; a grid that stands lower is an example in a text, which is not part of the input
FEWEST_GIVENS = 10

_CELLS = SAMPLE_SIZE**2
_BLANKS = ("0", "-1", ".", "null", "None", "_", "*", "x", "X", "?", "#", "-")
_GIVEN = re.compile("[1-9]")


@dataclass(frozen=True)
class Layout:
    """A sample without its puzzle. Called with a puzzle in `spaced`, it writes that one in the same way."""

    around: tuple[str, ...]  # the text before each cell, and after the last one
    blank: str

    def __call__(self, spaced: str) -> str:
        cells = [self.blank if cell == "0" else cell for cell in spaced.split()]
        return "".join(text + cell for text, cell in zip(self.around, [*cells, ""], strict=True))


@dataclass(frozen=True)
class Sample:
    place: str
    layout: Layout


def samples_in(program: Program) -> list[Sample]:
    """One for each data file that holds a 9x9 puzzle."""
    code = (*SOURCE_SUFFIXES, *program.language.extensions)
    places = [place for place in program.files if place != program.main and suffix_of(place) not in code]
    samples = []
    for place in sorted(places, key=natural_key)[:MOST_FILES_READ]:
        text = program.files[place][:BYTES_READ].decode("utf-8-sig", errors="replace")
        layouts = (_layout_of(text, blank) for blank in _BLANKS if blank in text and "\0" not in text)
        layout = next(filter(None, layouts), None)
        if layout:
            samples.append(Sample(place, layout))
    return samples


def _layout_of(text: str, blank: str) -> Layout | None:
    cells = _cells_of_first_grid(text, blank)
    givens = sum(cell[0] != blank for cell in cells)
    if len(cells) != _CELLS or not FEWEST_GIVENS <= givens < _CELLS:
        return None
    before, after = text[: cells[0].start()], text[cells[-1].end() :]
    if before.count("\n") > LONGEST_HEADER:
        before, after = before.rpartition("\n")[2], after.partition("\n")[0] + "\n"
    elif _GIVEN.search(after):  # further puzzles, or the solution
        after = after.partition("\n")[0] + "\n"
    between = (text[left.end() : right.start()] for left, right in pairwise(cells))
    return Layout((before, *between, after), blank)


def _cells_of_first_grid(text: str, blank: str) -> list[re.Match[str]]:
    """A grid is made of lines that each hold whole rows. Only lines without digits may come between."""
    cell = re.compile(f"{re.escape(blank)}|[1-9]")
    cells: list[re.Match[str]] = []
    for line in re.finditer(".+", text):
        found = list(cell.finditer(text, line.start(), line.end()))
        if _holds_rows([match[0] for match in found], blank):
            cells += found
        elif _GIVEN.search(line[0]):
            cells = []
        if len(cells) >= _CELLS:
            return cells
    return []


def _holds_rows(cells: list[str], blank: str) -> bool:
    """Whether these are one row or a whole grid, with no value twice in a row."""
    if len(cells) not in (SAMPLE_SIZE, _CELLS):
        return False
    rows = [cells[start : start + SAMPLE_SIZE] for start in range(0, len(cells), SAMPLE_SIZE)]
    return all(len(set(row) - {blank}) == len(row) - row.count(blank) for row in rows)
