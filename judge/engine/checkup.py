"""What works on this machine: each language is proved by running its echo program in the real sandbox."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from judge.cache import cache_root
from judge.errors import JudgeError
from judge.languages.executor import CompileError, ProgramExecutor
from judge.languages.layout import lay_out
from judge.languages.toolchains import MissingToolchain, toolchain_version
from judge.model.case import Feed
from judge.model.program import Language, Program
from judge.registry import Registry
from judge.sandbox import Host, HostFailed, Limits, Outcome, Protections, probe_protections
from judge.text import shorten

Status = Literal["ok", "missing", "broken", "untested"]

_LINE = b"sudoku-judge"
_LIMITS = Limits(cpu_s=10, wall_s=60, memory_mb=256)


@dataclass(frozen=True)
class LanguageCheck:
    name: str
    title: str
    extensions: tuple[str, ...]
    status: Status
    version: str
    message: str


@dataclass(frozen=True)
class Checkup:
    languages: tuple[LanguageCheck, ...]
    protections: Protections
    broken_plugins: Mapping[str, str]
    cores: int
    cache: str
    cache_problem: str


def check_machine(
    registry: Registry, *, cores: int, confined: bool = True, slow_too: bool = False
) -> Checkup:
    try:
        host = Host(confined=confined)
    except HostFailed as error:
        raise JudgeError(str(error)) from error
    with host:
        executor = ProgramExecutor(host)
        languages = tuple(
            check_language(language, executor, slow_too) for language in registry.languages.values()
        )
    return Checkup(languages, probe_protections(), dict(registry.broken), cores, *_check_cache())


def check_language(language: Language, executor: ProgramExecutor, slow_too: bool) -> LanguageCheck:
    status: Status
    version = ""
    try:
        version = toolchain_version(language)
        if language.slow and not slow_too:
            status, message = "untested", "it builds slowly; prove it with judge doctor --all"
        elif language.echo:
            message = _fault_in(executor.execute(echo_program(language), Feed(_LINE + b"\n"), _LIMITS))
            status = "broken" if message else "ok"
        else:
            status, message = "untested", "it has no echo program to prove it with"
    except MissingToolchain as error:
        status, message = "missing", str(error)
    except CompileError as error:
        status, message = "broken", f"the echo program did not compile: {error}"
    except HostFailed as error:
        status, message = "broken", f"the sandbox failed: {error}"
    extensions = tuple(language.extensions)
    return LanguageCheck(language.name, language.title, extensions, status, version, shorten(message, 600))


def echo_program(language: Language) -> Program:
    name = "echo" + "".join(language.extensions[:1])
    layout = lay_out({name: language.echo.encode() + b"\n"}, name, language)
    return Program(name, language, layout.main, layout.files, layout.sources)


def _fault_in(outcome: Outcome) -> str:
    said = outcome.stderr.tail(400).decode(errors="replace").strip()
    if outcome.exceeded:
        return f"the echo program went over the {outcome.exceeded} limit"
    if outcome.exit_code and outcome.refused_process:
        return "the runtime starts other processes, so its programs need --allow-processes"
    if outcome.exit_code:
        return f"the echo program ended with status {outcome.exit_code}" + (f": {said}" if said else "")
    if (printed := outcome.stdout.head(200).strip()) != _LINE:
        return f"the echo program printed {printed.decode(errors='replace')!r} instead of its input"
    return ""


def _check_cache() -> tuple[str, str]:
    advice = "so programs are compiled anew each time; set JUDGE_CACHE to another folder"
    folder = cache_root().absolute() / "builds"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        return str(error.filename), f"cannot be made ({error.strerror}), {advice}"
    return str(folder.parent), "" if os.access(folder, os.W_OK) else f"is read-only, {advice}"
