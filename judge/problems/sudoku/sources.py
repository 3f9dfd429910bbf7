"""Puzzles from files, folders, stdin and the bundled sets, as one stream with unique names."""

import logging
import random
import sys
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, nullcontext
from itertools import islice
from pathlib import Path

from judge.config.settings import Settings
from judge.errors import JudgeError
from judge.problems.sudoku.formats.inference import find_variant
from judge.problems.sudoku.formats.model import NoPuzzles
from judge.problems.sudoku.formats.reading import read_file
from judge.problems.sudoku.puzzle import Puzzle, puzzle_on
from judge.problems.sudoku.puzzle_paths import STDIN, PuzzleFile, puzzle_files, set_names
from judge.registry import Registry

log = logging.getLogger(__name__)

_ALWAYS_PUZZLES = (".sdk", ".sdm", ".ss", ".opensudoku")

Named = tuple[str, Puzzle]


def stream_puzzles(paths: Sequence[str | Path], settings: Settings, registry: Registry) -> Iterator[Named]:
    """Each puzzle with the name of its set, in file order. A sample is drawn from within the limit."""
    if settings.variant:
        find_variant(settings.variant, registry.variants)
    with closing(_all_puzzles(paths, settings, registry)) as everything:
        puzzles = islice(everything, settings.limit)
        yield from _sample(puzzles, settings.sample, settings.seed) if settings.sample else puzzles


def _all_puzzles(
    paths: Sequence[str | Path], settings: Settings, registry: Registry
) -> Generator[Named, None, None]:
    files, names = puzzle_files(paths), UniqueNames()
    for file, set_name in zip(files, set_names([file.path for file in files]), strict=True):
        with closing(_read(file, settings, registry)) as puzzles:
            for number, puzzle in enumerate(puzzles, 1):
                # Nobody else has seen this puzzle yet, and a copy would cost a third of the reading time.
                object.__setattr__(puzzle, "name", names.unique(set_name, number, puzzle.name))
                yield set_name, puzzle
    if not names.counts:
        raise JudgeError(
            f"{', '.join(map(str, paths))}: no puzzles found" if paths else "no puzzles were given"
        )


def _read(file: PuzzleFile, settings: Settings, registry: Registry) -> Generator[Puzzle, None, None]:
    path = file.path
    name = "stdin" if path == STDIN else str(path)
    try:
        with nullcontext(sys.stdin.buffer) if path == STDIN else path.open("rb") as opened:
            yield from read_file(opened, name, settings, registry)
    except OSError as error:
        raise JudgeError(f"{name}: {error.strerror}") from None
    except NoPuzzles as reason:
        if not file.in_folder or path.suffix.lower() in _ALWAYS_PUZZLES:
            raise JudgeError(f"{name}: no puzzles found: {reason}") from None
        log.info("skipped %s: %s", name, reason)


class UniqueNames:
    """Remembers only the names that files give, so a million numbered puzzles take no memory."""

    def __init__(self) -> None:
        self.counts: dict[str, int] = {}
        self._own: set[str] = set()
        self._unused: set[str] = set()  # the numbered names of the puzzles that have their own

    def unique(self, set_name: str, number: int, own: str) -> str:
        name = numbered = f"{set_name}#{number}"
        if own or numbered in self._own:
            self._unused.add(numbered)
            name = own or numbered
            if self._is_taken(name):
                name = f"{set_name}/{name}"
            while self._is_taken(name):
                name = f"{name}#{number}"
            self._own.add(name)
        self.counts[set_name] = number
        return name

    def _is_taken(self, name: str) -> bool:
        set_name, _, number = name.rpartition("#")
        numbered = number.isdecimal() and len(number) < 18 and int(number) <= self.counts.get(set_name, -1)
        return name in self._own or (numbered and name not in self._unused)


def _sample(puzzles: Iterator[Named], count: int, seed: int) -> list[Named]:
    """Reservoir sampling: one pass, and only the chosen puzzles in memory."""
    draw = random.Random(seed).random
    chosen: dict[int, tuple[int, Named]] = {}
    for index, (set_name, puzzle) in enumerate(puzzles):
        slot = index if index < count else int(draw() * (index + 1))
        if slot < count:
            # The cells are a view that would keep their whole batch alive.
            chosen[slot] = index, (set_name, puzzle_on(puzzle.geometry, puzzle.cells.copy(), puzzle.name))
    return [named for _, named in sorted(chosen.values(), key=lambda pair: pair[0])]
