"""Compiling a program in the sandbox."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace

from judge.digests import digest
from judge.languages.blame import is_machines_fault, is_sources_fault
from judge.languages.build_cache import Build, cached_build
from judge.languages.commands import BINARY, BUILD, job_for
from judge.languages.definitions import built_in_languages
from judge.languages.imports import go_packages, is_header, suffix_of
from judge.languages.layout import is_java
from judge.languages.precompiled import PrecompiledHeader, header_for
from judge.languages.project_builds import Command, compile_commands
from judge.languages.toolchains import MissingToolchain, Tool, tool_for, toolchain_version
from judge.model.program import Language, Program
from judge.sandbox import Host, Job, Limits, Outcome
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

_GO_CACHE = ".gocache"
_GO_PACKAGES = (
    "bufio bytes container/heap container/list encoding/json errors flag fmt io io/ioutil log math math/big "
    "math/bits math/rand os path/filepath regexp sort strconv strings sync time unicode"
)


def build_program(program: Program, host: Host) -> Build:
    """Compile, or fetch what the same sources, command and compiler gave before. Raises MissingToolchain."""
    language = program.language
    if not language.compile:
        return Build()
    if is_header(program.main) and suffix_of(program.main) not in language.extensions:
        return Build(error=f"{program.main}: a header is not a whole program; give a main file with --driver")
    tool = tool_for(language.compile, language)
    # What compiles outside the sandbox may not compile inside it.
    compiler = digest(toolchain_version(language), _stamp(tool), os.uname().machine, host.hides_files)

    def make() -> Build:
        build = _compile(program, tool, compiler, host)
        if build.error and not build.cacheable:
            _check_toolchain(language, tool, compiler, host)
        return build

    return cached_build(digest(program.digest, compiler, repr(compile_commands(program))), make)


def _compile(program: Program, tool: Tool | None, compiler: str, host: Host) -> Build:
    build, title = Build(), program.language.title
    for command in compile_commands(program):
        job = _compile_job(program, command, tool, host, build.files)
        if tool and os.path.basename(tool.path) == "go":
            job = _with_go_library(_with_offline_go_module(job, program), compiler, host)
        header = header_for(program, job, compiler)
        outcome = _run_with_header(job, header, program, host) if header else host.run(job)
        build = _build_from(outcome, program.files, host)
        if tool and outcome.exit_code in (126, 127):
            raise MissingToolchain(f"the compiler for {title} did not start: {build.error}")
        if build.error and is_machines_fault(outcome, build.error, program.files):
            raise MissingToolchain(f"this machine could not finish the build: {build.error}")
        if build.error:
            return build
    if fault := _why_it_cannot_start(program, build):
        return Build(error=fault)
    return build


def _run_with_header(job: Job, header: PrecompiledHeader, program: Program, host: Host) -> Outcome:
    """A failure in which the header may have a part is tried again without it."""
    outcome = host.run(header.added_to(job))
    if outcome.exit_code == 0:
        return outcome
    message = _message_of(outcome, host)
    if is_sources_fault(outcome, message, program.files) and not header.is_named_in(message):
        return outcome
    outcome = host.run(job)
    if outcome.exit_code == 0:
        header.discard()
    return outcome


def _check_toolchain(language: Language, tool: Tool | None, compiler: str, host: Host) -> None:
    """Raise MissingToolchain if a program that is known to be right does not compile either."""
    usual = built_in_languages().get(language.name)
    if not usual or usual.compile[:1] != language.compile[:1]:
        return
    main = f"Echo{usual.extensions[0]}"
    # With the usual flags, since a teacher's own may refuse this program or need other files.
    language = replace(language, compile=usual.compile, run=usual.run)
    echo = Program("echo", language, main, {main: usual.echo.encode()})
    if error := _compile(echo, tool, compiler, host).error:
        raise MissingToolchain(f"the compiler for {language.title} does not work on this machine: {error}")


def _compile_job(
    program: Program, command: Command, tool: Tool | None, host: Host, built: Mapping[str, bytes]
) -> Job:
    job = job_for(program, command, tool, str(host.scratch), LIMITS, here=True)
    search_path = os.pathsep.join([os.path.dirname(job.argv[0]), "/usr/local/bin", os.defpath])
    return replace(
        job,
        env={"PATH": search_path, "TMPDIR": f"{host.scratch}/.tmp", **job.env},
        files={**program.files, **built, f"{BUILD}/": b"", ".tmp/": b""},
        collect=(f"{BUILD}/**/*",),
    )


def _with_offline_go_module(job: Job, program: Program) -> Job:
    """Take out of go.mod what an offline or older Go would refuse, though the program may not need it."""
    if "go.mod" not in program.files:
        return _without_go_manifest(job, program)
    manifest = re.sub(rb"(?m)^(go \d+\.\d+)\S*|^toolchain .*", rb"\1", program.files["go.mod"])
    if b"=>" not in manifest and "vendor/modules.txt" not in program.files:
        manifest = re.sub(rb"(?m)^require\s*(?:\([^)]*\)|.*)", b"", manifest)  # often only for the tests
    return replace(job, files={**job.files, "go.mod": manifest})


def _without_go_manifest(job: Job, program: Program) -> Job:
    """Older projects import their packages by relative paths, or by the project's place in GOPATH."""
    folders = {os.path.dirname(name) for name in program.files if suffix_of(name) == ".go"}
    packages = (package for name in program.sources for package in go_packages(name, program.files[name]))
    modules = [module for module, folder in packages if folder in folders]
    if not modules:
        return job
    if "" in modules:  # modules do not allow a relative path
        return replace(job, env={"GO111MODULE": "off", **job.env})
    # Go 1.18 is the first with generics, and a go.mod that names no version means 1.16.
    return replace(job, files={**job.files, "go.mod": f"module {modules[0]}\ngo 1.18\n".encode()})


