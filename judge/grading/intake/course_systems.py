"""Sorting the files of a download by student, from the names that a course system or a teacher gave them."""

import logging
import posixpath
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from judge.grading.intake.archives import ARCHIVE, Member
from judge.grading.students import Note, Student

log = logging.getLogger(__name__)

_NOT_A_SUBMISSION = re.compile(
    r"(readme|licen[cs]e)(\.\w+)?|index\.html?|.*\.(toml|csv|tsv|xlsx?|ya?ml)", re.IGNORECASE
)
_RESUBMITTED = re.compile(r"(-[0-9]+| ?\([0-9]+\))+(?=(\.tar)?\.\w+$)")


@dataclass(frozen=True)
class CourseSystem:
    """How a course system names the files or folders at the top of its download."""

    name: str
    pattern: str  # with the groups name, id and file, and optionally late and upload (a rising number)
    default_file: str = ""  # the file's name when the pattern finds none
    loose: bool = False  # ordinary file names can match the pattern too


COURSE_SYSTEMS = (
    CourseSystem("Moodle", r"(?P<name>.*?)_(?P<id>[0-9]+)_assignsubmission_[a-z]+(?:_(?P<file>.*))?"),
    CourseSystem(
        "Canvas",
        r"(?P<name>.*?)(?P<late>_LATE|_late)?_(?P<id>[0-9]+)_"
        r"(?:(?P<upload>[0-9]{1,30})_(?P<file>.+)|(?:text|link)\.html)",
        default_file="text.html",
        loose=True,
    ),
)


@dataclass(frozen=True)
class Upload:
    student: Student
    members: tuple[Member, ...]  # under the names that the student gave them
    late: bool = False
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class _Version:
    member: Member
    number: int = 0  # higher for a later upload; 0 if uploads are not numbered
    late: bool = False


def uploads_by_student(members: Sequence[Member], *, zipped: bool) -> list[Upload]:
    members = _unwrapped(members, zipped)
    tops = {member.parts[0] for member in members}
    systems = [system for system in COURSE_SYSTEMS if not _matches_by_chance(system, tops)]
    versions: dict[Student, list[_Version]] = defaultdict(list)
    for member in members:
        top, below = member.parts[0], member.parts[1:]
        is_file = not below and bool(member.read or member.refusal)
        if fields := _parse(top, systems):
            name, id, file = fields["name"], fields["id"], fields["file"]
            if file:
                # Cutting off the prefix must not turn a harmless name into a step upwards.
                below = ("_" if file in (".", "..") else file, *below)
            version = _Version(
                replace(member, parts=below), int(fields.get("upload") or 0), bool(fields.get("late"))
            )
            versions[Student(f"{name}_{id}", name or id, id, fields["system"])].append(version)
        elif top == ".." or (is_file and _NOT_A_SUBMISSION.fullmatch(top)):
            log.info("skipped %s: %s", member.name, member.refusal or "it is not a submission")
        elif is_file:
            name = ARCHIVE.sub("", top) if ARCHIVE.search(top) else posixpath.splitext(top)[0]
            versions[Student(name, name)].append(_Version(member))
        else:
            versions[Student(top, top)].append(_Version(replace(member, parts=below)))
    return [_latest(student, versions[student]) for student in versions]


def _parse(name: str, systems: Sequence[CourseSystem] = COURSE_SYSTEMS) -> dict[str, str]:
    """The groups of the first pattern that matches, and that system's name. Empty if none matches."""
    for system in systems:
        if found := re.fullmatch(system.pattern, name):
            return found.groupdict("") | {"system": system.name, "file": found["file"] or system.default_file}
    return {}


def _unwrapped(members: Sequence[Member], zipped: bool) -> Sequence[Member]:
    """Without the one folder around the whole class that zipping a folder adds."""
    while len({member.parts[0] for member in members}) == 1 and not _parse(members[0].parts[0]):
        inner = [replace(member, parts=member.parts[1:]) for member in members if member.parts[1:]]
        tops = {member.parts[0] for member in inner}
        if not (any(map(_parse, tops)) or (zipped and len(tops) > 1)):
            break
        members, zipped = inner, False
    return members


def _matches_by_chance(system: CourseSystem, names: set[str]) -> bool:
    """Whether all names have the same numbers, like lab_1_2030_ann.py. Two real uploads never do."""
    parsed = [_parse(name, [system]) for name in names]
    numbers = [(fields["id"], fields.get("upload")) for fields in parsed if fields]
    return system.loose and len(numbers) > 1 and len(set(numbers)) == 1


def _are_of_several_students(members: Sequence[Member]) -> bool:
    """Whether the names are those of a download, as in a folder for each section of a course."""
    parsed = [_parse(part) for member in members for part in member.parts]
    return all(len({fields[group] for fields in parsed if fields}) > 1 for group in ("name", "id"))


def _latest(student: Student, versions: Sequence[_Version]) -> Upload:
    """Keep the newest version of each file. Canvas calls a second solver.py solver-1.py."""
    by_file: dict[str, list[_Version]] = defaultdict(list)
    for version in versions:
        by_file[_RESUBMITTED.sub("", version.member.name) if version.number else ""].append(version)
    kept: list[_Version] = []
    notes = []
    for same_file in by_file.values():
        newest = max(version.number for version in same_file)
        kept += [version for version in same_file if version.number == newest]
        older = [version.member.name for version in same_file if version.number < newest]
        if older:
            notes.append(Note(f"{kept[-1].member.name} replaces the earlier {', '.join(older)}"))
    members = tuple(version.member for version in kept if version.member.parts)
    if not student.system and _are_of_several_students(members):
        notes.append(Note("holds several students' downloads; grade it as a class of its own", review=True))
    return Upload(student, members, any(version.late for version in kept), tuple(notes))
