"""Whose file is whose: the naming rules of Canvas, Moodle and plain folders."""

import logging
import posixpath
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from judge.grading.intake.members import ARCHIVE, Member
from judge.grading.students import Note, Student

log = logging.getLogger(__name__)

_MOODLE = re.compile(r"(?P<name>.*?)_(?P<id>[0-9]+)_assignsubmission_[a-z]+(?:_(?P<file>.*))?")
_CANVAS = re.compile(
    r"(?P<name>.*?)(?P<late>_LATE|_late)?_(?P<id>[0-9]+)_"
    r"(?:(?P<upload>[0-9]{1,30})_(?P<file>.+)|(?:text|link)\.html)"
)
_NOBODYS = re.compile(
    r"(readme|licen[cs]e)(\.\w+)?|index\.html?|.*\.(toml|csv|tsv|xlsx?|ya?ml)", re.IGNORECASE
)
_RESUBMITTED = re.compile(r"(-[0-9]+| ?\([0-9]+\))+(?=(\.tar)?\.\w+$)")


@dataclass(frozen=True)
class Upload:
    student: Student
    members: tuple[Member, ...]  # under the names that the student gave them
    late: bool = False
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class _Upload:
    member: Member
    number: int = 0  # Canvas counts uploads
    late: bool = False


def hand_ins(members: Sequence[Member], *, zipped: bool) -> list[Upload]:
    uploads: dict[Student, list[_Upload]] = defaultdict(list)
    members = _unwrapped(members, zipped)
    may_be_canvas = not _only_looks_like_canvas({member.parts[0] for member in members})
    for member in members:
        top, is_file = member.parts[0], len(member.parts) == 1 and bool(member.read or member.refusal)
        if found := _MOODLE.fullmatch(top) or (may_be_canvas and _CANVAS.fullmatch(top)):
            student, upload = _from_course_system(found, member)
        elif top == ".." or (is_file and _NOBODYS.fullmatch(top)):
            log.info("skipped %s: %s", member.name, member.refusal or "it is not a submission")
            continue
        else:
            name = _stem(top) if is_file else top
            student = Student(name, name)
            upload = _Upload(member if is_file else replace(member, parts=member.parts[1:]))
        uploads[student].append(upload)
    return [_latest(student, own) for student, own in uploads.items()]


def _from_course_system(found: re.Match[str], member: Member) -> tuple[Student, _Upload]:
    fields = found.groupdict()
    system = "Moodle" if found.re is _MOODLE else "Canvas"
    student = Student(f"{found['name']}_{found['id']}", found["name"] or found["id"], found["id"], system)
    own_name = [found["file"]] if found["file"] else ["text.html"] if system == "Canvas" else []
    # Cutting off the prefix must not turn a harmless name into a step upwards.
    parts = (*("_" if name in (".", "..") else name for name in own_name), *member.parts[1:])
    return student, _Upload(
        replace(member, parts=parts), int(fields.get("upload") or 0), bool(fields.get("late"))
    )


def _unwrapped(members: Sequence[Member], zipped: bool) -> Sequence[Member]:
    """Without the one folder around the whole class that zipping a folder adds."""
    while len({member.parts[0] for member in members}) == 1 and not _is_from_a_system(members[0].parts[0]):
        inner = [replace(member, parts=member.parts[1:]) for member in members if member.parts[1:]]
        tops = {member.parts[0] for member in inner}
        if not (any(map(_is_from_a_system, tops)) or (zipped and len(tops) > 1)):
            break
        members, zipped = inner, False
    return members


def _only_looks_like_canvas(names: set[str]) -> bool:
    """As lab_1_2030_ann.py does, when the whole class has the same numbers. No two uploads share theirs."""
    found = [match for name in names if (match := _CANVAS.fullmatch(name))]
    return len(found) > 1 and len({match.group("id", "upload") for match in found}) == 1


def _are_of_several_students(members: Sequence[Member]) -> bool:
    """As in a folder for each section of a course."""
    parts = {part for member in members for part in member.parts}
    found = [match for part in parts if (match := _MOODLE.fullmatch(part) or _CANVAS.fullmatch(part))]
    return all(len({match[field] for match in found}) > 1 for field in ("name", "id"))


def _is_from_a_system(name: str) -> bool:
    return bool(_MOODLE.fullmatch(name) or _CANVAS.fullmatch(name))


def _stem(name: str) -> str:
    return ARCHIVE.sub("", name) if ARCHIVE.search(name) else posixpath.splitext(name)[0]


def _latest(student: Student, uploads: Sequence[_Upload]) -> Upload:
    """Canvas calls a second solver.py solver-1.py, and gives it a higher number."""
    versions: dict[str, list[_Upload]] = defaultdict(list)
    for upload in uploads:
        versions[_RESUBMITTED.sub("", upload.member.name) if upload.number else ""].append(upload)
    kept: list[_Upload] = []
    notes = []
    for same in versions.values():
        newest = max(upload.number for upload in same)
        kept += [upload for upload in same if upload.number == newest]
        if older := [upload.member.name for upload in same if upload.number < newest]:
            notes.append(Note(f"{kept[-1].member.name} replaces the earlier {', '.join(older)}"))
    members = tuple(upload.member for upload in kept if upload.member.parts)
    if not student.system and _are_of_several_students(members):
        notes.append(Note("holds several students' downloads; grade it as a class of its own", review=True))
    return Upload(student, members, any(upload.late for upload in kept), tuple(notes))
