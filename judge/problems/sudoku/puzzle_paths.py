"""Which files a path means, and what to call them."""

import logging
import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from judge import bundled
from judge.errors import JudgeError
from judge.text import natural_key

log = logging.getLogger(__name__)

STDIN = Path("-")

_NOT_PUZZLES = {
    "hidden": r"\..*|__pycache__|__MACOSX|Thumbs\.db|desktop\.ini",
    "a backup": r".*(~|\.bak|\.orig|\.swp|\.tmp)|#.*#|~\$.*",
    "documentation": r"(readme|licen[cs]e|copying|notice|authors|changelog)([-._ ].*)?|.*\.(md|rst)",
    "a program or its settings": r"Makefile|.*\.(py|pyc|c|cc|cpp|h|java|class|js|go|rs|sh|toml|ya?ml|html?)",
    "an answer file": r".*\.(out|ans|sol)",
}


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
        is_folder = path != STDIN and path.is_dir()
        found = [PuzzleFile(file, True) for file in _walk(path, set())] if is_folder else [PuzzleFile(path)]
        if not found:
            raise JudgeError(f"{path}: the folder holds no puzzle files")
        for file in found:
            if files.setdefault(os.path.realpath(file.path), file) is not file:
                log.info("skipped %s: it is already included", file.path)
    return list(files.values())


def set_names(paths: Sequence[Path]) -> list[str]:
    """Each file's stem, with its extension or its folders added only where two would be the same."""
    choices = [_names_for(path) for path in paths]
    uses = Counter(name for names in choices for name in set(names))
    return [next((name for name in names if uses[name] == 1), names[-1]) for names in choices]


def _names_for(path: Path) -> list[str]:
    if path == STDIN:
        return ["stdin"]
    *folders, _ = Path(os.path.abspath(path)).parts
    starts = range(len(folders), -1, -1)
    return [Path(*folders[start:], name).as_posix() for start in starts for name in (path.stem, path.name)]


def _located(given: str | Path) -> Path:
    path = Path(given)
    if path == STDIN or os.path.exists(path):
        return path
    sets = bundled_sets()
    if path.parent in (Path(), Path("puzzles")) and path.name.removesuffix(".txt") in sets:
        return sets[path.name.removesuffix(".txt")]
    own = _with_extension(path)
    if len(own) == 1:
        return own[0]
    if own:
        raise JudgeError(f"{given}: could be {' or '.join(map(str, own))}; give the extension")
    known = {sibling.name: str(sibling) for sibling in _siblings(path)}
    known |= {Path(name).stem: shown for name, shown in known.items()}
    if path.parent in (Path(), Path("puzzles")):
        known |= {name: name for name in sets}
    nearest = get_close_matches(path.name, known, n=1) or get_close_matches(path.name.lower(), known, n=1)
    hint = f"; did you mean {known[nearest[0]]}?" if nearest else ""
    if not hint and sets and path.name == str(given) and not path.suffix:
        hint = f"; the bundled sets are {', '.join(sets)}"
    raise JudgeError(f"{given}: no such file, folder or bundled set{hint}")


def _siblings(path: Path) -> list[Path]:
    try:
        return sorted(path.parent.iterdir())
    except (OSError, ValueError):
        return []


def _with_extension(path: Path) -> list[Path]:
    return [file for file in _siblings(path) if file.stem == path.name and not _reason_to_skip(file.name)]


def _reason_to_skip(name: str) -> str | None:
    return next(
        (why for why, names in _NOT_PUZZLES.items() if re.fullmatch(names, name, re.IGNORECASE)), None
    )


def _walk(folder: Path, visited: set[Path]) -> Iterator[Path]:
    visited.add(folder.resolve())
    try:
        paths = sorted(folder.iterdir(), key=lambda path: (natural_key(path.name), path.name))
    except OSError as error:
        raise JudgeError(f"{folder}: {error.strerror}") from None
    for path in paths:
        if reason := _reason_to_skip(path.name):
            log.info("skipped %s: it is %s", path, reason)
        elif path.is_dir():
            if path.resolve() not in visited:
                yield from _walk(path, visited)
        elif path.is_file() or not path.exists():  # a broken link is reported when it is opened
            yield path
        else:
            log.info("skipped %s: it is not an ordinary file", path)
