"""`judge stress`."""

import shlex
from typing import Any

import click

from judge import flags
from judge.config.settings import INTERFACE
from judge.problems.finding import Finding
from judge.problems.standard.kind import OPTIONS as CHECKER_OPTIONS
from judge.problems.sudoku.kind import DIALECTS, FORMAT, RULE_OPTIONS, STRICT
from judge.reports.console import make_console, print_text
from judge.reports.explaining import brief_text, explain_on_case
from judge.reports.styles import VERDICT_STYLES
from judge.stress import StressOptions, search_for_failure
from judge.text import counted, shorten

INPUT_SHOWN = 6000


@flags.command(
    "judge stress solution.cpp",
    "judge stress solution.cpp --generator gen.py --reference brute.py",
    "judge stress solution.cpp --generator 'gen.py 10 {seed}' --reference brute.py --add-to tests",
    settings=(
        "seed",
        *flags.LIMITS,
        *INTERFACE,
        "plugins",
        *RULE_OPTIONS,
        FORMAT,
        STRICT,
        DIALECTS,
        *CHECKER_OPTIONS,
    ),
)
@click.argument("program")
@click.option(
    "--cases", type=int, default=StressOptions.cases, metavar="N", help="Inputs to try (default: 100)."
)
@click.option("--size", type=int, metavar="N", help="The size of the puzzles (default: 9).")
@click.option("--unsolvable", is_flag=True, help="Also try puzzles without a solution.")
@click.option(
    "--shrink-time",
    type=click.FloatRange(0),
    default=StressOptions.shrink_time,
    metavar="SECONDS",
    help="Stop shrinking after this long (default: 60).",
)
@click.option(
    "--generator",
    metavar="'FILE [ARGS]'",
    help="For other problems: prints an input. The seed is its last argument, or replaces {seed}.",
)
@click.option("--reference", metavar="FILE", help="A program whose answers are right.")
@click.option(
    "--save-in", default=".", metavar="DIR", help="Where to keep the failing input (default: here)."
)
@click.option("--add-to", metavar="DIR", help="Keep the failure as a new test in this folder of tests.")
@flags.json_option
def command(given: flags.Given, program: str, as_json: bool, **options: Any) -> int:
    """Search for a small input on which PROGRAM fails, save it, and print the command that repeats it."""
    settings, registry = given.configure()
    finding = search_for_failure(program, StressOptions(**options), settings, registry)
    repeat = _rerun_command(given, program, finding) if finding.path else None
    console = make_console()
    if as_json:
        flags.print_json(
            {
                "found": finding.found,
                "verdict": finding.verdict,
                "input": finding.input,
                "message": finding.run.message if finding.run else "",
                "cases": finding.cases,
                "saved": finding.path and str(finding.path),
                "command": repeat,
            }
        )
    elif finding.run is None:
        print_text(console, f"No failure in {counted(finding.cases, 'case')}.", "green")
    else:
        print_text(console, f"{finding.run.solver}: {finding.verdict}", VERDICT_STYLES[finding.run.verdict])
        print_text(console, brief_text(explain_on_case(finding.run, finding.case, registry.problem_kinds)))
        if finding.input is not None:
            print_text(console, f"\nInput, saved in {finding.path}:", "bold")
            print_text(console, shorten(finding.input.rstrip("\n"), INPUT_SHOWN))
            print_text(console, f"\nTo repeat it: {repeat}")
    return int(finding.found)


def _rerun_command(given: flags.Given, program: str, finding: Finding) -> str:
    words = ["judge", "test", program, "-p", str(finding.path)]
    return shlex.join([*words, *given.words({**given.flags, "seed": finding.seed})])
