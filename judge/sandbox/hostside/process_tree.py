"""The processes of one run: finding them, adding up what they use, and ending them."""

from __future__ import annotations

import os
import time

from . import kernel, processes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .features import Features

MAXRSS_UNIT = 1024 if kernel.LINUX else 1


class ProcessTree:
    """`strangers` holds the host's children and process groups that belong to something else."""

    def __init__(self, leader: int, features: Features, strangers: set[int], alone: bool) -> None:
        self.leader = leader
        self.alone = alone  # known for sure to be a single process
        self.members: list[processes.Process] = []
        self.status: int | None = None  # the leader's, once it has ended
        self.peak_memory = 0
        self._features = features
        self._strangers = strangers
        self._reaped_cpu_s = 0.0
        self._seen_cpu_s: dict[int, float] = {}

    def refresh(self) -> None:
        """Find the members, parents before their children."""
        if not self._features.proc:
            self.members = [process for process in processes.listed_by_ps() if process.group == self.leader]
            return
        self.members = []
        queue = [self.leader]
        if not self.alone:
            queue += (pid for pid in self._orphans() if not self._reap(pid, os.WNOHANG))
        for pid in queue:
            if process := processes.look(pid):
                self.members.append(process)
                if not self.alone:
                    queue += (child for child in processes.children(pid) if child not in queue)

    def cpu_s(self) -> float:
        """Sums the members that were last found. Neither way to count can overstate, so the larger wins."""
        total = self._reaped_cpu_s
        for process in self.members:
            try:
                clock = processes.cpu_clock(process.pid)
                own = time.clock_gettime(clock) if self._features.clocks else process.cpu_s
            except OSError:
                continue
            self._seen_cpu_s[process.pid] = own
            total += own + process.reaped_cpu_s
        return max(total, sum(self._seen_cpu_s.values()))

    def leader_cpu_s(self) -> float:
        return time.clock_gettime(processes.cpu_clock(self.leader))

    def weigh(self) -> None:
        sizes = [process.resident for process in self.members]
        total = sum(sizes)
        if len(sizes) > 1 and total > self.peak_memory and self._features.proc:
            by_pid = {process.pid: process for process in self.members}
            owners = [
                process
                for process in self.members
                if process.parent not in by_pid
                or not processes.borrows_memory(process, by_pid[process.parent])
            ]
            total = max(*sizes, sum(map(processes.share_of_memory, owners)))
        self.peak_memory = max(self.peak_memory, total)

    def leader_ended(self) -> bool:
        return self.status is not None or self._reap(self.leader, os.WNOHANG)

    def kill(self) -> None:
        _kill(-self.leader)
        _kill(self.leader)

    def end(self) -> None:
        """Kill and reap them all. The host adopts orphans, so it meets each generation in turn."""
        if not self.leader_ended():
            self.kill()
            self._reap(self.leader, 0)
        self.members = []
        if self.alone:
            return
        _kill(-self.leader)
        while self._features.proc and (orphans := self._orphans()):
            for pid in orphans:
                _kill(pid)
            for pid in orphans:
                self._reap(pid, 0)
        while self._reap(-self.leader, 0):
            pass

    def _orphans(self) -> list[int]:
        others = (pid for pid in processes.children(os.getpid()) if pid != self.leader)
        foreign = self._strangers - {self.leader}
        return [pid for pid in others if pid not in foreign and os.getpgid(pid) not in foreign]

    def _reap(self, which: int, options: int) -> bool:
        try:
            pid, status, usage = os.wait4(which, options)
        except ChildProcessError:
            return False
        if pid == self.leader:
            self.status = status
        if pid:
            self._reaped_cpu_s += usage.ru_utime + usage.ru_stime
            self.peak_memory = max(self.peak_memory, usage.ru_maxrss * MAXRSS_UNIT)
        return pid != 0


def _kill(target: int) -> None:
    try:
        os.kill(target, kernel.SIGKILL)
    except (ProcessLookupError, PermissionError):
        return
