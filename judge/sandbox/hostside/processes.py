"""What the kernel tells of other processes: through /proc, or else through `ps`."""

from __future__ import annotations

import os

from . import kernel, syscalls

_TICK = 1 / os.sysconf("SC_CLK_TCK")
_PF_EXITING = 4
_LISTS_CHILDREN = os.path.exists(f"/proc/self/task/{os.getpid()}/children")


class Process:
    """A snapshot of a process."""

    def __init__(self, pid: int, parent: int, group: int, resident: int, cpu_s: float) -> None:
        self.pid = pid
        self.parent = parent
        self.group = group
        self.resident = resident
        self.cpu_s = cpu_s
        self.reaped_cpu_s = 0.0
        self.threads = 1
        self.faults = 0
        self.exiting = False
        self.task = pid  # a thread that is alive: the first one shows no memory or files once it has ended


def read(pid: int, name: str) -> bytes:
    fd = os.open(f"/proc/{pid}/{name}", os.O_RDONLY)
    try:
        return b"".join(iter(lambda: os.read(fd, 16384), b""))
    finally:
        os.close(fd)


def cpu_clock(pid: int) -> int:
    return ~pid << 3 | 2


def snapshot(pid: int) -> Process | None:
    try:
        fields = read(pid, "stat").rpartition(b")")[2].split()
        cpu_s = (int(fields[11]) + int(fields[12])) * _TICK
        process = Process(pid, int(fields[1]), int(fields[2]), int(fields[21]) * kernel.PAGE, cpu_s)
        process.reaped_cpu_s = (int(fields[13]) + int(fields[14])) * _TICK
        process.threads = int(fields[17])
        process.faults = int(fields[7]) + int(fields[8])
        process.exiting = bool(int(fields[6]) & _PF_EXITING)
        if process.exiting and (others := [task for task in tasks(pid) if task != pid]):
            process.task = others[0]
            process.resident = int(read(process.task, "statm").split()[1]) * kernel.PAGE
            process.exiting = not process.resident
    except (OSError, IndexError):
        return None
    return process


def status_bytes(pid: int, *fields: str) -> int:
    """The sum of sizes in /proc/PID/status, or 0."""
    try:
        status = read(pid, "status")
        return 1024 * sum(int(status.partition(f"\n{field}:".encode())[2].split()[0]) for field in fields)
    except (OSError, IndexError):
        return 0


def owner_of(task: int) -> int:
    """The process that a thread belongs to."""
    return int(read(task, "status").partition(b"\nTgid:")[2].split()[0])


def tasks(pid: int) -> list[int]:
    try:
        return [int(name) for name in os.listdir(f"/proc/{pid}/task")]
    except OSError:
        return []


def children(pid: int) -> list[int]:
    if not _LISTS_CHILDREN:
        everyone = (snapshot(int(name)) for name in os.listdir("/proc") if name.isdigit())
        return [process.pid for process in everyone if process and process.parent == pid]
    found: list[int] = []
    for task in tasks(pid):
        try:
            found += map(int, read(pid, f"task/{task}/children").split())
        except OSError:
            continue
    return found


def share_of_memory(process: Process) -> int:
    """Resident memory, with each shared page divided among those who map it."""
    try:
        return int(read(process.task, "smaps_rollup").partition(b"\nPss:")[2].split()[0]) * 1024
    except ProcessLookupError:
        return 0
    except (OSError, IndexError):
        return process.resident if os.path.exists(f"/proc/{process.task}") else 0


def borrows_memory(child: Process, parent: Process) -> bool:
    """Between vfork and exec, both show the same pages as their own."""
    try:
        return kernel.syscall(syscalls.NUMBERS["kcmp"], child.task, parent.task, 1, 0, 0) == 0
    except (OSError, KeyError):
        return child.resident == parent.resident


def wait_for_a_core(task: int) -> float:
    """The seconds that a thread was ready but not running, or 0."""
    try:
        return int(read(task, "schedstat").split()[1]) / 1e9
    except (OSError, IndexError):
        return 0.0


def waits_for_a_core(pid: int) -> dict[int, float]:
    return {task: wait for task in tasks(pid) if (wait := wait_for_a_core(task))}


def open_files(process: Process) -> list[tuple[str, os.stat_result]]:
    """Each open file as its link in /proc and its status."""
    folder, found = f"/proc/{process.task}/fd/", []
    try:
        names = os.listdir(folder)
    except OSError:
        return []
    for name in names:
        try:
            found.append((folder + name, os.stat(folder + name)))
        except OSError:
            continue
    return found


def listed_by_ps() -> list[Process]:
    import subprocess

    command = ["ps", "-A", "-o", "pid=", "-o", "ppid=", "-o", "pgid=", "-o", "rss=", "-o", "time="]
    try:
        lines = subprocess.run(command, capture_output=True, text=True).stdout.splitlines()
    except OSError:
        return []
    found = []
    for pid, parent, group, kilobytes, clock in map(str.split, lines):
        parts = reversed(clock.replace("-", ":").replace(",", ".").split(":"))
        cpu_s = sum(float(part) * unit for part, unit in zip(parts, (1, 60, 3600, 86400), strict=False))
        found.append(Process(int(pid), int(parent), int(group), int(kilobytes) * 1024, cpu_s))
    return found
