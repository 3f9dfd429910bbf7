import pytest

from judge import JudgeError
from judge.grading.gradebook import open_gradebook
from judge.grading.marks import Mark
from judge.grading.matching import match_class
from judge.grading.rubric import Rubric
from judge.grading.students import Receipt, Student, StudentWork

CANVAS = """\
Student,ID,SIS Login ID,Section,Quiz (1),Solver (2),Current Score
,,,,,Manual Posting,
    Points Possible,,,,5.00,20.00,(read only)
"Müller, Zoë",11,zoe@example.org,A,4.50,{},90.00
"Doe, Jane",12,jane1,A,=1+1,{},
"Doe, Jane",13,jane2,A,,{},
"Student, Test",99,f00,A,,,
"""
MOODLE = """\
ID;"Vollständiger Name";Status;Gruppe;Bewertung;Bestwertung;"Bewertung kann geändert werden";Kommentar
Teilnehmer/in11;"Zoë Müller";"Zur Bewertung abgegeben - 2 Stunden zu spät";1;{};100,00;Ja;"gut; ""so""
weiter"
Teilnehmer/in12;"Jane Doe";"Zur Bewertung abgegeben";1;{};100,00;Ja;
"""
RUSSIAN = "Идентификатор\tПолное имя\tОценка\tМаксимум\nУчастник 11\tИван Петров\t{}\t10.00\n"


@pytest.fixture
def fill(tmp_path):
    """The filled sheet and the matches, for scores out of 10 by id (a number) or by name."""

    def filled(data, scores, column=None, title="Solver"):
        (tmp_path / "sheet.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
        book = open_gradebook(tmp_path / "sheet.csv", column, title)
        students = [Student(str(who), str(who)) for who in scores]
        uploads = [StudentWork(student, receipt=Receipt(student.name)) for student in students]
        roster = match_class(uploads, Rubric(()), book)
        marks = [
            book.reconciled(Mark(work, (), (), score), roster.rows[work.student.key], 10)
            for work, score in zip(roster.works, scores.values(), strict=False)
            if work.student.key in roster.rows
        ]
        return book.filled(marks, roster.rows, 10, {}), roster

    return filled


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    ("sheet", "cells"), [(CANVAS, ("13.34", "0", "")), (MOODLE, ("66,7", "0"))], ids=["canvas", "moodle"]
)
def test_only_the_marks_change(fill, sheet, cells, encoding, line_end):
    def saved(*values):
        return sheet.format(*values).replace("\n", line_end).encode(encoding)

    assert fill(saved("", "", ""), {11: 6.67, 12: 0, 13: None})[0] == saved(*cells)


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_the_byte_order_is_kept(fill, encoding):
    sheet = "\ufeff" + RUSSIAN
    assert fill(sheet.format("").encode(encoding), {11: 7.5})[0] == sheet.format("7.5").encode(encoding)


def test_headers_may_be_in_any_language(fill):
    assert fill(RUSSIAN.format("").encode("cp1251"), {11: 7.5})[0] == RUSSIAN.format("7.5").encode("cp1251")


def test_everyone_on_either_side_is_accounted_for(fill):
    _, book = fill(CANVAS.format("", "", ""), {12: 1, 77: 1})
    assert [student.name for student in book.unmatched] == ["77"]
    assert [(work.student.name, work.student.id) for work in book.works if not work.receipt.sender] == [
        ("Müller, Zoë", "11"),
        ("Doe, Jane", "13"),
    ]


def test_without_ids_only_a_unique_name_or_login_matches(fill):
    data, book = fill(CANVAS.format("", "", ""), {"zoë_müller": 1, "Jane Doe": 2})
    assert (data.decode(), [student.name for student in book.unmatched]) == (
        CANVAS.format(2, "", ""),
        ["Jane Doe"],
    )
    data, book = fill(CANVAS.format("", "", ""), {"zoe": 1, "Zoë Müller": 2, "jane2": 3})
    assert (data.decode(), len(book.unmatched)) == (CANVAS.format("", "", 6), 2)


def test_an_earlier_mark_or_an_excuse_keeps_its_cell(fill):
    data, _ = fill(CANVAS.format("7", "EX", "1"), {11: None, 12: 5, 13: 5}, column="solver")
    assert data.decode() == CANVAS.format("7", "EX", "1")


@pytest.mark.parametrize("cell", ["N/A", "EX", "3"])
def test_the_title_finds_its_column_whatever_some_cells_hold(fill, cell):
    sheet = f"Student,ID,Lab 12 (1),The lab 1 (2),Essay (3)\nAnn,1,,{{}},\nBob,2,,{cell},\n"
    assert fill(sheet.format(""), {1: 4}, title="Lab 1")[0].decode() == sheet.format(4)


@pytest.mark.parametrize("title", ["Sudoku", "Lab"])
def test_a_column_is_not_chosen_for_being_empty(fill, title):
    with pytest.raises(JudgeError, match="--gradebook-column"):
        fill("Student,ID,Lab 1 (1),Essay (2)\nAnn,1,5,\n", {1: 4}, title=title)


def test_moodle_tells_who_was_late_and_takes_no_more_than_its_maximum(fill):
    data, book = fill(MOODLE.format("", ""), {11: 12, 12: 1})
    assert data.decode() == MOODLE.format(100, 10)
    assert [work.late for work in book.works] == [True, False]


def test_marks_are_scaled_even_if_the_names_were_removed(fill):
    assert fill("ID,Lab (7)\n,50\n1,\n", {1: 4})[0] == b"ID,Lab (7)\n,50\n1,20\n"


def test_an_anonymous_worksheet_has_no_names(fill):
    sheet = "Identifier,Status,Grade,Maximum\n" + "".join(
        f"Participant {n},Submitted,,10\n" for n in range(4)
    )
    assert fill(sheet, {2: 1})[1].rows["2"].name == "Participant 2"


def test_a_sheet_without_assignments_gains_a_column(fill):
    data, _ = fill("Student,ID,Section\nPoints Possible,,\nAnn,1,A\nBob,2,A\n", {1: 4}, title="=Lab, 1")
    assert data == b'Student,ID,Section,"\'=Lab, 1"\nPoints Possible,,,10\nAnn,1,A,4\nBob,2,A,\n'


@pytest.mark.parametrize(
    ("data", "column", "message"),
    [
        (
            CANVAS.format("3", "", "").replace("Solver", "Essay"),
            None,
            "--gradebook-column: 'Quiz .1.', 'Essay .2.'",
        ),
        (CANVAS.format("", "", ""), "Solvr", "unknown column"),
        (CANVAS.format("", '"open', "").replace('"Doe, Jane",13', "J,13")[:-31], None, "csv:5: a quote"),
        ("name,mark\nAnn,1\n", None, "neither"),
        ("", None, "neither"),
        (b"PK\3\4", None, "save it as CSV"),
    ],
)
def test_a_sheet_that_cannot_be_filled_safely_is_refused(fill, data, column, message):
    with pytest.raises(JudgeError, match=message):
        fill(data, {11: 1}, column)
