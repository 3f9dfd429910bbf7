"""Problem kinds that plugins bring."""

import csv
import re
import shlex
import shutil

import pytest

import judge

MAZE = """
import judge
class Square(judge.Case):
    name, digest = "square", "1"
    def feed(self, dialect): return judge.Feed(b"3\\n")
    def judge(self, output, runner):
        return judge.Judgement(judge.Verdict.WA, "bad maze", {"grid": [1, 2, 3, 4]})
    def describe(self): return {"size": 2}
@judge.hookimpl
def register_problem_kinds(register):
    register(judge.ProblemKind("maze", lambda path: path.suffix == ".maze", lambda *_: [Square()], %s))
"""


@pytest.fixture
def tour(root, tmp_path):
    shutil.copytree(
        root / "examples/tour", tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("results")
    )


@pytest.fixture
def maze(tmp_path):
    def write(more=""):
        (tmp_path / "mine").mkdir(exist_ok=True)
        (tmp_path / "mine/maze.py").write_text(MAZE % more)
        (tmp_path / "x.maze").touch()
        (tmp_path / "b.py").write_text("print(1)")
        return ["b.py", "--plugins", "mine", "-p", "x.maze"]

    return write


def test_the_commands_of_the_page_work(tour, cli, root):
    commands = re.findall(r"(?m)^\$ judge (.*)", (root / "docs/problem-kinds.md").read_text())
    assert len(commands) >= 3
    for command in commands:
        assert "warning" not in cli(*shlex.split(command)).stderr


def test_a_kind_has_scores_pictures_traits_and_its_own_noun(tour, cli, tmp_path):
    done = cli("run", "--out", "out")
    assert "3 solvers, 7 maps" in done.stdout
    page = (tmp_path / "out/report.html").read_text()
    assert page.count('<svg class="tour"') == 21
    assert page.count(".tour polygon") == 1
    assert "Time by cities" in page

    (tmp_path / "judge.toml").unlink()  # without the plugin, only the pictures are lost
    document = cli("report", "out", "--group-by", "cities", "--csv", "runs.csv", "--json").json
    assert [row["solver"] for row in document["standings"]] == ["two-opt", "nearest", "in_order.py"]
    assert all(run["points"] > 100 for run in document["runs"])
    assert [group["by"]["cities"] for group in document["groups"][:3]] == [10, 25, 60]
    with open(tmp_path / "runs.csv", encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["cities"] == "25"


def test_an_option_is_a_flag_a_key_and_a_keyword_and_is_resumed(tour, cli, tmp_path):
    def points(*words):
        return cli("run", *words, "--json").json["runs"][0]["points"]

    contest = ["nearest", "-p", "town.tour"]
    plain, streets = points(*contest), points(*contest, "--streets", "--out", "out")
    assert plain != streets
    assert "--streets" in cli("run", "--help").stdout
    assert "--streets" in (tmp_path / "out/report.html").read_text()
    by_keyword = judge.run("nearest", tmp_path / "town.tour", plugins=tmp_path / "plugins", streets=True)
    assert by_keyword.runs[0].points == streets
    (tmp_path / "other.toml").write_text('plugins = "plugins"\nstreets = true\n')
    assert points(*contest, "--config", "other.toml") == streets
    (tmp_path / "judge.toml").unlink()
    assert points("--resume", "--out", "out") == streets
    assert points("--resume", "--out", "out", "--no-streets") == plain
    assert "No such option" in cli("run", *contest, "--streets", status=2).stderr


def test_a_rubric_takes_a_kinds_option_and_feedback_shows_its_picture(tour, tmp_path):
    (tmp_path / "class").mkdir()
    (tmp_path / "class/ann.py").write_text("print(0)")
    shutil.copy(tmp_path / "in_order.py", tmp_path / "class/bob.py")
    groups = "".join(
        f'[[group]]\ncases = "town.tour"\npoints = 100\nstreets = {on}\n' for on in ("true", "false")
    )
    (tmp_path / "rubric.toml").write_text(f'plugins = "plugins"\nsandbox = "auto"\n{groups}')
    ann, _ = judge.grade(tmp_path / "class", tmp_path / "rubric.toml", out=tmp_path / "graded")["students"]
    assert len({run.points for run in judge.open_results(tmp_path / "graded").runs if run.solved}) == 2
    assert '<svg class="tour"' in (tmp_path / "graded" / ann["feedback"]).read_text()


def test_solvers_enter_only_for_their_kind(tour, tmp_path):
    def verdicts(solvers, cases):
        runs = judge.run(solvers, cases, plugins=tmp_path / "plugins", limit=1).runs
        return {run.submission: run.verdict for run in runs}

    assert verdicts((), tmp_path / "town.tour") == {"nearest": "AC", "two-opt": "AC"}
    assert verdicts("sat", tmp_path / "town.tour") == {"sat": "SKIPPED"}
    assert verdicts("nearest", "4x4") == {"nearest": "SKIPPED"}


def test_a_function_is_given_an_object_of_the_plugins_own_class(tour, tmp_path):
    results = judge.run(
        lambda map: list(range(len(map.cities))), tmp_path / "town.tour", plugins=tmp_path / "plugins"
    )
    assert results.runs[0].verdict == "AC"


def test_a_kind_may_use_the_keys_that_sudoku_uses(maze, cli, tmp_path):
    assert "WA on square" in cli("run", *maze(), "--out", "out").stdout
    assert "bad maze" in (tmp_path / "out/report.html").read_text()
    assert "bad maze" in cli("test", *maze(), "--junit", "j.xml", status=1).stdout


@pytest.mark.parametrize(
    "more", ["draw=lambda *_: 1 / 0", "draw=lambda *_: ['text']", "charts=lambda *_: [][0]"]
)
def test_a_kind_that_fails_to_draw_still_gets_its_report(maze, cli, tmp_path, more):
    assert cli("run", *maze(more), "--out", "out").stderr.count("maze failed to draw") == 1
    assert "bad maze" in (tmp_path / "out/report.html").read_text()


def test_an_option_cannot_take_the_name_of_a_core_setting(maze, cli):
    stderr = cli("run", *maze("options=[judge.Option('seed', int)]"), status=2).stderr
    assert "the judge has a setting seed of its own" in stderr


def test_judging_a_plus_b_needs_nothing_of_sudoku(cli, tmp_path):
    (tmp_path / "tests").mkdir()
    for number in range(8):
        (tmp_path / f"tests/{number}.in").write_text(f"{number} 1\n")
        (tmp_path / f"tests/{number}.out").write_text(f"{number + 1}\n")
    (tmp_path / "sum.py").write_text("print(sum(map(int, input().split())))")
    done = cli("test", "sum.py", "--cases", "tests", "--tolerance", 0.1, env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert "judge.engine.judge" in done.stderr
    assert re.findall(r"numpy|\S*sudoku\S*", done.stderr) == []
    assert "8 of 8 cases passed" in done.stdout
    assert "puzzle" not in cli("run", "sum.py", "--cases", "tests").stdout
