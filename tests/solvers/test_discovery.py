import os
import subprocess
import sys
from typing import Annotated, Literal

import pytest

import judge
from judge.model.case import Reply
from judge.solvers.origins import origins_in
from judge.solvers.solver import Solver, split_spec


def test_a_broken_plugin_is_named_and_the_others_run(cli, plugin, one_blank):
    plugin("mine/a_syntax", "return (")
    plugin("mine/b_exits", top="sys.exit(1)")
    plugin("mine/c_typo", top="@judge.hookimpl\ndef register_solver(register): pass")
    plugin("mine/d_half", top="@judge.hookimpl\ndef register_rankings(register): register('wrong')")
    plugin("mine/e_good", top="print('hello from the import')")
    done = cli("run", "e_good", "--plugins", "mine", "-p", one_blank(), "--json")
    assert done.json["runs"][0]["verdict"] == "AC"
    for name in ("a_syntax", "b_exits", "c_typo", "d_half"):
        assert f"{name}.py did not load" in done.stderr
    listed = cli("list", "--plugins", "mine", "--json").json
    assert len(listed["broken"]) == 4
    assert "d_half" not in [solver["name"] for solver in listed["solvers"]]


def test_an_installed_package_is_found_by_its_entry_point(cli, root, one_blank, tmp_path):
    install = ["install", "--quiet", "--no-index", "--no-build-isolation", "--target", tmp_path / "site"]
    subprocess.run([sys.executable, "-m", "pip", *install, root / "examples/plugin-package"], check=True)
    result = cli(
        "run", "singles", "-p", one_blank(), "--json", env={"PYTHONPATH": str(tmp_path / "site")}
    ).json
    assert result["runs"][0]["verdict"] == "AC"


def test_a_contestant_file_is_imported_only_in_the_sandbox(plugin, one_blank, tmp_path):
    path = plugin("writer", top=f"open({str(tmp_path / 'mark')!r}, 'w').close()")
    (run,) = judge.run(path, one_blank()).runs
    assert (run.verdict, os.path.exists(tmp_path / "mark")) == ("CE", False)
    (run,) = judge.run(path, one_blank(), sandbox="off").runs
    assert (run.verdict, os.path.exists(tmp_path / "mark")) == ("AC", True)


@pytest.mark.parametrize("trusted", [False, True], ids=["file", "registered"])
def test_a_plugin_cannot_read_the_puzzle_file(trusted, plugin, one_blank):
    puzzles = one_blank()
    path = plugin("plugins/reader", f"open({str(puzzles)!r}).read()\nreturn grid")
    settings = {"solvers": "reader", "plugins": path.parent} if trusted else {"solvers": path}
    assert "PermissionError" in judge.run(puzzles=puzzles, **settings).runs[0].message
    assert judge.run(puzzles=puzzles, sandbox="off", **settings).runs[0].verdict == "AC"


def test_a_file_with_several_solvers_enters_each(plugin, one_blank):
    path = plugin("both", options=") or register('idle', lambda puzzle, search: None")
    assert [(run.solver, run.verdict) for run in judge.run(path, one_blank()).runs] == [
        ("both.py:solver=both", "AC"),
        ("both.py:solver=idle", "GAVE_UP"),
    ]
    assert [run.verdict for run in judge.run(f"{path}:solver=idle", one_blank()).runs] == ["GAVE_UP"]


def test_a_files_parameters_are_checked_before_any_run(plugin, one_blank):
    path = plugin("mine", "search.count('got', restarts)\nreturn grid", parameters="restarts: int = 20")
    assert judge.run(f"{path}:restarts=3", one_blank()).runs[0].stats == {"got": 3}
    with pytest.raises(judge.JudgeError, match="did you mean 'restarts'"):
        judge.run(f"{path}:restart=3", one_blank())


def test_numba_and_ortools_work_in_a_contestant_file(plugin, one_blank):
    top = (
        "import numba\nfrom ortools.sat.python import cp_model\n"
        "@numba.njit(cache=True)\ndef one(): return 1\n@judge.kernel\ndef zero(): return 0\n"
    )
    body = (
        "model, solver = cp_model.CpModel(), cp_model.CpSolver()\nvalue = model.new_int_var(one(), 9, '')\n"
        "model.minimize(value)\nsolver.solve(model)\ngrid[0, 0] = solver.value(value) + zero()\nreturn grid"
    )
    (run,) = judge.run(plugin("heavy", body, top=top), one_blank(), time_limit=20).runs
    assert run.verdict == "AC", run.message


def example(
    puzzle,
    search,
    *,
    steps: "Annotated[int, judge.Bounds(1)]" = 5,
    rate=0.5,
    greedy: bool = False,
    move: Literal["swap", "replace"] = "swap",
    cap: float | None = None,
):
    return None


def arguments(spec):
    return Solver("s", example, presets={"fast": {"steps": 1, "greedy": True}}).arguments(split_spec(spec)[1])


