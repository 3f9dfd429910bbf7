"""Unix sockets between the processes of one run, as `multiprocessing` uses for managers and fork servers.

A run could change an address after the host has read it. So the host makes these calls itself, on the
run's socket, with the copy that it has checked.
"""

from __future__ import annotations

import _signal  # type: ignore[import-not-found]
import _socket
import errno
import os
import stat
import struct

from . import kernel, landlock, wire
from .notification import Notification, require_inside, signed

_MESSAGE = struct.Struct("PIPNPN")  # struct msghdr
_PART = struct.Struct("PN")  # struct iovec
_CONTROL = struct.Struct("Nii")  # struct cmsghdr
_ALARM_S = 0.01
_MAX_ADDRESS = 110
_MAX_BYTES = 1 << 16
_MAX_PARTS = 64
_MAX_CONTROL = 1024
# Whatever is on its way through a socket belongs to no process, so it has bounds of its own.
_MAX_SENT = 2000
_MAX_SENT_FILES = 32
_MAX_BOUND = 32
_MAX_BACKLOG = 64


class LocalSockets:
    def __init__(self, scratch: str, landlock_version: int) -> None:
        self._scratch = scratch
        self._landlock = landlock_version
        self._bound = 0
        self._sent = 0
        self._sent_files: dict[int, int] = {}  # by inode; kept open, so that they count until the run ends

    def sent_sizes(self) -> dict[int, int]:
        """Sizes by inode of the deleted scratch files that were sent."""
        statuses = map(os.fstat, self._sent_files.values())
        return {status.st_ino: status.st_size for status in statuses if status.st_nlink == 0}

    def close(self) -> None:
        while self._sent_files:
            os.close(self._sent_files.popitem()[1])

    def bind(self, call: Notification) -> int:
        """The socket must keep the name as it was given, so a child binds it, and Landlock checks where."""
        fd, path = call.borrow_file(signed(call.arguments[0])), _path(call)
        folder = call.locate(b"")
        require_inside(call.locate(os.path.dirname(path)), self._scratch)
        self._bound += 1
        if self._bound > _MAX_BOUND:
            raise PermissionError(errno.EPERM, "too many sockets have a name")
        pid = os.fork()
        if pid == 0:
            try:
                os.fchdir(folder)
                if self._landlock:
                    landlock.allow_only_sockets(self._landlock, self._scratch)
                kernel.checked(kernel.libc.bind(fd, *_address(path)))
                os._exit(0)
            except OSError as error:
                os._exit(error.errno or errno.EPERM)
            finally:
                os._exit(errno.EPERM)
        return -abs(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))

    def listen(self, call: Notification) -> int:
        backlog = max(0, min(signed(call.arguments[1]), _MAX_BACKLOG))
        return kernel.checked(kernel.libc.listen(call.borrow_file(signed(call.arguments[0])), backlog))

    def connect(self, call: Notification) -> int:
        fd = call.borrow_file(signed(call.arguments[0]))
        handle = require_inside(call.locate(_path(call)), self._scratch)
        blocking = os.get_blocking(fd)
        os.set_blocking(fd, False)
        # The run shares that flag and could set it back, so an alarm ends any wait.
        handler = _signal.signal(_signal.SIGALRM, lambda *_: None)
        _signal.setitimer(_signal.ITIMER_REAL, _ALARM_S, _ALARM_S)
        try:
            return kernel.checked(kernel.libc.connect(fd, *_address(os.fsencode(handle))))
        finally:
            _signal.setitimer(_signal.ITIMER_REAL, 0)
            _signal.signal(_signal.SIGALRM, handler)
            os.set_blocking(fd, blocking)

    def sendmsg(self, call: Notification) -> int:
        _, _, parts, count, control, size = _MESSAGE.unpack(_whole(call, call.arguments[1], _MESSAGE.size))
        data = b""
        for start, length in _PART.iter_unpack(_whole(call, parts, min(count, _MAX_PARTS) * _PART.size)):
            data += _whole(call, start, min(length, _MAX_BYTES - len(data)))
        fds = [self._count(call.borrow_file(number)) for number in _files_named(call, control, size)]
        channel = _socket.socket(fileno=call.borrow_file(signed(call.arguments[0])))
        try:
            return wire.send_packet(channel, data, fds, _socket.MSG_DONTWAIT | _socket.MSG_NOSIGNAL)
        finally:
            channel.detach()

    def _count(self, fd: int) -> int:
        self._sent += 1
        status = os.fstat(fd)
        is_new = stat.S_ISREG(status.st_mode) and status.st_ino not in self._sent_files
        if self._sent > _MAX_SENT or (is_new and len(self._sent_files) >= _MAX_SENT_FILES):
            raise PermissionError(errno.EPERM, "too many files were sent")
        if is_new and os.readlink(f"/proc/self/fd/{fd}").startswith(self._scratch + "/"):
            self._sent_files[status.st_ino] = os.open(f"/proc/self/fd/{fd}", os.O_PATH)
        return fd


def _path(call: Notification) -> bytes:
    address = call.read(call.arguments[1], min(call.arguments[2], _MAX_ADDRESS))
    path = address[2:].partition(b"\0")[0]
    if not path:
        raise PermissionError(errno.EPERM, "abstract names are shared by the whole machine")
    return path


def _address(path: bytes) -> tuple[bytes, int]:
    return struct.pack("H", _socket.AF_UNIX) + path, 2 + len(path)


def _whole(call: Notification, address: int, size: int) -> bytes:
    data = call.read(address, size)
    if len(data) < size:
        raise OSError(errno.EFAULT, "unreadable memory")
    return data


def _files_named(call: Notification, address: int, size: int) -> list[int]:
    if size < _CONTROL.size:
        return []
    control = _whole(call, address, min(size, _MAX_CONTROL))
    length, level, kind = _CONTROL.unpack_from(control)
    if (level, kind) != (_socket.SOL_SOCKET, _socket.SCM_RIGHTS) or length > len(control) or length % 4:
        raise PermissionError(errno.EPERM, "only files may be sent")
    return list(memoryview(control[_CONTROL.size : length]).cast("i"))
