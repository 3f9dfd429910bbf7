"""Puzzle files and answers read the same spellings as the same cells."""

import io

import numpy as np
import pytest

from judge import JudgeError
from judge.config.settings import Settings
from judge.problems.sudoku.cells import plain
from judge.problems.sudoku.formats.model import Unreadable
from judge.problems.sudoku.formats.reading import read_file
from judge.problems.sudoku.formats.rows import parse_row, without_comment


def line_cells(line):
    """The cells on a line, each ".", a number or a capital letter. Empty if it is no row and no puzzle."""
    try:
        row = parse_row(0, without_comment(plain(line)))
    except Unreadable:
        return []
    return list(row.cells) if row else []


def spelling(between=" ", label="", end="", rule="", zero="0", blank="0", cell="{}"):
    """`label` may use the row's number `n`, its index `i` and its letter `a`."""

    def spell(value):
        digits = "".join(chr(ord(zero) + int(digit)) for digit in str(value))
        return cell.format(digits) if value else blank

    def write(grid):
        lines = []
        for index, row in enumerate(grid.tolist()):
            if rule and index % int(len(grid) ** 0.5) == 0:
                lines.append(rule)
            start = label.format(n=index + 1, i=index, a=chr(ord("A") + index))
            lines.append(start + between.join(map(spell, row)) + end)
        return "\n".join(lines) + "\n"

    return write


LABELS = [
    "Row {n}: ",
    "row {i} = ",
    "Row {n} -> ",
    "Row {n} ",
    "ROW #{n}: ",
    "row[{i}]: ",
    "r{n} ",
    "Line {n}: ",
    "Row {a}: ",
    "{n}: ",
    "{n}. ",
    "{n}) ",
    "{n} => ",
    "{a}: ",
    "{n} | ",
    "{i} ",
    "{a} | ",
    "[{n}] ",
    "Row {n}：",
]
SEPARATORS = [" ", ",", ", ", ";", "\t", "|", " | ", ": ", " & ", "/", "│", "\xa0", "\u3000", "，", "、", "-"]
RULES = ["------+------", "=" * 20, "╠═══╬═══╣", "~" * 11, "<><><><>", "▀" * 12, "|:-:|:-:|", "* " * 20]
SPELLINGS = {
    **{f"label {label!r}": spelling(label=label) for label in LABELS},
    **{f"separator {between!r}": spelling(between) for between in SEPARATORS},
    **{f"rule {rule!r}": spelling(rule=rule) for rule in RULES},
    **{f"digits {zero}": spelling(zero=zero) for zero in "０٠०𝟎"},
    **{f"blank {blank}": spelling(blank=blank) for blank in [*".-_*?·•–□．０", "None", "NULL", "nan", "N/A"]},
    **{f"cell {cell}": spelling(cell=cell) for cell in ["{}.0", "{}.0e+00", "[{}]", "'{}'"]},
    "full-width and packed": spelling("", zero="０", blank="０"),
    "labelled and packed": spelling("", "Row {n}: ", blank="."),
    "numbered and packed": spelling("", "{n}. "),
    "labelled with commas": spelling(",", "Row {n}: "),
    "a column of labels": spelling(",", "Row {n},"),
    "LaTeX": spelling(" & ", end=r" \\"),
}


@pytest.fixture
def read(registry):
    def cells(text):
        [puzzle] = read_file(
            io.BytesIO(text.encode()), "file.txt", Settings(kind_options=registry.options), registry
        )
        return puzzle.cells.ravel().tolist()

    return cells


@pytest.mark.parametrize("name", SPELLINGS)
def test_puzzle_files_and_answers_agree(name, solved, judged, read):
    for size in (4, 6, 9):
        puzzle, solution = solved(size)
        cell = np.flatnonzero(puzzle.cells == 0)[-1]
        wrong, unfinished = solution.copy(), solution.copy()
        wrong.flat[cell], unfinished.flat[cell] = solution.flat[cell] % size + 1, 0
        for grid, verdict in ((solution, "AC"), (wrong, "WA"), (unfinished, "WA"), (puzzle.cells, "WA")):
            text = SPELLINGS[name](grid)
            judgement = judged(puzzle, text)
            assert judgement.verdict == verdict, text
            assert read(text) == judgement.detail["grid"] == grid.ravel().tolist(), text


@pytest.mark.parametrize("form", ["{} ５", "{}²", "{}½", "{}.5", "{}.5e+00", "{}０"])
def test_neither_overlooks_a_spoilt_cell(form, solved, judged, read):
    puzzle, solution = solved()
    lines = spelling(label="Row {n}: ")(solution).splitlines()
    lines[4] = form.format(lines[4])
    assert judged(puzzle, "\n".join(lines)).verdict in ("PE", "WA")
    with pytest.raises(JudgeError, match=r"file\.txt:"):
        read("\n".join(lines))


def test_a_minus_sign_is_not_a_separator(solved, judged):
    puzzle, solution = solved()
    assert judged(puzzle, spelling()(solution).replace(" ", " −", 1)).verdict == "WA"


def test_a_long_file_with_a_column_of_labels_stays_in_step(solved, registry):
    puzzle, _ = solved()
    text = spelling(label="{n} | ")(puzzle.cells) * 500
    assert (
        list(
            read_file(
                io.BytesIO(text.encode()), "file.txt", Settings(kind_options=registry.options), registry
            )
        )
        == [puzzle] * 500
    )


def test_the_row_labels_of_a_puzzle_must_be_in_order(solved, read):
    with pytest.raises(JudgeError, match="labels 1, 3, 3, 4 are not in order"):
        read(spelling(label="Row {n}: ")(solved(4)[0].cells).replace("Row 2", "Row 3"))


@pytest.mark.parametrize(
    ("line", "cells"),
    [
        ("Row 1: １ ２ – 4  # a comment", "12.4"),
        ("1. 2. 3. 4. 5. 6. 7. 8. 9.", "123456789"),
        ("1. 34 56", "1.3456"),
        ("1: 2: 3: 4: 5", "12345"),
        ("1,0 2,0 3,0 4,0", "1234"),
        (",2,3 4,5", ""),
        ("1 2 @ 4 5", ""),
        ("(2024)", ""),
        ("-1 [1 3 2", ""),
        ("______.__", "........."),
        ("+---+---+", ""),
    ],
)
def test_the_cells_of_one_line(line, cells):
    assert line_cells(line) == list(cells)
