"""A contest in the terminal: the leaderboard, each submission's first failure, and the groups."""

import os
import shlex
import textwrap
from collections.abc import Sequence
from pathlib import Path

from rich.console import Console

from judge.model.run import Run, Verdict
from judge.reports.console import Column, filled, print_table, print_text
from judge.reports.explaining import brief_text, explain
from judge.reports.figures import number, percent, score, seconds
from judge.reports.standings import heading, standings_table
from judge.reports.styles import VERDICT_STYLES
from judge.reports.summary import LeaderboardRow, leaderboard, legend, score_text, warnings
from judge.results.groups import Group
from judge.results.results import Results
from judge.text import counted, printable, shorten

CLOSE_MARK = "~"
MOST_FAILURES = 20
MOST_COUNTERS = 64


def print_results(console: Console, results: Results, *, failures: bool = True) -> None:
    print_text(console, heading(results), "bold")
    print_text(console)
    rows = leaderboard(results)
    _print_leaderboard(console, results, rows)
    if failures:
        _print_failures(console, results, rows)
    lines = warnings(results)
    for part in results.parts or [results]:
        if not part.complete and part.folder:
            lines.append(f"To finish: {_resume_command(part)}")
    if lines:
        print_text(console)
        print_text(console, "\n".join(lines))


def _print_failure(console: Console, results: Results, run: Run) -> None:
    repeat = f", repeat {run.repeat}" if results.about["settings"]["repeats"] > 1 else ""
    title = printable(f"{run.submission}: {run.verdict} on {run.case}{repeat}", one_line=True)
    print_text(console, title, VERDICT_STYLES[run.verdict])
    told = brief_text(explain(run, results))
    if told:
        print_text(console, textwrap.indent(told, "  "))


def _resume_command(results: Results) -> str:
    """For the current folder. A settings file that is gone is left out: the store has its settings."""
    words = ["judge", "run", "--resume", "--out", str(results.folder)]
    if config := results.about.get("config"):
        held_in = Path(results.about.get("directory", ""))
        if os.path.isfile(held_in / config):
            words += ["--config", config if held_in == Path.cwd() else str(held_in / config)]
    return shlex.join(words)


def _print_failures(console: Console, results: Results, rows: Sequence[LeaderboardRow]) -> None:
    firsts = [run for row in rows for run in _first_failures(row.runs)]
    if len(firsts) > MOST_FAILURES:
        firsts.sort(key=lambda run: run.verdict is not Verdict.JE)
    for run in firsts[:MOST_FAILURES]:
        print_text(console)
        _print_failure(console, results, run)
    if rest := firsts[MOST_FAILURES:]:
        print_text(console)
        print_text(console, f"... and {counted(len(rest), 'more first failure')}: see --html or --csv.")


def _first_failures(runs: Sequence[Run]) -> list[Run]:
    """The submission's first failure, a skip only if it has no other; and the judge's first."""
    skips = [run for run in runs if run.verdict is Verdict.SKIPPED]
    judge_errors = [run for run in runs if run.verdict is Verdict.JE]
    failures = [run for run in runs if run.verdict not in (Verdict.AC, Verdict.JE, Verdict.SKIPPED)]
    return (failures or skips)[:1] + judge_errors[:1]


def _print_leaderboard(console: Console, results: Results, rows: Sequence[LeaderboardRow]) -> None:
    ranking = results.ranking
    print_table(console, *standings_table(results, rows, CLOSE_MARK))
    lines = []
    if best := results.assessment.virtual_best:
        lines.append(
            f"Virtual best solver (the best run on each {results.noun}): {best.solved}/{best.runs} solved, "
            f"{ranking.heading} {score_text(best.score, ranking)}"
        )
    if any(row.is_close_to_next for row in rows):
        lines.append(f"{CLOSE_MARK} cannot be told apart from the next solver at the 95% level.")
    lines += legend(results, rows)
    if lines:
        print_text(console)
        print_text(console, "\n".join(lines), "dim")


def print_groups(console: Console, groups: Sequence[Group], keys: Sequence[str], with_scores: bool) -> None:
    print_text(console, f"\nBy {', '.join(keys)}\n", "bold")
    labels = [Column("solver", style="bold"), *(Column(key, style="cyan") for key in keys)]
    headings = ("solved", "success (95%)", "median", "mean", "PAR-2", "mean score")
    columns = [*labels, *(Column(title, numeric=True) for title in headings)]
    cells = [
        [*_label_cells(group, keys), *_time_cells(group), score(group.mean_points if with_scores else None)]
        for group in groups
    ]
    print_table(console, *filled(columns, cells))
    print_text(console, "An unsolved run counts as the time limit, and in PAR-2 as twice the limit.", "dim")
    if any(len(group.entrants) > 1 for group in groups):
        print_text(console, "A row pools the entrants that differ only in other parameters.", "dim")
    counting = [group for group in groups if group.counters or group.best_cost is not None]
    if counting:
        print_text(console)
        costs = [Column("best cost", numeric=True), Column("mean cost", numeric=True)]
        cells = [_label_cells(group, keys) + _counter_cells(group) for group in counting]
        print_table(console, *filled([*labels, *costs, Column("mean of each counter")], cells))


def _label_cells(group: Group, keys: Sequence[str]) -> list[str]:
    return [
        group.solver,
        *("-" if group.by[key] is None else shorten(str(group.by[key]), 60) for key in keys),
    ]


def _time_cells(group: Group) -> list[str]:
    low, high = group.success_interval
    interval = f"({100 * low:.0f}-{100 * high:.0f})"
    return [
        f"{group.solved}/{group.runs}",
        f"{percent(group.success_rate)} {interval:>8}",
        seconds(group.median_s),
        seconds(group.mean_s),
        seconds(group.par2),
    ]


def _counter_cells(group: Group) -> list[str]:
    means = [f"{name}={number(mean)}" for name, mean in group.counters.items()]
    if len(means) > MOST_COUNTERS:
        means[MOST_COUNTERS:] = ["..."]
    if means and group.counted_runs < group.runs:
        means.append(f"(of {group.counted_runs}/{group.runs} runs)")
    return [number(group.best_cost), number(group.mean_best_cost), " ".join(means)]
