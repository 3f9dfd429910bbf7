"""From runs to marks. None is a blank: a mark that the judge could not establish, which is never a zero."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from judge.grading.plan import REFERENCE, Section, TestPlan
from judge.grading.students import Note, Submission
from judge.model.run import Run, Verdict
from judge.text import counted, shorten

SHORTEST_TIMED_S = 0.05  # below this, a time says more about starting a process than about the solver


@dataclass(frozen=True)
class CaseMark:
    runs: tuple[Run, ...]
    credit: float | None  # from 0 to 1
    overshot: bool = False  # the checker gave more than the full score

    @property
    def telling_run(self) -> Run:
        """The run that explains the credit."""
        if self.credit is None:
            return next(run for run in self.runs if run.verdict is Verdict.JE)
        return next((run for run in self.runs if run.solved == (self.credit == 1)), self.runs[0])


@dataclass(frozen=True)
class GroupMark:
    section: Section
    cases: tuple[CaseMark, ...]  # none if nothing was run
    score: float | None


@dataclass(frozen=True)
class Mark:
    submission: Submission
    groups: tuple[GroupMark, ...]
    notes: tuple[Note, ...]
    score: float | None = None
    speed_bonus: float | None = None
    late_penalty: float | None = None

    @property
    def review(self) -> bool:
        return any(note.review for note in self.notes)


def mark_class(submissions: Iterable[Submission], syllabus: TestPlan, runs: Iterable[Run]) -> list[Mark]:
    table: dict[str, dict[str, list[Run]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        table[run.solver][run.puzzle].append(run)
    reference = [_group_mark(section, table[REFERENCE]) for section in syllabus.timed]
    return [_mark(one, syllabus, table[one.student.key], reference) for one in submissions]


def rounded(points: float) -> float:
    """To hundredths, and halves upwards."""
    return math.floor(points * 100 + 0.5 + 1e-7) / 100


def plain(points: float | None) -> float | None:
    """A whole number without its decimal point."""
    return points if points is None or points % 1 else int(points)


def _mark(
    submission: Submission, syllabus: TestPlan, runs: Mapping[str, list[Run]], reference: Sequence[GroupMark]
) -> Mark:
    notes = [*submission.notes, *([Note("late")] if submission.late else [])]
    if submission.entrant is None:
        return Mark(submission, tuple(GroupMark(one, (), None) for one in syllabus.sections), tuple(notes))
    groups = tuple(_group_mark(section, runs) for section in syllabus.sections)
    every_run = [run for own in runs.values() for run in own]
    if failed := [run for run in every_run if run.verdict is Verdict.JE]:
        reason = f"{failed[0].puzzle}: {shorten(' '.join(failed[0].message.split()), 200)}"
        notes.append(Note(f"JE on {counted(len(failed), 'run')} ({reason})", review=True, private=True))
        return Mark(submission, groups, tuple(notes))
    if any(case.credit != 1 for group in groups for case in group.cases):
        notes = [replace(note, review=True) if note.guess else note for note in notes]
    verdicts = {run.verdict for run in every_run}
    if verdicts == {Verdict.CE}:
        notes.append(Note("did not compile or load"))
    elif verdicts == {Verdict.PE}:
        notes.append(Note("no answer could be read from any output", review=True, private=True))
    if any(case.overshot for group in groups for case in group.cases):
        notes.append(Note("a checker's score is above the group's full_score", review=True, private=True))
    speed = _speed_share(groups, reference, syllabus, syllabus.factor(submission.entrant))
    if isinstance(speed, Note):
        return Mark(submission, groups, (*notes, speed))
    rubric = syllabus.rubric
    bonus = rounded(speed * rubric.speed_bonus.points) if rubric.speed_bonus else 0.0
    earned = sum(group.score or 0 for group in groups) + bonus
    penalty = rounded(earned * rubric.late_penalty) if submission.late else 0.0
    return Mark(submission, groups, tuple(notes), round(earned - penalty, 6), bonus, penalty)


def _group_mark(section: Section, runs: Mapping[str, list[Run]]) -> GroupMark:
    cases = tuple(
        _case_mark(runs[one.case.name], section.group.pass_share, section.full_score(one.case))
        for one in section.rounds
    )
    credits = [case.credit for case in cases if case.credit is not None]
    if len(credits) < len(cases):
        return GroupMark(section, cases, None)
    share = fmean(credits) if section.group.scoring == "per-case" else float(min(credits) == 1)
    score = section.points if share == 1 else min(rounded(share * section.points), section.points)
    return GroupMark(section, cases, score)


def _case_mark(runs: Sequence[Run], pass_share: float, full_score: float | None) -> CaseMark:
    """A case earns what the best `pass_share` of its repeats all reach."""
    if any(run.verdict is Verdict.JE for run in runs):
        return CaseMark(tuple(runs), None)
    shares = [round(run.points / full_score, 6) if full_score else float(run.solved) for run in runs]
    credits = sorted((min(max(share, 0.0), 1.0) for share in shares), reverse=True)
    # A share is met to the nearest percent, so that 0.67 means two out of three.
    needed = math.ceil((pass_share - (0.005 if pass_share < 0.99 else 0)) * len(runs) - 1e-9)
    return CaseMark(tuple(runs), credits[max(needed, 1) - 1], max(shares) > 1)


def _speed_share(
    groups: Sequence[GroupMark], reference: Sequence[GroupMark], syllabus: TestPlan, factor: float
) -> float | Note:
    """All of the bonus up to `within` times the reference's time, falling to none at twice that.

    A slope, since at a threshold the noise of the clock would decide the whole bonus.
    """
    if not (syllabus.rubric.speed_bonus and syllabus.reference):
        return 0.0
    timed = {one.section.group.name for one in reference}
    own = [case for group in groups if group.section.group.name in timed for case in group.cases]
    if any(case.credit != 1 for case in own):
        return 0.0
    theirs = [case for group in reference for case in group.cases]
    if failed := next((case.telling_run for case in theirs if case.credit != 1), None):
        reason = f"the reference solver got {failed.verdict} on {failed.puzzle}"
        return Note(f"no speed bonus can be worked out: {reason}", review=True, private=True)
    ratio = _seconds(own, factor) / _seconds(theirs, syllabus.factor(syllabus.reference))
    return min(max(2 - ratio / syllabus.rubric.speed_bonus.within, 0.0), 1.0)


def _seconds(cases: Iterable[CaseMark], factor: float) -> float:
    """A repeat that failed counts as its whole time limit, so giving up early gains nothing."""
    return sum(
        fmean(
            max((run.cpu_s if run.solved else run.time_limit) / factor, SHORTEST_TIMED_S) for run in case.runs
        )
        for case in cases
    )
