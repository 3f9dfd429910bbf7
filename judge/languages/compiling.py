"""Running a compiler in the sandbox, where it sees the program's files and its own toolchain."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace

from judge.digests import digest
from judge.languages.build_cache import Build, cached_build
from judge.languages.commands import BINARY, BUILD
from judge.languages.invocation import job_for
from judge.languages.java_sources import is_java
from judge.languages.toolchains import MissingToolchain, Tool, tool_for, toolchain_version
from judge.model.program import Program
from judge.sandbox import Capture, Host, Job, Limits, Outcome
from judge.text import shorten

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
_PASSING = re.compile(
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
        fault = "" if build.error else _why_it_cannot_start(program, build)
        return Build(error=fault) if fault else build

    return cached_build(digest(program.digest, compiler), make)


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
    patient = replace(LIMITS, cpu_s=300, wall_s=1200)
    filling = Job(
        argv, patient, env=env, readable=job.readable, files=settings, collect=(f"{_GO_CACHE}/*/*",)
    )
    library = cached_build(compiler, lambda: _build_from(host.run(filling), host), shelf="go")
    return replace(job, env=env, files={**job.files, **settings, **library.files})


def _build_from(outcome: Outcome, host: Host) -> Build:
    if outcome.exceeded:
        return Build(error=f"the compiler {_OVERRUNS[outcome.exceeded]}", lasting=False)
    if outcome.exit_code == 0:
        return Build(_contents(outcome.files))
    said = b"\n".join(stream.head(4 * _MESSAGE_LENGTH) for stream in (outcome.stderr, outcome.stdout))
    message = said.decode(errors="replace").replace(f"{host.scratch}/", "").strip("\n").rstrip()
    return Build(
        error=shorten(message, _MESSAGE_LENGTH) or f"the compiler ended with status {outcome.exit_code}",
        lasting=0 < outcome.exit_code < 126 and not _PASSING.search(message),
    )


def _why_it_cannot_start(program: Program, build: Build) -> str:
    """Some compilers take a program without an entry point for a library, and succeed."""
    if "{binary}" in program.language.run and BINARY not in build.files:
        return "the compiler made no executable"
    if build.files.get(BINARY, b"").startswith(b"!<arch>"):
        return f"{program.main}: this is a library; a program needs `package main`"
    if is_java(program.main) and not any(re.search(rb"\bmain\s*\(", data) for data in program.files.values()):
        return f"{program.main}: no class has a main method"
    return ""


def _contents(files: Mapping[str, Capture]) -> dict[str, bytes]:
    return {name: capture.head(capture.size) for name, capture in files.items()}


def _hides_files(host: Host) -> bool:
    """Tried rather than assumed: the sandbox may be off, or the kernel too old."""
    return host.run(Job(("/bin/sh", "-c", ': < "$0"', str(host.private)), LIMITS)).exit_code != 0


def _stamp(tool: Tool | None) -> str:
    """Tells apart two compilers that report one version, or none."""
    if tool is None:
        return ""
    status = os.stat(tool.path)
    return f"{os.path.realpath(tool.path)} {status.st_size} {status.st_mtime_ns}"
