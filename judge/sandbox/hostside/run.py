"""One run from its fork to its report: the clocks, the limits, and the packets from its child."""

from __future__ import annotations

import os
import select
import stat
import time

from . import kernel, processes, wire
from .launcher import STARTED
from .process_tree import MAXRSS_UNIT, ProcessTree, non_resident_memory, scratch_exceeded
from .socket_calls import LocalSockets
from .supervisor import MAX_THREADS, SyscallSupervisor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .launcher import Launcher

REHEARSING, READY, DONE = b"about to rehearse ", b"ready to serve ", b"reply is written"

_SAMPLE_S = 0.01  # between samples of time, memory and output
_SCAN_S = 0.025  # between scans of the scratch folder and of non-resident memory
_PAUSE_S = 0.25  # a host that wakes this late was stopped, or the machine slept
_REHEARSAL_CPU_S, _REHEARSAL_WALL_S = 0.05, 0.25
# A call may say how much of its time was the work itself, and not the passing of request and reply.
# It is believed only this far, which is too little to give it a clear lead.
_MAX_DISCOUNT_S = 0.0001
_SIGXFSZ = 25
_PRECEDENCE = ("output", "scratch", "memory", "cpu", "wall")


def _time_asleep() -> float:
    """Grows while the machine is suspended, which the monotonic clock leaves out."""
    return (time.clock_gettime(time.CLOCK_BOOTTIME) if kernel.LINUX else time.time()) - time.monotonic()


