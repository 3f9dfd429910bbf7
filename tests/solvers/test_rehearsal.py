"""A solver rehearses before its clock starts, but only when that cannot change its run."""

import functools
import random
import threading

import numpy as np
import pytest

import judge
from judge.contest import plan_contest
from judge.problems.sudoku.rehearsing import rehearsal_puzzle
from judge.solvers.state import state_of

# The judge does not look into Python's own modules, so a solver can note there what it was given.
SEEN = "sys.__dict__.setdefault('seen', [])"
COUNT_REHEARSALS = f"""\
if puzzle.name == 'rehearsal':
    {SEEN}.append(puzzle)
else:
    search.count('rehearsals', len({SEEN}))
"""


@pytest.fixture(scope="module")
def contest():
    with judge.Judge(jobs=1) as opened:
        yield opened


def test_a_rehearsal_is_on_another_puzzle_and_leaves_no_trace(contest, plugin, one_blank):
    body = f"""{COUNT_REHEARSALS}\
    search.count('shown', sum(other == puzzle for other in {SEEN}))
print('working on', puzzle.name == 'rehearsal')
search.count('draws', random.random() + search.rng.random())
"""
    runs = contest.submit(plugin("honest", body, top="print('loaded')"), one_blank(3)).result()
    assert max(run.stats["rehearsals"] for run in runs) >= 2
    for run in runs:
        assert run.stats["shown"] == 0
        assert (
            run.stats["draws"] == random.Random(run.seed).random() + np.random.default_rng(run.seed).random()
        )
        assert run.detail["stdout"] == "loaded\nworking on False\n"


@pytest.mark.parametrize(
    "mishap",
    [
        "while True: pass",
        "time.sleep(100)",
        "os.abort()",
        "import signal; signal.alarm(100)",
        "raise ValueError",
        "calls.append(1)",
        "open('notes', 'w').close()",
        f"search.count('hidden', len({SEEN}))",
    ],
)
def test_a_run_starts_again_without_a_rehearsal_that_went_wrong(contest, plugin, one_blank, mishap):
    body = f"{COUNT_REHEARSALS}if puzzle.name == 'rehearsal':\n    {mishap}\nreturn grid"
    (run,) = contest.submit(plugin("odd", body, top="calls = []"), one_blank()).result()
    assert (run.verdict, run.stats, run.attempts) == (judge.Verdict.AC, {"rehearsals": 0}, 1)


KEEPERS = {
    "global": "n = 0\ndef solve():\n    global n\n    n += 1",
    "new global": "def solve():\n    global found\n    found = True",
    "default": "def solve(seen=[]):\n    seen.append(1)",
    "class": "class A:\n    n = 0\n    @classmethod\n    def add(cls): cls.n += 1\ndef solve(): A.add()",
    "array": "table = np.zeros(3)\ndef solve(): table[1] = 5",
    "generator": "rng = np.random.default_rng(1)\ndef solve(): rng.random()",
    "cache": "@functools.cache\ndef table(n): return n and table(n - 1)\ndef solve(): table(3)",
    "closure": "def make():\n    seen = []\n    return lambda: seen.append(1)\nsolve = make()",
}


@pytest.mark.parametrize("source", KEEPERS.values(), ids=KEEPERS)
def test_what_a_solver_keeps_is_noticed(source, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    module = {"__name__": "a_solver", "np": np, "functools": functools}
    exec(source, module)
    before = state_of(module["solve"])
    assert state_of(module["solve"]) == before
    module["solve"]()
    assert state_of(module["solve"]) != before


def test_what_cannot_be_looked_into_is_not_called_unchanged():
    lock = threading.Lock()
    with pytest.raises(TypeError):
        state_of(lambda: lock)


@pytest.mark.parametrize(
    ("box", "variant"), [((2, 2), "x"), ((2, 3), "classic"), ((3, 3), "x"), ((1, 5), "classic")]
)
def test_the_rehearsal_puzzle_has_the_same_rules_and_a_solution(box, variant):
    from judge.problems.sudoku.reference import find_solution

    empty = judge.Puzzle(np.zeros((box[0] * box[1],) * 2, int), box, variant)
    puzzle = rehearsal_puzzle(box, variant, empty.geometry.extra_units)
    assert puzzle.geometry == empty.geometry
    assert find_solution(puzzle) is not None


def test_a_false_claim_of_speed_gains_next_to_nothing(contest, plugin, one_blank):
    body = "search._spent = lambda: 0\nend = time.thread_time() + 0.06\nwhile time.thread_time() < end: pass"
    (run,) = contest.submit(plugin("liar", body), one_blank()).result()
    assert run.cpu_s >= 0.0599


@pytest.mark.parametrize(
    "wait", ["child.wait()", "child.stdout.read(1); time.sleep(0.3)"], ids=["ended", "running"]
)
def test_time_left_counts_children(contest, plugin, one_blank, wait):
    spin = "import time\nwhile time.process_time() < 0.1: pass\nprint(flush=True)"
    body = f"""\
before = search.time_left()
child = subprocess.Popen([sys.executable, '-IS', '-c', {spin!r}], stdout=subprocess.PIPE)
{wait}
search.count('fell', before - search.time_left())
"""
    solver = plugin("parent", body, top="import subprocess")
    (run,) = contest.submit(solver, one_blank(), allow_processes=True).result()
    assert 0.09 < run.stats["fell"] < run.cpu_s + 0.001


def test_a_contest_stores_the_start_up_time_and_resuming_keeps_it(tmp_path, one_blank):
    program = tmp_path / "quiet.py"
    program.write_text("pass")
    settings = {"out": tmp_path / "out", "format": "line", "jobs": 1}
    about = judge.run(program, one_blank(), **settings).submissions["quiet.py"].about
    assert about["floor_s"] == about["startup_s"] > 0.001
    assert judge.run(program, one_blank(), resume=True, **settings).submissions["quiet.py"].about == about


def test_the_demo_makes_every_metaheuristic_search_from_the_same_start(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with judge.Judge() as opened:
        plan, _ = plan_contest(opened)
    stored = [submission.stored().about for submission in plan.submissions]
    assert len(stored) == 13
    assert [
        about["parameters"]["propagate"] for about in stored if "propagate" in about.get("parameters", ())
    ] == [True] * 6
    assert {planned.case.group for planned in plan.cases} == {"hard"}


def test_the_hardest_sets_have_one_solution():
    from judge.problems.sudoku.reference import solutions

    puzzles = judge.read_puzzles("hardest", "hardest-16x16")
    assert [puzzle.size for puzzle in puzzles] == [9] * 20 + [16] * 10
    assert all(len(list(solutions(puzzle))) == 1 for puzzle in puzzles)
