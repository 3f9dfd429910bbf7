"""What a live contest keeps. All times are milliseconds since 1970."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from judge.digests import digest
from judge.model.run import Run, StoredCase, Verdict

_API_ID = re.compile(r"[A-Za-z0-9_]([A-Za-z0-9_.-]{0,34}[A-Za-z0-9_-])?")


@dataclass(slots=True)
class Account:
    username: str
    name: str
    role: str  # "team" or "jury"
    password_hash: str = ""
    joined: bool = False  # by the join code, and not from accounts.csv
    listed: bool = True  # False once its row has left accounts.csv
    suspended: bool = False

    @property
    def id(self) -> str:
        """The username, if the Contest API allows that as an id."""
        return self.username if _API_ID.fullmatch(self.username) else f"id-{digest(self.username)[:12]}"

    @property
    def is_jury(self) -> bool:
        return self.role == "jury"

    @property
    def is_active(self) -> bool:
        return self.listed and not self.suspended

    @property
    def competes(self) -> bool:
        return self.is_active and not self.is_jury


class Sample(NamedTuple):
    name: str
    input: str
    answer: str | None
    is_exchange: bool = False  # `input` holds what both sides of an interaction wrote


@dataclass(frozen=True)
class Problem:
    """What pages and scoreboards know of a problem. It holds nothing of a hidden case but its name."""

    label: str
    name: str
    digest: str  # of all that bears on a verdict or a score
    time_limit: float
    memory_limit: int
    output_limit: float
    case_count: int
    can_be_tried: bool
    max_score: float | None = None
    subtasks: Mapping[str, float | None] = field(default_factory=dict)  # with their points
    minimised: Sequence[str] = ()  # the cases on which a lower score is better
    samples: Sequence[Sample] = ()
    statement: str = ""  # a path
    notes: Sequence[str] = ()  # how a program is called, and what it must print
    attachments: str = ""  # a folder of files for the teams
    source: str = ""  # its cases, as contest.toml names them


@dataclass(slots=True)
class Judging:
    """One pass of a submission over its problem's cases."""

    submission: int
    verdict: Verdict
    started: int
    ended: int
    score: float = 0.0
    subtasks: Mapping[str, float] = field(default_factory=dict)
    passed: int = 0  # runs
    run_count: int = 0
    slowest_s: float = 0.0
    problem_digest: str = ""
    final: bool = False  # on a leaderboard's hidden cases
    rejudging: int | None = None
    current: bool = False  # False for one that was replaced, and for a rejudging's until that is applied
    number: int = 0  # among the judgings of its submission, from 1

    @property
    def id(self) -> str:
        return f"{self.submission}-{self.number}"


@dataclass(frozen=True)
class CaseRun:
    run: Run
    case: StoredCase
    is_public: bool  # the team may see all of this run


@dataclass(slots=True)
class ContestSubmission:
    id: int
    account: Account
    problem: str  # its label
    language: str
    time: int
    entry_point: str = ""
    is_trial: bool = False  # on the samples alone, and not scored
    judgings: list[Judging] = field(default_factory=list)

    def current(self, *, final: bool = False) -> Judging | None:
        for judging in self.judgings:
            if judging.current and judging.final == final:
                return judging
        return None


@dataclass(frozen=True)
class Clarification:
    """A team's question, the jury's answer to one team, or its announcement to all."""

    id: int
    time: int
    text: str
    sender: Account | None = None  # None: the jury
    recipient: Account | None = None
    problem: str | None = None
    reply_to: int | None = None


class Job(NamedTuple):
    """A judging that is still to be done."""

    submission: int
    final: bool = False
    rejudging: int | None = None


@dataclass(frozen=True)
class Rejudging:
    id: int
    time: int
    description: str
    jobs: Sequence[Job]
