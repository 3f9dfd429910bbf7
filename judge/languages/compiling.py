"""Compiling a program in the sandbox, and keeping each build on disk as one archive."""

import fcntl
import os
import re
import zipfile
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from judge.cache import cache_folder, mark_used
from judge.digests import digest
from judge.languages.commands import BINARY, BUILD, job_for
from judge.languages.layout import is_java
from judge.languages.toolchains import MissingToolchain, Tool, tool_for, toolchain_version
from judge.model.program import Program
from judge.sandbox import Host, Job, Limits, Outcome
from judge.text import shorten

_ERROR = "error"  # compilers' files are all inside a folder, so none has this name


@dataclass(frozen=True)
class Build:
    files: Mapping[str, bytes] = field(default_factory=dict)
    error: str = ""
    cacheable: bool = True  # False when another try might end differently


def _cached_build(key: str, make: Callable[[], Build], *, folder: str = "builds") -> Build:
    """Load a build, or make and store it while other workers wait. A damaged cache only costs time."""
    with ExitStack() as held:
        try:
            path = cache_folder(folder) / f"{key}.zip"
            if build := _load(path):
                return build
            path.parent.chmod(0o700)
            # Keys share 256 lock files, which therefore never need removing.
            fcntl.flock(held.enter_context(path.with_name(f"{key[:2]}.lock").open("ab")), fcntl.LOCK_EX)
        except OSError:
            return make()
        if build := _load(path):
            return build
        build = make()
        if build.cacheable:
            with suppress(OSError):
                _store(build, path)
        return build


def _load(path: Path) -> Build | None:
    try:
        with zipfile.ZipFile(path) as archive:
            files = {name: archive.read(name) for name in archive.namelist()}
    except (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile):
        return None
    mark_used(path)
    error = files.pop(_ERROR, b"")
    return Build(files, error.decode())


def _store(build: Build, path: Path) -> None:
    partial = path.with_suffix(".partial")
    try:
        with zipfile.ZipFile(partial, "w") as archive:
            archive.writestr(_ERROR, build.error.encode(errors="replace"))
            for name, data in build.files.items():
                archive.writestr(name, data)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


LIMITS = Limits(
    cpu_s=60, wall_s=300, memory_mb=2048, output_mb=256, stack_mb=64, scratch_mb=1024, processes=64
)

_MESSAGE_LENGTH = 8000
_OVERRUNS = {
    "cpu": f"took more than {LIMITS.cpu_s:g} s",
    "wall": f"did not finish in {LIMITS.wall_s:g} s",
    "memory": f"used more than {LIMITS.memory_mb} MB of memory",
    "output": f"wrote more than {LIMITS.output_mb:g} MB",
    "scratch": f"wrote more than {LIMITS.scratch_mb} MB",
}
# Failures that installing something, or a less busy machine, may cure.
_TRANSIENT_FAILURE = re.compile(
    "No such file|not found|cannot find (-l|lib|/)|No space left|quota exceeded|Cannot allocate"
    "|[Oo]ut ?[Oo]f ?[Mm]emory|temporarily unavailable|Permission denied|Killed|internal compiler error"
)

_GO_CACHE = ".gocache"
_GO_PACKAGES = (
    "bufio bytes container/heap container/list encoding/json errors flag fmt io io/ioutil log math math/big "
    "math/bits math/rand os path/filepath regexp sort strconv strings sync time unicode"
)


def build_program(program: Program, host: Host) -> Build:
    """Compile, or fetch what the same sources, command and compiler gave before."""
    language = program.language
    if not language.compile:
        return Build()
    tool = tool_for(language.compile, language)
    # What compiles outside the sandbox may not compile inside it.
    compiler = digest(toolchain_version(language), _stamp(tool), os.uname().machine, _hides_files(host))

    def make() -> Build:
        job = _compile_job(program, tool, host)
        if tool and os.path.basename(tool.path) == "go":
            job = _with_go_library(job, compiler, host)
        outcome = host.run(job)
        build = _build_from(outcome, host)
        if tool and outcome.exit_code in (126, 127):  # no fault of the program's
            raise MissingToolchain(f"the compiler for {language.title} did not start: {build.error}")
        if not build.error and (fault := _why_it_cannot_start(program, build)):
            return Build(error=fault)
        return build

    return _cached_build(digest(program.digest, compiler, *language.compile), make)


