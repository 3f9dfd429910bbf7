"""Deciding whose each upload is. A match counts only if the id, the name and the team all agree with it."""

import logging
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from judge.errors import JudgeError, unknown
from judge.grading.gradebook import Gradebook, StudentRow
from judge.grading.moodle import GROUP_HEADING
from judge.grading.rubric import Rubric
from judge.grading.students import (
    Likeness,
    Note,
    Student,
    StudentWork,
    doubt,
    folded,
    letters,
    likeness,
    name_words,
)
from judge.grading.teams import Team, share_work

log = logging.getLogger(__name__)

_SYSTEMS_WITH_SHEETS = {"Canvas", "Moodle"}
_TEST_STUDENT = ("student", "test")  # Canvas lists its "Test Student" among the real ones
_GROUP_WORD = re.compile(GROUP_HEADING)
_NO_SUBMISSION = Note("no submission", review=True)


@dataclass(frozen=True)
class Roster:
    """The whole class, with the students who submitted nothing."""

    works: Sequence[StudentWork]
    rows: Mapping[str, StudentRow]  # by the key of each student who is in the sheet
    unmatched: tuple[Student, ...]  # submitted, but have no row


def match_class(uploads: Sequence[StudentWork], rubric: Rubric, book: Gradebook | None) -> Roster:
    sheet_rows = book.layout.students if book else ()
    team_names = {letters(name) for name in (*rubric.teams, *(row.team for row in sheet_rows))} - {""}
    of_teams, works = [], []
    for upload in uploads:
        if _is_a_teams(upload, team_names, sheet_rows):
            of_teams.append(upload)
        else:
            works += [replace(upload, student=student) for student in upload.receipt.submitters] or [upload]
    rows: dict[str, StudentRow] = {}
    if book:
        _check_system(book, uploads)
        works, rows = _Matcher(book, rubric).match(works)
    else:
        works = _without_repeats(works) + _members_without_upload(rubric, works)
    works = share_work(works, _teams(works, rows, rubric), of_teams)
    works = [_with_status(work, rows.get(work.student.key)) for work in works]
    if any(map(_is_of_an_undeclared_group, works)):
        log.warning("this looks like a group assignment; declare [teams], so that every member gets the mark")
    unmatched = tuple(work.student for work in works if book and work.student.key not in rows)
    return Roster(works, rows, unmatched)


def student_called(label: str, works: Sequence[StudentWork], place: str) -> Student:
    """The one student whom the rubric means by this label. Raises JudgeError if there is not exactly one."""
    students = [work.student for work in works]
    meant = [student for student in students if student.answers_to(label)]
    if not meant:
        known = {name for student in students for name in (student.name, student.id) if name}
        raise JudgeError(f"{place}: {unknown('student', label, known)}")
    if len(meant) > 1:
        keys = " or ".join(student.id or student.key for student in meant)
        raise JudgeError(f"{place}: {len(meant)} students are called {label!r}; write {keys}")
    return meant[0]


def _is_a_teams(upload: StudentWork, team_names: set[str], rows: Sequence[StudentRow]) -> bool:
    """Whether it has a team's name and no member's id. In Moodle, its number is the id of the group."""
    student = upload.student
    if student.system == "Canvas" or letters(student.name) not in team_names:
        return False
    return not any(row.id == student.id and letters(row.name) == letters(student.name) for row in rows)


def _is_of_an_undeclared_group(work: StudentWork) -> bool:
    return not work.team and work.receipt.system == "Canvas" and bool(_GROUP_WORD.match(work.receipt.sender))


def _check_system(book: Gradebook, uploads: Sequence[StudentWork]) -> None:
    system = book.layout.system
    others = ({upload.student.system for upload in uploads} & _SYSTEMS_WITH_SHEETS) - {system}
    if others:
        raise JudgeError(
            f"{book.sheet.path}: the sheet is from {system}, but the class is from {min(others)}"
        )


