"""Which runs are to be made, in what order, with which seeds and limits."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from judge.config.settings import DEFAULT_MEMORY_LIMIT, DEFAULT_OUTPUT_LIMIT, DEFAULT_TIME_LIMIT, Settings
from judge.digests import derive_seed, digest
from judge.engine.interfaces import stated_interface
from judge.engine.submission import Submission
from judge.errors import JudgeError
from judge.model.case import Case
from judge.model.interface import PLAIN, Interface
from judge.sandbox import Limits

ALLOWED_PROCESSES = 16
MAX_RUNS = 20_000_000


@dataclass(frozen=True, slots=True)
class PlannedCase:
    """One case, which every submission is given."""

    case: Case
    limits: Limits
    repeats: int = 1
    interface: Interface = PLAIN


@dataclass(frozen=True, slots=True)
class PlannedRun:
    position: int
    submission: Submission
    case: Case
    repeat: int
    seed: int
    limits: Limits
    interface: Interface = PLAIN
    keep_output: bool = False

    @property
    def key(self) -> str:
        """Equal for two runs exactly when the result of one can stand for the other."""
        submission, case, limits = self.submission, self.case, self.limits
        identity = submission.name, submission.digest, case.name, case.digest, self.repeat, self.seed
        seconds = float(limits.cpu_s), float(limits.wall_s)
        sizes = limits.memory_mb, float(limits.output_mb), limits.stack_mb, limits.processes
        interface = [self.interface.digest] if self.interface else []
        imports = [repr(limits.imports)] if limits.imports else []
        return digest(*identity, *seconds, *sizes, *interface, *imports)


@dataclass(frozen=True)
class Plan:
    submissions: Sequence[Submission]
    cases: Sequence[PlannedCase]
    seed: int = 0
    time_factors: Mapping[str, float] = field(default_factory=dict)  # by submission
    keep_output: bool = False  # of accepted runs too

    def __post_init__(self) -> None:
        if len(self) > MAX_RUNS:
            raise JudgeError(
                f"this makes {len(self):,} runs, and the limit is {MAX_RUNS:,}; take fewer cases or repeats"
            )

    def __len__(self) -> int:
        return len(self.submissions) * sum(planned.repeats for planned in self.cases)

    def runs(self) -> Iterator[PlannedRun]:
        """The submissions take turns, so that a slow spell of the machine falls on all of them."""
        position = 0
        for planned in self.cases:
            for repeat in range(1, planned.repeats + 1):
                seed = run_seed(self.seed, planned.case, repeat)
                for submission in self.submissions:
                    limits = planned.limits
                    factor = self.time_factors.get(submission.name)
                    if factor:
                        limits = replace(limits, cpu_s=limits.cpu_s * factor, wall_s=limits.wall_s * factor)
                    yield PlannedRun(
                        position,
                        submission,
                        planned.case,
                        repeat,
                        seed,
                        limits,
                        planned.interface,
                        self.keep_output,
                    )
                    position += 1


def run_seed(seed: int, case: Case, repeat: int) -> int:
    return derive_seed(seed, case.name, repeat)


def plan_cases(cases: Iterable[Case], settings: Settings) -> list[PlannedCase]:
    shared = cache(lambda limits: limits)  # one object for equal limits, however many cases there are
    interface_for = cache(stated_interface(settings).over)
    return [
        PlannedCase(
            case, shared(limits_for(settings, case)), settings.repeats, interface_for(case.default_interface)
        )
        for case in cases
    ]


def limits_for(settings: Settings, case: Case) -> Limits:
    """The settings' limits, then the problem's own, then the defaults."""
    cpu_s = settings.time_limit or case.time_limit or DEFAULT_TIME_LIMIT
    return Limits(
        cpu_s=cpu_s,
        wall_s=settings.wall_limit or 2 * cpu_s + 1,
        memory_mb=settings.memory_limit or case.memory_limit or DEFAULT_MEMORY_LIMIT,
        output_mb=settings.output_limit or case.output_limit or DEFAULT_OUTPUT_LIMIT,
        stack_mb=settings.stack_limit,
        processes=ALLOWED_PROCESSES if settings.allow_processes else 0,
    )
