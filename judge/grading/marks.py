"""From runs to marks. None is a blank: a mark that the judge could not establish, which is never a zero."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean

from judge.grading.lateness import penalty_share
from judge.grading.plan import REFERENCE, Section, TestPlan
from judge.grading.rubric import Override
from judge.grading.students import Note, StudentWork
from judge.model.run import Run, Verdict
from judge.text import counted, shorten

SHORTEST_TIMED_S = 0.05  # below this, a time says more about starting a process than about the solver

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
    override: Override = field(default_factory=Override)
    goes_back: bool = True  # False if the teacher's sheet keeps another mark

    @property
    def review(self) -> bool:
        return any(note.review for note in self.notes)


def mark_class(works: Iterable[StudentWork], plan: TestPlan, runs: Iterable[Run]) -> list[Mark]:
    table: dict[str, dict[str, list[Run]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        table[run.solver][run.puzzle].append(run)
    reference = [_group_mark(section, table[REFERENCE]) for section in plan.timed]
    marks = []
    for work in works:
        its_runs = table[work.submission.name] if work.submission else {}
        marks.append(_final(_mark(work, plan, its_runs, reference), plan))
    return marks


def rounded(points: float) -> float:
    """To hundredths, and halves upwards."""
    return math.floor(points * 100 + 0.5 + 1e-7) / 100


def plain(points: float | None) -> float | None:
    """A whole number without its decimal point."""
    return points if points is None or points % 1 else int(points)


def _mark(work: StudentWork, plan: TestPlan, runs: RunsByCase, reference: Sequence[GroupMark]) -> Mark:
    notes = list(work.notes)
    if work.days_late and plan.rubric.late_penalty_per_day:
        notes.append(Note(f"late, which counts as {counted(work.days_late, 'day')}"))
    elif work.late:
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
    if {run.verdict for run in every_run} == {Verdict.CE}:
        notes.append(Note(MEANINGS[Verdict.CE]))
    if any(case.overshot for case in cases):
        advice = 'set it, and objective = "min" if a lower score is better'
        text = f"a checker's score is above the group's full_score; {advice}"
        notes.append(Note(text, review=True, private=True))
    bonus = _speed_bonus(groups, reference, plan, plan.factor(work.submission))
    if isinstance(bonus, Note):
        return Mark(work, groups, (*notes, bonus))
    if any(note.withholds for note in notes):
        return Mark(work, groups, tuple(notes))
    earned = sum(group.score or 0 for group in groups) + bonus
    penalty = min(rounded(earned * penalty_share(work, plan.rubric)), earned)
    return Mark(work, groups, tuple(notes), round(earned - penalty, 6), bonus, penalty)


def _final(mark: Mark, plan: TestPlan) -> Mark:
    """Apply the teacher's override, and flag a zero that the teacher did not give."""
    override = plan.rubric.override_for(mark.work.student)
    score, notes = mark.score, list(mark.notes)
    if override.score is not None:
        score = override.score
        notes = [replace(note, review=False, withholds=False) for note in notes]
        notes.append(Note("the teacher set this mark"))
    elif override.adjust and score is not None:
        score = max(round(score + override.adjust, 6), 0.0)
        notes.append(Note(f"the teacher adjusted this mark by {override.adjust:+g}"))
    if score == 0 and override.score is None:
        notes.append(Note(f"0 points: {_why_zero(mark)}", review=True, private=True))
    if score and score != mark.score and score > plan.max_score + (mark.speed_bonus or 0):
        notes.append(Note("the override takes the mark above the maximum", review=True, private=True))
    return replace(mark, score=score, notes=tuple(notes), override=override)


def _why_zero(mark: Mark) -> str:
    if mark.score:
        return "the adjustment took all the points"
    if mark.late_penalty:
        return "the late penalty took all the points"
    cases = [case for group in mark.groups for case in group.cases]
    failures = Counter(case.telling_run.verdict for case in cases if not case.telling_run.solved)
    reasons = [
        f"{MEANINGS[verdict]} ({count} of {counted(len(cases), 'case')})"
        for verdict, count in failures.most_common()
    ]
    return ", ".join(reasons) or "the accepted answers earned no points"


def _group_mark(section: Section, runs: RunsByCase) -> GroupMark:
    cases = tuple(
        _case_mark(
            runs[case.name],
            section.group.pass_share,
            section.full_score(case),
            case.name in section.minimised,
        )
        for case in (planned.case for planned in section.cases)
    )
    credits = [case.credit for case in cases if case.credit is not None]
    if len(credits) < len(cases):
        return GroupMark(section, cases, None)
    share = fmean(credits) if section.group.scoring == "per-case" else float(min(credits) == 1)
    score = section.points if share == 1 else min(rounded(share * section.points), section.points)
    return GroupMark(section, cases, score)


def _case_mark(
    runs: Sequence[Run], pass_share: float, full_score: float | None, minimised: bool = False
) -> CaseMark:
    """A case earns what the best `pass_share` of its repeats all reach."""
    if any(run.verdict is Verdict.JE for run in runs):
        return CaseMark(tuple(runs), None)
    shares = [round(_share(run, full_score, minimised), 6) for run in runs]
    credits = sorted((min(max(share, 0.0), 1.0) for share in shares), reverse=True)
    # A share is met to the nearest percent, so that 0.67 means two out of three.
    needed = math.ceil((pass_share - (0.005 if pass_share < 0.99 else 0)) * len(runs) - 1e-9)
    return CaseMark(tuple(runs), credits[max(needed, 1) - 1], max(shares) > 1)


def _share(run: Run, full_score: float | None, minimised: bool) -> float:
    if not full_score:
        return float(run.solved)
    if minimised:
        return full_score / max(run.points, full_score) if run.solved else 0.0
    return run.points / full_score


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
