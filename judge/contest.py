"""A contest: planning it from the settings, running it on a Judge, and opening its results."""

import logging
import os
import tempfile
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from judge import bundled
from judge.config.options import MAX_COMBINATIONS, combinations_of
from judge.config.settings import Settings
from judge.discovery import configure_keywords
from judge.engine.cases import load_cases, split_cases
from judge.engine.judge import Judge
from judge.engine.loading import SubmissionLike
from judge.engine.machine import usable_cores
from judge.engine.plan import Plan, PlannedRun, plan_cases
from judge.engine.recorder import read_results
from judge.engine.startup import with_startup_times
from judge.engine.submission import spelt
from judge.engine.tasks import Task
from judge.errors import JudgeError
from judge.model.case import Case
from judge.model.run import Run
from judge.registry import Registry
from judge.results.loading import stored_about, stored_keys
from judge.results.results import Results
from judge.sandbox import Limits

Paths = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]
log = logging.getLogger(__name__)


class StopEarly(Exception):
    """Raised by an observer to end the contest with the results so far."""


class Observer:
    """Follows a contest. Calls come one at a time, from any thread."""

    def started(self, plan: Plan, kept: int) -> None:
        """`kept` of the plan's runs were already in the store."""

    def finished(self, planned: PlannedRun, run: Run) -> None:
        """The run has been stored."""


def run(
    solvers: SubmissionLike | Iterable[SubmissionLike] = (), puzzles: Any = (), **settings: Any
) -> Results:
    """Run a contest, as `judge run` does, and return its results.

    A solver is a spec, a path, a function or a Submission. The puzzles are paths, Puzzles or Cases. Any
    setting is a keyword. Without `out`, nothing stays on disk.
    """
    entries = [solvers] if isinstance(solvers, str) or not isinstance(solvers, Iterable) else list(solvers)
    specs = [entry for entry in entries if isinstance(entry, str | os.PathLike)]
    paths, objects = split_cases(settings.pop("cases", puzzles))
    given = {"solvers": specs if entries else None, "puzzles": paths if paths or objects else None}
    from_python = [
        name for name, has_objects in (("solvers", specs != entries), ("puzzles", objects)) if has_objects
    ]
    with Judge.configured(*configure_keywords({**given, **settings})) as judge:
        check_resumable(judge.settings, [name for name, value in given.items() if value is not None])
        plan, chosen = plan_contest(judge, entries, objects)
        plan, timing = time_startups(judge, plan)
        return run_contest(judge, plan, chosen, about={"from_python": from_python, **timing})


def open_results(folder: str | os.PathLike[str], *, rank: str | None = None, plugins: Paths = ()) -> Results:
    """The results stored in a folder, ranked by the contest's own rule or by `rank`."""
    _, registry = configure_keywords({"plugins": plugins})
    return read_results(Path(folder), registry, rank)


def export(results: Results, name: str, path: str | os.PathLike[str], *, plugins: Paths = ()) -> None:
    """Write the results with the reporter of this name: csv, html, json, junit, or a plugin's."""
    from judge.reports import exports

    _, registry = configure_keywords({"plugins": plugins})
    if plugins or not results.kinds:
        results = replace(results, kinds={**results.kinds, **registry.problem_kinds})
    exports.export(results, [(registry.reporters.find(name), Path(path))])


def check_resumable(settings: Settings, given_now: Collection[str]) -> None:
    """A store cannot give back functions and objects. Resuming without them would set their runs aside."""
    stored = stored_about(Path(settings.out)) if settings.resume and settings.out else None
    for name in (stored or {}).get("from_python", ()):
        if name not in given_now:
            raise JudgeError(
                f"{settings.out}: its {name} were given from Python; give them again to resume it"
            )


def time_startups(judge: Judge, plan: Plan) -> tuple[Plan, dict[str, Any]]:
    """The plan with its programs' start-up times, and what to store so that resuming keeps the same ones."""
    settings = judge.settings
    stored = stored_about(Path(settings.out)) if settings.resume and settings.out else None
    if stored and "startup_times" not in stored:
        return plan, {}  # it was begun without them, and resuming must not change its standings
    times = dict((stored or {}).get("startup_times", {}))
    submissions = with_startup_times(judge, plan.submissions, times)
    return replace(plan, submissions=submissions), {"startup_times": times}


