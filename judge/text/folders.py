"""Listing and walking folders, without the litter that systems and editors leave in them."""

import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from judge.errors import JudgeError
from judge.text.display import natural_key

_LITTER = re.compile(
    r"""
    \..*  # hidden
    | __MACOSX | __pycache__ | Thumbs\.db | desktop\.ini
    | .*~ | \#.*\# | ~\$.*  # backups and lock files of editors
    | .*\..*\.(bak|orig|swp|tmp)  # only after an extension, because anna.bak may be a student's folder
    """,
    re.IGNORECASE | re.DOTALL | re.VERBOSE,
)


def is_litter(name: str) -> bool:
    return bool(_LITTER.fullmatch(name))


def scan(folder: Path, *, keep_litter: bool = False) -> list[os.DirEntry[str]]:
    """A folder's members in no order, which is faster than `entries` in a very large folder."""
    try:
        with os.scandir(folder) as members:
            return [member for member in members if keep_litter or not is_litter(member.name)]
    except OSError as error:
        raise JudgeError(f"{folder}: {error.strerror}") from None


def entries(folder: Path, *, keep_litter: bool = False) -> list[Path]:
    """A folder's members in natural order. Raises JudgeError if the folder cannot be read."""
    names = [member.name for member in scan(folder, keep_litter=keep_litter)]
    return [folder / name for name in sorted(names, key=lambda name: (natural_key(name), name))]


def walk(
    folder: Path,
    *,
    follow_links: bool = False,
    skip: Callable[[Path], bool] | None = None,
    keep_litter: bool = False,
) -> Iterator[Path]:
    """Yield the files at any depth, in natural order. Raises JudgeError if a folder cannot be read.

    `skip` is asked about each file and folder. A link to a folder is followed only with `follow_links`,
    and never in a circle. Broken links are yielded, so that whoever opens them can report them. Pipes
    and devices are left out.
    """
    open_folders = [(os.path.realpath(folder), iter(entries(folder, keep_litter=keep_litter)))]
    while open_folders:
        path = next(open_folders[-1][1], None)
        if path is None:
            open_folders.pop()
        elif skip and skip(path):
            continue
        elif os.path.isfile(path) or not os.path.exists(path):
            yield path
        elif path.is_dir() and (follow_links or not path.is_symlink()):
            real = os.path.realpath(path)
            if all(real != above for above, _ in open_folders):
                open_folders.append((real, iter(entries(path, keep_litter=keep_litter))))
