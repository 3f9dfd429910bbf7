"""Finding test files: the inputs under a folder, the answer of each, and the package that they belong to."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from judge.errors import JudgeError
from judge.text import natural_key
from judge.text.folders import scan

# Windows hides the .txt that Notepad adds.
_TEST_FILE = re.compile(r"(.+)\.(in|ans|out)(?:\.txt)?", re.IGNORECASE | re.DOTALL)


@dataclass(frozen=True, slots=True)
class FilePair:
    name: str  # the path from the top folder, without its extension
    input: Path | None
    answer: Path | None


def is_input(path: Path) -> bool:
    found = _TEST_FILE.fullmatch(path.name)
    return bool(found and found[2].lower() == "in")


def pairs_under(path: Path, prefix: str = "") -> Iterator[FilePair]:
    """Yield the pairs of a folder, or of one input file, in no order. A pair may lack one of its files."""
    if path.is_dir():
        return _pairs_at_any_depth(path, prefix, frozenset())
    return (pair for pair in _pairs_among(scan(path.parent), path.parent, prefix) if pair.input == path)


def complete_pairs(path: Path, prefix: str = "") -> list[FilePair]:
    """Return the pairs in natural order. Raises JudgeError for an answer file without an input file."""
    pairs = list(pairs_under(path, prefix))
    pairs.sort(key=lambda pair: ([natural_key(part) for part in pair.name.split("/")], pair.name))
    orphans = [pair for pair in pairs if not pair.input]
    if orphans:
        files = first_of([pair.answer for pair in orphans])
        wanted = f"{orphans[0].name.rpartition('/')[2]}.in"
        raise JudgeError(f"{files}: an answer file without its input file {wanted}")
    return pairs


def first_of(files: Sequence[Path | None]) -> str:
    """Name the first file, and count the others."""
    return f"{files[0]} (and {len(files) - 1} more)" if len(files) > 1 else str(files[0])


def _pairs_at_any_depth(folder: Path, prefix: str, above: frozenset[str]) -> Iterator[FilePair]:
    # This pairs up one folder at a time with `scan`, because `walk` would sort every file's name.
    real = os.path.realpath(folder)
    if real in above:  # a link has led in a circle
        return
    members = scan(folder)
    pairs = _pairs_among(members, folder, prefix)
    yield from pairs
    names = {pair.name for pair in pairs}
    for name in [member.name for member in members if member.is_dir()]:
        # NAME.files holds the extra files of the case NAME.
        if not (name.endswith(".files") and prefix + name.removesuffix(".files") in names):
            yield from _pairs_at_any_depth(folder / name, f"{prefix}{name}/", above | {real})


def _pairs_among(members: Sequence[os.DirEntry[str]], folder: Path, prefix: str) -> list[FilePair]:
    by_stem: dict[str, dict[str, Path]] = {}
    for member in members:
        match = _TEST_FILE.fullmatch(member.name)
        if not match or member.is_dir():
            continue
        if not member.is_file():
            raise JudgeError(f"{member.path}: a broken link, or not an ordinary file")
        files, extension = by_stem.setdefault(match[1], {}), match[2].lower()
        if extension in files:
            raise JudgeError(f"{member.path}: {files[extension].name} is the same test's file; remove one")
        files[extension] = folder / member.name
    if list(by_stem.get("a", ())) == ["out"] and os.access(by_stem["a"]["out"], os.X_OK):
        del by_stem["a"]  # a.out is what a compiler leaves
    return [
        FilePair(prefix + stem, files.get("in"), files.get("ans") or files.get("out"))
        for stem, files in by_stem.items()
    ]


def package_of(path: Path) -> Path | None:
    """The Kattis package that this path is, or in whose data folder it lies."""
    if path.name == "problem.yaml" and path.is_file():
        return path.parent
    if not os.path.exists(path):
        return None
    if (path / "problem.yaml").exists() or (path / "data" / "secret").is_dir():
        return path
    absolute = Path(os.path.abspath(path))
    for folder in (absolute, *absolute.parents):
        if folder.name == "data" and os.path.isfile(folder.with_name("problem.yaml")):
            return Path(os.path.relpath(folder.parent))
    return None


def holds_tests(path: Path) -> bool:
    """Whether the path is a package or has an input with its answer.

    This is also true of a broken test folder, so that loading it names the fault.
    """
    if not (os.path.isdir(path) or os.path.isfile(path)):
        return False
    if path.is_file() and not is_input(path) and path.suffix != ".yaml":
        return False
    try:
        return bool(package_of(path)) or any(pair.input and pair.answer for pair in pairs_under(path))
    except (JudgeError, OSError):
        return True


def may_hold_tests(path: Path) -> bool:
    """Whether the path has any input or answer file. Alone, these may belong to another kind of problem."""
    try:
        return (os.path.isdir(path) or is_input(path)) and any(pairs_under(path))
    except (JudgeError, OSError):
        return os.path.exists(path)
