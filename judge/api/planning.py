"""From settings to a contest, and what that contest will cost."""

import logging
import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from judge import bundled
from judge.api.cases import load_cases
from judge.api.experiments import swept_specs
from judge.cache import cache_folder
from judge.config import Settings
from judge.engine.containment import Containment
from judge.engine.loading import enrol
from judge.engine.machine import usable_cores
from judge.engine.plan import Contest, Round, limits_for
from judge.errors import JudgeError
from judge.model.case import Case
from judge.registry import Registry
from judge.results.loading import stored_keys

log = logging.getLogger(__name__)

DEFAULT_PUZZLES = ("easy", "medium", "hard")
DEFAULT_SAMPLE = 12
DEFAULT_PROGRAMS = ("exact.py", "genetic.py")


@dataclass(frozen=True)
class Estimate:
    solvers: int
    puzzles: int
    runs: int  # still to be made
    kept: int
    jobs: int
    worst_cpu_s: float  # on the clock, if every run uses all its CPU time
    worst_wall_s: float  # on the clock, if every run sleeps until its wall limit


def with_defaults(settings: Settings, registry: Registry) -> Settings:
    """Without solvers, every registered one enters; without puzzles, a few bundled ones are taken."""
    if settings.resume and not (settings.solvers or settings.sweep or settings.puzzles or settings.generate):
        raise JudgeError(f"{settings.out}: there is no contest to resume here; name its solvers and puzzles")
    if not (settings.solvers or settings.sweep):
        programs = [str(bundled.SUBMISSIONS / name) for name in DEFAULT_PROGRAMS]
        settings = replace(settings, solvers=(*registry.solvers, *programs))
    if not (settings.puzzles or settings.generate):
        log.info("No puzzles were named with -p: taking some of the bundled easy, medium and hard ones.")
        settings = replace(settings, puzzles=DEFAULT_PUZZLES, sample=settings.sample or DEFAULT_SAMPLE)
    return settings


def plan_contest(settings: Settings, registry: Registry) -> Contest:
    registry.rankings.find(settings.rank)
    with containment_for(settings).host() as host:
        entered = enrol([*settings.solvers, *swept_specs(settings)], registry, host)
    return Contest(
        [entrant for entrant, _ in entered],
        rounds_for(load_cases(settings, registry), settings),
        settings.seed,
        {entrant.name: spec for entrant, spec in entered},
    )


def rounds_for(cases: Iterable[Case], settings: Settings) -> list[Round]:
    shared = cache(lambda limits: limits)  # one object for equal limits, however many cases there are
    return [Round(case, shared(limits_for(settings, case)), settings.repeats) for case in cases]


def containment_for(settings: Settings) -> Containment:
    named = [*settings.puzzles, *settings.solvers, *filter(None, [settings.out])]
    private = [os.getcwd(), str(Path.home()), str(cache_folder("")), *filter(os.path.exists, named)]
    return Containment(settings.sandbox, tuple(dict.fromkeys(map(os.path.realpath, private))))


def estimate(contest: Contest, settings: Settings) -> Estimate:
    stored = stored_keys(Path(settings.out)) if settings.resume and settings.out else set()
    pending = [planned.limits for planned in contest.plan() if not stored or planned.key not in stored]
    jobs = max(1, min(settings.jobs or usable_cores(), len(pending)))
    return Estimate(
        solvers=len(contest.entrants),
        puzzles=len(contest.rounds),
        runs=len(pending),
        kept=len(contest) - len(pending),
        jobs=jobs,
        worst_cpu_s=sum(limits.cpu_s for limits in pending) / jobs,
        worst_wall_s=sum(limits.wall_s for limits in pending) / jobs,
    )
