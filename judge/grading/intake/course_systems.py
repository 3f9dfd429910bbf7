"""Sorting the files of a download by student, from the names that a course system or a teacher gave them."""

import logging
import posixpath
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from judge.grading.dates import read_time
from judge.grading.intake.archives import ARCHIVE, Member
from judge.grading.students import Note, Receipt, Student, doubt

log = logging.getLogger(__name__)

_NOT_A_SUBMISSION = re.compile(
    r"(readme|licen[cs]e)(\.\w+)?|index\.html?|.*\.(toml|csv|tsv|xlsx?|ya?ml)", re.IGNORECASE
)
_RESUBMITTED = re.compile(r"(-[0-9]+| ?\([0-9]+\))+(?=(\.tar)?\.\w+$)")


# Parts of the names that course systems give. A name that has one but fits no pattern is not understood.
_SYSTEM_WORDS = re.compile(r"_assignsubmission_|_attempt_\d{4}-|^\d+-\d+ - |^(LATE_)?anon_\w{5}_")


@dataclass(frozen=True)
class CourseSystem:
    """How a course system names the files or folders at the top of its download."""

    name: str
    # It has the groups name, id and file, and perhaps late, upload (a rising number) and time (an attempt's).
    pattern: str
    key: str = "{name}_{id}"
    default_file: str = ""  # the file's name when the pattern finds none
    loose: bool = False  # ordinary file names can match the pattern too
    feedback_name: str = ""  # what its bulk upload wants a feedback page to be called


_CANVAS_FILE = r"(?:(?P<upload>[0-9]{1,30})_(?P<file>.+)|(?:text|link)\.html)"
COURSE_SYSTEMS = (
    CourseSystem(
        "Moodle",  # the default group has no id
        r"(?P<name>.*?)(?:_(?P<id>[0-9]+))?_assignsubmission_[a-z]+(?:_(?P<file>.*))?",
        feedback_name="{name}_{id}_assignsubmission_file_feedback.html",
    ),
    CourseSystem(
        "Blackboard",  # the name without a file is the receipt of an attempt
        r"(?P<name>.+?)_(?P<id>[^_]+)_attempt_(?P<time>\d{4}(?:-\d\d){5})(?:\.txt|_(?P<file>.+))?",
    ),
    CourseSystem(
        "Brightspace",
        r"(?P<id>\d+)-(?P<folder>\d+) - (?P<name>.+?) ?- (?P<time>(?:(?! - ).)*\d{4}.*?)(?: - (?P<file>.+))?",
        key="{name}_{id}-{folder}",
    ),
    CourseSystem(
        "Canvas",  # with anonymous marking
        r"(?P<late>LATE_)?(?P<name>anon_(?P<id>[A-Za-z0-9]{5}))_" + _CANVAS_FILE,
        key="{name}",
        default_file="text.html",
        feedback_name="{name}_{upload}_feedback.html",
    ),
    CourseSystem(
        "Canvas",
        r"(?P<name>.*?)(?P<late>_LATE|_late)?_(?P<id>[0-9]+)_" + _CANVAS_FILE,
        default_file="text.html",
        loose=True,
        feedback_name="{name}_{id}_{upload}_feedback.html",
    ),
)


@dataclass(frozen=True)
class Upload:
    student: Student
    members: tuple[Member, ...]  # under the names that the student gave them
    late: bool = False
    notes: tuple[Note, ...] = ()
    receipt: Receipt = field(default_factory=Receipt)


@dataclass(frozen=True)
class _Version:
    member: Member
    number: int = 0  # higher for a later upload; 0 if uploads are not numbered
    late: bool = False
    attempt: str = ""  # its time, as the system wrote it
    feedback_name: str = ""


def uploads_by_student(members: Sequence[Member]) -> list[Upload]:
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
                replace(member, parts=below),
                number=int(fields.get("upload") or 0),
                late=bool(fields.get("late")),
                attempt=fields.get("time", ""),
                feedback_name=fields["feedback_name"],
            )
            versions[Student(fields["key"], name or id, id, fields["system"])].append(version)
        elif top == ".." or (is_file and _NOT_A_SUBMISSION.fullmatch(top)):
            log.info("skipped %s: %s", member.name, member.refusal or "it is not a submission")
        elif is_file:
            name = ARCHIVE.sub("", top) if ARCHIVE.search(top) else posixpath.splitext(top)[0]
            versions[Student(name, name)].append(_Version(member))
        else:
            versions[Student(top, top)].append(_Version(replace(member, parts=below)))
    return [_upload(student, versions[student]) for student in versions]


