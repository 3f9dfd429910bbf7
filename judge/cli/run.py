import logging
import shlex
import sys
from dataclasses import asdict, replace
from pathlib import Path

import click

from judge.api.contests import hold_contest
from judge.api.planning import Estimate, estimate, plan_contest, with_defaults
from judge.api.resuming import NOT_INHERITED, resolved
from judge.cli import options
from judge.cli.progress import Progress, clock
from judge.config import Settings
from judge.discovery import discover
from judge.reports.console import make_console
from judge.reports.exports import dump_json
from judge.reports.terminal import print_results
from judge.results.loading import stored_about
from judge.results.store import new_dated_folder
from judge.text import counted

log = logging.getLogger(__name__)


@click.command()
@click.argument("solvers", metavar="[SOLVER]...", nargs=-1)
@options.settings_options(
    *("puzzles", *options.LIMITS, "repeats", "seed", "jobs", "cluster", "rank", "plugins", "out", "resume"),
    *(*options.PUZZLE_FILES, "only", "shuffle", *options.DIALECTS, *options.CHECKERS),
)
@click.option("--dry-run", is_flag=True, help="Only show the number of runs and the worst-case time.")
@options.json_option
def command(settings: Settings, solvers: tuple[str, ...], dry_run: bool, as_json: bool) -> None:
    """Hold a contest and rank the solvers.

    A SOLVER is a source file, an executable, a plugin file, a folder of them, or a registered name with
    optional parameters (tabu:tenure=25,sample_size=500). With no arguments, this runs judge.toml if there is
    one, and else a short contest of the bundled solvers.
    """
    typed = {**options.given_flags(), "solvers": solvers or None}
    settings, flags = resolved(options.whole_config(), typed, file=options.config_path())
    registry = discover(settings)
    settings = with_defaults(settings, registry)
    # In a list, so that nothing here keeps a large contest in memory once it has been held.
    planned = [plan_contest(settings, registry)]
    if dry_run:
        _print_estimate(estimate(planned.pop(), settings), as_json)
        return
    out = settings.out or str(new_dated_folder(Path("results")))
    about = {"flags": flags, "config": options.config_path()}
    try:
        with Progress() as progress:
            results = hold_contest(planned.pop(), replace(settings, out=out), registry, progress, about)
    except KeyboardInterrupt:
        log.info("Interrupted. %s", _how_to_continue(out))
        raise
    if as_json:
        dump_json(results, sys.stdout)
    else:
        print_results(make_console(), results)
    page = Path(out, "report.html")
    registry.reporters["html"].write(results, page)
    log.info("\nReport: %s", page)


def _how_to_continue(out: str) -> str:
    if not stored_about(Path(out)):
        return "Nothing had been run."
    again = {name: value for name, value in options.given_flags().items() if name in NOT_INHERITED}
    words = options.spelt_flags({"resume": True, "out": out} | again)
    return f"To continue: judge run {shlex.join(words)}"


def _print_estimate(cost: Estimate, as_json: bool) -> None:
    if as_json:
        options.print_json(asdict(cost))
        return
    kept = f" ({cost.kept:,} more are stored)" if cost.kept else ""
    field = f"{counted(cost.solvers, 'solver')}, {counted(cost.puzzles, 'puzzle')}"
    click.echo(f"{field}: {counted(cost.runs, 'run')}{kept}")
    click.echo(
        f"Worst case with {counted(cost.jobs, 'job')}: {clock(cost.worst_cpu_s)} at the CPU limit, "
        f"{clock(cost.worst_wall_s)} at the wall limit"
    )
