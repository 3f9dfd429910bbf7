"""Forks a child, which takes its limits and protections and then becomes the program or makes the call."""

from __future__ import annotations

import _socket
import errno
import os
import resource
import time

from . import kernel, landlock, processes, seccomp, wire
from .restarts import Restarter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, NoReturn

    from .features import Features

# The child's first packet, sent before any untrusted code runs, starts with one of these.
# STARTED is followed by what is not the run's own: a program's microseconds so far, or a call's memory.
STARTED, FAILED = b"+", b"-"

_PACKETS = _socket.SOCK_SEQPACKET if kernel.LINUX else _socket.SOCK_DGRAM
_RLIMITS = (resource.RLIMIT_STACK, resource.RLIMIT_CPU, resource.RLIMIT_FSIZE, resource.RLIMIT_NOFILE)


class Launcher:
    """`enter_call` takes over in the child of a call, with the control socket and the call's own files."""

    def __init__(
        self,
        settings: dict[str, Any],
        features: Features,
        enter_call: Callable[[wire.Order, _socket.socket, list[int]], NoReturn] | None,
    ) -> None:
        self.features = features
        self.confined: bool = settings["confined"]
        self.supervised = self.confined and features.listener_flags != 0
        self.foreign_pids = set(processes.children(os.getpid())) if features.proc else set()
        self.parent_death_pipes = kernel.ParentDeathPipe(), kernel.ParentDeathPipe()
        self.restarter = Restarter()
        self._enter_call = enter_call
        self._pid = os.getpid()
        self._ceilings = {which: resource.getrlimit(which)[1] for which in _RLIMITS}
        self._filters: dict[bool, seccomp.Filter] = {}
        self.rulesets = None
        if self.confined and features.landlock:
            self.rulesets = landlock.Rulesets(features.landlock, settings["system"], settings["sealed"])
        if self.confined:
            kernel.prctl(kernel.PR_SET_NO_NEW_PRIVS, 1)

    def launch(self, order: wire.Order, fds: list[int]) -> tuple[int, _socket.socket, float]:
        """The child's pid, the host's end of its control socket, and when it started."""
        ruleset = self.rulesets.get(order.scratch, order.readable, order.closed) if self.rulesets else None
        plan = order, fds, self._rlimits(order), ruleset, self._filter(order.processes > 0)
        started = time.monotonic()
        ours, control = _control_sockets()
        pid = os.fork()
        if pid == 0:
            try:
                self._confine(*plan, control)
            except BaseException as error:
                control.send(FAILED + repr(error).encode(errors="replace"))
            else:
                if self._enter_call:
                    self._enter_call(order, control, fds[3:])
                _execute(order)
            finally:
                os._exit(1)
        control.close()
        return pid, ours, started

    def _filter(self, may_fork: bool) -> seccomp.Filter | None:
        if self.confined and self.features.seccomp and may_fork not in self._filters:
            self._filters[may_fork] = seccomp.build_filter(self.features.landlock, self.supervised, may_fork)
        return self._filters.get(may_fork)

    def _rlimits(self, order: wire.Order) -> list[tuple[int, tuple[int, int]]]:
        wanted_values = {
            # Threads get stacks of the same size, and the kernel refuses one that is larger than its memory.
            resource.RLIMIT_STACK: min(order.stack or order.memory, kernel.RAM // 2),
            resource.RLIMIT_CPU: int(min(order.cpu_s + order.prepare_s, 1e9)) + 2,  # the host acts first
            resource.RLIMIT_FSIZE: max(order.output, order.disk) + 1,
            resource.RLIMIT_NOFILE: seccomp.MAX_OPEN_FILES,
        }
        if self.supervised:
            # This limit makes CPU clocks advance only once a tick, and such a run cannot outlive its host.
            del wanted_values[resource.RLIMIT_CPU]
        rlimits = []
        for which, wanted in wanted_values.items():
            ceiling = self._ceilings[which]
            value = wanted if ceiling == resource.RLIM_INFINITY else min(wanted, ceiling)
            # Programs that recurse deeply often raise their own stack limit, and must not fail there.
            may_raise = which == resource.RLIMIT_STACK and order.stack is None
            rlimits.append((which, (value, ceiling if may_raise else value)))
        return rlimits

    def _confine(
        self,
        order: wire.Order,
        fds: list[int],
        rlimits: list[tuple[int, tuple[int, int]]],
        ruleset: landlock.Ruleset | None,
        syscall_filter: seccomp.Filter | None,
        control: _socket.socket,
    ) -> None:
        """Runs in the child."""
        os.setpgid(0, 0)
        kernel.prctl(kernel.PR_SET_PDEATHSIG, kernel.SIGKILL)
        if os.getppid() != self._pid:
            raise ProcessLookupError("the host has gone")
        os.chdir(order.scratch)
        os.dup2(fds[0], 0)
        os.dup2(fds[1], 1)
        os.dup2(fds[2], 2)
        if ruleset:
            ruleset.enter()
        if self.confined and kernel.LINUX:
            kernel.keep_capabilities(ruleset.capabilities if ruleset and syscall_filter else 0)
        greeting, start = STARTED, 3
        if not order.argv:
            greeting += b"%d" % resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
            for kept in sorted(fds[3:]):
                os.closerange(start, kept)
                start = kept + 1
            os.closerange(seccomp.CONTROL_FD + 1, resource.getrlimit(resource.RLIMIT_NOFILE)[0])
        else:
            greeting += b"%d" % (time.thread_time() * 1e6)
        if not order.argv or order.processes:
            kernel.prctl(kernel.PR_SET_DUMPABLE, 1)  # as exec would, so that the host can look at it
        os.closerange(start, seccomp.CONTROL_FD)
        for which, values in rlimits:
            try:
                resource.setrlimit(which, values)
            except ValueError:
                if which != resource.RLIMIT_STACK:  # macOS may refuse to change it after a fork
                    raise
        if syscall_filter:
            if self.features.landlock < 6:
                syscall_filter = seccomp.for_this_process(syscall_filter)
            listener = syscall_filter.install(self.features.listener_flags)
            if self.supervised:
                wire.send_packet(control, greeting, (listener,))
                os.close(listener)
                if order.processes:
                    control.recv(1)  # until the host traces it
                return
        control.send(greeting)


def _control_sockets() -> tuple[_socket.socket, _socket.socket]:
    ours, theirs = _socket.socketpair(_socket.AF_UNIX, _PACKETS)
    os.dup2(theirs.fileno(), seccomp.CONTROL_FD, inheritable=False)
    theirs.close()
    return ours, _socket.socket(_socket.AF_UNIX, _PACKETS, 0, seccomp.CONTROL_FD)


def _execute(order: wire.Order) -> NoReturn:
    try:
        os.execve(order.argv[0], order.argv, order.env)
    except (OSError, ValueError) as error:
        missing = getattr(error, "errno", None) == errno.ENOENT
        reason = getattr(error, "strerror", str(error))
        if missing and os.path.exists(order.argv[0]):
            reason = "its interpreter is missing"
        os.write(2, os.fsencode(f"cannot execute {order.argv[0]}: {reason}\n"))
        os._exit(127 if missing else 126)
