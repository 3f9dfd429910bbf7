"""`judge scoreboard`."""

import logging
from pathlib import Path

import click

from judge import flags
from judge.errors import JudgeError
from judge.reports.console import Column, make_console, print_table, print_text
from judge.server.afterwards import opened, scored
from judge.server.api_objects import scoreboard_heading, scoreboard_rows
from judge.server.board_text import plain_legend, plain_rows, total_headings
from judge.server.config import is_contest_folder
from judge.server.export import write_package
from judge.server.package_scores import ScoredContest, score_package
from judge.text import counted

log = logging.getLogger(__name__)


@flags.command(
    "judge scoreboard finals.zip",
    "judge scoreboard event-feed.ndjson --frozen --json",
    "judge scoreboard round --export round.zip",
    settings=("plugins",),
)
@click.argument("package", type=click.Path(exists=True, path_type=Path))
@click.option("--frozen", is_flag=True, help="Show the board that the public had before the thaw.")
@click.option(
    "--export", type=Path, metavar="FILE", help="Also write a contest's folder as a package, in a zip."
)
@flags.json_option
def command(given: flags.Given, package: Path, frozen: bool, export: Path | None, as_json: bool) -> None:
    """Score a contest from its submissions and verdicts.

    PACKAGE is a contest package as a folder or a zip, an event feed, or the folder of judge serve.
    """
    settings, registry = given.configure()
    if is_contest_folder(package):
        with opened(package, settings.plugins) as view:
            contest = scored(view, frozen=frozen)
            if export:
                with open(export, "xb") as file:
                    write_package(view, file)
                log.info("Wrote %s", export)
    elif export:
        raise JudgeError(f"--export is for the folder of judge serve, but {package} has no contest.toml")
    else:
        contest = score_package(package, registry, frozen=frozen)
    if as_json:
        heading = scoreboard_heading(contest.start, contest.moment, contest.state)
        flags.print_json({**heading, "rows": scoreboard_rows(contest.board)})
    else:
        print_scoreboard(contest)


def print_scoreboard(contest: ScoredContest) -> None:
    board, console = contest.board, make_console()
    columns = [Column("rank", numeric=True), Column("team", style="bold")]
    columns += [Column(heading, numeric=True) for heading in total_headings(board)]
    columns += [Column(column.label, numeric=True, optional=True) for column in board.columns]
    rows = plain_rows(board)
    print_text(console, f"{contest.title or 'The contest'}: {counted(len(rows), 'team')}\n", "bold")
    print_table(console, columns, rows)
    if legend := plain_legend(board):
        print_text(console, f"\n{legend}", "dim")
