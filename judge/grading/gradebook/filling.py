"""Matching submissions to a sheet's rows, and writing their marks there."""

import logging
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from judge.errors import JudgeError
from judge.grading.gradebook.layouts import Layout, StudentRow, find_layout, number
from judge.grading.gradebook.sheet import Sheet, read_sheet
from judge.grading.marks import Mark, plain, rounded
from judge.grading.students import Note, Student, Submission, folded, name_words
from judge.text import counted
from judge.text.files import inert

log = logging.getLogger(__name__)

_PREVIEW_USER = ("student", "test")  # Canvas lists its "Test Student" among the real ones
_DECIMAL = re.compile(r"[\d., ]*\d([.,])\d{1,2}")


@dataclass(frozen=True)
class Gradebook:
    sheet: Sheet
    layout: Layout
    title: str
    seats: Mapping[str, StudentRow]  # by the key of the student who handed something in
    unmatched: tuple[Student, ...]  # handed in, but not in the sheet
    absent: tuple[Student, ...]  # in the sheet, but handed nothing in

    def roll(self, submissions: Sequence[Submission]) -> list[Submission]:
        """The whole class, under the sheet's names."""
        stranger = Note("not matched to a row of the gradebook", review=True, private=True)
        present = [
            replace(
                one,
                student=replace(one.student, name=seat.name or one.student.name, id=seat.id),
                late=one.late or seat.late,
            )
            if (seat := self.seats.get(one.student.key))
            else replace(one, notes=(*one.notes, stranger))
            for one in submissions
        ]
        missing = (Note("no submission", review=True),)
        return [*present, *(Submission(student, notes=missing) for student in self.absent)]

    def filled(self, marks: Sequence[Mark], max_score: float) -> bytes:
        """A blank mark leaves its cell as it was, and so does Canvas's EX for an excused student."""
        layout, column = self.layout, self.layout.column
        scale = layout.maximum / max_score if layout.maximum and max_score else 1.0
        values: dict[int, str] = {}
        if column >= len(layout.header.raw):
            values = {
                row.line: "" for row in self.sheet.rows if row.line > layout.header.line and any(row.cells)
            }
            values[layout.header.line] = str(inert(self.title))
            if layout.maximum_row:
                values[layout.maximum_row.line] = self._spelt(max_score)
        replaced = 0
        for mark in marks:
            seat = self.seats.get(mark.submission.student.key)
            if seat and mark.score is not None and seat.row[column].upper() != "EX":
                score = rounded(mark.score * scale)
                if layout.system == "Moodle" and layout.maximum:  # it refuses more than the maximum
                    score = min(score, layout.maximum)
                replaced += seat.row[column] not in ("", "-") and number(seat.row[column]) != score
                values[seat.row.line] = self._spelt(score)
        heading = layout.header[column] or self.title
        scaled = f", scaled from {max_score:g} to {layout.maximum:g} points" if scale != 1 else ""
        if not layout.maximum and layout.header[column]:
            scaled = f", out of {max_score:g}: the sheet gives no maximum to scale them to"
        log.info("The marks go in the gradebook's column %r%s.", heading, scaled)
        if replaced:
            log.warning("%s in that column changed", counted(replaced, "earlier mark"))
        return self.sheet.with_cells(column, values)

    def _spelt(self, score: float) -> str:
        return str(plain(score)).replace(".", self._decimal_mark)

    @cached_property
    def _decimal_mark(self) -> str:
        """That of the numbers nearest the marks."""
        cells = (cell for at in (self.layout.column, 0) for row in self.sheet.rows for cell in row.cells[at:])
        usual = "," if self.sheet.separator == ";" else "."
        return next((found[1] for cell in cells if (found := _DECIMAL.fullmatch(cell))), usual)


def open_gradebook(path: Path, column: str | None, title: str) -> Gradebook:
    sheet = read_sheet(path)
    layout = find_layout(sheet, column, title)
    return Gradebook(sheet, layout, title, {}, (), ())


def matched(book: Gradebook, students: Sequence[Student]) -> Gradebook:
    """A course system's id decides alone. A name counts only without one, and only if it is unique."""
    layout = book.layout
    if systems := {student.system for student in students} - {"", layout.system}:
        raise JudgeError(
            f"{book.sheet.path}: the sheet is from {layout.system}, but the class is from {min(systems)}"
        )
    found = {student: _seats_of(student, layout.seats) for student in students}
    claims = Counter(seat.id for seats in found.values() for seat in seats)
    seats = {one.key: own[0] for one, own in found.items() if len(own) == 1 and claims[own[0].id] == 1}
    keys, taken = {student.key for student in students}, {seat.id for seat in seats.values()}
    absent = {
        seat.id: Student(
            _unused(f"{seat.name}_{seat.id}", keys), seat.name or seat.id, seat.id, layout.system
        )
        for seat in layout.seats
        if seat.id not in taken and name_words(seat.name) != _PREVIEW_USER
    }
    unmatched = tuple(student for student in students if student.key not in seats)
    return replace(book, seats=seats, unmatched=unmatched, absent=tuple(absent.values()))


def _unused(key: str, taken: set[str]) -> str:
    return _unused(key + "_", taken) if key in taken else key


def _seats_of(student: Student, seats: Sequence[StudentRow]) -> list[StudentRow]:
    if student.id:
        return [seat for seat in seats if seat.id.lstrip("0") == student.id.lstrip("0")]
    label, words = folded(student.name), name_words(student.name)
    by_login = [
        seat
        for seat in seats
        if any(
            label in (folded(alias), folded(alias).partition("@")[0]) for alias in (seat.id, *seat.aliases)
        )
    ]
    return by_login or [seat for seat in seats if name_words(seat.name) == words]