class Execution:
    """One run. `fds` are its stdin, stdout and stderr, and for a call also setup, reply, meter, request."""

    def __init__(self, launcher: Launcher, order: wire.Order, fds: list[int], side: int = 0) -> None:
        self.report: dict[str, Any] | None = None
        self._launcher, self._order, self._fds = launcher, order, fds
        self._features = launcher.features
        self._outputs = [fd for fd in fds[1:3] + fds[4:6] if not stat.S_ISFIFO(os.fstat(fd).st_mode)]
        self._prepared = bool(order.argv)
        self._may_rehearse, self._rehearsing = order.rehearsed, False
        self._exceeded: set[str] = set()
        self._greeted = False
        self._listener: int | None = None
        self._inherited_memory = 0
        self._waits: dict[int, float] = {}
        self._cpu_before = self._waited_before = 0.0

        self._host_waited_s = self._host_waited()
        pid, self._control, self._start = launcher.launch(order, fds[:6])
        self.next_sample = self._start + min(_SAMPLE_S, order.wall_s)
        self._next_scan = self._start + _SCAN_S
        self._paused_s, self._slept_s = 0.0, _time_asleep()
        launcher.foreign_pids.add(pid)
        self.tree = ProcessTree(pid, self._features, launcher.foreign_pids, alone=launcher.supervised)
        self._sockets = LocalSockets(order.scratch, self._features.landlock)
        self._supervisor = SyscallSupervisor(order, self.tree, self._sockets, launcher.restarter)
        self._pidfd = kernel.pidfd_open(pid) if self._features.pidfd else None
        self.watched = {self._control.fileno()}
        if self._pidfd:
            self.watched.add(self._pidfd)
        if order.processes or not launcher.supervised:
            launcher.parent_death_pipes[side].attach(pid)

    def handle(self, fd: int, events: int) -> None:
        self._skip_pause(time.monotonic())
        if fd == self._pidfd:
            self.finish()
        elif not events & select.POLLIN:
            self.watched.discard(fd)
        elif fd == self._listener:
            self._supervisor.answer(fd)
        elif not self._greeted:
            self._receive_greeting()
        else:
            self._receive_from_call()

    def check(self, now: float) -> None:
        self._skip_pause(now)
        if self._pidfd is None and self.tree.leader_ended():
            self.finish()
        elif now >= self.next_sample:
            self._sample(now)
            if self._exceeded:
                self.finish()

    def finish(self, answered: bool = False, claimed_microseconds: bytes = b"") -> None:
        wall_s = time.monotonic() - self._start
        if wall_s > _SAMPLE_S:
            self._note_waits()
        claimed_s = int(claimed_microseconds) / 1e6 if claimed_microseconds.isdigit() else None
        cpu_s = self._cpu_at_reply(claimed_s or 0.0) if answered else None
        self.tree.end()
        self._launcher.foreign_pids.discard(self.tree.leader)
        try:
            if not self._greeted:
                self._control.setblocking(False)
                self._receive_greeting()
        finally:
            self._control.close()
            self._sockets.close()
            for fd in self._pidfd, self._listener:
                if fd is not None:
                    os.close(fd)
            self.watched = set()
        cpu_s = max(0.0, (cpu_s or self.tree.cpu_s()) - self._cpu_before)
        if claimed_s is not None:
            cpu_s -= min(max(0.0, cpu_s - claimed_s), _MAX_DISCOUNT_S)
        exit_code = 0 if answered else os.waitstatus_to_exitcode(self.tree.status or 0)
        self._compare(cpu_s, wall_s)
        if scratch_exceeded(self._order.scratch, self._order.disk, [], {}) or exit_code == -_SIGXFSZ:
            self._exceeded.add("scratch")
        slept_s = _time_asleep() - self._slept_s
        if self._supervisor.refused_memory and exit_code and not self._exceeded:
            self._exceeded.add("memory")
        self.report = {
            "cpu_s": cpu_s,
            "wall_s": wall_s,
            "memory_mb": self._memory() / 2**20,
            "exit_code": exit_code,
            "exceeded": min(self._exceeded, key=_PRECEDENCE.index, default=None),
            "refused_process": self._supervisor.refused_process,
            "refused_mb": self._supervisor.refused_memory / 2**20,
            "waited_s": min(wall_s, max(0.0, max(self._waits.values(), default=0.0) - self._waited_before)),
            "prepared": self._prepared,
            "rehearsal_failed": self._rehearsing,
            "paused_s": self._paused_s + (slept_s if slept_s > _PAUSE_S else 0.0),
            "refused_call": self._supervisor.refused_call,
        }

    def _cpu_at_reply(self, claimed_s: float) -> float | None:
        """Tearing down a copy of the warm process takes milliseconds, which are not the call's.

        None if the time cannot be trusted until all processes have ended.
        """
        if self._features.clocks and self.tree.alone:
            return self.tree.leader_cpu_s()
        if self._features.clocks and self._features.proc and not self._launcher.confined:
            self.tree.refresh()
            # The kernel shows the time of ended children in whole ticks, but the call knows it exactly.
            return max(self.tree.cpu_s(), self._cpu_before + claimed_s)
        return None

    def _skip_pause(self, now: float) -> None:
        """Time during which the host itself stood still does not count against the wall limit."""
        late_s = now - self.next_sample
        if late_s > _PAUSE_S:
            late_s -= self._host_waited() - self._host_waited_s  # a busy machine is no pause
        if late_s > _PAUSE_S:
            self._paused_s += late_s
            self._start += late_s
            self.next_sample = now

    def _host_waited(self) -> float:
        return processes.wait_for_a_core(os.getpid()) if self._features.proc else 0.0

    def _receive_greeting(self) -> None:
        self._greeted = True
        try:
            greeting, fds = wire.receive_packet(self._control)
        except OSError:
            greeting, fds = b"", []
        if greeting and not greeting.startswith(STARTED):
            raise RuntimeError(f"cannot start the run: {greeting[1:].decode()}")
        if self._order.argv:
            self._cpu_before = int(greeting[1:] or 0) / 1e6
        else:
            self._inherited_memory = int(greeting[1:] or 0) * MAXRSS_UNIT
        if fds:
            self._listener = fds[0]
            self.watched.add(fds[0])
            if self._order.processes and self.tree.status is None:
                self._launcher.restarter.trace(self.tree.leader)
                try:
                    self._control.send(b"+")
                except OSError:  # it was killed meanwhile
                    return
        if self._order.argv:
            self.watched.discard(self._control.fileno())

    def _receive_from_call(self) -> None:
        """Untrusted code can send these packets too, but can only start its own clock, or end its own run."""
        try:
            packet = self._control.recv(64)
            if packet.startswith(READY) and not self._prepared:
                self._restart_clocks(packet[len(READY) :])
                self._prepared, self._rehearsing = True, False
                wire.send_packet(self._control, b"go", self._fds[6:])
            elif packet.startswith(REHEARSING) and self._may_rehearse and not self._prepared:
                self._restart_clocks(packet[len(REHEARSING) :])
                self._may_rehearse, self._rehearsing = False, True
                self._control.send(b"go")
        except OSError:
            packet = b""
        if packet.startswith(DONE) and self._prepared:
            self.finish(answered=True, claimed_microseconds=packet[len(DONE) :])
        elif not packet:
            self.watched.discard(self._control.fileno())

    def _restart_clocks(self, claimed_microseconds: bytes) -> None:
        if not self._features.clocks:
            claim = int(claimed_microseconds) / 1e6 if claimed_microseconds.isdigit() else 0.0
            self._cpu_before = min(claim, self._cpu_before + time.monotonic() - self._start)
        elif self.tree.alone or not self._features.proc:
            self._cpu_before = self.tree.leader_cpu_s()
        else:
            self.tree.refresh()
            self._cpu_before = self.tree.cpu_s()
        if time.monotonic() - self._start > _SAMPLE_S:
            self._note_waits()
            self._waited_before = max(self._waits.values(), default=0.0)
        self._start = time.monotonic()
        self.next_sample = self._start + min(_SAMPLE_S, self._order.wall_s)

    def _sample(self, now: float) -> None:
        cpu_at_start = time.process_time()
        self._host_waited_s = self._host_waited()
        self.tree.refresh()
        self.tree.measure_memory()
        members = self.tree.members
        cpu_s = self.tree.cpu_s() if members or not self._features.clocks else self.tree.leader_cpu_s()
        left_s = self._compare(cpu_s - self._cpu_before, now - self._start)
        if self._prepared and self._order.processes and not self._order.argv:
            os.pwrite(self._fds[5], b"%*.6f" % (wire.METER_WIDTH, cpu_s - self._cpu_before), 0)
        if self._launcher.confined and not self._launcher.supervised:
            self._bound_tasks()
        pause = max(_SAMPLE_S if self._features.proc else 0.1, 10 * (time.process_time() - cpu_at_start))
        self.next_sample = now + min(pause, left_s + 0.001)
        if now >= self._next_scan:
            cpu_at_start = time.process_time()
            self._scan(members if self._features.proc else [])
            self._next_scan = now + max(_SCAN_S, 10 * (time.process_time() - cpu_at_start))

    def _scan(self, members: list[processes.Process]) -> None:
        if scratch_exceeded(self._order.scratch, self._order.disk, members, self._sockets.sent_sizes()):
            self._exceeded.add("scratch")
        non_resident = non_resident_memory(members, self._supervisor.shared_sizes, self._order.memory)
        if non_resident > self._order.memory + self._inherited_memory and self._greeted:
            self.tree.peak_memory = max(self.tree.peak_memory, non_resident)
        self._note_waits()

    def _bound_tasks(self) -> None:
        """Where the kernel cannot ask first, a run is ended once it is seen with too many."""
        if len(self.tree.members) > self._order.processes + 1:
            self._supervisor.refused_process = True
            self.tree.kill()
        elif sum(process.threads for process in self.tree.members) > MAX_THREADS:
            self._exceeded.add("memory")

    def _compare(self, cpu_s: float, wall_s: float) -> float:
        """Note each limit that is passed, and return the seconds to the nearer time limit."""
        order = self._order
        cpu_limit = wall_limit = order.prepare_s
        if self._prepared:
            cpu_limit, wall_limit = order.cpu_s, order.wall_s
        elif self._rehearsing:
            cpu_limit, wall_limit = _REHEARSAL_CPU_S, _REHEARSAL_WALL_S
        if any(os.fstat(fd).st_size > order.output for fd in self._outputs):
            self._exceeded.add("output")
        if self._memory() > order.memory and self._memory() > self._least_provable_memory():
            self._exceeded.add("memory")
        if cpu_s > cpu_limit:
            self._exceeded.add("cpu")
        if wall_s > wall_limit:
            self._exceeded.add("wall")
        return min(cpu_limit - cpu_s, wall_limit - wall_s)

    def _memory(self) -> int:
        """Until the greeting, it is not known how much of a call's memory is the warm process's."""
        return max(0, self.tree.peak_memory - self._inherited_memory) if self._greeted else 0

    def _least_provable_memory(self) -> int:
        """The kernel counts the host's own size into a program's peak."""
        return processes.status_bytes(os.getpid(), "VmHWM") + 2**20 if self._order.argv else 0

    def _note_waits(self) -> None:
        if self._features.proc:
            for pid in {self.tree.leader, *(process.pid for process in self.tree.members)}:
                self._waits.update(processes.waits_for_a_core(pid))
