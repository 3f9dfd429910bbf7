"""Stating how a program is called, for any kind of problem."""

import pickle
import shutil

import pytest

import judge
from judge.config.settings import Settings
from judge.engine.interfaces import stated_interface
from judge.engine.plan import Plan, plan_cases
from judge.errors import JudgeError
from judge.model.case import Case
from judge.model.interface import Interface


@pytest.fixture(scope="module")
def twice(tmp_path_factory):
    """Judges a source text on one case, in which 21 must become 42."""
    folder = tmp_path_factory.mktemp("twice")
    (folder / "1.in").write_text("21\n")
    (folder / "1.out").write_text("42\n")
    with judge.Judge(jobs=1, time_limit=10) as shared:

        def run(source, name="a.py", parameters=None, **settings):
            submission = judge.Submission.from_source(source, name, parameters=parameters)
            return shared.submit(submission, folder, **settings).result()[0]

        run.folder, run.judge = folder, shared
        yield run


@pytest.mark.parametrize(
    ("source", "settings"),
    [
        ("print(2 * int(sys.argv[2]))", {"args": "-n {text}"}),
        (
            "print(2 * int(open(sys.argv[1]).read()), file=open(sys.argv[2], 'w'))",
            {"args": "{input} {output}"},
        ),
        ("print(42 * (sys.argv[1] == 's=' + os.environ['JUDGE_SEED']))", {"args": ["s={seed}"]}),
        (
            "print('hello')\nprint(2 * int(open('d/a.in').read()), file=open('e/a[1].out', 'w'))",
            {"input_file": "d/a.in", "output_file": "e/a[1].out"},
        ),
        ("def f(n: int):\n    print('hi')\n    return K * n\nK = 2\nprint(f(int(input())))", {"call": "f"}),
        ("class A:\n    def f(self, text): return text.replace('21', '42')\nsys.exit(1)", {"call": "A.f"}),
    ],
)
def test_stated_interfaces(source, settings, twice):
    run = twice(f"import os, sys\n{source}", **settings)
    assert run.verdict == "AC", run.message


@pytest.mark.parametrize(
    ("source", "settings", "verdict", "message"),
    [
        ("print(42)", {"output_file": "a.out"}, "WA", "it did not write a.out; what it prints is not"),
        ("open('a.in')", {}, "RE", "it opened a.in, which is not there (if that is its input, use --input-f"),
        ("open('table.txt')", {}, "RE", "; if it lies beside the program, give the program's folder)"),
        ("open('C:/a.in')", {}, "RE", "it opened C:/a.in, which is not there (a program can open only"),
        ("print(42)", {"call": "f"}, "RE", "a.py has no function f"),
        ("def f(text): print(42)", {"call": "f"}, "WA", "None"),
        ("def f(:", {"call": "f"}, "CE", "SyntaxError"),
    ],
)
def test_failures_are_explained(source, settings, verdict, message, twice):
    run = twice(source, **settings)
    assert run.verdict == verdict
    assert message in run.message


@pytest.mark.parametrize(
    ("tool", "name", "driver", "source"),
    [
        ("sh", "main.py", "from solution import f\nprint(f(int(input())))", "def f(n): return 2 * n"),
        ("ruby", "main.rb", "require_relative 'solution'\nputs f(gets.to_i)", "def f(n) 2 * n end"),
        (
            "php",
            "main.php",
            "<?php require __DIR__ . '/solution.php'; echo f((int) fgets(STDIN));",
            "<?php function f($n) { return 2 * $n; }",
        ),
        (
            "lua",
            "main.lua",
            "require 'io'\nrequire 'solution'\nprint(f(io.read('*n')))",
            "function f(n) return 2 * n end",
        ),
        (
            "gcc",
            "main.c",
            '#include <stdio.h>\nint f(int);\nint main() { int n; scanf("%d", &n); printf("%d", f(n)); }',
            "int f(int n) { return 2 * n; }\nint main() { return 1; }",
        ),
    ],
)
def test_a_driver_is_built_with_the_program(tool, name, driver, source, twice, tmp_path):
    if not shutil.which(tool):
        pytest.skip(f"no {tool}")
    (tmp_path / name).write_text(driver)
    assert twice(source, name, driver=tmp_path / name).verdict == "AC"
    assert "cannot be built with the driver" in twice("", "a.js", driver=tmp_path / name).message


@pytest.mark.skipif(not shutil.which("gcc"), reason="no C compiler")
def test_a_file_that_c_fails_to_open_is_named(twice):
    source = '#include <stdio.h>\nint main() {\n// fopen("old.in", "r");\nfreopen("a.in", "r", stdin); }'
    assert twice(source, "a.c").message.startswith("it opened a.in, which is not there")
    assert "opened" not in twice(source, "a.c", input_file="a.in").message


def test_groups_have_their_own_interfaces_and_handouts_replace_copies(twice, tmp_path):
    student = tmp_path / "class" / "ada"
    student.mkdir(parents=True)
    (student / "main.py").write_text("import sys, given\nprint(given.K * int(sys.argv[1]))")
    (student / "given.py").write_text("K = 3")
    (tmp_path / "given.py").write_text("K = 2")
    group = f'[[group]]\ncases = "{twice.folder}"\n'
    (tmp_path / "rubric.toml").write_text(
        f'provide = "given.py"\nargs = "{{text}}"\n{group}points = 3\n{group}points = 4\nargs = ""\n'
    )
    marks = judge.grade(student.parent, tmp_path / "rubric.toml", sandbox="auto", time_limit=10, jobs=1)
    assert marks["students"][0]["score"] == 3


