import shlex

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import judge
from judge.problems.sudoku.geometry import geometry_of
from judge.problems.sudoku.rules import clashing_givens
from judge.problems.sudoku.stress import ladder, shrink

# Takes the first value that fits and never looks back.
GREEDY = """
import sys
grid = [0 if word == "-" else int(word) for word in sys.stdin.read().split()]
for cell in range(81):
    if not grid[cell]:
        row, column = divmod(cell, 9)
        seen = {grid[i] for i in range(81) if i // 9 == row or i % 9 == column
                or (i // 27, i % 9 // 3) == (row // 3, column // 3)}
        grid[cell] = min(set(range(1, 10)) - seen, default=1)
for row in range(9):
    print(*grid[row * 9 : row * 9 + 9])
"""


def test_a_failure_is_shrunk_saved_and_repeatable(cli, tmp_path):
    (tmp_path / "my greedy.py").write_text(GREEDY)
    (tmp_path / "stress-1.txt").write_text("an earlier find")
    found = cli("stress", "my greedy.py", "--seed", 5, "--format", "dash", "--json", status=1).json
    assert (found["found"], found["verdict"], found["saved"]) == (True, "WA", "stress-2.txt")
    assert 3 <= found["input"].count("-") <= 6
    assert (tmp_path / "stress-2.txt").read_text() == found["input"]
    assert (tmp_path / "stress-1.txt").read_text() == "an earlier find"
    (run,) = cli(*shlex.split(found["command"])[1:], "--json", status=1).json["runs"]
    assert (run["verdict"], run["message"]) == ("WA", found["message"])


def test_the_repeating_command_gives_the_same_seed(cli, plugin):
    plugin("seedy", "raise ValueError(search.seed)")
    found = cli("stress", "seedy.py", "--seed", -1, "--size", 4, "--variant", "x", "--json", status=1).json
    (run,) = cli(*shlex.split(found["command"])[1:], "--json", status=1).json["runs"]
    assert found["message"].endswith(f"ValueError: {run['seed']}")


def test_a_right_solver_passes(cli, tmp_path):
    done = cli("stress", "sat", "--cases", 30, "--size", 6, "--unsolvable", "--json")
    assert (done.json["found"], done.json["verdict"], done.json["input"]) == (False, None, None)
    assert list(tmp_path.iterdir()) == []


def test_unsolvable_puzzles_come_only_on_request(root, tmp_path):
    source = (root / "submissions/exact.py").read_text()
    (tmp_path / "mute.py").write_text(source.replace("NO SOLUTION", ""))
    options = {"cases": 8, "size": 4, "save_in": tmp_path, "format": "dash"}
    assert not judge.find_failure(tmp_path / "mute.py", **options).found
    assert judge.find_failure(tmp_path / "mute.py", unsolvable=True, **options).verdict == "PE"


def test_a_solver_that_was_never_tested_does_not_pass(plugin):
    with pytest.raises(judge.JudgeError, match="does not handle 9x9"):
        judge.find_failure(plugin("small", options="sizes=[4]"))
    assert judge.find_failure(plugin("broken", "return (")).verdict == "CE"


def test_the_ladder_has_every_kind_of_puzzle():
    puzzles = list(ladder(geometry_of(9), 30, 1, unsolvable=True))
    blanks = [int((puzzle.cells == 0).sum()) for puzzle in puzzles]
    assert len(puzzles) == 30
    assert {0, 1, 81} <= set(blanks)
    assert {judge.count_solutions(puzzle) for puzzle in puzzles[11:]} == {0, 1, 2}
    assert sum(blanks[11:16]) < sum(blanks[-5:])


@given(st.sets(st.integers(0, 80), max_size=5))
def test_shrinking_leaves_just_the_blanks_that_matter(needed):
    small = shrink(
        judge.Puzzle(np.zeros((9, 9), int)), lambda puzzle: not puzzle.cells.ravel()[list(needed)].any()
    )
    assert set(np.flatnonzero(small.cells == 0).tolist()) == needed


def test_an_unsolvable_puzzle_shrinks_without_gaining_a_clash():
    (puzzle,) = judge.read_puzzles("unsolvable", limit=1)
    small = shrink(puzzle, lambda fuller: True)
    assert 0 < (small.cells == 0).sum() < (puzzle.cells == 0).sum() / 2
    assert clashing_givens(small) == []


@pytest.fixture
def maximum(tmp_path):
    files = {
        "gen.py": "import random, sys\nrandom.seed(sys.argv[1])\n"
        "print(*(random.randint(-9, 2) for _ in range(random.randint(1, 6))))",
        "right.py": "print(max(map(int, input().split())))",
        "wrong.py": "print(max(0, *map(int, input().split())))",
        "crash.py": "raise SystemExit('no input today')",
    }
    for name, source in files.items():
        (tmp_path / name).write_text(source)


def test_another_problem_keeps_its_smallest_failing_input(cli, maximum, tmp_path):
    done = cli(
        "stress",
        "wrong.py",
        "--generator",
        "gen.py",
        "--reference",
        "right.py",
        "--cases",
        20,
        "--json",
        status=1,
    )
    assert (done.json["verdict"], len(done.json["input"].split())) == ("WA", 1)
    assert done.stderr.count("gives WA") > 1
    assert (tmp_path / "stress-1/1.ans").read_text() == done.json["input"]
    cli(*shlex.split(done.json["command"])[1:], status=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"generator": "crash.py", "reference": "right.py"},
            "generator failed on seed 1: exit status 1\nno input",
        ),
        ({"generator": "gen.py", "reference": "crash.py"}, "reference failed on seed 1"),
        ({"generator": "gen.py"}, "needs --reference"),
        ({"reference": "right.py"}, "need --generator"),
        ({"cases": 0}, "at least 1"),
    ],
)
def test_a_broken_set_up_is_not_blamed_on_the_program(maximum, monkeypatch, tmp_path, options, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(judge.JudgeError, match=message):
        judge.find_failure("right.py", **options)
