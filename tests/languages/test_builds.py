"""The build cache, and what compilers and programs can see."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

from judge.cache import cache_folder
from judge.languages import compiling
from judge.languages.executor import CompileError, ProgramExecutor
from judge.languages.reading import read_program
from judge.languages.toolchains import MissingToolchain, Tool, find_tool
from judge.model.case import Feed
from judge.model.program import Language, Program
from judge.sandbox import Host, probe_protections
from judge.sandbox.jobs import Imports

needs_confinement = pytest.mark.skipif(bool(probe_protections().missing), reason="protections are missing")

# Its "compiler" runs the source, so each build is stamped with the process that made it.
STAMPED = Language("stamped", compile="sh {main} {build}/stamp", run="cat {build}/stamp")


@pytest.fixture(autouse=True)
def empty_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("JUDGE_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def stamp_of(limits):
    """What a new worker gets for this source: the build's stamp, or the compiler's message."""

    def build(source='echo $$ > "$1"', language=STAMPED):
        program = Program("a", language, "a.sh", {"a.sh": source.encode()})
        with Host() as host:
            try:
                return (
                    ProgramExecutor(host).execute(program, Feed(), limits).stdout.head(100).decode().strip()
                )
            except CompileError as error:
                return f"error: {error}"

    return build


def test_parallel_workers_compile_once(stamp_of):
    with ThreadPoolExecutor(3) as pool:
        (stamp,) = set(pool.map(stamp_of, ['sleep 0.2; echo $$ > "$1"'] * 3))
    assert stamp.isdigit()


def test_new_sources_flags_or_compilers_build_again(stamp_of, write):
    compiler = write({"bin/compiler": '#!/bin/sh\necho $$ > "$2"'})
    compiler.chmod(0o755)
    language = replace(STAMPED, compile=[str(compiler), *STAMPED.compile[1:]])
    stamps = [stamp_of("", language), stamp_of("#", language)]
    stamps.append(stamp_of("", replace(language, compile=[*language.compile, "-O"])))
    assert stamp_of("", language) == stamps[0]
    os.utime(compiler, (0, 0))
    stamps.append(stamp_of("", language))
    assert len(set(map(int, stamps))) == 4


def test_a_compile_error_is_remembered(stamp_of):
    first = stamp_of("echo a.sh:1: wrong $$; exit 1")
    assert first.startswith("error: a.sh:1: wrong")
    assert stamp_of("echo a.sh:1: wrong $$; exit 1") == first


def test_an_error_that_points_at_no_source_is_not_remembered(stamp_of):
    assert stamp_of("echo odd $$; exit 1") != stamp_of("echo odd $$; exit 1")


@pytest.mark.parametrize("failure", ["echo a.sh:1: No space left on device; exit 1", "kill -KILL $$"])
def test_a_build_that_the_machine_ends_is_no_compile_error(write, stamp_of, failure):
    compiler = write({"bin/compiler": f"#!/bin/sh\n{failure}"})
    compiler.chmod(0o755)
    with pytest.raises(MissingToolchain, match="this machine could not finish"):
        stamp_of("", replace(STAMPED, compile=[str(compiler)]))


def test_a_source_that_quotes_the_machine_is_a_compile_error(write, languages, executor):
    with pytest.raises(CompileError, match="No space"):
        executor.build(read_program(write({"a.c": "#error No space left on device"}), languages))


def test_a_compiler_that_fails_on_every_program_is_blamed(write, languages, executor, monkeypatch, tmp_path):
    write({"bin/gcc": "#!/bin/sh\necho something unheard of; exit 1"}).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    with pytest.raises(MissingToolchain, match="does not work on this machine: something unheard of"):
        executor.build(read_program(write({"a.c": "int main() {}"}), languages))


def test_a_package_without_bytecode_is_compiled_before_the_run(
    write, languages, limits, monkeypatch, tmp_path
):
    write({"lib/bare/__init__.py": "import its_helper\nfrom . import part", "lib/bare/part.py": "n = 1"})
    write({"lib/its_helper.py": "n = 2"})
    secret = write({"lib/bare/answers.py": "n = 3"})
    python = Tool(sys.executable, (*find_tool("{python}").readable, str(tmp_path / "lib")))
    monkeypatch.setattr("judge.languages.toolchains._judges_python", lambda: python)
    source = f"""import sys
sys.path.append({str(tmp_path / "lib")!r})
sys.addaudithook(lambda event, details: event == "compile" and print("compiled", details[1]))
import bare
print(bare.part.n + bare.its_helper.n)"""
    with Host(hidden=[secret]) as host:
        outcome = ProgramExecutor(host).execute(
            read_program(write({"a.py": source}), languages), Feed(), limits
        )
    assert outcome.stdout.head(1000) == b"3\n"
    assert not list(cache_folder("bytecode").glob("**/answers.*"))
    assert not list(tmp_path.glob("lib/**/*.pyc"))


def test_only_the_bytecode_of_an_allowed_package_can_be_read(write, languages, limits, monkeypatch, tmp_path):
    write({"site-packages/allowed.py": "n = 1", "site-packages/blocked.py": "n = 2"})
    python = Tool(sys.executable, (*find_tool("{python}").readable, str(tmp_path / "site-packages")))
    monkeypatch.setattr("judge.languages.toolchains._judges_python", lambda: python)
    source = f"""import sys
