"""Programs of several files: what a file brings, which file starts, and what a folder holds."""

import json
import subprocess
import zipfile
from shutil import which

import pytest

import judge
from judge.errors import JudgeError
from judge.languages.executor import CompileError
from judge.languages.notebooks import script_of
from judge.languages.reading import read_program, read_source, read_trusted_program
from judge.model.program import Language

SOLVER = "def twice(n):\n    return 2 * n\n\nif __name__ == '__main__':\n    print(twice(int(input())))\n"
CORE = "def twice(n):\n    return 2 * n\n"
FRONT = "from core import twice\nprint(twice(int(input())))\n"
PLUGIN = (
    "import judge\n%s\n@judge.hookimpl\ndef %s(register):\n    register('mine', lambda p, search: None)\n"
)


@pytest.fixture(scope="module")
def loader():
    with judge.Judge() as shared:
        yield shared


@pytest.mark.parametrize(
    ("brought", "left"),
    [
        (
            {
                "a.py": "import b\nfrom p.q import (\n r,  # r\n s)",
                "b.py": "",
                "p/__init__.py": "",
                "p/q/s.py": "",
            },
            {"other.py": "", "p/t.py": "", "a.txt": ""},
        ),
        (
            {"a.c": '#include "g.h"\n#include "1.out"\nint f(int);\nint main() {}', "g.h": "", "g.c": ""}
            | {"more.c": "int f(int n) { return n; }"},
            {"1.out": "", "bob.c": "int f(int n) {}\nint main() {}", "cy.c": "int h() {}", "x.h": ""},
        ),
        ({"a.c": "#include <x/y.h>", "include/x/y.h": "", "src/x/y.c": ""}, {"src/z.c": ""}),
        ({"ada_1_2_a.c": '#include "list.h"'}, {"bob_3_4_list.h": ""}),
        ({"A.java": "import p.*; class A { B b; C c; }", "B.java": "", "p/C.java": ""}, {"D.java": ""}),
        ({"A.java": "class A { B b; } class B {}"}, {"B.java": "class B {}"}),
        ({"a.go": "func main() { f() }", "b.go": "func f() {}"}, {"c.go": "func f() {}\nfunc main() {}"}),
        (
            {"a.go": 'import ("math/rand"; "./b"; "x.org/me/c"; "../d")', "b/b.go": "", "c/c.go": ""},
            {"rand/r.go": "", "c/c_test.go": "", "d/d.go": ""},
        ),
        ({"a.rs": "mod b;", "b/mod.rs": "mod c;", "b/c.rs": ""}, {"c.rs": ""}),
        ({"a.js": "require('./b'); require('./tests/1.json')", "b/index.js": ""}, {"tests/1.json": ""}),
        ({"a.rb": "require_relative 'lib/b'", "lib/b.rb": ""}, {"c.rb": ""}),
        ({"a.hs": "import qualified Grid.Cell as C", "Grid/Cell.hs": ""}, {"c.hs": ""}),
        (
            {"a.cs": "class A { static void Main() { new B(); } }", "b.cs": "class B {}"},
            {"c.cs": "class C {}"},
        ),
    ],
    ids=lambda files: next(iter(files)),
)
def test_a_file_brings_only_the_sources_that_it_uses(write, brought, left):
    assert set(read_source(write(brought | left)).files) == set(brought)


def test_nothing_comes_from_outside_or_in_disguise(write, languages):
    includes = '#include "../out.h"\n#include "link.h"\n#include "answer.h"'
    main = write({"ann/a.c": includes, "out.h": "", "ann/1.out": ""})
    main.with_name("link.h").symlink_to("../out.h")
    main.with_name("answer.h").symlink_to("1.out")
    assert set(read_source(main).files) == {"a.c"}
    assert "link.h" in read_trusted_program(main, languages).files


