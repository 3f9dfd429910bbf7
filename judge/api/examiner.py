"""Judging one run at a time, for callers that choose each case after seeing the last result."""

from typing import Self

from judge.api.planning import containment_for
from judge.config import Settings
from judge.engine.containment import ProtectionRecord
from judge.engine.loading import Entrant, enrol_one
from judge.engine.plan import Contest, Round, limits_for
from judge.engine.worker import Referee
from judge.model.case import Case
from judge.model.run import Run
from judge.registry import Registry


class Examiner:
    """A contest's referee and sandbox, without its plan and store."""

    def __init__(self, settings: Settings, registry: Registry) -> None:
        self.settings, self.registry = settings, registry
        containment = containment_for(settings)
        self.referee = Referee(containment.host())
        ProtectionRecord(containment, None)  # for its warning
        self._entrants: dict[str, Entrant] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.referee.dismiss()

    def entrant(self, spec: str) -> Entrant:
        if spec not in self._entrants:
            self._entrants[spec] = enrol_one(spec, self.registry, self.referee.host)
        return self._entrants[spec]

    def judge(self, spec: str, case: Case, seed: int) -> Run:
        """The run that a contest with this `--seed` would make."""
        contest = Contest([self.entrant(spec)], [Round(case, limits_for(self.settings, case))], seed)
        return self.referee.judge(next(contest.plan()))
