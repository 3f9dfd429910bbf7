"""`judge generate`: make new puzzles."""

from pathlib import Path

import click

from judge.api.generation import geometry_for, request_for, stream_generated
from judge.api.puzzles import write_stream
from judge.cli.options import json_option, settings_options
from judge.cli.output_file import all_or_nothing
from judge.config import Settings
from judge.discovery import discover
from judge.errors import JudgeError
from judge.registry import Registry


@click.command()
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
@json_option
@settings_options("box", "variant", "seed", "plugins")
def command(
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
    settings: Settings,
) -> None:
    """Make new puzzles. The same flags and seed always give the same ones."""
    if as_json and (to or output):
        raise JudgeError("--json prints to stdout; for a file or another format, use --to and -o alone")
    registry = discover(settings)
    request = request_for(geometry_for(size, settings, registry), givens, unique, difficulty, unsolvable)
    format_name = "json" if as_json else to or _default_format(output, request.geometry.size, registry)
    with all_or_nothing(output, force) as file:
        write_stream(stream_generated(request, count, settings.seed), format_name, registry, file)


def _default_format(output: Path | None, size: int, registry: Registry) -> str:
    extension = output.suffix[1:].lower() if output else ""
    return extension if extension in registry.formats else "line" if size <= 9 else "spaced"