@pytest.mark.parametrize(
    "files",
    [
        {"s.py": SOLVER, "test_s.py": "import s\nassert s.twice(1) == 2"},
        {"s.py": SOLVER, "experiment.py": "import s, time\nprint(s.twice(int(open('n').read())))"},
        {"s.py": SOLVER, "benchmark.py": "import s, sys\ns.twice(sys.argv[1])"},
        {"s.py": FRONT, "core.py": SOLVER, "tests/check.py": "import core\nprint(1)"},
        {"s.py": "import io2\nprint(io2.get())", "io2.py": "def get():\n    return input()\n" + SOLVER},
        {"s.py": SOLVER, "unused.py": CORE, "notes.ipynb": "{}"},
        {"s.py": SOLVER, "main.py": "import s\nprint(s.twice(21))"},
        {"s.py": SOLVER, "window.py": "import s, tkinter, sys\ntkinter.Tk(s.twice(sys.argv[1]))"},
        {"s.py": "print(open('n').read())", "generator.py": "print(1, file=open('n', 'w'))"},
        {"s.py": SOLVER, "gen_cases.py": "import sys\nprint(sys.argv[1])"},
        {
            "s.py": CORE + "\nif __name__ == '__main__':\n    print(twice(open('n').read()))",
            "graphics.py": "import s, tkinter\ntkinter.Tk(s.twice(1))",
        },
        {"s.py": SOLVER, "game.py": "import pygame\nprint(input())"},
        {"s.demo.py": "import lib\nprint(lib.twice(open('n').read()))", "lib.py": CORE},
        {
            "s.java": "class s { public static void main(String[] a) { new Scanner(f); } }",
            "eye.py": "import cv2\nread()",
        },
        {
            "s.java": 'class s { public static void main(String[] a) { new In("p.txt"); } }',
            "doc/colours.js": 'highlight("input stdin argv");',
            "doc/index.html": "",
        },
        {"s.js": "console.log(process.argv[2]);", "page.js": "draw(input());", "index.html": ""},
        {"s.lua": "local g = require('grid')\nprint(io.read())", "grid.lua": "print(io.read())"},
    ],
    ids=lambda files: list(files)[1],
)
def test_the_solver_is_the_entry_point(write, tmp_path, languages, files):
    lua = Language("lua", extensions=".lua", run="lua {main}")
    assert read_program(write(files).parent, languages | {"lua": lua}).main.startswith("s.")


@pytest.mark.parametrize(
    "files",
    [
        {"__main__.py": "from . import w\nprint(w.OK)", "w.py": "OK = 'ok'"},
        {"p/__main__.py": "from p.w import OK\nprint(OK)", "p/w.py": "OK = 'ok'"},
        {"p/q/cli.py": "from ..w import OK\nprint(OK)", "p/w.py": "OK = 'ok'", "p/__init__.py": ""},
        {"src/a.py": "print(open('t/o').read() + open('k').read())", "t/o": "o", "src/k": "k"},
        {"a.py": "import glob\nprint(*glob.glob('*/*') or ['ok'])", "t/1.in": "", "t/1.out": ""},
        {"a.c": "#include <w.h>\nint main() { puts(OK); }", "h/w.h": '#include <stdio.h>\n#define OK "ok"'},
        {
            "src/main.rs": 'fn main() { let async = my_lib::OK; print!("{}", async) }',
            "src/lib.rs": 'pub const OK: &str = "ok";',
            "Cargo.toml": '[package]\nname = "my-lib"\nedition = "2015"',
        },
        {
            "m/cmd/a/main.go": 'package main\nimport ("fmt"; "m/w")\nfunc main() { fmt.Print(w.OK) }',
            "m/w/w.go": 'package w\nconst OK = "ok"',
            "m/go.mod": "module m\ngo 1.16.2\nrequire example.com/testing v1.0.0\n",
            "README": "",
        },
        {
            "old.go": 'package main\nimport (\n"fmt"\n"./w"\n)\nfunc main() { fmt.Print(w.OK) }',
            "w/w.go": 'package w\nconst OK = "ok"',
        },
        {
            "gopath.go": 'package main\nimport ("fmt"; _ "math/bits"; "x.org/me/w")\n'
            "func main() { fmt.Print(w.OK) }",
            "w/w.go": 'package w\nconst OK = "ok"',
            "bits/bits.go": "package bits",
        },
        {"b.c": 'int puts();\nint main() { puts("ok"); }', "speed.c": "#include <benchmark/benchmark.h>"},
    ],
    ids=lambda files: next(iter(files)),
)
def test_a_project_builds_and_runs(write, output_of, tmp_path, files):
    write(files)
    assert output_of(tmp_path) == "ok"


@pytest.mark.parametrize(
    "files",
    [{"a.rs": "fn main() { grid::fill(); }"}, {"a.go": 'package main\nimport "x.org/grid"\nfunc main() {}'}],
)
def test_a_missing_dependency_is_explained(write, execute, files):
    with pytest.raises(CompileError, match="the judge downloads no"):
        execute(write(files))


def test_an_include_may_start_above_the_sources(write, languages):
    main = write({"src/c/a.c": '#include "src/c/a.h"', "src/c/a.h": ""})
    assert read_program(main, languages, helpers=[main.with_suffix(".h")]).main == "src/c/a.c"


