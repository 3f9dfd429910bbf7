"""How sure the standings are, and the virtual best submission."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from operator import sub

from judge.model.run import Run
from judge.results.intervals import Interval, success_interval, widened_tail
from judge.results.ranking import Confidence, Ranking, Scored, Standing, rounded

# Winning all of five cases happens to one of two equal submissions in 1 contest of 16: above the 5% allowed.
FEWEST_CASES = 6


@dataclass(frozen=True)
class VirtualBest:
    """A submission that, on each case and repeat, did as the best real one did."""

    solved: int
    runs: int
    score: float
    score_interval: Interval | None


@dataclass(frozen=True)
class Assessment:
    confidence: Mapping[str, Confidence]  # by submission
    virtual_best: VirtualBest | None  # None without two judged submissions
    cases: int  # that have a judged run
    scored: Mapping[str, Scored]

    @property
    def certainty(self) -> Mapping[str, Confidence]:
        """The released name of `confidence`."""
        return self.confidence

    @property
    def puzzles(self) -> int:
        """The released name of `cases`."""
        return self.cases


@dataclass(frozen=True)
class _Tally:
    """One submission's totals, case by case."""

    runs: list[float]
    solved: list[float]
    score: list[float]


def assess(
    runs: Sequence[Run],
    scored: Mapping[str, Scored],
    standings: Sequence[Standing],
    cases: Iterable[str],
    ranking: Ranking,
    seed: int,
) -> Assessment:
    judged = {run.case for pairs in scored.values() for run, _ in pairs}
    # Numbered in the plan's order, so that the draws do not depend on who entered.
    places = {name: place for place, name in enumerate(name for name in cases if name in judged)}
    scale = 1 if ranking.mean else len({(run.case, run.repeat) for run in runs})
    resampler = None
    if len(places) >= FEWEST_CASES:
        from judge.results.resampling import Resampler  # imports numpy, which a small contest does without

        resampler = Resampler(len(places), seed)

    def interval(tally: _Tally) -> Interval | None:
        tried = len(tally.runs) - tally.runs.count(0)
        if resampler is None or tried < FEWEST_CASES:
            return None
        low, high = resampler.interval(tally.score, tally.runs, widened_tail(tried))
        return rounded(low * scale), rounded(high * scale)

    tallies = {name: _tally(pairs, places) for name, pairs in scored.items()}
    confidence = {standing.solver: Confidence() for standing in standings}
    for name, tally in tallies.items():
        counts = [(solved, tried) for solved, tried in zip(tally.solved, tally.runs, strict=True) if tried]
        confidence[name] = Confidence(interval(tally), success_interval(counts))
    for ahead, behind in pairwise(standing for standing in standings if standing.solver in scored):
        gap_interval, apart = None, False
        if resampler:
            gap = _gap(tallies[ahead.solver], tallies[behind.solver])
            by_score = [-lead for lead in gap.score] if ranking.lower_is_better else gap.score
            leads = [gap.solved, by_score] if ranking.solved_first else [by_score]
            gap_interval, apart = interval(gap), ahead.rank < behind.rank and resampler.is_lead_sure(*leads)
        confidence[ahead.solver] = replace(
            confidence[ahead.solver], gap_interval=gap_interval, apart_from_next=apart
        )
    virtual_best = None
    if len(scored) > 1:
        best = _tally(best_runs(scored, ranking), places)
        score = rounded(math.fsum(best.score) / sum(best.runs) * scale)
        virtual_best = VirtualBest(int(sum(best.solved)), int(sum(best.runs)), score, interval(best))
    return Assessment(confidence, virtual_best, len(places), scored)


def merit(run: Run, score: float, ranking: Ranking) -> tuple[bool, float]:
    """Of two runs on one case, the better under this rule has the greater merit."""
    return ranking.solved_first and run.solved, -score if ranking.lower_is_better else score


def best_runs(scored: Mapping[str, Scored], ranking: Ranking) -> Scored:
    """The best run of each case and repeat. Of equally good runs, a solved one is preferred."""
    best: dict[tuple[str, int], tuple[Run, float]] = {}
    merits: dict[tuple[str, int], tuple[tuple[bool, float], bool]] = {}
    for pairs in scored.values():
        for run, score in pairs:
            meeting, worth = (run.case, run.repeat), (merit(run, score, ranking), run.solved)
            if meeting not in merits or worth > merits[meeting]:
                merits[meeting], best[meeting] = worth, (run, score)
    return list(best.values())


def _tally(scored: Scored, places: Mapping[str, int]) -> _Tally:
    runs, solved, scores = ([0.0] * len(places) for _ in range(3))
    for run, score in scored:
        place = places[run.case]
        runs[place] += 1
        solved[place] += run.solved
        scores[place] += score
    return _Tally(runs, solved, scores)


def _gap(first: _Tally, second: _Tally) -> _Tally:
    """The first's totals minus the second's, over as many runs of each case as both have."""
    if first.runs == second.runs:  # the usual contest, at a fraction of the cost
        solved, score = map(sub, first.solved, second.solved), map(sub, first.score, second.score)
        return _Tally(first.runs, list(solved), list(score))
    gap = _Tally([], [], [])
    for place, (first_runs, second_runs) in enumerate(zip(first.runs, second.runs, strict=True)):
        shared = min(first_runs, second_runs)
        first_part, second_part = shared / (first_runs or 1), shared / (second_runs or 1)
        gap.runs.append(shared)
        gap.solved.append(first.solved[place] * first_part - second.solved[place] * second_part)
        gap.score.append(first.score[place] * first_part - second.score[place] * second_part)
    return gap
