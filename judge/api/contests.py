"""Holding a contest from its settings, and opening its results."""

import logging
import os
import tempfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import asdict, replace
from datetime import datetime
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from judge.api.planning import containment_for, plan_contest, with_defaults
from judge.api.resuming import resolved
from judge.config import Settings
from judge.contest.holding import Observer, hold
from judge.discovery import discover
from judge.engine.containment import Containment, ProtectionRecord
from judge.engine.local import Executor, LocalExecutor
from judge.engine.machine import release_freed_memory, this_machine, usable_cores
from judge.engine.plan import Contest
from judge.errors import JudgeError
from judge.registry import Registry
from judge.reports import exporting
from judge.results.loading import load_results, stored_about
from judge.results.ranking import Ranking
from judge.results.results import Results
from judge.results.store import Store
from judge.text import counted

log = logging.getLogger(__name__)

Paths = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]


def run(solvers: Paths = (), puzzles: Paths = (), **settings: Any) -> Results:
    """Hold a contest, as `judge run` does. Any setting is a keyword; without `out`, nothing stays on disk."""
    given = {"solvers": solvers or None, "puzzles": puzzles or None, **settings}
    chosen, flags = resolved(Settings(), given)
    registry = discover(chosen)
    chosen = with_defaults(chosen, registry)
    return hold_contest(plan_contest(chosen, registry), chosen, registry, about={"flags": flags})


def open_results(folder: str | os.PathLike[str], *, rank: str | None = None, plugins: Paths = ()) -> Results:
    """The results stored in a folder, ranked by the contest's own rule or by `rank`."""
    return read_results(Path(folder), discover(Settings().updated({"plugins": plugins})), rank)


def export(results: Results, name: str, path: str | os.PathLike[str], *, plugins: Paths = ()) -> None:
    """Write the results with the reporter of this name: csv, html, json, junit, or a plugin's."""
    reporter = discover(Settings().updated({"plugins": plugins})).reporters.find(name)
    exporting.export(results, [(reporter, Path(path))])


def read_results(folder: Path, registry: Registry, rank: str | None = None) -> Results:
    def ranking_for(stored: str) -> Ranking:
        if rank or stored in registry.rankings:
            return registry.rankings.find(rank or stored)
        log.warning("the contest's ranking rule %s is not installed (see --plugins); using solved", stored)
        return registry.rankings["solved"]

    return load_results(folder, ranking_for)


def hold_contest(
    contest: Contest,
    settings: Settings,
    registry: Registry,
    observer: Observer | None = None,
    about: Mapping[str, Any] | None = None,
) -> Results:
    """Run what `settings.out` does not hold yet. Without `out`, the store is temporary.

    `about` is stored with the results, and comes back in `Results.about`.
    """
    containment = containment_for(settings)
    with ExitStack() as stack:
        folder = Path(
            settings.out or stack.enter_context(tempfile.TemporaryDirectory(prefix="judge-results-"))
        )
        with Store(folder, resume=settings.resume) as store:
            earlier = stored_about(folder) or {}
            protections = ProtectionRecord(containment, earlier.get("sandbox"))

            def note_missing(missing: Mapping[str, str]) -> None:
                if protections.add(missing):
                    store.note({"sandbox": protections.value})

            execute = _executor(len(contest), settings, containment, note_missing)
            circumstances = {
                "settings": asdict(settings),
                "flags": {},
                "directory": str(Path.cwd()),
                "started": earlier.get("started")
                or datetime.now().astimezone().isoformat(timespec="seconds"),
                "machine": asdict(this_machine()),
                "sandbox": protections.value,
                "version": version("sudoku-judge"),
                **(about or {}),
                "config": (about or {}).get("config") or earlier.get("config"),
            }
            hold(contest, store, circumstances, execute, observer or Observer())
        del contest  # a large contest's cases and its results need not be in memory together
        release_freed_memory()
        results = read_results(folder, registry, settings.rank)
    return results if settings.out else replace(results, folder=None)


def _executor(
    runs: int, settings: Settings, containment: Containment, note_missing: Callable[[Mapping[str, str]], None]
) -> Executor:
    cores = usable_cores()
    jobs = min(settings.jobs or cores, runs)
    if jobs > cores and settings.cluster in (None, "local"):
        log.warning("%d jobs on %s: the runs will slow each other down", jobs, counted(cores, "core"))
    if not settings.cluster:
        containment.check()
        return LocalExecutor(jobs, containment)
    if not find_spec("distributed"):
        raise JudgeError(
            "--cluster needs the extra 'cluster': in the project's folder, pip install '.[cluster]'"
        )
    from judge.engine.cluster.dispatch import ClusterExecutor

    return ClusterExecutor(settings.cluster, jobs, containment, note_missing)
