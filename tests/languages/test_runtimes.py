"""Every language inside the real sandbox; programs/README.md describes the tasks."""

import sys
from dataclasses import replace
from pathlib import Path

import pytest

from judge.languages.executor import CompileError
from judge.languages.reading import read_program

PROGRAMS = Path(__file__).parent / "programs"
SUFFIXES = {
    "python": "py",
    "pypy": "py",
    "c": "c",
    "cpp": "cpp",
    "java": "java",
    "rust": "rs",
    "go": "go",
    "javascript": "js",
}


@pytest.fixture(params=SUFFIXES)
def tasks(request, languages):
    return read_program(PROGRAMS / f"tasks.{SUFFIXES[request.param]}", languages, language=request.param)


@pytest.mark.parametrize(
    ("task", "printed"), [("hello", "hello"), ("deep", "200000"), ("thread", "thread"), ("churn", "done")]
)
def test_a_program_within_its_limits_ends_well(tasks, output_of, task, printed):
    assert output_of(tasks, f"{task}\n".encode()) == printed


def test_holding_too_much_is_over_the_memory_limit(tasks, execute, limits):
    assert execute(tasks, b"hog\n", limits=replace(limits, memory_mb=128)).exceeded == "memory"


def test_a_crash_is_only_a_crash(tasks, execute):
    outcome = execute(tasks, b"crash\n")
    assert outcome.exit_code != 0
    assert outcome.exceeded is None
    assert not outcome.refused_process


def test_input_and_output_lie_beside_the_program(tasks, execute):
    outcome = execute(tasks, b"beside\n", files={"input.txt": b"1 2 3\n"}, collect=("output.txt",))
    assert outcome.files["output.txt"].head(100) == b"1 2 3\n"


@pytest.mark.parametrize("language", SUFFIXES)
def test_a_syntax_error_is_reported_with_the_file_name(write, execute, language, executor):
    name = f"Broken.{SUFFIXES[language]}"
    source = "package main\nfunc ) {" if language == "go" else "public class Broken { ) ("
    with pytest.raises(CompileError, match=name) as raised:
        execute(write({name: source}), language=language)
    assert str(executor.host.scratch) not in str(raised.value)


@pytest.mark.parametrize(
    ("name", "source", "message"),
    [("a.java", "class A {}", "no class has a main"), ("a.go", "package a", "package main")],
)
def test_a_program_without_an_entry_point_does_not_compile(write, execute, name, source, message):
    with pytest.raises(CompileError, match=message):
        execute(write({name: source}))


def test_a_traceback_names_the_users_file(execute):
    assert b'File "tasks.py", line' in execute(PROGRAMS / "tasks.py", b"crash\n").stderr.head(1000)


def test_pypy_collects_large_garbage_in_time(write, output_of):
    source = "kept = [[1] * 1250 for _ in range(14000)]\nfor i in range(100): row = [i] * 300000\nprint(i)"
    assert output_of(write({"a.pypy": source})) == "99"


def test_python_has_numpy(write, output_of):
    assert output_of(write({"a.py": "import numpy\nprint(numpy.arange(5).sum())"})) == "10"


def test_python_orders_sets_the_same_way_each_run(write, output_of):
    path = write({"a.py": "print(set('abcdefghijklmnop'))"})
    assert output_of(path) == output_of(path)


def test_java_can_give_most_of_the_limit_to_one_array(write, output_of):
    source = (
        "class A { public static void main(String[] a) { System.out.print(new byte[180 << 20].length); } }"
    )
    assert output_of(write({"a.java": source})) == str(180 << 20)


def test_a_javascript_module_runs(write, output_of):
    assert output_of(write({"a.mjs": "import os from 'os'; console.log(await 7)"})) == "7"


def test_a_ready_executable_runs_without_its_execute_bit(write, output_of):
    assert output_of(write({"solver": Path("/bin/cat").read_bytes()}), b"same") == "same"


def test_a_script_runs_with_windows_line_ends(write, output_of):
    script = write({"solver": "\ufeff#!/usr/bin/env sh\r\nread -r line\r\necho $line $line\r\n"})
    assert output_of(script, b"twice\n") == "twice twice"


@pytest.mark.parametrize(
    ("name", "body", "report"),
    [
        ("heap.c", "volatile char *volatile p = malloc(4); p[argc + 3] = 1;", "heap-buffer-overflow"),
        ("sum.cpp", "volatile int n = 2147483647; n = n + argc;", "signed integer overflow"),
    ],
)
def test_a_debug_build_stops_at_a_hidden_fault(write, execute, name, body, report):
    path = write({name: f"#include <stdlib.h>\nint main(int argc, char **argv) {{\n{body}\n}}"})
    assert execute(path).exit_code == 0
    outcome = execute(path, debug=True)
    assert outcome.exit_code != 0
    assert outcome.exceeded is None
    assert report in outcome.stderr.head(5000).decode()
    assert f"{name}:3" in outcome.stderr.head(5000).decode()


def test_a_debug_build_passes_a_sound_program(output_of):
    assert output_of(PROGRAMS / "tasks.c", b"deep\n", debug=True) == "200000"


def test_cpp_has_the_gnu_extensions(write, output_of):
    source = "#include <cstdlib>\nint main() { typeof(1) n = std::abs(__int128(-7)); return n - 7; }"
    assert output_of(write({"a.cpp": source})) == ""


def test_cpp_keeps_its_digest_from_the_first_release(write, languages):
    assert (
        read_program(write({"a.cpp": "int main() {}\n"}), languages).digest
        == "7e2cebab98ed0cb53737331b3c4f9d3d"
    )


@pytest.mark.parametrize("name", ["a.c", "a.cpp"])
def test_only_a_program_that_uses_openmp_is_built_with_it(write, output_of, name):
    parallel = """#include <stdio.h>
        #include <omp.h>
        int main() {
            int sum = 0;
            #pragma omp parallel num_threads(4) reduction(+: sum)
            sum += omp_get_thread_num();
            printf("%d", sum);
        }"""
    assert output_of(write({name: parallel})) == "6"
    assert output_of(write({name: "#ifndef _OPENMP\nint main() {} // #pragma omp\n#endif"})) == ""


@pytest.mark.parametrize(
    ("source", "is_python_2"),
    [
        ("print 'a'", True),
        ("if 1: print 1, 2", True),
        pytest.param(
            "try: pass\nexcept OSError, error: pass",
            True,
            marks=pytest.mark.skipif(sys.version_info >= (3, 14), reason="this is valid syntax again"),
        ),
        ("raise ValueError, 'a'", True),
        ("x = 10L", True),
        ("x = 1 <> 2", True),
        ("print('a'", False),
        ("x = = 1", False),
    ],
)
def test_python_2_is_named_in_the_compile_error(write, execute, source, is_python_2):
    with pytest.raises(CompileError) as raised:
        execute(write({"a.py": source}))
    assert ("Python 2" in str(raised.value)) == is_python_2


@pytest.mark.parametrize(("name", "is_python_2"), [("raw_input", True), ("xrange", True), ("other", False)])
def test_python_2_is_named_when_it_crashes(write, execute, name, is_python_2):
    assert (b"Python 2" in execute(write({"a.py": f"{name}()"})).stderr.head(1000)) == is_python_2
