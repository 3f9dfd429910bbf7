"""From /autograder/submission to /autograder/results/results.json."""

import json
import logging
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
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
from judge.grading.rubric import Rubric
from judge.grading.students import Student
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
    with open_assignment(rubric, flags, request.submissions, request.config) as assignment:
        student, late = _metadata(request.submissions.absolute().parent / "submission_metadata.json", rubric)
        with assignment.reader() as reader:
            work = read_one(request.submissions, reader, student, late)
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


def _metadata(path: Path, rubric: Rubric) -> tuple[Student, bool]:
    """Who submitted, and whether after their own due date, which an extension may have moved."""
    student = Student("submission", "submission")
    if not path.is_file():
        return student, False
    try:
        about: Mapping[str, Any] = json.loads(read_text(path))
        users = about.get("users") or [{}]
        student = replace(student, name=users[0].get("name") or student.name, id=str(users[0].get("id", "")))
        usual = (about.get("assignment") or {}).get("due_date")
        dues = [(user.get("assignment") or {}).get("due_date") or usual for user in users]
        late = all(
            due and datetime.fromisoformat(about["created_at"]) > datetime.fromisoformat(due) for due in dues
        )
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        if rubric.late_penalty:
            raise JudgeError(f"{path}: cannot tell whether the submission is late: {error!r}") from None
        return student, False
    return student, rubric.is_late(student, late)


def _write(document: Mapping[str, Any], out: Path) -> None:
    with replacing(out / "results.json") as file:
        json.dump(document, file, indent=1, allow_nan=False)
