import io
import shutil
import zipfile

import pytest

import judge
from judge.bundled import PUZZLES
from judge.grading.course import open_assignment
from judge.grading.exposure import FIRST_GENERATED
from judge.grading.rubric import read_rubric
from judge.starters.handout import handout_zip

pytestmark = pytest.mark.usefixtures("sandboxed")

SEED = 918273645546372819
RUBRIC = f"""seed = {SEED}  # secret remark
time_limit = 20
call = "double"
provide = "helper.py"
[[group]]
name = "first"
cases = "tests"
limit = 3
points = 6
[[group]]
name = "secret group"
cases = "tests"
only = ["3", "4"]
hidden = true
[overrides."secret student"]
adjust = 1
"""
TESTS = {"1": "1", "2": "2", "3": "73737", "4": "84848"}
FILES = {f"tests/{name}.in": text for name, text in TESTS.items()}
FILES |= {f"tests/{name}.out": str(2 * int(text)) for name, text in TESTS.items()}
FILES |= {"rubric.toml": RUBRIC, "helper.py": "TWO = 2\n"}


def handout_of(folder):
    with zipfile.ZipFile(io.BytesIO(handout_zip(folder / "rubric.toml"))) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def everything_in(files):
    return "".join(name + data.decode() for name, data in files.items())


def test_a_student_grades_their_folder_on_the_visible_cases_alone(tmp_path, write):
    files = handout_of(write(tmp_path / "teacher", FILES))
    for secret in (str(SEED), "seed", "secret", "73737", "147474", "84848"):
        assert secret not in everything_in(files)
    work = {"mine.py": "import helper, more\ndef double(text):\n    return helper.TWO * more.ONE\n"}
    folder = write(tmp_path / "student", {**files, **work, "more.py": "ONE = 1\n"})
    (student,) = judge.grade(folder, folder / "rubric.toml", jobs=1)["students"]
    assert (student["groups"], student["max_score"]) == ({"first": 3}, 6)


@pytest.mark.skipif(not shutil.which("gcc"), reason="needs gcc")
def test_a_handout_brings_the_headers_and_macros(tmp_path, write):
    rubric = 'include = "lib"\ndefine = "ONE=1"\n[[group]]\nname = "first"\ncases = "tests"\npoints = 5\n'
    teacher = {"rubric.toml": rubric, "lib/two.h": "#define TWO 2", "tests/1.in": "1", "tests/1.out": "3"}
    work = '#include <stdio.h>\n#include <two.h>\nint main() { printf("%d", ONE + TWO); }'
    folder = write(tmp_path / "student", {**handout_of(write(tmp_path / "teacher", teacher)), "mine.c": work})
    (student,) = judge.grade(folder / "mine.c", folder / "rubric.toml", jobs=1)["students"]
    assert student["groups"] == {"first": 5}


def test_the_puzzles_of_a_handout_do_not_depend_on_the_seed(tmp_path, write):
    rubric = 'seed = {}\n[[group]]\npuzzles = "x"\nlimit = 2\n[[group]]\npuzzles = "6x6"\nhidden = true\n'
    first, second = (handout_of(write(tmp_path, {"rubric.toml": rubric.format(seed)})) for seed in (1, SEED))
    assert first == second


def test_a_package_loses_its_secret_cases_and_its_solutions(tmp_path, write):
    files = {
        "p/problem.yaml": "validator_flags: float_tolerance 0.1\n",
        "p/submissions/accepted/a.py": "secret",
    }
    files |= {f"p/data/{group}/1.{end}": group for group in ("sample", "secret") for end in ("in", "ans")}
    rubric = '[[group]]\ncases = "p/data/sample"\n[[group]]\ncases = "p/data/secret"\nhidden = true\n'
    text = everything_in(handout_of(write(tmp_path, {**files, "rubric.toml": rubric})))
    assert "float_tolerance" in text
    assert "secret" not in text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"helper.py"', '"rubric.toml"', "rubric.toml is secret"),
        ('"helper.py"', '"tests"', "is secret"),
        ("limit = 3", "hidden = true", "every group is hidden"),
        ("limit = 3", 'only = "3"', "also in a hidden one"),
    ],
)
def test_no_handout_is_made_that_would_give_something_away(tmp_path, write, old, new, message):
    with pytest.raises(judge.JudgeError, match=message):
        handout_of(write(tmp_path, {**FILES, "rubric.toml": RUBRIC.replace(old, new)}))


@pytest.mark.parametrize(
    ("seed", "group", "warning"),
    [
        (SEED, 'puzzles = "easy"', "20 public puzzles"),
        (SEED, 'puzzles = "copy.txt"', "20 public puzzles"),
        (7, "generate = { size = 4, count = 1, unique = false }", "from the seed 7"),
        (SEED, "generate = { size = 4, count = 1, unique = false, seed = 3 }", "from the seed 3"),
        (SEED, "generate = { size = 4, count = 1, unique = false }", ""),
    ],
)
def test_a_hidden_group_that_others_can_have_is_named(tmp_path, write, caplog, seed, group, warning):
    rubric = f"seed = {seed}\n[[group]]\nhidden = true\n{group}\n"
    write(tmp_path, {"rubric.toml": rubric, "copy.txt": (PUZZLES / "hard.txt").read_text()})
    with open_assignment(read_rubric(tmp_path / "rubric.toml"), {}, tmp_path):
        assert warning in caplog.text if warning else not caplog.text


@pytest.mark.last
def test_the_puzzles_of_the_default_seed_are_known():
    requests = [{}, {"unsolvable": True}, *({"difficulty": name} for name in ("easy", "medium", "hard"))]
    assert {judge.generate(**request)[0].digest for request in requests} == FIRST_GENERATED
