"""The same two puzzles, as people write and save them."""

import json
from pathlib import Path

import numpy as np
import pytest

from judge import JudgeError

A = "...5....2..2..7.......32...2...7.8...3.84.1..4....9376..12.3....7....2.3..3..8.91"
SOLVED_A = "867514932392687514154932687219376845736845129485129376941263758578491263623758491"
B = "...........2..3........1.......68.7..........83...7...6.5.14.9..23...741.7.2.98.5"
SOLVED_B = "398675412142983657567421938219368574754192386836547129685714293923856741471239865"
SAMPLES = sorted((Path(__file__).parent / "samples").iterdir())


def grid(line):
    return np.array([int(cell) for cell in line.replace(".", "0")]).reshape(9, 9)


def rows(line, separator="", blank="."):
    return "".join(separator.join(str(cell or blank) for cell in row) + "\n" for row in grid(line).tolist())


def lines(puzzles):
    return ["".join(str(cell or ".") for cell in puzzle.cells.flat) for puzzle in puzzles]


def with_line(text, number, replacement):
    parts = text.split("\n")
    parts[number - 1 : number] = replacement
    return "\n".join(parts)


def banded(text, rule):
    parts = text.splitlines(keepends=True)
    return f"{rule}\n".join("".join(parts[top : top + 3]) for top in (0, 3, 6))


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_each_sample_reads_however_it_is_saved(read, sample):
    text = sample.read_text(encoding="utf-8")
    for content in (
        text,
        text.rstrip("\n"),
        text + "\n\n",
        "\n" + text,
        text.upper(),
        text.replace("\n", "\r\n").encode("utf-8-sig"),
        text.replace("\n", "\r"),
        text.encode("utf-16"),
        text.encode("utf-16-be"),
        text.encode("utf-32"),
        text.encode("cp437" if "│" in text else "cp1252"),
    ):
        assert lines(read(content, "misleading.sdm")) == [A, B]


ONE_PUZZLE = {
    "stars": rows(B, " ", "*"),
    "underscores": rows(B, "", "_"),
    "packed dashes": rows(B, "", "-"),
    "crosses": rows(B, "", "x"),
    "question marks": rows(B, " ", "?"),
    "en dashes": rows(B, "\xa0", "–"),
    "dashes among rules": banded(rows(B, " ", "-"), "------+-----+------"),
    "spaced rules": banded(rows(B, " ", "0"), "- - - - - - - - - - -"),
    "rules as wide as a row": banded(rows(B), "---------"),
    "double spaced": rows(B).replace("\n", "\n\n"),
    "title and date": f"Sudoku Collection\n=================\n2024-01-05\n9x9\n{rows(B)}end\n",
    "size header": f"9 9\n{rows(B, ' ', '0')}",
    "large count": f"1000\n{B}\n",
    "row comments": rows(B, " ").replace("\n", "  # a row\n"),
    "semicolons": rows(B, ";", ""),
    "tabs": rows(B, "\t", ""),
    "trailing commas": rows(B, ",", "0").replace("\n", ",\n"),
    "padded sheet": "Sudoku,,,,,,,,,\n" + rows(A, ",", "").replace("\n", ",\n") + ",,,,,,,,,\n",
    "markdown": "".join(f"| {row} |\n" for row in rows(B, " | ", " ").splitlines()),
    "pandas csv": ",0,1,2,3,4,5,6,7,8\n"
    + "".join(f"{n},{row}\n" for n, row in enumerate(rows(B, ",", "0").split())),
    "pandas without index": "0,1,2,3,4,5,6,7,8\n" + rows(B, ",", "0"),
    "coordinates": "  1 2 3 4 5 6 7 8 9\n"
    + "".join(f"{name} {row}\n" for name, row in zip("ABCDEFGHI", rows(B, " ").splitlines(), strict=True)),
    "savetxt": "".join(" ".join(f"{cell:.18e}" for cell in row) + "\n" for row in grid(B)),
    "numpy repr": repr(grid(B).astype(np.int8)),
    "numpy floats": str(grid(B).astype(float)),
    "numpy scalars": str([list(row) for row in grid(B)]),
    "flat numpy": str(grid(B).ravel()),
    "printed rows": "\n".join(map(str, grid(B).tolist())),
    "tuples": str(tuple(map(tuple, grid(B).tolist()))),
    "leetcode": str([list(row) for row in rows(B).split()]),
    "c array": "int board[9][9] = " + str(grid(B).tolist()).replace("[", "{").replace("]", "}") + ";",
    "row strings": json.dumps(rows(B).split()),
    "json string": json.dumps(B),
    "string of rows": json.dumps({"puzzle": rows(B, " ")}),
    "python dict": str({"id": 3, "Board": grid(B).tolist(), "done": False}),
    "deep wrapper": json.dumps(
        {"new": {"grids": [{"value": grid(B).tolist(), "solution": grid(SOLVED_B).tolist()}], "results": 1}}
    ),
    "groups on a line": " ".join(rows(B).split()),
    "numbers on a line": " ".join(rows(B, " ", "0").split()),
    "leading label": f"17. hard: {B}",
    "no header": f"7,{SOLVED_B},{B}\n",
    "solution first": f"Solution;Quizzes\n{SOLVED_B};{B}\n",
    "other language": f"Rätsel,Lösung\n{B},{SOLVED_B}\n",
    "one column": f'puzzle\n"{B}"\n',
    "list in a field": f'id,grid\n1,"{grid(B).tolist()}"\n',
    "rows in a field": f'id,grid\n1,"{rows(B)}"\n',
    "cells then solution": ",".join(B.replace(".", "0") + SOLVED_B),
    "columns in another order": ",".join(f"r{n // 9 + 1}c{n % 9 + 1}" for n in reversed(range(81)))
    + f"\n{','.join(B[::-1])}\n",
    "markdown table": f"| id | puzzle |\n|---|---|\n| 1 | {B} |\n",
    "fenced": f"```csv\nid,puzzle\n1,{B}\n```\n",
    "excel text": f'puzzle\n="{B}"\n',
    "solution variable": f"puzzle = {grid(B).tolist()}\nsolution = {grid(SOLVED_B).tolist()}\n",
    "solution below": f"{B}\n{SOLVED_B}\n",
    "saved state": f"[Puzzle]\n{rows(B)}[State]\n{rows(SOLVED_B[:9] + B[9:])}",
}


