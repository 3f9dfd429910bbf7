"""Memory that a run can hold without its being resident."""

from __future__ import annotations

from . import kernel, processes


def unseen_memory(members: list[processes.Process], shared_sizes: list[int], limit: int) -> int:
    """The larger of two hoards: page tables with swap, and shared pages that were touched and unmapped."""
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
