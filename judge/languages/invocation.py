"""A language's command, filled in for one program, as a job for the sandbox."""

import os
import sys
from pathlib import PurePosixPath

from judge.languages.commands import BINARY, BUILD, fill, fill_command, sizes
from judge.languages.java_sources import is_java, read_java
from judge.languages.toolchains import Tool
from judge.model.program import Program
from judge.sandbox import Job, Limits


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
        **sizes(limits.memory_mb, limits.stack_mb),
        "main": path(main),
        "sources": path(main),
        "class": read_java(program.files[main]).main_class if is_java(main) else PurePosixPath(main).stem,
        "folder": folder,
        "build": path(BUILD),
        "binary": path(BINARY),
        "python": sys.executable,
    }
    argv = fill_command(command, values, map(path, program.sources or [main]))
    env = {name: fill(value, values) for name, value in language.env.items()}
    readable = [os.path.abspath(os.path.expanduser(name)) for name in language.readable]
    if tool:
        argv[0] = tool.path
        readable += tool.readable
        if tool.path == sys.executable and (libraries := os.environ.get("LD_LIBRARY_PATH")):
            env.setdefault("LD_LIBRARY_PATH", libraries)  # some builds of Python do not start without it
    return Job(tuple(argv), limits, env=env, readable=tuple(readable))
