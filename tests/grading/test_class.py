"""One class, graded once by the real command; the tests of one xdist run share it."""

import fcntl
import json
import os
import shutil
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing

import pytest

import judge

RUBRIC = """\
title = "Lab <1>"
seed = 3
time_limit = 0.3
output_limit = 1
format = "dash"
late_penalty = "25%"
[languages.absent]
extensions = [".abs"]
run = "no-such-interpreter {main}"
[time_factors]
Python = 2
[[group]]
name = "open"
puzzles = "open.txt"
points = 4
[[group]]
name = "closed"
puzzles = "classified.txt"
points = 6
hidden = true
"""
OPEN = ".23456789456789123789123456234567891567891234891234567345678912678912345912345678"
CLASSIFIED = "." * 4 + OPEN[4:]
SOLVER = """\
import sys
text = sys.stdin.read()
rows = [line.split() for line in text.splitlines()]
for _ in range(4):
    for r, c in [(r, c) for r in range(9) for c in range(9) if rows[r][c] == "-"]:
        left = set("123456789") - {*rows[r], *(row[c] for row in rows)}
        rows[r][c] = left.pop() if len(left) == 1 else "-"
print("\\n".join(map(" ".join, rows)))
"""
PLUGIN = """\
import judge
from fill import filled
@judge.hookimpl
def register_solvers(register):
    register("mine", lambda puzzle, search: filled(puzzle.cells))
"""
FILL = """\
def filled(cells):
    grid = cells.copy()
    for r, c in zip(*(cells == 0).nonzero()):
        grid[r, c] = min(set(range(1, 10)) - {*cells[r], *cells[:, c]})
    return grid
"""
HOSTILE = '=HYPERLINK("x")<img src=x onerror=alert(1)>'
SUBMISSIONS = {
    "good_1_101_a.py": SOLVER,
    "good_LATE_2_102_a.py": SOLVER.replace("rows", "lines").replace("left", "rest") + "# my own\n",
    "wrong_3_103_a.py": "import sys\nprint(sys.stdin.read().replace('-', '1'))",
    "spy_4_104_a.py": SOLVER + "if text.count('-') > 1: print('LEAK' + text); sys.exit('LEAK' + text)",
    "hang_5_105_a.py": "while True: pass",
    "flood_6_106_a.py": "while True: print('<script>' * 999)",
    "toolless_7_107_a.abs": "hello",
    "plugin_8_108_a.py": PLUGIN,
    "plugin_8_109_fill.py": FILL,
    "memory_9_110_a.py": f"print('1{OPEN[1:]}')",
    f"{HOSTILE}_10_111_a.py": "def broken(:\nimport pysat",
}
NAMES = ("good", "good", "wrong", "spy", "hang", "flood", "toolless", "plugin", "memory")
ROWS = "".join(f"N{n} {name},{n},A,\n" for n, name in enumerate(NAMES, 1))
SHEET = f"Student,ID,Section,Lab (7)\n{ROWS}Zed,11,A,\n"
ARGUMENTS = ("grade", "class.zip", "--gradebook", "sheet.csv", "--json")


