"""A host's files: its temporary folder, and the streams and scratch folder of each run.

A scratch folder is only emptied, filled or collected from while no run is alive.
"""

import os
import re
import shutil
import stat
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from itertools import count
from pathlib import Path, PurePosixPath
from typing import Self

from judge.sandbox.environment import SEARCH_PATH
from judge.sandbox.hostside import kernel
from judge.sandbox.jobs import Capture, Data

_KEEPER = 'read -r _; rm -rf -- "$0" || { chmod -R u+rwx "$0"; rm -rf -- "$0"; }'


class Workspace:
    """A temporary folder that goes away even if the judge is killed.

    A shell waits on a pipe that the judge and its hosts hold open, and then removes the folder.
    """

    def __init__(self) -> None:
        # If the judge was started with a standard stream closed, no channel may take its number.
        while (fd := os.open(os.devnull, os.O_RDWR)) <= 2:
            pass
        os.close(fd)
        self.root = Path(tempfile.mkdtemp(prefix="judge-", dir=_plain_temporary_folder())).resolve()
        self.scratch = self.root / "scratch"
        self.interactor_scratch = self.root / "interactor"
        self.private = self.root / "private"
        read_end, self.keeper_fd = os.pipe()
        try:
            self._keeper = subprocess.Popen(
                ["/bin/sh", "-c", _KEEPER, self.root],
                stdin=read_end,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                cwd="/",
                env={"PATH": SEARCH_PATH + os.pathsep + os.environ.get("PATH", os.defpath)},
                start_new_session=True,
            )
        except OSError:
            os.close(self.keeper_fd)
            self.root.rmdir()
            raise
        finally:
            os.close(read_end)
        self.scratch.mkdir(0o700)
        self.private.mkdir(0o700)

    def remove(self) -> None:
        try:
            if self._keeper.poll() is None:
                os.write(self.keeper_fd, b"\n")  # a forked copy of the judge may hold the pipe too
        finally:
            os.close(self.keeper_fd)
        self._keeper.wait()


def _plain_temporary_folder() -> str:
    """TMPDIR, unless its path has a character that some tools split at, such as a space or a colon."""
    usual = os.path.realpath(tempfile.gettempdir())
    if re.fullmatch(r"[\w./+-]+", usual, re.ASCII):
        return usual
    for folder in "/tmp", "/var/tmp":
        if os.access(folder, os.W_OK) and not os.statvfs(folder).f_flag & getattr(os, "ST_NOEXEC", 0):
            return folder
    return usual


def _write_data(fd: int, data: Data) -> None:
    if isinstance(data, bytes):
        written = os.write(fd, data)
        while written < len(data):
            written += os.write(fd, memoryview(data)[written:])
        return
    source = data.open("rb") if isinstance(data, Path) else data.open()
    with source, open(fd, "wb", closefd=False) as copy:
        shutil.copyfileobj(source, copy)


class Streams:
    """Makes the nameless files of a run's streams, in memory or in `folder`, and closes them on leaving."""

    def __init__(self, folder: Path, in_memory: bool) -> None:
        self._folder = folder
        self._in_memory = in_memory
        self._fds: list[int] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for fd in self._fds:
            os.close(fd)

    def output(self) -> int:
        if self._in_memory:
            self._fds.append(kernel.memfd_create("output"))
        else:
            fd, name = tempfile.mkstemp(dir=self._folder)
            self._fds.append(fd)
            os.unlink(name)
        return self._fds[-1]

    def input(self, data: Data) -> int:
        """A read-only copy: the run learns no path, can reopen /dev/stdin, and cannot touch the original."""
        if self._in_memory:
            fd = kernel.memfd_create("input", sealable=True)
            self._fds.append(fd)
            _write_data(fd, data)
            kernel.seal_contents(fd)
            os.lseek(fd, 0, os.SEEK_SET)
        else:
            with tempfile.NamedTemporaryFile(dir=self._folder) as file:
                _write_data(file.fileno(), data)
                self._fds.append(os.open(file.name, os.O_RDONLY))
        return self._fds[-1]


_MAX_DEPTH = 32


def empty_scratch(folder: Path) -> None:
    """Make the folder empty. Subfolders are moved to the top, not entered, so any depth or mode works."""
    try:
        mode = os.lstat(folder).st_mode
    except FileNotFoundError:
        mode = 0
    if not stat.S_ISDIR(mode):  # new, or replaced by a run without a sandbox
        folder.unlink(missing_ok=True)
        folder.mkdir(0o700)
    elif stat.S_IMODE(mode) != 0o700:
        folder.chmod(0o700)
    names = os.listdir(folder)
    if not names:
        return
    taken = set(names)
    spare_names = (folder / name for name in map(str, count()) if name not in taken)
    subfolders = [folder / name for name in names if _unlink_or_unlock(folder / name)]
    while subfolders:
        subfolder = subfolders.pop()
        for name in os.listdir(subfolder):
            if _unlink_or_unlock(subfolder / name):
                subfolders.append((subfolder / name).rename(next(spare_names)))
        subfolder.rmdir()


def _unlink_or_unlock(path: Path) -> bool:
    """Remove a file and return False, or make a folder accessible and return True."""
    if stat.S_ISDIR(path.lstat().st_mode):
        path.chmod(0o700)
        return True
    path.unlink()
    return False


def fill_scratch(folder: Path, files: Mapping[str, Data]) -> int:
    """Returns the bytes written."""
    total = 0
    for name, data in files.items():
        if name.startswith("/") or ".." in PurePosixPath(name).parts:
            raise ValueError(f"{name!r} is not a name inside the scratch folder")
        path = folder / name
        if name.endswith("/"):
            path.mkdir(parents=True, exist_ok=True)
            continue
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb", buffering=0) as file:
            _write_data(file.fileno(), data)
            total += file.tell()
        if isinstance(data, Path) and data.stat().st_mode & stat.S_IXUSR:
            path.chmod(0o755)
    return total


def collect_files(folder: Path, patterns: tuple[str, ...], limit: int) -> dict[str, Capture]:
    """Regular files by relative name, `limit` bytes in all. Links, pipes and the like are passed over."""
    found = {}
    for parts in _regular_files(folder, ()):
        if any(_matches(parts, PurePosixPath(pattern).parts) for pattern in patterns):
            path = folder.joinpath(*parts)
            if not os.access(path, os.R_OK):
                path.chmod(0o600)
            fd = os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
            try:
                found["/".join(parts)] = capture = Capture.of_file(fd, limit)
            finally:
                os.close(fd)
            limit -= capture.size
    return found


def _regular_files(root: Path, parts: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    try:
        folder = root.joinpath(*parts)
        modes = {name: (folder / name).lstat().st_mode for name in sorted(os.listdir(folder))}
    except OSError:
        return
    for name, mode in modes.items():
        if stat.S_ISREG(mode):
            yield (*parts, name)
        elif stat.S_ISDIR(mode) and len(parts) < _MAX_DEPTH:
            yield from _regular_files(root, (*parts, name))


def _matches(parts: tuple[str, ...], pattern: tuple[str, ...]) -> bool:
    if not parts or not pattern:
        return parts == pattern
    if pattern[0] == "**":
        return len(pattern) == 1 or _matches(parts, pattern[1:]) or _matches(parts[1:], pattern)
    return fnmatchcase(parts[0], pattern[0]) and _matches(parts[1:], pattern[1:])
