"""The SQLite file of a live contest. A method returns only when its change is on the disk."""

import json
import os
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, astuple, fields
from pathlib import Path
from typing import Any, Self

from judge.errors import JudgeError
from judge.model.run import Run, StoredCase, Verdict, compact_json
from judge.results.loading import select_runs, store_errors
from judge.results.schema import RUN_COLUMNS
from judge.results.store import encodable, lock_folder, run_values
from judge.server.records import (
    Account,
    CaseRun,
    Clarification,
    ContestSubmission,
    Job,
    Judging,
    Problem,
    Rejudging,
    Sample,
)

STORE_FOLDER = "results"
STORE_NAME = "contest.sqlite"
VERSION = 1  # a change to the tables needs a new one, and a migration
APPLICATION_ID = 0x53444A4C  # "SDJL"

_TABLES = f"""
CREATE TABLE about (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE accounts (
    username TEXT PRIMARY KEY, name TEXT NOT NULL, role TEXT NOT NULL, password_hash TEXT NOT NULL,
    joined INTEGER NOT NULL, listed INTEGER NOT NULL, suspended INTEGER NOT NULL
);
CREATE TABLE sessions (token_hash TEXT PRIMARY KEY, username TEXT NOT NULL, expires INTEGER NOT NULL);
CREATE TABLE problems (label TEXT PRIMARY KEY, about TEXT NOT NULL);
CREATE TABLE submissions (
    id INTEGER PRIMARY KEY, username TEXT NOT NULL, problem TEXT NOT NULL, language TEXT NOT NULL,
    time INTEGER NOT NULL, entry_point TEXT NOT NULL, is_trial INTEGER NOT NULL
);
CREATE TABLE files (
    submission INTEGER NOT NULL, path TEXT NOT NULL, content BLOB NOT NULL, PRIMARY KEY (submission, path)
);
CREATE TABLE judgings (
    submission INTEGER NOT NULL, verdict TEXT NOT NULL, started INTEGER NOT NULL, ended INTEGER NOT NULL,
    score REAL NOT NULL, subtasks TEXT NOT NULL, passed INTEGER NOT NULL, run_count INTEGER NOT NULL,
    slowest_s REAL NOT NULL, problem_digest TEXT NOT NULL, final INTEGER NOT NULL, rejudging INTEGER,
    current INTEGER NOT NULL, number INTEGER NOT NULL, message TEXT NOT NULL, PRIMARY KEY (submission, number)
);
CREATE UNIQUE INDEX one_current_judging ON judgings (submission, final) WHERE current;
CREATE TABLE runs (
    submission INTEGER NOT NULL, number INTEGER NOT NULL, case_digest TEXT NOT NULL,
    is_public INTEGER NOT NULL,
    {", ".join(f"{name} {sql_type} NOT NULL" for name, sql_type in RUN_COLUMNS.items())}
);
CREATE INDEX runs_by_judging ON runs (submission, number);
CREATE TABLE cases (
    name TEXT NOT NULL, digest TEXT NOT NULL, about TEXT NOT NULL, kind TEXT NOT NULL,
    PRIMARY KEY (name, digest)
);
CREATE TABLE clarifications (
    id INTEGER PRIMARY KEY, time INTEGER NOT NULL, text TEXT NOT NULL, sender TEXT, recipient TEXT,
    problem TEXT, reply_to INTEGER
);
CREATE TABLE rejudgings (
    id INTEGER PRIMARY KEY, time INTEGER NOT NULL, description TEXT NOT NULL, jobs TEXT NOT NULL,
    outcome TEXT  -- "applied" or "cancelled", and NULL while it is open
);
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {VERSION};
"""
_JUDGING_COLUMNS = [attribute.name for attribute in fields(Judging)]


def store_path(folder: Path) -> Path:
    return folder / STORE_FOLDER / STORE_NAME


def has_been_served(folder: Path) -> bool:
    return store_path(folder).is_file()


def contest_folder_of(path: Path) -> Path:
    """People also name a contest by its store, or the store's folder. Any other path stays as it is."""
    store = path / STORE_NAME if path.is_dir() else path
    is_store = store.name == STORE_NAME and store.parent.name == STORE_FOLDER and store.is_file()
    return store.parent.parent if is_store else path


