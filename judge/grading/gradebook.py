"""Filling in the gradebook that a teacher exported from a course system, and changing nothing else in it.

Headers may be in any language, so the shape of a sheet tells its system. To support another system, write
a function like `_moodle_layout` and add it to `_LAYOUT_FINDERS`.
"""

import html
import logging
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from judge.errors import JudgeError, unknown
from judge.grading import moodle
from judge.grading.dates import read_time
from judge.grading.marks import Mark, plain, rounded
from judge.grading.sheet import Sheet, SheetRow, read_sheet
from judge.grading.students import Note, folded
from judge.text.files import inert

log = logging.getLogger(__name__)

_NO_MARK = ("", "-")
_NOT_ASSIGNED = ("N/A", "EX")  # in Canvas, the assignment is not this student's, or they are excused
_COMMENT_START = "Automatic grading: "  # tells the judge's earlier comment from a teacher's
_PARTICIPANT = re.compile(r"([^\d@]*)(\d{1,20})([^\d@]*)")
_ASSIGNMENT = re.compile(r"(.*?)\s*\(\d+\)", re.DOTALL)  # Canvas adds an assignment's number to its name
_NOT_FOR_MARKS = re.compile(
    r"\b(id|sis|section|notes?|account|e-?mail|score|points|grade|group|team|github)\b", re.IGNORECASE
)


@dataclass(frozen=True)
class StudentRow:
    cells: SheetRow
    id: str
    name: str
    aliases: Sequence[str]  # logins and addresses
    team: str = ""
    label: str = ""  # Moodle's `Participant 123`
    status: moodle.Status = field(default_factory=moodle.Status)
    time: datetime | None = None  # of the submission


@dataclass(frozen=True)
class SheetLayout:
    """Where a sheet has its students and their marks."""

    system: str
    header: SheetRow
    students: Sequence[StudentRow]
    column: int  # past the header's end if it has to be added
    maximum: float | None = None
    maximum_row: SheetRow | None = None  # Canvas's Points Possible
    capped: bool = False  # the system refuses a mark above the maximum
    comments_column: int | None = None


@dataclass(frozen=True)
class Gradebook:
    sheet: Sheet
    layout: SheetLayout
    title: str

    def reconciled(self, mark: Mark, row: StudentRow, max_score: float) -> Mark:
        """Flag a mark that differs from the one in the sheet, which only an override replaces."""
        column = self.layout.column
        earlier = row.cells[column]
        if mark.score is None or earlier in _NO_MARK:
            return mark
        score = self._scaled(mark.score, max_score)
        if row.cells.number(column) == score:
            return mark
        is_decided = mark.override.score is not None or mark.override.adjust
        replaces = bool(is_decided) and earlier.upper() not in _NOT_ASSIGNED
        text = f"the gradebook keeps its {earlier}, although the judge gives {plain(score)}"
        if replaces:
            text = f"the override replaces the gradebook's {earlier} with {plain(score)}"
        log.warning("%s: %s", mark.work.student, text)
        note = Note(text, review=True, private=True)
        return replace(mark, notes=(*mark.notes, note), goes_back=replaces)

    def filled(
        self,
        marks: Sequence[Mark],
        rows: Mapping[str, StudentRow],
        max_score: float,
        comments: Mapping[str, str],
    ) -> bytes:
        """The file with the marks in it. `rows` and `comments` are by the students' keys."""
        layout = self.layout
        decimal_mark = self.sheet.decimal_mark(layout.column)
        cells = {layout.column: self._new_column(_spelt(max_score, decimal_mark))}
        for mark in marks:
            key = mark.work.student.key
            if key not in rows or mark.score is None or not mark.goes_back:
                continue
            row = rows[key].cells
            cells[layout.column][row.line] = _spelt(self._scaled(mark.score, max_score), decimal_mark)
            column = layout.comments_column
            if column and (not row[column] or row[column].startswith(_COMMENT_START)):
                # Moodle shows a comment as HTML, in which any character can be written in ASCII.
                text = html.escape(_COMMENT_START + comments[key], quote=False)
                cells.setdefault(column, {})[row.line] = text.encode("ascii", "xmlcharrefreplace").decode()
        heading, scaling = layout.header[layout.column], ""
        if layout.maximum and layout.maximum != max_score:
            scaling = f", scaled from {max_score:g} to {layout.maximum:g} points"
        elif heading and not layout.maximum:
            scaling = f", out of {max_score:g}: the sheet gives no maximum to scale them to"
        log.info("The marks go in the gradebook's column %r%s.", heading or self.title, scaling)
        return self.sheet.with_cells(cells)

    def _scaled(self, score: float, max_score: float) -> float:
        maximum = self.layout.maximum
        scaled = rounded(score * (maximum / max_score if maximum and max_score else 1.0))
        return min(scaled, maximum) if self.layout.capped and maximum else scaled

    def _new_column(self, maximum: str) -> dict[int, str]:
        """The cells, by line, that add the column for the marks. There are none if the sheet has it."""
        header = self.layout.header
        if self.layout.column < len(header.raw):
            return {}
        values = {row.line: "" for row in self.sheet.rows if row.line > header.line and any(row.texts)}
        values[header.line] = str(inert(self.title))
        if self.layout.maximum_row:
            values[self.layout.maximum_row.line] = maximum
        return values


