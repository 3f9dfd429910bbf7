"""Writing puzzles so that they read back the same. Comments appear only where the cells would mislead."""

import csv
import io
import json
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import chain, islice

import numpy as np

from judge.errors import JudgeError
from judge.problems.sudoku.cells import FROM_ONE, FROM_ZERO
from judge.problems.sudoku.drawing import draw_regions
from judge.problems.sudoku.formats.regions import spell_regions
from judge.problems.sudoku.formats.symbols import alphabets_for, spell_alphabet
from judge.problems.sudoku.geometry import MAX_SIZE, Box
from judge.problems.sudoku.puzzle import Puzzle
from judge.problems.sudoku.rules import clashing_givens

Writer = Callable[[Iterator[Puzzle]], Iterator[str]]


def write_json(puzzles: Iterator[Puzzle]) -> Iterator[str]:
    separator = "\n"
    yield "["
    for puzzle in puzzles:
        yield separator + _json(puzzle)
        separator = ",\n"
    yield "\n]\n"


def write_json_lines(puzzles: Iterator[Puzzle]) -> Iterator[str]:
    return (_json(puzzle) + "\n" for puzzle in puzzles)


def write_csv(puzzles: Iterator[Puzzle]) -> Iterator[str]:
    first = list(islice(puzzles, 1))
    has_regions = any(puzzle.geometry.regions for puzzle in first)
    yield "name,box,variant,puzzle,regions\n" if has_regions else "name,box,variant,puzzle\n"
    for puzzle in chain(first, puzzles):
        cells = _symbols(puzzle, ".")
        if _alphabet_is_unclear(cells, puzzle.size):
            cells = " ".join(map(str, puzzle.cells.flat))
        name = puzzle.name.strip()
        if name.startswith(("=", "+", "-", "@", "'")):
            name = f"'{name}"  # a spreadsheet would run it as a formula
        fields, regions = [name, _spelt(puzzle.box), puzzle.variant, cells], puzzle.geometry.regions
        if has_regions:
            fields.append(spell_regions(regions) if regions else "")
        elif regions:
            raise JudgeError(
                "csv has a column for regions only if the first puzzle is a jigsaw; json holds any"
            )
        line = io.StringIO()
        csv.writer(line, lineterminator="\n").writerow(fields)
        yield line.getvalue()


def one_line(name: str, blank: str) -> Writer:
    return _text_writer(name, lambda puzzle: _symbols(puzzle, blank), blank, "")


def packed_rows(name: str, blank: str) -> Writer:
    return _text_writer(name, lambda puzzle: "\n".join(_pieces(_symbols(puzzle, blank), puzzle.size)), blank)


def spaced_rows(name: str, blank: str) -> Writer:
    def draw(puzzle: Puzzle) -> str:
        return "\n".join(" ".join(str(value or blank) for value in row) for row in puzzle.cells.tolist())

    return _text_writer(name, draw, None)


def simple_sudoku() -> Writer:
    def draw(puzzle: Puzzle) -> str:
        if 1 in puzzle.box:
            return "\n".join(_pieces(_symbols(puzzle, "."), puzzle.size))
        rows = ["|".join(_pieces(row, puzzle.box[1])) for row in _pieces(_symbols(puzzle, "."), puzzle.size)]
        return _in_bands(rows, puzzle.box[0], "-" * len(rows[0]))

    return _text_writer("ss", draw, ".")


def boxed_grid() -> Writer:
    def draw(puzzle: Puzzle) -> str:
        digits, (height, width) = len(str(puzzle.size)), puzzle.box
        if puzzle.geometry.regions:
            texts = [f" {value or '.':>{digits}} " for value in puzzle.cells.flat]
            return "\n".join(draw_regions(texts, puzzle.geometry.regions))
        rows = []
        for values in puzzle.cells.reshape(puzzle.size, height, width).tolist():
            boxes = (" ".join(f"{value or '.':>{digits}}" for value in box) for box in values)
            rows.append(f"| {' | '.join(boxes)} |")
        rule = "+" + ("-" * (width * (digits + 1) + 1) + "+") * height
        return f"{rule}\n{_in_bands(rows, height, rule)}\n{rule}"

    return _text_writer("grid", draw, None)


