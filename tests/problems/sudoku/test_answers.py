"""Outputs as programs really print them, each with the verdict that it must get."""

import json
import pprint
import random
from string import ascii_uppercase

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from judge.model.case import Output
from judge.problems.sudoku.drawing import draw
from judge.problems.sudoku.puzzle import Puzzle
from judge.problems.sudoku.rules import check
from judge.sandbox import Capture

SYMBOLS = "0123456789" + ascii_uppercase


def rows(grid, between=" ", blank="0", symbols=None, end="\n"):
    names = [[(symbols[v] if symbols else str(v)) if v else blank for v in row] for row in grid]
    return "".join(between.join(row) + end for row in names)


def packed(grid, blank="0", end="\n"):
    return rows(grid, "", blank, SYMBOLS, end)


def line(grid):
    return packed(grid, ".", "")


def labelled(text, label):
    return "".join(f"{label(n)}{row}\n" for n, row in enumerate(text.splitlines()))


def beside(left, right, between):
    return labelled(right, lambda n: left.splitlines()[n] + between(n))


def boxed(grid, wall=" | ", rule="------+-------+------\n", between=" "):
    side = int(len(grid) ** 0.5) if len(grid) != 6 else 3
    lines = [
        wall.join(between.join(map(str, row[at : at + side])) for at in range(0, len(row), side)) + "\n"
        for row in grid
    ]
    return rule + "".join("".join(lines[at : at + side]) + rule for at in range(0, len(grid), side))


def heading(grid, start=1):
    return " ".join(map(str, range(start, len(grid) + start))) + "\n"


def table(width):
    return "".join(" ".join(str(100 * n + 37 * k) for k in range(width)) + "\n" for n in range(283))


