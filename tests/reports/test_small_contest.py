"""Judging A+B needs neither numpy nor Sudoku, and does not speak of puzzles."""

import subprocess
import sys

import pytest


def judge_sums(folder, *arguments, cases=5):
    """Return the modules that the command imported, and what it printed."""
    (folder / "a.py").write_text("print(sum(map(int, input().split())))")
    (folder / "b.py").write_text("print(3)")
    (folder / "tests").mkdir()
    for number in range(cases):
        (folder / f"tests/{number}.in").write_text(f"1 {number}\n")
        (folder / f"tests/{number}.ans").write_text(f"{1 + number}\n")
    command = [sys.executable, "-X", "importtime", "-m", "judge", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout
    lines = [line for line in done.stderr.splitlines() if line.startswith("import time:")]
    return {line.rpartition("|")[2].strip() for line in lines}, done.stdout


CONTEST = ("run", "a.py", "b.py", "--cases", "tests/", "--out", "out")


@pytest.mark.parametrize("arguments", [("test", "a.py", "tests/", "--json"), CONTEST])
def test_five_cases_import_no_numpy_and_no_sudoku(tmp_path, arguments):
    modules, _ = judge_sums(tmp_path, *arguments)
    assert "judge.results.confidence" in modules
    assert [name for name in modules if name.startswith(("numpy", "judge.problems.sudoku"))] == []


def test_six_cases_are_resampled_and_never_called_puzzles(tmp_path):
    modules, printed = judge_sums(tmp_path, *CONTEST, cases=6)
    assert "numpy" in modules
    page = (tmp_path / "out/report.html").read_text()
    assert "Head to head" in page
    assert "puzzle" not in (printed + page).lower()
