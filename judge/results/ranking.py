"""Ranking rules, the built-in ones among them, and how a rule turns runs into standings."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, Literal

from judge.errors import JudgeError
from judge.hookspecs import Register, hookimpl
from judge.model.run import Run, Verdict
from judge.results.intervals import Interval
from judge.results.subtasks import is_member, shares_of

# Differences below this are the noise of starting a process.
SHORTEST_TIME = 0.001

Scored = Sequence[tuple[Run, float]]  # one submission's judged runs, each with its score


@dataclass(frozen=True)
class Ranking:
    """A ranking rule. A submission's score is the sum or the mean of `score(run, rivals)` over its runs.

    `rivals` is every submission's run on the same case and repeat, this one included.
    """

    name: str
    score: Callable[[Run, Sequence[Run]], float]
    _: KW_ONLY
    description: str = ""
    heading: str = "score"
    mean: bool = False
    lower_is_better: bool = False
    solved_first: bool = False  # the score only separates submissions that solved equally many
    measure: Literal["time", "score", ""] = ""  # what it compares: CPU times, or the checker's scores
    in_seconds: bool = False
    bounds: Callable[[Run], Interval] | None = None  # the least and the most that such a run could score


class Rivals(list[Run]):
    """The runs on one case and repeat. What rules ask of them is worked out once, not once for each run."""

    minimise = False  # whether a lower score from the checker is better on this case

    @classmethod
    def of(cls, runs: Sequence[Run]) -> "Rivals":
        return runs if isinstance(runs, Rivals) else cls(runs)

    @cached_property
    def best_time(self) -> float:
        return min(run.cpu_s for run in self if run.solved)

    @cached_property
    def score_range(self) -> Interval:
        """Of the accepted runs."""
        scores = [run.points for run in self if run.solved]
        return min(scores, default=0.0), max(scores, default=0.0)


class SubtaskRanking(Ranking):
    """A rule under which a run that belongs to a scored group counts with its share of the group's score."""


@dataclass(frozen=True)
class Confidence:
    """How sure a standing is. `gap_interval` and `apart_from_next` are None for the last judged one."""

    score_interval: Interval | None = None
    success_interval: Interval | None = None
    gap_interval: Interval | None = None  # of its score minus the next submission's
    apart_from_next: bool | None = None  # by a test of this pair alone
    rank_range: tuple[int, int] | None = None  # by the tests of all pairs together


@dataclass(frozen=True)
class Standing:
    """A submission's place. Its intervals are computed when one of them is first read."""

    # The slot is no field, so `asdict`, `vars` and `==` see the four fields alone.
    __slots__ = ("__dict__", "__weakref__", "_find_confidence")

    rank: int
    solver: str
    solved: int
    score: float | None  # None while the submission has no judged run

    @property
    def score_interval(self) -> Interval | None:
        return self._confidence().score_interval

    @property
    def success_interval(self) -> Interval | None:
        return self._confidence().success_interval

    @property
    def gap_interval(self) -> Interval | None:
        return self._confidence().gap_interval

    @property
    def apart_from_next(self) -> bool | None:
        return self._confidence().apart_from_next

    @property
    def rank_range(self) -> tuple[int, int] | None:
        return self._confidence().rank_range

    def _confidence(self) -> Confidence:
        return getattr(self, "_find_confidence", Confidence)()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "confidence": self._confidence()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        confidence = state.pop("confidence", Confidence())
        vars(self).update(state)
        attach_confidence(self, lambda: confidence)


def attach_confidence(standing: Standing, find: Callable[[], Confidence]) -> None:
    """Tell a standing where to get its intervals. Without this, they are all None."""
    object.__setattr__(standing, "_find_confidence", find)


def aimed(ranking: Ranking, minimised: int, cases: int) -> Ranking:
    """The rule for a contest in which a lower score is better on `minimised` of its cases."""
    if not isinstance(ranking, SubtaskRanking):
        return ranking
    if not minimised:
        return POINTS
    lowest = minimised == cases
    order = "the lowest total score" if lowest else "the total score, less the scores that are to be low"
    # Solved first, since leaving a case out would otherwise be a way to a low total.
    description = f"most solved, then {order}"
    return replace(POINTS, description=description, solved_first=True, lower_is_better=lowest, bounds=None)


