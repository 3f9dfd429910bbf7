"""From runs to standings."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass

from judge.errors import JudgeError
from judge.model.run import Run, Verdict
from judge.results.subtasks import is_member, shares_of


@dataclass(frozen=True)
class Ranking:
    """A ranking rule. A solver's score is the sum or the mean of `score(run, rivals)` over its runs.

    `rivals` is every solver's run on the same puzzle and repeat, this one included.
    """

    name: str
    score: Callable[[Run, Sequence[Run]], float]
    _: KW_ONLY
    description: str = ""
    heading: str = "score"
    mean: bool = False
    lower_is_better: bool = False
    solved_first: bool = False  # the score only separates solvers that solved equally many


class SubtaskRanking(Ranking):
    """A rule under which a run that belongs to a scored group counts with its share of the group's score."""


@dataclass(frozen=True)
class Standing:
    rank: int
    solver: str
    solved: int
    score: float | None  # None while the solver has no judged run


def run_scores(runs: Iterable[Run], ranking: Ranking) -> dict[str, list[tuple[Run, float]]]:
    """Each solver's judged runs with their scores. A JE says nothing about a solver, so it has no score."""
    meetings: dict[tuple[str, int], list[Run]] = defaultdict(list)
    for run in runs:
        if run.verdict is not Verdict.JE:
            meetings[run.puzzle, run.repeat].append(run)
    scored: dict[str, list[tuple[Run, float]]] = defaultdict(list)
    for rivals in meetings.values():
        for run in rivals:
            try:
                score = float(ranking.score(run, rivals))
                if not math.isfinite(score):
                    raise ValueError(f"a score of {score}")
            except Exception as error:
                raise JudgeError(
                    f"the ranking rule {ranking.name} failed on {run.solver}, {run.puzzle}: {error!r}; "
                    "the runs are stored, and judge report can rank them by another rule"
                ) from error
            scored[run.solver].append((run, score))
    for own in scored.values() if isinstance(ranking, SubtaskRanking) else ():
        for index, share in shares_of([run for run, _ in own]).items():
            own[index] = own[index][0], share
    return scored


def rounded(score: float) -> float:
    """So that sums which differ only by floating-point error tie."""
    return float(f"{score:.12g}")


def weight(own: Sequence[tuple[Run, float]], meetings: int, ranking: Ranking) -> int:
    """What a solver's mean score is multiplied by, to give its score."""
    if ranking.mean:
        return 1
    # The cases of scored groups differ in worth, so an average cannot stand in for a missing one.
    in_groups = isinstance(ranking, SubtaskRanking) and any(is_member(run) for run, _ in own)
    return len(own) if in_groups else meetings


def rank(solvers: Iterable[str], runs: Sequence[Run], ranking: Ranking) -> list[Standing]:
    """Ties share a rank. Runs that are missing or JE count as the solver's average, not as failures."""
    scored = run_scores(runs, ranking)
    meetings = len({(run.puzzle, run.repeat) for run in runs})
    rows: list[tuple[tuple[float, float], str, int, float | None]] = []
    for solver in solvers:
        if not (own := scored.get(solver)):
            rows.append(((math.inf, math.inf), solver, 0, None))
            continue
        solved = sum(run.solved for run, _ in own)
        total = math.fsum(score for _, score in own) * weight(own, meetings, ranking) / len(own)
        score = rounded(total)
        share = solved / len(own) if ranking.solved_first else 0
        rows.append(((-share, score if ranking.lower_is_better else -score), solver, solved, score))
    rows.sort(key=lambda row: row[0])
    first_place: dict[tuple[float, float], int] = {}
    return [Standing(first_place.setdefault(row[0], place), *row[1:]) for place, row in enumerate(rows, 1)]
