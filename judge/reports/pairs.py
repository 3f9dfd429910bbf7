"""The charts that compare submissions in pairs: head to head, and the critical-difference diagram."""

import math
import operator
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import fmean

from judge.reports.summary import shows_ranks
from judge.results.confidence import merit
from judge.results.results import Results


@dataclass(frozen=True)
class HeadToHead:
    """One submission against another, on the runs that both had."""

    won: int
    drawn: int
    lost: int

    @property
    def share(self) -> float:
        return (self.won + self.drawn / 2) / (self.won + self.drawn + self.lost)


def head_to_head(results: Results, submissions: Sequence[str]) -> list[list[HeadToHead | None]]:
    """A row for each submission. None stands against itself, and against a submission that it never met."""
    if len(submissions) < 2:
        return []
    places: dict[tuple[str, int], int] = {}
    merits = [
        {
            places.setdefault((run.case, run.repeat), len(places)): merit(run, score, results.ranking)
            for run, score in results.assessment.scored[name]
        }
        for name in submissions
    ]
    # NaN stands for a missing run, since it is neither better nor worse than any merit.
    aligned = [[by_place.get(place, (math.nan,)) for place in range(len(places))] for by_place in merits]
    table: list[list[HeadToHead | None]] = [[None] * len(submissions) for _ in submissions]
    for first, second in combinations(range(len(submissions)), 2):
        shared = len(merits[first].keys() & merits[second].keys())
        if shared:
            won = sum(map(operator.gt, aligned[first], aligned[second]))
            lost = sum(map(operator.lt, aligned[first], aligned[second]))
            table[first][second] = HeadToHead(won, shared - won - lost, lost)
            table[second][first] = HeadToHead(lost, shared - won - lost, won)
    return table


@dataclass(frozen=True)
class CriticalDifference:
    mean_ranks: Sequence[tuple[str, float]]  # the best first
    bars: Sequence[tuple[int, int]]  # the first and last place of each group that cannot be told apart


def critical_difference(results: Results, submissions: Sequence[str]) -> CriticalDifference | None:
    """Mean ranks on the runs that all had. The bars come from the same tests as the ranges of ranks."""
    if not shows_ranks(results):
        return None
    assessment = results.assessment
    meetings = defaultdict(list)
    for name in submissions:
        for run, score in assessment.scored[name]:
            meetings[run.case, run.repeat].append(merit(run, score, results.ranking))
    shared = [_ranks(merits) for merits in meetings.values() if len(merits) == len(submissions)]
    if not shared:
        return None
    means = map(fmean, zip(*shared, strict=True))
    mean_ranks = sorted(zip(submissions, means, strict=True), key=operator.itemgetter(1))
    names = [name for name, _ in mean_ranks]

    def are_alike(group: Sequence[str]) -> bool:
        return not any(assessment.is_ahead(first, second) for first in group for second in group)

    bars: list[tuple[int, int]] = []
    for start in range(len(names)):
        end = max(end for end in range(start, len(names)) if are_alike(names[start : end + 1]))
        if end > start and (not bars or end > bars[-1][1]):
            bars.append((start, end))
    return CriticalDifference(mean_ranks, bars)


def _ranks(merits: Sequence[tuple[bool, float]]) -> list[float]:
    """Equal merits share the mean of their ranks."""
    rising = sorted(merits)
    return [len(rising) - (bisect_left(rising, own) + bisect_right(rising, own) - 1) / 2 for own in merits]