def test_an_interface_is_in_the_key_only_when_set():
    class Plain(Case):
        name, digest = "a", "b"

    class WithFiles(Plain):
        default_interface = Interface(input_file="a.in", output_file="a.out")

    def planned(case, **settings):
        submission = judge.Submission.from_source("", "a.py")
        return next(Plan([submission], plan_cases([case], Settings().updated(settings))).runs())

    assert planned(Plain()).key == planned(Plain(), args="").key != planned(Plain(), args="x").key
    interface = planned(WithFiles(), input_file="b.in").interface
    assert pickle.loads(pickle.dumps(interface)) == Interface(input_file="b.in", output_file="a.out")


@pytest.mark.parametrize(
    "settings",
    [
        {"args": "{file}"},
        {"args": "{lines}"},
        {"args": "'"},
        {"input_file": "../a"},
        {"call": "f()"},
        {"provide": "no-such-file"},
    ],
)
def test_bad_interfaces_are_refused(settings, twice):
    with pytest.raises(JudgeError):
        twice("", **settings)


def test_programs_take_parameters(twice, tmp_path):
    path = tmp_path / "a.py"
    path.write_text("import os\nprint(int(os.environ['JUDGE_PARAM_K']) * int(input()))")
    results = judge.run([], twice.folder, sweep={"solver": str(path), "k": [2, 3]}, time_limit=10, jobs=1)
    assert [run.verdict for run in results.runs] == ["AC", "WA"]
    stored = list(results.submissions.values())
    assert [submission.about["parameters"] for submission in stored] == [{"k": 2}, {"k": 3}]
    assert stored[0].digest != stored[1].digest


C_DRIVER = '#include <stdio.h>\n%s\nint main() { printf("%%d", f(21)); }'
TWICE_IN_C = "int f(int n) { return 2 * n; }"
ONLY_C = "int f(int new) { return 2 * new; }"


@pytest.mark.skipif(not shutil.which("g++"), reason="no C++ compiler")
@pytest.mark.parametrize(
    ("driver", "declaration", "files"),
    [
        ("main.cpp", '#include "f.h"', {"f.h": "auto f(auto n) { return 2 * n; }"}),
        ("main.c", '#include "f.h"', {"ada.h": f'#include "a.h"\n{ONLY_C}', "a.h": ""}),
        ("main.c", '#include "f.h"', {"f.h": TWICE_IN_C, "main.c": '#include "f.h"\nint main() { f(1); }'}),
        ("main.cpp", '#include "f.h"', {"main.cpp": TWICE_IN_C + "\nint main() {}"}),
        ("main.c", '#include "f.h"', {"mine.c": TWICE_IN_C}),
        ("main.cpp", "int f(int);", {"a.c": TWICE_IN_C + "\nint main() {}"}),
        ("main.cpp", 'extern "C" int f(int);', {"a.c": ONLY_C}),
        ("main.c", "int f(int);", {"a.cpp": "int f(int n) { return int{2} * n; }"}),
    ],
)
def test_headers_c_and_cpp_go_with_either_driver(driver, declaration, files, twice, tmp_path):
    (tmp_path / "ada").mkdir()
    for name, source in files.items():
        (tmp_path / "ada" / name).write_text(source)
    (tmp_path / driver).write_text(C_DRIVER % declaration)
    submission = judge.Submission.from_path(tmp_path / "ada")
    [run] = twice.judge.submit(submission, twice.folder, driver=tmp_path / driver).result()
    assert run.verdict == "AC", run.message


def test_the_flags_of_the_drivers_language_are_in_the_digest(tmp_path):
    (tmp_path / "main.cpp").write_text("int main() {}")
    usual = Settings().updated({"driver": tmp_path / "main.cpp"})
    changed = usual.updated({"languages": {"cpp": {"compile": "g++ -O0 {sources} -o {binary}"}}})
    assert stated_interface(usual).digest != stated_interface(changed).digest


def test_a_header_needs_a_driver(twice):
    run = twice(TWICE_IN_C, "f.h")
    assert (run.verdict, run.message) == (
        "CE",
        "f.h: a header is not a whole program; give a main file with --driver",
    )


PYTHON_WRAPPER = (
    "import os, shlex, subprocess\nsubprocess.run([*shlex.split(os.environ['JUDGE_PROGRAM']), input()])"
)


@pytest.mark.parametrize(
    ("driver", "script", "name", "source"),
    [
        ("main.py", PYTHON_WRAPPER, "main.py", "import sys\nprint(2 * int(sys.argv[1]))"),
        (
            "run.sh",
            'read n\r\neval "$JUDGE_PROGRAM $n"\r\n',
            "ada's file.c",
            "#include <stdio.h>\n#include <stdlib.h>\n"
            'int main(int n, char **a) { printf("%d", 2 * atoi(a[1])); }',
        ),
    ],
)
def test_a_script_may_start_the_program(driver, script, name, source, twice, tmp_path):
    if name.endswith(".c") and not shutil.which("gcc"):
        pytest.skip("no C compiler")
    (tmp_path / driver).write_text(script)
    run = twice(source, name, driver=tmp_path / driver, allow_processes=True)
    assert run.verdict == "AC", run.message
    assert "needs --allow-processes" in twice(source, name, driver=tmp_path / driver).message
