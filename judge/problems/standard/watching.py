"""Noticing that a program, a checker or a test file was saved."""

import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from judge.problems.standard.folders import is_ignored

PAUSE_S = 0.2

Snapshot = dict[str, tuple[int, int, int]]


def changes(paths: Callable[[], Iterable[str]]) -> Iterator[None]:
    """Yields at once, and then whenever the files have changed and come to rest."""
    seen = _snapshot(paths())
    while True:
        yield
        latest = seen
        while (now := _snapshot(paths())) == seen or now != latest:
            latest = now
            time.sleep(PAUSE_S + len(now) / 20_000)  # a look at many files is not free
        seen = latest


def _snapshot(paths: Iterable[str]) -> Snapshot:
    files = []
    for path in paths:
        files += [] if os.path.isdir(path) else [path]
        for parent, folders, names in os.walk(path):
            folders[:] = [name for name in folders if not is_ignored(name)]
            # A report that is written into a watched folder must not start the next round.
            files += [os.path.join(parent, n) for n in names if not is_ignored(n) and not n.endswith(".xml")]
    snapshot = {}
    for file in files:
        with suppress(OSError):
            status = os.stat(file)
            snapshot[file] = status.st_mtime_ns, status.st_size, status.st_ino
    return snapshot
