"""Decides or carries out the system calls that a seccomp filter cannot judge alone.

A run can change its memory after the host has read it. So the host acts only on its own copy of an
argument, and a call on a path that it leaves to the kernel is still checked by Landlock.
"""

from __future__ import annotations

import errno
import os
import struct
import time

from . import file_calls, kernel, seccomp, syscalls
from .notification import Notification, signed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .process_tree import ProcessTree
    from .restarts import Restarter
    from .socket_calls import LocalSockets
    from .wire import Order


MAX_THREADS = 512

_PROCEED = None
_FORK_VISIBLE_S = 0.01
_SIG_IGN, _SA_NOCLDWAIT = 1, 2
_ACTION = struct.Struct("QQ")


class SyscallSupervisor:
    def __init__(self, order: Order, tree: ProcessTree, sockets: LocalSockets, restarter: Restarter) -> None:
        self.refused_process = False
        self.refused_memory = 0
        self.refused_call = ""  # the last one
        self.shared_sizes: list[int] = []
        self._order = order
        self._tree = tree
        self._sockets = sockets
        self._restarter = restarter
        # Upper bounds, counted afresh only when they reach the limit.
        self._processes = 0
        self._threads = 1
        self._last_fork: dict[int, float] = {}

    def answer(self, listener: int) -> None:
        try:
            call = Notification(listener)
            try:
                result = self._decide(call)
            except OSError as error:
                result = -(error.errno or errno.EPERM)
                if error.errno == errno.EPERM:
                    self.refused_call = call.name
            call.answer(result)
        except (FileNotFoundError, InterruptedError):  # the caller was killed or interrupted
            return

    def _decide(self, call: Notification) -> int | None:
        """The result of the call, minus an error number, or `_PROCEED`."""
        name, arguments, scratch = call.name, call.arguments, self._order.scratch
        if name in seccomp.METADATA_CALLS:
            return file_calls.change_metadata(call, scratch)
        if name in seccomp.OPEN_CALLS:
            return file_calls.open_file(call, scratch)
        if name in seccomp.LINK_CALLS:
            return file_calls.link_or_unlink(call, scratch)
        if name in seccomp.SIGNAL_CALLS:
            self._require_member(signed(arguments[0]))
            return _PROCEED
        match name:
            case "clone" if arguments[0] & seccomp.CLONE_THREAD:
                return self._new_thread()
            case "clone" | "fork" | "vfork":
                return self._new_process(call)
            case "mmap":
                return self._allocation(arguments[1], arguments[3])
            case "rt_sigaction":
                return self._sigchld_action(call)
            case "sched_setaffinity":
                self._require_member(signed(arguments[0]))
                return 0
            case "bind":
                return self._sockets.bind(call)
            case "listen":
                return self._sockets.listen(call)
            case "connect":
                return self._sockets.connect(call)
            case "sendmsg":
                return self._sockets.sendmsg(call)
        self.refused_call = name
        return -errno.ENOSYS if name in syscalls.REPORTED else -errno.EPERM

    def _new_thread(self) -> int | None:
        if self._threads >= MAX_THREADS:
            self._tree.refresh()
            self._threads = sum(process.threads for process in self._tree.members)
        if self._threads >= MAX_THREADS:
            return -errno.EAGAIN
        self._threads += 1
        return _PROCEED

    def _new_process(self, call: Notification) -> int | None:
        limit, task = self._order.processes, call.task
        if limit and self._processes >= limit:
            self._last_fork.pop(task, None)
            # A fork that another thread was just granted may not show yet.
            time.sleep(max(0, max(self._last_fork.values(), default=0) + _FORK_VISIBLE_S - time.monotonic()))
            self._last_fork.clear()
            self._tree.refresh()
            self._processes = len(self._tree.members) - 1
        if self._processes >= limit:
            self.refused_process = True
            return -errno.EPERM  # not EAGAIN, which shells and runtimes retry
        self._processes += 1
        self._tree.alone = False
        call.confirm()
        self._restarter.trace(task)
        self._last_fork[task] = time.monotonic()
        return _PROCEED

    def _require_member(self, task: int) -> None:
        if task <= 0 or os.getpgid(task) != self._tree.leader:
            raise PermissionError(errno.EPERM, "not one of the run's processes")

    def _sigchld_action(self, call: Notification) -> int | None:
        """If a process ignored the end of its children, the kernel would drop their CPU time."""
        action = call.read(call.arguments[1], _ACTION.size) if call.arguments[1] else b""
        if len(action) < _ACTION.size:
            return _PROCEED
        handler, flags = _ACTION.unpack(action)
        if handler != _SIG_IGN and not flags & _SA_NOCLDWAIT:
            return _PROCEED
        if handler > _SIG_IGN:
            raise PermissionError(errno.EPERM, "the handler would be lost")
        return 0

    def _allocation(self, size: int, flags: int) -> int | None:
        if size <= max(kernel.RAM, self._order.memory):
            if flags & seccomp.SHARED_ANONYMOUS == seccomp.SHARED_ANONYMOUS:
                self.shared_sizes.append(size)
            return _PROCEED
        self.refused_memory = self.refused_memory or size
        return -errno.ENOMEM
