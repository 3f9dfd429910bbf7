"""Contests for points and for a class, from the first submission to the report and the marks."""

import json
import re
import shutil

import pytest
from click.testing import CliRunner

from judge.cli import judge as command

POINTS = """
scoring = "points"
[[problem]]
cases = "sum"
subtasks = { small = 30, large = 70 }
[[problem]]
cases = "sum"
checker = "check.py"
full_score = 4
points = 60
[[problem]]
cases = "kattis"
"""
CASES = {
    "sample/1": ("2 3", "5"),
    "small/1": ("1 1", "2"),
    "small/2": ("1 2", "3"),
    "large/1": ("90 9", "99"),
}
FILES = {
    "check.py": "def check(input, output, answer):\n    return 4 if output == answer else 1",
    "kattis/problem.yaml": "name: Groups\ntype: scoring\n",
    **{
        f"kattis/data/secret/{group}/{name}": text
        for group, given, answer, worth in (("small", "1 1", "2", 40), ("large", "90 9", "99", 60))
        for name, text in (
            ("1.in", given),
            ("1.ans", answer),
            ("testdata.yaml", f"accept_score: {worth}\nrange: 0 {worth}\ngrader_flags: min"),
        )
    },
    "kattis/data/testdata.yaml": "on_reject: continue\ngrader_flags: ignore_sample",
    "kattis/data/secret/testdata.yaml": "on_reject: continue\ngrader_flags: accept_if_any_accepted",
}
SMALL, LARGE = "print(sum(map(int, input().split())) % 10)", "print(99)"


def printed(*arguments):
    result = CliRunner().invoke(command, [*map(str, arguments), "--json"], catch_exceptions=False)
    return json.loads(result.stdout)


def scores(rows):
    return [(row["rank"], row["team_id"], row["score"]["score"]) for row in rows]


def assert_that_the_package_has_the_same_board(server, jury):
    rows, package = jury.read("scoreboard")["rows"], server.folder.parent / "round.zip"
    package.write_bytes(jury.get("/jury/package.zip").body)
    assert printed("scoreboard", package)["rows"] == printed("scoreboard", server.folder)["rows"] == rows


def test_a_contest_for_points(server, programs):
    public, red, blue, jury = server.write(POINTS, FILES, CASES).start().everyone()
    assert [problem["max_score"] for problem in public.read("problems")] == [100, 60, 100]
    assert red.judged(SMALL)["subtasks"] == {"small": 30, "large": 0}
    assert red.judged(LARGE)["score"] == 70
    assert blue.judged("print(2)")["score"] == 0
    partly = blue.judged(SMALL, "B")
    assert (partly["verdict"], partly["solved"], partly["score"]) == ("AC", False, 60 * (1 + 1 + 1 / 4) / 3)
    assert blue.judged(SMALL, "C")["subtasks"] == {"small": 40, "large": 0}
    assert blue.judged(LARGE, "C")["score"] == 60
    assert blue.judged(programs.right, to="trials")["score"] is None
    assert scores(public.read("scoreboard")["rows"]) == [(1, "blue", 145), (2, "red", 100)]
    cells = re.findall(r'class="cell (\w+)".*?<b>(.*?)</b>', public.get("/scoreboard/table").text)
    assert cells == [("rejected", "0"), ("partial", "45"), ("solved", "100"), ("solved", "100")]

    assert_that_the_package_has_the_same_board(server, jury)
    page = server.folder.parent / "report.html"
    standings = printed("report", server.folder / "results", "--html", page)["standings"]
    row = re.search(r'id="scoreboard".*?</thead>(.*?)</tr>', page.read_text(), re.DOTALL)[1]
    assert re.sub("<.*?>", " ", row).split() == ["1", "Blue", "145", "0", "45", "100"]
    assert [(row["solver"], row["score"]) for row in standings] == [("Blue", 145), ("Red", 100)]


