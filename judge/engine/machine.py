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
def claimed_cores(workers: int) -> Iterator[list[int | None]]:
    """A core of its own for each worker, or None for all if there are too few.

    Claims are file locks, so that two judges at once do not pin their workers to the same core.
    """
    with ExitStack() as claims:
        cores: list[int | None] = []
        # From the last: the first core takes most interrupts.
        for core in reversed(_physical_cores()):
            if len(cores) < workers:
                with suppress(OSError):
                    lock = claims.enter_context(open(cache_folder("cores") / str(core), "w"))
                    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    cores.append(core)
        if len(cores) < workers:
            claims.close()
            cores = [None] * workers
        yield cores


def release_freed_memory() -> None:
    """glibc keeps what numpy has freed, where Python's own objects cannot reuse it."""
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)


def _physical_cores() -> list[int]:
    """One logical CPU of each core: two threads of one core would slow each other down."""
    cores: dict[str, int] = {}
    for cpu in sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []:
        siblings = _read(f"/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list")
        cores.setdefault(siblings or str(cpu), cpu)
    return list(cores.values())


def _read(path: str) -> str:
    try:
        return Path(path).read_text(errors="replace")
    except OSError:
        return ""
