"""Reading a class, or one student's work, from a folder, a zip or a single file."""

import os
import zipfile
from collections.abc import Collection, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path

from judge.errors import JudgeError
from judge.grading.intake.archives import ARCHIVE, Member, folder_members, read_start, zip_members
from judge.grading.intake.course_systems import Upload, unwrapped, uploads_by_student
from judge.grading.intake.entries import EntryReader
from judge.grading.intake.rosters import GITHUB_ROSTER, GRADESCOPE_METADATA, with_owners
from judge.grading.students import Student, StudentWork


def read_class(path: Path, reader: EntryReader, leave_out: Collection[str] = ()) -> list[StudentWork]:
    """`leave_out` names the teacher's files and folders, which may lie among the submissions."""
    with ExitStack() as stack:
        members, zipped = _members(path, stack, leave_out)
        uploads = find_uploads(members, path.resolve().name.removesuffix(".zip"), zipped=zipped)
        if not uploads:
            raise JudgeError(f"{path}: no submissions found")
        return [replace(reader.read(upload), receipt=upload.receipt) for upload in uploads]


def find_uploads(members: Sequence[Member], folder: str, *, zipped: bool) -> list[Upload]:
    """Sort the files of a download, which is called `folder`, by who sent them."""
    members, folder = unwrapped(members, folder, zipped=zipped)
    sent = [member for member in members if member.name not in (GRADESCOPE_METADATA, GITHUB_ROSTER)]
    return with_owners(uploads_by_student(sent), members, folder)


def read_one(
    path: Path, reader: EntryReader, student: Student, leave_out: Collection[str] = ()
) -> StudentWork:
    """Read everything at this path as one student's work."""
    with ExitStack() as stack:
        members, _ = _members(path, stack, leave_out)
        return reader.read(Upload(student, tuple(members)))


def _members(path: Path, stack: ExitStack, leave_out: Collection[str]) -> tuple[list[Member], bool]:
    """The files, and whether they are in a zip, which stays open until `stack` is closed."""
    if path.is_dir():
        return folder_members(path, set(map(os.path.realpath, leave_out))), False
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
