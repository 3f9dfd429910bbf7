"""The `judge` command. A subcommand's module is imported only when it is used."""

import gc
import logging
import os
import sys
from pkgutil import resolve_name

import click

from judge.errors import JudgeError, unknown
from judge.text import printable
from judge.version import VERSION

COMMANDS = {
    "run": "Run a contest and rank the solvers.",
    "test": "Test one program, case by case.",
    "listen": "Receive problems from the Competitive Companion browser extension.",
    "stress": "Search for a small input on which a program fails.",
    "verify": "Check that a package's submissions get their verdicts.",
    "grade": "Grade a class.",
    "serve": "Hold a live contest or a class leaderboard.",
    "submit": "Submit a program to a live contest.",
    "scoreboard": "Score an exported contest.",
    "report": "Make tables, CSV, JSON or HTML from stored results.",
    "solve": "Solve puzzles.",
    "check": "Validate one answer.",
    "convert": "Rewrite puzzles in another format.",
    "generate": "Make new puzzles.",
    "list": "Show the solvers, puzzle sets and all else that is installed.",
    "new": "Write a starter plugin, program, contest or rubric.",
    "doctor": "Show which languages and protections work here.",
}
# Every other command is the `command` of the module with its name.
_ELSEWHERE = {
    "list": "judge.cli.listing:command",
    "solve": "judge.problems.sudoku.commands.solve:command",
    "check": "judge.problems.sudoku.commands.check:command",
    "convert": "judge.problems.sudoku.commands.writing:convert",
    "generate": "judge.problems.sudoku.commands.writing:generate",
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in COMMANDS:
            raise unknown("command", cmd_name, COMMANDS)
        command: click.Command = resolve_name(_ELSEWHERE.get(cmd_name, f"judge.cli.{cmd_name}:command"))
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))
        with formatter.section("Examples"):
            formatter.write(
                "  judge test solution.cpp tests/\n  judge run dlx tabu -p hard\n  judge run --help\n"
            )


class _StderrHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # Looked up each time: the progress display stands in for stderr while it is on.
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        print(prefix + printable(record.getMessage()), file=sys.stderr)


@click.group(
    cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(VERSION)
def judge() -> None:
    """Run Sudoku solvers and other programs under limits, check their answers and rank them."""


def main() -> None:
    logger = logging.getLogger("judge")
    logger.handlers, logger.propagate = [_StderrHandler()], False
    logger.setLevel(logging.INFO)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # The judge does no linear algebra, and idle BLAS threads would take cores from the contestants.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Most objects are made by imports and stay to the end, so searching them for garbage only costs time.
    gc.set_threshold(50_000)
    status = _exit_status()
    gc.freeze()
    sys.exit(status)


def _exit_status() -> int:
    try:
        status = judge.main(prog_name="judge", standalone_mode=False)
    except click.ClickException as error:
        error.show()
        return 2
    except click.Abort:
        return 130
    except JudgeError as error:
        message = str(error)
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    else:
        return status if isinstance(status, int) else 0
    print(f"error: {printable(message)}", file=sys.stderr)
    return 2
