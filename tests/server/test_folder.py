"""What the organiser writes: contest.toml, accounts.csv and the statements."""

import csv
import io
import re

import pytest

import judge
from judge.server.accounts import read_accounts
from judge.server.config import read_config
from judge.server.problems import load_problem
from judge.server.statements import statement_html
from judge.server.times import HOUR, MINUTE

PROBLEM = '\n[[problem]]\ncases = "sum"\n'
ACCOUNTS = 'username,name,role,password\njury,Jury,jury,secret\nZoë,"Rook, Zoë",team,\n'


def loaded(server, config, kind="pass-fail", **files):
    contest = read_config(server.write(config, **files).folder)
    with judge.Judge(seed=1) as engine:
        return load_problem(contest, contest.problems[0], engine, kind)


def test_the_keys_of_a_contest(server):
    head = 'start = 2027-01-15T10:00:00+01:00\nduration = "5:00"\nfreeze = "90 minutes"\ntime_limit = 3'
    config = read_config(server.write(head + PROBLEM * 2).folder)
    assert (config.start, config.duration, config.freeze) == (1_800_003_600_000, 5 * HOUR, 90 * MINUTE)
    assert (config.title, [problem.label for problem in config.problems]) == ("round", ["A", "B"])


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ("duration = 5" + PROBLEM, "contest.toml:1: duration must be a length of time"),
        ("start = 2027-01-15" + PROBLEM, "contest.toml:1: start must be a date and time"),
        ('duration = "1:00"\nfreeze = "2:00"' + PROBLEM, "contest.toml:2: a freeze needs a duration"),
        ('titel = "x"' + PROBLEM, "unknown key 'titel'.*title"),
        ('sandbox = "off"' + PROBLEM, "always requires the sandbox"),
        (PROBLEM + 'freeze = "1:00"', "problem A: freeze is for the whole contest"),
        (PROBLEM + PROBLEM + 'label = "a"', "two problems have the label"),
        ('title = "x"', "needs from 1 to 100"),
        ('[[problem]]\nname = "x"', "problem A: it needs cases"),
        (PROBLEM + "points = 5", 'are for scoring = "points"'),
        (PROBLEM + 'hidden = "sum"', 'hidden is for scoring = "leaderboard"'),
        (PROBLEM + 'statement = "gone.md"', "gone.md: no such file"),
    ],
)
def test_a_mistake_is_named_with_its_place(server, config, message):
    with pytest.raises(judge.JudgeError, match=message):
        loaded(server, config)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("subtasks = { secret = 60, large = 40 }", "the subtask 'large' has no cases"),
        ('subtasks = { "secret/1" = 100 }', "the case secret/2 is in no subtask"),
        ("subtasks = { secret = 60 }\npoints = 100", "worth 60 points in all, not 100"),
    ],
)
def test_subtasks_must_cover_the_cases_and_the_points(server, keys, message):
    with pytest.raises(judge.JudgeError, match=message):
        loaded(server, PROBLEM + keys, "score")


def test_only_cases_named_as_samples_are_shown_and_they_are_judged_first(server):
    names = ["1", "sample-2", "examples/3", "resampled", "secret/sample-4"]
    problem = loaded(server, PROBLEM, cases={name: (name, "0") for name in names})
    assert problem.public == {sample.name for sample in problem.problem.samples} == {"sample-2", "examples/3"}
    assert {case.name for case in problem.cases[:2]} == problem.public


@pytest.mark.parametrize(
    ("encoding", "delimiter", "newline"),
    [("utf-8", ",", "\n"), ("utf-8-sig", ";", "\r\n"), ("utf-16", "\t", "\r\n")],
)
def test_a_blank_password_is_filled_in_and_the_rest_of_the_file_stays(tmp_path, encoding, delimiter, newline):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=newline).writerows(csv.reader(io.StringIO(ACCOUNTS)))
    path = tmp_path / "accounts.csv"
    path.write_bytes(text.getvalue().encode(encoding))
    jury, team = read_accounts(path)
    assert (jury.password, team.username, team.name) == ("secret", "zoë", "Rook, Zoë")
    assert re.fullmatch(r"([a-z]{4}-){3}[a-z]{4}", team.password)
    assert path.read_bytes() == (text.getvalue().removesuffix(newline) + team.password + newline).encode(
        encoding
    )
    assert path.stat().st_mode & 0o077 == 0
    assert read_accounts(path) == [jury, team]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("JURY,Other,team,", "the username jury is on line 2 too"),
        ("ann,Ann,admin,", "the role must be team or jury"),
        ("ann,Lee, Ann,team,x", "the line has more cells"),
        ("a/b,Ann,team,", "a username has"),
    ],
)
def test_a_bad_account_is_named_by_its_line_and_nothing_is_written(tmp_path, line, message):
    path = tmp_path / "accounts.csv"
    path.write_text(ACCOUNTS + line)
    with pytest.raises(judge.JudgeError, match=f"accounts.csv:4: {message}"):
        read_accounts(path)
    assert path.read_text() == ACCOUNTS + line


def test_a_statement_has_maths_and_its_own_pictures_and_nothing_else(tmp_path):
    (tmp_path / "problem").mkdir()
    for name in ("problem/inside.png", "outside.png", "problem/1.ans"):
        (tmp_path / name).write_bytes(b"data")
    path = tmp_path / "problem/statement.md"
    path.write_text(
        "# Title\n\n$x^2$ and $\\text{<img src=x onerror=go()>}$ <script>go()</script> [a](javascript:go())\n\n"
        '![](inside.png) ![](../outside.png) ![](1.ans) <b style="color: red" onclick="go()">bold</b>'
    )
    html = statement_html(path)
    assert "<msup><mi>x</mi><mn>2</mn></msup>" in html
    assert "<b>bold</b>" in html
    assert re.findall('src="(.*?)"', html) == ["data:image/png;base64,ZGF0YQ=="]
    assert not re.search("<script|<[^>]*(onerror|javascript:)|Title", html)


def test_polygons_formulas_become_maths(tmp_path):
    path = tmp_path / "problem.html"
    path.write_text(
        "<html><head><title>T</title></head><body><p>Let $$$a &lt; b$$$ cost $5.</p></body></html>"
    )
    assert re.fullmatch(r"<p>Let <math.*<mi>a</mi><mo>&lt;</mo>.*</math> cost \$5.</p>", statement_html(path))
