import shlex
from typing import Any

import click

from judge.cli import options
from judge.config import Settings
from judge.reports.console import VERDICT_STYLES, make_console, print_text
from judge.reports.explaining import explanation
from judge.stress.finding import Finding
from judge.stress.search import Search, run_search
from judge.text import counted, shorten

INPUT_SHOWN = 6000


@click.command()
@click.argument("program")
@click.option("--cases", type=int, default=Search.cases, metavar="N", help="Inputs to try (default: 100).")
@click.option("--size", type=int, metavar="N", help="The size of the puzzles (default: 9).")
@click.option("--unsolvable", is_flag=True, help="Also try puzzles without a solution.")
@click.option(
    "--shrink-time",
    type=click.FloatRange(0),
    default=Search.shrink_time,
    metavar="SECONDS",
    help="Stop shrinking after this long (default: 60).",
)
@click.option(
    "--generator", metavar="FILE", help="For other problems: prints an input, given a seed as argument."
)
@click.option("--reference", metavar="FILE", help="A program whose answers are right.")
@click.option(
    "--save-in", default=".", metavar="DIR", help="Where to keep the failing input (default: here)."
)
@options.settings_options(
    "seed", *options.LIMITS, "variant", "box", *options.DIALECTS, *options.CHECKERS, "plugins"
)
@options.json_option
def command(settings: Settings, program: str, as_json: bool, **search: Any) -> int:
    """Search for a small input on which PROGRAM fails, save it, and print the command that repeats it."""
    finding = run_search(program, Search(**search), settings)
    repeat = _repeating_command(program, finding) if finding.path else None
    console = make_console()
    if as_json:
        options.print_json(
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
        print_text(console, explanation(finding.run, finding.about))
        if finding.input is not None:
            print_text(console, f"\nInput, saved in {finding.path}:", "bold")
            print_text(console, shorten(finding.input.rstrip("\n"), INPUT_SHOWN))
            print_text(console, f"\nTo repeat it: {repeat}")
    return int(finding.found)


def _repeating_command(program: str, finding: Finding) -> str:
    words = ["judge", "test", program, "-p", str(finding.path)]
    flags = {**options.given_flags(), "seed": finding.seed}
    return shlex.join([*words, *options.spelt_flags(flags)])
