import concurrent.futures
import subprocess
import sys
import threading
import time
from datetime import UTC, datetime

import psutil
import pytest

import judge
from judge.engine import worker
from judge.engine.tasks import Task, TaskQueue

SUM = "print(sum(map(int, input().split())))"
SLEEP = "import time; time.sleep(50)"


@pytest.fixture
def tests(tmp_path):
    (tmp_path / "tests").mkdir()
    for number in (1, 2, 3):
        (tmp_path / f"tests/{number}.in").write_text(f"{number} 1\n")
        (tmp_path / f"tests/{number}.out").write_text(f"{number + 1}\n")
    return tmp_path / "tests"


def source(text, name="a.py", **more):
    return judge.Submission.from_source(text, name=name, **more)


def verdicts(future):
    return " ".join(run.verdict for run in future.result(timeout=120))


def fill_first(puzzle):
    grid = puzzle.cells.copy()
    grid[0, 0] = 1
    return grid


@pytest.fixture(params=[None, "local"], ids=["threads", "dask"])
def either_back_end(request):
    with judge.Judge(cluster=request.param, jobs=1) as the_judge:
        yield the_judge


def test_corrected_files_are_judged_as_they_are_now(either_back_end, tests, tmp_path, one_blank):
    (tmp_path / "a.py").write_text("print(2)")
    wrong = judge.Submission.from_path(tmp_path / "a.py")
    assert verdicts(either_back_end.submit(tmp_path / "a.py", tests)) == "AC WA WA"
    (tmp_path / "a.py").write_text(SUM)
    assert verdicts(either_back_end.submit(tmp_path / "a.py", tests)) == "AC AC AC"
    assert verdicts(either_back_end.submit(wrong, tests)) == "AC WA WA"
    (tests / "3.in").write_text("9 9\n")
    assert verdicts(either_back_end.submit(tmp_path / "a.py", tests)) == "AC AC WA"

    assert verdicts(either_back_end.submit(fill_first, judge.read_puzzles(one_blank(2)))) == "AC AC"
    slow = either_back_end.submit(source(SLEEP), tests, wall_limit=0.3)
    assert verdicts(slow) == "TLE TLE TLE"


def test_an_edited_trusted_plugin_is_not_judged_from_its_old_source(plugin, one_blank, tmp_path):
    plugin("mine/edited", "return None")
    with judge.Judge(plugins=tmp_path / "mine", jobs=1) as the_judge:
        assert verdicts(the_judge.submit("edited", one_blank())) == "GAVE_UP"
        plugin("mine/edited")
        assert verdicts(the_judge.submit("edited", one_blank())) == "AC"


def test_a_submission_is_known_by_its_content(tmp_path):
    (tmp_path / "a.py").write_text(SUM)
    from_path = judge.Submission.from_path(tmp_path / "a.py")
    assert from_path == source(SUM)
    assert len({from_path, source(SUM)}) == 1
    assert from_path.digest == source(SUM, author="Ann").digest != source(SUM + " ").digest


def test_many_threads_submit_at_once_and_each_gets_its_own_runs(tests):
    with judge.Judge() as the_judge, concurrent.futures.ThreadPoolExecutor(6) as pool:

        def judged(number):
            return verdicts(the_judge.submit(source(f"print({number})"), tests))

        found = list(pool.map(judged, [2, 3, 4] * 4))
    assert found == ["AC WA WA", "WA AC WA", "WA WA AC"] * 4


def test_a_long_call_holds_up_no_other_and_can_be_cancelled(tests):
    with judge.Judge(jobs=1) as the_judge:
        flood = the_judge.submit(source(SUM), tests, repeats=2000)
        assert verdicts(the_judge.submit(source(SUM), tests)) == "AC AC AC"
        assert flood.cancel()
        asleep = the_judge.submit(source(SLEEP), tests, time_limit=500)
        time.sleep(0.5)
        assert asleep.cancel()
        assert concurrent.futures.wait([flood, asleep], timeout=10).not_done == set()
        # The one worker would sleep for 50 s if cancelling had not stopped its run.
        assert [run.solved for run in the_judge.submit(source(SUM), tests).result(timeout=40)] == [True] * 3


