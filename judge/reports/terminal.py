"""The results in a terminal: the leaderboard, and what went wrong for each solver."""

import os
import shlex
import textwrap
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from rich.console import Console

from judge.model.run import Run, Verdict
from judge.reports import notes
from judge.reports.console import VERDICT_STYLES, print_text
from judge.reports.explaining import explanation
from judge.reports.pictures import pictures_of
from judge.reports.tables import print_leaderboard
from judge.results.results import Results
from judge.text import counted, printable

MOST_FAILURES = 20


def print_results(console: Console, results: Results, *, failures: bool = True) -> None:
    rule = results.ranking.description or results.ranking.name
    print_text(console, f"{notes.extent(results)}; ranked by: {rule}", "bold")
    print_text(console)
    print_leaderboard(console, results)
    if failures:
        _print_failures(console, results)
    lines = notes.warnings(results)
    if not results.complete and results.folder:
        lines.append(f"To finish: {_resume_command(results)}")
    if lines:
        print_text(console)
        print_text(console, "\n".join(lines))


def print_failure(console: Console, results: Results, run: Run) -> None:
    repeat = f", repeat {run.repeat}" if results.about["settings"]["repeats"] > 1 else ""
    heading = printable(f"{run.solver}: {run.verdict} on {run.puzzle}{repeat}", one_line=True)
    print_text(console, heading, VERDICT_STYLES[run.verdict])
    if told := explanation(run, pictures_of(results, run)):
        print_text(console, textwrap.indent(told, "  "))


def _resume_command(results: Results) -> str:
    """For the current folder. A settings file that is gone is left out: the store has its settings."""
    words = ["judge", "run", "--resume", "--out", str(results.folder)]
    if config := results.about.get("config"):
        held_in = Path(results.about.get("directory", ""))
        if os.path.isfile(held_in / config):
            words += ["--config", config if held_in == Path.cwd() else str(held_in / config)]
    return shlex.join(words)


def _print_failures(console: Console, results: Results) -> None:
    runs_of: dict[str, list[Run]] = defaultdict(list)
    for run in results.runs:
        runs_of[run.solver].append(run)
    firsts = [run for standing in results.standings for run in _first_failures(runs_of[standing.solver])]
    if len(firsts) > MOST_FAILURES:
        firsts.sort(key=lambda run: run.verdict is not Verdict.JE)
    for run in firsts[:MOST_FAILURES]:
        print_text(console)
        print_failure(console, results, run)
    if rest := firsts[MOST_FAILURES:]:
        print_text(console)
        print_text(console, f"... and {counted(len(rest), 'more first failure')}: see --html or --csv.")


def _first_failures(runs: Sequence[Run]) -> list[Run]:
    """The solver's own first failure, a skip only if it has no other; and the judge's first."""
    own = [run for run in runs if run.verdict not in (Verdict.AC, Verdict.JE)]
    first = next((run for run in own if run.verdict is not Verdict.SKIPPED), own[0] if own else None)
    return [run for run in (first, next((run for run in runs if run.verdict is Verdict.JE), None)) if run]