@pytest.fixture(scope="session")
def course(tmp_path_factory, sandboxed, write, zipped):
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "course"
    with open(folder.with_suffix(".lock"), "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "printed.json").exists():
            files = {
                "rubric.toml": RUBRIC,
                "open.txt": OPEN,
                "classified.txt": CLASSIFIED,
                "sheet.csv": SHEET,
            }
            write(folder, {**files, "class.zip": zipped(SUBMISSIONS)})
            command = [sys.executable, "-m", "judge", *ARGUMENTS, "--similarity"]
            done = subprocess.run(command, cwd=folder, capture_output=True, timeout=400)
            assert done.returncode == 0, done.stderr.decode()
            (folder / "printed.json").write_bytes(done.stdout)
    return folder


@pytest.fixture
def printed(course):
    return json.loads((course / "printed.json").read_text())


def page(course, key):
    return (course / "graded/feedback" / f"{key}.html").read_text()


def stored(folder):
    with closing(sqlite3.connect(folder / "graded/results.sqlite")) as db:
        return db.execute("SELECT solver, puzzle, verdict, time_limit FROM runs ORDER BY rowid").fetchall()


def test_every_student_has_the_right_row(course, rows):
    table = rows(course / "graded/grades.csv")
    assert list(table[0]) == [
        "student",
        "id",
        "score",
        "max_score",
        "open",
        "closed",
        "late_penalty",
        "review",
        "notes",
    ]
    assert {int(row["id"]): (row["score"], row["review"]) for row in table} == {
        1: ("10", ""),
        2: ("7.5", ""),
        3: ("0", "yes"),
        4: ("4", ""),
        5: ("0", "yes"),
        6: ("0", "yes"),
        7: ("", "yes"),
        8: ("10", ""),
        9: ("0", "yes"),
        10: ("0", "yes"),
        11: ("", "yes"),
    }
    assert table[0]["student"] == f"'{HOSTILE}"
    assert table[5]["notes"] == "0 points: too slow (2 of 2 cases)"
    assert "imports pysat" in table[0]["notes"]
    assert {("hang_5", "TLE", 0.6), ("flood_6", "OLE", 0.6)} <= {(run[0], *run[2:]) for run in stored(course)}


def test_a_missing_toolchain_is_blank_in_every_export(course, printed, rows):
    student = next(entry for entry in printed["students"] if entry["id"] == "7")
    assert (student["score"], student["groups"]) == (None, {"open": None, "closed": None})
    assert "no-such-interpreter" in student["notes"][0]
    marks = [row["Lab (7)"] for row in rows(course / "graded/gradebook.csv")]
    assert marks == ["10", "7.5", "0", "4", "0", "0", "", "10", "0", ""]
    assert "No mark yet" in page(course, "toolless_7")
    assert [entry["id"] for entry in printed["unmatched"]] == ["10"]


def test_feedback_has_nothing_of_hidden_cases_or_of_others(course, printed):
    runs = judge.open_results(course / "graded").runs
    assert any("LEAK" in run.message for run in runs if run.solver == "spy_4")
    for student in printed["students"]:
        text = (course / "graded" / student["feedback"]).read_text()
        others = [entry["student"] for entry in printed["students"] if entry is not student]
        assert not [word for word in ("LEAK", "classified", str(course), *others) if word in text]
    assert page(course, "wrong_3").count('class="clash"') >= 2
    assert "classified#1" in (course / "graded/summary.html").read_text()


def test_the_feedback_zip_is_named_for_canvas_and_leaves_out_blank_marks(course):
    with zipfile.ZipFile(course / "graded/feedback.zip") as archive:
        assert archive.read("good_2_102_feedback.html").decode() == page(course, "good_2")
        assert not [name for name in archive.namelist() if name.startswith("toolless")]


def test_a_renamed_copy_is_found(printed):
    pairs = {tuple(entry["id"] for entry in pair["students"]): pair["shares"] for pair in printed["similar"]}
    assert set(pairs) == {("1", "2"), ("1", "4"), ("2", "4")}
    assert pairs["1", "2"] == [1, 1]


def test_regrading_runs_only_what_changed_and_keeps_edits(course, tmp_path, cli, zipped, write):
    shutil.copytree(course, tmp_path, dirs_exist_ok=True)
    resubmitted = {**SUBMISSIONS, "wrong_3_200_a-1.py": SOLVER}
    del resubmitted[f"{HOSTILE}_10_111_a.py"]
    reworded = RUBRIC.replace('"open"', '"first"').replace("points = 6", "points = 16")
    write(tmp_path, {"class.zip": zipped(resubmitted), "rubric.toml": reworded, "graded/grades.csv": "mine"})
    write(tmp_path, {"starter.py": SOLVER})
    done = cli(*ARGUMENTS, "--similarity", "--starter", "starter.py")
    assert sorted(run[0] for run in stored(tmp_path)[len(stored(course)) :]) == 2 * ["toolless_7"] + 2 * [
        "wrong_3"
    ]
    assert [entry["score"] for entry in done.json["students"][:3]] == [20, 15, 20]
    assert done.json["similar"] == []
    assert [path.read_text() for path in tmp_path.glob("graded/**/*.edited-*")] == ["mine"]
    assert "grades.edited-1.csv" in done.stderr
    assert len(list(tmp_path.glob("graded/feedback/*"))) == len(done.json["students"]) == 10


def test_the_pages_work_in_a_browser(course, printed):
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("no chromium")
    with playwright.sync_playwright() as driver:
        tab = driver.chromium.launch(executable_path=chromium).new_page(
            viewport={"width": 380, "height": 700}
        )
        tab.set_default_timeout(120_000)
        events = []
        tab.on("console", lambda message: events.append(message.text))
        tab.on("request", lambda request: request.url.startswith("file:") or events.append(request.url))
        for name in (HOSTILE, "N6 flood", "N3 wrong"):
            tab.goto((course / "graded/summary.html").as_uri())
            assert tab.evaluate("document.documentElement.scrollWidth") <= 380
            tab.get_by_role("link", name=name).last.click()
            tab.wait_for_url("**/feedback/*")
            assert tab.inner_text("h1") == name
            assert tab.locator("img, script").count() == 0
            assert tab.evaluate("document.documentElement.scrollWidth") <= 380
        assert tab.locator("svg .clash").first.is_visible()
        assert "print NO SOLUTION" in tab.inner_text(".failure")
        tab.goto((course / "graded/summary.html").as_uri())
        tab.locator("tr", has_text="N6 flood").get_by_role("link", name="code").last.click()
        tab.wait_for_url("**/code/*")
        assert SUBMISSIONS["flood_6_106_a.py"] in tab.inner_text("pre")
        assert (tab.locator("script").count(), tab.locator("pre .k").first.inner_text()) == (0, "while")
        assert not events
