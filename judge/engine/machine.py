"""The machine that the runs are timed on, and its cores."""

import ctypes
import fcntl
import math
import os
import platform
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from judge.cache import cache_folder


@dataclass(frozen=True)
class Machine:
    name: str
    processor: str
    system: str
    python: str
    cores: int


@cache
def this_machine() -> Machine:
    model = re.search(r"^(?:model name|Model|CPU part)\s*:\s*(.+)", _read("/proc/cpuinfo"), re.MULTILINE)
    processor = model[1].strip() if model else platform.machine()
    system = f"{platform.system()} {platform.release()}"
    return Machine(platform.node(), processor, system, platform.python_version(), usable_cores())


def usable_cores() -> int:
    """Physical cores that this process may use, within a container's CPU quota."""
    quota = re.fullmatch(r"(\d+) (\d+)\s*", _read("/sys/fs/cgroup/cpu.max"))
    allowed = math.ceil(int(quota[1]) / int(quota[2])) if quota else math.inf
    return int(min(len(_physical_cores()) or os.cpu_count() or 1, allowed))


@contextmanager
def claimed_core() -> Iterator[int | None]:
    """A core that no other worker has, or None. The claim is a file lock, which other judges respect too."""
    # From the last: the first core takes most interrupts.
    for core in reversed(_physical_cores()):
        with ExitStack() as stack:
            try:
                lock = stack.enter_context(open(cache_folder("cores") / str(core), "w"))
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError:
                continue
            yield core
            return
    yield None


def pin_thread(core: int | None) -> None:
    """Keep this thread on one core; with None, let it use all of the process's."""
    if hasattr(os, "sched_setaffinity"):
        with suppress(OSError):
            os.sched_setaffinity(0, os.sched_getaffinity(os.getpid()) if core is None else {core})


def release_freed_memory() -> None:
    """glibc keeps what numpy has freed, where Python's own objects cannot reuse it."""
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)


def _physical_cores() -> list[int]:
    """One logical CPU of each core: two threads of one core would slow each other down."""
    cores: dict[str, int] = {}
    for cpu in sorted(os.sched_getaffinity(os.getpid())) if hasattr(os, "sched_getaffinity") else []:
        siblings = _read(f"/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list")
        cores.setdefault(siblings or str(cpu), cpu)
    return list(cores.values())


def _read(path: str) -> str:
    try:
        return Path(path).read_text(errors="replace")
    except OSError:
        return ""
