"""Where a sheet has its students and its marks. Headers may be in any language, so the shape decides."""

import logging
import re
from dataclasses import dataclass

from judge.errors import JudgeError, unknown
from judge.grading.gradebook.sheet import Row, Sheet
from judge.grading.students import folded

log = logging.getLogger(__name__)

_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_GROUPED = re.compile(r"(\d{1,3})[., \xa0\u202f'](\d{3}[.,]\d+)")
_PARTICIPANT = re.compile(r"([^\d@]*)(\d+)([^\d@]*)")
_ASSIGNMENT = re.compile(r"(.*?)\s*\(\d+\)", re.DOTALL)
_NOT_FOR_MARKS = re.compile(r"\b(id|sis|section|notes?|account|e-?mail|score|points|grade)\b", re.IGNORECASE)
_LATE = re.compile(
    r" [-–—] .*(\blate\b|zu spät|verspätet|en retard|\btarde\b|retraso|te laat|in ritardo|atrasad[oa])",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class StudentRow:
    """One student's row."""

    row: Row
    id: str
    name: str
    aliases: tuple[str, ...]  # logins and addresses
    late: bool = False


@dataclass(frozen=True)
class Layout:
    system: str
    header: Row
    seats: tuple[StudentRow, ...]
    column: int  # past the header's end if it has to be added
    maximum: float | None = None
    maximum_row: Row | None = None  # Canvas's Points Possible


def find_layout(sheet: Sheet, wanted: str | None, title: str) -> Layout:
    rows = [row for row in sheet.rows if any(row.cells)]
    for index, header in enumerate(rows[:10]):
        names, body = [folded(cell) for cell in header.cells], rows[index + 1 :]
        if sum(map(bool, names)) < 2 or not body:
            continue
        first = next(column for column, name in enumerate(names) if name)
        if _is_participant(body[0][first]) and not _is_participant(header[first]) and names[1:2] != ["id"]:
            return _moodle(sheet, header, body, first, wanted)
        if "id" in names:
            return _canvas(sheet, header, body, first, wanted, title)
    raise JudgeError(
        f"{sheet.path}: this is neither a Canvas gradebook (with an ID column) nor a Moodle grading "
        "worksheet (whose rows start like 'Participant 123'), or it lists no students"
    )


def number(cell: str) -> float | None:
    if grouped := _GROUPED.fullmatch(cell):
        cell = grouped[1] + grouped[2]
    return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else None


def _is_participant(cell: str) -> bool:
    found = _PARTICIPANT.fullmatch(cell)
    return bool(found and any(map(str.isalpha, found[1] + found[3])))


def _moodle(sheet: Sheet, header: Row, body: list[Row], first: int, wanted: str | None) -> Layout:
    """The grade stands left of the maximum, which is the same number in every row."""
    ids = {row: str(int(found[2])) for row in body if (found := _PARTICIPANT.fullmatch(row[first]))}
    maxima = {
        column - 1: values.pop()
        for column in range(first + 2, len(header.raw))
        if len(values := {number(row[column]) for row in ids}) == 1
        and all(values)
        and all(row[column - 1] in ("", "-") or number(row[column - 1]) is not None for row in ids)
    }
    if wanted:
        column = _named_column(sheet, header, wanted)
        if len(stated := {number(row[column + 1]) for row in ids} - {None}) == 1:
            maxima[column] = stated.pop()
    elif maxima:
        column = max(maxima)
    else:
        raise JudgeError(
            f"{sheet.path}:{header.line}: no grade column with a maximum beside it; "
            "name the column with --gradebook-column"
        )
    # Where marking is anonymous there are no names, and the status, which recurs, comes second.
    name = first + (len(ids) < 4 or 2 * len({row[first + 1] for row in ids}) > len(ids))
    seats = (
        StudentRow(row, id, row[name], tuple(about := row.cells[name + 1 : column]), _is_late(about))
        for row, id in ids.items()
    )
    return Layout("Moodle", header, tuple(seats), column, maxima.get(column))


def _is_late(cells: list[str]) -> bool:
    return any(map(_LATE.search, cells))


def _canvas(sheet: Sheet, header: Row, body: list[Row], first: int, wanted: str | None, title: str) -> Layout:
    names = [folded(cell) for cell in header.cells]
    at = names.index("id")
    logins = [column for column, name in enumerate(names) if re.search(r"\bsis\b|login|mail", name)]
    name_columns = [names.index("student")] if "student" in names else range(first, at) or [at + 1]
    seats = tuple(
        StudentRow(
            row,
            re.sub(r"[.,]0+$", "", row[at]),
            ", ".join(row[column] for column in name_columns),
            tuple(row[column] for column in logins),
        )
        for row in body
        if row[at] and folded(row[at]) != "id"
    )
    if not seats:
        raise JudgeError(f"{sheet.path}: the sheet lists no students")
    above = [row for row in body if row.line < seats[0].row.line]
    points = next((row for row in above if row[first] or any(map(number, row.cells))), None)
    column = _named_column(sheet, header, wanted) if wanted else _assignment(sheet, header, seats, at, title)
    return Layout("Canvas", header, seats, column, (points and number(points[column])) or None, points)


def _assignment(sheet: Sheet, header: Row, seats: tuple[StudentRow, ...], after: int, title: str) -> int:
    """The column called like the rubric; else the only empty one; else, if there is none, a new one."""
    headings = {column: cell for column, cell in enumerate(header.cells) if cell and column > after}
    if len(titled := _columns_called(header, title)) == 1:
        return titled[0]
    empty = [column for column in headings if not any(seat.row[column] for seat in seats)]
    assignments = [column for column, cell in headings.items() if _ASSIGNMENT.fullmatch(cell)]
    assignments = assignments or [column for column in empty if not _NOT_FOR_MARKS.search(headings[column])]
    if not assignments:
        return max(len(row.raw) for row in (header, *(seat.row for seat in seats)))
    open_ones = [column for column in assignments if column in empty]
    likely = [column for column in open_ones if folded(title) in folded(headings[column])] or open_ones
    if len(likely) == 1:
        if len(assignments) > 1 and folded(title) not in folded(headings[likely[0]]):
            log.warning(
                "%s: the marks go in %r only because it is the one empty assignment; see --gradebook-column",
                sheet.path,
                headings[likely[0]],
            )
        return likely[0]
    choices = ", ".join(repr(headings[column]) for column in assignments)
    raise JudgeError(
        f"{sheet.path}:{header.line}: cannot tell which column is for these marks; "
        f"name it with --gradebook-column: {choices}"
    )


def _named_column(sheet: Sheet, header: Row, wanted: str) -> int:
    columns = _columns_called(header, wanted)
    if len(columns) == 1:
        return columns[0]
    problem = f"{len(columns)} columns are called {wanted!r}" if columns else None
    raise JudgeError(
        f"{sheet.path}:{header.line}: {problem or unknown('column', wanted, filter(None, header.cells))}"
    )


def _columns_called(header: Row, name: str) -> list[int]:
    """Canvas adds an assignment's number to its name."""
    return [
        column
        for column, cell in enumerate(header.cells)
        if folded(name) in (folded(cell), (found := _ASSIGNMENT.fullmatch(cell)) and folded(found[1]))
    ]
