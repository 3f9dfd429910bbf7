import pytest

import judge

pytestmark = pytest.mark.usefixtures("sandboxed")

VALIDATOR = """import sys
cost = int(input())
open(sys.argv[3] + "/score.txt", "w").write(str(cost))
sys.exit(42 if cost >= 0 else 43)
"""
PACKAGE = {
    "p/problem.yaml": "type: scoring\nvalidation: custom score\ngrading:\n  objective: min\n",
    "p/output_validators/v.py": VALIDATOR,
    "p/data/secret/1.in": "",
    "p/data/secret/1.ans": "",
    **{f"class/{name}.py": f"print({cost})" for name, cost in {"a": 0, "b": 50, "c": 200, "d": -1}.items()},
}
RUBRIC = 'time_limit = 20\n[[group]]\ncases = "p"\npoints = 10\n'


def test_a_lower_score_earns_more_when_that_is_the_objective(tmp_path, write):
    write(tmp_path, {**PACKAGE, "rubric.toml": RUBRIC + "full_score = 50\n"})
    students = judge.grade(tmp_path / "class", tmp_path / "rubric.toml", jobs=1)["students"]
    assert [student["score"] for student in students] == [10, 10, 2.5, 0]


def test_a_lower_score_cannot_be_graded_without_a_target(tmp_path, write):
    write(tmp_path, {**PACKAGE, "rubric.toml": RUBRIC})
    with pytest.raises(judge.JudgeError, match=r"rubric.toml:2: a lower score is better .* full_score"):
        judge.grade(tmp_path / "class", tmp_path / "rubric.toml")


def test_the_page_shows_the_exchange_of_a_visible_case_only(tmp_path, write):
    group = '[[group]]\ncases = "{0}"\nname = "{0}"\nhidden = {1}\n'
    rubric = (
        'time_limit = 20\ninteractor = "talk.py"\n' + group.format("a", "false") + group.format("b", "true")
    )
    talk = "import sys\nprint(open(sys.argv[1]).read(), flush=True)\ninput()\nsys.exit(1)\n"
    files = {"a/1.in": "open", "b/1.in": "unseen", "talk.py": talk, "s.py": "print(input().upper())"}
    write(tmp_path, {**files, "a/1.ans": "", "b/1.ans": "", "rubric.toml": rubric})
    judge.grade(tmp_path / "s.py", tmp_path / "rubric.toml", out=tmp_path / "out", jobs=1)
    (page,) = (path.read_text() for path in (tmp_path / "out/feedback").iterdir())
    assert "program | OPEN" in page
    assert "unseen" not in page.lower()