def run_scores(runs: Iterable[Run], ranking: Ranking, minimised: Collection[str] = ()) -> dict[str, Scored]:
    """Score the runs, by submission. A JE says nothing about a submission, so it is left out.

    `minimised` names the cases on which a lower score from the checker is better.
    """
    meetings: dict[tuple[str, int], Rivals] = defaultdict(Rivals)
    for run in runs:
        if run.verdict is not Verdict.JE:
            meetings[run.case, run.repeat].append(run)
    scored: dict[str, list[tuple[Run, float]]] = defaultdict(list)
    for (case, _), rivals in meetings.items():
        rivals.minimise = case in minimised
        for run in rivals:
            try:
                score = float(ranking.score(run, rivals))
                if not math.isfinite(score):
                    raise ValueError(f"a score of {score}")
            except Exception as error:
                raise JudgeError(
                    f"the ranking rule {ranking.name} failed on {run.submission}, {run.case}: {error!r}; "
                    "the runs are stored, and judge report can rank them by another rule"
                ) from error
            scored[run.submission].append((run, score))
    if isinstance(ranking, SubtaskRanking):
        for pairs in scored.values():
            for index, share in shares_of([run for run, _ in pairs]).items():
                pairs[index] = pairs[index][0], share
            if minimised and not ranking.lower_is_better:  # the cases have different objectives
                pairs[:] = [(run, -score if run.case in minimised else score) for run, score in pairs]
    return dict(scored)


def rounded(score: float) -> float:
    """Round a score, so that sums which differ only by floating-point error tie."""
    return float(f"{score:.12g}")


def rank(
    submissions: Iterable[str], runs: Sequence[Run], scored: Mapping[str, Scored], ranking: Ranking
) -> list[Standing]:
    """Ties share a rank. Runs that are missing or JE count as the submission's average, not as failures."""
    meetings = len({(run.case, run.repeat) for run in runs})
    order = dict.fromkeys(submissions, (math.inf, math.inf))
    solved, scores = {}, {}
    for name in order.keys() & scored.keys():
        pairs = scored[name]
        solved[name] = sum(run.solved for run, _ in pairs)
        total = math.fsum(score for _, score in pairs)
        scores[name] = rounded(total * _weight(pairs, meetings, ranking) / len(pairs))
        share = solved[name] / len(pairs) if ranking.solved_first else 0
        order[name] = -share, scores[name] if ranking.lower_is_better else -scores[name]
    first_place: dict[tuple[float, float], int] = {}
    return [
        Standing(first_place.setdefault(order[name], place), name, solved.get(name, 0), scores.get(name))
        for place, name in enumerate(sorted(order, key=order.__getitem__), 1)
    ]


def _weight(scored: Scored, meetings: int, ranking: Ranking) -> int:
    """What a submission's mean score is multiplied by, to give its score."""
    if ranking.mean:
        return 1
    # The cases of scored groups differ in worth, so an average cannot stand in for a missing one.
    in_groups = isinstance(ranking, SubtaskRanking) and any(is_member(run) for run, _ in scored)
    return len(scored) if in_groups else meetings


def par2(run: Run, rivals: Sequence[Run] = ()) -> float:
    return run.cpu_s if run.solved else 2 * run.time_limit


def relative(run: Run, rivals: Sequence[Run]) -> float:
    if not run.solved:
        return 0.0
    return max(Rivals.of(rivals).best_time, SHORTEST_TIME) / max(run.cpu_s, SHORTEST_TIME)


def points(run: Run, rivals: Sequence[Run]) -> float:
    """Where lower is better, a failed run is charged the worst accepted score."""
    rivals = Rivals.of(rivals)
    return rivals.score_range[1] if rivals.minimise and not run.solved else run.points


def relative_score(run: Run, rivals: Sequence[Run]) -> float:
    """From 1 for the best accepted score down to 0 for a failed run."""
    if not run.solved:
        return 0.0
    rivals = Rivals.of(rivals)
    lowest, highest = rivals.score_range
    smaller, larger = (lowest, run.points) if rivals.minimise else (run.points, highest)
    if smaller == larger:
        return 1.0
    if lowest < 0 or (lowest == 0 and rivals.minimise):
        # A ratio would lose the order of such scores, so they are moved up until the lowest is 1.
        return (smaller - lowest + 1) / (larger - lowest + 1)
    return smaller / larger


def _up_to_twice_the_limit(run: Run) -> Interval:
    return 0, 2 * run.time_limit


def _up_to_one(run: Run) -> Interval:
    return 0, 1


POINTS = SubtaskRanking(
    "points",
    points,
    description="1 per accepted run, or the checker's score",
    heading="points",
    measure="score",
    bounds=_up_to_one,
)
RELATIVE_SCORE = Ranking(
    "relative-score",
    relative_score,
    description="per run, the checker's score as a share of the best, summed",
    heading="relative score",
    measure="score",
    bounds=_up_to_one,
)


@hookimpl
def register_rankings(register: Register) -> None:
    by_time = Ranking(
        "par2",
        par2,
        description="mean CPU time, an unsolved run counting as twice the limit",
        heading="PAR-2",
        mean=True,
        lower_is_better=True,
        measure="time",
        in_seconds=True,
        bounds=_up_to_twice_the_limit,
    )
    register(replace(by_time, name="solved", description="most solved, then PAR-2", solved_first=True))
    register(by_time)
    description = "per run, the best time over yours, summed"
    register(Ranking("relative", relative, description=description, measure="time", bounds=_up_to_one))
    register(POINTS)
    register(RELATIVE_SCORE)
