"""What the terminal and the page both say of a contest: its leaderboard, its size and its warnings."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from judge.config.settings import flag_of
from judge.model.run import Run, Verdict
from judge.reports.figures import score, seconds
from judge.results.confidence import cases_needed, floor_of
from judge.results.intervals import Interval
from judge.results.ranking import Ranking, Standing
from judge.results.results import Results, mean_points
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
    is_close_to_next: bool
    # These three are None where they are not known, or do not apply.
    mean_points: float | None
    without_search: int | None
    startup_s: float | None


def runs_by_submission(results: Results) -> dict[str, list[Run]]:
    runs_of: dict[str, list[Run]] = {name: [] for name in results.submissions}
    for run in results.runs:
        runs_of.setdefault(run.submission, []).append(run)
    return runs_of


def leaderboard(results: Results) -> list[LeaderboardRow]:
    runs_of = runs_by_submission(results)
    names = [standing.solver for standing in results.standings]
    return [
        _row(results, standing, runs_of[standing.solver], following)
        for standing, following in zip_longest(results.standings, names[1:], fillvalue=None)
        if standing
    ]


def _row(results: Results, standing: Standing, runs: list[Run], following: str | None) -> LeaderboardRow:
    name, assessment = standing.solver, results.assessment
    failures = Counter(run.verdict for run in runs if not run.solved)
    return LeaderboardRow(
        standing,
        runs,
        judged=len(runs) - failures[Verdict.JE],
        slowest=max((run.cpu_s for run in runs if run.solved), default=None),
        memory_mb=max((run.memory_mb for run in runs), default=0),
        failures=failures.most_common(),
        is_close_to_next=following in assessment.scored and not assessment.is_ahead(name, following or ""),
        mean_points=mean_points(runs) if results.has_scores else None,
        without_search=results.without_search.get(name),
        startup_s=results.submissions[name].about.get("startup_s"),
    )


def score_text(value: float | None, ranking: Ranking, *, rough: bool = False) -> str:
    if ranking.in_seconds and value is not None:
        return seconds(value)
    return score(value, 3) if rough else score(value, decimals=2)


def interval_text(interval: Interval | None, ranking: Ranking, dash: str = "-") -> str:
    if interval is None:
        return "-"
    if interval[0] < 0:
        dash = " to "  # a dash would read as a minus sign
    return dash.join(score_text(end, ranking, rough=True) for end in interval)


def ranks_text(standing: Standing, dash: str = "-") -> str:
    if standing.rank_range is None:
        return "-"
    best, worst = standing.rank_range
    return str(best) if best == worst else f"{best}{dash}{worst}"


def is_score_contest(results: Results) -> bool:
    return results.has_scores and results.ranking.measure == "score"


def shows_ranks(results: Results) -> bool:
    return len(results.assessment.ahead_of) > 1 and not too_few_cases(results)


def lead_text(results: Results) -> str:
    """The size of the winner's lead over the second."""
    first, second = results.standings[:2]
    ranking = results.ranking
    if first.score is None or second.score is None:
        return ""
    sign = -1 if ranking.lower_is_better else 1
    lead = sign * (first.score - second.score)
    text = f"Its lead in {ranking.heading} is {score_text(lead, ranking, rough=True)}"
    if first.gap_interval:
        low, high = sorted(sign * end + 0.0 for end in first.gap_interval)
        text += f" (95% interval: {interval_text((low, high), ranking, ' to ')})"
    floor = max(floor_of(results.submissions[standing.solver]) for standing in (first, second))
    if ranking.in_seconds and abs(lead) <= floor:
        text += f", which is within the measurement's floor of {seconds(floor)}"
    return text + "."


def legend(results: Results, rows: Sequence[LeaderboardRow]) -> list[str]:
    """What the less obvious columns of the standings mean."""
    notes = []
    if shows_ranks(results):
        notes.append("Rank range: the ranks that a solver could have, from comparing all pairs (95%).")
    if results.ranking.in_seconds and any(row.standing.score_interval for row in rows):
        notes.append(f"The interval allows for failures that these {results.noun}s did not show.")
    if results.has_scores:
        better = {0: "higher is better", len(results.cases): "lower is better"}
        direction = better.get(len(results.minimised), f"each {results.noun} has its own objective")
        notes.append(f"Mean score: the checker's score, over the accepted runs; {direction}.")
    if results.without_search:
        notes.append(
            f"No search: the {results.noun}s that it solved without any search, where that is known."
        )
    if any(row.startup_s is not None for row in rows):
        notes.append("Start-up: the time that the program's language takes to start.")
    if few := too_few_cases(results):
        notes.append(few)
    return notes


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
    if results.about["settings"].get("objective") and results.ranking.measure == "time":
        notes.append(f"The rule {results.ranking.name} ignores scores: use --rank relative-score or points.")
    notes += _differences(results.parts)
    sandbox = results.about["sandbox"]
    if sandbox["mode"] == "off":
        notes.append("These runs had limits but no sandbox.")
    elif sandbox["missing"]:
        notes.append(f"The sandbox lacked: {', '.join(sandbox['missing'])}.")
    return notes


def _differences(parts: Sequence[Results]) -> list[str]:
    """What makes joined contests unequal."""
    notes = []
    if len({frozenset(run.time_limit for run in part.runs) for part in parts if part.runs}) > 1:
        notes.append("The joined contests had different time limits, so their results may not be comparable.")
    for name in ("memory_limit", "repeats", "seed"):
        if len({part.about["settings"].get(name) for part in parts}) > 1:
            notes.append(f"The joined contests differ in {flag_of(name)}.")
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
    count = len(assessment.scored)
    if count < 2 or not assessment.ahead_of or assessment.cases >= cases_needed(count):
        return None
    solvers = "solvers" if count == 2 else counted(count, "solver")
    needed = counted(cases_needed(count), results.noun)
    return f"It takes {needed} to tell {solvers} apart; this has {assessment.cases}."