class _Matcher:
    """Finds the rows of the uploads of single students."""

    def __init__(self, book: Gradebook, rubric: Rubric) -> None:
        self._system, self._rubric = book.layout.system, rubric
        self._rows = [(row, self._student_of(row)) for row in book.layout.students]

    def match(self, uploads: Sequence[StudentWork]) -> tuple[list[StudentWork], dict[str, StudentRow]]:
        """A work for each upload and for each row without one, and the rows by the students' keys."""
        possible = {upload.student.key: self._possible_rows(upload.student) for upload in uploads}
        claims: dict[str, list[Student]] = defaultdict(list)
        for upload in uploads:
            for row in possible[upload.student.key]:
                claims[row.id].append(upload.student)
        works, rows = [], {}
        for upload in uploads:
            student, found = upload.student, possible[upload.student.key]
            if not found:
                note = Note("not matched to a row of the gradebook", review=True, private=True)
                works.append(replace(upload, notes=(*upload.notes, note)))
            elif conflict := self._conflict(student, found, claims[found[0].id]):
                # The id stays with the row, so that nothing of this upload can reach that student.
                notes = (*upload.notes, doubt(conflict))
                works.append(replace(upload, student=replace(student, id=""), notes=notes))
            else:
                row = rows[student.key] = found[0]
                known = replace(self._student_of(row), key=student.key, name=row.name or student.name)
                works.append(replace(upload, student=replace(known, aliases=known.aliases + student.aliases)))
        taken = {row.id for row in rows.values()}
        for row, student in self._rows:
            if row.id in taken or name_words(row.name) == _TEST_STUDENT:
                continue
            taken.add(row.id)
            while student.key in possible:
                student = replace(student, key=student.key + "_")
            note = _NO_SUBMISSION
            if claims[row.id]:
                senders = ", ".join(sender.key for sender in claims[row.id])
                note = Note(f"no upload is certain to be theirs; see {senders}", review=True, private=True)
            works.append(StudentWork(student, notes=(note,)))
            rows[student.key] = row
        return works, rows

    def _student_of(self, row: StudentRow) -> Student:
        # A number from another column must not be mistaken for an id.
        aliases = tuple(alias for alias in row.aliases if alias and not alias.isdigit())
        return Student(f"{row.name}_{row.id}", row.name or row.id, row.id, self._system, aliases)

    def _declared_rows(self, student: Student) -> list[StudentRow]:
        """The rows that the rubric gives to this upload with `submitted_as`."""
        overrides = self._rubric.overrides.items()
        labels = [label for label, override in overrides if student.answers_to(override.submitted_as)]
        return [row for row, listed in self._rows if any(map(listed.answers_to, labels))]

    def _possible_rows(self, student: Student) -> list[StudentRow]:
        """The rows with the student's id. Without one, those with their login, or else with their name."""
        rows = [row for row, _ in self._rows]
        if declared := self._declared_rows(student):
            return declared
        if student.system == self._system:
            return [row for row in rows if row.id.lstrip("0") == student.id.lstrip("0")]
        labels = {folded(label) for label in (student.id or student.name, *student.aliases)}
        by_login = []
        for row in rows:
            aliases = {folded(alias) for alias in row.aliases}
            # A teacher may name a folder by the id, but another system has ids of its own.
            is_id = not student.system and folded(student.name) == folded(row.id)
            if is_id or labels & (aliases | {alias.partition("@")[0] for alias in aliases}):
                by_login.append(row)
        names = {name_words(name) for name in (student.name, *student.aliases)}
        return by_login or [row for row in rows if name_words(row.name) in names]

    def _conflict(self, student: Student, found: Sequence[StudentRow], rivals: Sequence[Student]) -> str:
        """What speaks against the match, if anything does."""
        if len(found) > 1:
            return f"fits {len(found)} rows of the gradebook; set submitted_as in [overrides]"
        row = found[0]
        if len(rivals) > 1:
            return f"{len(rivals)} uploads fit the row of {row.name or row.id}; keep only the right one"
        if self._declared_rows(student) or self._name_fits(student, row):
            return ""
        return (
            f"the upload {student} has the id of {row.name}, but another name; "
            "declare it in [teams], or set submitted_as in [overrides]"
        )

    def _name_fits(self, student: Student, row: StudentRow) -> bool:
        name = student.name
        if not student.system or name == student.id or not letters(row.name):
            return True  # there is no second fact to compare
        if letters(name + student.id) == letters(row.label):
            return True  # anonymous marking
        listed = self._student_of(row)
        declared = [
            team for team, labels in self._rubric.teams.items() if any(map(listed.answers_to, labels))
        ]
        teams = [row.team, *declared]
        # Older Moodles put the group before the name. Canvas has only the group, with one member's id.
        if any(likeness(name, f"{team} {row.name}") is Likeness.SAME for team in ("", *teams)):
            return True
        if student.system == "Canvas" and letters(name) in map(letters, teams):
            return True
        best = max(likeness(name, other.name) for other, _ in self._rows)
        if best is not Likeness.NONE:
            return likeness(name, row.name) is best
        # The name is no student's, so it may be that of a group which the rubric calls something else.
        return student.system == "Canvas" and bool(declared or _GROUP_WORD.search(name))


