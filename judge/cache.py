"""The per-user folders for what can be made again, such as builds, and the bounds on their size.

An entry is a file or folder whose name holds a digest. Nothing else is ever removed: not lock files, and
not the files of a user who points JUDGE_CACHE at a folder that is in use.
"""

import atexit
import os
import re
import shutil
import stat
import tempfile
import threading
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

# The bounds of each folder. It can exceed them by what was used within the last interval or two.
MAX_UNUSED_S = 30 * 24 * 3600
MAX_BYTES = 2 << 30
MAX_ENTRIES = 20_000
PRUNE_INTERVAL_S = 600

_NEVER_PRUNED = ("", "cores")
_DIGEST = re.compile("[0-9a-f]{16}")
_making_temporary_root = threading.Lock()


class _CacheEntry(NamedTuple):
    last_used: float
    size: int
    path: Path


def cache_folder(name: str) -> Path:
    """Return the folder of this name, or the root for "". Makes it, and prunes it if that is due.

    Where the user's cache cannot be written, the folder is a temporary one that ends with this process.
    """
    folder = cache_root() / name
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    if not (os.path.isdir(folder) and os.access(folder, os.R_OK | os.W_OK | os.X_OK)):
        with _making_temporary_root:
            folder = Path(_temporary_root(os.geteuid()).name, name)
        folder.mkdir(parents=True, exist_ok=True)
    if name not in _NEVER_PRUNED:
        with suppress(OSError):
            _prune_if_due(folder)
    return folder.resolve()


def cache_root() -> Path:
    """Where the user's cache belongs, whether or not it can be made there."""
    if root := os.environ.get("JUDGE_CACHE"):
        return Path(root)
    home = os.path.expanduser("~")  # stays "~" for a user who has no home
    usual = Path(home if os.path.isabs(home) else os.devnull, ".cache")
    return Path(os.environ.get("XDG_CACHE_HOME") or usual, "sudoku-judge")


@cache
def _temporary_root(user: int) -> tempfile.TemporaryDirectory[str]:
    """One for each user, because a judge may give up root's rights on the way."""
    root = tempfile.TemporaryDirectory(prefix="judge-cache-", ignore_cleanup_errors=True)
    atexit.register(root.cleanup)
    return root


def keep_latest(folder: Path, count: int) -> None:
    """Remove all but the entries that were used last. This is for a folder whose entries are very large."""
    for entry in _entries(folder)[count:]:
        with suppress(OSError):
            _remove(entry.path)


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
    total = 0
    for count, entry in enumerate(_entries(folder), 1):
        total += entry.size
        unused_s = now - entry.last_used
        if unused_s < PRUNE_INTERVAL_S:  # another judge may be writing or using it
            continue
        if unused_s > MAX_UNUSED_S or total > MAX_BYTES or count > MAX_ENTRIES:
            with suppress(OSError):
                _remove(entry.path)


def _entries(folder: Path) -> list[_CacheEntry]:
    """The one that was used last comes first."""
    entries = []
    for path in folder.iterdir():
        if _DIGEST.search(path.name) and path.suffix != ".lock":
            with suppress(OSError):
                entries.append(_measure(path))
    return sorted(entries, reverse=True)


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
