"""Holding a contest: whatever the store lacks is run, and each result is stored as it comes."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from judge.engine.loading import describe
from judge.engine.local import Executor
from judge.engine.plan import Contest, PlannedRun
from judge.model.run import Entry, Run, compact_json
from judge.results.store import Store


class StopEarly(Exception):
    """Raised by an observer to end the contest with the results so far."""


class Observer:
    """Follows a contest. Calls come one at a time, from any thread."""

    def started(self, contest: Contest, kept: int) -> None:
        """`kept` of the contest's runs were already in the store."""

    def finished(self, planned: PlannedRun, run: Run) -> None:
        """The run has been stored."""


def hold(
    contest: Contest, store: Store, about: Mapping[str, Any], execute: Executor, observer: Observer
) -> None:
    solvers = (
        Entry(
            one.name,
            one.digest,
            compact_json({**describe(one), "spec": contest.specs.get(one.name, one.name)}),
        )
        for one in contest.entrants
    )
    puzzles = (
        Entry(one.case.name, one.case.digest, compact_json({"set": one.case.group, **one.case.describe()}))
        for one in contest.rounds
    )
    keys = (planned.key for planned in contest.plan())
    kept = store.adopt_plan({**about, "planned": len(contest)}, solvers, puzzles, keys)

    def record(planned: PlannedRun, run: Run) -> None:
        store.add(planned.key, planned.position, (planned.entrant.digest, planned.case.digest), run)
        observer.finished(planned, run)

    observer.started(contest, len(kept))
    if len(kept) < len(contest):
        with suppress(StopEarly):
            execute((planned for planned in contest.plan() if planned.position not in kept), record)