def test_parameters_are_typed():
    values = arguments("s:steps=1e3, rate=1,greedy=Yes,move=replace,cap=none")
    assert values == {"steps": 1000, "rate": 1.0, "greedy": True, "move": "replace", "cap": None}
    assert [type(values[name]) for name in ("steps", "rate")] == [int, float]
    assert arguments("s:steps=2,preset=fast") == {"steps": 2, "greedy": True}


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("s:steps=1.5", "steps must be a whole number"),
        ("s:steps=0", "steps must be at least 1"),
        ("s:rate=nan", "rate must be a number"),
        ("s:greedy=maybe", "greedy must be true or false"),
        ("s:move=swop", "did you mean 'swap'"),
        ("s:preset=fats", "did you mean 'fast'"),
        ("s:steps", "expected key=value"),
        ("s:steps=1,steps=2", "given twice"),
    ],
)
def test_a_bad_parameter_is_explained(spec, message):
    with pytest.raises(judge.JudgeError, match=message):
        arguments(spec)


@pytest.mark.parametrize(
    "data", [b"", b"[]", b'["won", null, {}, []]', b'["solved", null, [], []]', b"[" * 10**5]
)
def test_a_forged_reply_is_refused(data):
    with pytest.raises(ValueError):
        Reply.decode(data)


def test_a_reply_keeps_only_finite_numbers():
    reply = Reply.decode(
        b'["gave_up", null, {"a": NaN, "b": "text", "c": 1e999, "d": 2}, [[0, 1], [1, null]]]'
    )
    assert (reply.stats, reply.trace) == ({"d": 2}, ((0, 1),))


@pytest.mark.parametrize("trusted", [False, True], ids=["file", "registered"])
def test_a_packages_data_is_part_of_it(trusted, plugin, one_blank, tmp_path):
    body = "search.count('read', int(open(os.path.dirname(__file__) + '/data.txt').read()))\nreturn grid"
    plugin("mine/pack/reader", body).rename(tmp_path / "mine/pack/__init__.py")
    entry = {"solvers": "reader", "plugins": tmp_path / "mine"} if trusted else {"solvers": tmp_path / "mine"}
    for number in (1, 2):
        (tmp_path / "mine/pack/data.txt").write_text(str(number))
        (run,) = judge.run(puzzles=one_blank(), out=tmp_path / "out", resume=True, **entry).runs
        assert run.stats == {"read": number}


def test_a_contestants_link_to_data_is_not_followed(plugin, one_blank, tmp_path):
    body = "open(os.path.dirname(__file__) + '/data.txt')"
    plugin("pack/reader", body).rename(tmp_path / "pack/__init__.py")
    (tmp_path / "pack/data.txt").symlink_to(one_blank())
    assert "FileNotFoundError" in judge.run(tmp_path / "pack", one_blank()).runs[0].message


def test_a_plugin_rewritten_within_a_second_is_read_again(plugin, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    for number in (1, 2):
        path = plugin("mine/quick", top=f"NUMBER = {number}")
        os.utime(path, (10**9, 10**9))
        assert number == origins_in(path.parent)[0].load().NUMBER


def test_numpy_scalars_and_a_lone_size_or_variant_are_understood(plugin, one_blank):
    path = plugin(
        "loose",
        "search.count(np.int64(7), k)\nreturn grid",
        top="import numpy as np",
        parameters="k: int = np.int64(3), rate=np.exp(-1)",
        options="sizes=9, variants='classic'",
    )
    (run,) = judge.run(path, one_blank()).runs
    assert (run.verdict, run.stats) == ("AC", {"7": 3})


def test_a_traceback_shows_only_the_plugins_frames(plugin, one_blank):
    (run,) = judge.run(plugin("divides", "1 / 0"), one_blank()).runs
    assert [line.strip() for line in run.message.splitlines() if "File" in line] == [
        'File "divides.py", line 7, in solve'
    ]


def test_a_module_that_only_the_judge_has_is_a_judge_error(plugin, one_blank, monkeypatch):
    monkeypatch.setitem(sys.modules, "only_here", os)
    path = plugin("mine/needy", top="import only_here")
    assert judge.run("needy", one_blank(), plugins=path.parent).runs[0].verdict == "JE"


def test_a_contestants_kernels_are_compiled_once_and_no_run_can_add_to_them(plugin, one_blank):
    top = "import numba\n@numba.njit(cache=True)\ndef one(): return 1\n"
    body = (
        "search.count('from_cache', sum(one.stats.cache_hits.values()))\n"
        "search.count('note_found', os.path.exists('.kernels/note.nbc'))\n"
        "open('.kernels/note.nbc', 'w').close()\nreturn grid"
    )
    runs = judge.run(plugin("cached", body, top=top, options="warmup=one"), one_blank(2), jobs=1).runs
    assert [run.stats for run in runs] == [{"from_cache": 1, "note_found": 0}] * 2