def test_a_package_may_be_named_from_inside(write, output_of):
    main = write({"grid/cli.py": "from grid.w import OK\nprint(OK)", "grid/w.py": "OK = 'ok'"})
    assert output_of(main) == output_of(main.parent) == "ok"


@pytest.mark.skipif(not which("javac"), reason="needs a JDK")
def test_java_uses_a_bundled_jar(write, output_of, tmp_path):
    library = write({"W.java": 'package w; public class W { public static String OK = "ok"; }'})
    subprocess.run(["javac", "-J-XX:TieredStopAtLevel=1", library], check=True)
    source = "import w.W; class A { public static void main(String[] a) { System.out.print(W.OK); } }"
    main = write({"a/A.java": source, "a/lib/README": ""})
    with zipfile.ZipFile(tmp_path / "a/lib/w.jar", "w") as jar:
        jar.write(tmp_path / "W.class", "w/W.class")
    assert output_of(main) == "ok"


def test_a_handed_in_file_is_not_taken_for_the_output(write, execute, tmp_path):
    write({"a.py": "", "answer.txt": "42"})
    assert not execute(tmp_path, collect=("answer.txt",)).files


def test_a_notebook_is_its_code_without_magics(write, output_of):
    code = [
        "!pip install x\n%matplotlib inline\nif 1:\n    !ls",
        "%%bash\necho",
        "%%time\na = (7\n%len('abcd'))",
    ]
    code += [["%time b = 'ok'\n", "print(a, b)"]]
    cells = [{"cell_type": "markdown", "source": "Hi!"}, *({"cell_type": "code", "source": c} for c in code)]
    assert output_of(write({"a.ipynb": json.dumps({"cells": cells})})) == "3 ok"
    with pytest.raises(JudgeError, match="damaged"):
        script_of("a.ipynb", b"[")


def test_a_folder_with_only_dunder_main_is_a_checker(write, languages):
    assert read_trusted_program(write({"v/__main__.py": "exit(42)"}).parent, languages).main == "__main__.py"


def test_a_folder_gives_one_submission_for_each_program(write, tmp_path, loader):
    write(
        {"ann/a.py": FRONT + "open('table.txt')", "ann/core.py": CORE, "ann/table.txt": "", "ann/README": ""}
        | {"ann/tests/test_a.py": "import a", "ann/old.py": CORE}
        | {"bob/src/b.c": '#include "g.h"\nint main() {}', "bob/include/g.h": "", "bob/src/x/g.c": ""}
        | {"cy/p/__main__.py": "from .core import *\ninput()", "cy/p/core.py": CORE, "cy/p/__init__.py": ""}
        | {"dee.py": SOLVER, "test_dee.py": "import dee", "eve.py": "from ann.core import *", "broken.c": ""}
    )
    assert {found.name: set(found.content.files) for found in loader.load([tmp_path])} == {
        "a.py": {"a.py", "core.py", "table.txt"},
        "b.c": {"src/b.c", "include/g.h", "src/x/g.c"},
        "__main__.py": {"program/__main__.py", "program/core.py"},
        "dee.py": {"dee.py"},
        "eve.py": {"eve.py"},
        "broken.c": {"broken.c"},
    }


def test_a_plugin_file_brings_its_helpers_data_and_tools(write, tmp_path, loader):
    body = "import os, _h\nassert os.access(os.path.join(os.path.dirname(__file__), 'tool'), os.X_OK)"
    main = write({"mine.py": PLUGIN % (body, "register_solvers"), "_h.py": "", "tool": "", "other.txt": ""})
    (plugin,) = (found.content for found in loader.load([main]))
    assert (set(plugin.files), plugin.failure) == ({"mine.py", "_h.py", "tool"}, "")

    digests = set()
    for changed in ({}, {"other.txt": "1"}, {"_h.py": "X = 1"}, {"tool": "1"}):
        write({"mine.py": PLUGIN % ("import _h\n__file__, 'tool'", "register_solvers"), **changed})
        with judge.Judge(plugins=[tmp_path]) as trusting:
            digests.add(trusting.load(["mine"])[0].digest)
    assert len(digests) == 3


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (PLUGIN % ("", "register_solver"), "did you mean 'register_solvers'"),
        ("def solve(puzzle, search): pass", "register_solvers is missing"),
    ],
)
def test_a_misspelt_or_missing_hook_is_named(write, loader, source, message):
    assert message in loader.load([write({"mine.py": source})])[0].content.failure
