"""What the organiser writes: contest.toml, accounts.csv and the statements."""

import csv
import html
import io
import re

import pytest

import judge
from judge.server.accounts import read_accounts
from judge.server.config import read_config
from judge.server.problems import load_problem
from judge.server.reloading import ProblemLoader
from judge.server.statements import find_statement, heading_of, statement_html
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
        (PROBLEM + "samples = 2", "samples is 2, but it has 1 case outside secret folders"),
        ("duration = 5:00" + PROBLEM, "a length of time needs quotes"),
        ("start = 2027-01-15T10:00" + PROBLEM, "a time needs its seconds"),
        ('languages = ["cpp"]' + PROBLEM, "use the key allowed_languages"),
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
    names = ["1", "sample-2", "examples/3", "resampled", "secret/sample-4", "example/tests/5"]
    problem = loaded(server, PROBLEM, cases={name: (name, "0") for name in names})
    assert problem.public == {sample.name for sample in problem.problem.samples} == {"sample-2", "examples/3"}
    assert {case.name for case in problem.cases[:2]} == problem.public


def test_a_packages_sample_exchanges_are_shown_in_place_of_its_samples(server):
    files = {"sum/problem.yaml": "name: Sum", "sum/data/sample/1.interaction": "<2 3\n>5\n"}
    files["sum/data/secret/1.interaction"] = "<40 2\n>42\n"
    server.write(PROBLEM, files, {})
    problem = loaded(server, PROBLEM, cases={"data/sample/1": ("2 3", "5"), "data/secret/1": ("40 2", "42")})
    assert problem.problem.samples == [("1", "<2 3\n>5\n", None, True)]


def test_with_no_samples_nothing_is_public(server):
    problem = loaded(server, PROBLEM + "samples = 0")
    assert (problem.public, problem.problem.samples, problem.problem.can_be_tried) == (set(), [], False)
    assert len(problem.cases) == 3


def test_a_number_of_samples_begins_with_the_named_ones(server):
    cases = dict.fromkeys(("large/1", "large/2", "sample/1"), ("1", "1"))
    summary = loaded(server, PROBLEM + "samples = 2", cases=cases).summary
    assert summary.startswith("A: sum; 2 public cases (large/1, sample/1), 1 hidden; no statement")


def test_a_limit_does_not_cut_the_hidden_cases(server):
    problem = loaded(
        server, '[[problem]]\ncases = "sum/sample"\nhidden = "sum/secret"\nlimit = 1', "leaderboard"
    )
    assert (len(problem.cases), len(problem.hidden)) == (1, 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PROBLEM + "time_limt = 3", "unknown key 'time_limt'"),
        ('[[problem]]\ncases = "sum/sample"' + PROBLEM, "restart the server to add"),
        ('[[problem]]\ncases = "sum/sample"', 'had other cases before (sum); write label = "A"'),
    ],
)
def test_a_bad_edit_during_the_contest_changes_no_problem(server, text, message):
    with judge.Judge(seed=1) as engine:
        loader = ProblemLoader(read_config(server.write(PROBLEM).folder), engine, "pass-fail")
        before = loader.fresh("A")
        (server.folder / "contest.toml").write_text(text)
        assert loader.fresh("A") is before
        assert message in loader.complaint
        (server.folder / "contest.toml").write_text(PROBLEM + "time_limit = 7")
        assert (loader.fresh("A").problem.time_limit, loader.complaint) == (7, "")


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
        "# Title\n\n$x^2$ and $\\text{<img src=x onerror=go()>}$ <script>go()</script> "
        "[a](javascript:go())\n\n"
        '![](inside.png) ![](../outside.png) ![](1.ans) <b style="color: red" onclick="go()">bold</b>'
    )
    page = statement_html(path)
    assert "<msup><mi>x</mi><mn>2</mn></msup>" in page
    assert "<b>bold</b>" in page
    assert re.findall('src="(.*?)"', page) == ["data:image/png;base64,ZGF0YQ=="]
    assert not re.search("<script|<[^>]*(onerror|javascript:)|Title", page)


@pytest.mark.parametrize(
    ("markdown", "shown"),
    [
        ("Use vector<int> here.\n\n<list>\n\nThen go on.", "Use vector<int> here. <list> Then go on."),
        ("If a<b and c>d, stop.", "If a<b and c>d, stop."),
        (r"Print a\[i\] and `\(x\)`.", r"Print a[i] and \(x\)."),
        ("Pay $5 and then $10.", "Pay $5 and then $10."),
        ("| n | cost |\n|--|--|\n| $|a| + 1$ | $5 |", "n cost |a|+1 $5"),
    ],
)
def test_ordinary_text_is_not_lost_as_markup(tmp_path, markdown, shown):
    (tmp_path / "a.md").write_text(markdown)
    assert html.unescape(re.sub("<.*?>", "", statement_html(tmp_path / "a.md"))).split() == shown.split()


@pytest.mark.parametrize(
    ("name", "text", "displays"),
    [
        ("a.md", r"Let \(x_1 + y_1\) be \[ \sum_i i \] and \[n^2\].", ["inline", "block", "block"]),
        ("a.md", "Let\n\n\\[\na_1 * b_1 * c\n\\]\n", ["block"]),
        ("a.html", r"<p>\(x\), \[y\], $$z$$, $v$ <code>\(w\)</code>", ["inline", "block", "block"]),
        ("a.html", '<script src="mathjax.js">$a$</script><p>$v$ costs $5 or $6.', ["inline"]),
    ],
)
def test_the_usual_marks_around_a_formula(tmp_path, name, text, displays):
    (tmp_path / name).write_text(text)
    assert re.findall(r'<math display="(\w+)"', statement_html(tmp_path / name)) == displays


def test_front_matter_gives_the_title_and_a_drawing_becomes_a_picture(tmp_path, caplog):
    path = tmp_path / "a.md"
    path.write_bytes(
        b'---\r\ntitle: "Doubling"\r\n---\r\nSee <svg><script>go()</script></svg><svg x=1></svg>'
    )
    assert heading_of(path) == "Doubling"
    assert re.fullmatch(
        r'<p>See <img src="data:image/svg\+xml;base64,[\w+/=]+"></p>\s*', statement_html(path)
    )

    assert "an <svg> is left out" in caplog.text


@pytest.mark.parametrize(
    ("name", "is_found"), [("Statement.MD", True), ("pair-sum.pdf", True), ("solution.pdf", False)]
)
def test_a_statement_is_found_in_any_case_or_by_its_folders_name(tmp_path, name, is_found):
    (folder := tmp_path / "pair-sum").mkdir()
    (folder / name).touch()
    assert find_statement(folder) == (folder / name if is_found else None)


def test_polygons_formulas_become_maths(tmp_path):
    path = tmp_path / "problem.html"
    path.write_text(
        "<html><head><title>T</title></head><body><p>Let $$$a &lt; b$$$ cost $5.</p></body></html>"
    )
    assert re.fullmatch(r"<p>Let <math.*<mi>a</mi><mo>&lt;</mo>.*</math> cost \$5.</p>", statement_html(path))
