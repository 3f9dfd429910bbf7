"""A language's command as a job for the sandbox, with placeholders such as `{memory-48}` filled in."""

import os
import re
import resource
import sys
from collections.abc import Iterable, Mapping
from pathlib import PurePosixPath

from judge.languages.layout import is_java, read_java
from judge.languages.toolchains import Tool
from judge.model.program import PLACEHOLDER, Program
from judge.sandbox import Job, Limits

BUILD = "_build"  # the folder, beside the sources, for what a compiler makes
INCLUDED = "_include"  # the folder, beside the sources, for the copies of the folders of --include
BINARY = f"{BUILD}/program"

_LARGEST_STACK_MB = 1024  # the JVM refuses more


def own_files(program: Program) -> dict[str, bytes]:
    """Without the headers of --include, which only the compiler needs."""
    return {name: data for name, data in program.files.items() if not name.startswith(f"{INCLUDED}/")}


def _sizes(memory_mb: int, stack_mb: int | None) -> dict[str, str]:
    stack = min(stack_mb or memory_mb, _LARGEST_STACK_MB)
    hard = resource.getrlimit(resource.RLIMIT_STACK)[1]
    if hard != resource.RLIM_INFINITY:
        stack = min(stack, max(hard >> 20, 1))
    return {"memory": str(int(memory_mb)), "stack": str(int(stack))}


def _fill(word: str, values: Mapping[str, str]) -> str:
    def value_of(found: re.Match[str]) -> str:
        name, operator, operand = found.groups()
        if not operator:
            return values[name]
        size, amount = int(values[name]), int(operand)
        # A runtime's allowance must leave the program something under a small limit.
        results = {"-": max(size - amount, size // 4), "*": size * amount, "/": size // amount}
        return str(max(results[operator], 1))

    return PLACEHOLDER.sub(value_of, word)


def _fill_command(words: Iterable[str], values: Mapping[str, str], sources: Iterable[str]) -> list[str]:
    """`{sources}` as a word of its own becomes one word per file."""
    listed = list(sources)
    values = {**values, "sources": " ".join(listed)}
    argv = []
    for word in words:
        if word == "{sources}":
            argv.extend(listed)
        else:
            argv.append(_fill(word, values))
    return argv


def job_for(
    program: Program, command: tuple[str, ...], tool: Tool | None, folder: str, limits: Limits, *, here: bool
) -> Job:
    """One of the language's commands, for files in `folder`; `here` when that is the working folder."""

    def path(name: str) -> str:
        if not here:
            return f"{folder}/{name}"
        return f"./{name}" if name.startswith(("-", "+", "@")) else name

    main, language = program.main, program.language
    values = {
        **_sizes(limits.memory_mb, limits.stack_mb),
        "main": path(main),
        "sources": path(main),
        "class": read_java(program.files[main]).main_class if is_java(main) else PurePosixPath(main).stem,
        "folder": folder,
        "build": path(BUILD),
        "binary": path(BINARY),
        "python": sys.executable,
    }
    argv = _fill_command(command, values, map(path, program.sources or [main]))
    env = {name: _fill(value, values) for name, value in language.env.items()}
    readable = [os.path.abspath(os.path.expanduser(name)) for name in language.readable]
    if tool:
        argv[0] = tool.path
        readable += tool.readable
        if tool.path == sys.executable and os.environ.get("LD_LIBRARY_PATH"):
            env.setdefault("LD_LIBRARY_PATH", os.environ["LD_LIBRARY_PATH"])  # some Pythons need it to start
    return Job(tuple(argv), limits, env=env, readable=tuple(readable))
