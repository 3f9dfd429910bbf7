import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import judge

UNIQUE = "1.3..4.22..3.32."
SOLVED = "1234341221434321"
CLASH = "11.............."
MANY = "12.............."
FAULTY = """
import os, numpy as np, judge
OTHER = "2134", "3421", "1243", "4312"

def declared(puzzle, search):
    raise judge.Unsolvable

def chatty(puzzle, search):
    print("thinking")
    search.record(3, puzzle.cells)

@judge.hookimpl
def register_solvers(register):
    register("ones", lambda puzzle, search: np.ones((4, 4), int))
    register("other", lambda puzzle, search: np.array([[*map(int, row)] for row in OTHER]))
    register("words", lambda puzzle, search: "done")
    register("liar", declared)
    register("chatty", chatty)
    register("nines", chatty, sizes=[9])
    register("broken", lambda puzzle, search: 1 / 0)
    register("dying", lambda puzzle, search: os._exit(3))
"""


def grid(line):
    return np.array([int(symbol) for symbol in line.replace(".", "0")]).reshape(4, 4).tolist()


@pytest.fixture
def faulty(tmp_path):
    (tmp_path / "faulty").mkdir()
    (tmp_path / "faulty" / "solvers.py").write_text(FAULTY)
    return tmp_path / "faulty"


def test_json_with_counts(cli):
    answers = cli("solve", "--json", "--count", stdin=f"{UNIQUE}\n{CLASH}\n{MANY}\n").json
    assert [(answer["name"], answer["status"], answer["solutions"]) for answer in answers] == [
        ("stdin#1", "solved", 1),
        ("stdin#2", "unsolvable", 0),
        ("stdin#3", "solved", 2),
    ]
    assert [answer["grid"] for answer in answers[:2]] == [grid(SOLVED), None]
    assert answers[0]["stats"] == {"nodes": 8, "branchings": 0}


def test_unsolvable_puzzles_keep_their_place(cli):
    puzzles = f"{CLASH}\n{UNIQUE}\n{CLASH}\n"
    assert cli("solve", stdin=puzzles).stdout == f"NO SOLUTION\n{SOLVED}\nNO SOLUTION\n"
    rows = cli("solve", "--solver", "sat", "--to", "packed", stdin=puzzles).stdout
    assert rows == "NO SOLUTION\n\n1234\n3412\n2143\n4321\n\nNO SOLUTION\n"
    table = cli("solve", "--solver", "sat", "--to", "csv", stdin=puzzles)
    assert [line.split(",")[-1] for line in table.stdout.splitlines()[1:]] == [CLASH, SOLVED, CLASH]
    assert "stdin#3: no solution" in table.stderr


def test_the_default_solver_suits_the_size():
    chosen = [judge.solve(judge.read_puzzles(name)[0]) for name in ("hard", "16x16")]
    assert [(solution.solver, solution.status) for solution in chosen] == [
        ("dlx", "solved"),
        ("sat", "solved"),
    ]


def test_a_plain_grid_with_rules():
    assert judge.solve(grid(UNIQUE), count=True).solutions == 1
    assert judge.solve(grid(UNIQUE), variant="x").status == "unsolvable"


@pytest.mark.parametrize(
    ("solver", "message"),
    [
        ("ones", "its answer is wrong"),
        ("other", "the given 1 at r1c1 was changed to 2"),
        ("words", "cannot be read"),
        ("liar", "but the puzzle has one"),
        ("nines", "does not handle 4x4"),
    ],
)
def test_a_wrong_answer_is_never_passed_on(faulty, solver, message):
    solution = judge.solve(grid(UNIQUE), solver, plugins=faulty)
    assert (solution.status, solution.grid) == ("gave_up", None)
    assert message in solution.message


def test_a_concession_keeps_its_best_grid_and_its_chatter_stays_out_of_stdout(cli, faulty):
    [answer] = cli("solve", "--plugins", faulty, "--solver", "chatty", "--json", stdin=UNIQUE).json
    assert (answer["status"], answer["stats"], answer["best_grid"]) == (
        "gave_up",
        {"best_cost": 3},
        grid(UNIQUE),
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--solver", "dlz"], "did you mean 'dlx'"),
        (["--solver", "csp:inference=ac4"], "did you mean 'ac3'"),
        (
            ["--solver", "broken", "--time-limit", "5"],
            "ZeroDivisionError: division by zero (solvers.py, line",
        ),
        (["--solver", "dying", "--time-limit", "5"], "exit status 3"),
        (["--time-limit", "0"], "--time-limit must be"),
        (["--to", "lime"], "did you mean 'line'"),
    ],
)
def test_errors(cli, faulty, flags, message):
    assert message in cli("solve", "--plugins", faulty, *flags, stdin=UNIQUE, status=2).stderr


def test_the_time_limit_stops_an_exact_solver_and_the_next_puzzle_is_solved(cli):
    flags = ["--solver", "backtracking", "--time-limit", "0.05", "--json"]
    answers = cli("solve", "25x25", "4x4", "--limit", 4, *flags).json
    assert [answer["status"] for answer in answers] == ["gave_up"] * 3 + ["solved"]
    assert "time limit" in answers[0]["message"]


def test_a_program_is_judged(cli, tmp_path):
    (tmp_path / "fixed.py").write_text(f"print({SOLVED!r})")
    done = cli("solve", "--solver", "fixed.py", "--format", "line", stdin=f"{UNIQUE}\n{CLASH}\n")
    assert done.stdout == f"{SOLVED}\nGAVE UP\n"
    assert "fixed.py on stdin#2: WA" in done.stderr


@pytest.fixture(scope="module")
def endless(tmp_path_factory):
    """A quick puzzle, and then a hard one many times, since a fast machine may solve it in a second."""
    (hard,) = judge.generate(36, givens="45%", unique=False)
    puzzles = [judge.Puzzle(grid(UNIQUE)), *[hard] * 30]
    file = tmp_path_factory.mktemp("endless") / "endless.json"
    file.write_text(judge.write_puzzles(puzzles, "json"))
    return file


@pytest.mark.parametrize("solver", ["backtracking", "sat", "cp-sat"])
def test_ctrl_c_ends_it(endless, solver):
    command = [sys.executable, "-m", "judge", "solve", endless, "--solver", solver]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == f"{SOLVED}\n"
            time.sleep(1)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) in (130, -signal.SIGINT)
            assert not process.stderr.read().strip()
        finally:
            process.kill()
