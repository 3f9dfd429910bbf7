from dataclasses import replace

import pytest

import judge
from judge.engine.plan import PlannedRun
from judge.grading.intake.imports import outside_imports
from judge.sandbox import Limits
from judge.sandbox.jobs import Imports

PUZZLE, SOLUTION = "12343412214343.1", "1234341221434321"
PLUGIN = """import judge
def solve(puzzle, search):
    {}
    return [[1, 2, 3, 4], [3, 4, 1, 2], [2, 1, 4, 3], [4, 3, 2, 1]]
@judge.hookimpl
def register_solvers(register):
    register("mine", solve)
"""
FALLBACK = "try:\n    import yaml\nexcept ImportError:\n    pass\nelse:\n    raise SystemExit(1)"
PROGRAMS = {
    "blocked": "import yaml",
    "by_path": "import sysconfig; open(sysconfig.get_path('purelib') + '/yaml/__init__.py')",
    "fallback": FALLBACK,
    "allowed": "import jinja2, decimal, given",  # jinja2 needs markupsafe
}
PLUGINS = {
    "plugin_honest": "import numpy.fft; judge.check, judge.exact_cover, judge.Bounds, judge.kernel",
    "plugin_fallback": f"exec({FALLBACK!r})",
    "plugin_library": "import pysat.solvers",
    "plugin_solver": "from judge.problems.sudoku import reference",
    "plugin_by_path": "open(judge.__path__[0] + '/problems/sudoku/reference.py')",
}


@pytest.fixture(scope="module")
def graded(tmp_path_factory, write, sandboxed):
    files = {f"class/{name}.py": f"{code}\nprint({SOLUTION!r})\n" for name, code in PROGRAMS.items()}
    files |= {f"class/{name}.py": PLUGIN.format(code) for name, code in PLUGINS.items()}
    rubric = 'imports = "block"\nallowed_imports = ["jinja2"]\nshuffle = false\nformat = "line"\n'
    rubric += 'time_limit = 20\n[[group]]\npuzzles = "one.txt"\n'
    files |= {"rubric.toml": rubric, "one.txt": PUZZLE}
    files |= {"class/allowed/main.py": files.pop("class/allowed.py"), "class/allowed/given.py": ""}
    folder = write(tmp_path_factory.mktemp("blocked"), files)
    students = judge.grade(folder / "class", folder / "rubric.toml", out=folder / "out", jobs=1)["students"]
    return {
        student["student"]: (student["score"], (folder / "out" / student["feedback"]).read_text())
        for student in students
    }


def test_only_what_is_allowed_can_be_imported_or_read(graded):
    passed = {name for name, (score, _) in graded.items() if score == 1}
    assert passed == {"fallback", "allowed", "plugin_honest", "plugin_fallback"}
    assert {score for name, (score, _) in graded.items() if name not in passed} == {0}


@pytest.mark.parametrize(
    ("student", "words"),
    [
        ("blocked", "yaml may not be imported: use only the standard library, your own files and jinja2"),
        ("blocked", "imports yaml, which the assignment blocks"),
        ("plugin_library", "pysat may not be imported"),
        ("plugin_solver", "reference may not be imported"),
        ("by_path", "it was denied"),
        ("plugin_by_path", "it was denied"),
    ],
)
def test_the_student_is_told_why(graded, student, words):
    assert words in graded[student][1]


def test_each_rule_for_imports_has_its_own_runs():
    case = type("Stub", (), {"name": "a", "digest": "b"})
    run = PlannedRun(0, case, case, 1, 0, Limits(1, 1, 1))
    rules = (None, Imports(), Imports(("numpy",)))
    assert len({replace(run, limits=replace(run.limits, imports=rule)).key for rule in rules}) == 3


@pytest.mark.parametrize(
    ("other", "flagged"),
    [("pysat.txt", True), ("pysat/notes.py", True), ("pysat.py", False), ("pysat/__init__.py", False)],
)
def test_only_a_module_of_the_students_own_excuses_an_import(other, flagged):
    assert bool(outside_imports({"a.py": b"import pysat", other: b""}, (), is_plugin=False)) == flagged
