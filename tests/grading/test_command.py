import shutil
import zipfile

import pytest

import judge

DOUBLE = "print(2 * int(input()))"

pytestmark = pytest.mark.usefixtures("sandboxed")


def scores(document):
    return {student["student"]: student["score"] for student in document["students"]}


def test_the_starter_rubric_runs_as_it_is(cli, tmp_path, write):
    if not shutil.which("gcc"):
        pytest.skip("no C compiler")
    write(tmp_path, {"class/ann.c": '#include <stdio.h>\nint main() { puts("NO SOLUTION"); }'})
    cli("new", "rubric")
    document = cli("grade", "class", "--json").json
    assert (scores(document), document["max_score"]) == ({"ann": 10}, 100)


def test_without_a_rubric_a_case_is_a_point_and_the_sandbox_is_required(cli, tmp_path, write):
    cases = {"t/1.in": "1", "t/1.out": "2", "t/2.in": "2", "t/2.out": "4"}
    write(
        tmp_path,
        {**cases, "class/ann.py": DOUBLE, "class/bob/a.py": "print(2)", "judge.toml": 'sandbox = "off"'},
    )
    arguments, lacking = (
        ("grade", "class", "-p", "t", "--out", "class/out"),
        {"JUDGE_SANDBOX_WITHOUT": "landlock"},
    )
    assert "sandbox is required" in cli(*arguments, env=lacking, status=2).stderr
    assert not (tmp_path / "class/out").exists()
    done = cli(*arguments, "--sandbox", "auto", env=lacking)
    assert done.stdout.split() == [
        "student",
        "id",
        "score",
        "puzzles",
        "notes",
        "ann",
        "2",
        "2",
        "bob",
        "1",
        "1",
    ]
    assert "without the full sandbox" in (tmp_path / "class/out/summary.html").read_text()
    assert "The expected output" in (tmp_path / "class/out/feedback/bob.html").read_text()
    again = judge.grade(tmp_path / "class", puzzles=tmp_path / "t", out=tmp_path / "class/out")
    assert scores(again) == {"ann": 2, "bob": 1}


def test_a_scored_package_and_a_speed_bonus(tmp_path, write):
    rubric = """
        [[group]]
        puzzles = "double/data/sample"
        points = 2
        [[group]]
        puzzles = "double/data/secret"
        points = 8
        hidden = true
        [speed_bonus]
        reference = "reference.py"
        points = 1
        within = 100
    """
    files = {"rubric.toml": rubric, "reference.py": DOUBLE, "class/ann.py": DOUBLE}
    files["class/bob.py"] = "print(min(4, 2 * int(input())))"
    files["double/problem.yaml"] = "problem_format_version: 2025-09\nname: Double\ntype: scoring\n"
    for number, name in enumerate(("sample/1", "secret/1", "secret/2"), 1):
        files |= {f"double/data/{name}.in": f"{number}\n", f"double/data/{name}.ans": f"{2 * number}\n"}
    write(tmp_path, files)
    document = judge.grade(tmp_path / "class", tmp_path / "rubric.toml")
    assert (scores(document), document["out"]) == ({"ann": 11, "bob": 6}, None)
    assert not any(student["review"] for student in document["students"])


def test_a_moodle_team_shares_its_runs_and_its_page_but_not_an_override(tmp_path, write, rows):
    rubric = """
        late_penalty_per_day = "10%"
        [[group]]
        puzzles = "t"
        points = 10
        [overrides.1]
        adjust = -3
        comment = "See <me>, Zoë"
    """
    sheet = "Identifier,Full name,Status,Group,Grade,Maximum grade,Feedback comments\n"
    for number, name, grade, comment in ((1, "Zoë", "9", ""), (2, "Bob", "", "mine"), (3, "Cy", "4", "")):
        sheet += f"Participant {number},{name},Submitted - 1 day 2 hours late,Red,{grade},10,{comment}\n"
    files = {"t/1.in": "1", "t/1.out": "2", "rubric.toml": rubric, "sheet.csv": sheet}
    write(tmp_path, {**files, "class/Red_2_assignsubmission_file/a.py": DOUBLE})
    out = tmp_path / "out"
    graded = judge.grade(
        tmp_path / "class", tmp_path / "rubric.toml", gradebook=tmp_path / "sheet.csv", out=out
    )
    assert scores(graded) == {"Zoë": 5, "Bob": 8, "Cy": 8}
    assert [student["student"] for student in graded["students"] if student["review"]] == ["Cy", "Zoë"]
    assert len(judge.open_results(out).runs) == 1
    filled = rows(out / "gradebook.csv")
    assert [row["Grade"] for row in filled] == ["5", "8", "4"]
    assert filled[0]["Feedback comments"].endswith("See &lt;me&gt;, Zo&#235;")
    assert [row["Feedback comments"] for row in filled[1:]] == ["mine", ""]
    assert "See &lt;me&gt;" in (out / "feedback/Zoë_1.html").read_text()
    with zipfile.ZipFile(out / "feedback.zip") as archive:
        assert archive.namelist() == ["Red_2_assignsubmission_file_feedback.html"]
        assert b"See &lt;" not in archive.read(archive.namelist()[0])


def test_grading_on_a_cluster(cli, tmp_path, write):
    pytest.importorskip("distributed")
    write(tmp_path, {"t/1.in": "1", "t/1.out": "2", "class/ann.py": DOUBLE})
    assert scores(cli("grade", "class", "-p", "t", "--cluster", "local", "-j", 1, "--json").json) == {
        "ann": 1
    }


@pytest.mark.parametrize(
    ("line", "keywords", "message"),
    [
        ('late = ["anne"]', {}, "rubric.toml:1: unknown student 'anne'; did you mean 'ann'"),
        ('on_time = ["ann"]', {}, "rubric.toml:1: 2 students are called 'ann'; write 1 or 2"),
        ("overrides.3.score = 1", {}, "rubric.toml:1: unknown student '3'"),
        ("teams = { a = [1], b = [1, 2] }", {}, "rubric.toml:1: ann .1. is in two teams"),
        ("", {"puzzles": "easy"}, "leave out -p"),
        ("", {"starter": "a.py"}, "needs --similarity"),
        ("", {"gradebook": "moodle.csv"}, "from Moodle, but the class is from Canvas"),
    ],
)
def test_mistakes_are_found_before_anything_runs(tmp_path, write, monkeypatch, line, keywords, message):
    monkeypatch.chdir(write(tmp_path, {"class/ann_1_1_a.py": DOUBLE, "class/ann_2_2_a.py": DOUBLE}))
    write(tmp_path, {"rubric.toml": f'{line}\n[[group]]\npuzzles = "4x4"'})
    write(tmp_path, {"moodle.csv": "Identifier,Full name,Grade,Maximum\nParticipant 1,Ann,,10\n"})
    with pytest.raises(judge.JudgeError, match=message):
        judge.grade("class", "rubric.toml", out="out", **keywords)
    assert not (tmp_path / "out").exists()
