"""The jury's pages."""

import asyncio
import io
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from urllib.parse import urlencode

from starlette.responses import Response

from judge.server.accounts import new_password, plain_username
from judge.server.board_text import total_headings, totals
from judge.server.config import length_of_time
from judge.server.export import write_package
from judge.server.records import ContestSubmission, Judging
from judge.server.refusal import Refusal, not_found
from judge.server.schedule import Schedule
from judge.server.view import View, stored_view
from judge.server.web.pages import board_page, board_table
from judge.server.web.rendering import download, page, redirect
from judge.server.web.site import Access, Endpoint, Visit

PAGE_SIZE = 100
FILTERS = ("problem", "team", "verdict", "id")


async def overview(visit: Visit) -> Response:
    contest = visit.contest
    outdated = Counter(
        submission.problem
        for label, problem in contest.problems.items()
        for submission in contest.by_problem[label]
        if (judging := submission.current()) and judging.problem_digest not in ("", problem.digest)
        if contest.counts(submission)
    )
    latest = []
    for submission in reversed(contest.submissions.values()):
        if visit.view.may_open(submission):
            latest.append(submission)
        if len(latest) == 10:
            break
    return page(visit, "jury.html", outdated=outdated, latest=latest, waiting=len(visit.site.queue.jobs))


async def change_clock(visit: Visit) -> Response:
    changes: Mapping[str, Callable[[Schedule, int], Schedule]] = {
        "start": Schedule.started_now,
        "extend": lambda schedule, now: schedule.extended(_extension(visit.field("minutes")), now),
        "end": Schedule.ended_now,
        "thaw": Schedule.thawed_now,
    }
    if visit.field("action") not in changes:
        raise not_found("action")
    visit.contest.reschedule(changes[visit.field("action")])
    return redirect("/jury")


def _extension(minutes: str) -> int:
    try:
        return length_of_time(f"{minutes} minutes")
    except ValueError:
        raise Refusal("Give the extension as a number of minutes.") from None


def _chosen(view: View, filters: Mapping[str, str]) -> list[ContestSubmission]:
    """The latest first."""

    def fits(submission: ContestSubmission) -> bool:
        values: dict[str, Sequence[str]] = {
            "problem": [submission.problem],
            "team": [submission.account.username],
            "verdict": [judging.verdict for judging in submission.judgings if judging.current] or ["pending"],
            "id": [str(submission.id)],
        }
        return all(wanted in values[name] for name, wanted in filters.items())

    submissions = filter(view.may_open, reversed(view.contest.submissions.values()))
    return list(filter(fits, submissions) if filters else submissions)


def _filters(value_of: Callable[[str], str]) -> dict[str, str]:
    filters = {name: value_of(name).strip() for name in FILTERS}
    filters["team"] = plain_username(filters["team"])
    return {name: value for name, value in filters.items() if value}


async def submissions(visit: Visit) -> Response:
    filters = _filters(visit.query)
    chosen = _chosen(visit.view, filters)
    skipped = (
        int(visit.query("skip")) if visit.query("skip").isdecimal() and len(visit.query("skip")) < 10 else 0
    )
    has_older = skipped + PAGE_SIZE < len(chosen)
    return page(
        visit,
        "jury_submissions.html",
        filters=filters,
        count=len(chosen),
        shown=chosen[skipped : skipped + PAGE_SIZE],
        older=urlencode({**filters, "skip": skipped + PAGE_SIZE}) if has_older else "",
    )


async def rejudge(visit: Visit) -> Response:
    filters = _filters(visit.field)
    chosen = [each for each in reversed(_chosen(visit.view, filters)) if "id" in filters or not each.is_trial]
    parts = [f"{'submission' if name == 'id' else name} {value}" for name, value in filters.items()]
    visit.contest.start_rejudging(chosen, ", ".join(parts) or "all submissions")
    return redirect("/jury/rejudging")


