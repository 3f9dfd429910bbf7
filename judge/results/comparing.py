"""The submissions' totals case by case, their intervals, and which submissions are clearly ahead of which."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from judge.results.intervals import FEWEST_CASES, NO_BOUNDS, TAIL, Interval
from judge.results.ranking import Ranking, Scored, par2
from judge.results.resampling import Floats, Resampler, most_luck

# With more submissions than this, a cautious bound takes the place of the test of each pair.
MOST_TESTED = 60
_ROWS_AT_ONCE = 64

Rows = NDArray[np.intp]


@dataclass(frozen=True)
class _Gap:
    """For some pairs, the first's totals minus the second's, over as many runs of each case as both have."""

    runs: Floats
    solved: Floats
    score: Floats
    time: Floats


class Comparison:
    """Submissions are known here by their places in `scored`, which lists the best first."""

    def __init__(
        self,
        scored: Sequence[Scored],
        floors: Sequence[float],
        places: Mapping[str, int],
        ranking: Ranking,
        seed: int,
    ) -> None:
        self._ranking, self._floors = ranking, np.array(floors)
        self._resampler = Resampler(len(places), seed)
        shape = len(scored), len(places)
        cells = np.array(
            [row * shape[1] + places[run.case] for row, pairs in enumerate(scored) for run, _ in pairs]
        )

        def table(values: Sequence[float]) -> Floats:
            return np.bincount(cells, values, shape[0] * shape[1]).reshape(shape).astype(float)

        def per_run(values: Sequence[float]) -> Floats:
            means: Floats = table(values) / self._runs.clip(min=1)
            return means

        runs = [run for pairs in scored for run, _ in pairs]
        self._runs = table([1] * len(runs))
        self._solved = per_run([run.solved for run in runs])
        self._score = per_run([score for pairs in scored for _, score in pairs])
        self._time = per_run([par2(run) for run in runs])
        self._bounds = NO_BOUNDS
        if ranking.bounds:
            lows, highs = zip(*set(map(ranking.bounds, runs)), strict=True)
            self._bounds = min(lows), max(highs)

    def score_intervals(self) -> Iterator[Interval | None]:
        """Of each submission's mean score."""
        for rows in _in_parts(len(self._runs)):
            yield from self._intervals(self._score[rows] * self._runs[rows], self._runs[rows], self._bounds)

    def neighbours(self) -> Iterator[tuple[Interval | None, bool]]:
        """For each submission and the next: the interval of their mean gap, and whether the lead is clear."""
        for rows in _in_parts(len(self._runs) - 1):
            gap = self._gap(rows, rows + 1)
            clear = self._resampler.luck(self._leads(gap, rows, rows + 1)) <= TAIL
            yield from zip(self._intervals(gap.score, gap.runs, None), clear.tolist(), strict=True)

    def all_pairs(self) -> NDArray[np.bool_]:
        """Whether the row's submission is clearly ahead of the column's, by Holm's correction."""
        count = len(self._runs)
        luck = self._resampler.luck if count <= MOST_TESTED else most_luck
        chances = []
        for first in range(count - 1):
            ahead, behind = np.array([first]), np.arange(first + 1, count)
            chances.append(luck(self._leads(self._gap(ahead, behind), ahead, behind)))
        clear = np.zeros((count, count), dtype=bool)
        clear[np.triu_indices(count, 1)] = holm(np.concatenate(chances))
        return clear

    def _intervals(self, totals: Floats, counts: Floats, bounds: Interval | None) -> list[Interval | None]:
        enough = np.count_nonzero(counts, axis=1) >= FEWEST_CASES
        found = iter(self._resampler.intervals(totals[enough], counts[enough], bounds))
        return [next(found) if has_interval else None for has_interval in enough]

    def _gap(self, first: Rows, second: Rows) -> _Gap:
        shared = np.minimum(self._runs[first], self._runs[second])
        tables = self._solved, self._score, self._time
        return _Gap(shared, *((table[first] - table[second]) * shared for table in tables))

    def _leads(self, gap: _Gap, first: Rows, second: Rows) -> Floats:
        """What each case adds to the first's lead under the ranking rule."""
        leads = -gap.score if self._ranking.lower_is_better else gap.score
        if self._ranking.measure == "time":
            # A win within the floor counts for nothing, be it on one case or on average. A loss still counts.
            floor = np.maximum(self._floors[first], self._floors[second])[:, None] * gap.runs * (1 + 1e-9)
            on_average = np.abs(gap.time.sum(axis=1)) <= floor.sum(axis=1)
            within = (np.abs(gap.time) <= floor) | on_average[:, None]
            leads = np.where(within, leads.clip(max=0), leads)
        if self._ranking.solved_first:
            # Scaled so that all the scores together weigh less than one solved run.
            size = np.abs(leads).sum(axis=1, keepdims=True)
            leads = gap.solved + leads / (2 * np.where(size > 0, size, 1))
        return leads


def holm(chances: Floats) -> NDArray[np.bool_]:
    """Which of these one-sided chances are small enough, if all claims together may be wrong 1 time in 20."""
    order = np.argsort(chances)
    passed = np.empty(len(chances), dtype=bool)
    passed[order] = np.logical_and.accumulate(chances[order] <= TAIL / np.arange(len(chances), 0, -1))
    return passed


def _in_parts(count: int) -> Iterator[Rows]:
    """A few rows at a time, since each row takes thousands of resamples."""
    for start in range(0, count, _ROWS_AT_ONCE):
        yield np.arange(start, min(start + _ROWS_AT_ONCE, count))