sys.path.append({str(tmp_path / "site-packages")!r})
sys.addaudithook(lambda event, details: event == "compile" and print("compiled", details[1]))
import allowed
print(allowed.n)
def unused():
    import blocked"""
    program = read_program(write({"a.py": source}), languages)
    with Host() as host:
        job = ProgramExecutor(host).job(program, Feed(), replace(limits, imports=Imports(("allowed",))))
        assert host.run(job).stdout.head(1000) == b"1\n"
    folders = [Path(path) for path in job.readable if Path(path).parent == cache_folder("bytecode")]
    compiled = {file.name.partition(".")[0] for folder in folders for file in folder.glob("**/*.pyc")}
    assert compiled & {"allowed", "blocked"} == {"allowed"}


def test_a_missing_library_is_not_remembered(stamp_of):
    source = "echo ld: cannot find -lgmp $$; exit 1"
    assert stamp_of(source) != stamp_of(source)


def test_a_time_out_is_not_remembered(stamp_of, monkeypatch):
    source = 'sleep 0.3; echo built > "$1"'
    with monkeypatch.context() as patch:
        patch.setattr(compiling, "LIMITS", replace(compiling.LIMITS, wall_s=0.05))
        assert stamp_of(source).startswith("error: the compiler did not finish")
    assert stamp_of(source) == "built"


def test_a_damaged_build_is_made_again(stamp_of):
    first = stamp_of()
    (archive,) = cache_folder("builds").glob("*.zip")
    archive.write_bytes(archive.read_bytes()[:-30])
    second = stamp_of()
    assert int(second) != int(first)
    assert stamp_of() == second


def test_builds_unused_for_long_are_dropped(stamp_of, monkeypatch):
    monkeypatch.setattr("judge.cache.PRUNE_INTERVAL_S", 0)
    stamp_of()
    (archive,) = cache_folder("builds").glob("*.zip")
    os.utime(archive, (0, 0))
    stamp_of("exit 1")
    assert not archive.exists()


def test_programs_build_without_a_usable_cache(stamp_of, write):
    write({"cache": "a file in the folder's place"})
    assert stamp_of().isdigit()


def test_a_missing_toolchain_says_what_to_install(write, languages, executor, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(MissingToolchain, match=r"Java needs java.*install a JDK"):
        executor.build(read_program(write({"A.java": "class Absent {}"}), languages))
    with pytest.raises(MissingToolchain, match="needs lua"):
        executor.build(read_program(write({"a": "#!/usr/bin/lua"}), languages))


def test_a_compiler_that_cannot_start_is_not_the_programs_fault(write, stamp_of):
    compiler = write({"compiler": "#!/no/such/shell"})
    compiler.chmod(0o755)
    with pytest.raises(MissingToolchain, match="did not start"):
        stamp_of("", replace(STAMPED, compile=[str(compiler)]))


def test_a_shim_is_resolved_before_the_run(write, executor, limits, monkeypatch, tmp_path):
    real = tmp_path / ".toolenv/versions/1/bin/tool"
    scripts = {real: "echo real", ".toolenv/shims/tool": "echo shim", ".toolenv/bin/toolenv": f"echo {real}"}
    for name, line in scripts.items():
        write({name: f"#!/bin/sh\n{line}"}).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / ".toolenv/shims"))
    program = Program("a", Language("tool", run="tool {main}"), "a", {"a": b""})
    assert executor.execute(program, Feed(), limits).stdout.head(100) == b"real\n"


@needs_confinement
@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("a.c", 'int main() { return\n#include "%s"\n; }'),
        ("a.rs", 'fn main() { std::process::exit(include!("%s")) }'),
    ],
)
def test_a_private_include_compiles_only_without_the_sandbox(write, languages, execute, limits, name, source):
    secret = write({"private/secret.h": "42"})
    program = read_program(write({name: source % secret}), languages)
    with Host(confined=False) as host:
        try:
            assert ProgramExecutor(host).execute(program, Feed(), limits).exit_code == 42
        except MissingToolchain as error:
            pytest.skip(str(error))
    with pytest.raises(CompileError, match="Permission denied"):
        execute(program)


@needs_confinement
@pytest.mark.parametrize("confined", [True, False])
def test_another_program_and_its_build_are_out_of_reach(write, languages, limits, confined):
    other = read_program(write({"other.py": "answer = 42"}), languages)
    reader = read_program(write({"reader.py": "import sys\nopen(sys.argv[1], 'rb').read()"}), languages)
    with Host(confined=confined) as host:
        executor = ProgramExecutor(host)
        copy = executor.job(other, Feed(), limits).argv[-1]
        (archive,) = cache_folder("builds").glob("*.zip")
        for target in (copy, str(archive)):
            outcome = executor.execute(reader, Feed(args=(target,)), limits)
            assert (b"PermissionError" in outcome.stderr.head(1000)) == confined
            assert outcome.exit_code == int(confined)


def test_an_executor_tells_what_it_holds(write, limits):
    def program(source):
        return read_program(write({"a.sh": source}), {"stamped": STAMPED}, language="stamped")

    good, bad = 'printf 12345 > "$1"\n', "printf wrong; exit 1\n"
    with Host() as host:
        executor = ProgramExecutor(host)
        assert executor.stored == (0, 0)
        for memory_mb in range(100, 200):
            executor.job(program(good), Feed(), replace(limits, memory_mb=memory_mb))
        assert executor.stored == (1, len(good) + 5)
        assert len(executor._installed[program(good).digest].jobs) <= 16
        for _ in range(2):
            with pytest.raises(CompileError):
                executor.build(program(bad))
        assert (executor.stored.programs, executor.stored.bytes) == (2, len(good) + 10)
