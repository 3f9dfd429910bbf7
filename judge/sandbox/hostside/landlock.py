"""Landlock rulesets: what a run may read, and the one folder that it may write."""

from __future__ import annotations

import os
import stat
import struct

from . import kernel, seccomp

_CREATE, _ADD_RULE, _RESTRICT = 444, 445, 446

_EXECUTE, _WRITE_FILE, _READ_FILE, _LIST, _TRUNCATE = 1, 2, 4, 8, 1 << 14
_READ = _EXECUTE | _READ_FILE | _LIST
_FILE_RIGHTS = _EXECUTE | _WRITE_FILE | _READ_FILE | _TRUNCATE
_MAKE_SOCKET = 1 << 9
_MAKE_SPECIAL = 1 << 6 | _MAKE_SOCKET | 1 << 11  # devices and sockets
_RIGHTS_BY_VERSION = {1: 13, 2: 14, 3: 15, 4: 15}  # 16 from version 5

_MAX_USES = 32  # each run adds a rule for its own folder in /proc
_MAX_KEPT = max(2, seccomp.CONTROL_FD - 111)  # enough for a large class, with room for the streams


def version() -> int:
    return kernel.syscall(_CREATE, None, 0, 1)


class Ruleset:
    def __init__(self, abi: int) -> None:
        self._handled = (1 << _RIGHTS_BY_VERSION.get(abi, 16)) - 1
        tcp = 0b11 if abi >= 4 else 0
        sockets_and_signals = 0b11 if abi >= 6 else 0
        self.fd = kernel.syscall(_CREATE, struct.pack("3Q", self._handled, tcp, sockets_and_signals), 24, 0)
        self.uses = 0
        self.capabilities = 0

    def allow(self, path: str, rights: int) -> None:
        try:
            fd = os.open(path, os.O_PATH | os.O_NOFOLLOW)
        except OSError:
            return
        try:
            mode = os.fstat(fd).st_mode
            rights &= self._handled
            if not stat.S_ISDIR(mode):
                rights &= _FILE_RIGHTS
            if rights and not stat.S_ISLNK(mode):
                kernel.syscall(_ADD_RULE, self.fd, 1, struct.pack("=Qi", rights, fd), 0)
        finally:
            os.close(fd)

    def enter(self) -> None:
        """Confine this process. It can see itself in /proc, and no other process."""
        try:
            fd = os.open(b"/proc/self", os.O_PATH)
        except OSError:
            pass
        else:
            kernel.libc.syscall(_ADD_RULE, self.fd, 1, struct.pack("=Qi", _READ_FILE | _LIST, fd), 0)
            os.close(fd)
        kernel.checked(kernel.libc.syscall(_RESTRICT, self.fd, 0))


def allow_only_sockets(abi: int, folder: str) -> None:
    """Confine this process to making sockets in the folder."""
    ruleset = Ruleset(abi)
    ruleset.allow(folder, _MAKE_SOCKET)
    ruleset.enter()


class Rulesets:
    """Builds rulesets and keeps the recent ones. A `sealed` path is hidden, but may be listed."""

    def __init__(self, abi: int, system: list[str], sealed: list[str]) -> None:
        self._abi = abi
        self._system = system
        self._sealed = sealed
        self._hidden: list[str] = []
        self._closed = sealed
        self._kept: dict[object, Ruleset] = {}

    def hide(self, paths: list[str]) -> None:
        """Replace the hidden paths. The first order of every host does so."""
        self._hidden = paths
        self._closed = paths + self._sealed
        for ruleset in self._kept.values():
            os.close(ruleset.fd)
        self._kept.clear()

    def get(self, scratch: str, readable: tuple[str, ...], closed: tuple[str, ...]) -> Ruleset:
        # Rules hold on to inodes, so a path that was replaced needs new ones.
        key = scratch, readable, closed, _inode(scratch), *map(_inode, readable)
        ruleset = self._kept.pop(key, None)
        if ruleset and ruleset.uses >= _MAX_USES:
            os.close(ruleset.fd)
            ruleset = None
        self._kept[key] = ruleset = ruleset or self._build(scratch, readable, closed)
        if len(self._kept) > _MAX_KEPT:
            os.close(self._kept.pop(next(iter(self._kept))).fd)
        ruleset.uses += 1
        return ruleset

    def _build(self, scratch: str, readable: tuple[str, ...], closed: tuple[str, ...]) -> Ruleset:
        ruleset = Ruleset(self._abi)
        ruleset.allow(scratch, ~_MAKE_SPECIAL)
        ruleset.allow("/dev/null", _FILE_RIGHTS)
        for path in self._system:
            self._allow_around_hidden(ruleset, path, closed)
        named = [os.path.realpath(path) for path in readable]
        for path in named:
            if os.path.isdir(path):
                self._allow_around_hidden(ruleset, path, closed)
            else:
                ruleset.allow(path, _READ)
        if os.geteuid() == 0 and any(map(_behind_another_users_mode, (scratch, *named))):
            ruleset.capabilities = kernel.CAP_DAC_READ_SEARCH
        return ruleset

    def _allow_around_hidden(self, ruleset: Ruleset, path: str, for_run: tuple[str, ...]) -> None:
        """A rule covers all that is beneath it, so a folder that holds a hidden path is allowed piecemeal."""
        if path in self._closed:
            return
        if path in for_run:
            ruleset.allow(path, _LIST)
            return
        prefix = path.rstrip("/") + "/"
        beneath = [closed for closed in (*self._closed, *for_run) if closed.startswith(prefix)]
        if not beneath:
            ruleset.allow(path, _READ)
            return
        if all(closed not in self._hidden or os.path.isfile(closed) for closed in beneath):
            ruleset.allow(path, _LIST)
        try:
            names = os.listdir(path)
        except OSError:
            return
        for name in names:
            self._allow_around_hidden(ruleset, prefix + name, for_run)


def _inode(path: str) -> int:
    try:
        return os.stat(path).st_ino
    except OSError:
        return 0


def _behind_another_users_mode(path: str) -> bool:
    """Whether root needs a capability to read it, as under sudo in a private home."""
    needed = stat.S_IROTH
    while path != "/":
        try:
            status = os.stat(path)
        except OSError:
            return False
        if status.st_uid != 0 and not status.st_mode & needed:
            return True
        path, needed = os.path.dirname(path), stat.S_IXOTH
    return False
