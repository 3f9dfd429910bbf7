import os
import sys
from pathlib import Path

import click

from judge.api.contests import read_results
from judge.cli import options
from judge.config import Settings
from judge.discovery import discover
from judge.errors import JudgeError
from judge.reports.console import make_console
from judge.reports.exporting import export
from judge.reports.exports import dump_json
from judge.reports.tables import print_groups
from judge.reports.terminal import print_results
from judge.results.groups import group_runs


@click.command()
@click.argument("folder", metavar="DIR", type=Path)
@click.option(
    "--group-by",
    multiple=True,
    metavar="KEYS",
    help="Split by set, size, density, givens, variant, difficulty, preset or a parameter; "
    "several with commas.",
)
@click.option("--html", "html_file", type=Path, metavar="FILE", help="Write one page that opens offline.")
@click.option("--csv", "csv_file", type=Path, metavar="FILE", help="Write one row per run.")
@click.option("--export", "exports", multiple=True, metavar="NAME=FILE", help="Write a file by a reporter.")
@options.settings_options("rank", "plugins")
@options.json_option
def command(
    settings: Settings,
    folder: Path,
    group_by: tuple[str, ...],
    html_file: Path | None,
    csv_file: Path | None,
    exports: tuple[str, ...],
    as_json: bool,
) -> None:
    """Make tables, CSV, JSON or HTML from the results in DIR, finished or not."""
    registry = discover(settings)
    files = [("html", html_file), ("csv", csv_file), *map(_name_and_file, exports)]
    wanted = [(registry.reporters.find(name), path) for name, path in files if path]
    results = read_results(folder, registry, options.given_flags().get("rank"))
    keys = list(dict.fromkeys(key.strip() for keys in group_by for key in keys.split(",")))
    # Rows are always split by solver.
    keys = [key for key in keys if key != "solver"]
    groups = group_runs(results, keys) if group_by else None
    export(results, wanted, groups)
    if as_json:
        dump_json(results, sys.stdout, groups)
    else:
        console = make_console()
        print_results(console, results, failures=groups is None)
        if groups:
            print_groups(console, groups, keys)


def _name_and_file(text: str) -> tuple[str, Path]:
    name, _, file = text.partition("=")
    if not file:
        raise JudgeError(f"--export takes NAME=FILE, not {text!r}")
    return name, Path(os.path.expanduser(file))
