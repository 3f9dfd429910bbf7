"""What a student may know of their mark. Pages and Gradescope's results are made from this alone.

Of a hidden group it holds the name and the points, and nothing that a program could write to.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from judge.engine.plan import Round
from judge.grading.marks import CaseMark, GroupMark, Mark
from judge.grading.plan import TestPlan
from judge.model.program import Program
from judge.model.run import Verdict
from judge.solvers.plugins import ContestantPlugin

MEANINGS = {
    Verdict.AC: "accepted",
    Verdict.WA: "wrong answer",
    Verdict.PE: "no answer could be read from the output",
    Verdict.RE: "the program crashed or reported an error",
    Verdict.TLE: "too slow",
    Verdict.MLE: "too much memory",
    Verdict.OLE: "too much output",
    Verdict.CE: "did not compile or load",
    Verdict.GAVE_UP: "the solver gave up",
    Verdict.SKIPPED: "the solver does not handle this kind of case",
    Verdict.JE: "the judge failed; this does not count against you",
}


@dataclass(frozen=True)
class CaseFeedback:
    name: str
    verdict: Verdict
    credit: float | None
    passes: int
    repeats: int
    cpu_s: float
    time_limit: float
    message: str


@dataclass(frozen=True)
class Failure:
    """A group's first failing case, with all that is needed to run it again."""

    case: CaseFeedback
    about: Mapping[str, Any]
    detail: Mapping[str, Any]
    input: str
    seed: int


@dataclass(frozen=True)
class GroupFeedback:
    name: str
    points: float
    score: float | None
    hidden: bool
    rule: str
    cases: tuple[CaseFeedback, ...] = ()
    failure: Failure | None = None


@dataclass(frozen=True)
class Feedback:
    title: str
    student: str
    id: str
    program: str
    score: float | None
    max_score: float
    speed_bonus: float | None
    max_bonus: float
    late_penalty: float | None
    notes: tuple[str, ...]
    compile_error: str
    groups: tuple[GroupFeedback, ...] = field(repr=False)


def feedback_for(mark: Mark, syllabus: TestPlan) -> Feedback:
    student, entrant, rubric = mark.work.student, mark.work.entrant, syllabus.rubric
    return Feedback(
        title=rubric.title,
        student=student.name,
        id=student.id,
        program=getattr(entrant, "main", ""),
        score=mark.score,
        max_score=syllabus.max_score,
        speed_bonus=mark.speed_bonus,
        max_bonus=rubric.speed_bonus.points if rubric.speed_bonus else 0.0,
        late_penalty=mark.late_penalty,
        notes=tuple(note.text for note in mark.notes if not note.private),
        compile_error=_compile_error(mark),
        groups=tuple(map(_group, mark.groups)),
    )


def _compile_error(mark: Mark) -> str:
    """A compiler never sees a case, so its words are safe to show even if every group is hidden."""
    entrant = mark.work.entrant
    if isinstance(entrant, ContestantPlugin) and entrant.failure:
        return entrant.failure
    groups = [one for one in mark.groups if isinstance(entrant, Program) or not one.section.group.hidden]
    runs = (run for group in groups for case in group.cases for run in case.runs)
    return next((run.message for run in runs if run.verdict is Verdict.CE), "")


def _group(mark: GroupMark) -> GroupFeedback:
    group, rounds = mark.section.group, mark.section.rounds
    rule = "Each case has an equal share." if group.scoring == "per-case" else "Every case must pass."
    if group.hidden or not mark.cases:
        return GroupFeedback(group.name, mark.section.points, mark.score, group.hidden, rule)
    if (repeats := rounds[0].repeats) > 1:
        rule += f" A case is run {repeats} times, and {group.pass_share:.0%} of the runs must succeed."
    failing = (
        _failure(one, case)
        for one, case in zip(rounds, mark.cases, strict=True)
        if case.credit != 1 and case.telling_run.verdict not in (Verdict.JE, Verdict.CE)
    )
    cases = tuple(map(_case, mark.cases))
    return GroupFeedback(group.name, mark.section.points, mark.score, False, rule, cases, next(failing, None))


def _case(mark: CaseMark) -> CaseFeedback:
    run = mark.telling_run
    # The message of a JE is about the teacher's machine or checker.
    message = "" if run.verdict in (Verdict.JE, Verdict.CE) else run.message
    passes = sum(one.solved for one in mark.runs)
    return CaseFeedback(
        run.puzzle, run.verdict, mark.credit, passes, len(mark.runs), run.cpu_s, run.time_limit, message
    )


def _failure(one: Round, mark: CaseMark) -> Failure:
    run, about = mark.telling_run, one.case.describe()
    given = about.get("input") or ""
    if about.get("kind") == "sudoku" and run.dialect and run.verdict is not Verdict.SKIPPED:
        stdin = one.case.feed(run.dialect).stdin
        given = stdin.decode() if isinstance(stdin, bytes) else ""
    return Failure(_case(mark), about, run.detail, given, run.seed)
