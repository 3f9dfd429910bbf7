"""Noticing that a program, a checker or a test file was saved."""

import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from judge.errors import JudgeError
from judge.languages.companions import Neighbourhood
from judge.solvers.origins import files_beside
from judge.solvers.plugin_files import is_plugin_file
from judge.text.folders import walk

PAUSE_S = 0.1
REST_S = 0.03  # an editor may write a file in several steps

Snapshot = dict[str, tuple[int, int, int]]


def changes(paths: Callable[[], Iterable[str]]) -> Iterator[None]:
    """Yields at once, and then whenever the files have changed and come to rest."""
    seen = _snapshot(paths())
    while True:
        yield
        previous, current = seen, _snapshot(paths())
        while current == seen or current != previous:
            # Looking at many files takes CPU time.
            time.sleep((PAUSE_S if current == seen else REST_S) + len(current) / 10_000)
            previous, current = current, _snapshot(paths())
        seen = current


def files_of_program(path: str) -> list[str]:
    """A program's file or folder, and the headers and helpers that it uses now."""
    file = Path(path)
    with suppress(OSError, JudgeError):
        if file.is_file():
            is_plugin = is_plugin_file(file)
            helpers = files_beside(file) if is_plugin else Neighbourhood(file.parent).sources_used_by(file)
            return [path, *map(str, helpers)]
    return [path]


def _snapshot(paths: Iterable[str]) -> Snapshot:
    snapshot = {}
    for path in map(Path, paths):
        # A folder or a file may vanish at any moment while an editor saves.
        with suppress(JudgeError):
            for file in walk(path, skip=_is_unwatched) if os.path.isdir(path) else [path]:
                with suppress(OSError):
                    status = file.stat()
                    snapshot[str(file)] = status.st_mtime_ns, status.st_size, status.st_ino
    return snapshot


def _is_unwatched(path: Path) -> bool:
    # A report that is written into a watched folder must not start the next round.
    return path.suffix == ".xml" or not os.access(path, os.R_OK)
