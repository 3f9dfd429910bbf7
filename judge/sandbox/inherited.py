"""Hard limits that the judge inherited and cannot raise. A failure that one may have caused is no verdict.

A low limit alone refuses nothing, since most programs never come near it.
"""

import errno
import os
import re
import resource
import signal
from typing import Any

from judge.sandbox.connection import HostFailed
from judge.sandbox.jobs import Outcome

_LEAST_OPEN_FILES = 128
_USUAL_OPEN_FILES = 512
_USUAL_PROCESSES = 1024
_READ_BYTES = 8192

# What each is called, its option of ulimit, and whether it is a size.
_NAMES = {
    resource.RLIMIT_STACK: ("stack size", "-s", True),
    resource.RLIMIT_FSIZE: ("file size", "-f", True),
    resource.RLIMIT_AS: ("address space", "-v", True),
    resource.RLIMIT_DATA: ("data size", "-d", True),
    resource.RLIMIT_NOFILE: ("open files", "-n", False),
    resource.RLIMIT_NPROC: ("processes", "-u", False),
    resource.RLIMIT_CPU: ("CPU seconds", "-t", False),
}
_ADDRESS_LIMITS = (resource.RLIMIT_AS, resource.RLIMIT_DATA)
_NO_STACK = re.compile(r"(?i)overflowed its stack|stack.overflow\b|segmentation fault")
_NO_FILE_SIZE = re.compile(r"(?i)file too large|file size limit|EFBIG")
_NO_FILES = re.compile(r"(?i)too many open files|EMFILE")
_NO_TASKS = re.compile(r"(?i)temporarily unavailable|(start|create|spawn) .{0,20}thread|pthread_create")
_NO_MEMORY = re.compile(
    r"(?i)out ?of ?memory|MemoryError|(insufficient|enough|virtual) memory|memory exhausted|bad_alloc|\bOOM\b"
    r"|allocation .{0,30}fail|\b[cm]alloc\b.{0,20}fail|(not|failed to|unable to) (allocate|reserve|m?map)"
    r"|initialization of VM|" + _NO_TASKS.pattern.removeprefix("(?i)")
)


class InheritedLimit(HostFailed):
    """A limit of the judge's own process is, or may be, the cause of a failure."""


def check_open_files() -> None:
    if _hard(resource.RLIMIT_NOFILE) < _LEAST_OPEN_FILES:
        raise InheritedLimit(f"{_described(resource.RLIMIT_NOFILE)}; it needs at least {_LEAST_OPEN_FILES}")


def check_outcome(outcome: Outcome, order: dict[str, Any]) -> None:
    """Raise InheritedLimit if the run had less than it was promised, and failed as it would from that."""
    which = resource.RLIMIT_FSIZE if _filled_a_file(outcome, order) else _cause_of_failure(outcome, order)
    if which is not None:
        raise _blame(which)


def check_host_failure(said: str) -> None:
    """The same for a host that did not start or warm up."""
    for which in _ADDRESS_LIMITS:
        if _is_set(which) and (_NO_MEMORY.search(said) or "was killed by" in said):
            raise _blame(which)


def explain(error: OSError) -> str:
    """An error of the judge's own, with the limit behind it."""
    which = {errno.EFBIG: resource.RLIMIT_FSIZE, errno.EMFILE: resource.RLIMIT_NOFILE}.get(error.errno or 0)
    if which is None:
        return str(error)
    return f"{error}; see the inherited limit on {_NAMES[which][0]} (ulimit {_NAMES[which][1]})"


def _filled_a_file(outcome: Outcome, order: dict[str, Any]) -> bool:
    """A program that does not check its writes may even have ended well."""
    hard = _hard(resource.RLIMIT_FSIZE)
    if hard <= order["output"] and max(outcome.stdout.size, outcome.stderr.size) >= hard:
        return True
    if hard > order["disk"]:
        return False
    if outcome.exit_code == -signal.SIGXFSZ or (outcome.exit_code and _NO_FILE_SIZE.search(_said(outcome))):
        return True
    paths = (os.path.join(folder, name) for folder, _, names in os.walk(order["scratch"]) for name in names)
    return not outcome.exceeded and any(os.lstat(path).st_size == hard for path in paths)


def _cause_of_failure(outcome: Outcome, order: dict[str, Any]) -> int | None:
    if outcome.exit_code == 0 or outcome.exceeded:
        return None
    said, killed_by = _said(outcome), -outcome.exit_code
    crashed = killed_by in (signal.SIGSEGV, signal.SIGBUS)
    small_stack = _hard(resource.RLIMIT_STACK) < (order["stack"] or order["memory"])
    if small_stack and (crashed or _NO_STACK.search(said)):
        return resource.RLIMIT_STACK
    if _is_set(resource.RLIMIT_STACK) and "RLIMIT_STACK" in said and "raise maximum limit" in said:
        return resource.RLIMIT_STACK
    gave_up_silently = outcome.exit_code in (1, 255) and not outcome.stderr.size
    # Runtimes reserve many times what they use, so no limit on addresses is known to be enough.
    for which in _ADDRESS_LIMITS:
        if _is_set(which) and (crashed or gave_up_silently or _NO_MEMORY.search(said)):
            return which
    if _hard(resource.RLIMIT_NOFILE) < _USUAL_OPEN_FILES and _NO_FILES.search(said):
        return resource.RLIMIT_NOFILE
    if _hard(resource.RLIMIT_NPROC) < _USUAL_PROCESSES and _NO_TASKS.search(said):
        return resource.RLIMIT_NPROC
    little_time = _hard(resource.RLIMIT_CPU) < order["cpu_s"] + order["prepare_s"] + 1
    if little_time and killed_by in (signal.SIGKILL, signal.SIGXCPU):
        return resource.RLIMIT_CPU
    return None


def _said(outcome: Outcome) -> str:
    parts = (
        outcome.stderr.head(_READ_BYTES),
        outcome.stderr.tail(_READ_BYTES),
        outcome.stdout.tail(_READ_BYTES),
    )
    return b"\n".join(parts).decode(errors="replace")


def _hard(which: int) -> float:
    hard = resource.getrlimit(which)[1]
    return float("inf") if hard == resource.RLIM_INFINITY else hard


def _is_set(which: int) -> bool:
    return _hard(which) != float("inf")


def _described(which: int) -> str:
    name, option, is_size = _NAMES[which]
    amount = f"{round(_hard(which) / 2**20, 1):g} MB" if is_size else _hard(which)
    return f"the judge inherited a hard limit of {amount} on {name} (ulimit {option})"


def _blame(which: int) -> InheritedLimit:
    return InheritedLimit(
        f"{_described(which)}, which may be why this failed; start the judge without that limit"
    )