def test_slow_runs_do_not_take_over_every_worker():
    queue = TaskQueue()
    for name in ("slow", "quick"):
        queue.put(Task(iter([name] * 5), 5, lambda planned, run: None, list))
    assert queue.take(lambda task: 1, wait=False)[1] == ["slow"]
    for _ in range(5):
        task, (planned,) = queue.take(lambda task: 1, wait=False)
        assert planned == "quick"
        task.deliver(planned, None)
    assert queue.take(lambda task: 1, wait=False)[1] == ["slow"]


def test_a_callback_may_submit_more(tests):
    second = concurrent.futures.Future()
    with judge.Judge() as the_judge:
        first = the_judge.submit(source(SUM), tests)
        first.add_done_callback(lambda _: second.set_result(the_judge.submit(source("print(3)"), tests)))
        assert verdicts(second.result(timeout=60)) == "WA AC WA"


def test_closing_finishes_or_cancels_the_work_and_leaves_nothing(tests):
    def leftovers():
        return set(psutil.Process().children(recursive=True)), set(threading.enumerate())

    processes, threads = leftovers()
    with judge.Judge() as the_judge:
        finished = the_judge.submit(source(SUM), tests)
    assert finished.done()
    with pytest.raises(judge.JudgeError, match="has been closed"):
        the_judge.submit(source(SUM), tests)
    the_judge.close()

    with pytest.raises(KeyError), judge.Judge(time_limit=500) as the_judge:
        cancelled = the_judge.submit(source(SLEEP), tests)
        raise KeyError
    assert cancelled.cancelled()
    assert leftovers()[0] <= processes
    assert leftovers()[1] <= threads


def test_a_worker_that_holds_too_much_is_replaced(tests, monkeypatch, tmp_path):
    monkeypatch.setattr(worker, "MAX_SUBMISSIONS", 2)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with judge.Judge(jobs=1) as the_judge:
        for number in range(7):
            assert verdicts(the_judge.submit(source(f"{SUM} # {number}"), tests / "1.in")) == "AC"
            assert 1 <= len(list(tmp_path.glob("judge-*/private/program-*"))) <= 3


def test_cases_that_are_submitted_later_are_hidden_too(tmp_path, tests):
    readable = {"python": {"readable": [str(tmp_path)]}}
    (tmp_path / "open.txt").write_text("2")
    with judge.Judge(languages=readable, jobs=1) as the_judge:

        def peeking(file):
            return verdicts(the_judge.submit(source(f"print(open({str(file)!r}).read())"), tests))

        assert peeking(tmp_path / "open.txt") == "AC WA WA"
        assert peeking(tests / "1.out") == "RE RE RE"


@pytest.mark.parametrize(
    ("submission", "cases", "settings", "message"),
    [
        ("absent.py", "4x4", {}, "absent.py: no such file"),
        (7, "4x4", {}, "7 is not a submission"),
        (source("", "notes.txt"), "4x4", {}, "notes.txt: cannot tell the language"),
        (source(SUM), [], {}, "no cases were given"),
        (source(SUM), [[1, 2]], {}, "a case must be a path"),
        (source(SUM), "4x4", {"jobs": 2}, "jobs is a setting of the whole Judge"),
        (source(SUM), "4x4", {"time_limt": 2}, "did you mean 'time_limit'"),
        (lambda: None, "4x4", {}, "it must take"),
        (lambda puzzle, lock=threading.Lock(): None, "4x4", {}, "this function cannot be judged"),  # noqa: B008
    ],
)
def test_bad_arguments_are_refused_at_once(submission, cases, settings, message):
    with judge.Judge() as the_judge, pytest.raises(judge.JudgeError, match=message):
        the_judge.submit(submission, cases, **settings)


def test_a_name_never_becomes_a_path(tests):
    with judge.Judge() as the_judge:
        assert verdicts(the_judge.submit(source(SUM, "../../up.py"), tests)) == "AC AC AC"
    with pytest.raises(judge.JudgeError, match="cannot be the name"):
        source(SUM, "a/..")