def _without_repeats(works: Sequence[StudentWork]) -> list[StudentWork]:
    """Withhold the marks of a student who is there twice, as when two assignments' downloads are mixed."""
    counts = Counter((work.student.id, work.student.name) for work in works if work.student.id)
    note = doubt("another upload has the same name and id; keep only the right one")
    return [
        replace(work, notes=(*work.notes, note)) if counts[work.student.id, work.student.name] > 1 else work
        for work in works
    ]


def _members_without_upload(rubric: Rubric, works: Sequence[StudentWork]) -> list[StudentWork]:
    """Without a sheet, the rubric's teams are all that is known of the members who uploaded nothing."""
    labels = dict.fromkeys(label for members in rubric.teams.values() for label in members)
    return [
        StudentWork(Student(label, label, label if label.isdigit() else ""), notes=(_NO_SUBMISSION,))
        for label in labels
        if not any(work.student.answers_to(label) for work in works)
    ]


def _teams(works: Sequence[StudentWork], rows: Mapping[str, StudentRow], rubric: Rubric) -> list[Team]:
    """The rubric's teams, and the sheet's groups of the students whom the rubric does not place."""
    team_of: dict[str, str] = {}
    for name, labels in rubric.teams.items():
        for label in labels:
            student = student_called(label, works, rubric.places["teams"])
            if team_of.setdefault(student.key, name) != name:
                raise JudgeError(f"{rubric.places['teams']}: {student} is in two teams")
    for key, row in rows.items():
        if letters(row.team) and not row.status.nothing_submitted:
            team_of.setdefault(key, row.team)
    members = defaultdict(list)
    for key, name in team_of.items():
        members[name].append(key)
    return [Team(name, tuple(keys), declared=name in rubric.teams) for name, keys in members.items()]


def _with_status(work: StudentWork, row: StudentRow | None) -> StudentWork:
    """Add what Moodle's worksheet says about the upload."""
    if not (row and row.status.text and work.receipt.sender):
        return work
    if work.receipt.system != "Moodle" and (work.receipt.time or row.status.nothing_submitted):
        return work  # it was submitted somewhere else
    status, unclear, notes = row.status, "", work.notes
    if status.nothing_submitted:
        unclear = f"there is an upload, but the sheet says {status.text!r}, so the sheet may be too old"
    elif not status.understood:
        unclear = f"the status {status.text!r} is not understood, and may mean late"
    if status.draft:
        notes = (*notes, Note("the upload is a draft that was never submitted", review=True))
    receipt = replace(
        work.receipt, time=row.time, late_by=status.late_by, extended=status.extended, unclear=unclear
    )
    return replace(work, late=work.late or status.late, receipt=receipt, notes=notes)
