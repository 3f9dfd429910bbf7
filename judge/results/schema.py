"""The store's tables, and the migration from each earlier format. A change to them needs a new VERSION."""

import sqlite3
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path

from judge.errors import JudgeError
from judge.model.run import Run
from judge.results.format_1 import migrate_format_1

STORE_NAME = "results.sqlite"
VERSION = 2
APPLICATION_ID = 0x53444A47  # "SDJG"

_SQL_TYPES = {int: "INTEGER", float: "REAL"}
# A column for each field of Run, in the same order.
RUN_COLUMNS = {
    attribute.name.removesuffix("_json"): _SQL_TYPES.get(attribute.type, "TEXT")  # type: ignore[arg-type]
    for attribute in fields(Run)
}

_SINCE_FORMAT_1 = (
    "CREATE TABLE about (key TEXT PRIMARY KEY, value TEXT NOT NULL)",
    # `position` is the place in the plan. It is NULL for a row that a later plan has set aside.
    f"""CREATE TABLE runs (
        key TEXT NOT NULL, position INTEGER, solver_digest TEXT NOT NULL, puzzle_digest TEXT NOT NULL,
        {", ".join(f"{name} {sql_type} NOT NULL" for name, sql_type in RUN_COLUMNS.items())}
    )""",
)
_SINCE_FORMAT_2 = (
    """CREATE TABLE submissions (
        name TEXT NOT NULL, digest TEXT NOT NULL, about TEXT NOT NULL, author TEXT NOT NULL,
        time TEXT NOT NULL, position INTEGER, UNIQUE (name, digest, author)
    )""",
    """CREATE TABLE files (
        digest TEXT NOT NULL, path TEXT NOT NULL, content BLOB NOT NULL, PRIMARY KEY (digest, path)
    )""",
    """CREATE TABLE cases (
        name TEXT PRIMARY KEY, digest TEXT NOT NULL, about TEXT NOT NULL, kind TEXT NOT NULL
    )""",
    # The places of the runs of submissions that were added one by one.
    """CREATE TABLE plan (
        solver TEXT NOT NULL, puzzle TEXT NOT NULL, repeat INTEGER NOT NULL, position INTEGER NOT NULL,
        PRIMARY KEY (solver, puzzle, repeat)
    )""",
)
# Queries that were written for format 1 keep working.
_VIEWS = (
    """CREATE VIEW solvers AS
        SELECT name, digest, about FROM submissions WHERE position NOT NULL ORDER BY position""",
    "CREATE VIEW puzzles AS SELECT name, digest, about FROM cases",
)


def format_of(db: sqlite3.Connection, path: Path) -> int:
    """0 for a store that is still empty. Refuses any other database, and a format from the future."""
    if not db.execute("SELECT 1 FROM sqlite_master").fetchone():
        return 0
    version: int = db.execute("PRAGMA user_version").fetchone()[0]
    if db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID or version < 1:
        raise JudgeError(f"{path}: this database is not a store of results")
    if version > VERSION:
        raise JudgeError(f"{path}: store format {version} is newer than this judge ({VERSION}); upgrade it")
    return version


def upgrade(db: sqlite3.Connection, version: int) -> None:
    """Bring an empty or older store to the current format, inside the caller's transaction."""
    if version < 1:
        _execute(db, _SINCE_FORMAT_1)
        db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    if version < 2:
        _execute(db, _SINCE_FORMAT_2)
        if version == 1:
            migrate_format_1(db)
        _execute(db, _VIEWS)
        db.execute("PRAGMA user_version = 2")


def _execute(db: sqlite3.Connection, statements: Iterable[str]) -> None:
    for statement in statements:
        db.execute(statement)