@pytest.mark.parametrize("name", ONE_PUZZLE)
def test_other_ways_to_write_a_puzzle(read, name):
    assert lines(read(ONE_PUZZLE[name])) == [A if name == "padded sheet" else B]


DAMAGED = {
    "short row": (with_line(rows(A, " "), 4, ["1 2 3 4 5 6 7 8"]), ":4: .*8 cells"),
    "short first row": (with_line(rows(A), 1, ["1.3.5.7."]), ":1: .*8 cells"),
    "short last row": (with_line(rows(A), 9, ["1.3.5.7."]), ":9: .*8 cells"),
    "very short row": (with_line(rows(A, " "), 5, ["1 2"]), ":5: .*2 cells"),
    "long row": (with_line(rows(A, ",", "0"), 2, ["1,2,3,4,5,6,7,8,9,0"]), ":2: .*10 cells"),
    "short blank row": (with_line(rows(B, " ", "-"), 5, ["- - - - - - - -"]), ":5: .*8 cells"),
    "short row of a 4x4": ("1 2 3 4\n1 2 3\n0 0 0 0\n0 0 0 0\n", ":2: .*3 cells"),
    "short first row of a 4x4": ("1 2 3\n" + "0 0 0 0\n" * 3, ":1: .*3 cells"),
    "too small": ("1 2 3\n" * 3, "3x3 grid is outside"),
    "digits among lines": (f"{A}\n530\n{B}\n", ":2: "),
    "missing row": (with_line(rows(A), 3, []), ":1: .*8 rows"),
    "row in the wrong grid": (with_line(rows(A), 3, []) + "\n" + rows(B) + "1........\n", ":1: .*8 rows"),
    "extra row": (rows(A) + "1........\n", ":10: "),
    "letter in a row": (with_line(rows(A), 6, ["12o......"]), ":6: "),
    "too large": (with_line(rows(A, " "), 7, ["1 . 10 . . . . . ."]), ":7: r7c3 is 10"),
    "negative": (with_line(rows(A, " "), 7, ["1 . -3 . . . . . ."]), ":7: r7c3 is -3"),
    "fraction": (with_line(rows(A, " "), 7, ["1 . 2.5 . . . . . ."]), ":7: "),
    "short line": (f"{A}\n{B[1:]}\n{A}\n", ":2: .*80 cells"),
    "short line with a rating": (f"{A} 4\n{B[1:]} 5\n", ":2: .*80 cells"),
    "cut-off line": (f"{A}\n{B[:20]}", ":2: "),
    "line cut to a stub": (f"{A}\n{A[:3]}\n{B}", ":2: "),
    "line cut to 4x4's length": (f"{A}\n{A[:16]}\n", ":2: "),
    "stray symbol": (f"{A}\n{B[:40]}@{B[41:]}\n", ":2: '@'"),
    "short puzzle, whole solution": (f"{A},{SOLVED_A}\n{B[1:]},{SOLVED_B}\n", ":2: .*80 cells"),
    "solution alone": (f"{A},{SOLVED_A}\n,{SOLVED_B}\n", ":2: "),
    "empty field": (f"puzzle,solution\n{A},{SOLVED_A}\n,{SOLVED_B}\n", ":3: .*empty"),
    "empty first field": (f"puzzle,solution\n,{SOLVED_A}\n{B},{SOLVED_B}\n", ":2: .*empty"),
    "rounded": ("quizzes,solutions\n4.30021E+78,8.64371E+80\n", ":2: .*spreadsheet"),
    "two puzzles in a row": (f"{A},{B}\n", "--column"),
    "two columns of puzzles": (f"left,right\n{A},{B}\n", "--column"),
    "unclosed quote": (f'puzzle,note\n{A},\n{A},"oops\n{B},fine\n', ":3: .*quot"),
    "word in a sheet": (with_line(rows(A, ",", ""), 1, [",,,about 5,,,,,2"]) + ",,,,,,,,\n", ":1: "),
    "mark in an empty row": (with_line(rows(B, ",", ""), 5, [",,,[,,,,,"]), "line 5: cannot read"),
    "sheet without clear edges": (rows(B, ",", "") + ",,,,,,,,\n", "cannot tell the blank rows"),
    "lost cell column": ("id," + ",".join(f"c{n}" for n in range(80)) + "\n1" + ",0" * 80, "80 cells"),
    "solution slides over": (f"id,puzzle,solution\n1,{A},{SOLVED_A}\n2{B},{SOLVED_B}\n", ":3: "),
    "short JSON row": (json.dumps([[0] * 9] * 8 + [[0] * 8]).replace("],", "],\n"), ":9: row 9 has 8"),
    "missing JSON row": (json.dumps([[0] * 9] * 8), "8 rows of 9"),
    "true in JSON": (json.dumps([[0] * 8 + [True]] * 9), "'true'"),
    "cut-off JSON": (json.dumps([grid(A).tolist()] * 2)[:-30], "ends"),
    "object without a puzzle": (json.dumps([{"puzzle": A}, {"solution": SOLVED_B}]), "no puzzle"),
    "first object without one": (json.dumps([{"solution": SOLVED_B}, {"puzzle": A}]), "no puzzle"),
    "null in a list": (json.dumps([A, None, B]), "not a puzzle"),
    "repeated key": (f'{{"puzzle": "{A}", "puzzle": "{B}"}}', "twice"),
    "two keys": (json.dumps({"puzzle": A, "board": B}), "--column"),
    "deep JSON": ("[" * 100_000, "nested deeper"),
    "deep XML": ("<opensudoku>" + "<a>" * 100_000, "nested deeper"),
    "endless line": ("1" * 3_000_000, "limit"),
    "entity": (f'<!DOCTYPE a [<!ENTITY p "{A}">]><opensudoku><game data="&p;"/></opensudoku>', "entit"),
    "short game": (f'<opensudoku>\n<game data="{A[1:]}"/></opensudoku>', ":2: .*80 cells"),
    "cut-off XML": (f'<opensudoku>\n<game data="{A}"/>', "XML is broken"),
    "unknown variant": (f"# variant: killer\n{A}\n", "unknown variant 'killer'"),
    "box that does not fit": (f"# box: 2x3\n{A}\n", "do not fit"),
    "prose": ("Nothing to see here.\n", "no puzzles"),
    "nothing": ("", "empty"),
}


