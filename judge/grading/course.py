"""Grading a whole class, from the download to the exports."""

import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from judge.config.merge import Layer
from judge.config.options import texts
from judge.contest.running import Observer, Paths
from judge.errors import JudgeError, unknown
from judge.grading.assignment import Assignment, open_assignment, rubric_for
from judge.grading.exports import write_exports
from judge.grading.gradebook import matched, open_gradebook
from judge.grading.grades import Grades
from judge.grading.intake.download import read_class
from judge.grading.rubric import Rubric
from judge.grading.similarity import read_starter, similar_pairs
from judge.grading.students import StudentWork, folded
from judge.text import counted, natural_key

log = logging.getLogger(__name__)

AnyPath = str | os.PathLike[str]


@dataclass(frozen=True)
class GradingRequest:
    submissions: Path
    rubric: Path | None
    flags: Mapping[str, Any]
    gradebook: Path | None = None
    gradebook_column: str | None = None
    similarity: bool = False
    starter: tuple[Path, ...] = ()
    config: Layer | None = None  # judge.toml


def grade(
    submissions: AnyPath,
    rubric: AnyPath | None = None,
    *,
    gradebook: AnyPath | None = None,
    gradebook_column: str | None = None,
    similarity: bool = False,
    starter: Paths = (),
    **settings: Any,
) -> dict[str, Any]:
    """Grade a class, and return the document that `judge grade --json` prints.

    Any setting is a keyword; without `out`, nothing stays on disk.
    """
    rubric_path, sheet = (Path(path) if path else None for path in (rubric, gradebook))
    starters = tuple(map(Path, texts(starter)))
    request = GradingRequest(
        Path(submissions), rubric_path, settings, sheet, gradebook_column, similarity, starters
    )
    return grade_class(request).to_json()


def grade_class(request: GradingRequest, observer: Observer | None = None) -> Grades:
    if request.gradebook_column and not request.gradebook:
        raise JudgeError("--gradebook-column needs --gradebook FILE")
    if request.starter and not request.similarity:
        raise JudgeError("--starter needs --similarity")
    rubric = rubric_for(request.rubric, request.flags, request.config)
    book = None
    if request.gradebook:
        book = open_gradebook(request.gradebook, request.gradebook_column, rubric.title)
    with open_assignment(rubric, request.flags, request.submissions, request.config) as assignment:
        settings, languages = assignment.judge.settings, assignment.judge.registry.languages
        if settings.out and os.path.realpath(settings.out) == os.path.realpath(request.submissions):
            raise JudgeError(f"{settings.out}: the marks need a folder of their own; change --out")
        starter = read_starter(request.starter, languages) if request.similarity else None
        work = _read_work(request, assignment)
        _check_labels(rubric, "main_of", work)
        if book:
            book = matched(book, [entry.student for entry in work])
            work = book.roll(work)
        _check_labels(rubric, "late", work)
        _check_labels(rubric, "on_time", work)
        work = [replace(entry, late=rubric.is_late(entry.student, entry.late)) for entry in work]
        work.sort(key=_by_name)
        log.info(
            "Grading %s on %s.", counted(len(work), "student"), counted(len(assignment.plan.cases), "case")
        )
        grades = replace(assignment.grade(work, observer), unmatched=book.unmatched if book else ())
    if starter is not None:
        grades = replace(grades, similar=similar_pairs(work, starter, languages))
    if grades.folder:
        write_exports(grades, book, grades.folder)
    return grades


def _read_work(request: GradingRequest, assignment: Assignment) -> list[StudentWork]:
    settings, bonus = assignment.judge.settings, assignment.plan.rubric.speed_bonus
    teachers_files = (
        *settings.puzzles,
        *request.starter,
        settings.out,
        request.gradebook,
        bonus and bonus.reference,
    )
    with assignment.reader() as reader:
        return read_class(request.submissions, reader, [str(path) for path in teachers_files if path])


def _by_name(work: StudentWork) -> tuple[object, ...]:
    student = work.student
    return natural_key(folded(student.name)), natural_key(student.id), student.key


def _check_labels(rubric: Rubric, key: str, work: Sequence[StudentWork]) -> None:
    """Each student that the rubric names under this key must be exactly one of the class."""
    students = [entry.student for entry in work]
    for label in getattr(rubric, key):
        meant = [student for student in students if student.answers_to(label)]
        if not meant:
            known = {name for student in students for name in (student.name, student.id) if name}
            raise JudgeError(f"{rubric.places[key]}: {unknown('student', label, known)}")
        if len(meant) > 1:
            keys = " or ".join(student.id or student.key for student in meant)
            raise JudgeError(
                f"{rubric.places[key]}: {len(meant)} students are called {label!r}; write {keys}"
            )
