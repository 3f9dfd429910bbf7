"""A driver that is a script: it is not built with the program, but starts it as a command."""

import posixpath
import shlex
from dataclasses import replace

from judge.languages.imports import suffix_of
from judge.languages.recognition import shebang
from judge.languages.toolchains import MissingToolchain, find_tool
from judge.model.program import Program
from judge.sandbox import Job

COMMAND_VARIABLE = "JUDGE_PROGRAM"

_INTERPRETERS = {".py": "{python}", ".sh": "sh"}


def is_wrapper(name: str, source: bytes) -> bool:
    """Whether the driver is a script that asks for the program's command."""
    return COMMAND_VARIABLE.encode() in source and bool(_interpreter(name, source))


def wrapped(job: Job, program: Program, folder: str) -> Job:
    """The job that starts the program's wrapper in `folder`, and tells it the command of this job."""
    name = _interpreter(program.wrapper, program.files[program.wrapper])
    tool = find_tool(name)
    if not tool:
        script = posixpath.basename(program.wrapper)
        raise MissingToolchain(f"the driver {script} needs {name}, which was not found; install it")
    return replace(
        job,
        argv=(tool.path, f"{folder}/{program.wrapper}"),
        env={**job.env, COMMAND_VARIABLE: shlex.join(job.argv)},
        readable=(*job.readable, *tool.readable),
    )


def _interpreter(name: str, source: bytes) -> str:
    words = shebang(source)
    if words and suffix_of(name) != ".py":
        return posixpath.basename(words[0])
    return _INTERPRETERS.get(suffix_of(name), "")
