"""How sure the standings are, and the virtual best solver."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from judge.model.run import Run
from judge.results.intervals import Interval, success_interval, widened_tail
from judge.results.ranking import Ranking, Standing, rounded, run_scores
from judge.results.resampling import Floats, Resampler

# Winning all of five puzzles happens to one of two equal solvers in 1 contest of 16: above the 5% allowed.
FEWEST_PUZZLES = 6

Scored = Sequence[tuple[Run, float]]


@dataclass(frozen=True)
class Confidence:
    score_interval: Interval | None = None
    success_interval: Interval | None = None
    # These two are None when no judged solver follows.
    gap_interval: Interval | None = None  # of its score minus the next solver's
    apart_from_next: bool | None = None


@dataclass(frozen=True)
class VirtualBest:
    """A solver that, on each puzzle and repeat, did as the best entrant did."""

    solved: int
    runs: int
    score: float
    score_interval: Interval | None


@dataclass(frozen=True)
class Assessment:
    certainty: Mapping[str, Confidence]  # by solver
    virtual_best: VirtualBest | None  # None without two judged solvers
    puzzles: int  # that have a judged run
    scored: Mapping[str, Scored]


@dataclass(frozen=True)
class _Tally:
    """One solver's totals, puzzle by puzzle."""

    runs: Floats
    solved: Floats
    score: Floats


def merit(run: Run, score: float, ranking: Ranking) -> tuple[bool, float]:
    """Of two runs on one puzzle, the better under this rule has the greater merit."""
    return ranking.solved_first and run.solved, -score if ranking.lower_is_better else score


def assess(
    runs: Sequence[Run], standings: Sequence[Standing], cases: Iterable[str], ranking: Ranking, seed: int
) -> Assessment:
    scored = dict(run_scores(runs, ranking))
    names = dict.fromkeys(run.puzzle for own in scored.values() for run, _ in own)
    # Numbered in the plan's order, so that the draws do not depend on who entered.
    places = {name: place for place, name in enumerate(name for name in cases if name in names)}
    resampler = Resampler(max(1, len(places)), seed)
    scale = 1 if ranking.mean else len({(run.puzzle, run.repeat) for run in runs})

    def interval(totals: Floats, counts: Floats) -> Interval | None:
        if (puzzles := int(np.count_nonzero(counts))) < FEWEST_PUZZLES:
            return None
        tail = widened_tail(puzzles)
        low, high = np.quantile(resampler.means(totals, counts), [tail, 1 - tail]) * scale
        return rounded(low), rounded(high)

    tallies = {solver: _tally(own, places) for solver, own in scored.items()}
    certainty = dict.fromkeys((standing.solver for standing in standings), Confidence()) | {
        solver: Confidence(interval(tally.score, tally.runs), _success_interval(tally))
        for solver, tally in tallies.items()
    }
    for ahead, behind in pairwise(standing for standing in standings if standing.solver in scored):
        gap = _gap(tallies[ahead.solver], tallies[behind.solver])
        leads = [gap.solved] if ranking.solved_first else []
        leads.append(-gap.score if ranking.lower_is_better else gap.score)
        certainty[ahead.solver] = replace(
            certainty[ahead.solver],
            gap_interval=interval(gap.score, gap.runs),
            apart_from_next=ahead.rank < behind.rank and resampler.is_lead_sure(*leads),
        )
    virtual_best = None
    if len(scored) > 1:
        best = _tally(best_runs(scored, ranking), places)
        score = rounded(best.score.sum() / best.runs.sum() * scale)
        virtual_best = VirtualBest(
            int(best.solved.sum()), int(best.runs.sum()), score, interval(best.score, best.runs)
        )
    return Assessment(certainty, virtual_best, len(places), scored)


def best_runs(scored: Mapping[str, Scored], ranking: Ranking) -> Scored:
    best: dict[tuple[str, int], tuple[Run, float]] = {}
    merits: dict[tuple[str, int], tuple[tuple[bool, float], bool]] = {}
    for own in scored.values():
        for run, score in own:
            meeting, worth = (run.puzzle, run.repeat), (merit(run, score, ranking), run.solved)
            if meeting not in merits or worth > merits[meeting]:
                merits[meeting], best[meeting] = worth, (run, score)
    return list(best.values())


def _tally(scored: Scored, places: Mapping[str, int]) -> _Tally:
    puzzles = np.array([places[run.puzzle] for run, _ in scored])
    columns = np.array([(1, run.solved, score) for run, score in scored], dtype=np.float64).T
    return _Tally(*(np.bincount(puzzles, column, len(places)).astype(np.float64) for column in columns))


def _success_interval(tally: _Tally) -> Interval:
    counts = zip(tally.solved.tolist(), tally.runs.tolist(), strict=True)
    return success_interval([(solved, runs) for solved, runs in counts if runs])


def _gap(first: _Tally, second: _Tally) -> _Tally:
    """The first's totals minus the second's, over as many runs of each puzzle as both have."""
    shared = np.minimum(first.runs, second.runs)
    own, other = shared / np.maximum(first.runs, 1), shared / np.maximum(second.runs, 1)
    return _Tally(
        shared, first.solved * own - second.solved * other, first.score * own - second.score * other
    )
