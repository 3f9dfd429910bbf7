"""How sure the standings are, and the virtual best submission."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from judge.model.run import Run, StoredSubmission
from judge.results.intervals import FEWEST_CASES, TAIL, Interval, success_interval
from judge.results.ranking import Confidence, Ranking, Scored, Standing, rounded

# The pairs of more submissions than this would take too long to compare.
MOST_COMPARED = 1000
# The smallest difference in time that means anything, for a submission whose store does not say.
PLUGIN_FLOOR = 0.0001
PROGRAM_FLOOR = 0.001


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
    # Those that each submission is clearly ahead of. Empty if the pairs were not compared.
    ahead_of: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def is_ahead(self, first: str, second: str) -> bool:
        """Whether the lead is clear. Where there are too many pairs, only neighbours are ever told apart."""
        if self.ahead_of:
            return second in self.ahead_of.get(first, ())
        return bool(self.confidence[first].apart_from_next)

    @property
    def certainty(self) -> Mapping[str, Confidence]:
        """The released name of `confidence`."""
        return self.confidence

    @property
    def puzzles(self) -> int:
        """The released name of `cases`."""
        return self.cases


def floor_of(submission: StoredSubmission) -> float:
    """The floor of its measured times, in seconds."""
    about = submission.about
    floor = about.get("floor_s")
    if floor is None:
        return PLUGIN_FLOOR if about.get("kind") == "plugin" else PROGRAM_FLOOR
    return float(floor)


def cases_needed(submissions: int) -> int:
    """With fewer cases, even winning them all could be luck for one of so many pairs."""
    return math.ceil(math.log2(max(1, math.comb(submissions, 2)) / TAIL))


def assess(
    runs: Sequence[Run],
    scored: Mapping[str, Scored],
    standings: Sequence[Standing],
    submissions: Mapping[str, StoredSubmission],
    cases: Iterable[str],
    ranking: Ranking,
    seed: int,
) -> Assessment:
    judged = {run.case for pairs in scored.values() for run, _ in pairs}
    # Numbered in the plan's order, so that the draws do not depend on who entered.
    places = {name: place for place, name in enumerate(name for name in cases if name in judged)}
    scale = 1 if ranking.mean else len({(run.case, run.repeat) for run in runs})
    ranks = {standing.solver: standing.rank for standing in standings if standing.solver in scored}
    names = list(ranks)
    best = best_runs(scored, ranking)

    def scaled(interval: Interval | None) -> Interval | None:
        return interval and (rounded(interval[0] * scale), rounded(interval[1] * scale))

    intervals: list[Interval | None] = [None] * len(names)
    best_interval = None
    gaps: list[tuple[Interval | None, bool]] = [(None, False)] * (len(names) - 1)
    ahead_of: dict[str, list[str]] = {name: [] for name in names}
    if len(places) >= FEWEST_CASES:
        from judge.results.comparing import Comparison  # imports numpy, which a small contest does without

        floors = [floor_of(submissions[name]) for name in names]
        comparison = Comparison([scored[name] for name in names], floors, places, ranking, seed)
        intervals, gaps = list(comparison.score_intervals()), list(comparison.neighbours())
        if len(names) > 1:
            (best_interval,) = Comparison([best], [0], places, ranking, seed).score_intervals()
        if len(names) > MOST_COMPARED:
            ahead_of = {}
        elif len(names) > 1 and len(places) >= cases_needed(len(names)):
            for name, row in zip(names, comparison.all_pairs(), strict=True):
                beaten = (names[place] for place in row.nonzero()[0].tolist())
                ahead_of[name] = [other for other in beaten if ranks[name] < ranks[other]]

    confidence = {standing.solver: Confidence() for standing in standings}
    ranges = _rank_ranges(ahead_of)
    for name, interval in zip(names, intervals, strict=True):
        confidence[name] = Confidence(scaled(interval), _success(scored[name]), rank_range=ranges.get(name))
    for name, following, (gap, is_clear) in zip(names, names[1:], gaps, strict=False):
        apart = is_clear and ranks[name] < ranks[following]
        confidence[name] = replace(confidence[name], gap_interval=scaled(gap), apart_from_next=apart)
    virtual_best = None
    if len(names) > 1:
        score = rounded(math.fsum(score for _, score in best) / len(best) * scale)
        solved = sum(run.solved for run, _ in best)
        virtual_best = VirtualBest(solved, len(best), score, scaled(best_interval))
    return Assessment(confidence, virtual_best, len(places), scored, ahead_of)


def _rank_ranges(ahead_of: Mapping[str, Sequence[str]]) -> dict[str, tuple[int, int]]:
    """A submission ranks behind all that are clearly ahead of it, and before all that it is ahead of."""
    behind = Counter(name for beaten in ahead_of.values() for name in beaten)
    return {name: (1 + behind[name], len(ahead_of) - len(beaten)) for name, beaten in ahead_of.items()}


def _success(scored: Scored) -> Interval:
    tried = Counter(run.case for run, _ in scored)
    solved = Counter(run.case for run, _ in scored if run.solved)
    return success_interval([(solved.get(case, 0), count) for case, count in tried.items()])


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
