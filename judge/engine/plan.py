"""Which runs a contest consists of, in what order, with which seeds and limits."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from judge.config.settings import DEFAULT_MEMORY_LIMIT, DEFAULT_OUTPUT_LIMIT, DEFAULT_TIME_LIMIT, Settings
from judge.digests import derive_seed, digest
from judge.engine.loading import Entrant
from judge.model.case import Case
from judge.sandbox import Limits

ALLOWED_PROCESSES = 16


@dataclass(frozen=True, slots=True)
class Round:
    """One case, put to every entrant."""

    case: Case
    limits: Limits
    repeats: int = 1


@dataclass(frozen=True, slots=True)
class PlannedRun:
    position: int
    entrant: Entrant
    case: Case
    repeat: int
    seed: int
    limits: Limits

    @property
    def key(self) -> str:
        """Equal for two runs exactly when the result of one can stand for the other."""
        limits = self.limits
        return digest(
            *(
                self.entrant.name,
                self.entrant.digest,
                self.case.name,
                self.case.digest,
                self.repeat,
                self.seed,
            ),
            *(float(limits.cpu_s), float(limits.wall_s), limits.memory_mb, float(limits.output_mb)),
            *(limits.stack_mb, limits.processes),
        )


@dataclass(frozen=True)
class Contest:
    entrants: Sequence[Entrant]
    rounds: Sequence[Round]
    seed: int = 0
    specs: Mapping[str, str] = field(default_factory=dict)  # by entrant: the SOLVER argument that enters it
    time_factors: Mapping[str, float] = field(default_factory=dict)  # by entrant

    def __len__(self) -> int:
        return len(self.entrants) * sum(one.repeats for one in self.rounds)

    def plan(self) -> Iterator[PlannedRun]:
        """The entrants take turns, so that a slow spell of the machine falls on all of them.

        A seed depends only on the contest's seed, the case's name and the repeat.
        """
        position = 0
        for one in self.rounds:
            for repeat in range(1, one.repeats + 1):
                seed = derive_seed(self.seed, one.case.name, repeat)
                for entrant in self.entrants:
                    limits = one.limits
                    if factor := self.time_factors.get(entrant.name):
                        limits = replace(limits, cpu_s=limits.cpu_s * factor, wall_s=limits.wall_s * factor)
                    yield PlannedRun(position, entrant, one.case, repeat, seed, limits)
                    position += 1


def limits_for(settings: Settings, case: Case | None = None) -> Limits:
    """The settings' limits, then the problem's own, then the defaults."""
    cpu_s = settings.time_limit or (case and case.time_limit) or DEFAULT_TIME_LIMIT
    return Limits(
        cpu_s=cpu_s,
        wall_s=settings.wall_limit or 2 * cpu_s + 1,
        memory_mb=settings.memory_limit or (case and case.memory_limit) or DEFAULT_MEMORY_LIMIT,
        output_mb=settings.output_limit or (case and case.output_limit) or DEFAULT_OUTPUT_LIMIT,
        stack_mb=settings.stack_limit,
        processes=ALLOWED_PROCESSES if settings.allow_processes else 0,
    )
