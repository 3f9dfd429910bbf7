"""The kernel's interfaces that Python has no function for, or that some builds lack, such as conda's."""

from __future__ import annotations

import ctypes
import fcntl
import os
import struct
import sys

LINUX = sys.platform == "linux"
PAGE = os.sysconf("SC_PAGE_SIZE")
RAM = os.sysconf("SC_PHYS_PAGES") * PAGE
SIGKILL = 9

PR_SET_PDEATHSIG = 1
PR_SET_DUMPABLE = 4
PR_SET_CHILD_SUBREAPER = 36
PR_SET_NO_NEW_PRIVS = 38
CAP_DAC_READ_SEARCH = 1 << 2

libc = ctypes.PyDLL(None, use_errno=True)  # PyDLL keeps the interpreter's lock, which a fork relies on
for _name in "capset", "fflush", "prctl", "syscall":  # looked up once here, and not in every child
    getattr(libc, _name, None)

_CAPABILITY_HEADER = struct.pack("Ii", 0x20080522, 0)


def checked(result: int) -> int:
    if result < 0:
        code = ctypes.get_errno()
        raise OSError(code, os.strerror(code))
    return result


def syscall(number: int, *arguments: object) -> int:
    words = [ctypes.c_long(value) if isinstance(value, int) else value for value in arguments]
    return checked(libc.syscall(ctypes.c_long(number), *words))


def prctl(option: int, value: int) -> None:
    if LINUX:
        checked(libc.prctl(option, value, None, None, None))


_PIDFD_OPEN = 434


def pidfd_open(pid: int) -> int:
    return syscall(_PIDFD_OPEN, pid, 0)


HAS_MEMFD = LINUX and hasattr(libc, "memfd_create")
_MFD_CLOEXEC, _MFD_ALLOW_SEALING = 1, 2
_F_ADD_SEALS = 1033
_F_SEAL_SHRINK, _F_SEAL_GROW, _F_SEAL_WRITE = 2, 4, 8


def memfd_create(name: str, *, sealable: bool = False) -> int:
    flags = _MFD_CLOEXEC | _MFD_ALLOW_SEALING if sealable else _MFD_CLOEXEC
    return checked(libc.memfd_create(name.encode(), flags))


def seal_contents(fd: int) -> None:
    fcntl.fcntl(fd, _F_ADD_SEALS, _F_SEAL_SHRINK | _F_SEAL_GROW | _F_SEAL_WRITE)


def keep_capabilities(kept: int) -> None:
    checked(libc.capset(_CAPABILITY_HEADER, struct.pack("6I", kept, kept, 0, 0, 0, 0)))


_F_SETSIG = 10


def signal_on_close(fd: int, enabled: bool = True) -> None:
    """Have the kernel send SIGKILL when the other end closes, however its holder died.

    Outside Linux the signal is SIGIO, which is ignored unless it has a handler.
    """
    if LINUX:
        fcntl.fcntl(fd, _F_SETSIG, SIGKILL)
    flags = fcntl.fcntl(fd, fcntl.F_GETFL)
    fcntl.fcntl(fd, fcntl.F_SETFL, flags | os.O_ASYNC if enabled else flags & ~os.O_ASYNC)


def set_signal_target(fd: int, group: int) -> None:
    fcntl.fcntl(fd, fcntl.F_SETOWN, -group)


class ParentDeathPipe:
    """A pipe that only the host holds. Whichever end closes first at its death fires the other."""

    def __init__(self) -> None:
        self._ends = os.pipe() if LINUX else ()
        for end in self._ends:
            signal_on_close(end)

    def attach(self, group: int) -> None:
        for end in self._ends:
            set_signal_target(end, group)
