"""`judge test`."""

from pathlib import Path
from typing import Any

import click

from judge import flags
from judge.config.settings import INTERFACE
from judge.errors import JudgeError
from judge.sandbox import starting_early


@flags.command(
    "judge test solution.cpp tests/",
    "judge test solution.py -p easy --watch",
    settings=(*flags.CHOICE_OF_CASES, *flags.LIMITS, *INTERFACE, "repeats", "seed", "jobs", "plugins", "out"),
    of_kinds=True,
)
@click.argument("program", metavar="[PROGRAM]", required=False)
@click.argument("folder", metavar="[DIR]", type=Path, required=False)
@click.option("--fail-fast", "-x", is_flag=True, help="Stop at the first case that fails.")
@click.option("--verbose", "-v", is_flag=True, help="Show the output, stderr and message of every case.")
@click.option(
    "--watch", is_flag=True, help="Test again whenever the program, a file that it uses or a test changes."
)
@click.option("--debug", is_flag=True, help="Build C and C++ with the address and undefined sanitizers.")
@click.option("--junit", type=Path, metavar="FILE", help="Also write JUnit XML.")
@flags.json_option
def command(given: flags.Given, **arguments: Any) -> int:
    """Test one program, case by case. Exits with 1 if a case fails or none passes.

    PROGRAM is by default the source file in this folder. DIR is a folder or a zip with inputs and answers,
    a Kattis or Polygon package, or cph's .prob file; the default is test/ or tests/.
    With -p, the program is tested on Sudoku puzzles or on another kind of case.
    """
    if arguments["watch"] and (arguments["as_json"] or "out" in given.flags):
        raise JudgeError("--watch does not go with --json or --out, which hold one round's results")
    # The settings are not read yet, so this is a guess. A wrong one costs only a little time.
    with starting_early(1 if given.flags.get("jobs") == "1" else 2):
        from judge.cli.testing import Request, run_rounds

        return run_rounds(Request(given, **arguments))