def _spelt(score: float, decimal_mark: str) -> str:
    return str(plain(score)).replace(".", decimal_mark)


def open_gradebook(path: Path, column: str | None, title: str) -> Gradebook:
    """Read a sheet, and find the column named `column` or else the one that suits the rubric's `title`."""
    sheet = read_sheet(path)
    rows = [row for row in sheet.rows if any(row.texts)]
    for index, header in enumerate(rows[:10]):
        named = [position for position, text in enumerate(header.texts) if text]
        body = rows[index + 1 :]
        if len(named) < 2 or not body:
            continue
        for find_layout in _LAYOUT_FINDERS:
            if layout := find_layout(_Table(path, header, body, first=named[0]), column, title):
                return Gradebook(sheet, layout, title)
    raise JudgeError(
        f"{path}: this is neither a Canvas gradebook (with an ID column) nor a Moodle grading "
        "worksheet (whose rows start like 'Participant 123'), or it lists no students"
    )


@dataclass(frozen=True)
class _Table:
    """A row that may be the sheet's header, and the rows below it."""

    path: Path
    header: SheetRow
    body: Sequence[SheetRow]
    first: int  # the first column that has a heading

    def error(self, problem: str) -> JudgeError:
        return JudgeError(f"{self.path}:{self.header.line}: {problem}")

    def heading_like(self, pattern: str, columns: range) -> int | None:
        return next(
            (column for column in columns if re.fullmatch(pattern, folded(self.header[column]))), None
        )

    def columns_called(self, name: str) -> list[int]:
        columns = []
        for column, heading in enumerate(self.header.texts):
            numbered = _ASSIGNMENT.fullmatch(heading)
            if folded(heading) == folded(name) or (numbered and folded(numbered[1]) == folded(name)):
                columns.append(column)
        return columns

    def column_called(self, name: str) -> int:
        columns = self.columns_called(name)
        if not columns:
            raise self.error(str(unknown("column", name, filter(None, self.header.texts))))
        if len(columns) > 1:
            raise self.error(f"{len(columns)} columns are called {name!r}")
        return columns[0]


def _moodle_layout(table: _Table, wanted: str | None, title: str) -> SheetLayout | None:
    """A grading worksheet, whose rows start like `Participant 123`."""
    header, first = table.header, table.first
    if (
        not _is_participant(table.body[0][first])
        or _is_participant(header[first])
        or folded(header[1]) == "id"
    ):
        return None
    ids = {row: str(int(found[2])) for row in table.body if (found := _PARTICIPANT.fullmatch(row[first]))}
    column = table.column_called(wanted) if wanted else _moodle_column(table, list(ids))
    maxima = {row.number(column + 1) for row in ids} - {None}
    maximum = maxima.pop() if len(maxima) == 1 else None
    details = range(first + 1, column)
    status_column = table.heading_like(moodle.STATUS_HEADING, details)
    team_column = table.heading_like(moodle.GROUP_HEADING, details)
    # Where marking is anonymous there are no names, and the status, which recurs, comes second.
    is_anonymous = status_column == first + 1
    if status_column is None:
        is_anonymous = len(ids) >= 4 and 2 * len({row[first + 1] for row in ids}) <= len(ids)
    name_column = first if is_anonymous else first + 1
    time_column = _moodle_time_column(table, column)
    students = []
    for row, id in ids.items():
        if status_column:
            status = row[status_column]
        else:  # under a heading in another language, a status of several parts shows by its dashes
            status = next((row[detail] for detail in details if re.search(" [-–—] ", row[detail])), "")
        aliases = row.texts[name_column + 1 : status_column or team_column or column]
        team = row[team_column] if team_column else ""
        time = read_time(row[time_column]) if time_column else None
        students.append(
            StudentRow(row, id, row[name_column], aliases, team, row[first], moodle.read_status(status), time)
        )
    comments = table.heading_like(moodle.COMMENTS_HEADING, range(column + 1, len(header.raw)))
    return SheetLayout("Moodle", header, students, column, maximum, capped=True, comments_column=comments)