async def rejudging(visit: Visit) -> Response:
    contest, boards = visit.contest, visit.site.boards
    previews = contest.previews()
    changes: list[tuple[ContestSubmission, Judging, Judging]] = []
    for job, new in previews.items():
        submission = contest.submissions[job.submission]
        old = submission.current(final=job.final)
        if old and (old.verdict, old.score, old.subtasks) != (new.verdict, new.score, new.subtasks):
            changes.append((submission, old, new))
    is_finished = bool(contest.rejudging) and contest.rejudging_has_finished()
    moves = []
    if is_finished:
        before, after = boards.with_previews({}), boards.with_previews(previews)
        earlier = {total.team: [rank, *totals(before, total)] for rank, total in before.rows}
        for rank, total in after.rows:
            later = [rank, *totals(after, total)]
            if later != earlier[total.team]:
                moves.append((total.name, earlier[total.team], later))
    return page(
        visit,
        "rejudging.html",
        done=len(previews),
        changes=changes,
        moves=moves,
        is_finished=is_finished,
        headings=total_headings(visit.view.board()),
    )


async def close_rejudging(visit: Visit) -> Response:
    visit.contest.close_rejudging(visit.field("rejudging"), apply=visit.field("action") == "apply")
    return redirect("/jury")


async def retry(visit: Visit) -> Response:
    visit.contest.retry_failed()
    return redirect("/jury")


async def write_to_teams(visit: Visit) -> Response:
    view, label, reply_to = visit.view, visit.field("problem"), visit.field("question")
    question = view.clarification_numbered(reply_to) if reply_to else None
    recipient = question.sender if question and visit.field("audience") != "all" else None
    visit.contest.tell(visit.field("text"), recipient, view.problem(label) if label else None, question)
    return redirect("/questions")


async def teams(
    visit: Visit, refusal: Refusal | None = None, password_of: tuple[str, str] | None = None
) -> Response:
    return page(visit, "teams.html", refusal, password_of=password_of)


async def change_team(visit: Visit) -> Response:
    logins, action = visit.site.logins, visit.field("action")
    if action == "add":
        password = new_password()
        try:
            added = await logins.add_team(visit.field("username"), visit.field("name"), password)
        except Refusal as refusal:
            return await teams(visit, refusal)
        return await teams(visit, password_of=(added.username, password))
    team = visit.contest.accounts.get(visit.field("username"))
    if team is None or team.is_jury or action not in ("reset", "suspend", "restore"):
        raise not_found("team")
    if action == "reset":
        return await teams(visit, password_of=(team.username, await logins.reset_password(team)))
    visit.contest.save_account(team, suspended=action == "suspend")
    return redirect("/jury/teams")


async def scoreboard(visit: Visit) -> Response:
    return board_page(visit, visit.view, "/jury/scoreboard")


async def scoreboard_table(visit: Visit) -> Response:
    return board_table(visit, visit.view)


async def export(visit: Visit) -> Response:
    config, registry = visit.contest.config, visit.contest.registry

    def package() -> bytes:
        """From a reading of its own of the store, so that the contest can go on meanwhile."""
        with stored_view(config, registry) as view:
            write_package(view, buffer := io.BytesIO())
            return buffer.getvalue()

    async with visit.site.exporting:
        return download(await asyncio.to_thread(package), f"{config.id}.zip")


ENDPOINTS = tuple(
    Endpoint(method, f"/jury{path}", Access.JURY, handler)
    for method, path, handler in (
        ("GET", "", overview),
        ("POST", "/clock", change_clock),
        ("GET", "/submissions", submissions),
        ("POST", "/rejudge", rejudge),
        ("GET", "/rejudging", rejudging),
        ("POST", "/rejudging", close_rejudging),
        ("POST", "/retry", retry),
        ("POST", "/messages", write_to_teams),
        ("GET", "/teams", teams),
        ("POST", "/teams", change_team),
        ("GET", "/scoreboard", scoreboard),
        ("GET", "/scoreboard/table", scoreboard_table),
        ("GET", "/package.zip", export),
    )
)
