"""Answers the kernel's questions about the system calls that a filter cannot judge alone."""

from __future__ import annotations

import errno
import fcntl
import os
import struct
import time

from . import kernel, mediation, policy, syscalls

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .process_tree import ProcessTree
    from .wire import Order

MAX_THREADS = 512

_RECEIVE, _SEND = 0xC0502100, 0xC0182101
_QUESTION = struct.Struct("=QIIiIQ6Q")
_ANSWER = struct.Struct("=QqiI")
_PROCEED = None
_FORK_SETTLES_S = 0.01


class SyscallSupervisor:
    def __init__(self, order: Order, family: ProcessTree) -> None:
        self.refused_process = False
        self.refused_memory = 0
        self.shared_sizes: list[int] = []
        self._order = order
        self._family = family
        # Upper bounds, counted afresh only when they reach the limit.
        self._processes = 0
        self._threads = 1
        self._last_fork: dict[int, float] = {}

    def answer(self, listener: int) -> None:
        question = bytearray(_QUESTION.size)
        try:
            fcntl.ioctl(listener, _RECEIVE, question)
            ticket, task, _, number, _, _, *arguments = _QUESTION.unpack(question)
            error = self._decide(task, syscalls.NAMES[number], arguments)
            fcntl.ioctl(listener, _SEND, _ANSWER.pack(ticket, 0, -(error or 0), error is _PROCEED))
        except (FileNotFoundError, InterruptedError):  # the caller was killed or interrupted
            return

    def _decide(self, task: int, name: str, arguments: list[int]) -> int | None:
        """An error number, 0 for a call that the host has carried out, or `_PROCEED`."""
        if name == "clone" and arguments[0] & policy.CLONE_THREAD:
            return self._new_thread()
        if name in ("clone", "fork", "vfork"):
            return self._new_process(task)
        if name in policy.SIGNAL_CALLS:
            return self._signal(mediation.signed(arguments[0]))
        if name in policy.METADATA_CALLS:
            return mediation.change_metadata(task, name, arguments, self._order.scratch)
        if name == "mmap":
            return self._allocation(arguments[1], arguments[3])
        if name == "rt_sigaction":
            mediation.adjust_sigchld(task, arguments[1])
        else:
            for position in policy.SHARED_MEMORY_CALLS[name]:
                mediation.redirect_shared_memory(task, arguments[position])
        return _PROCEED

    def _new_thread(self) -> int | None:
        if self._threads >= MAX_THREADS:
            self._family.refresh()
            self._threads = sum(process.threads for process in self._family.members)
        if self._threads >= MAX_THREADS:
            return errno.EAGAIN
        self._threads += 1
        return _PROCEED

    def _new_process(self, task: int) -> int | None:
        limit = self._order.processes
        if limit and self._processes >= limit:
            self._last_fork.pop(task, None)
            # A fork that another thread was just granted may not show yet.
            time.sleep(max(0, max(self._last_fork.values(), default=0) + _FORK_SETTLES_S - time.monotonic()))
            self._last_fork.clear()
            self._family.refresh()
            self._processes = len(self._family.members) - 1
        if self._processes >= limit:
            self.refused_process = True
            return errno.EPERM  # not EAGAIN, which shells and runtimes retry
        self._processes += 1
        self._family.alone = False
        self._last_fork[task] = time.monotonic()
        return _PROCEED

    def _signal(self, target: int) -> int | None:
        try:
            return _PROCEED if target > 0 and os.getpgid(target) == self._family.leader else errno.EPERM
        except OSError:
            return errno.ESRCH

    def _allocation(self, size: int, flags: int) -> int | None:
        if size <= max(kernel.RAM, self._order.memory):
            if flags & policy.SHARED_ANONYMOUS == policy.SHARED_ANONYMOUS:
                self.shared_sizes.append(size)
            return _PROCEED
        self.refused_memory = self.refused_memory or size
        return errno.ENOMEM
