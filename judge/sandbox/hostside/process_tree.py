"""The processes of one run: finding them, adding up their time, memory and files, and ending them."""

from __future__ import annotations

import os
import stat
import time

from . import kernel, processes, restarts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .features import Features


MAXRSS_UNIT = 1024 if kernel.LINUX else 1


class ProcessTree:
    """`foreign_pids` holds the host's children and process groups that belong to something else."""

    def __init__(self, leader: int, features: Features, foreign_pids: set[int], alone: bool) -> None:
        self.leader = leader
        self.alone = alone  # known for sure to be a single process
        self.members: list[processes.Process] = []
        self.status: int | None = None  # the leader's, once it has ended
        self.peak_memory = 0
        self._features = features
        self._foreign_pids = foreign_pids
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
            process = processes.snapshot(pid)
            if process:
                self.members.append(process)
                if not self.alone:
                    queue += (child for child in processes.children(pid) if child not in queue)

    def cpu_s(self) -> float:
        """The CPU time of the members last found: the larger of two counts that cannot overstate."""
        total = self._reaped_cpu_s
        for process in self.members:
            try:
                clock = processes.cpu_clock(process.pid)
                cpu_s = time.clock_gettime(clock) if self._features.clocks else process.cpu_s
            except OSError:
                continue
            self._seen_cpu_s[process.pid] = cpu_s
            total += cpu_s + process.reaped_cpu_s
        return max(total, sum(self._seen_cpu_s.values()))

    def leader_cpu_s(self) -> float:
        return time.clock_gettime(processes.cpu_clock(self.leader))

    def measure_memory(self) -> None:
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
        foreign = self._foreign_pids - {self.leader}
        return [pid for pid in others if pid not in foreign and os.getpgid(pid) not in foreign]

    def _reap(self, which: int, options: int) -> bool:
        try:
            pid, status, usage = os.wait4(which, options)
            while pid and os.WIFSTOPPED(status):  # only a traced process reports that
                restarts.resume(pid, status >> 8)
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


def non_resident_memory(members: list[processes.Process], shared_sizes: list[int], limit: int) -> int:
    """The larger of page tables with swap, and shared pages that were touched and then unmapped."""
    fields = "VmPTE", "VmSwap"
    largest = max((processes.status_bytes(process.task, *fields) for process in members), default=0)
    if sum(shared_sizes) <= limit:
        return largest
    # The kernel does not tell how full a shared mapping is. It holds no more than the size that was
    # asked for, and no more than one page for each page fault.
    alive = {inode for process in members for inode in _shared_inodes(process)}
    asked = sum(sorted(shared_sizes, reverse=True)[: len(alive)])
    return max(largest, min(asked, sum(process.faults for process in members) * kernel.PAGE))


def _shared_inodes(process: processes.Process) -> list[bytes]:
    try:
        lines = processes.read(process.task, "maps").splitlines()
    except OSError:
        return []
    return [
        line.split()[4] for line in lines if line.endswith(b"/dev/zero (deleted)") or b"[anon_shmem" in line
    ]


MAX_FILES = 10_000


def scratch_exceeded(
    scratch: str, limit: int, members: list[processes.Process], sent: dict[int, int]
) -> bool:
    """Whether the folder, with the sizes of `sent` files, holds too much or cannot be measured."""
    sizes = dict(sent)
    for process in members:
        sizes.update(_unlinked_sizes(scratch, process))
    folders, count = [scratch], len(sizes)
    while folders:
        folder = folders.pop()
        try:
            with os.scandir(folder) as entries:
                for entry in entries:
                    count += 1
                    if count > MAX_FILES:
                        return True
                    try:
                        status = entry.stat(follow_symlinks=False)
                    except FileNotFoundError:
                        continue
                    if stat.S_ISDIR(status.st_mode):
                        folders.append(entry.path)
                    else:
                        sizes[status.st_ino] = status.st_size
        except (FileNotFoundError, NotADirectoryError):
            continue
        except PermissionError:
            if os.access(folder, os.W_OK | os.X_OK):  # it can be filled but not measured
                return True
        except OSError:  # nested too deeply to be named
            return True
    return sum(sizes.values()) > limit


def _unlinked_sizes(scratch: str, process: processes.Process) -> dict[int, int]:
    """Sizes by inode of files that have no name but are still open or mapped."""
    sizes = {}
    prefix = scratch + "/"
    wanted = os.fsencode(prefix)
    try:
        maps = processes.read(process.task, "maps")
        if wanted in maps:
            for line in maps.splitlines():
                if wanted in line and line.endswith(b" (deleted)"):
                    span, _, offset, _, inode = line.split()[:5]
                    start, end = (int(address, 16) for address in span.split(b"-"))
                    try:
                        size = os.stat(f"/proc/{process.task}/map_files/{start:x}-{end:x}").st_size
                    except OSError:  # only root may ask
                        size = int(offset, 16) + end - start
                    sizes[int(inode)] = size
        for link, status in processes.open_files(process):
            if status.st_nlink == 0 and os.readlink(link).startswith(prefix):
                sizes[status.st_ino] = status.st_size
    except OSError:
        pass
    return sizes
