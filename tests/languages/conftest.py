from pathlib import Path

import pytest

from judge.languages.definitions import register_languages
from judge.languages.executor import ProgramExecutor
from judge.languages.reading import for_debugging, read_program
from judge.languages.toolchains import MissingToolchain
from judge.model.case import Feed
from judge.sandbox import Host, Limits


@pytest.fixture(scope="session")
def languages():
    registered = []
    register_languages(registered.append)
    return {language.name: language for language in registered}


@pytest.fixture(scope="session")
def executor():
    with Host() as host:
        yield ProgramExecutor(host)


@pytest.fixture(scope="session")
def limits():
    return Limits(cpu_s=20, wall_s=120, memory_mb=256)


@pytest.fixture
def write(tmp_path):
    """Write files given as name -> text or bytes, and return the path of the first."""

    def write_files(files):
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / next(iter(files))

    return write_files


@pytest.fixture
def execute(languages, executor, limits):
    """Run a program or a path; the test is skipped where the toolchain is missing."""

    def run(program, stdin=b"", *, files=None, collect=(), limits=limits, debug=False, **options):
        if isinstance(program, Path):
            program = read_program(program, languages, **options)
        if debug:
            program = for_debugging(program)
        try:
            return executor.execute(program, Feed(stdin, files=files or {}, collect=collect), limits)
        except MissingToolchain as error:
            pytest.skip(str(error))

    return run


@pytest.fixture
def output_of(execute):
    """What a program prints, given that it ends well."""

    def run(*arguments, **options):
        outcome = execute(*arguments, **options)
        assert (outcome.exit_code, outcome.exceeded) == (0, None), outcome.stderr.head(2000).decode()
        return outcome.stdout.head(10_000).decode().strip()

    return run
