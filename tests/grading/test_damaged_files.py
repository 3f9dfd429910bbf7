"""Whatever happened to a file, its reader gives a result or one clear error."""

import gzip
import io
import json
import random
import re
import tarfile

import pytest

from judge.errors import JudgeError
from judge.grading.gradebook import open_gradebook
from judge.grading.intake.archives import Unpacker
from judge.grading.intake.download import read_class
from judge.grading.rubric import MAX_GROUPS, read_rubric
from judge.grading.students import StudentWork

ROUNDS = 120
RUBRIC = """title = "Lab"
due = 2030-03-01T23:59:00+01:00
grace = "15 minutes"
late_penalty = "10%"
late = [1, "b"]
imports = "block"
main_of = { 1 = "a.py" }
[time_factors]
python = 3
[[group]]
name = "a"
puzzles = ["easy"]
box = "3x3"
generate = { size = 9 }
points = 4
[speed_bonus]
reference = "dlx"
points = 1
groups = ["a"]
[teams]
Red = [1, 2]
[overrides.1]
adjust = 2
due = 2030-03-08
"""
CANVAS = """Student,ID,SIS Login ID,Section,Lab (7)
    Points Possible,,,,10.00
"Doe, Jo",1,jo,A,3
"Ng, Al",2,al,A,
"""
MOODLE = (
    'Identifier,"Full name",Status,Group,Grade,"Maximum Grade","Grade can be changed",'
    '"Last modified (submission)","Last modified (grade)","Feedback comments"\n'
    '"Participant 1","Jo Doe","Submitted for grading - 2 hours 3 mins late",Red,,10.00,Yes,'
    '"Friday, 1 March 2030, 9:26 PM",-,\n'
)
GITHUB = '"identifier","github_username","github_id","name"\n"jo@example.org","jo","1","Jo Doe"\n'
GRADESCOPE = """submission_1:
  :submitters:
  - :name: Jo Doe
    :sid: '1'
    :email: jo@example.org
  :created_at: 2030-03-01 21:26:00.000000000 Z
"""
ODD_VALUES = [
    *(
        "nan",
        "inf",
        "-1",
        "1e999",
        "9" * 400,
        "9" * 5000,
        "[]",
        "{}",
        "[[]]",
        "[{}]",
        "true",
        "null",
        "²",
        "\0",
    ),
    *(
        "0001-01-01",
        "9999-12-31T23:59:59-23:59",
        "2030-13-45",
        "12:00:00",
        "9" * 30 + " days",
        "../..",
        "*a",
        "",
    ),
]
WORD = re.compile(rb'"[^"\n]*"|\[[^\n=]*\]$|[\w.:+-]+', re.MULTILINE)


def damaged(data, seed):
    chance = random.Random(seed)
    for _ in range(chance.choice((1, 1, 2, 4))):
        start = chance.randrange(len(data) + 1)
        end = start + chance.choice((1, 1, 4, 40))
        odd = chance.choice(ODD_VALUES)
        changes = [(start, len(data), b""), (start, end, b""), (start, start, data[start:end])]
        changes.append((start, end, chance.randbytes(end - start)))
        if word := WORD.search(data, start):
            changes += [(*word.span(), text.encode()) for text in (odd, json.dumps(odd))] * 2
        start, end, new = chance.choice(changes)
        data = data[:start] + new + data[end:]
    return data


def check(path, data, read):
    path.write_bytes(data)
    assert read()
    for seed in range(ROUNDS):
        path.write_bytes(damaged(data, seed))
        try:
            read()
        except JudgeError as error:
            assert path.name in str(error), f"seed {seed}"


class OnlyUnpacks:
    """A reader that lets every unexpected exception through."""

    def __init__(self, folder):
        self.folder, self.count = folder, 0

    def read(self, upload):
        self.count += 1
        (self.folder / str(self.count)).mkdir()
        try:
            Unpacker(self.folder / str(self.count)).unpack(upload.members)
        except JudgeError as error:
            assert str(error)
        return StudentWork(upload.student)


def test_a_rubric(tmp_path):
    check(tmp_path / "rubric.toml", RUBRIC.encode(), lambda: read_rubric(tmp_path / "rubric.toml"))


@pytest.mark.parametrize("text", [CANVAS, MOODLE], ids=["Canvas", "Moodle"])
def test_a_sheet(tmp_path, text):
    check(tmp_path / "sheet.csv", text.encode(), lambda: open_gradebook(tmp_path / "sheet.csv", None, "Lab"))


@pytest.mark.parametrize(
    ("name", "text", "folder"),
    [("classroom_roster.csv", GITHUB, "lab-jo"), ("submission_metadata.yml", GRADESCOPE, "submission_1")],
    ids=["GitHub", "Gradescope"],
)
def test_a_roster(tmp_path, write, name, text, folder):
    download = write(tmp_path / "lab-submissions", {f"{folder}/a.py": "pass"})
    reader = OnlyUnpacks(tmp_path)
    check(download / name, text.encode(), lambda: read_class(download, reader))


@pytest.mark.parametrize("name", ["class.zip", "class/jo.zip", "class/jo.tar.gz"])
def test_an_archive(tmp_path, zipped, name):
    data = zipped({"doejo_1_2_a.py": "print(1)\n" * 9, "ngal_LATE_3_4_b.zip": zipped({"b.py": "pass"})})
    if name.endswith(".gz"):
        buffer = io.BytesIO()
        with tarfile.open(fileobj=buffer, mode="w") as archive:
            archive.addfile(tarfile.TarInfo("a.py"))
        data = gzip.compress(buffer.getvalue(), mtime=0)
    (tmp_path / "class").mkdir()
    reader = OnlyUnpacks(tmp_path)
    check(tmp_path / name, data, lambda: read_class(tmp_path / name.split("/")[0], reader))


def test_thousands_of_overrides_are_read_and_too_many_groups_are_refused(tmp_path):
    path, group = tmp_path / "rubric.toml", '[[group]]\npuzzles = "easy"\n'
    path.write_text(group + "".join(f"[overrides.{number}]\nadjust = 1\n" for number in range(5000)))
    assert len(read_rubric(path).overrides) == 5000
    path.write_text(group * (MAX_GROUPS + 1))
    with pytest.raises(JudgeError, match="may have 1,000 groups"):
        read_rubric(path)
