"""What a student may know of their mark. Pages and Gradescope's results are made from this alone.

Of a hidden group it holds the name and the points, and nothing that a program could write to.
"""

from dataclasses import dataclass, field, replace

from judge.engine.submission import Code
from judge.grading.marks import MEANINGS, CaseMark, GroupMark, Mark, plain
from judge.grading.plan import TestPlan
from judge.model.case import Case
from judge.model.program import Program
from judge.model.run import Verdict
from judge.reports.explaining import Explanation, explain_on_case
from judge.solvers.plugins import ContestantPlugin
from judge.text import printable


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
    explanation: Explanation
    seed: int
    expectation: str  # what a right answer is, in words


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
    adjustment: float  # what the teacher's override added
    comment: str
    due: str  # a personal deadline
    notes: tuple[str, ...]
    compile_error: str
    groups: tuple[GroupFeedback, ...] = field(repr=False)

    @property
    def short_text(self) -> str:
        """One line for a course system's comment."""
        parts = [f"{plain(self.score)} of {plain(self.max_score)} points"]
        for group in self.groups:
            if group.score is not None:
                failure = f" ({MEANINGS[group.failure.case.verdict]})" if group.failure else ""
                parts.append(f"{group.name}: {plain(group.score)} of {plain(group.points)}{failure}")
        if self.speed_bonus:
            parts.append(f"speed bonus: {plain(self.speed_bonus)}")
        if self.late_penalty:
            parts.append(f"late penalty: {plain(self.late_penalty)}")
        return printable("; ".join(filter(None, (*parts, *self.notes, self.comment))), one_line=True)

    @property
    def css(self) -> str:
        """The rules that the pictures of the failures need."""
        explained = [group.failure.explanation for group in self.groups if group.failure]
        return "".join(dict.fromkeys(picture.css for failure in explained for picture in failure.pictures))


def feedback_for(mark: Mark, plan: TestPlan) -> Feedback:
    student, rubric = mark.work.student, plan.rubric
    code = mark.work.submission.code if mark.work.submission else None
    judged = sum(group.score or 0 for group in mark.groups) + (mark.speed_bonus or 0)
    judged -= mark.late_penalty or 0
    return Feedback(
        title=rubric.title,
        student=student.name,
        id=student.id,
        program=getattr(code, "main", ""),
        score=mark.score,
        max_score=plan.max_score,
        speed_bonus=mark.speed_bonus,
        max_bonus=rubric.speed_bonus.points if rubric.speed_bonus else 0.0,
        late_penalty=mark.late_penalty,
        adjustment=0.0 if mark.score is None else round(mark.score - judged, 4),
        comment=mark.override.comment,
        due=mark.override.due.isoformat(" ", "minutes") if mark.override.due else "",
        notes=tuple(note.text for note in mark.notes if not note.private),
        compile_error=_compile_error(mark, code),
        groups=tuple(_group(group, plan) for group in mark.groups),
    )


def _compile_error(mark: Mark, code: Code | None) -> str:
    """A compiler never sees a case, so its words are safe to show even if every group is hidden."""
    if isinstance(code, ContestantPlugin) and code.failure:
        return code.failure
    groups = [group for group in mark.groups if isinstance(code, Program) or not group.section.group.hidden]
    runs = (run for group in groups for case in group.cases for run in case.runs)
    return next((run.message for run in runs if run.verdict is Verdict.CE), "")


def _group(mark: GroupMark, plan: TestPlan) -> GroupFeedback:
    group, planned_cases = mark.section.group, mark.section.cases
    rule = "Each case has an equal share." if group.scoring == "per-case" else "Every case must pass."
    if group.hidden or not mark.cases:
        return GroupFeedback(group.name, mark.section.points, mark.score, group.hidden, rule)
    repeats = planned_cases[0].repeats
    if repeats > 1:
        rule += f" A case is run {repeats} times, and {group.pass_share:.0%} of the runs must succeed."
    failing = (
        _failure(planned.case, case, plan)
        for planned, case in zip(planned_cases, mark.cases, strict=True)
        if case.credit != 1 and case.telling_run.verdict not in (Verdict.JE, Verdict.CE)
    )
    cases = tuple(map(_case, mark.cases))
    return GroupFeedback(group.name, mark.section.points, mark.score, False, rule, cases, next(failing, None))


def _case(mark: CaseMark) -> CaseFeedback:
    run = mark.telling_run
    # The message of a JE is about the teacher's machine or checker.
    message = "" if run.verdict in (Verdict.JE, Verdict.CE) else run.message
    passes = sum(repeat.solved for repeat in mark.runs)
    return CaseFeedback(
        run.puzzle, run.verdict, mark.credit, passes, len(mark.runs), run.cpu_s, run.time_limit, message
    )


def _failure(case: Case, mark: CaseMark, plan: TestPlan) -> Failure:
    run = mark.telling_run
    explanation = explain_on_case(run, case, plan.kinds)
    if run.dialect and run.verdict is not Verdict.SKIPPED:
        stdin = case.feed(run.dialect).stdin
        given = stdin.decode(errors="replace") if isinstance(stdin, bytes) else ""
        explanation = replace(explanation, input=given)
    return Failure(_case(mark), explanation, run.seed, case.expected_in_words if run.dialect else "")
