"""From runs to marks. None is a blank: a mark that the judge could not establish, which is never a zero."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from judge.grading.plan import REFERENCE, Section, TestPlan
from judge.grading.students import Note, StudentWork
from judge.model.run import Run, Verdict
from judge.text import counted, shorten

SHORTEST_TIMED_S = 0.05  # below this, a time says more about starting a process than about the solver

RunsByCase = Mapping[str, list[Run]]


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
    work: StudentWork
    groups: tuple[GroupMark, ...]
    notes: tuple[Note, ...]
    score: float | None = None
    speed_bonus: float | None = None
    late_penalty: float | None = None

    @property
    def review(self) -> bool:
        return any(note.review for note in self.notes)


def mark_class(works: Iterable[StudentWork], plan: TestPlan, runs: Iterable[Run]) -> list[Mark]:
    table: dict[str, dict[str, list[Run]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        table[run.solver][run.puzzle].append(run)
    reference = [_group_mark(section, table[REFERENCE]) for section in plan.timed]
    return [_mark(work, plan, table[work.student.key], reference) for work in works]


def rounded(points: float) -> float:
    """To hundredths, and halves upwards."""
    return math.floor(points * 100 + 0.5 + 1e-7) / 100


def plain(points: float | None) -> float | None:
    """A whole number without its decimal point."""
    return points if points is None or points % 1 else int(points)


def _mark(work: StudentWork, plan: TestPlan, runs: RunsByCase, reference: Sequence[GroupMark]) -> Mark:
    notes = list(work.notes)
    if work.late:
        notes.append(Note("late"))
    if work.submission is None:
        return Mark(work, tuple(GroupMark(section, (), None) for section in plan.sections), tuple(notes))
    groups = tuple(_group_mark(section, runs) for section in plan.sections)
    every_run = [run for repeats in runs.values() for run in repeats]
    failed = [run for run in every_run if run.verdict is Verdict.JE]
    if failed:
        reason = f"{failed[0].puzzle}: {shorten(' '.join(failed[0].message.split()), 200)}"
        notes.append(Note(f"JE on {counted(len(failed), 'run')} ({reason})", review=True, private=True))
        return Mark(work, groups, tuple(notes))
    cases = [case for group in groups for case in group.cases]
    if any(case.credit != 1 for case in cases):
        notes = [replace(note, review=note.review or note.guess) for note in notes]
    verdicts = {run.verdict for run in every_run}
    if verdicts == {Verdict.CE}:
        notes.append(Note("did not compile or load"))
    elif verdicts == {Verdict.PE}:
        notes.append(Note("no answer could be read from any output", review=True, private=True))
    if any(case.overshot for case in cases):
        notes.append(Note("a checker's score is above the group's full_score", review=True, private=True))
    bonus = _speed_bonus(groups, reference, plan, plan.factor(work.submission))
    if isinstance(bonus, Note):
        return Mark(work, groups, (*notes, bonus))
    earned = sum(group.score or 0 for group in groups) + bonus
    penalty = rounded(earned * plan.rubric.late_penalty) if work.late else 0.0
    return Mark(work, groups, tuple(notes), round(earned - penalty, 6), bonus, penalty)


def _group_mark(section: Section, runs: RunsByCase) -> GroupMark:
    cases = tuple(
        _case_mark(runs[planned.case.name], section.group.pass_share, section.full_score(planned.case))
        for planned in section.cases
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


def _speed_bonus(
    groups: Sequence[GroupMark], reference: Sequence[GroupMark], plan: TestPlan, factor: float
) -> float | Note:
    """All of the bonus up to `within` times the reference's time, falling to none at twice that.

    With a threshold, the noise of the clock would decide it. A Note says why there can be no mark.
    """
    bonus = plan.rubric.speed_bonus
    if not (bonus and plan.reference):
        return 0.0
    timed = {group.section.group.name for group in reference}
    cases = [case for group in groups if group.section.group.name in timed for case in group.cases]
    if any(case.credit != 1 for case in cases):
        return 0.0
    reference_cases = [case for group in reference for case in group.cases]
    failed = [case.telling_run for case in reference_cases if case.credit != 1]
    if failed:
        reason = f"the reference solver got {failed[0].verdict} on {failed[0].puzzle}"
        return Note(f"no speed bonus can be worked out: {reason}", review=True, private=True)
    ratio = _seconds(cases, factor) / _seconds(reference_cases, plan.factor(plan.reference))
    return rounded(min(max(2 - ratio / bonus.within, 0.0), 1.0) * bonus.points)


def _seconds(cases: Iterable[CaseMark], factor: float) -> float:
    """A repeat that failed counts as its whole time limit, so giving up early gains nothing."""
    means = []
    for case in cases:
        times = [run.cpu_s if run.solved else run.time_limit for run in case.runs]
        means.append(fmean(max(time / factor, SHORTEST_TIMED_S) for time in times))
    return sum(means)
