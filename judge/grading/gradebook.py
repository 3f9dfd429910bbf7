"""Filling in the gradebook that a teacher exported from a course system, and changing nothing else in it.

Headers may be in any language, so the shape of a sheet tells its system. To support another system, write
a function like `_moodle_layout` and add it to `_LAYOUT_FINDERS`.
"""

import logging
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from judge.errors import JudgeError, unknown
from judge.grading.marks import Mark, plain, rounded
from judge.grading.sheet import Sheet, SheetRow, read_sheet
from judge.grading.students import Note, Student, StudentWork, folded, name_words
from judge.text import counted
from judge.text.files import inert

log = logging.getLogger(__name__)

_NO_MARK = ("", "-")
_TEST_STUDENT = ("student", "test")  # Canvas lists its "Test Student" among the real ones
_PARTICIPANT = re.compile(r"([^\d@]*)(\d+)([^\d@]*)")
_ASSIGNMENT = re.compile(r"(.*?)\s*\(\d+\)", re.DOTALL)  # Canvas adds an assignment's number to its name
_NOT_FOR_MARKS = re.compile(r"\b(id|sis|section|notes?|account|e-?mail|score|points|grade)\b", re.IGNORECASE)
_LATE = re.compile(
    r" [-–—] .*(\blate\b|zu spät|verspätet|en retard|\btarde\b|retraso|te laat|in ritardo|atrasad[oa])",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class StudentRow:
    cells: SheetRow
    id: str
    name: str
    aliases: Sequence[str]  # logins and addresses
    late: bool = False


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


@dataclass(frozen=True)
class Gradebook:
    sheet: Sheet
    layout: SheetLayout
    title: str
    rows: Mapping[str, StudentRow] = field(default_factory=dict)  # by the key of a student who submitted
    unmatched: tuple[Student, ...] = ()  # submitted, but not in the sheet
    absent: tuple[Student, ...] = ()  # in the sheet, but submitted nothing

    def roll(self, works: Sequence[StudentWork]) -> list[StudentWork]:
        """The whole class, absent students included, with the names and ids that the sheet gives them."""
        everyone = []
        for work in works:
            row = self.rows.get(work.student.key)
            if row:
                student = replace(work.student, name=row.name or work.student.name, id=row.id)
                everyone.append(replace(work, student=student, late=work.late or row.late))
            else:
                note = Note("not matched to a row of the gradebook", review=True, private=True)
                everyone.append(replace(work, notes=(*work.notes, note)))
        missing = Note("no submission", review=True)
        return everyone + [StudentWork(student, notes=(missing,)) for student in self.absent]

    def filled(self, marks: Sequence[Mark], max_score: float) -> bytes:
        """The file with the marks in it. A cell stays as it was if the mark is blank or the cell says EX."""
        layout = self.layout
        scale = layout.maximum / max_score if layout.maximum and max_score else 1.0
        decimal_mark = self.sheet.decimal_mark(layout.column)
        values = self._new_column(_spelt(max_score, decimal_mark))
        changed = 0
        for mark in marks:
            row = self.rows.get(mark.work.student.key)
            if row is None or mark.score is None or row.cells[layout.column].upper() == "EX":
                continue
            score = rounded(mark.score * scale)
            if layout.capped and layout.maximum:
                score = min(score, layout.maximum)
            if row.cells[layout.column] not in _NO_MARK and row.cells.number(layout.column) != score:
                changed += 1
            values[row.cells.line] = _spelt(score, decimal_mark)
        heading, scaling = layout.header[layout.column], ""
        if scale != 1:
            scaling = f", scaled from {max_score:g} to {layout.maximum:g} points"
        elif heading and not layout.maximum:
            scaling = f", out of {max_score:g}: the sheet gives no maximum to scale them to"
        log.info("The marks go in the gradebook's column %r%s.", heading or self.title, scaling)
        if changed:
            log.warning("%s in that column changed", counted(changed, "earlier mark"))
        return self.sheet.with_cells(layout.column, values)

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


def matched(book: Gradebook, students: Sequence[Student]) -> Gradebook:
    """Give each student their row. A student with several rows, or a row with several, gets no match."""
    system = book.layout.system
    others = {student.system for student in students} - {"", system}
    if others:
        raise JudgeError(
            f"{book.sheet.path}: the sheet is from {system}, but the class is from {min(others)}"
        )
    possible = {student.key: _possible_rows(student, book.layout.students) for student in students}
    claims = Counter(row.id for found in possible.values() for row in found)
    rows = {key: found[0] for key, found in possible.items() if len(found) == 1 and claims[found[0].id] == 1}
    taken = {row.id for row in rows.values()}
    absent = {}
    for row in book.layout.students:
        if row.id not in taken and name_words(row.name) != _TEST_STUDENT:
            key = f"{row.name}_{row.id}"
            while key in possible:
                key += "_"
            absent[row.id] = Student(key, row.name or row.id, row.id, system)
    unmatched = tuple(student for student in students if student.key not in rows)
    return replace(book, rows=rows, unmatched=unmatched, absent=tuple(absent.values()))


def _possible_rows(student: Student, rows: Sequence[StudentRow]) -> list[StudentRow]:
    """The rows with the student's id. Without an id, those with their login, or else with their name."""
    if student.id:
        return [row for row in rows if row.id.lstrip("0") == student.id.lstrip("0")]
    label, words = folded(student.name), name_words(student.name)
    by_login = []
    for row in rows:
        aliases = map(folded, (row.id, *row.aliases))
        if any(label in (alias, alias.partition("@")[0]) for alias in aliases):
            by_login.append(row)
    return by_login or [row for row in rows if name_words(row.name) == words]


@dataclass(frozen=True)
class _Table:
    """A row that may be the sheet's header, and the rows below it."""

    path: Path
    header: SheetRow
    body: Sequence[SheetRow]
    first: int  # the first column that has a heading

    def error(self, problem: str) -> JudgeError:
        return JudgeError(f"{self.path}:{self.header.line}: {problem}")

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
    # Where marking is anonymous there are no names, and the status, which recurs, comes second.
    is_anonymous = len(ids) >= 4 and 2 * len({row[first + 1] for row in ids}) <= len(ids)
    name_column = first if is_anonymous else first + 1
    students = []
    for row, id in ids.items():
        details = row.texts[name_column + 1 : column]
        students.append(StudentRow(row, id, row[name_column], details, late=any(map(_LATE.search, details))))
    return SheetLayout("Moodle", header, students, column, maximum, capped=True)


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
    logins = [column for column, heading in enumerate(headings) if re.search(r"\bsis\b|login|mail", heading)]
    name_columns = list(range(table.first, id_column)) or [id_column + 1]
    if "student" in headings:
        name_columns = [headings.index("student")]
    students = []
    for row in table.body:
        if folded(row[id_column]) not in ("", "id"):
            id = re.sub(r"[.,]0+$", "", row[id_column])
            name = ", ".join(row[column] for column in name_columns)
            students.append(StudentRow(row, id, name, [row[column] for column in logins]))
    if not students:
        raise JudgeError(f"{table.path}: the sheet lists no students")
    rows = [student.cells for student in students]
    column = table.column_called(wanted) if wanted else _canvas_column(table, rows, id_column, title)
    for row in table.body[: table.body.index(rows[0])]:
        if row[table.first] or any(map(row.number, range(len(row.raw)))):
            return SheetLayout("Canvas", table.header, students, column, row.number(column) or None, row)
    return SheetLayout("Canvas", table.header, students, column)


def _canvas_column(table: _Table, rows: Sequence[SheetRow], id_column: int, title: str) -> int:
    """The column called like the rubric; else the only empty one; else, if there is none, a new one."""
    titled = table.columns_called(title)
    if len(titled) == 1:
        return titled[0]
    header = table.header
    columns = [column for column in range(id_column + 1, len(header.raw)) if header[column]]
    empty = [column for column in columns if not any(row[column] for row in rows)]
    assignments = [column for column in columns if _ASSIGNMENT.fullmatch(header[column])]
    assignments = assignments or [column for column in empty if not _NOT_FOR_MARKS.search(header[column])]
    if not assignments:
        return max(len(row.raw) for row in (header, *rows))
    unmarked = [column for column in assignments if column in empty]
    with_title = [column for column in unmarked if folded(title) in folded(header[column])]
    likely = with_title or unmarked
    if len(likely) != 1:
        choices = ", ".join(repr(header[column]) for column in assignments)
        raise table.error(
            f"cannot tell which column is for these marks; name it with --gradebook-column: {choices}"
        )
    if len(assignments) > 1 and not with_title:
        warning = "%s: the marks go in %r only because it is the one empty assignment; see --gradebook-column"
        log.warning(warning, table.path, header[likely[0]])
    return likely[0]


_LAYOUT_FINDERS = (_moodle_layout, _canvas_layout)
