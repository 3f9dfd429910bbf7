"""Settings that would take for ever are refused at once, and damaged ones give one message."""

import random

import pytest

import judge
from judge.config.merge import Layer
from judge.contest import estimate, plan_contest
from judge.discovery import configure
from judge.engine.judge import Judge

TEN = list(range(1, 11))
SETTINGS = """solvers = ["sat"]  # it's a comment
puzzles = ["4x4"]
time_limit = 1.5
box = "2x2"
only = []
[languages.shell]
run = "sh {main}"
env = { A = "1" }
[dialects.mine]
blank = "_"
sizes = [4]
[[sweep]]
solver = "sat"
engine = ["minisat", "glucose"]
[[generate]]
size = 4
unique = false
name = "made"
count = 1
"""


def planned(tmp_path, text):
    (tmp_path / "judge.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
    with Judge.configured(*configure(Layer.of_file(tmp_path / "judge.toml"))) as the_judge:
        return estimate(*plan_contest(the_judge))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("repeats = 1000000000", "repeats must be a whole number from 1 to 1,000,000"),
        ('repeats = 1000000\npuzzles = "4x4"', "the limit is 20,000,000"),
        (
            "[[sweep]]\nsolver = 'tabu'\n" + "".join(f"{key} = {TEN}\n" for key in "abcdef"),
            "1e.06 combinations",
        ),
        (f"[[sweep]]\nsolver = 'tabu'\na = {TEN}\nb = {TEN}\nc = {TEN}\n" * 1000, "20,000 solvers in all"),
        ("[[generate]]\ncount = 1000000000", "may generate 1,000,000 puzzles"),
        ("\n" + "a." * 100_000 + "a = 1", "judge.toml:2: a key may have at most 32 parts"),
        ("[" + '"a".' * 100_000 + "a]", "at most 32 parts"),
        ("a = {" + "a . " * 100_000 + "a = 1}", "at most 32 parts"),
        ("a = " + "[" * 100_000, "nested too deeply"),
        ("a = " + '"\\' * 400_000, "judge.toml"),
        ("#" * 2_000_000, "at most 1,048,576 bytes"),
    ],
    ids=lambda text: text[:25],
)
def test_too_much_is_refused(tmp_path, text, message):
    with pytest.raises(judge.JudgeError, match=message):
        planned(tmp_path, text)


def test_a_large_plan_is_estimated_without_listing_its_runs(tmp_path):
    cost = planned(tmp_path, 'solvers = "sat"\npuzzles = "4x4"\nrepeats = 1000000\njobs = 1')
    assert (cost.runs, cost.worst_cpu_s) == (10_000_000, 20_000_000)


def test_damaged_settings_give_a_plan_or_one_error(tmp_path):
    assert planned(tmp_path, SETTINGS).runs == 33
    chance, lines = random.Random(1), SETTINGS.splitlines()
    values = [
        "0",
        "-1",
        "1e400",
        "nan",
        "true",
        '""',
        '"\\u0000"',
        "[]",
        "[[1]]",
        "{}",
        "{ a = {} }",
        "2030-01-01",
        '"~x"',
    ]
    refused = 0
    for _ in range(300):
        damaged = list(lines)
        place = chance.randrange(len(lines))
        cut = chance.randrange(len(lines[place]))
        damaged[place] = chance.choice(
            [f"{lines[place].partition('=')[0]}= {chance.choice(values)}"] * 4
            + [lines[place][:cut], lines[place][cut:], chance.choice(lines), ""]
        )
        try:
            planned(tmp_path, "\n".join(damaged))
        except judge.JudgeError:
            refused += 1
    assert 100 < refused < 300
