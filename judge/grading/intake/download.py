"""Opening what the teacher names as SUBMISSIONS."""

import os
import zipfile
from collections.abc import Collection
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from judge.errors import JudgeError
from judge.grading.intake.course_systems import Upload, hand_ins
from judge.grading.intake.entries import EntryReader
from judge.grading.intake.members import ARCHIVE, Member, folder_members, read_start, zip_members
from judge.grading.students import Student, Submission


def read_class(path: Path, reader: EntryReader, teachers_own: Collection[str] = ()) -> list[Submission]:
    """`teachers_own` are files and folders that are nobody's submission, even if they lie among them."""
    with ExitStack() as stack:
        members, zipped = _members(path, stack, teachers_own)
        found = hand_ins(members, zipped=zipped)
        if not found:
            raise JudgeError(f"{path}: no submissions found")
        return [reader.read(hand_in) for hand_in in found]


def read_one(path: Path, reader: EntryReader, student: Student, late: bool) -> Submission:
    """Everything at this path is one student's."""
    with ExitStack() as stack:
        return reader.read(Upload(student, tuple(_members(path, stack, ())[0]), late))


def _members(path: Path, stack: ExitStack, teachers_own: Collection[str]) -> tuple[list[Member], bool]:
    if path.is_dir():
        return folder_members(path, set(map(os.path.realpath, teachers_own))), False
    if not path.is_file():
        raise JudgeError(f"{path}: no such file or folder")
    if path.suffix.lower() == ".zip" or read_start(path, 4) == b"PK\3\4":
        try:
            return zip_members(stack.enter_context(zipfile.ZipFile(path))), True
        except (zipfile.BadZipFile, NotImplementedError, ValueError):
            raise JudgeError(f"{path}: the zip is damaged or incomplete; download it again") from None
    if ARCHIVE.search(path.name) or path.suffix.lower() in (".rar", ".7z"):
        raise JudgeError(f"{path}: a class comes as a zip or a folder; unpack this first")
    return [Member((path.name,), partial(read_start, path))], False