# Each takes the puzzle's cells and an answer.
DECORATIONS = {
    "plain": lambda p, a: rows(a),
    "no last line end": lambda p, a: rows(a).rstrip(),
    "trailing spaces and CRLF": lambda p, a: rows(a, end=" \r\n"),
    "double spacing": lambda p, a: rows(a, end="\n\n"),
    "commas": lambda p, a: rows(a, ","),
    "tabs": lambda p, a: rows(a, "\t"),
    "byte-order mark": lambda p, a: "\ufeff" + rows(a),
    "utf-16": lambda p, a: rows(a).encode("utf-16"),
    "code page frame": lambda p, a: rows(a, "│").encode("cp437"),
    "NUL after rows": lambda p, a: rows(a, end="\0\n"),
    "packed": lambda p, a: packed(a),
    "lower case": lambda p, a: packed(a).lower(),
    "spaced letters": lambda p, a: rows(a, symbols=SYMBOLS),
    "one line": lambda p, a: line(a),
    "one spaced line": lambda p, a: rows(a, end=" "),
    "packed rows on one line": lambda p, a: packed(a, end=" "),
    "one line, twice": lambda p, a: f"{line(a)}\n{line(a)}\n",
    "puzzle:count:answer": lambda p, a: f"{line(p)}:1:{line(a)}\n",
    "puzzle,answer": lambda p, a: f"{line(p)},{line(a)}\n",
    "one line and a timing": lambda p, a: f"#1 {line(a)} 12 (0.003 s)\n",
    "a number per line": lambda p, a: rows(a, "\n"),
    "a number per line, with counts": lambda p, a: "1\n" + rows(a, "\n") + "3\n",
    "a number per line after a prompt": lambda p, a: "Answer: " + rows(a, "\n") + "steps: 4\n",
    "list": lambda p, a: str(a.tolist()),
    "list after a bullet": lambda p, a: f"Grid 1\n\t- solved in 0.2 s\n\t- {a.tolist()}\n",
    "a bullet before each row's list": lambda p, a: "".join(f"* {row}\n" for row in a.tolist()),
    "flat list": lambda p, a: str(a.ravel().tolist()),
    "list of strings": lambda p, a: str(a.astype(str).tolist()),
    "list of packed rows": lambda p, a: str(packed(a).split()),
    "list of numpy scalars": lambda p, a: str([list(row) for row in a]),
    "list of arrays": lambda p, a: str(list(a)),
    "a list per row": lambda p, a: "".join(f"{row}\n" for row in a.tolist()),
    "pprint": lambda p, a: pprint.pformat(a.tolist()),
    "numpy": lambda p, a: str(a),
    "numpy repr": lambda p, a: repr(a.astype(np.int8)),
    "numpy floats": lambda p, a: str(a.astype(float)),
    "numpy savetxt": lambda p, a: "".join(" ".join(f"{v:.18e}" for v in row) + "\n" for row in a),
    "underlined": lambda p, a: boxed(a, wall="|", rule="", between="_"),
    "hyphens": lambda p, a: rows(a, "-"),
    "a sentence": lambda p, a: f"The solution is {line(a)}.",
    "a word on the last cell": lambda p, a: packed(a).rstrip() + "Time: 3",
    "floats": lambda p, a: rows(a.astype(float)),
    "go": lambda p, a: "[" + " ".join(f"[{row}]" for row in rows(a).splitlines()) + "]",
    "indented json": lambda p, a: json.dumps({"grid": a.tolist(), "ms": 3}, indent=2),
    "json with the puzzle": lambda p, a: json.dumps({"n": 9, "answer": a.tolist(), "puzzle": p.tolist()}),
    "cells in brackets": lambda p, a: labelled(rows(a, "][", end="]\n"), lambda n: "["),
    "boxes": lambda p, a: boxed(a),
    "unicode boxes": lambda p, a: "╔═ Sudoku v2.0 ═╗\n" + boxed(a, " ║ ", "╠═══╬═══╣\n"),
    "rules of spaced dashes": lambda p, a: boxed(a, rule="- " * len(a) + "\n"),
    "rules of stars": lambda p, a: boxed(a, rule="* * * * * * * * * * * * *\n"),
    "colons": lambda p, a: boxed(a, " : "),
    "drawn by the judge": lambda p, a: draw(len(a), (1, len(a)), a.ravel().tolist(), marked=[3]),
    "colours": lambda p, a: "\x1b[2J\x1b[1;1H\x1b[1;32m" + rows(a, "\x1b[0m \x1b[38;5;9m"),
    "column labels": lambda p, a: heading(a) + rows(a),
    "labels above and below": lambda p, a: heading(a, 0) + rows(a) + heading(a, 0),
    "data frame": lambda p, a: heading(a, 0) + labelled(rows(a), lambda n: f"{n} "),
    "lettered rows": lambda p, a: heading(a) + labelled(rows(a), lambda n: f"{ascii_uppercase[n]} | "),
    "Row n:": lambda p, a: labelled(rows(a), lambda n: f"Row {n + 1}: "),
    "n.": lambda p, a: labelled(rows(a), lambda n: f"{n + 1}. "),
    "labelled and packed": lambda p, a: labelled(packed(a), lambda n: f"{n + 1} | "),
    "log prefixes": lambda p, a: labelled(rows(a), lambda n: "12:30:01 INFO solver: "),
    "heading": lambda p, a: "Case #1:\n" + rows(a),
    "heading on the line": lambda p, a: "Case #1: " + line(a),
    "prompts": lambda p, a: "".join(f"Enter row {n}: " for n in range(len(a))) + rows(a),
    "prompt without a colon": lambda p, a: "Solving..." + rows(a),
    "prompt before packed": lambda p, a: "Your puzzle? " + packed(a),
    "timing after": lambda p, a: rows(a) + "Solved in 0.25 s, 1234 nodes\n0.0012345\n17\n",
    "timing on the last row": lambda p, a: rows(a).rstrip() + " took 12ms",
    "timing as wide as a row": lambda p, a: packed(a) + "100234567100234567100234567"[: len(a)],
    "progress before": lambda p, a: "".join(f"gen {n} best {n % 9} 0.5\n" for n in range(283)) + rows(a),
    "progress bar": lambda p, a: "".join(f"\r{n}%" for n in range(100)) + "\r" + rows(a),
    "numbers before": lambda p, a: table(len(a)) + rows(a),
    "numbers after": lambda p, a: rows(a) + table(len(a)),
    "a count per line after": lambda p, a: rows(a) + "".join(f"{n % 4 + 1}\n" for n in range(700)),
    "logged rows after": lambda p, a: (
        rows(a) + labelled(rows(np.roll(a, 1)), lambda n: f"costs at step {n}: ")
    ),
    "echo before": lambda p, a: rows(p, blank="-") + rows(a),
    "echo before, with captions": lambda p, a: f"Puzzle:\n{rows(p, blank='.')}Solution:\n{rows(a)}",
    "echo after": lambda p, a: rows(a) + rows(p),
    "echo after, packed": lambda p, a: f"{rows(a)}The puzzle was\n{packed(p, '.')}",
    "side by side": lambda p, a: beside(rows(p), rows(a), lambda n: "   "),
    "the puzzle on the right": lambda p, a: beside(rows(a), rows(p, blank="."), lambda n: "   "),
    "arrows between": lambda p, a: beside(rows(p, blank="-"), rows(a), lambda n: " -> "),
    "one arrow between": lambda p, a: beside(rows(p), rows(a), lambda n: " ==> " if n == 2 else "     "),
    "arrows between packed rows": lambda p, a: beside(packed(p), packed(a), lambda n: " => "),
    "arrows after labels": lambda p, a: labelled(rows(a), lambda n: f"Row {n + 1} -> "),
    "progress on the first row": lambda p, a: "".join(f"\rdone {n}%" for n in range(100)) + rows(a),
    "an earlier grid": lambda p, a: rows(np.roll(a, 1)) + rows(a),
    "a later grid cut short": lambda p, a: rows(a) + "\n" + rows(a[:2]),
    "no solution yet": lambda p, a: "no solution yet\n" + rows(a),
    "impossible before": lambda p, a: "Solving impossible puzzle...\n" + rows(a),
    "a claim taken back": lambda p, a: "NO SOLUTION\n" + rows(a),
    "None after": lambda p, a: rows(a) + "None\nResult: None\n",
    "remarks after": lambda p, a: (
        rows(a)
        + "No other solution exists.\nunsolvable: 0\nImpossible moves: 12\nNothing is impossible!\n"
        + "Solved 1 puzzle, 0 unsolvable\ngave up on 3 branches\nunsolvable = False\n"
        + "Unsolvable: 0, time: 3 ms\nImpossible: 12\n0 unsolvable\n"
        + "Error: no. Solution found\nSteps 0 solution found\n"
    ),
}


