"""A case: the input that a submission is given, what it answers, and the judgement of that."""

import copy
import json
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Literal, Protocol

from judge.model.interface import PLAIN, Calling, Interface
from judge.model.program import Program
from judge.model.run import Verdict
from judge.sandbox import Capture, Data, Dialogue, Limits, Outcome

MAX_TRACE_POINTS = 128

MAX_COUNTERS = 64
MAX_COUNTER_NAME = 64


@dataclass(frozen=True)
class Reply:
    status: Literal["solved", "unsolvable", "gave_up"]
    answer: Any = None  # unchecked; of a solver that gave up, the best that it recorded
    stats: Mapping[str, float] = field(default_factory=dict)
    trace: tuple[tuple[float, float], ...] = ()

    @property
    def grid(self) -> Any:
        """The released name of `answer`."""
        return self.answer

    def encode(self) -> bytes:
        stats = {str(name): value for name, value in self.stats.items()}
        return _ENCODER.encode([self.status, self.answer, stats, self.trace]).encode()

    @classmethod
    def decode(cls, data: bytes) -> "Reply":
        """Read a contestant's reply, trusting none of it. Raises ValueError."""
        try:
            status, answer, stats, trace = json.loads(data)
            if status not in ("solved", "unsolvable", "gave_up"):
                raise ValueError("unknown status")
            counters = [
                (name[:MAX_COUNTER_NAME], value) for name, value in stats.items() if _is_number(value)
            ]
            points = [(time, cost) for time, cost in trace if _is_number(time) and _is_number(cost)]
        except (AttributeError, RecursionError, TypeError) as error:
            raise ValueError(str(error)) from None
        return cls(status, answer, dict(counters[:MAX_COUNTERS]), tuple(points[:MAX_TRACE_POINTS]))


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else f"<{type(value).__name__}>"


_ENCODER = json.JSONEncoder(default=_plain)  # made once, because a plugin's time includes its reply


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and abs(value) < 1e300 and math.isfinite(value)


class Unsupported(Exception):
    """The case cannot be put to this submission; the run is SKIPPED with this message."""


@dataclass(frozen=True)
class Feed:
    """What one run of a program is given."""

    stdin: Data = b""
    args: tuple[str, ...] = ()
    env: Mapping[str, str] = field(default_factory=dict)
    files: Mapping[str, Data] = field(default_factory=dict)
    collect: tuple[str, ...] = ()


@dataclass(frozen=True)
class Output:
    """What a program that ended normally left behind."""

    stdout: Capture
    files: Mapping[str, Capture] = field(default_factory=dict)
    dialect: str = ""


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    message: str = ""
    detail: Mapping[str, Any] = field(default_factory=dict)  # small JSON, stored for the reports
    points: float | None = None  # None: 1 for AC, else 0

    def led_by(self, words: str) -> "Judgement":
        """The same judgement, with these words before its message and before a crash's cause."""
        detail = dict(self.detail)
        if "cause" in detail:
            detail["cause"] = words + detail["cause"]
            detail["lead"] = words + detail.get("lead", "")  # for reports that name the crash differently
        return replace(self, message=words + self.message, detail=detail)


@dataclass(frozen=True)
class NextPass(Judgement):
    """No verdict yet: the program is to run again, on this case."""

    case: "Case" = field(kw_only=True)


@dataclass(frozen=True)
class Interactor:
    """The other side of an interactive problem."""

    program: Program
    feed: Feed
    limits: Limits


class Runner(Protocol):
    """Runs programs in the worker's sandbox: a case's checker, or a probe of the submission."""

    def execute(self, program: Program, feed: Feed, limits: Limits) -> Outcome:
        """Build once and run. Raises CompileError or MissingToolchain."""


class Case(ABC):
    """One input, and the means to judge an answer to it.

    Cases are pickled to reach a cluster's workers, and every `Path` that one holds travels with it.
    """

    name: str  # unique in a contest
    problem_kind: str = ""  # the name of its ProblemKind; the judge sets it on the cases that a kind loads
    group: str = ""  # the set that it belongs to
    time_limit: float | None = None  # the problem's own limits; settings win over them
    memory_limit: int | None = None
    output_limit: float | None = None
    expected_in_words: ClassVar[str] = ""  # tells a student what a program must print
    default_interface: Interface = PLAIN  # such as the problem's own file names; settings win over it

    # "module:function". A plugin's process calls it once, and tries a run on the argument that it returns,
    # so that no timed run pays for imports and tables.
    rehearsal: ClassVar[str] = ""
    # The judge's own modules that can solve such a case. They are closed when a rubric blocks imports.
    solver_modules: ClassVar[tuple[str, ...]] = ()

    @property
    @abstractmethod
    def digest(self) -> str:
        """A hash of everything that bears on the verdict; `--resume` reruns a case when it changes."""

    def describe(self) -> Mapping[str, Any]:
        """Small JSON for the reports, which never see the case itself."""
        return {}

    def dialect_for(self, program: Program, runner: Runner, limits: Limits) -> str:
        """The name of the form in which this program takes its input. Asked before each run."""
        return ""

    def calling(self, program: Program, interface: Interface, runner: Runner, limits: Limits) -> Calling:
        """The dialect and the interface for this program. A kind may fill in what `interface` leaves open."""
        return Calling(self.dialect_for(program, runner, limits), interface)

    def feed(self, dialect: str) -> Feed:
        """The input for a program. May raise Unsupported."""
        raise Unsupported("this problem is for plugins, not programs")

    def with_own_files(self, program: Program, feed: Feed) -> tuple[Program, Feed]:
        """The program and its input, with any files that the problem adds. May raise CompileError."""
        return program, feed

    def judge_source(self, program: Program, runner: Runner) -> Judgement | None:
        """Judge the program without running it, if that is what this case does."""
        return None

    def judge(self, output: Output, runner: Runner) -> Judgement:
        """Judge a program that kept to its limits and exited with status 0."""
        return Judgement(Verdict.JE, f"{type(self).__name__} cannot judge a program")

    def explain_failure(self, failure: Judgement, output: Output, outcome: Outcome) -> Judgement:
        """A chance to say more about a crash or a broken limit. The verdict must stay."""
        return failure

    def interactor(self, limits: Limits) -> Interactor | None:
        """Who talks to a program that has these limits, if the problem is interactive."""
        return None

    def judge_dialogue(self, dialogue: Dialogue, failure: Judgement | None, runner: Runner) -> Judgement:
        """Judge an interactive run. `failure` is the program's crash or broken limit, if it had one."""
        return Judgement(Verdict.JE, f"{type(self).__name__} cannot judge a dialogue")

    def argument(self) -> Any:
        """The first argument of a plugin's solver. It is pickled."""
        raise Unsupported("this problem is for programs, not plugins")

    def rehearsal_argument(self) -> Any:
        """A very easy argument like this case's, which tells nothing about it. None if there is none.

        A solver is called on it just before its clock starts, so that it is timed as in a warm process.
        """
        return None

    def judge_reply(self, reply: Reply) -> Judgement:
        """Judge what a plugin's solver returned; a case that has an `argument` overrides this."""
        return Judgement(Verdict.JE, f"{type(self).__name__} cannot judge a plugin")


def renamed(case: Case, name: str) -> Case:
    """A copy of the case under another name."""
    case = copy.copy(case)
    object.__setattr__(case, "name", name)  # it may be a frozen dataclass
    return case
