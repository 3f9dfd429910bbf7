"""Has the kernel kill a process group when a pipe or socket closes, however its holder died."""

from __future__ import annotations

import fcntl
import os

from . import kernel

_F_SETSIG = 10


def arm(fd: int, armed: bool = True) -> None:
    """Outside Linux the signal is SIGIO, which is ignored unless it has a handler."""
    if kernel.LINUX:
        fcntl.fcntl(fd, _F_SETSIG, kernel.SIGKILL)
    flags = fcntl.fcntl(fd, fcntl.F_GETFL)
    fcntl.fcntl(fd, fcntl.F_SETFL, flags | os.O_ASYNC if armed else flags & ~os.O_ASYNC)


def aim(fd: int, group: int) -> None:
    fcntl.fcntl(fd, fcntl.F_SETOWN, -group)


class ParentDeathPipe:
    """A pipe that only the host holds. Whichever end closes first at its death fires the other."""

    def __init__(self) -> None:
        self._ends = os.pipe() if kernel.LINUX else ()
        for end in self._ends:
            arm(end)

    def tie(self, group: int) -> None:
        for end in self._ends:
            aim(end, group)