@pytest.mark.parametrize("name", DECORATIONS)
def test_the_grid_is_read_as_printed_whether_right_or_wrong(name, solved, judged):
    for size in (4, 6, 9, 16, 25):
        puzzle, solution = solved(size)
        wrong = solution.copy()
        blank = np.flatnonzero(puzzle.cells == 0)[-1]
        wrong.flat[blank] = wrong.flat[blank] % size + 1
        for answer, verdict in ((solution, "AC"), (wrong, "WA")):
            judgement = judged(puzzle, DECORATIONS[name](puzzle.cells, answer))
            assert (size, judgement.verdict) == (size, verdict), judgement.message
            assert judgement.detail["grid"] == answer.ravel().tolist()


def changed(grid, value):
    grid = grid.copy()
    grid[4, 4] = value
    return grid


def ragged(grid):
    lines = grid.tolist()
    lines[3].append(lines[4].pop(0))
    return lines


FAILURES = {
    "nothing": (lambda p, a: " \n", "PE", "empty"),
    "words": (lambda p, a: "hello\x07\n", "PE", "ends: hello\\x07"),
    "only progress": (lambda p, a: table(9), "PE", ""),
    "a row short": (lambda p, a: rows(a[:8]), "PE", "8 rows, not 9"),
    "a row short after an echo": (lambda p, a: rows(p) + "Solution:\n" + rows(a[:8]), "PE", "8 rows, not 9"),
    "a column short": (lambda p, a: rows(a[:, :8]), "PE", "row 1 of the grid has 8 cells"),
    "a cell short": (lambda p, a: line(a)[:-1], "PE", "80 cells"),
    "a cell too many": (lambda p, a: line(a) + "1", "PE", "82 cells"),
    "a spaced cell too many": (lambda p, a: rows(a).rstrip() + " 1", "PE", "row 9 of the grid has 10"),
    "ragged": (lambda p, a: rows(ragged(a)), "PE", "row 4 of the grid has 10 cells"),
    "ragged list": (lambda p, a: str(ragged(a)), "PE", "row 4 of the grid has 10 cells"),
    "a row too many": (lambda p, a: rows(a) + rows(a[:1]), "PE", "more than 9 rows"),
    "a row of zeros too many": (lambda p, a: rows(a) + "0 " * 9, "PE", "more than 9 rows"),
    "a row too many on top": (lambda p, a: rows(a[:1]) + rows(a), "PE", "more than 9 rows"),
    "a column too many": (lambda p, a: rows(a, end=" 0\n"), "PE", "10 cells"),
    "echo": (lambda p, a: rows(p, blank="-"), "WA", "unchanged"),
    "echoed line": (lambda p, a: line(p), "WA", "unchanged"),
    "a zero": (lambda p, a: rows(changed(a, 0)), "WA", "r5c5"),
    "a dash": (lambda p, a: rows(changed(a, 0), blank="-"), "WA", "r5c5"),
    "a dot": (lambda p, a: packed(changed(a, 0), "."), "WA", "r5c5"),
    "a None": (lambda p, a: rows(changed(a, 0), blank="None"), "WA", "r5c5"),
    "too large": (lambda p, a: rows(changed(a, 10)), "WA", "r5c5 is 10"),
    "negative": (lambda p, a: rows(changed(a, -a[4, 4])), "WA", "r5c5 is -"),
    "garbage value": (lambda p, a: rows(changed(a, 2**40)), "WA", "outside 1 to 9"),
    "all too large": (lambda p, a: rows(a + 48), "WA", "changed"),
    "all zeros": (lambda p, a: rows(a * 0), "WA", "blank"),
    "counted from zero": (lambda p, a: rows(a - 1), "WA", "given"),
    "another puzzle's grid": (lambda p, a: rows(a % 9 + 1), "WA", "changed"),
    "right, then wrong": (lambda p, a: rows(a) + rows(a % 9 + 1), "WA", "changed"),
    "right, then wrong after a gap": (lambda p, a: rows(a) + "\n" + packed(a.T), "WA", "changed"),
    "right, then unfinished": (lambda p, a: rows(a) + rows(changed(a, 0)), "WA", "r5c5"),
    "right, then a claim": (lambda p, a: rows(a) + "NO SOLUTION\n", "WA", "has one"),
    "right, then a sentence": (lambda p, a: rows(a) + "This puzzle has no solution.", "WA", "has one"),
    "a word after a heading": (lambda p, a: "Case #1: -1\n", "WA", "has one"),
    "a null solution": (lambda p, a: '{"solution": null}', "WA", "has one"),
    "right beside wrong": (lambda p, a: beside(rows(a), rows(changed(a, 10)), lambda n: " -> "), "WA", "10"),
    "a concession": (lambda p, a: "GAVE UP\n", "GAVE_UP", "gave up"),
    "out of time": (lambda p, a: "No solution found after 1000 generations.", "GAVE_UP", "gave up"),
    "best grid, then a concession": (lambda p, a: rows(a % 9 + 1) + "GAVE UP\n", "GAVE_UP", "best grid"),
    "concession, then best grid": (lambda p, a: "GAVE UP\nBest:\n" + rows(a % 9 + 1), "GAVE_UP", "best grid"),
}


