"""One worker's programs: built once, laid out in its private folder, and run in its sandbox."""

import fcntl
import os
import posixpath
import re
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from judge.languages.bytecode import bytecode_folders, with_bytecode
from judge.languages.commands import BUILD, job_for, own_files
from judge.languages.companions import SOURCE_SUFFIXES
from judge.languages.compiling import build_program
from judge.languages.imports import suffix_of
from judge.languages.project_builds import run_command
from judge.languages.reading import RUN_FILES
from judge.languages.recognition import shebang
from judge.languages.toolchains import MissingToolchain, Tool, find_tool, tool_for
from judge.languages.wrappers import wrapped
from judge.model.case import Feed
from judge.model.program import Program
from judge.sandbox import Capture, Host, HostFailed, Job, Limits, Outcome
from judge.sandbox.jobs import Imports

ALL_FILES = "./**/*"  # to collect; spelt so that it names no data file as being in the way of the output

_STDERR_TAIL = 16384  # V8 prints a native stack trace after its message
_MAX_JOBS = 16  # for each program
_MAX_DATA_BYTES = 32 << 20  # copied to the working folder of each run


class CompileError(Exception):
    """The program did not compile; the message is the compiler's."""


class Stored(NamedTuple):
    """What an executor holds until its host is closed."""

    programs: int  # failed builds included
    bytes: int  # of sources, builds and compilers' messages


@dataclass(frozen=True)
class _Installed:
    folder: Path
    command: tuple[str, ...]
    tool: Tool | None
    program: Program  # with the variables that its layout needs
    data: Mapping[str, bytes]  # what it finds in its working folder
    # By the limits on memory, stack and imports.
    jobs: dict[tuple[int, int | None, Imports | None], Job] = field(default_factory=dict)


class ProgramExecutor:
    def __init__(self, host: Host) -> None:
        self.host = host
        self._installed: dict[str, _Installed] = {}
        # Even a time-out is kept for this worker's life, or each case would wait for it again.
        self._errors: dict[str, str] = {}
        self._bytes = 0

    @property
    def stored(self) -> Stored:
        return Stored(len(self._installed) + len(self._errors), self._bytes)

    def build(self, program: Program) -> None:
        """Make the program ready to run. Raises CompileError or MissingToolchain."""
        self._install(program)

    def job(self, program: Program, feed: Feed, limits: Limits) -> Job:
        installed = self._installed.get(program.digest) or self._install(program)
        key = limits.memory_mb, limits.stack_mb, limits.imports
        bare = installed.jobs.get(key)
        if bare is None:
            if len(installed.jobs) >= _MAX_JOBS:
                installed.jobs.clear()
            folder = str(installed.folder)
            bare = job_for(installed.program, installed.command, installed.tool, folder, limits, here=False)
            bytecode = bytecode_folders(program, installed.tool, self.host.hidden, limits.imports)
            bare = installed.jobs[key] = replace(bare, readable=(folder, *bare.readable, *bytecode))
        env = {**bare.env, **program.environment, **feed.env}
        files = {**_apart_from(feed, installed.data), **feed.files} if installed.data else feed.files
        job = Job(bare.argv + feed.args, limits, feed.stdin, env, bare.readable, files, feed.collect)
        return wrapped(job, program, str(installed.folder)) if program.wrapper else job

    def execute(self, program: Program, feed: Feed, limits: Limits) -> Outcome:
        """Build once and run. Raises CompileError or MissingToolchain."""
        return self.detect_out_of_memory(program, self.host.run(self.job(program, feed, limits)))

    def detect_out_of_memory(self, program: Program, outcome: Outcome) -> Outcome:
        """Read a failure's stderr: a runtime that died at its own heap cap went over the memory limit."""
        if outcome.exit_code == 0 or outcome.exceeded:
            return outcome
        pattern, stderr_tail = program.language.out_of_memory, outcome.stderr.tail(_STDERR_TAIL)
        if pattern and re.search(pattern, stderr_tail.decode(errors="replace"), re.MULTILINE):
            return replace(outcome, exceeded="memory")
        installed = self._installed.get(program.digest)
        if installed and outcome.stderr.size <= _STDERR_TAIL:
            # A traceback should name the user's file, not our copy of it.
            said = os.fsdecode(stderr_tail).replace(f"{installed.folder}/", "")
            return replace(outcome, stderr=Capture(os.fsencode(program.language.with_hint(said))))
        return outcome

    def _install(self, program: Program) -> _Installed:
        key = program.digest
        if key not in self._installed and key not in self._errors:
            command, env = run_command(program)
            command, tool = _with_tool(command, program)
            if tool is None and os.statvfs(self.host.private).f_flag & getattr(os, "ST_NOEXEC", 0):
                raise HostFailed(f"{tempfile.gettempdir()} is mounted noexec; set TMPDIR to another folder")
            if ":" in str(self.host.private):  # it would split a class path or a search path
                raise HostFailed(f"{tempfile.gettempdir()} has a colon in it; set TMPDIR to another folder")
            # Programs that differ only in what the compiler never sees share one build.
            build = build_program(replace(program, parameters={}, unreached={}, run_files=()), self.host)
            if build.error:
                self._errors[key] = program.language.with_hint(build.error)
                self._bytes += len(build.error.encode(errors="replace"))
            else:
                language = replace(program.language, env={**env, **program.language.env})
                runnable = replace(program, language=language, files=own_files(program))
                data = _data_files(runnable)
                runnable = with_bytecode(runnable, tool, self.host.hidden)
                files = {**runnable.files, **build.files}
                folder = self._lay_out(files, program)
                self._bytes += sum(map(len, files.values()))
                self._installed[key] = _Installed(folder, command, tool, runnable, data)
        if key in self._errors:
            raise CompileError(self._errors[key])
        return self._installed[key]

    def _lay_out(self, files: Mapping[str, bytes], program: Program) -> Path:
        try:
            folder = Path(tempfile.mkdtemp(prefix="program-", dir=self.host.private))
            (folder / BUILD).mkdir()
            for name, data in files.items():
                _write_executable(folder / name, data)
            main = folder / program.main
            links = {
                place / name: name for place in (folder, folder / BUILD, main.parent) for name in RUN_FILES
            }
            links |= {main.parent / name: name for name in program.run_files if name != main.name}
            for link, name in links.items():
                if not link.is_dir() and not any(up in links or up.is_file() for up in link.parents):
                    link.parent.mkdir(parents=True, exist_ok=True)
                    link.unlink(missing_ok=True)
                    link.symlink_to(self.host.scratch / name)
        except OSError as error:
            message = f"could not copy the program to {self.host.private}: {error.strerror}"
            raise HostFailed(message) from error
        return folder


