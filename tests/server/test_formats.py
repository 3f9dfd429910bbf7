"""A contest that was stored in an earlier format must open, whole."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from judge.errors import JudgeError
from judge.server.store import ContestStore

CONFIG = """
scoring = "points"
[[problem]]
cases = "sum"
subtasks = { "secret/1" = 30, "secret/2" = 70 }
"""


@pytest.fixture
def store(server):
    path = server.write(CONFIG).folder / "results/contest.sqlite"
    path.parent.mkdir()
    with closing(sqlite3.connect(path)) as db:
        db.executescript((Path(__file__).parent / "format-1.sql").read_text())
    return path


def test_format_1_is_served_again(server, store):
    (server.folder / "accounts.csv").unlink()  # so that the stored passwords are used
    red, jury = server.start().client("red").log_in(), server.client("jury")
    assert {team: row["score"]["score"] for team, row in red.rows().items()} == {"red": 100, "blue": 30}
    assert red.read("state")["ended"]
    assert "print(730003)" in red.get("/submissions/2").text
    assert [message["text"] for message in red.read("clarifications")] == ["Are the numbers whole?", "Yes."]
    assert [each["id"] for each in jury.read("judgements") if each["current"]] == ["1-2", "2-1", "3-1", "5-1"]
    assert [run["verdict"] for run in jury.feedback(2)["runs"]] == ["WA", "WA", "AC"]


def test_a_newer_format_is_refused_and_left_as_it_is(server, store):
    with closing(sqlite3.connect(store)) as db:
        db.execute("PRAGMA user_version = 99")
    before = store.read_bytes()
    with pytest.raises(JudgeError, match="format 99 is newer"):
        ContestStore(server.folder, writing=True)
    assert store.read_bytes() == before
