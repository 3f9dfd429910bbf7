"""`judge convert`: rewrite puzzles in another format."""

import sys
from pathlib import Path

import click

from judge.api.puzzles import write_stream
from judge.cli.options import PUZZLE_FILES, settings_options
from judge.cli.output_file import all_or_nothing
from judge.config import Settings
from judge.discovery import discover
from judge.errors import JudgeError
from judge.problems.sudoku.sources import stream_puzzles
from judge.registry import Registry


@click.command()
@click.argument("files", metavar="[FILE]...", nargs=-1)
@click.option(
    "--to",
    metavar="FORMAT",
    help="line, dash, spaced, packed, grid, json, jsonl, csv, sdk, sdm, ss, opensudoku, or a plugin's"
    " (default: the extension of --output).",
)
@click.option("-o", "--output", type=Path, metavar="FILE", help="Write to FILE instead of stdout.")
@click.option("--force", is_flag=True, help="Replace FILE if it exists.")
@settings_options(*PUZZLE_FILES, "seed", "plugins")
def command(
    files: tuple[str, ...], to: str | None, output: Path | None, force: bool, settings: Settings
) -> None:
    """Rewrite the puzzles of files, folders, bundled sets or stdin in another format.

    Nothing is written unless every puzzle was read and the format can hold it.
    """
    registry = discover(settings)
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