def _data_files(program: Program) -> dict[str, bytes]:
    """The files that a program may open by a path from its top folder, or from that of its main file."""
    names = [name for name in program.files if suffix_of(name) not in (*SOURCE_SUFFIXES, ".jar", ".class")]
    beside = posixpath.join(posixpath.dirname(program.main), "")
    data, room = {}, _MAX_DATA_BYTES
    for name in sorted(names, key=lambda name: len(program.files[name])):
        room -= len(program.files[name])
        if room >= 0 and name not in (program.main, program.wrapper):
            data[name] = program.files[name]
    nearer = {name.removeprefix(beside): data[name] for name in data if name.startswith(beside)}
    tops = {name.partition("/")[0] for name in nearer}
    return {name: data[name] for name in data if name.partition("/")[0] not in tops} | nearer


def _apart_from(feed: Feed, data: Mapping[str, bytes]) -> dict[str, bytes]:
    """A handed-in file must not be in the way of the case's files, or be taken for the run's output."""
    taken = [name.partition("/")[0] for name in (*feed.files, *feed.collect)]
    return {
        name: content
        for name, content in data.items()
        if not any(fnmatchcase(name.partition("/")[0], pattern) for pattern in taken)
    }


def _with_tool(command: tuple[str, ...], program: Program) -> tuple[tuple[str, ...], Tool | None]:
    words = shebang(program.files[program.main]) if command[0] == "{main}" else None
    if not words:
        return command, tool_for(command, program.language)
    # The contestant wrote this line, so it may only choose among the tools on the judge's PATH.
    name = os.path.basename(words[0])
    tool = find_tool(name)
    if not tool:
        raise MissingToolchain(f"the #! line of {program.main} needs {name}, which was not found; install it")
    return (name, *(word for word in words[1:] if "{" not in word), *command), tool


def _write_executable(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(data)
        os.fchmod(file.fileno(), 0o500)
        fcntl.flock(file, fcntl.LOCK_EX)
    # A process that another thread is just starting may still hold the file open, and executing it would
    # fail with "Text file busy". The lock lasts exactly as long.
    with path.open("rb") as reopened:
        fcntl.flock(reopened, fcntl.LOCK_SH)