class ContestStore:
    """One server writes to it. Others may read it meanwhile, and see it as it was when they opened it."""

    def __init__(self, folder: Path, *, writing: bool) -> None:
        self.path = store_path(folder)
        if not (writing or self.path.is_file()):
            raise JudgeError(f"{folder}: this contest has not been served yet, so it has no results")
        with ExitStack() as stack, store_errors(self.path, "open the store"):
            if writing:
                self.path.parent.mkdir(mode=0o700, exist_ok=True)
                stack.callback(os.close, lock_folder(self.path.parent))
            self._db = sqlite3.connect(self.path, timeout=30, isolation_level=None)
            stack.callback(self._db.close)
            if writing and not self._db.execute("SELECT 1 FROM sqlite_master").fetchone():
                self._db.executescript(f"BEGIN; {_TABLES} COMMIT;")
            self._check_format()
            if writing:
                self._db.execute("PRAGMA journal_mode = WAL")
                self._db.execute("PRAGMA synchronous = FULL")  # a laptop's battery may run out
                stack.callback(self._leave_one_file)
            else:
                self._db.execute("BEGIN")
            self._cleanup = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._cleanup.close()

    def _check_format(self) -> None:
        if self._db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
            raise JudgeError(f"{self.path}: this database is not the store of a live contest")
        (version,) = self._db.execute("PRAGMA user_version").fetchone()
        if version > VERSION:
            raise JudgeError(
                f"{self.path}: its format {version} is newer than this judge's; upgrade the judge"
            )

    def _leave_one_file(self) -> None:
        with suppress(sqlite3.Error):
            self._db.execute("PRAGMA busy_timeout = 200")
            self._db.execute("PRAGMA journal_mode = DELETE")

    @contextmanager
    def _transaction(self, doing: str) -> Iterator[None]:
        with store_errors(self.path, doing), self._db:
            self._db.execute("BEGIN IMMEDIATE")
            yield

    def _insert(self, table: str, rows: Iterable[Sequence[Any]], verb: str = "INSERT") -> None:
        for row in rows:
            self._db.execute(f"{verb} INTO {table} VALUES ({', '.join('?' * len(row))})", row)

    def note(self, **about: Any) -> None:
        with self._transaction("store the contest's state"):
            self._insert("about", ((key, compact_json(value)) for key, value in about.items()), "REPLACE")

    def noted(self, key: str, default: Any = None) -> Any:
        row = self._db.execute("SELECT value FROM about WHERE key = ?", (key,)).fetchone()
        return json.loads(row[0]) if row else default

    def save_accounts(self, accounts: Iterable[Account]) -> None:
        with self._transaction("store an account"):
            self._insert("accounts", map(astuple, accounts), "REPLACE")

    def accounts(self) -> Iterator[Account]:
        for username, name, role, password_hash, *switches in self._db.execute("SELECT * FROM accounts"):
            yield Account(username, name, role, password_hash, *map(bool, switches))

    def add_session(self, token_hash: str, username: str, expires: int, most: int) -> None:
        """The account keeps only its `most` newest sessions."""
        with self._transaction("store a login"):
            self._insert("sessions", [(token_hash, username, expires)])
            self._db.execute(
                "DELETE FROM sessions WHERE rowid IN "
                "(SELECT rowid FROM sessions WHERE username = ? ORDER BY expires DESC LIMIT -1 OFFSET ?)",
                (username, most),
            )

    def session(self, token_hash: str, now: int) -> str | None:
        """The username of a session that has not expired."""
        query = "SELECT username FROM sessions WHERE token_hash = ? AND expires > ?"
        row = self._db.execute(query, (token_hash, now)).fetchone()
        return row[0] if row else None

    def end_sessions(self, *, token_hash: str = "", username: str = "") -> None:
        with self._transaction("store a logout"):
            self._db.execute(
                "DELETE FROM sessions WHERE token_hash = ? OR username = ?", (token_hash, username)
            )

    def save_problem(self, problem: Problem) -> None:
        with self._transaction("store a problem"):
            self._insert("problems", [(problem.label, compact_json(asdict(problem)))], "REPLACE")

    def problems(self) -> Iterator[Problem]:
        for (text,) in self._db.execute("SELECT about FROM problems"):
            about = json.loads(text)
            yield Problem(**{**about, "samples": [Sample(*sample) for sample in about["samples"]]})

    def add_submission(self, submission: ContestSubmission, files: Mapping[str, bytes]) -> None:
        row = (
            submission.id,
            submission.account.username,
            submission.problem,
            submission.language,
            submission.time,
            submission.entry_point,
            submission.is_trial,
        )
        with self._transaction("store a submission"):
            self._insert("submissions", [row])
            self._insert("files", ((submission.id, path, content) for path, content in files.items()))

    def submissions(self, accounts: Mapping[str, Account]) -> dict[int, ContestSubmission]:
        """By id, with their judgings. `accounts` is by username."""
        submissions = {}
        for id, username, problem, language, time, entry_point, is_trial in self._db.execute(
            "SELECT * FROM submissions ORDER BY id"
        ):
            submissions[id] = ContestSubmission(
                id, accounts[username], problem, language, time, entry_point, bool(is_trial)
            )
        query = f"SELECT {', '.join(_JUDGING_COLUMNS)} FROM judgings ORDER BY submission, number"
        for row in self._db.execute(query):
            values: dict[str, Any] = dict(zip(_JUDGING_COLUMNS, row, strict=True))
            values.update(verdict=Verdict(values["verdict"]), subtasks=json.loads(values["subtasks"]))
            values.update(final=bool(values["final"]), current=bool(values["current"]))
            submissions[values["submission"]].judgings.append(Judging(**values))
        return submissions

    def has_submissions(self) -> bool:
        return bool(self._db.execute("SELECT 1 FROM submissions").fetchone())

    def files(self, submission: int) -> dict[str, bytes]:
        query = "SELECT path, content FROM files WHERE submission = ? ORDER BY rowid"
        return dict(self._db.execute(query, (submission,)))

    def add_judging(self, judging: Judging, message: str, runs: Sequence[CaseRun]) -> None:
        """All of it is stored, or none. So a judging that was cut off leaves no trace, and is done again."""
        values = {
            **asdict(judging),
            "verdict": judging.verdict.value,
            "subtasks": compact_json(judging.subtasks),
        }
        key = judging.submission, judging.number
        cases = [
            (encodable(run.case.name), run.case.digest, run.case.about_json, run.case.kind) for run in runs
        ]
        with self._transaction("store a verdict"):
            if judging.current:
                self._set_aside(judging)
            self._insert("judgings", [(*values.values(), encodable(message))])
            self._insert("cases", cases, "INSERT OR IGNORE")
            self._insert(
                "runs", ((*key, run.case.digest, run.is_public, *run_values(run.run)) for run in runs)
            )

    def _set_aside(self, successor: Judging) -> None:
        query = "UPDATE judgings SET current = 0 WHERE submission = ? AND final = ?"
        self._db.execute(query, (successor.submission, successor.final))

    def message(self, judging: Judging) -> str:
        query = "SELECT message FROM judgings WHERE submission = ? AND number = ?"
        return str(self._db.execute(query, (judging.submission, judging.number)).fetchone()[0])

    def runs(self, judging: Judging) -> list[Run]:
        condition = "submission = ? AND number = ? ORDER BY rowid"
        return list(select_runs(self._db, condition, judging.submission, judging.number))

    def case_runs(self, judging: Judging) -> list[CaseRun]:
        rows = self._db.execute(
            "SELECT is_public, cases.* FROM runs JOIN cases ON name = puzzle AND digest = case_digest "
            "WHERE submission = ? AND number = ? ORDER BY runs.rowid",
            (judging.submission, judging.number),
        )
        return [
            CaseRun(run, StoredCase(*case), bool(is_public))
            for run, (is_public, *case) in zip(self.runs(judging), rows.fetchall(), strict=True)
        ]

    def add_clarification(self, message: Clarification) -> None:
        sender, recipient = (account and account.username for account in (message.sender, message.recipient))
        row = message.id, message.time, message.text, sender, recipient, message.problem, message.reply_to
        with self._transaction("store a question or an answer"):
            self._insert("clarifications", [row])

    def clarifications(self, accounts: Mapping[str, Account]) -> Iterator[Clarification]:
        for id, time, text, sender, recipient, problem, reply_to in self._db.execute(
            "SELECT * FROM clarifications ORDER BY id"
        ):
            yield Clarification(
                id, time, text, accounts.get(sender), accounts.get(recipient), problem, reply_to
            )

    def add_rejudging(self, time: int, description: str, jobs: Sequence[Job]) -> None:
        wanted = compact_json([(job.submission, job.final) for job in jobs])
        with self._transaction("store a rejudging"):
            self._insert("rejudgings", [(None, time, description, wanted, None)])

    def open_rejudging(self) -> Rejudging | None:
        row = self._db.execute(
            "SELECT id, time, description, jobs FROM rejudgings WHERE outcome IS NULL"
        ).fetchone()
        if not row:
            return None
        id, time, description, wanted = row
        return Rejudging(
            id, time, description, [Job(submission, final, id) for submission, final in json.loads(wanted)]
        )

    def applied_rejudgings(self) -> set[int]:
        return {id for (id,) in self._db.execute("SELECT id FROM rejudgings WHERE outcome = 'applied'")}

    def close_rejudging(self, rejudging: Rejudging, applied: Sequence[Judging]) -> None:
        with self._transaction("store a rejudging"):
            for judging in applied:
                self._set_aside(judging)
                query = "UPDATE judgings SET current = 1 WHERE submission = ? AND number = ?"
                self._db.execute(query, (judging.submission, judging.number))
            outcome = "applied" if applied else "cancelled"
            self._db.execute("UPDATE rejudgings SET outcome = ? WHERE id = ?", (outcome, rejudging.id))