@pytest.mark.parametrize("name", FAILURES)
def test_failures(name, solved, judged):
    puzzle, solution = solved()
    write, verdict, words = FAILURES[name]
    judgement = judged(puzzle, write(puzzle.cells, solution))
    assert judgement.verdict == verdict, judgement.message
    assert words in judgement.message


@pytest.fixture(scope="module")
def unsolvable():
    cells = np.zeros((9, 9), dtype=int)
    cells[0, :8], cells[5, 8] = range(1, 9), 9
    return Puzzle(cells)


CLAIMS = [
    *("No solution (nodes: 1234)", "No solution, guesses: 0", "impossible (0 ms)", "Case 0: impossible"),
    *(
        "No solution after trying every value",
        "No solution exists, check if the input is right",
        "Solvable: no",
    ),
    *(
        "NO SOLUTION",
        "No solution exists",
        "no solutions.",
        "No Solution Found!",
        "NO_SOLUTION",
        "impossible",
    ),
    *(
        "Could not complete this grid.",
        "Case #1: IMPOSSIBLE",
        "Unsolvable",
        "UNSAT",
        "Puzzle is not possible.",
    ),
    *("This sudoku can't be solved :(", "Sorry, the given puzzle does not have a solution", "-1", "None"),
    *("Solution does not exist", "0 solutions", "Solutions: 0", "Invalid puzzle", "Solving... no solution"),
    *("No solution (0.003 s)", '{"status": "unsolvable"}', "Enter a puzzle: No solution", "无解"),
    *(
        "No solution found by backtracking",
        "No solution, 1234 nodes",
        "No solution\nTime: 3 ms",
        "No solution...",
    ),
    *("Backtracking found no solution", "Not a valid Sudoku", "There is no way to solve this"),
    *("Sudoku is invalid or has no solution", "There is no solution, check your input", "No solution 0.002"),
]


