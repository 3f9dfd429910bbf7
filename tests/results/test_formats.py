"""Stores that an earlier release wrote, and stores that are damaged."""

import csv
import random
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from click.testing import CliRunner

import judge
from judge.cli import judge as command

RELEASE = Path(__file__).parent / "release-0.1.0"


@pytest.fixture
def released(tmp_path):
    """The folder in which the release ran, with its three stores."""
    shutil.copytree(RELEASE, tmp_path, dirs_exist_ok=True)
    for dump in tmp_path.glob("*.sql"):
        (tmp_path / dump.stem).mkdir(exist_ok=True)
        with closing(sqlite3.connect(tmp_path / dump.stem / "results.sqlite")) as db:
            db.executescript(dump.read_text().replace('"/contest"', f'"{tmp_path}"'))
    return tmp_path


def query(folder, sql):
    with closing(sqlite3.connect(folder / "results.sqlite")) as db, db:
        return db.execute(sql).fetchall()


def stored_runs(folder):
    return query(folder, "SELECT key, position, verdict, cpu_s, message, stats, points FROM runs")


def test_a_report_reads_an_old_store_without_changing_it(released, cli):
    before = (released / "sudoku/results.sqlite").read_bytes()
    document = cli(
        "report", "sudoku", "--group-by", "difficulty,preset", "--html", "page.html", "--json"
    ).json
    assert (len(document["runs"]), document["complete"]) == (16, True)
    groups = {(group["solver"], *group["by"].values()): group["runs"] for group in document["groups"]}
    assert groups["guess.py", "easy", "keen"] == groups["ann.py", None, None] == 2
    page = (released / "page.html").read_text()
    assert 'class="grid' in page
    assert "leave out 2 unsolvable puzzles" in page
    assert (released / "sudoku/results.sqlite").read_bytes() == before


@pytest.mark.parametrize("name", ["sudoku", "sums"])
def test_an_old_store_is_resumed_without_repeating_a_run(released, cli, name):
    runs, before = stored_runs(released / name), cli("report", name, "--json").json
    config = ["--config", "sudoku.toml"] if name == "sudoku" else []
    resumed = cli("run", "--resume", "--out", name, *config, "--json").json
    assert stored_runs(released / name) == runs
    assert (resumed["runs"], resumed["standings"]) == (before["runs"], before["standings"])
    assert query(released / name, "PRAGMA user_version") == [(2,)]


def test_an_interrupted_old_store_is_finished(released, cli):
    query(released / "sums", "DELETE FROM runs WHERE position = 1")
    resumed = cli("run", "--resume", "--out", "sums", "--json").json
    assert [run["verdict"] for run in resumed["runs"]] == ["AC", "WA"]
    assert len(stored_runs(released / "sums")) == 2
    assert query(released / "sums", "SELECT name FROM solvers") == [("sum.py",)]


def test_a_judge_adds_to_an_old_store(released):
    with judge.Judge(out=released / "sums", resume=True) as the_judge:
        the_judge.submit(judge.Submission.from_source("print(5)", "five.py"), released / "tests")
    results = judge.open_results(released / "sums")
    assert [(run.submission, run.case, run.verdict) for run in results.runs] == [
        ("sum.py", "1", "AC"), ("sum.py", "2", "WA"), ("five.py", "1", "WA"), ("five.py", "2", "AC"),
    ]  # fmt: skip
    assert results.complete


def test_an_old_graded_folder_is_regraded_to_the_same_marks_from_its_runs(released, cli):
    def marks():
        """Without the last two columns, which hold remarks."""
        return [row[:-2] for row in csv.reader((released / "graded/grades.csv").read_text().splitlines())]

    runs, before = stored_runs(released / "graded"), marks()
    done = cli("grade", "class", "--rubric", "rubric.toml", "--out", "graded")
    assert stored_runs(released / "graded") == runs
    assert marks() == before
    assert "your edits" not in done.stderr


@pytest.fixture(params=["old", "new"])
def store(request, released, monkeypatch):
    monkeypatch.chdir(released)
    if request.param == "new":
        judge.run(out="sudoku", resume=True)
    return released / "sudoku"


def report(folder):
    """The JudgeError of `judge report`, or None if it made its reports."""
    words = ["report", str(folder), "--html", "page.html", "--csv", "runs.csv", "--export", "junit=runs.xml"]
    failure = CliRunner().invoke(command, words).exception
    assert failure is None or isinstance(failure, judge.JudgeError), repr(failure)
    return failure


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE runs SET verdict = 'OK'",
        "UPDATE runs SET stats = '{'",
        "UPDATE runs SET detail = '[]'",
        "UPDATE runs SET cpu_s = 'slow'",
        "UPDATE runs SET puzzle = 'another'",
        "UPDATE about SET value = 'null' WHERE key = 'settings'",
        "DELETE FROM about",
        "DROP TABLE runs",
    ],
)
def test_a_damaged_store_gives_one_message(store, damage):
    query(store, damage)
    assert "results.sqlite: cannot read the store" in str(report(store))
    with pytest.raises(judge.JudgeError, match="cannot read the store"):
        judge.open_results(store)


def test_no_changed_byte_gives_a_traceback(store):
    path, chance = store / "results.sqlite", random.Random(1)
    whole = path.read_bytes()
    used = [place for place, byte in enumerate(whole) if byte]
    failures = 0
    for _ in range(60):
        damaged = bytearray(whole)
        for place in chance.sample(used, 2):
            damaged[place] = chance.choice(b'"0a{,\x00\xff')
        path.write_bytes(damaged[: chance.choice([len(whole)] * 9 + [len(whole) // 2])])
        failures += report(store) is not None
    assert 0 < failures < 60