def run_contest(
    judge: Judge,
    plan: Plan,
    settings: Settings,
    observer: Observer | None = None,
    about: Mapping[str, Any] | None = None,
) -> Results:
    """`store_contest`, and then its results. Without `settings.out`, the store is temporary."""
    with ExitStack() as stack:
        folder = Path(
            settings.out or stack.enter_context(tempfile.TemporaryDirectory(prefix="judge-results-"))
        )
        store_contest(judge, plan, settings, folder, observer, about)
        results = read_results(folder, judge.registry, settings.rank)
    return results if settings.out else replace(results, folder=None)


def store_contest(
    judge: Judge,
    plan: Plan,
    settings: Settings,
    folder: Path,
    observer: Observer | None = None,
    about: Mapping[str, Any] | None = None,
) -> None:
    """Make the runs that the folder does not hold yet, and store each as it comes.

    `about` is stored too, and comes back in `Results.about`.
    """
    observer = observer or Observer()
    with closing(judge.open_store(folder, settings)) as recorder:
        kept = recorder.replace_plan(plan, about or {})
        observer.started(plan, len(kept))

        def record(planned: PlannedRun, run: Run) -> None:
            recorder.add(planned, run)
            observer.finished(planned, run)

        missing = (planned for planned in plan.runs() if planned.position not in kept)
        future = judge.start(Task(missing, len(plan) - len(kept), record, lambda: None))
        try:
            with suppress(StopEarly):
                future.result()
        finally:
            future.cancel()  # after Ctrl-C, nothing may be recorded once the store is closed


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
    if not (entries or has_cases):
        log.info("Nothing was named: running the bundled solvers on some of the bundled hard puzzles.")
        settings = replace(
            settings,
            puzzles=bundled.DEMO_SETS,
            sample=settings.sample or bundled.SAMPLE,
            time_limit=settings.time_limit or bundled.DEMO_TIME_LIMIT,
        )
    elif not has_cases:
        log.info("No puzzles were named with -p: taking some of the bundled easy, medium and hard ones.")
        settings = replace(settings, puzzles=bundled.DEFAULT_SETS, sample=settings.sample or bundled.SAMPLE)
    cases = load_cases(settings, registry, objects)
    if not entries:
        specs = _default_solvers(cases, registry)
        settings = replace(settings, solvers=specs if has_cases else _as_in_the_demo(specs))
        submissions = judge.load(settings.solvers)
    return Plan(submissions, plan_cases(cases, settings), settings.seed), settings


def estimate(plan: Plan, settings: Settings) -> Estimate:
    stored = stored_keys(Path(settings.out)) if settings.resume and settings.out else set()
    pending: Counter[Limits] = Counter()
    if stored:
        pending.update(planned.limits for planned in plan.runs() if planned.key not in stored)
    else:
        for case in plan.cases:
            pending[case.limits] += case.repeats * len(plan.submissions)
    jobs = max(1, min(settings.jobs or usable_cores(), pending.total()))
    return Estimate(
        solvers=len(plan.submissions),
        puzzles=len(plan.cases),
        runs=pending.total(),
        kept=len(plan) - pending.total(),
        jobs=jobs,
        worst_cpu_s=sum(limits.cpu_s * runs for limits, runs in pending.items()) / jobs,
        worst_wall_s=sum(limits.wall_s * runs for limits, runs in pending.items()) / jobs,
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


def _as_in_the_demo(specs: Sequence[str]) -> tuple[str, ...]:
    """The bundled solvers in the demo's order and with its parameters, and then the others."""
    demo = {spec.partition(":")[0]: spec for spec in bundled.DEMO_SOLVERS}
    return (*(demo[name] for name in demo if name in specs), *(spec for spec in specs if spec not in demo))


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
        if len(specs) > MAX_COMBINATIONS:
            raise JudgeError(f"{place}: the sweeps may give at most {MAX_COMBINATIONS:,} solvers in all")
    return list(dict.fromkeys(specs))
