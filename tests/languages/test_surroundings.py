"""Folders of headers, macros, and odd places for temporary files and the cache."""

import shutil
import tempfile

import pytest

import judge
from judge.problems.standard.watching import files_of_program

TWICE = '#include <stdio.h>\n#include <mine/twice>\nint main(void) { printf("%d", twice(N)); }'


def verdict_of(program, tests, **settings):
    (run,) = judge.run_tests(program, tests, jobs=1, **settings).runs
    return run.verdict


@pytest.fixture
def tests(write):
    write({"t/1.in": "", "t/1.out": "6"})
    return write({"t/1.in": ""}).parent


def test_include_and_define(write, tests, tmp_path):
    program = write({"a/a.c": TWICE})
    write({"my lib/mine/twice": '#include "twice.h"', "my lib/mine/twice.h": "#define twice(n) (2 * n)"})
    write({"other/mine/twice": "#define twice(n) 0"})
    folders = [tmp_path / "my lib", tmp_path / "other"]
    assert verdict_of(program, tests, include=folders, define="N=3") == "AC"
    assert verdict_of(program, tests, include=folders, define="N=4") == "WA"
    write({"my lib/mine/twice.h": "#define twice(n) (3 * n)"})
    assert verdict_of(program, tests, include=folders, define="N=3") == "WA"
    assert verdict_of(write({"b/b.py": "print(6)"}), tests, include=folders, define="N=3") == "AC"


@pytest.mark.parametrize("settings", [{"include": "nowhere"}, {"define": "-o x"}, {"define": "N={main}"}])
def test_a_wrong_folder_or_macro_is_refused(write, tests, settings):
    with pytest.raises(judge.JudgeError, match=r"no such folder|NAME=VALUE"):
        verdict_of(write({"a.c": TWICE}), tests, **settings)


def test_odd_temporary_folder_and_no_cache(write, tests, tmp_path, monkeypatch):
    odd = tmp_path / "a b:c;'\"é?#"
    odd.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(odd))
    monkeypatch.setenv("JUDGE_CACHE", str(write({"cache": "a file in the folder's place"})))
    write({"p/shared/__init__.py": "", "p/shared/six.py": "n = 6"})
    write({"p/shared/main.py": "from shared.six import n\nprint(n)"})  # it needs PYTHONPATH
    assert verdict_of(tmp_path / "p", shutil.make_archive(tmp_path / "t", "zip", tests)) == "AC"


def test_watching_follows_includes_and_imports(write):
    header = write({"w/inner.h": ""})
    write({"w/outer.h": '#include "inner.h"', "w/unused.h": ""})
    watched = files_of_program(str(write({"w/a.c": '#include "outer.h"'})))
    assert str(header) in watched
    assert len(watched) == 3
    helper = write({"w/helper.py": ""})
    assert str(helper) in files_of_program(str(write({"w/a.py": "import helper"})))


def test_help_needs_no_working_settings_file(cli, tmp_path):
    (tmp_path / "judge.toml").write_text("broken = [")
    assert "--compare" in cli("test", "--help").stdout
