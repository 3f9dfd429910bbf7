"""One system call that waits for the host's answer, handled as seccomp_unotify(2) asks.

The caller may be killed at any moment, and its number reused. So whatever is read or opened through
that number is used only after `confirm`. The host never writes to the caller's memory.
"""

from __future__ import annotations

import errno
import fcntl
import os
import struct

from . import kernel, processes, syscalls

_RECEIVE, _SEND, _ID_VALID, _ADD_FD = 0xC0502100, 0xC0182101, 0x80082102, 0x40182103
_NOTIFICATION = struct.Struct("=QIIiIQ6Q")
_ANSWER = struct.Struct("=QqiI")
_NEW_FD = struct.Struct("=QIIII")
_CONTINUE = 1
_PIDFD_GETFD = 438
_AT_FDCWD = -100
_PATH_MAX = 4096


def signed(word: int) -> int:
    return (word + (1 << 31)) % (1 << 32) - (1 << 31)


class Notification:
    def __init__(self, listener: int) -> None:
        received = bytearray(_NOTIFICATION.size)
        fcntl.ioctl(listener, _RECEIVE, received)
        fields: tuple[int, ...] = _NOTIFICATION.unpack(received)
        self._listener, self._id, self.task = listener, fields[0], fields[1]
        self.name = syscalls.NAMES[fields[3]]
        self.arguments = fields[6:]
        self._opened: list[int] = []

    def answer(self, result: int | None) -> None:
        """Give the call's result or minus its error number. With None, the kernel makes the call itself."""
        for fd in self._opened:
            os.close(fd)
        value, flags = (0, _CONTINUE) if result is None else (result, 0)
        fcntl.ioctl(self._listener, _SEND, _ANSWER.pack(self._id, max(value, 0), min(value, 0), flags))

    def confirm(self) -> None:
        """Raises OSError unless the caller still waits."""
        fcntl.ioctl(self._listener, _ID_VALID, struct.pack("Q", self._id))

    def until_answered(self, fd: int) -> int:
        """Have a descriptor closed with the answer."""
        self._opened.append(fd)
        return fd

    def read(self, address: int, size: int) -> bytes:
        """A copy of the caller's memory, which is short or empty where that cannot be read."""
        try:
            with open(f"/proc/{self.task}/mem", "rb", buffering=0) as memory:
                data = os.pread(memory.fileno(), size, address)
        except (OSError, OverflowError):
            data = b""
        self.confirm()
        return data

    def path(self, position: int) -> bytes:
        return self.read(self.arguments[position], _PATH_MAX).partition(b"\0")[0]

    def locate(self, path: bytes, folder: int = _AT_FDCWD, flags: int = 0) -> int:
        """An O_PATH descriptor of what the caller means by a path, or of `folder` if the path is empty."""
        proc = b"/proc/%d/" % self.task
        target = proc + (b"cwd" if folder == _AT_FDCWD else b"fd/%d" % folder)
        if path:
            target = os.path.join(target, path.replace(b"/proc/self/", proc))
        fd = self.until_answered(os.open(target, os.O_PATH | flags))
        self.confirm()
        return fd

    def borrow_file(self, number: int) -> int:
        """The host's own descriptor for one of the caller's open files."""
        pidfd = kernel.pidfd_open(processes.owner_of(self.task))
        try:
            fd = self.until_answered(kernel.syscall(_PIDFD_GETFD, pidfd, number, 0))
        finally:
            os.close(pidfd)
        self.confirm()
        return fd

    def give_file(self, fd: int, flags: int) -> int:
        """Put an open file among the caller's, and return its number there."""
        request = bytearray(_NEW_FD.pack(self._id, 0, fd, 0, flags & os.O_CLOEXEC))
        return int(fcntl.ioctl(self._listener, _ADD_FD, request))


def require_inside(fd: int, scratch: str) -> str:
    """A path that names this very file, whatever the run renames. Raises OSError outside scratch."""
    handle = f"/proc/self/fd/{fd}"
    if not (os.readlink(handle) + "/").startswith(scratch + "/"):
        raise PermissionError(errno.EPERM, "outside the scratch folder")
    return handle
