from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from judge import Puzzle, Verdict
from judge.engine.plan import PlannedCase
from judge.engine.submission import Submission
from judge.grading import plan as planning
from judge.grading.feedback import feedback_for
from judge.grading.grades import Grades
from judge.grading.marks import mark_class
from judge.grading.plan import REFERENCE, Section
from judge.grading.rubric import CaseGroup, Override, Rubric, SpeedBonus
from judge.grading.students import Note, Student, StudentWork
from judge.model.run import Run
from judge.problems.sudoku.case import SudokuCase
from judge.sandbox import Limits
from judge.solvers.plugins import ContestantPlugin

SOLVER = Submission("ann", ContestantPlugin("a.py", {}, ()))
BONUS = SpeedBonus("dlx", points=4, within=2)


def runs_of(solver, cases, cpu_s):
    """`cases` is like "AC AC,WA": a word for each case, with a verdict for each repeat."""
    return [
        Run(solver, f"case{n}", 1, 0, Verdict(word), cpu_s, message="said", time_limit=9, points=word == "AC")
        for n, repeats in enumerate(cases.split())
        for word in repeats.split(",")
    ]


def marked(cases, *, late=False, cpu_s=1.0, reference="AC", group=None, **rubric):
    group, puzzle = CaseGroup("g", {}, **{"points": 10, **(group or {})}), Puzzle([[0] * 4] * 4)
    planned = tuple(
        PlannedCase(SudokuCase(f"case{n}", puzzle, None), Limits(cpu_s=9, wall_s=9, memory_mb=9))
        for n in range(len(cases.split()))
    )
    plan = planning.TestPlan(
        Rubric((group,), **rubric), (Section(group, planned),), {}, replace(SOLVER, name=REFERENCE)
    )
    runs = runs_of("ann", cases, cpu_s) + runs_of(REFERENCE, reference, 1.0)
    return mark_class([StudentWork(Student("ann", "ann"), SOLVER, late)], plan, runs)[0], plan


@pytest.mark.parametrize(
    ("cases", "group", "score"),
    [
        ("AC AC WA", {}, 6.67),
        ("AC TLE", {"points": None}, 1),
        ("AC WA", {"points": 0.25}, 0.13),
        ("AC AC WA", {"scoring": "all-or-nothing"}, 0),
        ("AC AC AC", {"scoring": "all-or-nothing"}, 10),
        ("AC,AC,GAVE_UP AC,AC,AC", {}, 5),
        ("AC,AC,WA AC,WA,WA", {"pass_share": 0.67}, 5),
        ("AC,AC,AC,WA,WA AC,AC,WA,WA,WA", {"pass_share": 0.6}, 5),
        ("WA,WA", {"pass_share": 0.001}, 0),
        ("AC", {"full_score": 4}, 2.5),
    ],
)
def test_a_group_is_scored_by_its_rule(cases, group, score):
    assert marked(cases, group=group)[0].score == score


@given(st.lists(st.sampled_from(list(Verdict)), min_size=1, max_size=6), st.booleans(), st.booleans())
def test_a_mark_is_blank_and_flagged_exactly_when_there_is_a_je(verdicts, strict, hidden):
    group = {"scoring": "all-or-nothing" if strict else "per-case", "hidden": hidden}
    mark, plan = marked(" ".join(verdicts), group=group)
    assert (mark.score is None) == (mark.groups[0].score is None) == (Verdict.JE in verdicts)
    assert mark.review or mark.score is not None
    if hidden:
        assert "said" not in repr((feedback := feedback_for(mark, plan), feedback.groups))


@pytest.mark.parametrize(("cpu_s", "bonus"), [(0.1, 4), (2, 4), (3, 2), (4, 0), (8, 0)])
def test_the_speed_bonus_falls_off_gradually(cpu_s, bonus):
    mark, _ = marked("AC", cpu_s=cpu_s, speed_bonus=BONUS)
    assert (mark.speed_bonus, mark.score) == (bonus, 10 + bonus)


def test_a_quick_failure_earns_no_bonus_and_a_failed_reference_costs_nobody():
    assert marked("AC WA", cpu_s=0.1, reference="AC AC", speed_bonus=BONUS)[0].score == 5
    mark, _ = marked("AC", reference="TLE", speed_bonus=BONUS)
    assert (mark.score, mark.review, mark.groups[0].score) == (None, True, 10)


def test_the_late_penalty_is_a_share_of_what_was_earned():
    assert marked("AC WA", late=True, late_penalty=0.1)[0].score == 4.5
    assert marked("AC WA", late_penalty=0.1)[0].score == 5


@pytest.mark.parametrize(
    ("cases", "override", "score", "review"),
    [
        ("AC WA", Override(adjust=2), 4.5, False),
        ("AC WA", Override(adjust=-9), 0, True),
        ("AC JE", Override(adjust=2), None, True),
        ("AC JE", Override(score=7), 7, False),
        ("WA", Override(score=0), 0, False),
        ("WA", Override(score=70), 70, True),
        ("WA", Override(comment="Hello"), 0, True),
    ],
)
def test_an_override_comes_after_the_late_penalty(cases, override, score, review):
    mark, _ = marked(cases, late=True, late_penalty=0.5, overrides={"ann": override})
    assert (mark.score, mark.review) == (score, review)


def test_every_student_has_a_separate_page_on_any_file_system():
    mark, plan = marked("AC")
    keys = ["Ann", "ann", "a b", "a_b", "..", "?", "長" * 99 + "1", "長" * 99 + "2"]
    marks = tuple(replace(mark, work=StudentWork(Student(key, key))) for key in keys)
    pages = Grades(marks, plan, 0, {}).pages.values()
    assert len({page.casefold() for page in pages}) == len(keys)
    assert all(page.count("/") == 1 and len(page.encode()) < 255 for page in pages)


@pytest.mark.parametrize(("cases", "review"), [("AC AC", False), ("AC WA", True)])
def test_a_guess_needs_review_once_points_are_lost(cases, review):
    ann = StudentWork(Student("ann", "ann"), SOLVER, notes=(Note("ran a.py, not b.py", guess=True),))
    assert mark_class([ann], marked(cases)[1], runs_of("ann", cases, 1.0))[0].review == review
