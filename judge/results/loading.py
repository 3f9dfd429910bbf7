"""Reading a store: finished, interrupted, still being written, of an older format, or damaged."""

import json
import os
import sqlite3
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from itertools import starmap
from pathlib import Path
from typing import Any

from judge.errors import JudgeError, unknown
from judge.model.run import Run, StoredCase, StoredSubmission, Verdict
from judge.results import schema
from judge.results.ranking import Ranking
from judge.results.results import Results

REUSABLE_RUNS = "SELECT key, rowid FROM runs WHERE verdict != 'JE'"

_IN_PLAN = "position NOT NULL ORDER BY position"

# What every report relies on in the table `about`.
_ABOUT_SHAPE = {
    "settings": {"rank": str, "seed": int, "repeats": int},
    "sandbox": {"mode": str, "missing": dict},
    "planned": int,
}


def load_results(folder: Path, ranking_for: Callable[[str], Ranking]) -> Results:
    """`ranking_for` is given the name of the contest's own ranking rule."""
    path = folder if folder.is_file() else folder / schema.STORE_NAME
    if not path.is_file():
        raise JudgeError(f"{folder}: {_why_no_store(folder)}")
    with _snapshot(path) as db, ExitStack() as stack:
        version = schema.format_of(db, path)
        if not version:
            raise JudgeError(f"{folder}: the contest stopped before it stored anything; run it again")
        if version < schema.VERSION:
            db = stack.enter_context(_upgraded_copy(db, version))
        about = _about(db)
        query = f"SELECT name, digest, about, author, time FROM submissions WHERE {_IN_PLAN}"
        submissions = {entry.name: entry for entry in starmap(StoredSubmission, db.execute(query))}
        query = "SELECT name, digest, about, kind FROM cases ORDER BY rowid"
        cases = {entry.name: entry for entry in starmap(StoredCase, db.execute(query))}
        _check_rows(db)
        runs = tuple(select_runs(db, _IN_PLAN))
        for run in runs:
            if run.submission not in submissions or run.case not in cases:
                raise ValueError(f"the run of {run.submission} on {run.case} is not in the plan")
    return Results(runs, submissions, cases, about, ranking_for(about["settings"]["rank"]), path.parent)


def stored_about(folder: Path) -> dict[str, Any] | None:
    """The settings and circumstances of the contest in a folder, if it holds one."""
    path = folder / schema.STORE_NAME
    if not path.is_file():
        return None
    with _snapshot(path) as db:
        if not schema.format_of(db, path):
            return None
        about = _about(db)
        _check_shape(about, {"flags": dict, "directory": str})
        return about


def stored_keys(folder: Path) -> set[str]:
    """The keys of the runs that `--resume` would not repeat."""
    if stored_about(folder) is None:
        return set()
    with _snapshot(folder / schema.STORE_NAME) as db:
        return {key for key, _ in db.execute(REUSABLE_RUNS)}


def stored_files(folder: str | os.PathLike[str], submission: str) -> dict[str, bytes]:
    """The files of a submission in a folder of results, by their paths. Empty if none were kept."""
    path = Path(folder, schema.STORE_NAME)
    if stored_about(Path(folder)) is None:
        raise JudgeError(f"{folder}: {_why_no_store(Path(folder))}")
    with _snapshot(path) as db:
        digests = dict(db.execute("SELECT name, digest FROM solvers"))
        if submission not in digests:
            raise unknown("submission", submission, digests)
        if schema.format_of(db, path) == 1:
            return {}
        return dict(db.execute("SELECT path, content FROM files WHERE digest = ?", (digests[submission],)))


def select_runs(db: sqlite3.Connection, condition: str, *values: object) -> Iterator[Run]:
    for row in db.execute(f"SELECT {', '.join(schema.RUN_COLUMNS)} FROM runs WHERE {condition}", values):
        yield run_of(row)


def run_of(row: Iterable[Any]) -> Run:
    """From the values of `RUN_COLUMNS`."""
    # Names, messages and answers recur in thousands of rows; interned, each is held once.
    interned = [sys.intern(value) if isinstance(value, str) else value for value in row]
    columns: dict[str, Any] = dict(zip(schema.RUN_COLUMNS, interned, strict=True))
    columns["verdict"] = Verdict(columns["verdict"])
    columns["stats"] = {sys.intern(name): value for name, value in json.loads(columns["stats"]).items()}
    columns["detail_json"] = columns.pop("detail")
    return Run(**columns)


@contextmanager
def store_errors(path: Path, doing: str, advice: str = "") -> Iterator[None]:
    """Turn a failure of SQLite, or a value that no judge would have stored, into one message."""
    try:
        yield
    except sqlite3.Error as error:
        raise JudgeError(f"{path}: cannot {doing}: {error}{advice}") from error
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise JudgeError(
            f"{path}: cannot {doing}: it is damaged ({type(error).__name__}: {error})"
        ) from error


@contextmanager
def _snapshot(path: Path) -> Iterator[sqlite3.Connection]:
    # Not opened read-only: after a crash, SQLite may have a journal to roll back.
    with store_errors(path, "read the store"), closing(sqlite3.connect(path, timeout=30)) as db:
        db.execute("BEGIN")
        yield db


@contextmanager
def _upgraded_copy(db: sqlite3.Connection, version: int) -> Iterator[sqlite3.Connection]:
    """Reading never changes a store, so an older one is migrated in a temporary database."""
    with closing(sqlite3.connect("")) as copy:
        db.backup(copy)
        schema.upgrade(copy, version)
        yield copy


def _about(db: sqlite3.Connection) -> dict[str, Any]:
    about = {key: json.loads(value) for key, value in db.execute("SELECT key, value FROM about")}
    _check_shape(about, _ABOUT_SHAPE)
    return about


def _check_shape(value: Mapping[str, Any], shape: Mapping[str, Any]) -> None:
    for key, wanted in shape.items():
        if isinstance(wanted, dict):
            _check_shape(value[key], wanted)
        elif not isinstance(value[key], wanted):
            raise ValueError(f"{key} is {value[key]!r}")


def _check_rows(db: sqlite3.Connection) -> None:
    """SQLite lets any column hold any type, and JSON columns are decoded only when a report needs them."""
    wrong_type = " OR ".join(
        f"typeof({name}) != '{kind.lower()}'" for name, kind in schema.RUN_COLUMNS.items()
    )
    if db.execute(f"SELECT 1 FROM runs WHERE {wrong_type}").fetchone():
        raise ValueError("a run has a value of the wrong type")
    for table, column in (("runs", "detail"), ("submissions", "about"), ("cases", "about")):
        # Python also reads NaN and Infinity, which SQLite does not.
        query = f"SELECT {column} FROM {table} WHERE NOT json_valid({column}) OR {column} NOT LIKE '{{%'"
        for (text,) in db.execute(query):
            if not isinstance(json.loads(text), dict):
                raise ValueError(f"{table}.{column} holds {text[:40]!r}")


def _why_no_store(folder: Path) -> str:
    if not folder.is_dir():
        return "no such folder"
    inner = sorted(folder.glob(f"*/{schema.STORE_NAME}"), key=lambda path: path.stat().st_mtime)
    return f"no {schema.STORE_NAME} here" + (f"; the latest contest is {inner[-1].parent}" if inner else "")
