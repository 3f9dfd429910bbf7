"""Which files a path means, and what to call them."""

import logging
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from judge import bundled
from judge.errors import JudgeError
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
