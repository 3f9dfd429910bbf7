"""From the teams' scores on each problem to a ranked scoreboard."""

import math
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from judge.errors import JudgeError
from judge.results.ranking import rounded
from judge.results.scoring import Attempts, ContestRules, ProblemScore, Scoring

UNTRIED = ProblemScore()


@dataclass(frozen=True)
class ProblemColumn:
    id: str
    label: str
    scores: Mapping[str, ProblemScore]  # by team
    first_solvers: frozenset[str]


@dataclass(frozen=True, slots=True)
class TeamScore:
    """A team's scores, in the order of the problems, and their totals."""

    team: str
    name: str
    problems: tuple[ProblemScore, ...]
    order: tuple[float, ...]
    solved: int
    penalty: float
    score: float | None
    passed: int
    minute: int | None  # of its last score


@dataclass(frozen=True)
class Scoreboard:
    scoring: Scoring
    rules: ContestRules
    columns: Sequence[ProblemColumn]
    rows: Sequence[tuple[int, TeamScore]]  # each with its rank


def score_problem(
    id: str, label: str, attempts: Attempts, teams: Iterable[str], scoring: Scoring, rules: ContestRules
) -> ProblemColumn:
    if scoring.kind == "leaderboard":
        attempts = {team: attempts.get(team, ()) for team in teams}
    try:
        scores = dict(scoring.score(attempts, rules))
        if not all(isinstance(score, ProblemScore) for score in scores.values()):
            raise TypeError("it must give a judge.ProblemScore for each team")
    except JudgeError:
        raise
    except Exception as error:
        raise JudgeError(f"the scoring {scoring.name} failed on problem {label}: {error!r}") from error
    first_solvers = _first_solvers(attempts) if scoring.kind == "pass-fail" else frozenset()
    return ProblemColumn(id, label, scores, first_solvers)


def _first_solvers(attempts: Attempts) -> frozenset[str]:
    """Nobody is first while an earlier submission is pending."""
    contenders = [
        (attempt, team)
        for team, tries in attempts.items()
        for attempt in tries
        if attempt.accepted or attempt.pending
    ]
    earliest = min((attempt.seconds for attempt, _ in contenders), default=0)
    return frozenset(team for attempt, team in contenders if attempt.seconds == earliest and attempt.accepted)


def rank_teams(
    names: Mapping[str, str],
    columns: Sequence[ProblemColumn],
    scoring: Scoring,
    rules: ContestRules,
    earlier: Scoreboard | None = None,
) -> Scoreboard:
    """Ties share a rank and leave a gap. A team whose scores are those of `earlier` keeps its object."""
    known = {total.team: total for _, total in earlier.rows} if earlier else {}
    totals = []
    for team, name in names.items():
        scores = tuple([column.scores.get(team, UNTRIED) for column in columns])
        total = known.get(team)
        if total is None or total.problems != scores or total.name != name:
            total = _total(team, name, scores)
        totals.append(total)

    width = max((len(total.order) for total in totals), default=0)

    def place(total: TeamScore) -> tuple[float, ...]:
        padding = (0,) * (width - len(total.order))
        return *total.order, *padding, (total.minute or 0) if scoring.earliest_wins else 0

    placed = sorted((place(total), _alphabetical(total.name), index) for index, total in enumerate(totals))
    ranks: dict[tuple[float, ...], int] = {}
    rows = [
        (ranks.setdefault(key, number), totals[index]) for number, (key, _, index) in enumerate(placed, 1)
    ]
    return Scoreboard(scoring, rules, columns, rows)


def _total(team: str, name: str, scores: tuple[ProblemScore, ...]) -> TeamScore:
    points = [score.score for score in scores if score.score is not None]
    return TeamScore(
        team,
        name,
        scores,
        order=tuple(map(_sum, zip_longest(*(score.order for score in scores), fillvalue=0))),
        solved=sum(score.solved for score in scores),
        penalty=_sum(score.penalty for score in scores),
        score=_sum(points) if points else None,
        passed=sum(score.passed for score in scores),
        minute=max((score.minute for score in scores if score.minute is not None), default=None),
    )


def _sum(values: Iterable[float]) -> float:
    return rounded(math.fsum(values))


def _alphabetical(name: str) -> str:
    """Without case and accents, which is close to Unicode's collation for names in Latin letters."""
    if name.isascii():
        return name.lower()
    letters = unicodedata.normalize("NFKD", name.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
