"""Recognising the paths that hold input and answer files, or a Kattis package."""

import os
from pathlib import Path

from judge.errors import JudgeError
from judge.problems.standard.folders import is_input, pairs_under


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
