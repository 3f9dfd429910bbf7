"""Ways of taking a puzzle that public solvers use, and what a submission may bring with it."""

import pytest

import judge
from judge.model.run import Verdict

SOLVE = """
import sys
def solve(text):
    cells = [c for c in text.replace(".", "0") if c.isdigit()]
    assert len(cells) == 81
    for i, cell in enumerate(cells):
        if cell == "0":
            cells[i] = min(set("123456789") - {*cells[i // 9 * 9:][:9], *cells[i % 9::9]})
    print("".join(cells))
"""


@pytest.fixture(scope="module")
def shared():
    with judge.Judge(jobs=1) as one_judge:
        yield one_judge


def project(folder, files):
    folder.mkdir()
    for name, text in files.items():
        (folder / name).write_text(text)
    return judge.Submission.from_path(folder)


@pytest.mark.parametrize(
    ("main", "way"),
    [
        ("assert len(sys.argv) == 10\nsolve(''.join(sys.argv[1:]))", "an argument for each row"),
        ("sys.argv[1]\nsolve(open('table.in').read())", "table.in as an argument"),
        ("[line] = open('a.txt').read().split('\\n')\nsolve(line)", "a.txt with no last line end"),
        ("import os\nsolve(open(os.path.join(os.path.dirname(__file__), 'a.txt')).read())", "a.txt"),
    ],
)
def test_detected_ways(shared, one_blank, tmp_path, main, way):
    program = project(tmp_path / "p", {"main.py": SOLVE + main, "a.txt": "10" * 40 + "1"})
    [run] = shared.submit(program, one_blank()).result()
    assert (run.verdict, run.dialect.partition(" via ")[2]) == (Verdict.AC, way)


def test_a_submission_carries_no_cases_or_answers(shared, one_blank, tmp_path):
    puzzles = one_blank()
    (tmp_path / "solutions.txt").write_text("the answers")
    files = {"main.py": "", "copy.dat": puzzles.read_text(), "key.dat": "the answers", "own.dat": "mine"}
    loaded = shared.load_one(project(tmp_path / "p", files), [str(puzzles)])
    assert set(loaded.code.files) == {"main.py", "own.dat"}


def test_a_driver_gets_java_classes_that_the_main_file_does_not_use(shared, tmp_path):
    from judge.languages.driving import assembled
    from judge.model.interface import Interface

    files = {
        "Main.java": "class Main { public static void main(String[] a) {} }",
        "Grid.java": "class Grid {}",
    }
    program = shared.load_one(project(tmp_path / "p", files)).code
    driver = b"class Check { public static void main(String[] a) { new Grid(); } }"
    driven = assembled(program, Interface(driver="Check.java", provided={"Check.java": driver}))
    assert (program.sources, driven.sources) == (("Main.java",), ("Check.java", "Grid.java"))


def test_a_program_may_start_in_its_init_file(shared, tmp_path):
    start = "from main import run\nif __name__ == '__main__':\n    run()\n"
    files = {"__init__.py": start, "main.py": "def run():\n    print(input())\n"}
    assert shared.load_one(project(tmp_path / "p", files)).code.main == "__init__.py"