def _moodle_time_column(table: _Table, grade_column: int) -> int | None:
    """`Last modified (submission)` comes before `Last modified (grade)`, and is bracketed like it."""
    columns = range(grade_column + 1, len(table.header.raw))
    bracketed = [column for column in columns if table.header[column].endswith((")", "）"))]
    if len(bracketed) == 2:
        return bracketed[0]
    return table.heading_like(r".*\(submission\)", columns)


def _is_participant(text: str) -> bool:
    return _PARTICIPANT.fullmatch(text) is not None and any(map(str.isalpha, text))


def _moodle_column(table: _Table, rows: Sequence[SheetRow]) -> int:
    """The grade stands left of the maximum, which is the same number in every row."""
    for column in reversed(range(table.first + 1, len(table.header.raw) - 1)):
        maxima = {row.number(column + 1) for row in rows}
        holds_marks = all(row[column] in _NO_MARK or row.number(column) is not None for row in rows)
        if holds_marks and len(maxima) == 1 and all(maxima):
            return column
    raise table.error("no grade column with a maximum beside it; name the column with --gradebook-column")


def _canvas_layout(table: _Table, wanted: str | None, title: str) -> SheetLayout | None:
    """A gradebook with an ID column, and perhaps a row of maxima above the students."""
    headings = [folded(text) for text in table.header.texts]
    if "id" not in headings:
        return None
    id_column = headings.index("id")
    logins = [
        column for column, heading in enumerate(headings) if re.search(r"\bsis\b|login|mail|github", heading)
    ]
    team_column = table.heading_like(moodle.GROUP_HEADING, range(len(headings)))
    name_columns = list(range(table.first, id_column)) or [id_column + 1]
    if "student" in headings:
        name_columns = [headings.index("student")]
    students = []
    for row in table.body:
        if folded(row[id_column]) not in ("", "id"):
            id = re.sub(r"[.,]0+$", "", row[id_column])
            name = ", ".join(row[column] for column in name_columns)
            team = "" if team_column is None else row[team_column]
            students.append(StudentRow(row, id, name, [row[column] for column in logins], team))
    if not students:
        raise JudgeError(f"{table.path}: the sheet lists no students")
    rows = [student.cells for student in students]
    column = table.column_called(wanted) if wanted else _canvas_column(table, rows, id_column, title)
    for row in table.body[: table.body.index(rows[0])]:
        if row[table.first] or any(map(row.number, range(len(row.raw)))):
            return SheetLayout("Canvas", table.header, students, column, row.number(column) or None, row)
    return SheetLayout("Canvas", table.header, students, column)


def _canvas_column(table: _Table, rows: Sequence[SheetRow], id_column: int, title: str) -> int:
    """The one assignment with the title in its name; else the only one; else, if there is none, a new one.

    That a column is empty does not make it the right one, since it may be next week's.
    """
    titled = table.columns_called(title)
    if len(titled) == 1:
        return titled[0]
    header = table.header
    columns = [column for column in range(id_column + 1, len(header.raw)) if header[column]]
    unmarked = (*_NO_MARK, *_NOT_ASSIGNED)
    empty = [column for column in columns if all(row[column].upper() in unmarked for row in rows)]
    assignments = [column for column in columns if _ASSIGNMENT.fullmatch(header[column])]
    assignments = assignments or [column for column in empty if not _NOT_FOR_MARKS.search(header[column])]
    if not assignments:
        return max(len(row.raw) for row in (header, *rows))
    in_name = re.compile(rf"(?<!\w){re.escape(folded(title))}(?!\w)")
    with_title = [column for column in assignments if in_name.search(folded(header[column]))]
    likely = with_title or assignments
    # A full column beside an empty one may be an earlier assignment with a similar name.
    is_full = all(row[likely[0]] for row in rows) and likely[0] not in empty
    if len(likely) != 1 or (is_full and set(assignments) & set(empty)):
        choices = ", ".join(repr(header[column]) for column in assignments)
        raise table.error(
            f"cannot tell which column is for these marks; name it with --gradebook-column: {choices}"
        )
    return likely[0]


_LAYOUT_FINDERS = (_moodle_layout, _canvas_layout)