@pytest.mark.parametrize("name", DAMAGED)
def test_damage_is_reported_with_its_place(read, name):
    content, message = DAMAGED[name]
    with pytest.raises(JudgeError, match=message) as raised:
        read(content)
    assert "file.txt" in str(raised.value)


def test_column_chooses_by_name_or_number(read):
    assert lines(read(f"left,right\n{A},{B}\n", column="Right")) == [B]
    assert lines(read(f"{A},{B}\n", column="2")) == [B]
    assert lines(read(json.dumps([{"puzzle": A, "solution": SOLVED_A}]), column="solution")) == [SOLVED_A]
    with pytest.raises(JudgeError, match="did you mean 'right'"):
        read(f"left,right\n{A},{B}\n", column="rigth")


def test_solutions_under_puzzles_are_left_out_aloud(read, caplog):
    text = f"{A}\n{SOLVED_A}\n{B}\n{SOLVED_B}\n"
    assert lines(read(text)) == [A, B]
    assert "left out the solutions" in caplog.text
    assert lines(read(text, layout="line")) == [A, SOLVED_A, B, SOLVED_B]
    assert lines(read(f"{A}\n{SOLVED_A}\n{B}\n")) == [A, SOLVED_A, B]


@pytest.mark.parametrize("text", [rows(B, " ", "-"), banded(rows(B), "---------"), rows(B, "\t", "") + "\n"])
def test_a_long_run_of_grids_stays_in_step(read, text):
    assert lines(read(text * 600)) == [B] * 600


def test_an_empty_line_that_completes_a_grid_in_a_sheet_is_pointed_out(read, caplog):
    read(with_line(rows(A, ",", ""), 3, []) + ",,,,,,,,\n" + rows(A, ",", ""))
    assert "file.txt:9: took this empty line for a row of blanks" in caplog.text
