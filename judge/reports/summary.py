"""What the terminal and the page both say of a contest: its leaderboard, its size and its warnings."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from judge.model.run import Run, Verdict
from judge.reports.figures import score
from judge.results.confidence import FEWEST_CASES
from judge.results.intervals import Interval
from judge.results.ranking import Ranking, Standing
from judge.results.results import Results
from judge.text import counted, printable, shorten

_PROCESSORS_NAMED = 4


@dataclass(frozen=True)
class LeaderboardRow:
    standing: Standing
    runs: Sequence[Run]
    judged: int
    slowest: float | None  # of the solved runs
    memory_mb: float
    failures: list[tuple[Verdict, int]]  # the most frequent first

    @property
    def is_close_to_next(self) -> bool:
        return self.standing.apart_from_next is False


def runs_by_submission(results: Results) -> dict[str, list[Run]]:
    runs_of: dict[str, list[Run]] = {name: [] for name in results.submissions}
    for run in results.runs:
        runs_of.setdefault(run.submission, []).append(run)
    return runs_of


def leaderboard(results: Results) -> list[LeaderboardRow]:
    runs_of = runs_by_submission(results)
    return [_row(standing, runs_of[standing.solver]) for standing in results.standings]


def interval_text(interval: Interval | None, ranking: Ranking, dash: str = "-") -> str:
    if interval is None:
        return "-"
    if interval[0] < 0:
        dash = " to "  # a dash would read as a minus sign
    return dash.join(score(end, mean=ranking.mean) for end in interval)


def _row(standing: Standing, runs: list[Run]) -> LeaderboardRow:
    failures = Counter(run.verdict for run in runs if not run.solved)
    return LeaderboardRow(
        standing,
        runs,
        judged=len(runs) - failures[Verdict.JE],
        slowest=max((run.cpu_s for run in runs if run.solved), default=None),
        memory_mb=max((run.memory_mb for run in runs), default=0),
        failures=failures.most_common(),
    )


def extent(results: Results) -> str:
    """The size of the contest, as in "2 solvers, 3 cases, 2 s each"."""
    repeats = results.about["settings"]["repeats"]
    limits = sorted({run.time_limit for run in results.runs})
    parts = [counted(len(results.submissions), "solver"), counted(len(results.cases), results.noun)]
    if repeats > 1:
        parts.append(counted(repeats, "repeat"))
    if len(limits) == 1:
        parts.append(f"{limits[0]:g} s each")
    elif limits:
        parts.append(f"{limits[0]:g} to {limits[-1]:g} s each")
    return ", ".join(parts)


def warnings(results: Results) -> list[str]:
    """Reasons to distrust the figures."""
    notes = []
    if not results.complete:
        notes.append(f"Partial: {len(results.runs):,} of {results.about['planned']:,} runs.")
    errors = sum(run.verdict is Verdict.JE for run in results.runs)
    if errors:
        notes.append(
            f"{counted(errors, 'run')} failed in the judge (JE): not scored, and run again by --resume."
        )
    if mixed := _mixed_processors(results):
        notes.append(mixed)
    sandbox = results.about["sandbox"]
    if sandbox["mode"] == "off":
        notes.append("These runs had limits but no sandbox.")
    elif sandbox["missing"]:
        notes.append(f"The sandbox lacked: {', '.join(sandbox['missing'])}.")
    return notes


def processors(results: Results) -> Counter[str]:
    """How many runs each one timed."""
    return Counter(run.processor for run in results.runs if run.processor and (run.cpu_s or run.solved))


def _mixed_processors(results: Results) -> str | None:
    used = processors(results)
    if len(used) < 2:
        return None
    named = [
        f"{shorten(printable(name, one_line=True), 80)} ({counted(count, 'run')})"
        for name, count in used.most_common(_PROCESSORS_NAMED)
    ]
    more = f" and {len(used) - len(named)} more" if len(used) > len(named) else ""
    return f"Times come from different processors and may not be comparable: {', '.join(named)}{more}."


def too_few_cases(results: Results) -> str | None:
    assessment = results.assessment
    if assessment.cases >= FEWEST_CASES or len(assessment.scored) < 2:
        return None
    return f"It takes {FEWEST_CASES} {results.noun}s to tell solvers apart; this has {assessment.cases}."
