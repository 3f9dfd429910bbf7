"""A contest in the terminal: the leaderboard, each submission's first failure, and the groups."""

import os
import shlex
import textwrap
from collections.abc import Sequence
from pathlib import Path

from rich.console import Console

from judge.model.run import Run, Verdict
from judge.reports.console import VERDICT_STYLES, Column, print_table, print_text
from judge.reports.explaining import brief_text, explain
from judge.reports.figures import number, percent, score, seconds
from judge.reports.summary import (
    LeaderboardRow,
    extent,
    interval_text,
    leaderboard,
    too_few_cases,
    warnings,
)
from judge.results.groups import Group
from judge.results.results import Results
from judge.text import counted, printable, shorten

CLOSE_MARK = "~"
MOST_FAILURES = 20
MOST_COUNTERS = 64


def print_results(console: Console, results: Results, *, failures: bool = True) -> None:
    rule = results.ranking.description or results.ranking.name
    print_text(console, f"{extent(results)}; ranked by: {rule}", "bold")
    print_text(console)
    rows = leaderboard(results)
    _print_leaderboard(console, results, rows)
    if failures:
        _print_failures(console, results, rows)
    lines = warnings(results)
    if not results.complete and results.folder:
        lines.append(f"To finish: {_resume_command(results)}")
    if lines:
        print_text(console)
        print_text(console, "\n".join(lines))


def _print_failure(console: Console, results: Results, run: Run) -> None:
    repeat = f", repeat {run.repeat}" if results.about["settings"]["repeats"] > 1 else ""
    heading = printable(f"{run.submission}: {run.verdict} on {run.case}{repeat}", one_line=True)
    print_text(console, heading, VERDICT_STYLES[run.verdict])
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
    columns = [
        Column("rank", numeric=True),
        Column("solver", style="bold"),
        Column("solved", numeric=True),
        Column(ranking.heading, numeric=True),
        Column("95% interval", numeric=True, style="dim"),
        Column("failures", style="yellow"),
        Column("slowest", numeric=True, optional=True),
        Column("memory", numeric=True, optional=True),
        Column("dialect", optional=True),
    ]
    cells = [
        [
            f"{row.standing.rank}{CLOSE_MARK if row.is_close_to_next else ' '}",
            row.standing.solver,
            f"{row.standing.solved}/{row.judged}",
            score(row.standing.score, mean=ranking.mean),
            interval_text(row.standing.score_interval, ranking),
            ", ".join(f"{count} {verdict}" for verdict, count in row.failures),
            "-" if row.slowest is None else seconds(row.slowest),
            f"{row.memory_mb:.0f} MB" if row.memory_mb else "-",
            " ".join(dict.fromkeys(run.dialect for run in row.runs if run.dialect)),
        ]
        for row in rows
    ]
    _print_filled(console, columns, cells)
    lines = []
    if best := results.assessment.virtual_best:
        lines.append(
            f"Virtual best solver (the best run on each {results.noun}): {best.solved}/{best.runs} solved, "
            f"{ranking.heading} {score(best.score, mean=ranking.mean)}"
        )
    if any(row.is_close_to_next for row in rows):
        lines.append(f"{CLOSE_MARK} cannot be told apart from the next solver at the 95% level.")
    if few := too_few_cases(results):
        lines.append(few)
    if lines:
        print_text(console)
        print_text(console, "\n".join(lines), "dim")


def print_groups(console: Console, groups: Sequence[Group], keys: Sequence[str]) -> None:
    print_text(console, f"\nBy {', '.join(keys)}\n", "bold")
    labels = [Column("solver", style="bold"), *(Column(key, style="cyan") for key in keys)]
    headings = ("solved", "success (95%)", "median", "mean", "PAR-2")
    columns = [*labels, *(Column(heading, numeric=True) for heading in headings)]
    _print_filled(console, columns, [_label_cells(group, keys) + _time_cells(group) for group in groups])
    print_text(console, "An unsolved run counts as the time limit, and in PAR-2 as twice the limit.", "dim")
    if any(len(group.entrants) > 1 for group in groups):
        print_text(console, "A row pools the entrants that differ only in other parameters.", "dim")
    counting = [group for group in groups if group.counters or group.best_cost is not None]
    if counting:
        print_text(console)
        costs = [Column("best cost", numeric=True), Column("mean cost", numeric=True)]
        cells = [_label_cells(group, keys) + _counter_cells(group) for group in counting]
        _print_filled(console, [*labels, *costs, Column("mean of each counter")], cells)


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
        score(group.par2, mean=True),
    ]


def _counter_cells(group: Group) -> list[str]:
    means = [f"{name}={number(mean)}" for name, mean in group.counters.items()]
    if len(means) > MOST_COUNTERS:
        means[MOST_COUNTERS:] = ["..."]
    if means and group.counted_runs < group.runs:
        means.append(f"(of {group.counted_runs}/{group.runs} runs)")
    return [number(group.best_cost), number(group.mean_best_cost), " ".join(means)]


def _print_filled(console: Console, columns: Sequence[Column], rows: Sequence[Sequence[str]]) -> None:
    """Print a table without the columns that have nothing to say."""
    indices = range(len(columns))
    filled = [index for index in indices if any(row[index] not in ("", "-") for row in rows)] or indices
    print_table(
        console, [columns[index] for index in filled], [[row[index] for index in filled] for row in rows]
    )
