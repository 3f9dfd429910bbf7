"""One program for each language uses much of its standard library. It must not notice the sandbox."""

import subprocess
from pathlib import Path

import pytest

from judge.engine.outcomes import failure_of
from judge.languages.definitions import register_languages
from judge.languages.executor import ProgramExecutor
from judge.languages.reading import read_program
from judge.languages.toolchains import MissingToolchain
from judge.model.case import Feed
from judge.sandbox import Limits
from judge.sandbox.environment import for_run

pytestmark = pytest.mark.usefixtures("full_sandbox")

MEMFD = "import ctypes; ctypes.CDLL(None).memfd_create(b'a', 0)"
LIMITS = Limits(cpu_s=60, wall_s=240, memory_mb=1024, stack_mb=64, processes=16)
PROGRAMS = {
    "python": "library.py",
    "pypy": "library.py",
    "c": "library.c",
    "cpp": "library.cpp",
    "java": "Library.java",
    "rust": "library.rs",
    "go": "library.go",
    "javascript": "library.js",
}


@pytest.mark.parametrize("language", PROGRAMS)
def test_a_program_prints_the_same_bare_and_judged(host, tmp_path_factory, language):
    known = []
    register_languages(known.append)
    path = Path(__file__).with_name("ordinary") / PROGRAMS[language]
    program = read_program(path, {each.name: each for each in known}, language=language)
    try:
        job = ProgramExecutor(host).job(program, Feed(b""), LIMITS)
    except MissingToolchain as error:
        pytest.skip(str(error))
    folder = tmp_path_factory.mktemp("bare")
    bare = subprocess.run(
        job.argv, cwd=folder, env=for_run(folder, job.env), capture_output=True, timeout=240
    )
    assert bare.returncode == 0 and bare.stdout, bare.stderr.decode()
    judged = host.run(job)
    assert (judged.exit_code, judged.exceeded) == (0, None), judged.stderr.tail(2000).decode()
    assert judged.stdout.head(9999).decode() == bare.stdout.decode()


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("import socket; socket.socket()", "refused socket(): a run has no network"),
        (f"{MEMFD}; os._exit(1)", "refused memfd_create(): use mmap"),
        ("open({outside!r}, 'w')", "it was denied {outside}: a run may read only"),
    ],
)
def test_a_refusal_is_named(host, python, tmp_path, code, words):
    outside = str(tmp_path / "file")
    message = failure_of(host.run(python(code.format(outside=outside))), LIMITS).message
    assert words.format(outside=outside) in message.partition("\n")[0]


def test_a_refusal_that_the_program_got_over_is_not_named(host, python):
    outcome = host.run(python(f"{MEMFD}; 1 / 0"))
    assert failure_of(outcome, LIMITS).message.partition("\n")[0] == "exit status 1"
