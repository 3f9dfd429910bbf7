"""The public functions that read and write puzzle files."""

import io
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any

from judge.discovery import configure_keywords, discover
from judge.errors import JudgeError
from judge.problems.sudoku.formats.inference import has_own_units
from judge.problems.sudoku.formats.model import BuiltInFormat, PuzzleFormat
from judge.problems.sudoku.puzzle import Puzzle
from judge.problems.sudoku.sources import stream_puzzles
from judge.registry import Registry


def read_puzzles(*paths: str | Path, **settings: Any) -> list[Puzzle]:
    """The puzzles in these files, folders or bundled sets.

    Settings are named like the flags: variant, box, alphabet, layout, column, limit, sample, seed, plugins.
    """
    chosen, registry = configure_keywords(settings)
    return [puzzle for _, puzzle in stream_puzzles(paths or chosen.puzzles, chosen, registry)]


def write_puzzles(puzzles: Puzzle | Iterable[Puzzle], format: str) -> str:
    """The text of a file that holds these puzzles, in a format that `judge convert --to` takes."""
    text = io.StringIO()
    write_stream([puzzles] if isinstance(puzzles, Puzzle) else puzzles, format, discover(), text)
    return text.getvalue()


def write_stream(puzzles: Iterable[Puzzle], format_name: str, registry: Registry, file: IO[str]) -> None:
    """Write each puzzle as it arrives. The format is checked before the first one is asked for."""
    layout = registry.formats.find(format_name if format_name in registry.formats else format_name.lower())
    if layout.write is None:
        raise JudgeError(f"the format {layout.name} can be read, but not written")
    try:
        for text in layout.write(_writable(puzzles, layout, registry)):
            file.write(text)
    except (JudgeError, OSError):
        raise
    except Exception as error:
        raise JudgeError(f"writing {layout.name} failed: {type(error).__name__}: {error}") from error


def check_writable(puzzle: Puzzle, layout: PuzzleFormat, registry: Registry) -> None:
    """Raises JudgeError if the format would lose some of the puzzle's rules."""
    geometry, name = puzzle.geometry, puzzle.name or "a puzzle"
    if geometry.regions and not layout.writes_regions:
        raise JudgeError(f"{layout.name} cannot hold the regions of {name}; json and line can")
    if (
        geometry.extra_units
        and isinstance(layout, BuiltInFormat)
        and has_own_units(geometry, registry.variants)
    ):
        raise JudgeError(f"{layout.name} cannot hold the units that a plugin gave to {name}")


def _writable(puzzles: Iterable[Puzzle], layout: PuzzleFormat, registry: Registry) -> Iterator[Puzzle]:
    for puzzle in puzzles:
        check_writable(puzzle, layout, registry)
        yield puzzle
