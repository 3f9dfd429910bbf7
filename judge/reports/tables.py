"""The leaderboard and the groups as terminal tables."""

from collections.abc import Sequence

from rich.console import Console

from judge.reports import notes
from judge.reports.console import Column, print_table, print_text
from judge.reports.figures import number, percent, score, seconds
from judge.reports.leaderboard import interval_text, leaderboard, score_text
from judge.results.groups import Group
from judge.results.results import Results
from judge.text import shorten

CLOSE_MARK = "~"
MOST_COUNTERS = 64


def print_leaderboard(console: Console, results: Results) -> None:
    assessment, ranking = results.assessment, results.ranking
    rows = leaderboard(results, assessment)
    table = {
        Column("rank", True): [f"{r.standing.rank}{CLOSE_MARK if r.is_close_to_next else ' '}" for r in rows],
        Column("solver", style="bold"): [row.standing.solver for row in rows],
        Column("solved", True): [f"{row.standing.solved}/{row.judged}" for row in rows],
        Column(ranking.heading, True): [score_text(row.standing.score, ranking) for row in rows],
        Column("95% interval", True, "dim"): [
            interval_text(r.certainty.score_interval, ranking) for r in rows
        ],
        Column("failures", style="yellow"): [
            ", ".join(f"{count} {verdict}" for verdict, count in row.failures) for row in rows
        ],
        Column("slowest", True, optional=True): [
            "-" if r.slowest is None else seconds(r.slowest) for r in rows
        ],
        Column("memory", True, optional=True): [
            f"{r.memory_mb:.0f} MB" if r.memory_mb else "-" for r in rows
        ],
        Column("dialect", optional=True): [" ".join(row.dialects) for row in rows],
    }
    _print_filled(console, table)
    lines = []
    if best := assessment.virtual_best:
        lines.append(
            f"Virtual best solver (the best run on each {results.noun}): {best.solved}/{best.runs} solved, "
            f"{ranking.heading} {score_text(best.score, ranking)}"
        )
    if any(row.is_close_to_next for row in rows):
        lines.append(f"{CLOSE_MARK} cannot be told apart from the next solver at the 95% level.")
    if few := notes.too_few_puzzles(assessment, results.noun):
        lines.append(few)
    if lines:
        print_text(console)
        print_text(console, "\n".join(lines), "dim")


def print_groups(console: Console, groups: Sequence[Group], keys: Sequence[str]) -> None:
    print_text(console)
    print_text(console, f"By {', '.join(keys)}", "bold")
    print_text(console)
    _print_filled(
        console,
        {
            **_labels(groups, keys),
            Column("solved", True): [f"{group.solved}/{group.runs}" for group in groups],
            Column("success (95%)", True): [_success(group) for group in groups],
            Column("median", True): [seconds(group.median_s) for group in groups],
            Column("mean", True): [seconds(group.mean_s) for group in groups],
            Column("PAR-2", True): [score(group.par2, mean=True) for group in groups],
        },
    )
    print_text(console, "An unsolved run counts as the time limit, and in PAR-2 as twice the limit.", "dim")
    if any(len(group.entrants) > 1 for group in groups):
        print_text(console, "A row pools the entrants that differ only in other parameters.", "dim")
    if counting := [group for group in groups if group.counters or group.best_cost is not None]:
        print_text(console)
        _print_counters(console, counting, keys)


def _print_counters(console: Console, groups: Sequence[Group], keys: Sequence[str]) -> None:
    def counters(group: Group) -> str:
        means = [f"{name}={number(mean)}" for name, mean in group.counters.items()]
        if len(means) > MOST_COUNTERS:
            means[MOST_COUNTERS:] = ["..."]
        if means and group.counted_runs < group.runs:
            means.append(f"(of {group.counted_runs}/{group.runs} runs)")
        return " ".join(means)

    _print_filled(
        console,
        {
            **_labels(groups, keys),
            Column("best cost", True): [number(group.best_cost) for group in groups],
            Column("mean cost", True): [number(group.mean_best_cost) for group in groups],
            Column("mean of each counter"): [counters(group) for group in groups],
        },
    )


def _labels(groups: Sequence[Group], keys: Sequence[str]) -> dict[Column, list[str]]:
    return {
        Column("solver", style="bold"): [group.solver for group in groups],
        **{
            Column(key, style="cyan"): [
                "-" if g.by[key] is None else shorten(str(g.by[key]), 60) for g in groups
            ]
            for key in keys
        },
    }


def _success(group: Group) -> str:
    low, high = group.success_interval
    return f"{percent(group.success_rate)} {f'({100 * low:.0f}-{100 * high:.0f})':>8}"


def _print_filled(console: Console, table: dict[Column, list[str]]) -> None:
    """Without the columns that have nothing to say."""
    filled = {column: cells for column, cells in table.items() if set(cells) - {"", "-"}} or table
    print_table(console, list(filled), zip(*filled.values(), strict=True))
