"""A leaderboard's rows, for the terminal and the page alike."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from judge.model.run import Run, Verdict
from judge.reports import figures
from judge.results.confidence import Assessment, Confidence
from judge.results.intervals import Interval
from judge.results.ranking import Ranking, Standing
from judge.results.results import Results


@dataclass(frozen=True)
class Row:
    standing: Standing
    certainty: Confidence
    judged: int
    slowest: float | None  # of the solved runs
    memory_mb: float
    failures: list[tuple[Verdict, int]]  # the most frequent first
    dialects: list[str]

    @property
    def is_close_to_next(self) -> bool:
        return self.certainty.apart_from_next is False


def leaderboard(results: Results, assessment: Assessment) -> list[Row]:
    runs_of: dict[str, list[Run]] = defaultdict(list)
    for run in results.runs:
        runs_of[run.solver].append(run)
    return [
        _row(standing, assessment.certainty[standing.solver], runs_of[standing.solver])
        for standing in results.standings
    ]


def score_text(value: float | None, ranking: Ranking) -> str:
    return figures.score(value, mean=ranking.mean)


def interval_text(interval: Interval | None, ranking: Ranking, dash: str = "-") -> str:
    if interval is None:
        return "-"
    return (" to " if interval[0] < 0 else dash).join(score_text(end, ranking) for end in interval)


def _row(standing: Standing, certainty: Confidence, runs: list[Run]) -> Row:
    failures = Counter(run.verdict for run in runs if not run.solved)
    return Row(
        standing,
        certainty,
        judged=len(runs) - failures[Verdict.JE],
        slowest=max((run.cpu_s for run in runs if run.solved), default=None),
        memory_mb=max((run.memory_mb for run in runs), default=0),
        failures=failures.most_common(),
        dialects=list(dict.fromkeys(run.dialect for run in runs if run.dialect)),
    )
