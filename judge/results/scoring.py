"""The ways to score a live contest, in which a team may submit to each problem many times."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

from judge.hookspecs import Register, hookimpl
from judge.model.run import Run, Verdict
from judge.results.ranking import Ranking, aimed, rank, rounded, run_scores

_NOBODY = ""  # no team has this id


@dataclass(frozen=True, slots=True)
class Attempt:
    """One submission, as a scoreboard may see it."""

    seconds: float  # since the start of the contest
    pending: bool = False  # it is waiting, or frozen, or the judge failed on it
    accepted: bool = False  # with all the points, where there are points
    free: bool = False  # it was rejected without a penalty, as a compile error is
    score: float = 0.0
    subtasks: Mapping[str, float] = field(default_factory=dict)
    runs: Sequence[Run] = ()  # on a leaderboard, those of each team's last submission that compiled

    @property
    def minute(self) -> int:
        return int(self.seconds // 60)


@dataclass(frozen=True, slots=True)
class ProblemScore:
    """What one team has on one problem."""

    order: tuple[float, ...] = ()  # added up over the problems, place by place; the lowest total wins
    judged: int = 0
    pending: int = 0
    solved: bool = False
    minute: int | None = None  # of the submission that gave this score
    penalty: float = 0.0
    score: float | None = None
    passed: int = 0  # runs, on a leaderboard


@dataclass(frozen=True)
class ContestRules:
    penalty: float = 20  # minutes for each rejection
    best: str = "subtask"  # or "submission": what a team keeps the best score of
    ranking: Ranking | None = None  # a leaderboard's rule
    minimised: Collection[str] = ()  # the problem's cases on which a lower score is better
    max_score: float | None = None  # the problem's, if it has one


Attempts = Mapping[str, Sequence[Attempt]]  # on one problem, by team, the earliest first


@dataclass(frozen=True)
class Scoring:
    """A way to score a live contest. `score(attempts, rules)` gives each team's score on one problem."""

    name: str
    score: Callable[[Attempts, ContestRules], Mapping[str, ProblemScore]]
    _: KW_ONLY
    description: str = ""
    # pass-fail: judging stops at the first failed case. score: attempts have scores and subtasks.
    # leaderboard: attempts have runs, on the public cases and after the end on the hidden ones.
    # Only a leaderboard is also given the teams that have no attempts.
    kind: Literal["pass-fail", "score", "leaderboard"] = "score"
    earliest_wins: bool = False  # of two equal teams, the one whose last score came first is ahead


def icpc(attempts: Attempts, rules: ContestRules) -> dict[str, ProblemScore]:
    return {team: _first_acceptance(tries, rules) for team, tries in attempts.items()}


def _first_acceptance(attempts: Sequence[Attempt], rules: ContestRules) -> ProblemScore:
    rejected = pending = 0
    for attempt in attempts:
        if attempt.pending:
            pending += 1
        elif attempt.accepted:
            penalty = attempt.minute + rules.penalty * rejected
            return ProblemScore(
                (-1, penalty), rejected + 1, pending, solved=True, minute=attempt.minute, penalty=penalty
            )
        elif not attempt.free:
            rejected += 1
    return ProblemScore(judged=rejected, pending=pending)


def points(attempts: Attempts, rules: ContestRules) -> dict[str, ProblemScore]:
    return {team: _best_points(tries, rules) for team, tries in attempts.items()}


def _best_points(attempts: Sequence[Attempt], rules: ContestRules) -> ProblemScore:
    judged = [attempt for attempt in attempts if not attempt.pending]
    # If the jury changed a problem's subtasks, the old ones must not be added to the new.
    bests_by_names: dict[frozenset[str], dict[str, float]] = {}
    total, minute = 0.0, None
    for attempt in judged:
        score = attempt.score
        if rules.best == "subtask" and attempt.subtasks:
            bests = bests_by_names.setdefault(frozenset(attempt.subtasks), {})
            for name, earned in attempt.subtasks.items():
                bests[name] = max(earned, bests.get(name, earned))
            score = math.fsum(bests.values())
        if rounded(score) > total:
            total, minute = rounded(score), attempt.minute
    solved = any(attempt.accepted for attempt in judged) or bool(rules.max_score and total >= rules.max_score)
    pending = len(attempts) - len(judged)
    return ProblemScore((-total,), len(judged), pending, solved, minute, score=total if judged else None)


def leaderboard(attempts: Attempts, rules: ContestRules) -> dict[str, ProblemScore]:
    """A team without a program counts as one that failed every case. Or its total time would be the best."""
    assert rules.ranking
    counting = {team: attempt for team, tries in attempts.items() for attempt in tries if attempt.runs}
    runs = [run for attempt in counting.values() for run in attempt.runs]
    meetings = {(run.case, run.repeat): run for run in runs}.values()
    runs += [
        Run(_NOBODY, run.case, run.repeat, run.seed, Verdict.CE, time_limit=run.time_limit)
        for run in meetings
    ]
    cases = {run.case for run in runs}
    ranking = aimed(rules.ranking, len(cases.intersection(rules.minimised)), len(cases))
    ranked = rank([*counting, _NOBODY], runs, run_scores(runs, ranking, rules.minimised), ranking)
    standings = {standing.solver: standing for standing in ranked}
    scores = {}
    for team, tries in attempts.items():
        pending = sum(attempt.pending for attempt in tries)
        attempt, standing = counting.get(team), standings.get(team, standings[_NOBODY])
        score = standing.score or 0
        scores[team] = ProblemScore(
            (-standing.solved if ranking.solved_first else 0, score if ranking.lower_is_better else -score),
            len(tries) - pending,
            pending,
            solved=bool(attempt and attempt.accepted),
            minute=attempt.minute if attempt else None,
            score=standing.score,
            passed=standing.solved,
        )
    return scores


@hookimpl
def register_rankings(register: Register) -> None:
    description = "most solved, then least penalty, then the earliest last solve"
    register(Scoring("icpc", icpc, description=description, kind="pass-fail", earliest_wins=True))
    register(Scoring("points", points, description="the most points, from each subtask's best score"))
    description = "each team's last submission, by a ranking rule: on public cases, then on hidden ones"
    register(Scoring("leaderboard", leaderboard, description=description, kind="leaderboard"))
