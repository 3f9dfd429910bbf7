import re

import pytest

from judge import JudgeError
from judge.grading.course import open_assignment
from judge.grading.rubric import read_rubric

GROUP = '[[group]]\nname = "a"\npuzzles = "4x4"\n'


@pytest.fixture
def load(tmp_path):
    def prepared(text, **flags):
        (tmp_path / "rubric.toml").write_text(text)
        rubric = read_rubric(tmp_path / "rubric.toml")
        with open_assignment(rubric, {"sandbox": "auto", **flags}, tmp_path) as assignment:
            return assignment

    return prepared


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        (GROUP + "point = 3", 4, "did you mean 'points'"),
        (GROUP + "points = 1\n" + GROUP.replace('"a"', '"b"') + "points = -3", 8, "points must be"),
        (GROUP + "points = nan", 4, "points must be"),
        (GROUP + "time_limit = 0", 4, "time_limit must be"),
        (GROUP + 'hidden = "perhaps"', 4, "true or false"),
        (GROUP + 'scoring = "best"', 4, "per-case, all-or-nothing"),
        (GROUP + "pass_share = 0", 4, "more than 0"),
        (GROUP + "late_penalty = 0.1", 4, "move it above"),
        ('due = "Friday"\n' + GROUP, 1, "a date and time"),
        ("grace = 15\n" + GROUP, 1, '"15 minutes"'),
        (GROUP + '[overrides.1]\nscore = 1\n[overrides."Jo-Ann"]\nscore = -1', 7, "score must be"),
        (GROUP + "[overrides.1]\nscore = 1\nadjust = 1", 4, "not both"),
        (GROUP + GROUP, 4, "two groups"),
        ("late_penalty = 10\n" + GROUP, 1, '"25%"'),
        ("hidden = true\n" + GROUP, 1, "below a [[group]]"),
        (GROUP.replace('"a"', '"Score"'), 1, "own column"),
        ('[[group]]\nname = "a"', 1, "needs puzzles"),
        ("\n" + GROUP.replace("4x4", "absent.txt"), 2, "no such file"),
        (GROUP + "[time_factors]\npyton = 2", 4, "did you mean 'python'"),
        (GROUP + "[speed_bonus]\npoints = 2", 4, "needs reference"),
        (GROUP + '[speed_bonus]\npoints = 2\nreference = "dlx"\ngroups = ["b"]', 7, "unknown group"),
        (GROUP + '[speed_bonus]\npoints = 2\nreference = "absent.c"', 4, "no such file"),
    ],
)
def test_a_mistake_is_reported_with_its_line(load, text, line, message):
    with pytest.raises(JudgeError, match=rf"rubric\.toml:{line}: .*{re.escape(message)}"):
        load(text)


def test_flags_beat_a_group_which_beats_the_top(load):
    text = "time_limit = 3\nmemory-limit = 100\n" + GROUP + "time_limit = 4\nrepeats = 2"
    first = load(text, repeats=5).plan.cases[0]
    assert (first.limits.cpu_s, first.limits.memory_mb, first.repeats) == (4, 100, 5)


def test_cases_are_shuffled_by_the_seed_and_not_by_the_wording(load):
    def cases(text):
        return [(one.case.name, one.case.digest) for one in load(text).plan.cases]

    usual = cases(GROUP)
    assert cases(GROUP.replace('"a"', '"renamed"') + "points = 7\nhidden = true") == usual
    assert not set(cases("shuffle = false\n" + GROUP)) & set(usual)
    assert not set(cases("seed = 5\n" + GROUP)) & set(usual)


def test_namesakes_in_two_groups_stay_apart(load, one_blank, caplog):
    one_blank(1)
    group = '[[group]]\npuzzles = "puzzles"\n'
    plan = load(f"{group}{group}time_limit = 9\n{group}hidden = true").plan
    assert [one.case.name for one in plan.cases] == ["puzzles#1", "puzzles#1 (2)"]
    assert plan.max_score == 3
    assert "a visible group shows 1 case" in caplog.text
