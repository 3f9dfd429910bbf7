import os
import subprocess
import sys

import pytest

CALLER = """
import judge, shared

@judge.kernel
def outer(n):
    return shared.inner(n) + 1

print(outer(1), sum(outer._for_python.stats.cache_hits.values()))
"""
SHARED = """
import judge
STEP = {step}

@judge.kernel
def inner(n):
    return n {operator} STEP
"""


def python(folder, *arguments, **env):
    env = {**os.environ, "PYTHONDONTWRITEBYTECODE": "1", "NUMBA_CACHE_DIR": "", **env}
    done = subprocess.run([sys.executable, *arguments], cwd=folder, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def write_pair(folder, step=10, operator="+"):
    (folder / "caller.py").write_text(CALLER)
    (folder / "shared.py").write_text(SHARED.format(step=step, operator=operator))


def test_the_cache_is_used_until_a_shared_kernel_or_its_constant_changes(tmp_path):
    write_pair(tmp_path)
    assert python(tmp_path, "caller.py") == ["12", "0"]
    assert python(tmp_path, "caller.py") == ["12", "1"]
    write_pair(tmp_path, step=20)
    assert python(tmp_path, "caller.py") == ["22", "0"]
    write_pair(tmp_path, step=20, operator="*")
    assert python(tmp_path, "caller.py") == ["21", "0"]


def test_a_damaged_cache_is_rebuilt_in_the_users_folder_when_the_install_is_not_writable(tmp_path):
    write_pair(tmp_path)
    (tmp_path / "__pycache__").touch()  # stops root too, as permissions would not
    home = {"XDG_CACHE_HOME": str(tmp_path / "home")}
    python(tmp_path, "caller.py", **home)
    files = list((tmp_path / "home").rglob("*.nb?"))
    assert files
    for file in files:
        file.write_bytes(file.read_bytes()[:40])
    assert python(tmp_path, "caller.py", **home) == ["12", "0"]
    assert python(tmp_path, "caller.py", **home) == ["12", "1"]


def test_a_recursive_kernel_and_one_without_a_source_file(tmp_path):
    code = """
import judge
@judge.kernel
def factorial(n):
    return 1 if n < 2 else n * factorial(n - 1)
@judge.kernel
def double(n, by=2):
    return by * n
print(factorial(5), double(4))
"""
    assert python(tmp_path, "-c", code) == ["120", "8"]


def test_loading_the_plugins_and_shuffling_import_nothing_heavy(tmp_path):
    code = """
import sys, judge
from judge.discovery import discover
from judge.problems.sudoku.reference import find_solution
from judge.problems.sudoku.symmetry import shuffled
assert len(discover().solvers) == 11
puzzle = shuffled(judge.Puzzle([[0] * 4] * 4, variant="x"), 1)
loaded = lambda: [name for name in ("numba", "ortools", "pysat") if name in sys.modules]
print(len(loaded()))
find_solution(puzzle)
print(*loaded())
"""
    assert python(tmp_path, "-c", code) == ["0", "pysat"]


def test_warm_ups_leave_nothing_to_compile_or_import(tmp_path):
    code = """
import itertools, pickle, sys, judge
from numba.core import event
from judge.discovery import discover
solvers = discover().solvers
grids = [[[1] + [0] * 5] + [[0] * 6] * 5, [[1, 1, 0, 0]] + [[0] * 4] * 3]
puzzles = [judge.Puzzle(grid, variant=variant) for grid in grids for variant in ("classic", "x")]
for name in ("backtracking", "dlx", "csp", "sat", "cp-sat"):
    solver = solvers[name]
    solver.warmup()
    modules = set(sys.modules)
    with event.install_recorder("numba:compiler_lock") as compilations:
        for values in itertools.product(*(parameter.choices for parameter in solver.parameters.values())):
            for puzzle in pickle.loads(pickle.dumps(puzzles)):
                try:
                    solver.solve(puzzle, judge.Search(), **dict(zip(solver.parameters, values)))
                except judge.Unsolvable:
                    pass
    print(len(compilations.buffer), *set(sys.modules) - modules)
"""
    assert python(tmp_path, "-c", code) == ["0"] * 5


@pytest.mark.skipif(sys.platform != "linux", reason="the sandbox needs Linux")
def test_a_contestant_may_use_kernels_in_the_sandbox(cli, root, tmp_path):
    (tmp_path / "mine.py").write_text((root / "plugins" / "backtracking.py").read_text())
    answers = cli("solve", "4x4", "--limit", 1, "--solver", "mine.py", "--json").json
    assert [(answer["solver"], answer["status"]) for answer in answers] == [("mine.py", "solved")]
    assert answers[0]["stats"]["nodes"] > 0


def test_kernels_work_when_numbas_internals_have_changed(tmp_path):
    (tmp_path / "changed.py").write_text("""
import numba, numba.core.cpu, numba.core.dispatcher, judge
numba.njit(lambda: 0)()  # numba itself has what it needs now
del numba.core.dispatcher.Dispatcher.enable_caching
numba.core.cpu.CPUTargetOptions = object
original = numba.core.dispatcher._DispatcherBase.get_call_template
numba.core.dispatcher._DispatcherBase.get_call_template = lambda self, a, k, new=None: original(self, a, k)

@judge.kernel
def double(x): return 2 * x
@judge.kernel
def outer(x): return double(x) + double(1)
print(outer(20))
""")
    assert python(tmp_path, "changed.py") == ["42"]
    assert not list(tmp_path.rglob("*.nbi"))
