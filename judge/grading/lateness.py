"""Deciding how late a student's work is, from the rubric and from what the course system says."""

import math
from dataclasses import replace
from datetime import datetime, timedelta

from judge.errors import JudgeError
from judge.grading.rubric import Rubric
from judge.grading.students import Note, Receipt, StudentWork, doubt

DAY = timedelta(days=1)


def with_lateness(work: StudentWork, rubric: Rubric) -> StudentWork:
    """The teacher's word goes before the course system's. If a penalty is in doubt, so is the mark."""
    student, receipt = work.student, work.receipt
    override = rubric.override_for(student)
    if override.days_late is not None:
        return replace(work, late=override.days_late > 0, days_late=override.days_late)
    if any(map(student.answers_to, rubric.on_time)):
        return replace(work, late=False)
    named_late = any(map(student.answers_to, rubric.late))
    delay = _delay(receipt, rubric, override.due)
    if delay is not None and (delay > rubric.grace or not named_late):
        days = max(math.ceil((delay - rubric.grace) / DAY), 0)
        work = replace(work, late=days > 0, days_late=days)
        if days and receipt.late_by == timedelta(0):
            text = "late by the rubric's due, although the course system shows no delay"
            return _noted(work, Note(text, review=True, private=True))
        return work
    unclear = receipt.unclear
    if work.late and (override.due or rubric.grace):
        unclear = "the course system says late, but not when the work arrived"
    if named_late:
        unclear = ""
    work = replace(work, late=work.late or named_late)
    if work.late and rubric.late_penalty_per_day and not unclear:
        unclear = "it is not known by how many days the work is late"
    if not unclear:
        return work
    if not rubric.penalises_lateness:
        return _noted(work, Note(unclear, review=True, private=True))
    return _noted(work, doubt(f"{unclear}; set days_late in [overrides]"))


def penalty_share(work: StudentWork, rubric: Rubric) -> float:
    if not work.late:
        return 0.0
    return min(rubric.late_penalty + work.days_late * rubric.late_penalty_per_day, rubric.late_penalty_cap)


def _delay(receipt: Receipt, rubric: Rubric, personal_due: datetime | None) -> timedelta | None:
    """How long after the student's deadline the work arrived, or None if that is not known."""
    class_due = None if receipt.extended else rubric.due
    due = personal_due or class_due
    if due and receipt.time:
        return _between(due, receipt.time, rubric)
    if personal_due and receipt.late_by:
        # The system measured the delay from the deadline of the class.
        return _between(personal_due, class_due + receipt.late_by, rubric) if class_due else None
    return receipt.late_by


def _between(due: datetime, time: datetime, rubric: Rubric) -> timedelta:
    if time.tzinfo and not due.tzinfo:
        place = rubric.places.get("due") or rubric.places.get("overrides")
        raise JudgeError(f"{place}: the work's time has a zone, so write due like {due.isoformat()}+01:00")
    # A time without a zone is on the course's own clock, as the deadline is.
    return time.replace(tzinfo=time.tzinfo or due.tzinfo) - due


def _noted(work: StudentWork, note: Note) -> StudentWork:
    return replace(work, notes=(*work.notes, note))
