"""`judge solve`: print the answers to puzzles."""

import gc
import json
import logging
import signal
import sys
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import chain

import click

from judge import flags
from judge.errors import JudgeError
from judge.problems.sudoku.files import check_writable, write_stream
from judge.problems.sudoku.formats import PuzzleFormat
from judge.problems.sudoku.formats.text import scan_text
from judge.problems.sudoku.kind import DIALECTS, FILE_OPTIONS, FORMAT
from judge.problems.sudoku.puzzle import Puzzle, puzzle_on
from judge.problems.sudoku.solving import DEFAULT_SECONDS, Solution, is_trusted, stream_solutions
from judge.problems.sudoku.sources import stream_puzzles
from judge.registry import Registry
from judge.text import printable

log = logging.getLogger(__name__)

_ONE_LINE = ("line", "sdm")
_IN_PLACE = {"unsolvable": "NO SOLUTION", "gave_up": "GAVE UP"}
_COUNTS = {
    0: "no solution",
    1: "one solution",
    2: "more than one solution",
    None: "no count, as time ran out",
}


@flags.command(
    "judge solve hard --limit 3",
    "judge solve puzzles.txt --solver tabu --time-limit 5",
    settings=(
        *FILE_OPTIONS,
        FORMAT,
        DIALECTS,
        "limit",
        "sample",
        "seed",
        "plugins",
        "memory_limit",
        "sandbox",
        flags.reworded(
            "time_limit", f"CPU time per puzzle (default: none for exact solvers, else {DEFAULT_SECONDS:g})."
        ),
    ),
)
@click.argument("files", metavar="[FILE]...", nargs=-1)
@click.option(
    "--solver",
    metavar="SPEC",
    help="A registered solver, a program or a plugin file (default: the fastest exact solver for the size).",
)
@click.option("--count", is_flag=True, help="Also tell whether there is no solution, one, or more.")
@click.option("--to", metavar="FORMAT", help="A format of `judge convert` (default: grid; line when piped).")
@flags.json_option
def command(
    given: flags.Given,
    files: tuple[str, ...],
    solver: str | None,
    count: bool,
    to: str | None,
    as_json: bool,
) -> None:
    """Solve the puzzles of files, folders, bundled sets or stdin. Every answer is checked first."""
    if as_json and to:
        raise JudgeError("--json and --to cannot go together")
    if not files and sys.stdin.isatty():
        raise JudgeError("name a puzzle file, or pipe one in")
    # judge.toml's time limit and choice of puzzles belong to its contest, not to the files named here.
    settings, registry = given.configure(ignoring=("time_limit", "limit", "sample"), puzzles=files)
    gc.set_threshold(100_000)  # loading numba makes many objects and little garbage
    if is_trusted(solver, registry) and settings.time_limit is None:
        # Python's own handler would wait for compiled code to return, and there is nothing to clean up.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    puzzles = (puzzle for _, puzzle in stream_puzzles(files or ["-"], settings, registry))
    with closing(stream_solutions(puzzles, solver, settings, registry, count=count)) as batches:
        if as_json:
            _print_json(chain.from_iterable(map(_with_warnings, batches)), count)
        else:
            name = to or ("grid" if sys.stdout.isatty() else "line")
            _print(
                map(_with_warnings, batches),
                name if name in registry.formats else name.lower(),
                registry,
                count,
            )
    gc.freeze()  # nor need they be searched at exit


def _with_warnings(solutions: list[Solution]) -> list[Solution]:
    for solution in solutions:
        if solution.message:
            log.warning("%s on %s: %s", solution.solver, solution.name, solution.message)
    return solutions


def _print_json(solutions: Iterable[Solution], count: bool) -> None:
    items = []
    for solution in solutions:
        document = solution.to_json()
        if count:
            document["solutions"] = solution.solutions  # also when time ran out
        items.append(json.dumps(document))
    click.echo("[" + ",\n".join(items) + "]")


def _print(batches: Iterable[list[Solution]], format_name: str, registry: Registry, count: bool) -> None:
    layout: PuzzleFormat = registry.formats.find(format_name)
    if layout.write is None or getattr(layout, "scan", None) is not scan_text:
        write_stream(_as_puzzles(chain.from_iterable(batches), count), format_name, registry, sys.stdout)
        return
    # A text writer gives one piece per puzzle, and is handed each just before that piece is wanted.
    waiting: list[Puzzle] = []
    pieces = iter(layout.write(iter(waiting.pop, None)))

    def text_of(solution: Solution) -> str:
        note = (
            f"# {printable(solution.name, one_line=True)} has {_COUNTS[solution.solutions]}\n"
            if count
            else ""
        )
        if solution.grid is None:
            return f"{note}{_IN_PLACE[solution.status]}\n"
        if solution.puzzle.geometry.regions:
            check_writable(solution.puzzle, layout, registry)
        waiting.append(puzzle_on(solution.puzzle.geometry, solution.grid, solution.name))
        return note + next(pieces).lstrip("\n")

    gap = "" if format_name in _ONE_LINE else "\n"
    for index, batch in enumerate(batches):
        click.echo((gap if index else "") + gap.join(map(text_of, batch)), nl=False)


def _as_puzzles(solutions: Iterable[Solution], count: bool) -> Iterator[Puzzle]:
    """For formats that hold nothing but grids. A puzzle without an answer stays as it was."""
    for solution in solutions:
        if count:
            log.info("%s has %s", solution.name, _COUNTS[solution.solutions])
        if solution.grid is None:
            log.warning("%s: %s; it is written unchanged", solution.name, _IN_PLACE[solution.status].lower())
        yield solution.puzzle if solution.grid is None else solution.puzzle.with_cells(solution.grid)