def _parse(name: str, systems: Sequence[CourseSystem] = COURSE_SYSTEMS) -> dict[str, str]:
    """The groups of the first pattern that matches, and what its system makes of them. Empty if none does."""
    for system in systems:
        if found := re.fullmatch(system.pattern, name):
            fields = found.groupdict("")
            can_go_back = fields["id"] and fields.get("upload") != ""
            return fields | {
                "system": system.name,
                "key": system.key.format_map(fields),
                "file": fields["file"] or system.default_file,
                "feedback_name": system.feedback_name.format_map(fields) if can_go_back else "",
            }
    return {}


def unwrapped(members: Sequence[Member], folder: str, *, zipped: bool) -> tuple[Sequence[Member], str]:
    """Without the folders around the whole class, and with the name of the innermost, or else `folder`."""
    while len({member.parts[0] for member in members}) == 1 and not _parse(members[0].parts[0]):
        inner = [replace(member, parts=member.parts[1:]) for member in members if member.parts[1:]]
        tops = {member.parts[0] for member in inner}
        is_export = re.fullmatch(r".+-submissions|assignment_\d+_export", members[0].parts[0])
        if not (any(map(_parse, tops)) or (zipped and len(tops) > 1) or (is_export and tops)):
            break
        members, folder, zipped = inner, members[0].parts[0], False
    return members, folder


def _matches_by_chance(system: CourseSystem, names: set[str]) -> bool:
    """Whether all names have the same numbers, like lab_1_2030_ann.py. Two real uploads never do."""
    parsed = [_parse(name, [system]) for name in names]
    numbers = [(fields["id"], fields.get("upload")) for fields in parsed if fields]
    return system.loose and len(numbers) > 1 and len(set(numbers)) == 1


def _are_of_several_students(members: Sequence[Member]) -> bool:
    """Whether the names are those of a download, as in a folder for each section of a course."""
    parsed = [_parse(part) for member in members for part in member.parts]
    return all(len({fields[group] for fields in parsed if fields}) > 1 for group in ("name", "id"))


def _upload(student: Student, versions: Sequence[_Version]) -> Upload:
    versions, attempt_notes = _latest_attempt(versions)
    kept, file_notes = _newest_files(versions)
    notes = [*attempt_notes, *file_notes]
    members = tuple(version.member for version in kept if version.member.parts)
    if not student.system and _are_of_several_students(members):
        notes.append(doubt("holds several students' downloads; grade it as a class of its own"))
    elif not student.system and _SYSTEM_WORDS.search(student.key):
        notes.append(doubt("the name looks like a course system's, but is not understood; rename it"))
    newest = max(kept, key=lambda version: version.number)
    receipt = Receipt(
        student.name, read_time(newest.attempt), feedback_name=newest.feedback_name, system=student.system
    )
    if newest.attempt and not receipt.time:
        receipt = replace(receipt, unclear=f"the time {newest.attempt!r} is not understood")
    return Upload(student, members, any(version.late for version in kept), tuple(notes), receipt)


def _latest_attempt(versions: Sequence[_Version]) -> tuple[Sequence[_Version], list[Note]]:
    attempts = {version.attempt for version in versions}
    if len(attempts) == 1:
        return versions, []
    times = {attempt: time for attempt in attempts if (time := read_time(attempt))}
    if len(times) < len(attempts):
        return versions, [doubt(f"cannot tell which attempt is the latest: {'; '.join(sorted(attempts))}")]
    last = max(times.values())
    latest = [version for version in versions if times[version.attempt] == last]
    # A student may have sent only the file that they forgot.
    left_out = {version.member.name for version in versions} - {version.member.name for version in latest}
    note = Note(f"graded the latest of {len(attempts)} attempts", guess=bool(left_out - {""}))
    return latest, [note]


def _newest_files(versions: Sequence[_Version]) -> tuple[list[_Version], list[Note]]:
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
    return kept, notes
