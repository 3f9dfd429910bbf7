"""The per-user folders for what can be made again, such as builds, and the bounds on their size.

An entry is a file or folder whose name holds a digest. Nothing else is ever removed: not lock files, and
not the files of a user who points JUDGE_CACHE at a folder that is in use.
"""

import os
import re
import shutil
import stat
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

# The bounds of each folder. It can exceed them by what was used within the last interval or two.
MAX_UNUSED_S = 30 * 24 * 3600
MAX_BYTES = 2 << 30
MAX_ENTRIES = 20_000
PRUNE_INTERVAL_S = 600

_NEVER_PRUNED = ("", "cores")
_DIGEST = re.compile("[0-9a-f]{16}")


class _CacheEntry(NamedTuple):
    last_used: float
    size: int
    path: Path


def cache_folder(name: str) -> Path:
    """Return the folder of this name, or the root for "". Makes it, and prunes it if that is due."""
    if root := os.environ.get("JUDGE_CACHE"):
        folder = Path(root, name)
    else:
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "sudoku-judge", name)
    folder.mkdir(parents=True, exist_ok=True)
    if name not in _NEVER_PRUNED:
        with suppress(OSError):
            _prune_if_due(folder)
    return folder.resolve()


def mark_used(entry: Path) -> None:
    """Record a use. Reading an entry counts too, but only where the file system keeps access times."""
    with suppress(OSError):
        os.utime(entry)


def _prune_if_due(folder: Path) -> None:
    """All judges share one time stamp. Two that prune at once choose the same entries, so need no lock."""
    now = time.time()
    stamp = folder.with_name(f".{folder.name}.pruned")
    if stamp.exists() and abs(now - stamp.stat().st_mtime) < PRUNE_INTERVAL_S:
        return
    stamp.touch()
    entries = []
    for path in folder.iterdir():
        if _DIGEST.search(path.name) and path.suffix != ".lock":
            with suppress(OSError):
                entries.append(_measure(path))
    total = 0
    for count, entry in enumerate(sorted(entries, reverse=True), 1):
        total += entry.size
        unused_s = now - entry.last_used
        if unused_s < PRUNE_INTERVAL_S:  # another judge may be writing or using it
            continue
        if unused_s > MAX_UNUSED_S or total > MAX_BYTES or count > MAX_ENTRIES:
            with suppress(OSError):
                _remove(entry.path)


def _measure(path: Path) -> _CacheEntry:
    status = path.lstat()
    if not stat.S_ISDIR(status.st_mode):
        return _CacheEntry(max(status.st_mtime, status.st_atime), status.st_size, path)
    # A folder's access time says nothing, because this very scan changes it.
    members = [_measure(member) for member in path.iterdir()]
    last_used = max([status.st_mtime, *(member.last_used for member in members)])
    return _CacheEntry(last_used, sum(member.size for member in members), path)


def _remove(path: Path) -> None:
    if stat.S_ISDIR(path.lstat().st_mode):
        # It is renamed first, so that no judge finds half an entry.
        shutil.rmtree(path.rename(path.with_name(f"{path.name}.removed")))
    else:
        path.unlink()
