"""What the sandbox is asked to run, and what it reports."""

import io
import os
import weakref
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, Literal, Self

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_SMALL = 64 * 1024  # up to here, bytes are cheaper than an open file


class Capture:
    """Bounded output. It stays valid after later runs, and is freed with the object."""

    def __init__(self, data: bytes = b"") -> None:
        self.size = len(data)
        self._data = data
        self._fd: int | None = None

    @classmethod
    def of_file(cls, fd: int, limit: int) -> Self:
        """The first `limit` bytes of an open file that will not change. The caller still closes `fd`."""
        size = min(os.fstat(fd).st_size, limit)
        if size <= _SMALL:
            return cls(os.pread(fd, size, 0) if size else b"")
        capture = cls()
        capture.size, capture._fd = size, os.dup(fd)
        weakref.finalize(capture, os.close, capture._fd)
        return capture

    def head(self, limit: int) -> bytes:
        return self._read(0, limit)

    def tail(self, limit: int) -> bytes:
        return self._read(max(0, self.size - limit), limit)

    def open(self) -> BinaryIO:
        """An independent reader from the start."""
        if self._fd is None:
            return io.BytesIO(self._data)
        return io.BufferedReader(_Reader(self), _SMALL)

    def __reduce__(self) -> tuple[type[Self], tuple[bytes]]:
        return type(self), (self.head(self.size),)  # a copy must not share the descriptor's number

    def __repr__(self) -> str:
        return f"<Capture of {self.size} bytes: {self.head(200)!r}>"

    def _read(self, start: int, count: int) -> bytes:
        count = max(0, min(count, self.size - start))
        if self._fd is None:
            return self._data[start : start + count]
        return os.pread(self._fd, count, start)


class _Reader(io.RawIOBase):
    def __init__(self, capture: Capture) -> None:
        self._capture = capture
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer") -> int:
        view = memoryview(buffer).cast("B")
        data = self._capture._read(self._position, len(view))
        view[: len(data)] = data
        self._position += len(data)
        return len(data)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        origins = {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: self._capture.size}
        self._position = max(0, origins[whence] + offset)
        return self._position


Data = bytes | Path | Capture
Side = Literal["program", "interactor"]
Resource = Literal["output", "scratch", "memory", "cpu", "wall"]


@dataclass(frozen=True)
class Imports:
    """What a run may import besides Python's standard library and its own files."""

    allowed: tuple[str, ...] = ()  # installed modules; what they need comes with them
    refused: tuple[str, ...] = ()  # the judge's own modules that even a call may not read


@dataclass(frozen=True)
class Limits:
    cpu_s: float
    wall_s: float
    memory_mb: int
    output_mb: float = 64
    stack_mb: int | None = None  # None: as much as the memory limit
    scratch_mb: int = 64
    processes: int = 0  # how many more may be alive at once
    imports: Imports | None = field(default=None, repr=False)  # None: whatever is installed


@dataclass(frozen=True)
class Job:
    """A program to execute, with the scratch folder as its working folder, HOME and TMPDIR."""

    argv: tuple[str, ...]
    limits: Limits
    stdin: Data = b""
    env: Mapping[str, str] = field(default_factory=dict)
    readable: tuple[str, ...] = ()  # files and folders beyond the system's libraries
    files: Mapping[str, Data] = field(default_factory=dict)  # put in scratch; a name ending in / is a folder
    collect: tuple[str, ...] = ()  # glob patterns of regular files to bring back from scratch


@dataclass(frozen=True)
class Warm:
    """A process that has called a trusted function once, and forks for each call.

    The function runs unconfined and returns the next stage:

        prepare = function(argument)   # once
        serve = prepare(call.setup)    # in each confined child, untimed, before it can see the request
        serve.rehearse()               # if the call is `rehearsed`: untimed, short, its output dropped
        reply = serve(call.request)    # timed

    If `serve` then has an attribute `cpu_s`, that is the call's CPU time, within 0.1 ms of the measured one.
    An exception in the child prints its traceback on stderr and exits with status 1.

    The Warms of one `group` share a process. It calls the function of each when that is first needed, and
    the `prepare` that it got last must serve them all.
    """

    function: str  # "module:name"
    argument: bytes
    timeout_s: float = field(default=600, compare=False)  # the wall limit of the function
    group: str = ""


@dataclass(frozen=True)
class Call:
    """One request to a warm process. The child can also read Python, its packages and `judge`."""

    warm: Warm
    limits: Limits
    request: bytes
    setup: bytes = b""
    env: Mapping[str, str] = field(default_factory=dict)
    readable: tuple[str, ...] = ()
    collect: tuple[str, ...] = field(default=(), kw_only=True)  # as for a Job
    prepare_s: float = 60  # the CPU and wall limit of the untimed stage
    rehearsed: bool = False


@dataclass(frozen=True)
class Outcome:
    cpu_s: float
    wall_s: float
    memory_mb: float  # of a call: beyond what the warm process held
    exit_code: int  # minus the signal's number when a signal ended it
    exceeded: Resource | None  # of several, the first in the order of `Resource`
    stdout: Capture
    stderr: Capture
    files: Mapping[str, Capture] = field(default_factory=dict)
    refused_process: bool = False  # it tried to start a process and was not allowed to
    waited_s: float = 0.0  # wall time spent ready to run but without a core, where the kernel tells
    prepared: bool = True  # False when a call ended in its untimed stage
    rehearsal_failed: bool = False  # it ended there, in its rehearsal
    reply: bytes | None = None  # of a call
    refused_mb: float = 0.0  # a request for more than the machine has; a failure then counts as "memory"
    refused_call: str = ""  # the last system call that the host refused
    paused_s: float = 0.0  # how long the whole judge stood still meanwhile; it is left out of wall_s


@dataclass(frozen=True)
class Dialogue:
    """Two programs that ran at once, each one's stdout being the other's stdin."""

    program: Outcome
    interactor: Outcome
    interactor_ended_first: bool
    last_lines: tuple[tuple[Side, bytes], ...] = ()  # of both sides, in order, if it was recorded
