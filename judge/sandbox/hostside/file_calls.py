"""Calls on files that the host carries out for a run, always inside its scratch folder.

Each function returns the call's result, or None to leave the call to the kernel, where Landlock checks it.
"""

from __future__ import annotations

import errno
import os
import stat

from . import seccomp
from .notification import Notification, require_inside, signed

_SHARED_FOLDER = b"/dev/shm"
_TEMPORARY_FOLDERS = (b"/tmp", b"/var/tmp", _SHARED_FOLDER)


def change_metadata(call: Notification, scratch: str) -> int:
    """Inside scratch a mode is set, while owners and times are left alone with success. Outside, all fail."""
    folder_at, path_at = seccomp.METADATA_CALLS[call.name]
    path = b""
    if path_at is not None and call.arguments[path_at]:
        path = call.path(path_at)
        if not path:  # the kernel may forbid reading it, and a linker must not fail for that
            return 0
    flags = os.O_NOFOLLOW if path and "chmod" not in call.name else 0
    if folder_at is None:
        fd = call.locate(path, flags=flags)
    else:
        fd = call.locate(path, signed(call.arguments[folder_at]), flags)
    handle = require_inside(fd, scratch)
    if "chmod" in call.name:
        mode = call.arguments[(path_at or 0) + 1] & 0o777
        if stat.S_ISDIR(os.fstat(fd).st_mode):
            mode |= 0o700
        os.chmod(handle, mode)
    return 0


def open_file(call: Notification, scratch: str) -> int | None:
    """Open a nameless temporary file, a named semaphore or shared memory."""
    path_at = seccomp.OPEN_CALLS[call.name]
    path, flags = call.path(path_at), call.arguments[path_at + 1]
    if flags & seccomp.NAMELESS and path.rstrip(b"/") in _TEMPORARY_FOLDERS:
        fd = call.until_answered(os.open(scratch, os.O_TMPFILE | os.O_RDWR, 0o600))
        return call.give_file(fd, flags)
    stand_in = _stand_in(path, scratch)
    if not stand_in:
        return None
    # The run may have put a link or a pipe under this name.
    wanted = flags & (os.O_ACCMODE | os.O_CREAT | os.O_EXCL | os.O_TRUNC | os.O_APPEND)
    fd = call.until_answered(os.open(stand_in, wanted | os.O_NOFOLLOW | os.O_NONBLOCK, 0o600))
    if not stat.S_ISREG(os.fstat(fd).st_mode):
        return -errno.EACCES
    return call.give_file(fd, flags)


def link_or_unlink(call: Notification, scratch: str) -> int | None:
    paths = [_stand_in(call.path(position), scratch) for position in seccomp.LINK_CALLS[call.name]]
    if not all(paths):
        return None
    if call.name.startswith("unlink"):
        os.unlink(paths[0])
    else:
        os.link(paths[0], paths[1], follow_symlinks=False)
    return 0


def _stand_in(path: bytes, scratch: str) -> bytes:
    """The hidden file that stands for one in /dev/shm, or b"" for any other path."""
    folder, _, name = path.rpartition(b"/")
    return os.fsencode(scratch) + b"/.shm-" + name if folder == _SHARED_FOLDER and name else b""