@pytest.mark.parametrize("claim", CLAIMS)
def test_claims_are_settled_by_the_reference(claim, unsolvable, solved, judged):
    echo = rows(unsolvable.cells, blank="-")
    for text in (claim, f"{echo}{claim}\n", f"{claim}\n{echo}", f"{line(unsolvable.cells)}\n{claim}"):
        assert judged(unsolvable, text).verdict == "AC", text
    assert judged(solved()[0], claim).verdict == "WA"


@pytest.mark.parametrize(
    "text",
    [
        *("", "no solution yet", "Solving impossible puzzle...", "Is it impossible?", "unsolvable: 0"),
        *("Prints NO SOLUTION if there is none", "Invalid input", "10 solutions", "version 1.0 solution"),
    ],
)
def test_these_are_no_claims(text, unsolvable, judged):
    assert judged(unsolvable, text).verdict == "PE"


def test_on_an_unsolvable_puzzle_only_a_last_claim_counts(unsolvable, solved, judged):
    echo, full = rows(unsolvable.cells, blank="-"), rows(solved()[1])
    assert judged(unsolvable, echo).verdict == "WA"
    assert judged(unsolvable, "NO SOLUTION\n" + full).verdict == "WA"
    assert judged(unsolvable, "NO SOLUTION\nGAVE UP\n").verdict == "GAVE_UP"
    assert judged(unsolvable, full + "NO SOLUTION\n").verdict == "AC"
    assert judged(unsolvable, "No solution.\n" + rows(changed(unsolvable.cells, 3))).verdict == "AC"
    assert judged(unsolvable, line(unsolvable.cells) + ": no solution").verdict == "AC"


def test_a_full_puzzle_is_its_own_answer_unless_it_clashes(solved, judged):
    solution = solved()[1]
    assert judged(Puzzle(solution), "Puzzle:\n" + rows(solution)).verdict == "AC"
    broken = changed(solution, solution[4, 5])
    assert judged(Puzzle(broken), "No solution for\n" + rows(broken)).verdict == "AC"
    assert judged(Puzzle(broken), rows(broken)).verdict == "WA"


