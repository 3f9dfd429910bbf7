"""Generated classes in every layout. Each program holds only its owner's number, and nothing is run."""

import csv
import random
import re
from dataclasses import dataclass

import pytest

from judge.engine.submission import Submission
from judge.grading.gradebook import open_gradebook
from judge.grading.intake.archives import Member
from judge.grading.intake.download import find_uploads
from judge.grading.matching import match_class
from judge.grading.rubric import Override, Rubric
from judge.grading.students import Likeness, StudentWork, likeness
from judge.solvers.plugins import ContestantPlugin

FIRST = ("Ann", "Anna", "Zoë", "Jean-Luc", "Иван", "太郎", "Red")
LAST = ("Lee", "O'Neil", "de la Cruz", "Müller", "Петров", "山田")
TEAMS = ("Team 1", "Team 12", "Team 21", "Red_Hot", "Équipe: B")


@dataclass(frozen=True)
class Person:
    id: int
    first: str
    last: str
    login: str
    team: str
    team_id: int  # from the same small numbers as the students' ids

    @property
    def name(self):
        return f"{self.first} {self.last}"


def canvas(name):
    return re.sub(r"\W", "", name).lower()


def moodle(name):
    return re.sub("[:']", "", name.replace("_", " "))


def blackboard(person, day):
    return f"HW_3_{person.login}_attempt_2030-03-0{day}-10-00-00"


# For each layout: the system of its sheet, and the name of a student's program.
LAYOUTS = {
    "canvas": ("Canvas", lambda p: f"{canvas(p.last + p.first)}_{p.id}_90{p.id}_a.py"),
    "canvas anonymous": ("Canvas", lambda p: f"LATE_anon_aB{p.id:03}_90{p.id}_a.py"),
    "canvas groups": ("Canvas", lambda p: f"{canvas(p.team)}_{p.id}_90{p.id}_a.py"),
    "moodle": ("Moodle", lambda p: f"{moodle(p.name)}_{p.id}_assignsubmission_file/a.py"),
    "moodle anonymous": ("Moodle", lambda p: f"Participant_{p.id}_assignsubmission_file_a.py"),
    "moodle groups": ("Moodle", lambda p: f"{moodle(p.team)}_{p.team_id}_assignsubmission_file/a.py"),
    "moodle anonymous groups": (
        "Moodle",
        lambda p: f"{moodle(p.team)}_{p.team_id}_assignsubmission_file_a.py",
    ),
    "old moodle groups": (
        "Moodle",
        lambda p: f"{moodle(f'{p.team}-{p.name}')}_{p.id}_assignsubmission_file_/a.py",
    ),
    "blackboard": ("Canvas", lambda p: f"{blackboard(p, 2)}_a.py"),
    "brightspace": ("Moodle", lambda p: f"{p.team_id}{p.id}-77 - {p.name} - Mar 2, 2030 926 AM/a.py"),
    "github": ("Canvas", lambda p: f"lab-1-submissions/lab-1-{p.login}/src/a.py"),
    "gradescope": ("Canvas", lambda p: f"assignment_5_export/submission_{p.id}/a.py"),
    "gradescope groups": ("Moodle", lambda p: f"assignment_5_export/submission_{p.team_id}/a.py"),
    "folders": ("Canvas", lambda p: f"{p.login}/a.py"),
}


def make_class(chance):
    teams = dict(zip(TEAMS, chance.sample(range(1, 9), len(TEAMS)), strict=True))
    people = []
    for id in chance.sample(range(1, 13), chance.randint(2, 9)):
        team, login = chance.choice(TEAMS), chance.choice((f"s{id}_lee", f"2030{id}", f"a-{id}"))
        people.append(Person(id, chance.choice(FIRST), chance.choice(LAST), login, team, teams[team]))
    return people


def owner(layout, person):
    return person.team if "groups" in layout else str(person.id)


def download(layout, senders):
    if layout == "canvas groups":
        senders = list({person.team: person for person in senders}.values())
    files = {LAYOUTS[layout][1](person): owner(layout, person) for person in senders}
    submitters = {}
    for person in senders:
        if layout == "blackboard":
            files[f"{blackboard(person, 1)}_a.py"] = "an earlier attempt"
            files[f"{blackboard(person, 2)}.txt"] = f"Name: {person.name} ({person.login})\r\nAssignment: HW"
        elif layout == "brightspace":
            files[LAYOUTS[layout][1](person).replace("926 AM", "1205 AM")] = "an earlier attempt"
        elif "gradescope" in layout:
            entry = f'  - :name: "{person.name}"\n    :sid: "{13 - person.id}"\n'
            entry += f"    :email: {person.login}@example.org\n"
            submitters.setdefault(LAYOUTS[layout][1](person).split("/")[1], []).append(entry)
    if submitters:
        files["assignment_5_export/submission_metadata.yml"] = "".join(
            f"{folder}:\n  :created_at: 2030-03-01 10:00:00.000000000 Z\n  :submitters:\n{''.join(entries)}"
            for folder, entries in submitters.items()
        )
    return files