def _compile_job(program: Program, tool: Tool | None, host: Host) -> Job:
    job = job_for(program, tuple(program.language.compile), tool, str(host.scratch), LIMITS, here=True)
    search_path = os.pathsep.join([os.path.dirname(job.argv[0]), "/usr/local/bin", os.defpath])
    return replace(
        job,
        env={"PATH": search_path, "TMPDIR": f"{host.scratch}/.tmp", **job.env},
        files={**program.files, f"{BUILD}/": b"", ".tmp/": b""},
        collect=(f"{BUILD}/**/*",),
    )


def _with_go_library(job: Job, compiler: str, host: Host) -> Job:
    """Give the compile its own copy of a Go cache that was filled without any contestant's code."""
    offline = {"CGO_ENABLED": "0", "GOTOOLCHAIN": "local", "GOPROXY": "off", "GOENV": "off"}
    env = {**offline, **job.env, "GOCACHE": f"{host.scratch}/{_GO_CACHE}"}
    settings = {".tmp/": b"", ".config/go/telemetry/mode": b"off"}
    argv = (job.argv[0], "build", *_GO_PACKAGES.split())
    limits = replace(LIMITS, cpu_s=300, wall_s=1200)
    filling = Job(argv, limits, env=env, readable=job.readable, files=settings, collect=(f"{_GO_CACHE}/*/*",))
    library = _cached_build(compiler, lambda: _build_from(host.run(filling), host), folder="go")
    return replace(job, env=env, files={**job.files, **settings, **library.files})


def _build_from(outcome: Outcome, host: Host) -> Build:
    if outcome.exceeded:
        return Build(error=f"the compiler {_OVERRUNS[outcome.exceeded]}", cacheable=False)
    if outcome.exit_code == 0:
        return Build({name: capture.head(capture.size) for name, capture in outcome.files.items()})
    said = b"\n".join(stream.head(4 * _MESSAGE_LENGTH) for stream in (outcome.stderr, outcome.stdout))
    message = said.decode(errors="replace").replace(f"{host.scratch}/", "").strip("\n").rstrip()
    return Build(
        error=shorten(message, _MESSAGE_LENGTH) or f"the compiler ended with status {outcome.exit_code}",
        cacheable=0 < outcome.exit_code < 126 and not _TRANSIENT_FAILURE.search(message),
    )


def _why_it_cannot_start(program: Program, build: Build) -> str:
    """An error for a missing entry point, or "". Some compilers take that for a library, and succeed."""
    if "{binary}" in program.language.run and BINARY not in build.files:
        return "the compiler made no executable"
    if build.files.get(BINARY, b"").startswith(b"!<arch>"):
        return f"{program.main}: this is a library; a program needs `package main`"
    if is_java(program.main) and not any(re.search(rb"\bmain\s*\(", data) for data in program.files.values()):
        return f"{program.main}: no class has a main method"
    return ""


def _hides_files(host: Host) -> bool:
    """Whether a run is kept from private files. The sandbox may be off, or the kernel too old."""
    return host.run(Job(("/bin/sh", "-c", ': < "$0"', str(host.private)), LIMITS)).exit_code != 0


def _stamp(tool: Tool | None) -> str:
    """Tells apart two compilers that report one version, or none."""
    if tool is None:
        return ""
    status = os.stat(tool.path)
    return f"{os.path.realpath(tool.path)} {status.st_size} {status.st_mtime_ns}"
