"""From settings to the plan of a contest, and what that plan will cost."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from judge import bundled
from judge.config.options import combinations_of
from judge.config.settings import Settings
from judge.engine.cases import load_cases
from judge.engine.judge import Judge
from judge.engine.loading import SubmissionLike
from judge.engine.machine import usable_cores
from judge.engine.plan import Plan, plan_cases
from judge.engine.submission import spelt
from judge.errors import JudgeError
from judge.model.case import Case
from judge.registry import Registry
from judge.results.loading import stored_keys

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Estimate:
    solvers: int
    puzzles: int
    runs: int  # still to be made
    kept: int
    jobs: int
    worst_cpu_s: float  # on the clock, if every run uses all its CPU time
    worst_wall_s: float  # on the clock, if every run sleeps until its wall limit


def plan_contest(
    judge: Judge, entries: Sequence[SubmissionLike] = (), objects: Sequence[Any] = ()
) -> tuple[Plan, Settings]:
    """The plan for the Judge's settings, and those settings with their defaults filled in.

    `entries` takes the place of `settings.solvers`, and `objects` are cases beside `settings.puzzles`.
    """
    settings, registry = judge.settings, judge.registry
    registry.rankings.find(settings.rank)
    entries = [*(entries or settings.solvers), *_swept_specs(settings)]
    has_cases = bool(objects or settings.puzzles or settings.generate)
    if settings.resume and not (entries or has_cases):
        raise JudgeError(f"{settings.out}: there is no contest to resume here; name its solvers and cases")

    submissions = judge.load(entries)
    if not has_cases:
        log.info("No puzzles were named with -p: taking some of the bundled easy, medium and hard ones.")
        settings = replace(settings, puzzles=bundled.DEMO_SETS, sample=settings.sample or bundled.DEMO_SAMPLE)
    cases = load_cases(settings, registry, objects)
    if not entries:
        settings = replace(settings, solvers=_default_solvers(cases, registry))
        submissions = judge.load(settings.solvers)
    return Plan(submissions, plan_cases(cases, settings), settings.seed), settings


def estimate(plan: Plan, settings: Settings) -> Estimate:
    stored = stored_keys(Path(settings.out)) if settings.resume and settings.out else set()
    pending = [planned.limits for planned in plan.runs() if not stored or planned.key not in stored]
    jobs = max(1, min(settings.jobs or usable_cores(), len(pending)))
    return Estimate(
        solvers=len(plan.submissions),
        puzzles=len(plan.cases),
        runs=len(pending),
        kept=len(plan) - len(pending),
        jobs=jobs,
        worst_cpu_s=sum(limits.cpu_s for limits in pending) / jobs,
        worst_wall_s=sum(limits.wall_s for limits in pending) / jobs,
    )


def _default_solvers(cases: Sequence[Case], registry: Registry) -> tuple[str, ...]:
    """Every registered solver that may handle these cases, and the bundled programs if they do."""
    kinds = {case.problem_kind for case in cases}
    specs = [name for name, solver in registry.solvers.items() if solver.kind is None or solver.kind in kinds]
    if bundled.SOLVERS_KIND in kinds:
        specs += [str(bundled.SUBMISSIONS / name) for name in bundled.DEMO_PROGRAMS]
    if not specs:
        raise JudgeError("no registered solver handles these cases; name the programs to judge")
    return tuple(specs)


def _swept_specs(settings: Settings) -> list[str]:
    specs = []
    for number, table in enumerate(settings.sweep, 1):
        place = f"[[sweep]] number {number}"
        if "solver" not in table:
            raise JudgeError(f'{place}: it needs a solver, such as solver = "tabu"')
        for values in combinations_of(table, place):
            spec = str(values.pop("solver"))
            if values:
                spec += "," if ":" in spec else ":"
                spec += ",".join(f"{name}={spelt(value)}" for name, value in values.items())
            specs.append(spec)
    return list(dict.fromkeys(specs))