@pytest.mark.parametrize(
    "name",
    [
        "column labels",
        "labels above and below",
        "echo before",
        "echo after",
        "boxes",
        "numbers after",
        "a count per line after",
        "a later grid cut short",
        "timing as wide as a row",
        "a number per line, with counts",
    ],
)
def test_an_empty_puzzle_has_no_givens_to_go_by(name, solved, judged):
    empty = Puzzle(np.zeros((9, 9), dtype=int))
    solution = solved()[1]
    for answer in (solution, np.argsort(np.r_[0, solution[0]])[solution]):  # the second starts 1 2 3
        assert judged(empty, DECORATIONS[name](empty.cells, answer)).verdict == "AC"


@pytest.mark.parametrize("symbols", [" " + ascii_uppercase, " " + SYMBOLS, SYMBOLS])
def test_any_usual_alphabet_is_understood_in_any_dialect(symbols, solved, judged):
    puzzle, solution = solved(16)
    for dialect in ("dash", "line", "uva1309"):
        assert judged(puzzle, "DONE\n" + rows(solution, "", symbols=symbols), format=dialect).verdict == "AC"
        assert judged(puzzle, rows(solution), format=dialect).verdict == "AC"


def test_a_letter_beyond_the_alphabet_is_out_of_range(solved, judged):
    puzzle, solution = solved(16)
    assert "r5c5 is 17" in judged(puzzle, packed(changed(solution, 17))).message


def test_the_output_file_is_read_when_stdout_has_no_answer(solved, judged):
    puzzle, solution = solved()
    assert judged(puzzle, "Saved.\n", file=rows(solution)).verdict == "AC"
    assert judged(puzzle, rows(puzzle.cells), file=rows(solution)).verdict == "AC"
    assert judged(puzzle, rows(solution.T), file=rows(solution)).verdict == "WA"


def test_only_the_ends_of_a_flood_are_read(solved, judged):
    puzzle, solution = solved()
    flood = "step 12345 cost 17\n" * 60_000
    assert judged(puzzle, flood + rows(solution)).verdict == "AC"
    assert judged(puzzle, rows(solution) + flood).verdict == "AC"
    assert "first or last 256 KB" in judged(puzzle, flood + rows(solution) + flood).message


FRAGMENTS = [
    *"1234 0-.,:|[]\n\nAG?*",
    "1 2 3 4\n",
    "- - - -\n",
    "3412\n",
    "1 ",
    "no solution",
    "gave up",
    "9" * 30,
]


@given(st.lists(st.sampled_from(FRAGMENTS), max_size=120).map("".join) | st.binary(), st.booleans())
def test_no_output_breaks_the_reader(solved, judged, text, strict):
    assert judged(solved(4)[0], text, strict=strict).verdict in ("PE", "WA", "GAVE_UP")


@pytest.mark.parametrize("name", sorted(DECORATIONS))
def test_a_damaged_answer_gets_a_verdict_with_a_cause(solved, case_of, name):
    (puzzle, solution), rng = solved(), random.Random(name)
    case, text = case_of(puzzle), DECORATIONS[name](puzzle.cells, solution)
    data = text if isinstance(text, bytes) else text.encode()
    for _ in range(6):
        at, source = rng.randrange(len(data)), rng.randrange(len(data))
        inserted = rng.choice([b"", rng.randbytes(1), data[source : source + 20]])
        damaged = data[:at] + inserted + data[at + rng.choice([0, 1, 30]) :]
        judgement = case.judge(Output(Capture(damaged), {}, "dash"), None)
        if judgement.verdict == "AC":
            assert not check(puzzle, judgement.detail["grid"])
        else:
            assert judgement.verdict in ("PE", "WA", "GAVE_UP")
            assert judgement.message


@given(st.integers(0, 99), st.sampled_from(sorted(DECORATIONS)), st.sampled_from(sorted(DECORATIONS)))
def test_a_right_grid_before_a_wrong_one_earns_nothing(solved, judged, seed, first, second):
    puzzle, solution = solved(seed=seed)
    wrong = changed(solution, solution[4, 5])
    texts = [DECORATIONS[first](puzzle.cells, solution), DECORATIONS[second](puzzle.cells, wrong)]
    if all(isinstance(text, str) for text in texts):
        assert judged(puzzle, "\nor\n".join(texts)).verdict == "WA"
