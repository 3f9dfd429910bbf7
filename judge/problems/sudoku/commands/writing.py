"""`judge convert` and `judge generate`, the commands that write puzzles."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import click

from judge import flags
from judge.errors import JudgeError
from judge.problems.sudoku.files import write_stream
from judge.problems.sudoku.generation import geometry_for, request_for, stream_generated
from judge.problems.sudoku.kind import FILE_OPTIONS, RULE_OPTIONS
from judge.problems.sudoku.sources import stream_puzzles
from judge.registry import Registry
from judge.text.files import replacing


@flags.command(
    "judge convert puzzles.csv --to line",
    "judge convert easy -o easy.json",
    settings=(*FILE_OPTIONS, "limit", "sample", "seed", "plugins"),
)
@click.argument("files", metavar="[FILE]...", nargs=-1)
@click.option(
    "--to",
    metavar="FORMAT",
    help="line, dash, spaced, packed, grid, json, jsonl, csv, sdk, sdm, ss, opensudoku, or a plugin's"
    " (default: the extension of --output).",
)
@click.option("-o", "--output", type=Path, metavar="FILE", help="Write to FILE instead of stdout.")
@click.option("--force", is_flag=True, help="Replace FILE if it exists.")
def convert(
    given: flags.Given, files: tuple[str, ...], to: str | None, output: Path | None, force: bool
) -> None:
    """Rewrite the puzzles of files, folders, bundled sets or stdin in another format.

    Nothing is written unless every puzzle was read and the format can hold it.
    """
    settings, registry = given.configure()
    format_name = to or _format_for(output, registry)
    if not files and sys.stdin.isatty():
        raise JudgeError("name a puzzle file, or pipe one in")
    puzzles = (puzzle for _, puzzle in stream_puzzles(files or ["-"], settings, registry))
    with all_or_nothing(output, force) as file:
        write_stream(puzzles, format_name, registry, file)


def _format_for(output: Path | None, registry: Registry) -> str:
    extension = output.suffix[1:].lower() if output else ""
    if extension not in registry.formats:
        names = ", ".join(name for name, layout in registry.formats.items() if layout.write)
        raise JudgeError(f"say which format to write with --to: {names}")
    return extension


@flags.command(
    "judge generate --count 5 --difficulty hard",
    "judge generate --size 16 -o large.txt",
    settings=(*RULE_OPTIONS, "seed", "plugins"),
)
@click.option("--size", metavar="N", help="4 to 36 (default: that of --box, else 9).")
@click.option("--count", metavar="N", default="1", help="How many puzzles (default: 1).")
@click.option("--givens", metavar="N|N%", help="Exactly this many (default: few; with --no-unique, 40%).")
@click.option("--unique/--no-unique", default=None, help="Exactly one solution (default), or at least one.")
@click.option(
    "--difficulty",
    metavar="LEVEL",
    help="easy: naked singles solve it; medium: hidden singles are needed too; hard: singles get stuck.",
)
@click.option("--unsolvable", is_flag=True, help="No solution, though no givens clash.")
@click.option(
    "--to",
    metavar="FORMAT",
    help="A format of `judge convert` (default: the extension of --output, else line; spaced above 9x9).",
)
@click.option("-o", "--output", type=Path, metavar="FILE", help="Write to FILE instead of stdout.")
@click.option("--force", is_flag=True, help="Replace FILE if it exists.")
@flags.json_option
def generate(
    given: flags.Given,
    size: str | None,
    count: str,
    givens: str | None,
    unique: bool | None,
    difficulty: str | None,
    unsolvable: bool,
    to: str | None,
    output: Path | None,
    force: bool,
    as_json: bool,
) -> None:
    """Make new puzzles. The same flags and seed always give the same ones."""
    if as_json and (to or output):
        raise JudgeError("--json prints to stdout; for a file or another format, use --to and -o alone")
    settings, registry = given.configure()
    request = request_for(geometry_for(size, settings, registry), givens, unique, difficulty, unsolvable)
    format_name = "json" if as_json else to or _default_format(output, request.geometry.size, registry)
    with all_or_nothing(output, force) as file:
        write_stream(stream_generated(request, count, settings.seed), format_name, registry, file)


def _default_format(output: Path | None, size: int, registry: Registry) -> str:
    extension = output.suffix[1:].lower() if output else ""
    return extension if extension in registry.formats else "line" if size <= 9 else "spaced"


@contextmanager
def all_or_nothing(output: Path | None, force: bool) -> Iterator[IO[str]]:
    """None and `-` stand for stdout."""
    output = None if output == Path("-") else output
    if output and output.is_dir():
        raise JudgeError(f"{output}: is a folder; name a file")
    if output and (output.is_file() or not output.exists()):
        if output.exists() and output.stat().st_size and not force:
            raise JudgeError(f"{output}: already exists; --force replaces it")
        if not output.resolve().parent.is_dir():
            raise JudgeError(f"{output}: there is no folder {output.parent}")
        with replacing(output) as file:
            yield file
        return
    with tempfile.SpooledTemporaryFile(1 << 22, "w+", encoding="utf-8", errors="replace") as spool:
        yield spool
        spool.seek(0)
        with click.open_file(str(output or "-"), "w", encoding="utf-8") as stream:
            shutil.copyfileobj(spool, stream)
