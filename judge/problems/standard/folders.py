"""Finding the input files under a folder, and the answer file of each."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from judge.errors import JudgeError
from judge.text import natural_key

# Windows hides the .txt that Notepad adds.
_TEST_FILE = re.compile(r"(.+)\.(in|ans|out)(?:\.txt)?", re.IGNORECASE | re.DOTALL)
_IGNORED = re.compile(r"\..*|__MACOSX|__pycache__|.*~|#.*#|~\$.*", re.DOTALL)


@dataclass(frozen=True, slots=True)
class Pair:
    name: str  # the path from the top folder, without its extension
    input: Path | None
    answer: Path | None


def is_ignored(name: str) -> bool:
    return bool(_IGNORED.fullmatch(name))


def is_input(path: Path) -> bool:
    found = _TEST_FILE.fullmatch(path.name)
    return bool(found and found[2].lower() == "in")


def pairs_under(path: Path) -> Iterator[Pair]:
    """In no order. A pair lacks one of its files when that file is missing. `path` may be one input file."""
    if path.is_dir():
        return _walk(path, "", frozenset())
    return (pair for pair in _listing(path.parent, "")[0] if pair.input == path)


def complete_pairs(path: Path, prefix: str = "") -> list[Pair]:
    """In natural order, each with its input."""
    pairs = list(_walk(path, prefix, frozenset()) if prefix else pairs_under(path))
    pairs.sort(key=lambda pair: ([natural_key(part) for part in pair.name.split("/")], pair.name))
    if orphans := [pair for pair in pairs if not pair.input]:
        more = f" (and {len(orphans) - 1} more)" if len(orphans) > 1 else ""
        wanted = f"{orphans[0].name.rpartition('/')[2]}.in"
        raise JudgeError(f"{orphans[0].answer}{more}: an answer file without its input file {wanted}")
    return pairs


def _walk(folder: Path, prefix: str, above: frozenset[str]) -> Iterator[Pair]:
    if (real := os.path.realpath(folder)) not in above:  # a link may lead in a circle
        pairs, subfolders = _listing(folder, prefix)
        yield from pairs
        for name in subfolders:
            yield from _walk(folder / name, f"{prefix}{name}/", above | {real})


def _listing(folder: Path, prefix: str) -> tuple[list[Pair], list[str]]:
    files: dict[str, dict[str, Path]] = {}
    subfolders = []
    try:
        entries = [entry for entry in os.scandir(folder) if not is_ignored(entry.name)]
    except OSError as error:
        raise JudgeError(f"{folder}: {error.strerror}") from None
    for entry in entries:
        if entry.is_dir():
            subfolders.append(entry.name)
        elif found := _TEST_FILE.fullmatch(entry.name):
            if not entry.is_file():
                raise JudgeError(f"{entry.path}: a broken link, or not an ordinary file")
            own, role = files.setdefault(found[1], {}), found[2].lower()
            if role in own:
                raise JudgeError(f"{entry.path}: {own[role].name} is the same test's file; remove one")
            own[role] = folder / entry.name
    if list(files.get("a", ())) == ["out"] and os.access(files["a"]["out"], os.X_OK):
        del files["a"]  # what a compiler leaves
    pairs = [
        Pair(prefix + stem, own.get("in"), own.get("ans") or own.get("out")) for stem, own in files.items()
    ]
    return pairs, [name for name in subfolders if not (name.endswith(".files") and name[:-6] in files)]
