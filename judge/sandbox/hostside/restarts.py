"""Keeps a signal from failing a call that only waits for the host's answer.

A fork never fails with EINTR, so no program tries it again. But seccomp lets a signal interrupt the wait.
The host therefore traces the main thread of a process that forks, sees each signal on its way, and has
the interrupted call made again after the handler. No protection depends on this.
"""

from __future__ import annotations

import _signal  # type: ignore[import-not-found]
import ctypes
import os
import struct

from . import kernel, processes, seccomp, syscalls

_PEEK_REGISTER, _POKE_REGISTER, _CONTINUE, _SEIZE, _LISTEN = 3, 6, 7, 0x4206, 0x4208
_RESULT, _CALL_NUMBER = 10 * 8, 15 * 8  # rax and orig_rax
_RESTART_IF_ASKED, _RESTART_ALWAYS = -512, -513
_SUPPORTED = kernel.LINUX and os.uname().machine == "x86_64"
# Left out are the calls that may wait by themselves, such as opening a named pipe. A signal must end those.
_NEVER_WAIT = {"clone", "fork", "vfork", "rt_sigaction", "mmap", "sched_setaffinity"}
_NEVER_WAIT.update(("bind", "listen", "connect", "sendmsg"))
_NEVER_WAIT.update(seccomp.METADATA_CALLS, seccomp.LINK_CALLS, seccomp.SIGNAL_CALLS)


class Restarter:
    """`fd` becomes readable when a traced process needs `attend`."""

    def __init__(self) -> None:
        self.fd: int | None = None
        self._traced: set[int] = set()

    def trace(self, task: int) -> None:
        try:
            if not _SUPPORTED or task in self._traced or processes.owner_of(task) != task:
                return
            if self.fd is None:
                mask = struct.pack("Q120x", 1 << _signal.SIGCHLD - 1)
                self.fd = kernel.checked(kernel.libc.signalfd(-1, mask, os.O_CLOEXEC))
                _signal.pthread_sigmask(_signal.SIG_BLOCK, {_signal.SIGCHLD})
            _ptrace(_SEIZE, task, 0, 0)
        except OSError:  # the machine may forbid tracing
            return
        self._traced.add(task)

    def attend(self) -> None:
        if self.fd is not None:
            os.read(self.fd, 4096)
        for pid in list(self._traced):
            try:
                event = os.waitid(os.P_PID, pid, os.WEXITED | os.WNOHANG | os.WNOWAIT)
            except ChildProcessError:
                self._traced.remove(pid)
                continue
            if event is None:
                continue
            if event.si_code == os.CLD_TRAPPED:
                resume(pid, event.si_status)
                continue
            self._traced.remove(pid)
            ended = processes.snapshot(pid)
            if ended and ended.parent != os.getpid():
                os.waitpid(pid, os.WNOHANG)  # only now can its parent wait for it

    def reset(self) -> None:
        """Call this once all runs have ended, so that the next does not inherit a blocked signal."""
        if self.fd is not None:
            os.close(self.fd)
            _signal.pthread_sigmask(_signal.SIG_SETMASK, ())
            self.fd = None
            self._traced.clear()


def resume(pid: int, stop: int) -> None:
    """Let a traced process go on as if it were not traced. `stop` holds the event and the signal."""
    event, signal = divmod(stop, 256)
    try:
        if event:  # job control has stopped or continued it
            _ptrace(_CONTINUE if signal == _signal.SIGTRAP else _LISTEN, pid, 0, 0)
            return
        name = syscalls.NAMES.get(_register(pid, _CALL_NUMBER))
        if name in _NEVER_WAIT and _register(pid, _RESULT) == _RESTART_IF_ASKED:
            _ptrace(_POKE_REGISTER, pid, _RESULT, _RESTART_ALWAYS)
        _ptrace(_CONTINUE, pid, 0, signal)
    except OSError:  # it was killed meanwhile
        return


def _register(pid: int, offset: int) -> int:
    value = ctypes.c_long()
    _ptrace(_PEEK_REGISTER, pid, offset, ctypes.byref(value))
    return value.value


def _ptrace(*arguments: object) -> None:
    kernel.syscall(syscalls.NUMBERS["ptrace"], *arguments)