def test_a_class_is_ranked_on_public_cases_and_at_the_end_on_hidden_ones(
    server, one_blank, plugin, eventually, cli
):
    puzzles = one_blank(3).read_text().split()
    config = """
        scoring = "leaderboard"
        rank = "points"
        shuffle = false
        duration = "1:00"
        freeze = "0:10"
        [[problem]]
        cases = "public.txt"
        hidden = "final.txt"
    """
    server.write(config, {"public.txt": "\n".join(puzzles[:2]), "final.txt": puzzles[2]}).start()
    public, red, blue, jury = server.everyone()
    last_rows = [puzzle[-9:] for puzzle in puzzles]
    row = "''.join(map(str, grid[8]))"
    honest = plugin("honest", f"return None if {row} == {last_rows[0]!r} else grid").read_text()
    learned = (
        "import sys\ntext = ''.join(sys.stdin.read().split())\nprint(text, file=sys.stderr)\n"
        f"if text[-9:] in {last_rows[:2]}: print('1' + text[-80:])"
    )
    assert [run["verdict"] for run in red.judged(honest)["runs"]] == ["GAVE_UP", "AC"]
    assert blue.judged(learned)["verdict"] == "AC"
    assert blue.judged("print(")["verdict"] == "CE"
    assert scores(public.read("scoreboard")["rows"]) == [(1, "blue", 2), (2, "red", 1)]
    assert re.findall(r'/submissions/(\d)">[^\n]*\s*<b class="note">ranked<', blue.get("/").text) == ["2"]
    assert "final" not in blue.all_it_can_read().replace("finalized", "")

    jury.do("/jury/clock", action="end")
    final = [(1, "red", 1), (2, "blue", 0)]
    eventually(lambda: scores(jury.read("scoreboard")["rows"]) == final and len(jury.read("judgements")) == 5)
    assert scores(public.read("scoreboard")["rows"]) == [(1, "blue", 2), (2, "red", 1)]
    assert "hidden passed" not in blue.all_it_can_read()
    jury.do("/jury/clock", action="thaw")
    assert scores(public.read("scoreboard")["rows"]) == final
    assert "0 of 1 hidden passed" in blue.get("/submissions/2").text
    assert puzzles[2][1:] in jury.get("/submissions/2?judging=2").text
    assert puzzles[2][1:] not in blue.all_it_can_read()

    assert_that_the_package_has_the_same_board(server, jury)
    assert [row["solver"] for row in printed("report", server.folder)["standings"]] == ["Red", "Blue"]
    graded = cli("grade", "round", "-p", "round/public.txt", "--no-shuffle", "--json").json
    assert {each["student"]: each["score"] for each in graded["students"]} == {"blue": 2, "red": 1}


def test_a_leaderboard_says_that_its_final_ranks_are_not_ready(server, programs, eventually):
    checker = "def check(input, output, answer):\n    return 1 / (int(answer) - 42) != 0"  # fails on secret/1
    config = 'scoring = "leaderboard"\n[[problem]]\ncases = "sum"\nchecker = "check.py"'
    public, red, _, jury = server.write(config, {"check.py": checker}).start().everyone()
    assert red.judged(programs.right)["verdict"] == "AC"
    assert "still being judged" not in public.get("/scoreboard").text
    jury.do("/jury/clock", action="end")
    eventually(lambda: "The judge failed" in jury.get("/jury").text)
    assert "still being judged" in public.get("/scoreboard").text


def test_grading_calls_a_program_as_the_contest_did(server, cli):
    config = '[[problem]]\ncases = "sum"\ndriver = "driver.py"\ntolerance = 0.01'
    driver = "from answer import add\nprint(add(*map(int, input().split())))"
    red = server.write(config, {"driver.py": driver}).start().client("red")
    assert red.judged({"answer.txt": "def add(a, b):\n    return a + b + 0.001"})["verdict"] == "AC"
    assert red.judged("print(")["verdict"] == "CE"
    (student,) = cli("grade", "round:a", "-p", "round/sum", "--json").json["students"]
    assert (student["student"], student["score"]) == ("red", 3)


@pytest.mark.skipif(not shutil.which("gcc"), reason="gcc is not installed")
def test_grading_keeps_the_name_of_a_header(server, cli):
    driver = (
        '#include <stdio.h>\n#include "add.h"\n'
        'int main() { int a, b; scanf("%d %d", &a, &b); printf("%d", add(a, b)); }'
    )
    server.write('[[problem]]\ncases = "sum"\ndriver = "driver.c"', {"driver.c": driver}).start()
    header = {"add.h": "int add(int a, int b) { return a + b; }"}
    assert server.client("red").judged(header, language_id="c")["verdict"] == "AC"
    (student,) = cli("grade", "round", "-p", "round/sum", "--json").json["students"]
    assert student["score"] == 3


def test_a_plugin_adds_a_way_to_score(server, programs, root):
    section = (root / "docs/plugins.md").read_text().partition("## Scoring a live contest")[2]
    source = re.search(r"```python\n(.*?)```", section, re.DOTALL)[1]
    config = 'scoring = "falling"\nplugins = ["mine"]\n[[problem]]\ncases = "sum"'
    public, red, blue, _ = server.write(config, {"mine/falling.py": source}).start().everyone()
    for team, program in ((red, programs.wrong), (red, programs.right), (blue, programs.right)):
        team.judged(program)
    assert scores(public.read("scoreboard")["rows"]) == [(1, "blue", 500), (2, "red", 450)]
