"""Writing submissions, cases and runs to SQLite, with one transaction for each run."""

import fcntl
import json
import os
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any, Self

from judge.errors import JudgeError
from judge.model.run import Run, StoredCase, StoredSubmission, compact_json
from judge.results import schema
from judge.results.loading import REUSABLE_RUNS, select_runs, store_errors

Files = Mapping[str, bytes]
MAX_KEPT_BYTES = 16 << 20  # of a larger submission, only the digest is kept

_INSERT_RUN = (
    f"INSERT INTO runs (key, position, solver_digest, puzzle_digest, {', '.join(schema.RUN_COLUMNS)}) "
    f"VALUES (?, ?, ?, ?{', ?' * len(schema.RUN_COLUMNS)})"
)
_KEPT = "; the runs stored so far are kept, and --resume continues from them"


class Store:
    """The one writer of a results folder. Its callers take turns."""

    def __init__(self, folder: Path, *, resume: bool) -> None:
        self.path = folder / schema.STORE_NAME
        with ExitStack() as stack, store_errors(self.path, "open the store"):
            stack.callback(os.close, lock_folder(folder))
            self._db = sqlite3.connect(self.path, timeout=30, isolation_level=None, check_same_thread=False)
            stack.callback(self._db.close)
            if schema.format_of(self._db, self.path) and not resume:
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
        self.close()

    def close(self) -> None:
        # Leave a single file, which can be copied alone and read from a read-only folder.
        with self._cleanup, suppress(sqlite3.Error):
            self._db.execute("PRAGMA busy_timeout = 200")
            self._db.execute("PRAGMA journal_mode = DELETE")

    @contextmanager
    def planning(self) -> Iterator[None]:
        """One transaction, for all the methods that change the plan. It also upgrades an older store."""
        with store_errors(self.path, "store the plan"), self._db:
            self._db.execute("BEGIN IMMEDIATE")
            schema.upgrade(self._db, schema.format_of(self._db, self.path))
            yield

    def note(self, about: Mapping[str, Any]) -> None:
        rows = [(key, compact_json(value)) for key, value in about.items()]
        with store_errors(self.path, "store the settings"):
            self._db.executemany("INSERT OR REPLACE INTO about VALUES (?, ?)", rows)

    def noted(self, key: str, default: Any) -> Any:
        row = self._db.execute("SELECT value FROM about WHERE key = ?", (key,)).fetchone()
        return json.loads(row[0]) if row else default

    def clear_plan(self) -> None:
        """Set every submission and run aside. Nothing of them is deleted."""
        self._db.execute("UPDATE submissions SET position = NULL")
        self._db.execute("UPDATE runs SET position = NULL")
        self._db.execute("DELETE FROM cases")
        self._db.execute("DELETE FROM plan")

    def restore_runs(self, keys: Iterable[str]) -> set[int]:
        """Given the key of each position in a new plan, put back the runs that can be reused."""
        rows = dict(self._db.execute(REUSABLE_RUNS))
        if not rows:
            return set()
        kept = [(position, rows[key]) for position, key in enumerate(keys) if key in rows]
        self._db.executemany("UPDATE runs SET position = ? WHERE rowid = ?", kept)
        return {position for position, _ in kept}

    def add_submission(self, submission: StoredSubmission, files: Files) -> bool:
        """Put it into the plan. False if another submission there has its name."""
        name = encodable(submission.name)
        identity = submission.digest, encodable(submission.author)
        query = "SELECT digest, author FROM submissions WHERE name = ? AND position NOT NULL"
        namesake = self._db.execute(query, (name,)).fetchone()
        if namesake:
            return bool(namesake == identity)
        # One that was here before keeps its first time.
        self._db.execute(
            """INSERT INTO submissions (name, digest, author, about, time, position)
            VALUES (?, ?, ?, ?, ?, (SELECT coalesce(max(position) + 1, 0) FROM submissions))
            ON CONFLICT (name, digest, author)
            DO UPDATE SET about = excluded.about, position = excluded.position""",
            (name, *identity, submission.about_json, submission.time),
        )
        if sum(map(len, files.values())) <= MAX_KEPT_BYTES:
            rows = ((submission.digest, encodable(path), content) for path, content in files.items())
            self._db.executemany("INSERT OR IGNORE INTO files VALUES (?, ?, ?)", rows)
        return True

    def add_case(self, case: StoredCase) -> bool:
        """Put it into the plan. False if another case there has its name."""
        row = encodable(case.name), case.digest, case.about_json, case.kind
        if self._db.execute("INSERT OR IGNORE INTO cases VALUES (?, ?, ?, ?)", row).rowcount:
            return True
        return bool(self._db.execute("SELECT 1 FROM cases WHERE name = ? AND digest = ?", row[:2]).fetchone())

    def prepare_to_extend(self) -> None:
        """Get ready for `place_run`. A contest, which replaces the whole plan, needs none of this."""
        self._db.execute("CREATE INDEX IF NOT EXISTS runs_by_key ON runs (key)")
        self._db.execute("CREATE INDEX IF NOT EXISTS runs_by_position ON runs (position)")
        self._db.execute(
            "INSERT OR IGNORE INTO plan "
            "SELECT solver, puzzle, repeat, position FROM runs WHERE position NOT NULL"
        )

    def place_run(self, submission: str, case: str, repeat: int, key: str) -> tuple[int, Run | None]:
        """Add one run to the plan. Gives its position, and its result if a stored one can be reused."""
        identity = encodable(submission), encodable(case), repeat
        query = "SELECT position FROM plan WHERE solver = ? AND puzzle = ? AND repeat = ?"
        row = self._db.execute(query, identity).fetchone()
        if row:
            (position,) = row
        else:
            position = self.noted("planned", 0)
            self._db.execute("INSERT INTO plan VALUES (?, ?, ?, ?)", (*identity, position))
            self.note({"planned": position + 1})
        self.set_aside(position)
        reusable = self._db.execute(f"{REUSABLE_RUNS} AND key = ?", (key,)).fetchone()
        if not reusable:
            return position, None
        _, rowid = reusable
        self._db.execute("UPDATE runs SET position = ? WHERE rowid = ?", (position, rowid))
        return position, next(select_runs(self._db, "rowid = ?", rowid))

    def set_aside(self, position: int) -> None:
        with store_errors(self.path, "store a result", _KEPT):
            self._db.execute("UPDATE runs SET position = NULL WHERE position = ?", (position,))

    def add_run(self, key: str, position: int, digests: tuple[str, str], run: Run) -> None:
        """`digests` are those of the run's submission and case."""
        with store_errors(self.path, "store a result", _KEPT):
            self._db.execute(_INSERT_RUN, (key, position, *digests, *run_values(run)))


def run_values(run: Run) -> list[Any]:
    """In the order of `RUN_COLUMNS`."""
    values = run.to_json()
    values.update(
        solver=encodable(run.solver),
        puzzle=encodable(run.puzzle),
        verdict=run.verdict.value,
        stats=compact_json(run.stats),
        detail=run.detail_json,
    )
    return list(values.values())


def new_dated_folder(parent: Path) -> Path:
    parent.mkdir(parents=True, exist_ok=True)
    stamp = datetime.now().strftime("%Y-%m-%d_%H-%M-%S")
    for number in count(1):
        folder = parent / (stamp if number == 1 else f"{stamp}_{number}")
        with suppress(FileExistsError):
            folder.mkdir()
            break
    return folder


def lock_folder(folder: Path) -> int:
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


def encodable(name: str) -> str:
    """A file name in a legacy encoding reaches Python with lone surrogates, which SQLite refuses."""
    return name.encode(errors="backslashreplace").decode()
