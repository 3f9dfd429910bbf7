"""From /autograder/submission to /autograder/results/results.json."""

import json
import logging
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from judge.cache import cache_folder
from judge.contest import Observer
from judge.errors import JudgeError
from judge.grading.course import GradingRequest, open_assignment, rubric_for
from judge.grading.feedback import feedback_for
from judge.grading.gradescope.document import results_document, without_score
from judge.grading.gradescope.privileges import can_step_down, step_down
from judge.grading.intake.download import read_one
from judge.grading.lateness import with_lateness
from judge.grading.rubric import Override, Rubric
from judge.grading.students import Receipt, Student, StudentWork
from judge.sandbox import probe_protections
from judge.text import read_text
from judge.text.files import replacing

log = logging.getLogger(__name__)

SUBMISSION = Path("/autograder/submission")
RESULTS = Path("/autograder/results")


def autograde(request: GradingRequest, observer: Observer | None = None) -> dict[str, Any]:
    out = Path(request.flags["out"])
    _write(without_score(), out)  # this stands if anything below fails
    rubric = rubric_for(request.rubric, request.flags, request.config)
    check_for_gradescope(rubric)
    flags = {**request.flags, **_stand_in_for_the_sandbox(request, rubric, out)}
    submitters = _submitters(request.submissions.absolute().parent / "submission_metadata.json", rubric)
    # Gradescope gives a group one score, so the member with the latest deadline decides.
    timed = min(submitters, key=lambda entry: (entry.late, entry.days_late))
    if len(submitters) > 1:
        if any(rubric.override_for(entry.student) != Override() for entry in submitters):
            log.warning("a group has one score here, so only the deadlines of its overrides are used")
        rubric = replace(rubric, overrides={})
    with open_assignment(rubric, flags, request.submissions, request.config) as assignment:
        with assignment.reader() as reader:
            work = read_one(request.submissions, reader, submitters[0].student)
        work = replace(work, late=timed.late, days_late=timed.days_late, notes=work.notes + timed.notes)
        if work.submission and assignment.plan.reference:
            # First alone: the reference's source is then never on disk while the student's program runs.
            assignment.run([work.submission], observer)
            observer = None
        mark = assignment.grade([work], observer).marks[0]
    for note in mark.notes:
        if note.private:
            log.warning("%s", note.text)
    document = without_score()
    if mark.score is not None or not (work.submission or any(note.private for note in mark.notes)):
        hidden = any(section.group.hidden for section in assignment.plan.timed)
        document = results_document(feedback_for(mark, assignment.plan), bonus_is_hidden=hidden)
    _write(document, out)
    return document


def check_for_gradescope(rubric: Rubric) -> None:
    if rubric.settings.get("seed") == -1:
        raise JudgeError(f"{rubric.places['seed']}: with seed = -1, each submission would get other puzzles")
    deadlines = [
        ("due", rubric.due),
        *(("overrides", override.due) for override in rubric.overrides.values()),
    ]
    for key, due in deadlines:
        if due and not due.tzinfo:
            example = f"{due.isoformat()}+01:00"
            raise JudgeError(f"{rubric.places[key]}: on Gradescope, due needs its time zone, like {example}")


def _stand_in_for_the_sandbox(request: GradingRequest, rubric: Rubric, out: Path) -> dict[str, Any]:
    """The settings for a container that lacks a protection, unless the teacher wants all or none."""
    chosen = request.flags.get("sandbox") or rubric.settings.get("sandbox")
    if chosen in ("require", "off") or not can_step_down() or not (missing := probe_protections().missing):
        return {}
    named = [request.rubric, *(name for group in rubric.groups for name in group.settings.get("puzzles", ()))]
    private = [out, cache_folder(""), *(Path(name) for name in named if name and Path(name).exists())]
    step_down(private, close_network="network" in missing)
    log.info("The sandbox is incomplete here, so the submission runs as the user nobody.")
    # One at a time, so that no run of a visible case can look at a hidden one's.
    return {"sandbox": "auto", "jobs": 1}


def _submitters(path: Path, rubric: Rubric) -> list[StudentWork]:
    """Who submitted, and how late by each one's own due date, which an extension may have moved."""
    nameless = [StudentWork(Student("submission", "submission"))]
    if not path.is_file():
        return nameless
    try:
        about: Mapping[str, Any] = json.loads(read_text(path))
        works = [
            StudentWork(_student(user), receipt=_receipt(about, user)) for user in about.get("users") or [{}]
        ]
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        if rubric.penalises_lateness or rubric.overrides:
            raise JudgeError(f"{path}: cannot tell who submitted, or how late: {error!r}") from None
        return nameless
    return [with_lateness(work, rubric) for work in works]


def _student(user: Mapping[str, Any]) -> Student:
    aliases = tuple(str(user[key]) for key in ("email", "sid") if user.get(key))
    return Student("submission", user.get("name") or "submission", str(user.get("id", "")), aliases=aliases)


def _receipt(about: Mapping[str, Any], user: Mapping[str, Any]) -> Receipt:
    usual = (about.get("assignment") or {}).get("due_date")
    due = (user.get("assignment") or {}).get("due_date") or usual
    if not (due or about.get("created_at")):
        return Receipt()
    time = datetime.fromisoformat(about["created_at"])
    if not due:
        return Receipt(time=time)
    late_by = max(time - datetime.fromisoformat(due), timedelta(0))
    extended = datetime.fromisoformat(due) != datetime.fromisoformat(usual or due)
    return Receipt(time=time, late_by=late_by, extended=extended)


def _write(document: Mapping[str, Any], out: Path) -> None:
    with replacing(out / "results.json") as file:
        json.dump(document, file, indent=1, allow_nan=False)
