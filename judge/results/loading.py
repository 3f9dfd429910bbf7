"""Reading a store: finished, interrupted, or still being written."""

import json
import sqlite3
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from judge.errors import JudgeError
from judge.model.run import Entry, Run, Verdict
from judge.results import schema
from judge.results.ranking import Ranking
from judge.results.results import Results


def load_results(folder: Path, ranking_for: Callable[[str], Ranking]) -> Results:
    """`ranking_for` is given the name of the rule that the contest was held under."""
    path = folder if folder.is_file() else folder / schema.STORE_NAME
    if not path.is_file():
        raise JudgeError(f"{folder}: {_why_no_store(folder)}")
    with _snapshot(path) as db:
        if not schema.holds_contest(db, path):
            raise JudgeError(f"{folder}: the contest stopped before it stored anything; run it again")
        about = _about(db)
        solvers, puzzles = (
            {row[0]: Entry(*row) for row in db.execute(f"SELECT * FROM {table} ORDER BY rowid")}
            for table in ("solvers", "puzzles")
        )
        query = f"SELECT {schema.RUN_COLUMNS} FROM runs WHERE position IS NOT NULL ORDER BY position"
        runs = tuple(map(_run, db.execute(query)))
    return Results(runs, solvers, puzzles, about, ranking_for(about["settings"]["rank"]), path.parent)


def stored_about(folder: Path) -> dict[str, Any] | None:
    """The settings and circumstances of the contest in a folder, if it holds one."""
    path = folder / schema.STORE_NAME
    if not path.is_file():
        return None
    with _snapshot(path) as db:
        return _about(db) if schema.holds_contest(db, path) else None


def stored_keys(folder: Path) -> set[str]:
    """The keys of the runs that `--resume` would not repeat."""
    if stored_about(folder) is None:
        return set()
    with _snapshot(folder / schema.STORE_NAME) as db:
        return {key for key, _ in db.execute(schema.REUSABLE_RUNS)}


@contextmanager
def _snapshot(path: Path) -> Iterator[sqlite3.Connection]:
    # Not opened read-only: after a crash, SQLite may have a journal to roll back.
    with schema.reporting_errors(path, "read the store"), closing(sqlite3.connect(path, timeout=30)) as db:
        db.execute("BEGIN")
        yield db


def _about(db: sqlite3.Connection) -> dict[str, Any]:
    return {key: json.loads(value) for key, value in db.execute("SELECT key, value FROM about")}


def _run(row: tuple[Any, ...]) -> Run:
    # Names, messages and answers recur in thousands of rows; interned, each is held once.
    values: list[Any] = [sys.intern(value) if isinstance(value, str) else value for value in row]
    values[4] = Verdict(row[4])
    values[9] = {sys.intern(name): value for name, value in json.loads(row[9]).items()}
    return Run(*values)


def _why_no_store(folder: Path) -> str:
    if not folder.is_dir():
        return "no such folder"
    inner = sorted(folder.glob(f"*/{schema.STORE_NAME}"), key=lambda path: path.stat().st_mtime)
    return f"no {schema.STORE_NAME} here" + (f"; the latest contest is {inner[-1].parent}" if inner else "")
