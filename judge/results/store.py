"""Writing a contest to SQLite, one transaction per run."""

import fcntl
import os
import sqlite3
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any, Self

from judge.errors import JudgeError
from judge.model.run import Entry, Run, compact_json
from judge.results import schema

_INSERT_RUN = (
    f"INSERT INTO runs (key, position, solver_digest, puzzle_digest, {schema.RUN_COLUMNS}) "
    f"VALUES ({', '.join('?' * (4 + len(Run.__dataclass_fields__)))})"
)
_KEPT = "; the runs stored so far are kept, and --resume continues from them"


def new_dated_folder(parent: Path) -> Path:
    parent.mkdir(parents=True, exist_ok=True)
    stamp = datetime.now().strftime("%Y-%m-%d_%H-%M-%S")
    for number in count(1):
        folder = parent / (stamp if number == 1 else f"{stamp}_{number}")
        with suppress(FileExistsError):
            folder.mkdir()
            break
    return folder


class Store:
    """The one writer of a results folder. Its callers take turns."""

    def __init__(self, folder: Path, *, resume: bool) -> None:
        self.path = folder / schema.STORE_NAME
        with ExitStack() as stack, schema.reporting_errors(self.path, "open the store"):
            stack.callback(os.close, _lock(folder))
            self._db = sqlite3.connect(self.path, timeout=30, isolation_level=None, check_same_thread=False)
            stack.callback(self._db.close)
            self._is_new = not schema.holds_contest(self._db, self.path)
            if not (self._is_new or resume):
                raise JudgeError(
                    f"{folder} already holds results; add --resume to build on them, or change --out"
                )
            # A commit then survives the death of the process without waiting for the disk.
            self._db.execute("PRAGMA journal_mode = WAL")
            self._db.execute("PRAGMA synchronous = NORMAL")
            self._cleanup = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        # Leave a single file, which can be copied alone and read from a read-only folder.
        with self._cleanup, suppress(sqlite3.Error):
            self._db.execute("PRAGMA busy_timeout = 200")
            self._db.execute("PRAGMA journal_mode = DELETE")

    def adopt_plan(
        self,
        about: Mapping[str, Any],
        solvers: Iterable[Entry],
        puzzles: Iterable[Entry],
        keys: Iterable[str],
    ) -> set[int]:
        """Make this the store's plan, and return the positions in it that already have a result.

        Other runs, and every JE, are set aside but never deleted.
        """
        with schema.reporting_errors(self.path, "store the plan"), self._db:
            self._db.execute("BEGIN IMMEDIATE")
            if self._is_new:
                for statement in schema.TABLES:
                    self._db.execute(statement)
                self._db.execute(f"PRAGMA application_id = {schema.APPLICATION_ID}")
                self._db.execute(f"PRAGMA user_version = {schema.VERSION}")
            self.note(about)
            for table, entries in (("solvers", solvers), ("puzzles", puzzles)):
                self._db.execute(f"DELETE FROM {table}")
                self._db.executemany(
                    f"INSERT INTO {table} VALUES (?, ?, ?)",
                    ((_encodable(entry.name), entry.digest, entry.about_json) for entry in entries),
                )
            rows = dict(self._db.execute(schema.REUSABLE_RUNS))
            kept = [(position, rows[key]) for position, key in enumerate(keys) if key in rows] if rows else []
            self._db.execute("UPDATE runs SET position = NULL")
            self._db.executemany("UPDATE runs SET position = ? WHERE rowid = ?", kept)
        self._is_new = False
        return {position for position, _ in kept}

    def note(self, about: Mapping[str, Any]) -> None:
        rows = [(key, compact_json(value)) for key, value in about.items()]
        with schema.reporting_errors(self.path, "store the settings"):
            self._db.executemany("INSERT OR REPLACE INTO about VALUES (?, ?)", rows)

    def add(self, key: str, position: int, digests: tuple[str, str], run: Run) -> None:
        row = (
            *(key, position, *digests, _encodable(run.solver), _encodable(run.puzzle), run.repeat, run.seed),
            *(run.verdict.value, run.cpu_s, run.wall_s, run.memory_mb, run.message, compact_json(run.stats)),
            *(
                run.time_limit,
                run.points,
                run.dialect,
                run.attempts,
                run.machine,
                run.processor,
                run.detail_json,
            ),
        )
        with schema.reporting_errors(self.path, "store a result", _KEPT):
            self._db.execute(_INSERT_RUN, row)


def _lock(folder: Path) -> int:
    """The kernel drops this lock when its holder dies, so a crash never leaves a stale one."""
    if folder.exists() and not folder.is_dir():
        raise JudgeError(f"{folder}: this is a file; --out takes a folder")
    folder.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(folder / ".lock", os.O_RDWR | os.O_CREAT, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise JudgeError(f"{folder}: another judge is writing to this folder") from None
    return descriptor


def _encodable(name: str) -> str:
    """A file name in a legacy encoding reaches Python with lone surrogates, which SQLite refuses."""
    return name.encode(errors="backslashreplace").decode()
