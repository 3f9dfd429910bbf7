"""Noticing that a program, a checker or a test file was saved."""

import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from judge.errors import JudgeError
from judge.text.folders import walk

PAUSE_S = 0.2

Snapshot = dict[str, tuple[int, int, int]]


def changes(paths: Callable[[], Iterable[str]]) -> Iterator[None]:
    """Yields at once, and then whenever the files have changed and come to rest."""
    seen = _snapshot(paths())
    while True:
        yield
        previous, current = seen, _snapshot(paths())
        while current == seen or current != previous:
            time.sleep(PAUSE_S + len(current) / 20_000)  # Looking at many files takes CPU time.
            previous, current = current, _snapshot(paths())
        seen = current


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
