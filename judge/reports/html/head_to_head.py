"""Each pair of solvers, compared on the runs that both had."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from judge.results.confidence import Assessment, merit
from judge.results.ranking import Ranking


@dataclass(frozen=True)
class HeadToHead:
    won: int
    drawn: int
    lost: int

    @property
    def share(self) -> float:
        return (self.won + self.drawn / 2) / (self.won + self.drawn + self.lost)


def duels(assessment: Assessment, solvers: Sequence[str], ranking: Ranking) -> list[list[HeadToHead | None]]:
    """A row for each solver. None stands against itself, and against a solver that it never met."""
    if len(solvers) < 2:
        return []
    scored = [assessment.scored[solver] for solver in solvers]
    met = dict.fromkeys((run.puzzle, run.repeat) for own in scored for run, _ in own)
    meetings = {meeting: place for place, meeting in enumerate(met)}
    merits = np.full((len(solvers), len(meetings), 2), np.nan)
    for row, own in zip(merits, scored, strict=True):
        places = [meetings[run.puzzle, run.repeat] for run, _ in own]
        row[places] = [merit(run, score, ranking) for run, score in own]

    def duel(first: int, second: int) -> HeadToHead | None:
        by_solved, by_score = (merits[first] - merits[second]).T
        lead = np.where(by_solved == 0, by_score, by_solved)
        counts = [int(np.count_nonzero(outcome)) for outcome in (lead > 0, lead == 0, lead < 0)]
        return HeadToHead(*counts) if first != second and any(counts) else None

    return [[duel(first, second) for second in range(len(solvers))] for first in range(len(solvers))]
