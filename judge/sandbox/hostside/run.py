"""One run from its fork to its report: the clocks, the limits, and the packets from its child."""

from __future__ import annotations

import os
import select
import stat
import time

from . import disk, memory, processes, wire
from .launcher import STARTED
from .process_tree import MAXRSS_UNIT, ProcessTree
from .supervisor import MAX_THREADS, SyscallSupervisor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .launcher import Launcher

READY, DONE = b"ready to serve ", b"reply is written"

_GLANCE_S = 0.01  # between looks at time, memory and output
_SURVEY_S = 0.025  # between looks at the scratch folder and at hoarded memory
_SIGXFSZ = 25
_PRECEDENCE = ("output", "scratch", "memory", "cpu", "wall")


class CannotStart(Exception):
    pass


class Run:
    """`fds` are stdin, stdout and stderr, and for a call also its setup, its reply and its request."""

    def __init__(self, launcher: Launcher, order: wire.Order, fds: list[int], side: int = 0) -> None:
        self.report: dict[str, Any] | None = None
        self._launcher, self._order, self._fds = launcher, order, fds
        self._features = launcher.features
        self._outputs = [fd for fd in fds[1:3] + fds[4:5] if not stat.S_ISFIFO(os.fstat(fd).st_mode)]
        self._prepared = bool(order.argv)
        self._exceeded: set[str] = set()
        self._greeted = False
        self._listener: int | None = None
        self._inherited_memory = 0
        self._waits: dict[int, float] = {}
        self._cpu_before = self._waited_before = 0.0

        pid, self._control, self._start = launcher.launch(order, fds[:5])
        self.next_look = self._start + min(_GLANCE_S, order.wall_s)
        self._next_survey = self._start + _SURVEY_S
        launcher.strangers.add(pid)
        self.family = ProcessTree(pid, self._features, launcher.strangers, alone=launcher.refereed)
        self._referee = SyscallSupervisor(order, self.family)
        self._pidfd = os.pidfd_open(pid) if self._features.pidfd else None
        self.watched = {self._control.fileno()} | ({self._pidfd} if self._pidfd else set())
        if order.processes or not launcher.refereed:
            launcher.lifelines[side].tie(pid)

    def handle(self, fd: int, events: int) -> None:
        if fd == self._pidfd:
            self.finish()
        elif not events & select.POLLIN:
            self.watched.discard(fd)
        elif fd == self._listener:
            self._referee.answer(fd)
        elif not self._greeted:
            self._hear_greeting()
        else:
            self._hear_call()

    def check(self, now: float) -> None:
        if self._pidfd is None and self.family.leader_ended():
            self.finish()
        elif now >= self.next_look:
            self._look(now)
            if self._exceeded:
                self.finish()

    def finish(self, answered: bool = False) -> None:
        wall_s = time.monotonic() - self._start
        if wall_s > _GLANCE_S:
            self._note_waits()
        # Tearing down a copy of the warm process takes milliseconds, which are not the solver's.
        cpu_s = self._exact_cpu_s() if answered else None
        self.family.end()
        self._launcher.strangers.discard(self.family.leader)
        try:
            if not self._greeted:
                self._control.setblocking(False)
                self._hear_greeting()
        finally:
            self._control.close()
            for fd in self._pidfd, self._listener:
                if fd is not None:
                    os.close(fd)
            self.watched = set()
        cpu_s = max(0.0, (cpu_s or self.family.cpu_s()) - self._cpu_before)
        exit_code = 0 if answered else os.waitstatus_to_exitcode(self.family.status or 0)
        self._compare(cpu_s, wall_s)
        if disk.overfull(self._order.scratch, self._order.disk, []) or exit_code == -_SIGXFSZ:
            self._exceeded.add("scratch")
        if self._referee.refused_memory and exit_code and not self._exceeded:
            self._exceeded.add("memory")
        self.report = {
            "cpu_s": cpu_s,
            "wall_s": wall_s,
            "memory_mb": self._memory() / 2**20,
            "exit_code": exit_code,
            "exceeded": min(self._exceeded, key=_PRECEDENCE.index, default=None),
            "refused_process": self._referee.refused_process,
            "refused_mb": self._referee.refused_memory / 2**20,
            "waited_s": min(wall_s, max(0.0, max(self._waits.values(), default=0.0) - self._waited_before)),
            "prepared": self._prepared,
        }

    def _hear_greeting(self) -> None:
        self._greeted = True
        try:
            greeting, fds = wire.receive_packet(self._control)
        except OSError:
            greeting, fds = b"", []
        if greeting and not greeting.startswith(STARTED):
            raise CannotStart(greeting[1:].decode())
        self._inherited_memory = int(greeting[1:] or 0) * MAXRSS_UNIT
        if fds:
            self._listener = fds[0]
            self.watched.add(fds[0])
        if self._order.argv:
            self.watched.discard(self._control.fileno())

    def _hear_call(self) -> None:
        """Untrusted code can send these packets too. It can only start its own clock, or end its own run."""
        try:
            packet = self._control.recv(64)
            if packet.startswith(READY) and not self._prepared:
                self._release(packet[len(READY) :])
        except OSError:
            packet = b""
        if packet == DONE and self._prepared:
            self.finish(answered=True)
        elif not packet:
            self.watched.discard(self._control.fileno())

    def _release(self, claimed_microseconds: bytes) -> None:
        if not self._features.clocks:
            claim = int(claimed_microseconds) / 1e6 if claimed_microseconds.isdigit() else 0.0
            self._cpu_before = min(claim, time.monotonic() - self._start)
        elif self.family.alone or not self._features.proc:
            self._cpu_before = self.family.leader_cpu_s()
        else:
            self.family.refresh()
            self._cpu_before = self.family.cpu_s()
        if time.monotonic() - self._start > _GLANCE_S:
            self._note_waits()
            self._waited_before = max(self._waits.values(), default=0.0)
        self._prepared = True
        self._start = time.monotonic()
        self.next_look = self._start + min(_GLANCE_S, self._order.wall_s)
        wire.send_packet(self._control, b"go", self._fds[5:])

    def _exact_cpu_s(self) -> float | None:
        return self.family.leader_cpu_s() if self.family.alone and self._features.clocks else None

    def _look(self, now: float) -> None:
        effort = time.process_time()
        self.family.refresh()
        self.family.weigh()
        members = self.family.members
        cpu_s = self.family.cpu_s() if members or not self._features.clocks else self.family.leader_cpu_s()
        left_s = self._compare(cpu_s - self._cpu_before, now - self._start)
        if self._launcher.confined and not self._launcher.refereed:
            self._bound_tasks()
        pause = max(_GLANCE_S if self._features.proc else 0.1, 10 * (time.process_time() - effort))
        self.next_look = now + min(pause, left_s + 0.001)
        if now >= self._next_survey:
            effort = time.process_time()
            self._survey(members if self._features.proc else [])
            self._next_survey = now + max(_SURVEY_S, 10 * (time.process_time() - effort))

    def _survey(self, members: list[processes.Process]) -> None:
        if disk.overfull(self._order.scratch, self._order.disk, members):
            self._exceeded.add("scratch")
        unseen = memory.unseen_memory(members, self._referee.shared_sizes, self._order.memory)
        if unseen > self._order.memory + self._inherited_memory and self._greeted:
            self.family.peak_memory = max(self.family.peak_memory, unseen)
        self._note_waits()

    def _bound_tasks(self) -> None:
        """Where the kernel cannot ask first, a run is ended once it is seen with too many."""
        if len(self.family.members) > self._order.processes + 1:
            self._referee.refused_process = True
            self.family.kill()
        elif sum(process.threads for process in self.family.members) > MAX_THREADS:
            self._exceeded.add("memory")

    def _compare(self, cpu_s: float, wall_s: float) -> float:
        """Note each limit that is passed, and return the seconds to the nearer time limit."""
        order = self._order
        cpu_limit, wall_limit = (order.cpu_s, order.wall_s) if self._prepared else (order.prepare_s,) * 2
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
        return max(0, self.family.peak_memory - self._inherited_memory) if self._greeted else 0

    def _least_provable_memory(self) -> int:
        """The kernel counts the host's own size into a program's peak."""
        return processes.status_bytes(os.getpid(), "VmHWM") + 2**20 if self._order.argv else 0

    def _note_waits(self) -> None:
        if self._features.proc:
            for pid in {self.family.leader, *(process.pid for process in self.family.members)}:
                self._waits.update(processes.waits_for_a_core(pid))
