"""Finding test files: the inputs under a folder, the answer of each, and the package that they belong to."""

import logging
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from judge.errors import JudgeError
from judge.problems.standard.pairing import Candidates, group_by_case
from judge.text import decode, natural_key
from judge.text.folders import scan

log = logging.getLogger(__name__)

MAX_XML_MB = 8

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
    """Yield the NAME.in pairs of a folder, or of one input file, in no order. A pair may lack a file."""
    if path.is_dir():
        return (pair for pairs, _ in _each_folder(path, prefix, frozenset()) for pair in pairs)
    return (pair for pair in _pairs_among(scan(path.parent), path.parent, prefix) if pair.input == path)


def complete_pairs(path: Path, prefix: str = "") -> list[FilePair]:
    """Return the NAME.in pairs in natural order. Raises JudgeError for an answer without an input."""
    return _in_order(pairs_under(path, prefix))


def pairs_in_any_layout(path: Path) -> list[FilePair]:
    """`complete_pairs`, and the pairs that the general rule finds among the other files."""
    if not path.is_dir():
        return _pair_of(path)
    usual: list[FilePair] = []
    others: list[str] = []
    for pairs, names in _each_folder(path, "", frozenset()):
        usual += pairs
        others += names
    complete = [pair for pair in usual if pair.input and pair.answer]
    lone = {pair.input or pair.answer: pair for pair in usual if not (pair.input and pair.answer)}
    others += [str(file.relative_to(path)) for file in lone if file]

    found: list[FilePair] = []
    left_out: list[FilePair] = []
    for pair in _by_general_rule(path, group_by_case(others)):
        file = pair.input or pair.answer
        if pair.input and pair.answer:
            found.append(pair)
            lone.pop(pair.input, None)
            lone.pop(pair.answer, None)
        elif file and file not in lone and not is_compiled(file):
            # Beside NAME.in pairs, a stray input2.txt is more likely a note than a test.
            (left_out if complete else found).append(pair)
    if left_out:
        files = first_of([pair.input or pair.answer for pair in left_out])
        log.warning("%s: it is named like a test file but is part of no pair, so it is left out", files)
    named = [*complete, *lone.values()]
    if named or len(found) > 1:
        found = [pair for pair in found if pair.name]  # input.txt and output.txt are then scratch files
    taken = {"", *(pair.name for pair in named)}
    for pair in found:
        name = str(pair.input.relative_to(path)) if pair.input and pair.name in taken else pair.name
        named.append(replace(pair, name=name))
    return _in_order(named)


def _pair_of(file: Path) -> list[FilePair]:
    usual = complete_pairs(file)
    if usual and usual[0].answer:
        return usual
    groups = group_by_case(member.name for member in scan(file.parent) if member.is_file())
    own = [group for group in groups if group.name and file.name in group.likeliest_inputs]
    return [pair for pair in _by_general_rule(file.parent, own) if pair.answer] or usual


def is_compiled(file: Path) -> bool:
    """A built program, such as sol2, may be named like an answer or like its source."""
    with open(file, "rb") as source:
        return source.read(4) == b"\x7fELF"


def _by_general_rule(folder: Path, groups: Iterable[Candidates]) -> Iterator[FilePair]:
    """A file without a partner counts only if it is numbered. Raises JudgeError rather than guess."""
    for group in groups:
        inputs, answers = group.likeliest_inputs, group.likeliest_answers
        if inputs and answers and group.name:
            for role, files in (("input", inputs), ("answer", answers)):
                if len(files) > 1:
                    raise JudgeError(
                        f"{folder}: both {files[0]} and {files[1]} could be the {role} of the case "
                        f"{group.name}; remove or rename one"
                    )
        if len(inputs) == len(answers) == 1:
            yield FilePair(group.name, folder / inputs[0], folder / answers[0])
        elif group.is_numbered and (inputs or answers):
            yield FilePair(
                group.name, folder / inputs[0] if inputs else None, folder / answers[0] if answers else None
            )


def _in_order(found: Iterable[FilePair]) -> list[FilePair]:
    pairs = list(found)
    pairs.sort(key=lambda pair: ([natural_key(part) for part in pair.name.split("/")], pair.name))
    orphans = [pair for pair in pairs if not pair.input]
    if orphans:
        files = first_of([pair.answer for pair in orphans])
        wanted = f"{orphans[0].name.rpartition('/')[2]}.in"
        hint = f" {wanted}" if _TEST_FILE.fullmatch(str(orphans[0].answer)) else ""
        raise JudgeError(f"{files}: an answer file without its input file{hint}")
    return pairs


def first_of(files: Sequence[Path | None]) -> str:
    """Name the first file, and count the others."""
    return f"{files[0]} (and {len(files) - 1} more)" if len(files) > 1 else str(files[0])


def _each_folder(
    folder: Path, prefix: str, above: frozenset[str]
) -> Iterator[tuple[list[FilePair], list[str]]]:
    """For each folder at any depth: its NAME.in pairs, and the relative paths of its other files."""
    # This pairs up one folder at a time with `scan`, because `walk` would sort every file's name.
    real = os.path.realpath(folder)
    if real in above:  # a link has led in a circle
        return
    members = scan(folder)
    pairs = _pairs_among(members, folder, prefix)
    others = [member.name for member in members if member.is_file() and not _TEST_FILE.fullmatch(member.name)]
    yield pairs, [prefix + name for name in others]
    names = {pair.name for pair in pairs}
    for name in [member.name for member in members if member.is_dir()]:
        # NAME.files holds the extra files of the case NAME.
        if not (name.endswith(".files") and prefix + name.removesuffix(".files") in names):
            yield from _each_folder(folder / name, f"{prefix}{name}/", above | {real})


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


def polygon_package_of(path: Path) -> Path | None:
    """The Polygon package that this path is. Other programs also have files named problem.xml."""
    file = path if path.name == "problem.xml" else path / "problem.xml"
    if not os.path.isfile(file):
        return None
    with open(file, "rb") as source:
        text = decode(source.read(MAX_XML_MB << 20))
    return file.parent if re.search(r"<judging\b|<testset\b|<problem [^<>]*short-name=", text) else None


def prob_files(folder: Path) -> list[Path]:
    """The files in which cph keeps the tests for the sources in this folder."""
    return sorted((folder if folder.name == ".cph" else folder / ".cph").glob("*.prob"))


def is_packed(path: Path, suffixes: Sequence[str] = (".zip", ".prob")) -> bool:
    """Whether the path is one file that holds many tests."""
    return path.suffix.lower() in suffixes and path.is_file()


def holds_tests(path: Path) -> bool:
    """Whether the path is a package or has NAME.in with its answer.

    This is also true of a broken test folder, so that loading it names the fault.
    """
    if not (os.path.isdir(path) or os.path.isfile(path)):
        return False
    try:
        if is_packed(path) or polygon_package_of(path):
            return True
        if path.is_file() and not is_input(path) and path.suffix != ".yaml":
            return False
        return bool(package_of(path)) or any(pair.input and pair.answer for pair in pairs_under(path))
    except (JudgeError, OSError):
        return True


def may_hold_tests(path: Path) -> bool:
    """Whether the path has test files in any layout. These may also belong to another kind of problem."""
    try:
        if not os.path.isdir(path):
            return is_input(path) and any(pairs_under(path))
        if any(pairs_under(path)):
            return True
        names = [name for _, others in _each_folder(path, "", frozenset()) for name in others]
        return any(group.likeliest_inputs and group.likeliest_answers for group in group_by_case(names))
    except (JudgeError, OSError):
        return os.path.exists(path)