def _with_go_library(job: Job, compiler: str, host: Host) -> Job:
    """Give the compile its own copy of a Go cache that was filled without any contestant's code."""
    offline = {"CGO_ENABLED": "0", "GOTOOLCHAIN": "local", "GOPROXY": "off", "GOENV": "off"}
    env = {**offline, **job.env, "GOCACHE": f"{host.scratch}/{_GO_CACHE}"}
    settings = {".tmp/": b"", ".config/go/telemetry/mode": b"off"}
    argv = (job.argv[0], "build", *_GO_PACKAGES.split())
    limits = replace(LIMITS, cpu_s=300, wall_s=1200)
    filling = Job(argv, limits, env=env, readable=job.readable, files=settings, collect=(f"{_GO_CACHE}/*/*",))
    library = cached_build(compiler, lambda: _build_from(host.run(filling), {}, host), folder="go")
    return replace(job, env=env, files={**job.files, **settings, **library.files})


def _build_from(outcome: Outcome, sources: Mapping[str, bytes], host: Host) -> Build:
    if outcome.exceeded:
        return Build(error=f"the compiler {_OVERRUNS[outcome.exceeded]}", cacheable=False)
    if outcome.exit_code == 0:
        return Build({name: capture.head(capture.size) for name, capture in outcome.files.items()})
    message = _message_of(outcome, host)
    return Build(
        error=shorten(message, _MESSAGE_LENGTH) or f"the compiler ended with status {outcome.exit_code}",
        cacheable=is_sources_fault(outcome, message, sources),
    )


def _message_of(outcome: Outcome, host: Host) -> str:
    said = b"\n".join(stream.head(4 * _MESSAGE_LENGTH) for stream in (outcome.stderr, outcome.stdout))
    return said.decode(errors="replace").replace(f"{host.scratch}/", "").strip("\n").rstrip()


def _why_it_cannot_start(program: Program, build: Build) -> str:
    """An error for a missing entry point, or "". Some compilers take that for a library, and succeed."""
    if "{binary}" in program.language.run and BINARY not in build.files:
        return "the compiler made no executable"
    if build.files.get(BINARY, b"").startswith(b"!<arch>"):
        return f"{program.main}: this is a library; a program needs `package main`"
    if is_java(program.main) and not any(re.search(rb"\bmain\s*\(", data) for data in program.files.values()):
        return f"{program.main}: no class has a main method"
    return ""


def _stamp(tool: Tool | None) -> str:
    """Tells apart two compilers that report one version, or none."""
    if tool is None:
        return ""
    status = os.stat(tool.path)
    return f"{os.path.realpath(tool.path)} {status.st_size} {status.st_mtime_ns}"
