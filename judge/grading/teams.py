"""Giving every member of a team the work that the team submitted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from judge.grading.students import Note, StudentWork, doubt, letters


@dataclass(frozen=True)
class Team:
    name: str
    members: tuple[str, ...]  # their keys
    declared: bool  # in the rubric, rather than in the sheet


def share_work(
    works: Sequence[StudentWork], teams: Sequence[Team], team_uploads: Sequence[StudentWork]
) -> list[StudentWork]:
    """`team_uploads` have a team's name. One that belongs to no single team stays as a work of its own."""
    by_key = {work.student.key: work for work in works}
    named: dict[Team, list[StudentWork]] = {team: [] for team in teams}
    strays = []
    for upload in team_uploads:
        owners = _teams_called(upload.student.name, teams)
        if len(owners) == 1:
            named[owners[0]].append(upload)
        else:
            note = doubt(f"has the name of a team, but {len(owners)} teams with members fit it")
            student = replace(upload.student, id="")
            strays.append(replace(upload, student=student, notes=(*upload.notes, note)))
    for team in teams:
        members = [by_key[key] for key in team.members]
        by_key |= {work.student.key: work for work in _shared(team, members, named[team], teams)}
    return [*by_key.values(), *strays]


def _teams_called(name: str, teams: Sequence[Team]) -> list[Team]:
    return [team for team in teams if letters(name) and letters(team.name) == letters(name)]


def _shared(
    team: Team, members: Sequence[StudentWork], named: Sequence[StudentWork], teams: Sequence[Team]
) -> list[StudentWork]:
    uploads = [*named, *(member for member in members if member.receipt.sender)]
    if not uploads:
        return []
    for upload in uploads:
        called = _teams_called(upload.receipt.sender, teams)
        if called and team not in called:
            return _in_doubt(members, f"a member of {team.name} has the upload of {called[0].name}")
    counted = uploads[0] if all(_same_code(uploads[0], other) for other in uploads[1:]) else None
    if not counted and not team.declared and not named:
        # The sheet's groups may be lab groups, in which everyone submits their own work.
        absent = [member for member in members if not member.receipt.sender]
        return _in_doubt(absent, f"the other members of {team.name} uploaded different work")
    counted = counted or _latest(uploads)
    if not counted:
        return _in_doubt(members, f"{team.name} has {len(uploads)} different uploads; keep only one")
    notes = [Note(f"team: {team.name}")]
    if counted.student.system == "Moodle" and not counted.student.id:
        notes.append(Note("in Moodle's default group, which shares one upload", review=True, private=True))
    shared = []
    for member in members:
        has_a_copy = member.receipt.sender and _same_code(member, counted)
        source = member if has_a_copy else counted  # a copy has its own time of arrival
        work = replace(source, student=member.student, submission=counted.submission, team=team.name)
        shared.append(replace(work, notes=(*source.notes, *notes)))
    return shared


def _same_code(first: StudentWork, second: StudentWork) -> bool:
    if not (first.submission and second.submission):
        return first.submission is second.submission
    return first.submission.code.files == second.submission.code.files


def _latest(uploads: Sequence[StudentWork]) -> StudentWork | None:
    by_time = {upload.receipt.time: upload for upload in uploads if upload.receipt.time}
    return by_time[max(by_time)] if len(by_time) == len(uploads) else None


def _in_doubt(members: Sequence[StudentWork], reason: str) -> list[StudentWork]:
    return [replace(member, notes=(*member.notes, doubt(reason))) for member in members]
