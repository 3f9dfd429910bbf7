"""What this kernel offers, found by trying it."""

from __future__ import annotations

import os
import sys
import time

from . import kernel, landlock, processes, seccomp, syscalls

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class Features:
    """`without` names features to do without; "landlockN" stands for version N of Landlock and later."""

    def __init__(self, without: list[str]) -> None:
        def offered(name: str, attempt: Callable[..., object], *arguments: object) -> bool:
            if not kernel.LINUX or name in without:
                return False
            try:
                return attempt(*arguments) is not False
            except (OSError, AttributeError):
                return False

        newest = landlock.version() if offered("landlock", landlock.version) else 0
        self.landlock = next((n for n in range(newest) if f"landlock{n + 1}" in without), newest)
        self.proc = offered("proc", processes.read, os.getpid(), "stat")
        self.pidfd = offered("pidfd", lambda: os.close(kernel.pidfd_open(os.getpid())))
        self.clocks = offered("clocks", time.clock_gettime, processes.cpu_clock(os.getpid()))
        self.seccomp = offered("seccomp", _in_a_fork, _filter_works, 0)
        self.listener_flags = 0  # not 0 where the kernel can ask the host about a system call
        if self.seccomp and self.proc and _kernel_version() >= (5, 5):
            for flags in seccomp.NEW_LISTENER | seccomp.WAIT_KILLABLE, seccomp.NEW_LISTENER:
                if offered("notifications", _in_a_fork, _filter_works, flags):
                    self.listener_flags = flags
                    break


def _kernel_version() -> tuple[int, ...]:
    return tuple(int(part) for part in os.uname().release.replace("-", ".").split(".")[:2] if part.isdigit())


def _in_a_fork(attempt: Callable[..., bool], *arguments: object) -> bool:
    pid = os.fork()
    if pid == 0:
        try:
            os._exit(0 if attempt(*arguments) else 1)
        finally:
            os._exit(1)
    return os.waitpid(pid, 0)[1] == 0


def _filter_works(flags: int) -> bool:
    kernel.prctl(kernel.PR_SET_NO_NEW_PRIVS, 1)
    if not syscalls.AUDIT_ARCH or sys.maxsize <= 1 << 32:
        return False
    return seccomp.Filter(seccomp.ALLOW).install(flags) >= 0