def sheet(layout, people):
    if LAYOUTS[layout][0] == "Canvas":
        rows = [[f"{p.last}, {p.first}", p.id, p.login, f"{p.login}@example.org", ""] for p in people]
        return [["Student", "ID", "SIS Login ID", "Email", "Lab (7)"], *rows]
    rows = [["Identifier", "Full name", "Email", "Status", "Group", "Grade", "Maximum"]]
    rows += [
        [f"Participant {p.id}", p.name, f"{p.login}@example.org", "Submitted", p.team, "", 9] for p in people
    ]
    dropped = {1, 2} if "anonymous" in layout else set()
    if not ("moodle" in layout and "groups" in layout):
        dropped.add(4)
    return [[cell for column, cell in enumerate(row) if column not in dropped] for row in rows]


@pytest.fixture
def match(tmp_path):
    def matched(files, rows=None, **rubric):
        members = [
            Member(tuple(name.split("/")), lambda _, text=text: text.encode()) for name, text in files.items()
        ]
        works = []
        for upload in find_uploads(members, "class", zipped=False):
            code = ContestantPlugin("a.py", {"a.py": b"".join(file.read(99) for file in upload.members)}, ())
            submission = Submission(upload.student.key, code)
            works.append(StudentWork(upload.student, submission, upload.late, upload.notes, upload.receipt))
        book = None
        if rows:
            with open(tmp_path / "sheet.csv", "w", newline="") as file:
                csv.writer(file).writerows(rows)
            book = open_gradebook(tmp_path / "sheet.csv", None, "Lab")
        return match_class(works, Rubric((), places={"teams": "here"}, **rubric), book)

    return matched


def graded_program(work):
    """The program from which this student's mark would come, or None for a blank, which must be flagged."""
    if work.submission and not any(note.withholds for note in work.notes):
        return work.submission.code.files["a.py"].decode()
    assert any(note.review for note in work.notes)
    return None


def by_row(roster):
    assert len({work.student.key for work in roster.works}) == len(roster.works)
    works = [work for work in roster.works if work.student.key in roster.rows]
    return {int(roster.rows[work.student.key].id): graded_program(work) for work in works}


def rubric_for(layout, people):
    teams = {team: tuple(str(p.id) for p in people if p.team == team) for team in TEAMS}
    overrides = {str(p.id): Override(submitted_as=f"aB{p.id:03}") for p in people}
    return {"canvas groups": {"teams": teams}, "canvas anonymous": {"overrides": overrides}}.get(layout, {})


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_student_gets_their_own_work_or_a_flagged_blank(match, layout):
    for seed in range(25):
        chance = random.Random(seed)
        people = make_class(chance)
        absent = owner(layout, people[0])
        senders = [person for person in people if owner(layout, person) != absent] or people
        found = by_row(match(download(layout, senders), sheet(layout, people), **rubric_for(layout, people)))
        for person in people:
            right = owner(layout, person) if person in senders else None
            has_namesake = [other.name for other in people].count(person.name) > 1
            if layout == "brightspace" and has_namesake:  # only the name links its folders to a sheet
                right = None
            assert found[person.id] == right, seed


@pytest.mark.parametrize("layout", LAYOUTS)
def test_without_a_sheet_nobody_is_split_or_merged(match, layout):
    for seed in range(10):
        people = make_class(random.Random(seed))
        owners = [owner(layout, person) for person in people]
        if layout in ("canvas groups", "moodle groups", "moodle anonymous groups"):
            owners = set(owners)
        assert sorted(map(graded_program, match(download(layout, people)).works)) == sorted(owners), seed


@pytest.mark.parametrize(
    "layout", ["canvas", "moodle", "old moodle groups", "moodle groups", "canvas groups"]
)
def test_a_sheet_with_other_ids_gives_nobody_another_students_work(match, layout):
    for seed in range(25):
        chance = random.Random(seed)
        people = list({person.name: person for person in make_class(chance)}.values())
        ids = chance.sample([person.id for person in people], len(people))
        listed = [
            Person(id, p.first, p.last, p.login, p.team, p.team_id) for id, p in zip(ids, people, strict=True)
        ]
        found = by_row(match(download(layout, people), sheet(layout, listed), **rubric_for(layout, listed)))
        for person, id in zip(people, ids, strict=True):
            assert found[id] in (owner(layout, person), None), seed