def _text_writer(name: str, draw: Callable[[Puzzle], str], blank: str | None, between: str = "\n") -> Writer:
    """`blank` is None for layouts that use numbers instead of symbols."""

    def write(puzzles: Iterator[Puzzle]) -> Iterator[str]:
        comments = _Comments(name, blank, one_line=not between)
        for index, puzzle in enumerate(puzzles):
            yield f"{between if index else ''}{comments.before(puzzle)}{draw(puzzle)}\n"

    return write


class _Comments:
    """Follows what a reader will assume, and corrects it where it would be wrong."""

    def __init__(self, layout: str, blank: str | None, *, one_line: bool) -> None:
        self.layout, self.blank, self.one_line = layout, blank, one_line
        self.stated = {"variant": "classic"}
        self.box_size = 0
        self.small = 0  # how many small one-line puzzles there have been
        self.row_like = 0  # how many of the latest repeat no value
        self.any_sparse = False
        self.above: Puzzle | None = None

    def before(self, puzzle: Puzzle) -> str:
        size, (height, width) = puzzle.size, puzzle.box
        wanted = {"variant": puzzle.variant}
        if self._layout_is_unclear(puzzle):
            wanted["layout"] = self.layout
        squarest = height > 1 and not any(size % n == 0 for n in range(height + 1, width)) and height <= width
        if puzzle.geometry.regions:
            wanted["regions"] = spell_regions(puzzle.geometry.regions)
        elif not squarest or self.box_size == size or (height != width and clashing_givens(puzzle)):
            wanted["box"], self.box_size = _spelt(puzzle.box), size
        if self.blank and size > 9 and _alphabet_is_unclear(_symbols(puzzle, self.blank), size):
            wanted["alphabet"] = spell_alphabet(_alphabet(size))
        changes = {key: value for key, value in wanted.items() if self.stated.get(key) != value}
        self.stated |= changes
        if not puzzle.geometry.regions:
            self.stated.pop("regions", None)  # a reader forgets them at another variant
        self.above = puzzle
        return "".join(f"# {key}: {value}\n" for key, value in changes.items())

    def _layout_is_unclear(self, puzzle: Puzzle) -> bool:
        size, cells, above = puzzle.size, puzzle.cells, self.above
        if above and above.size == size and cells.all() and not above.cells.all():
            return True  # it could be the solution of the one above
        if size == 9:
            return False
        if above and above.size != size and ("box" in self.stated or "alphabet" in self.stated):
            return True
        if self.one_line:
            return size <= 6 and self._could_be_rows(puzzle)
        return size in (16, 36) and (cells.max() ** 2 <= size or bool(clashing_givens(puzzle)))

    def _could_be_rows(self, puzzle: Puzzle) -> bool:
        """Whether this line and those above could soon be taken for the rows of one large grid."""
        givens = puzzle.cells[puzzle.cells > 0].tolist()
        self.small += 1
        self.row_like = self.row_like + 1 if len(set(givens)) == len(givens) else 0
        self.any_sparse |= len(givens) < 2
        return (self.small if self.any_sparse else self.row_like) >= puzzle.size**2 - 1


def _alphabet(size: int) -> str:
    return FROM_ZERO if size == MAX_SIZE else FROM_ONE[:size]


def _alphabet_is_unclear(symbols: str, size: int) -> bool:
    return size == MAX_SIZE or alphabets_for(symbols)[1] != _alphabet(size)


@lru_cache(maxsize=64)
def _symbol_table(size: int, blank: str) -> bytes:
    return (("." if size == MAX_SIZE else blank) + _alphabet(size)).encode().ljust(256)


def _symbols(puzzle: Puzzle, blank: str) -> str:
    return puzzle.cells.astype(np.uint8).tobytes().translate(_symbol_table(puzzle.size, blank)).decode()


def _pieces(text: str, length: int) -> list[str]:
    return [text[start : start + length] for start in range(0, len(text), length)]


def _in_bands(rows: list[str], height: int, rule: str) -> str:
    return f"\n{rule}\n".join("\n".join(rows[top : top + height]) for top in range(0, len(rows), height))


def _spelt(box: Box) -> str:
    return f"{box[0]}x{box[1]}"


def _json(puzzle: Puzzle) -> str:
    record = {
        "name": puzzle.name,
        "box": puzzle.box,
        "variant": puzzle.variant,
        "grid": puzzle.cells.tolist(),
    }
    if puzzle.regions is not None:
        record["regions"] = puzzle.regions.tolist()
    return json.dumps(record)
