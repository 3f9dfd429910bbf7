"""`judge report`."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

import click

from judge import flags
from judge.engine.recorder import read_results
from judge.errors import JudgeError
from judge.reports.console import make_console
from judge.reports.exports import dump_json, export
from judge.reports.terminal import print_groups, print_results
from judge.results.groups import group_runs
from judge.results.joining import join
from judge.results.results import Reporter, Results
from judge.server.store import contest_folder_of, has_been_served


@flags.command(
    "judge report study --rank par2",
    "judge report study --group-by size --html study.html",
    "judge report monday tuesday --export markdown=standings.md",
    settings=("rank", "objective", "plugins"),
)
@click.argument("folders", metavar="DIR...", type=Path, nargs=-1, required=True)
@click.option(
    "--group-by",
    multiple=True,
    metavar="KEYS",
    help="Split by set, a trait of the cases (such as size), preset or a parameter; several with commas.",
)
@click.option("--html", "html_file", type=Path, metavar="FILE", help="Write one page that opens offline.")
@click.option("--csv", "csv_file", type=Path, metavar="FILE", help="Write one row per run.")
@click.option("--export", "exports", multiple=True, metavar="NAME=FILE", help="Write a file by a reporter.")
@flags.json_option
def command(
    given: flags.Given,
    folders: tuple[Path, ...],
    group_by: tuple[str, ...],
    html_file: Path | None,
    csv_file: Path | None,
    exports: tuple[str, ...],
    as_json: bool,
) -> None:
    """Make tables, CSV, JSON or HTML from the results in DIR, finished or not.

    Several folders that were run on the same cases are joined into one contest.
    DIR may also be the folder of judge serve.
    """
    settings, registry = given.configure()
    files = [("html", html_file), ("csv", csv_file), *map(_name_and_file, exports)]
    wanted = [(registry.reporters.find(name), path) for name, path in files if path]
    folders = tuple(map(contest_folder_of, folders))
    if any(map(has_been_served, folders)):
        if len(folders) > 1 or "objective" in given.flags:
            raise JudgeError("a live contest is reported alone, and with the objective of its contest.toml")
        results = _live_results(folders[0], settings.plugins, given.flags.get("rank"), as_json)
    else:
        parts = [read_results(folder, registry, given.flags.get("rank")) for folder in folders]
        objective = given.flags.get("objective") and settings.objective
        results = join([part.with_objective(objective) for part in parts])
    keys = list(dict.fromkeys(key.strip() for keys in group_by for key in keys.split(",")))
    # Rows are always split by solver.
    keys = [key for key in keys if key != "solver"]
    try:
        _report(results, wanted, keys if group_by else None, as_json)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        # Loading checks every column, but not all that lies inside the JSON ones.
        place = ", ".join(map(str, folders))
        raise JudgeError(f"{place}: cannot make the report; the store may be damaged ({error!r})") from error


def _live_results(folder: Path, plugins: Sequence[str], rank: str | None, as_json: bool) -> Results:
    """The scoreboard is printed before the report on the runs."""
    from judge.cli.scoreboard import print_scoreboard
    from judge.server.afterwards import contest_results, opened, scored

    with opened(folder, plugins, rank) as view:
        if not as_json:
            print_scoreboard(scored(view))
            click.echo()
        return contest_results(view)


def _report(
    results: Results, wanted: Sequence[tuple[Reporter, Path]], keys: list[str] | None, as_json: bool
) -> None:
    groups = None if keys is None else group_runs(results, keys)
    export(results, wanted, groups)
    if as_json:
        dump_json(results, sys.stdout, groups)
    else:
        console = make_console()
        print_results(console, results, failures=groups is None)
        if groups and keys is not None:
            print_groups(console, groups, keys, results.has_scores)


def _name_and_file(text: str) -> tuple[str, Path]:
    name, _, file = text.partition("=")
    if not file:
        raise JudgeError(f"--export takes NAME=FILE, not {text!r}")
    return name, Path(os.path.expanduser(file))
