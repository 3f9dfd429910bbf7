"""Keeping plans and their runs in a store."""

import logging
import threading
from collections.abc import Mapping
from dataclasses import asdict, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from judge.config.settings import Settings
from judge.engine.containment import Containment
from judge.engine.loading import numbered_names
from judge.engine.machine import this_machine
from judge.engine.plan import Plan, PlannedRun
from judge.engine.submission import Submission
from judge.errors import JudgeError
from judge.model.case import Case, renamed
from judge.model.run import Run, StoredCase, compact_json
from judge.registry import Registry
from judge.results.loading import load_results, stored_about
from judge.results.ranking import Ranking
from judge.results.results import Results
from judge.results.store import Store
from judge.version import VERSION

log = logging.getLogger(__name__)


class Recorder:
    """An open store that any thread may write to."""

    def __init__(
        self, folder: Path, settings: Settings, registry: Registry, containment: Containment
    ) -> None:
        self.folder = folder
        self._settings, self._registry, self._containment = settings, registry, containment
        self._lock = threading.Lock()
        containment.check()
        self._store = Store(folder, resume=settings.resume)
        try:
            self._earlier = stored_about(folder) or {}
        except JudgeError:
            self._store.close()
            raise
        self._noted_missing = containment.missing

    def close(self) -> None:
        with self._lock:
            self._store.close()

    def replace_plan(self, plan: Plan, about: Mapping[str, Any]) -> set[int]:
        """Make this the store's whole plan, and return the positions in it that already have a result."""
        kinds = self._kind_facts(plan)
        with self._lock, self._store.planning():
            self._store.clear_plan()
            self._store.note({**self._circumstances(), "planned": len(plan), "kinds": kinds, **about})
            for submission in plan.submissions:
                self._store.add_submission(submission.stored(), submission.code.files)
            for planned in plan.cases:
                self._store.add_case(stored_case(planned.case))
            return self._store.restore_runs(planned.key for planned in plan.runs())

    def begin_extending(self) -> None:
        """Keep the stored plan, if there is one, so that `extend_plan` can add to it."""
        if self._earlier.get("grading"):
            raise JudgeError(f"{self.folder} holds a class's marks; choose another folder")
        with self._lock, self._store.planning():
            self._store.note(
                {
                    **self._circumstances(),
                    "planned": self._earlier.get("planned", 0),
                    "from_python": ["solvers", "puzzles"],
                }
            )
            self._store.prepare_to_extend()

    def extend_plan(self, plan: Plan) -> list[tuple[PlannedRun, Run | None]]:
        """Add the runs of this plan. Gives each at its place in the store, with its result if it has one.

        A submission or case whose name the store has for something else gains a number.
        """
        kinds = self._kind_facts(plan)
        with self._lock, self._store.planning():
            self._store.note({"kinds": self._store.noted("kinds", {}) | kinds})
            submissions = [self._add_submission(submission) for submission in plan.submissions]
            cases = [replace(planned, case=self._add_case(planned.case)) for planned in plan.cases]
            placed = []
            for planned in replace(plan, submissions=submissions, cases=cases).runs():
                names = planned.submission.name, planned.case.name
                position, run = self._store.place_run(*names, planned.repeat, planned.key)
                placed.append((replace(planned, position=position), run))
            return placed

    def add(self, planned: PlannedRun, run: Run, *, may_replace: bool = False) -> None:
        """Store a result. With `may_replace`, another call may have stored one in the same place."""
        with self._lock:
            if self._containment.missing != self._noted_missing:  # a worker that lacks more has joined
                self._noted_missing = self._containment.missing
                self._store.note({"sandbox": self._containment.describe(self._earlier.get("sandbox"))})
            if may_replace:
                self._store.set_aside(planned.position)
            self._store.add_run(
                planned.key, planned.position, (planned.submission.digest, planned.case.digest), run
            )

    def _add_submission(self, submission: Submission) -> Submission:
        candidates = map(submission.named, numbered_names(submission.name))
        return next(
            named for named in candidates if self._store.add_submission(named.stored(), named.code.files)
        )

    def _add_case(self, case: Case) -> Case:
        candidates = (renamed(case, name) for name in numbered_names(case.name))
        return next(named for named in candidates if self._store.add_case(stored_case(named)))

    def _kind_facts(self, plan: Plan) -> dict[str, Any]:
        known = self._registry.problem_kinds
        names = dict.fromkeys(planned.case.problem_kind for planned in plan.cases)
        return {name: known[name].facts() for name in names if name and name in known}

    def _circumstances(self) -> dict[str, Any]:
        settings, earlier = self._settings, self._earlier
        return {
            "settings": settings.to_json(),
            "flags": {name: getattr(settings, name) for name in sorted(settings.typed)},
            "config": settings.settings_file or earlier.get("config"),
            "directory": str(Path.cwd()),
            "started": earlier.get("started") or datetime.now().astimezone().isoformat(timespec="seconds"),
            "machine": asdict(this_machine()),
            "sandbox": self._containment.describe(earlier.get("sandbox")),
            "version": VERSION,
            "from_python": [],
        }


def read_results(folder: Path, registry: Registry, rank: str | None = None) -> Results:
    """The results in a folder, ranked by `rank` or else by the contest's own rule."""

    def ranking_for(stored: str) -> Ranking:
        if rank or stored in registry.rankings:
            return registry.rankings.find(rank or stored)
        log.warning("the contest's ranking rule %s is not installed (see --plugins); using solved", stored)
        return registry.rankings["solved"]

    return replace(load_results(folder, ranking_for), kinds=registry.problem_kinds)


def stored_case(case: Case) -> StoredCase:
    about = {"set": case.group, **case.describe()}
    return StoredCase(case.name, case.digest, compact_json(about), case.problem_kind)
