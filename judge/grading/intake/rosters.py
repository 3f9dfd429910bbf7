"""Naming the owners of a download whose file names do not say enough: Blackboard, Gradescope and GitHub."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from judge.errors import JudgeError
from judge.grading.intake.archives import Member
from judge.grading.intake.course_systems import Upload
from judge.grading.students import Student, doubt, folded
from judge.text import decode

GRADESCOPE_METADATA = "submission_metadata.yml"
GITHUB_ROSTER = "classroom_roster.csv"
_LONGEST_READ = 256 << 20  # Gradescope's metadata holds the results of every attempt


def with_owners(uploads: Sequence[Upload], members: Sequence[Member], folder: str) -> list[Upload]:
    """`members` are the files of the download, and `folder` is the name of the folder around them."""
    files = {member.name: member for member in members if member.read}
    if GRADESCOPE_METADATA in files:
        metadata = _read_metadata(files[GRADESCOPE_METADATA])
        return [_from_gradescope(upload, metadata) for upload in uploads]
    if any(upload.student.system == "Blackboard" for upload in uploads):
        return _from_blackboard(uploads, files)
    if not uploads or any(upload.student.system for upload in uploads):
        return list(uploads)
    return _from_github(uploads, files, folder)


def _text(member: Member) -> str:
    try:
        return decode(member.read(_LONGEST_READ)) if member.read else ""
    except Exception:  # the decompressors raise many kinds
        raise JudgeError(f"{member.name}: it cannot be read; download the class again") from None


def _shared_start(names: Sequence[str], separator: str) -> str:
    """The longest start that all the names have and that ends with the separator."""
    start = ""
    for word in names[0].split(separator)[:-1]:
        if not all(name.startswith(start + word + separator) for name in names):
            break
        start += word + separator
    return start


def _from_blackboard(uploads: Sequence[Upload], files: Mapping[str, Member]) -> list[Upload]:
    """A key is `ASSIGNMENT_LOGIN`, and both parts may hold underscores. Each attempt has a receipt."""
    keys = [upload.student.key for upload in uploads if upload.student.system == "Blackboard"]
    assignment = _shared_start(keys, "_")
    named = []
    for upload in uploads:
        student = upload.student
        if student.system != "Blackboard":
            named.append(upload)
            continue
        name = login = student.key.removeprefix(assignment)
        receipts = re.compile(rf"{re.escape(student.key)}_attempt_[\d-]+\.txt")
        receipt = next((_text(files[file]) for file in files if receipts.fullmatch(file)), "")
        if found := re.match(r"[^:\n]+: *(.+) \((\S+)\)\s*\n", receipt):
            if folded(student.key).endswith("_" + folded(found[2])):
                name, login = found[1], found[2]
            else:
                note = doubt(f"Blackboard's receipt for these files names {found[1]} ({found[2]})")
                upload = replace(upload, notes=(*upload.notes, note))
        named.append(replace(upload, student=replace(student, name=name, id=login)))
    return named


def _read_metadata(member: Member) -> Mapping[str, Any]:
    import yaml

    try:
        # The base loaders keep every value as text, so an id keeps its leading zeros.
        metadata = yaml.load(_text(member), getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    except yaml.YAMLError as error:
        raise JudgeError(f"{member.name}: {error}") from None
    if not isinstance(metadata, dict):
        raise JudgeError(f"{member.name}: it lists no submissions; export them again")
    return metadata


def _from_gradescope(upload: Upload, metadata: Mapping[str, Any]) -> Upload:
    key = upload.student.key
    submitters = []
    try:
        for number, person in enumerate(metadata[key][":submitters"], 1):
            email = str(person.get(":email", ""))
            id = str(person.get(":sid") or email)
            own_key = key if number == 1 else f"{key}_{number}"
            name = str(person.get(":name") or id)
            submitters.append(Student(own_key, name, id, "Gradescope", (email,) if email else ()))
    except (AttributeError, KeyError, TypeError):
        submitters = []
    if not submitters:
        return replace(upload, notes=(*upload.notes, doubt(f"{GRADESCOPE_METADATA} names nobody for {key}")))
    receipt = replace(upload.receipt, submitters=tuple(submitters))
    try:
        written = re.sub(r" (?=Z$|[+-]\d\d:?\d\d$)", "", metadata[key][":created_at"])
        receipt = replace(receipt, time=datetime.fromisoformat(written))
    except (KeyError, TypeError, ValueError):
        receipt = replace(receipt, unclear=f"{GRADESCOPE_METADATA} has no readable time for {key}")
    return replace(upload, student=submitters[0], receipt=receipt)


def _from_github(uploads: Sequence[Upload], files: Mapping[str, Member], folder: str) -> list[Upload]:
    """GitHub Classroom clones `ASSIGNMENT-LOGIN` into `ASSIGNMENT-submissions`."""
    keys = [upload.student.key for upload in uploads]
    prefix = folder.removesuffix("submissions")
    if not (prefix.endswith("-") and all(key.startswith(prefix) for key in keys)):
        prefix = _shared_start(keys, "-")
        if len(keys) < 2 or not prefix:
            return list(uploads)
    identifiers = {}
    if GITHUB_ROSTER in files:
        for row in csv.DictReader(io.StringIO(_text(files[GITHUB_ROSTER]), newline="")):
            identifiers[folded(row.get("github_username") or "")] = row.get("identifier")
    named = []
    for upload in uploads:
        login = upload.student.key.removeprefix(prefix)
        # A GitHub login may be another student's login at the school, so the roster's word replaces it.
        alias = identifiers.get(folded(login)) or login
        named.append(replace(upload, student=replace(upload.student, aliases=(alias,))))
    return named
