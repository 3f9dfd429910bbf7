"""`judge run`."""

import logging
import shlex
import sys
from dataclasses import asdict, replace
from pathlib import Path

import click

from judge import flags
from judge.cli.progress import Progress, clock
from judge.config.merge import NOT_INHERITED
from judge.config.settings import INTERFACE
from judge.contest import Estimate, check_resumable, estimate, plan_contest, store_contest, time_startups
from judge.discovery import configure
from judge.engine.judge import Judge
from judge.engine.machine import release_freed_memory
from judge.engine.plan import Plan
from judge.engine.recorder import read_results
from judge.registry import Registry
from judge.reports.console import make_console
from judge.reports.exports import dump_json
from judge.reports.terminal import print_results
from judge.results.loading import stored_about
from judge.results.store import new_dated_folder
from judge.text import counted

log = logging.getLogger(__name__)


@flags.command(
    "judge run dlx tabu:preset=tuned submissions/exact.cpp -p hard --time-limit 2",
    "judge run class/ --cases tests/ --rank points --out round1",
    settings=(
        *flags.CHOICE_OF_CASES,
        *flags.LIMITS,
        *INTERFACE,
        "repeats",
        "seed",
        "jobs",
        "cluster",
        "plugins",
        "rank",
        "objective",
        "out",
        "resume",
    ),
    of_kinds=True,
)
@click.argument("solvers", metavar="[SOLVER]...", nargs=-1)
@click.option("--dry-run", is_flag=True, help="Only show the number of runs and the worst-case time.")
@flags.json_option
def command(given: flags.Given, solvers: tuple[str, ...], dry_run: bool, as_json: bool) -> None:
    """Run a contest and rank the solvers.

    A SOLVER is a source file, an executable, a plugin file, a folder of them, or a registered name with
    optional parameters (tabu:tenure=25,sample_size=500). With no arguments, this runs judge.toml if there is
    one, and else a short contest of the bundled solvers.
    """
    typed = given.typed(solvers=solvers or None)
    with Judge.configured(*configure(given.file, typed)) as judge:
        check_resumable(judge.settings, typed.names)
        plan, settings = plan_contest(judge)
        if dry_run:
            _print_estimate(estimate(plan, settings), _noun(plan, judge.registry), as_json)
            return
        folder = Path(settings.out) if settings.out else new_dated_folder(Path("results"))
        try:
            plan, timing = time_startups(judge, plan)
            about = {"dated": not settings.out, **timing}
            with Progress() as progress:
                store_contest(judge, plan, replace(settings, out=str(folder)), folder, progress, about)
        except KeyboardInterrupt:
            log.info("Interrupted. %s", _how_to_continue(given, folder))
            raise
    del plan  # a large contest's cases and its results need not be in memory together
    release_freed_memory()

    results = read_results(folder, judge.registry, settings.rank)
    if as_json:
        dump_json(results, sys.stdout)
    else:
        print_results(make_console(), results)
    judge.registry.reporters["html"].write(results, folder / "report.html")
    log.info("\nReport: %s", folder / "report.html")


def _how_to_continue(given: flags.Given, folder: Path) -> str:
    if not stored_about(folder):
        return "Nothing had been run."
    again = {name: value for name, value in given.flags.items() if name in NOT_INHERITED}
    return f"To continue: judge run {shlex.join(given.words({'resume': True, 'out': str(folder)} | again))}"


def _noun(plan: Plan, registry: Registry) -> str:
    kinds = {planned.case.problem_kind for planned in plan.cases}
    return registry.problem_kinds[kinds.pop()].noun if len(kinds) == 1 else "case"


def _print_estimate(cost: Estimate, noun: str, as_json: bool) -> None:
    if as_json:
        flags.print_json(asdict(cost))
        return
    kept = f" ({cost.kept:,} more are stored)" if cost.kept else ""
    field = f"{counted(cost.solvers, 'solver')}, {counted(cost.puzzles, noun)}"
    click.echo(f"{field}: {counted(cost.runs, 'run')}{kept}")
    click.echo(
        f"Worst case with {counted(cost.jobs, 'job')}: {clock(cost.worst_cpu_s)} at the CPU limit, "
        f"{clock(cost.worst_wall_s)} at the wall limit"
    )