def test_a_groups_number_is_never_taken_for_a_students(match):
    people = make_class(random.Random(1))
    assert set(by_row(match(download("moodle groups", people), sheet("moodle", people))).values()) == {None}


def test_an_undeclared_canvas_group_marks_at_most_its_sender(match, caplog):
    rows = [["Student", "ID", "Lab (7)"], ["Ann", 1, ""], ["Bo", 2, ""], ["Cy", 3, ""]]
    assert by_row(match({"team1_1_10_a.py": "a", "owls_3_11_a.py": "b"}, rows)) == {1: "a", 2: None, 3: None}
    assert "declare [teams]" in caplog.text


def test_the_end_of_a_folders_name_is_not_an_id(match):
    rows = [["Student", "ID", "Lab (7)"], ["Ann", 1, ""], ["Bo", 2, ""]]
    assert by_row(match({"seat-1/a.py": "a", "seat-2/a.py": "b"}, rows)) == {1: None, 2: None}


def test_teams_without_a_sheet_and_with_rival_uploads(match):
    files = {"red_1_10_a.py": "red", "cy_3_11_a.py": "cy", "di_4_12_a.py": "di"}
    roster = match(files, teams={"Red": ("1", "2"), "Blue": ("3", "4")})
    found = {work.student.id: graded_program(work) for work in roster.works}
    assert found == {"1": "red", "2": "red", "3": None, "4": None}


@pytest.mark.parametrize(("folder", "unclear"), [("Ann_1_assignsubmission_file", True), ("ann", False)])
def test_a_sheet_that_is_older_than_the_download_cannot_say_who_was_late(match, folder, unclear):
    rows = [
        ["Identifier", "Name", "Status", "Grade", "Max"],
        ["Participant 1", "Ann", "No submission", "", 9],
    ]
    assert bool(match({f"{folder}/a.py": "a"}, rows).works[0].receipt.unclear) == unclear


def test_gradescopes_export_says_when_the_work_arrived(match):
    people = make_class(random.Random(1))
    times = {work.receipt.time.isoformat() for work in match(download("gradescope", people)).works}
    assert times == {"2030-03-01T10:00:00+00:00"}


def test_githubs_roster_goes_before_a_login_that_looks_alike(match):
    rows = [["Student", "ID", "SIS Login ID", "Lab (7)"], ["Ann", 1, "ann", ""], ["Bo", 2, "bo", ""]]
    roster = "identifier,github_username\nbo@example.org,x\nbo,ann\nann,cat\n"
    files = {"lab-ann/a.py": "bo's", "lab-cat/a.py": "ann's", "classroom_roster.csv": roster}
    assert by_row(match(files, rows)) == {1: "ann's", 2: "bo's"}


def test_a_lab_group_in_the_sheet_is_not_a_team(match):
    rows = [
        ["Student", "ID", "Group", "Lab (7)"],
        ["Ann", 1, "A", ""],
        ["Bo", 2, "A", ""],
        ["Cy", 3, "A", ""],
    ]
    assert by_row(match({"ann_1_10_a.py": "a", "bo_2_11_a.py": "b"}, rows)) == {1: "a", 2: "b", 3: None}


@pytest.mark.parametrize(
    "files",
    [
        {"HW_ann_attempt_2030-03-01_a.py": "a"},
        {"1-7 - Ann - 1.3.2030 900/a.py": "a", "1-7 - Ann - 2.3.2030 900/a.py": "b"},
        {"HW_a_attempt_2030-03-01-10-00-00.txt": "Name: Bob (b)\n"},
        {"submission_1/a.py": "a", "submission_metadata.yml": "submission_2: {}"},
    ],
)
def test_a_name_that_is_not_understood_gives_no_mark(match, files):
    assert [graded_program(work) for work in match(files).works] == [None]


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("doejane", "Doe, Jane Mary", Likeness.PARTIAL),
        ("mllerzo", "Müller, Zoë", Likeness.PARTIAL),
        ("Zoe Muller", "Müller, Zoë", Likeness.SAME),
        ("Student 12", "Student 21", Likeness.NONE),
        ("Ann Lee", "Anna Lee", Likeness.NONE),
        ("Ann Петров", "Ann 山田", Likeness.NONE),
    ],
)
def test_names_are_compared_in_any_order_and_spelling(first, second, expected):
    assert likeness(first, second) is expected
