"""Puzzles from files, folders, stdin and the bundled sets, as one stream with unique names."""

import logging
import os
import random
import re
import sys
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, nullcontext
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice
from pathlib import Path

from judge import bundled
from judge.config.settings import Settings
from judge.errors import JudgeError
from judge.problems.sudoku.formats.inference import find_variant
from judge.problems.sudoku.formats.model import NoPuzzles
from judge.problems.sudoku.formats.reading import read_file
from judge.problems.sudoku.puzzle import Puzzle, puzzle_on
from judge.registry import Registry
from judge.text.display import distinct_names, natural_key
from judge.text.folders import entries, is_litter, walk

log = logging.getLogger(__name__)

STDIN = Path("-")

_NOT_PUZZLES = {
    "a backup": r".*\.(bak|orig|swp|tmp)",
    "documentation": r"(readme|licen[cs]e|copying|notice|authors|changelog)([-._ ].*)?|.*\.(md|rst)",
    "a program or its settings": r"Makefile|.*\.(py|pyc|c|cc|cpp|h|java|class|js|go|rs|sh|toml|ya?ml|html?)",
    "an answer file": r".*\.(out|ans|sol)",
}
_ALWAYS_PUZZLES = (".sdk", ".sdm", ".ss", ".opensudoku")
Named = tuple[str, Puzzle]


@dataclass(frozen=True)
class PuzzleFile:
    path: Path
    in_folder: bool = False  # found rather than named, so it may turn out to be something else


def bundled_sets() -> dict[str, Path]:
    paths = sorted(bundled.PUZZLES.glob("*.txt"), key=lambda path: natural_key(path.stem))
    return {path.stem: path for path in paths}


def puzzle_files(paths: Sequence[str | Path]) -> list[PuzzleFile]:
    """In the order given. A file that is reached twice counts once."""
    files: dict[str, PuzzleFile] = {}
    for path in map(_located, paths):
        found = [PuzzleFile(path)]
        if path != STDIN and path.is_dir():
            inside = walk(path, follow_links=True, skip=_skip_and_log, keep_litter=True)
            found = [PuzzleFile(file, in_folder=True) for file in inside]
        if not found:
            raise JudgeError(f"{path}: the folder holds no puzzle files")
        for file in found:
            if files.setdefault(os.path.realpath(file.path), file) is not file:
                log.info("skipped %s: it is already included", file.path)
    return list(files.values())


def set_names(paths: Sequence[Path]) -> list[str]:
    """Each file's stem, with its extension or its folders added only where two would be the same."""
    return distinct_names([_names_for(path) for path in paths])


def _names_for(path: Path) -> list[str]:
    if path == STDIN:
        return ["stdin"]
    *folders, _ = Path(os.path.abspath(path)).parts
    starts = range(len(folders), -1, -1)
    return [Path(*folders[start:], name).as_posix() for start in starts for name in (path.stem, path.name)]


def _located(given: str | Path) -> Path:
    """Find what a name means: a path, a bundled set, or a file whose extension was left out."""
    path = Path(given)
    if path == STDIN or os.path.exists(path):
        return path
    sets = bundled_sets() if path.parent in (Path(), Path("puzzles")) else {}
    if path.name.removesuffix(".txt") in sets:
        return sets[path.name.removesuffix(".txt")]
    try:
        siblings = entries(path.parent)
    except (JudgeError, ValueError):
        siblings = []
    matches = [file for file in siblings if file.stem == path.name and not _reason_to_skip(file.name)]
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise JudgeError(f"{given}: could be {' or '.join(map(str, matches))}; give the extension")
    known = {sibling.name: str(sibling) for sibling in siblings}
    known |= {sibling.stem: str(sibling) for sibling in siblings}
    known |= {name: name for name in sets}
    nearest = get_close_matches(path.name, known, n=1) or get_close_matches(path.name.lower(), known, n=1)
    message = f"{given}: no such file, folder or bundled set"
    if nearest:
        message += f"; did you mean {known[nearest[0]]}?"
    elif sets and path.name == str(given) and not path.suffix:
        message += f"; the bundled sets are {', '.join(sets)}"
    raise JudgeError(message)


def _reason_to_skip(name: str) -> str | None:
    for reason, pattern in _NOT_PUZZLES.items():
        if re.fullmatch(pattern, name, re.IGNORECASE):
            return reason
    return "hidden, or left by an editor or the system" if is_litter(name) else None


def _skip_and_log(path: Path) -> bool:
    reason = _reason_to_skip(path.name)
    if not reason and path.exists() and not (path.is_file() or path.is_dir()):
        reason = "not an ordinary file"
    if reason:
        log.info("skipped %s: it is %s", path, reason)
    return bool(reason)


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
