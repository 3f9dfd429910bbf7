"""A precompiled <bits/stdc++.h> for each compiler and set of flags, which saves most of a build's time.

It is made from the system's headers alone, and a build may only read it. No build waits for it: the first
that could use it starts this module as a process of its own, which may outlast the judge by a few seconds.
"""

import fcntl
import json
import os
import re
import shutil
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO

from judge.cache import cache_folder, cache_root, keep_latest, mark_used
from judge.digests import digest
from judge.languages.commands import BINARY, INCLUDED
from judge.model.program import Program
from judge.sandbox import Host, Job, Limits

MAX_HEADERS = 8  # each takes about 120 MB
_LEAST_FREE_BYTES = 2 << 30
_RETRY_S = 600
_LIMITS = Limits(cpu_s=120, wall_s=600, memory_mb=2048, stack_mb=64, scratch_mb=1024, processes=16)

# The files of an entry. Given the first with -include, GCC and Clang take the second if it fits.
_STUB, _COMPILED, _STAMPS = "precompiled.h", "precompiled.h.gch", "stamps.json"

# Only space and comments may come first: a #define or a #pragma there could change what the header means.
# A backslash, also as the trigraph ??/, could join lines and so move the end of a comment.
_STARTS_WITH_THE_HEADER = (
    rb"(?:\s|//[^\n]*\n|/\*(?s:.*?)\*/)*+#[ \t]*include[ \t]*(?:<bits/stdc\+\+\.h>|\"bits/stdc\+\+\.h\")"
)
_JOINED_LINES = rb"(\\|\?\?/)[^\S\n]*\n"
_FLAG_OF_THE_HEADER = r"-(?:[ODUgfm].*|std=.*|stdlib=.*|W(?!.,).*|w|pthread|pedantic.*|ansi)"
_FLAG_OF_THE_PROGRAM = rf"-(?:[lL].+|Wl,.*|static.*|s|pipe|I{INCLUDED}/\d+)"


@dataclass(frozen=True)
class PrecompiledHeader:
    folder: Path

    def added_to(self, job: Job) -> Job:
        argv = (job.argv[0], "-include", str(self.folder / _STUB), *job.argv[1:])
        return replace(job, argv=argv, readable=(*job.readable, str(self.folder)))

    def is_named_in(self, message: str) -> bool:
        return bool(re.search("precompiled|PCH|<command.line>", message))

    def discard(self) -> None:
        with suppress(OSError):
            (self.folder / _COMPILED).unlink()

    def made_from(self) -> list[str]:
        """The system's headers in it; none if it is not there, or if one of them has changed since."""
        with suppress(OSError, ValueError):
            stamps = json.loads((self.folder / _STAMPS).read_bytes())
            if (self.folder / _COMPILED).exists() and stamps == {path: _stamp(path) for path in stamps}:
                return list(stamps)
        return []


def header_for(program: Program, job: Job, compiler: str) -> PrecompiledHeader | None:
    """The header for this compile job, if it is ready and cannot change what the program means."""
    sources = program.sources or (program.main,)
    if "++" not in os.path.basename(job.argv[0]):
        return None
    if not all(_starts_with_the_header(program.files[name]) for name in sources):
        return None
    flags = _header_flags(job.argv[1:], sources)
    if flags is None or any(name.endswith("PATH") for name in program.language.env):
        return None
    header = PrecompiledHeader(cache_folder("headers") / digest(compiler, *flags))
    system_headers = header.made_from()
    if not system_headers:
        making = Job((job.argv[0], *flags), _LIMITS, env={"PATH": job.env["PATH"]}, readable=job.readable)
        with suppress(OSError):
            _start_making(header, making)
        return None
    if _replaces_one_of(system_headers, program):
        return None
    mark_used(header.folder)
    return header


def _starts_with_the_header(source: bytes) -> bool:
    found = re.match(_STARTS_WITH_THE_HEADER, source)
    return found is not None and not re.search(_JOINED_LINES, found[0])


def _header_flags(arguments: tuple[str, ...], sources: tuple[str, ...]) -> list[str] | None:
    """The flags that bear on the header. None if the command has a word whose effect is not known."""
    flags, words = [], iter(arguments)
    for word in words:
        if word == "-idirafter":  # such a folder comes after the system's, so it replaces no header
            next(words, None)
        elif re.fullmatch(_FLAG_OF_THE_HEADER, word):
            flags.append(word)
        elif word not in ("-o", BINARY, *sources) and not re.fullmatch(_FLAG_OF_THE_PROGRAM, word):
            return None
    return flags


def _replaces_one_of(system_headers: list[str], program: Program) -> bool:
    """Whether the compiler might find one of the program's files in the place of a system header."""
    included = {name.split("/", 2)[-1] for name in program.files if name.startswith(f"{INCLUDED}/")}
    endings = tuple(f"/{name}" for name in included)
    has_its_own = any(name.endswith("bits/stdc++.h") for name in program.files)
    return has_its_own or any(path.endswith(endings) for path in system_headers)


def _start_making(header: PrecompiledHeader, making: Job) -> None:
    """Raises BlockingIOError if another process is making it."""
    folder = header.folder
    is_lasting = folder.is_relative_to(cache_root().resolve())
    if not is_lasting or shutil.disk_usage(folder.parent).free < _LEAST_FREE_BYTES:
        return
    folder.mkdir(0o700, exist_ok=True)
    with open(folder / "lock", "ab") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        stub = folder / _STUB
        if stub.exists() and abs(time.time() - stub.stat().st_mtime) < _RETRY_S:
            return
        header.discard()
        stub.write_text("#include <bits/stdc++.h>\n")
        keep_latest(folder.parent, MAX_HEADERS)
        _start_process(folder, making, lock)


def _start_process(folder: Path, making: Job, lock: BinaryIO) -> None:
    """The new process inherits the lock, and so holds it until it ends."""
    order = json.dumps([str(folder), making.argv, making.env, making.readable])
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, order],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        cwd="/",
        env={**os.environ, "TMPDIR": str(folder)},
        pass_fds=(lock.fileno(),),
        start_new_session=True,
    )
    threading.Thread(target=process.wait, daemon=True).start()
    if hasattr(os, "sched_setaffinity"):  # or it would stay on the core of this worker's runs
        os.sched_setaffinity(process.pid, os.sched_getaffinity(os.getpid()))


def _make(folder: str, command: list[str], env: dict[str, str], readable: list[str]) -> None:
    os.nice(5)  # builds and runs come first, but a busy grader must not starve it
    stub = Path(folder, _STUB)
    # -H lists the headers that were read, each after some dots.
    argv = (*command, "-H", "-x", "c++-header", str(stub), "-o", _COMPILED)
    with Host() as host:
        outcome = host.run(Job(argv, _LIMITS, env=env, readable=(*readable, str(stub)), collect=(_COMPILED,)))
    if outcome.exit_code or outcome.exceeded:
        return
    paths = re.findall(r"(?m)^\.+ (/.*)", os.fsdecode(outcome.stderr.head(outcome.stderr.size)))
    Path(folder, _STAMPS).write_text(json.dumps({path: _stamp(path) for path in paths}))
    partial = Path(folder, "partial")
    with outcome.files[_COMPILED].open() as made, partial.open("wb") as copy:
        shutil.copyfileobj(made, copy)
        copy.flush()
        os.fsync(copy.fileno())
    partial.replace(Path(folder, _COMPILED))


def _stamp(path: str) -> list[int]:
    status = os.stat(path)
    return [status.st_size, status.st_mtime_ns]


if __name__ == "__main__":
    _make(*json.loads(sys.argv[1]))