def test_submissions_are_stored_one_by_one_with_author_time_and_files(tests, tmp_path, cli):
    noon = datetime(2027, 1, 15, 12, tzinfo=UTC)
    with judge.Judge(out=tmp_path / "out") as the_judge:
        first = the_judge.submit(source(SUM, author="Ann", time=noon), tests).result()
        assert verdicts(the_judge.submit(source("print(2)", author="Bob"), tests)) == "AC WA WA"
        assert len(the_judge.results().runs) == 6
    with pytest.raises(judge.JudgeError, match="already holds results"):
        judge.Judge(out=tmp_path / "out")

    (tests / "3.out").write_text("0\n")
    with judge.Judge(out=tmp_path / "out", resume=True) as the_judge:
        again = the_judge.submit(source(SUM, author="Ann"), tests).result()
        twice = [the_judge.submit(source("print(3)", author="Cy"), tests / "2.in") for _ in range(2)]
    assert again[:2] == first[:2]  # with their very times, so they were not made again
    assert (again[2].case, again[2].verdict) == ("3#2", "WA")
    assert [verdicts(future) for future in twice] == ["AC", "AC"]

    results = judge.open_results(tmp_path / "out")
    assert (results.complete, len(results.runs)) == (True, 8)
    assert {name: entry.author for name, entry in results.submissions.items()} == {
        "a.py": "Ann", "a.py#2": "Bob", "a.py#3": "Cy",
    }  # fmt: skip
    assert results.submissions["a.py"].time == noon.isoformat()
    assert judge.stored_files(tmp_path / "out", "a.py#2") == {"a.py": b"print(2)"}
    assert "a.py#2" in cli("report", "out", "--html", "page.html").stdout
    assert "given from Python" in cli("run", "--resume", "--out", "out", status=2).stderr


def test_functions_are_limited_and_confined_like_any_submission(one_blank, tmp_path):
    secret = tmp_path / "secret.txt"
    secret.write_text("x")

    def spins(puzzle):
        while True:
            pass

    def reads(puzzle, search):
        secret.read_text()

    def counts(puzzle, search, *, steps: int = 1):
        search.count("steps", steps)

    with_steps = judge.Submission.from_function(counts, parameters={"steps": 5})
    runs = judge.run([fill_first, spins, reads, with_steps, fill_first], one_blank(), time_limit=0.3).runs
    assert [(run.submission, run.verdict) for run in runs] == [
        ("fill_first", "AC"),
        ("spins", "TLE"),
        ("reads", "RE"),
        ("counts", "GAVE_UP"),
        ("fill_first#2", "AC"),
    ]
    assert "PermissionError" in runs[2].message
    assert runs[3].stats == {"steps": 5}


def test_puzzles_need_no_file_and_no_name():
    empty = judge.Puzzle([[0] * 4] * 4)
    puzzles = [empty, empty, *judge.generate(4), *judge.generate(4, seed=1)]
    runs = judge.run("sat", puzzles).runs
    assert [run.case for run in runs] == ["puzzles#1", "puzzles#2", "generated#1", "puzzles/generated#1"]
    assert all(run.solved for run in runs)


SCRIPT = """
import sqlite3, judge, helper

@judge.kernel
def one():
    return 1

def mine(puzzle):
    return helper.filled(puzzle, one())

solver = judge.Submission.from_function(mine, warmup=one)
results = judge.run([solver], judge.read_puzzles("puzzles.txt"), out="out", resume=True)
stored = sqlite3.connect("out/results.sqlite").execute("SELECT count(*) FROM runs").fetchone()
print(results.runs[0].verdict, *stored)
"""


def test_a_scripts_function_brings_its_modules_and_is_resumed_until_they_change(one_blank, tmp_path):
    def run(value):
        (tmp_path / "helper.py").write_text(
            f"def filled(puzzle, one):\n    return [{value}, *puzzle.cells.ravel()[1:]]\n"
        )
        done = subprocess.run(
            [sys.executable, "-B", "script.py"], cwd=tmp_path, capture_output=True, text=True
        )
        return done.stdout.strip() or done.stderr

    one_blank()
    (tmp_path / "script.py").write_text(SCRIPT)
    assert [run("one"), run("one"), run("one + 1")] == ["AC 1", "AC 1", "WA 2"]
