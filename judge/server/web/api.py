"""The routes of the Contest API, and two of our own for `judge submit`: trials and feedback."""

import asyncio
import base64
import json
import time
from collections.abc import AsyncIterator, Iterator
from http import HTTPStatus
from itertools import islice
from typing import Any

from starlette.responses import Response

from judge.reports.explaining import explain_on_stored_case, full_lines
from judge.server import times
from judge.server.api_objects import API_INFORMATION, VERDICT_NAMES, ApiObjects, Json, scoreboard_heading
from judge.server.records import ContestSubmission, Problem
from judge.server.refusal import Refusal, forbidden, not_found
from judge.server.uploads import checked_upload
from judge.server.web import streams
from judge.server.web.rendering import download
from judge.server.web.site import Access, Endpoint, Visit
from judge.text.zips import zipped

OBJECTS_PER_TURN = 200
LONGEST_WAIT_S = 20
EXPLAINED_RUNS = 5


def json_response(document: Any, status: HTTPStatus = HTTPStatus.OK) -> Response:
    return Response(json.dumps(document, allow_nan=False), status, media_type="application/json")


def _is_on(visit: Visit, parameter: str) -> bool:
    return visit.query(parameter).lower() in ("1", "true")


def _objects(visit: Visit) -> ApiObjects:
    if visit.request.path_params.get("contest", visit.contest.config.id) != visit.contest.config.id:
        raise not_found("contest")
    return ApiObjects(visit.view, strict=_is_on(visit, "strict"))


async def information(visit: Visit) -> Response:
    return json_response(API_INFORMATION)


async def contests(visit: Visit) -> Response:
    return json_response([_objects(visit).contest()])


async def contest(visit: Visit) -> Response:
    return json_response(_objects(visit).contest())


async def access(visit: Visit) -> Response:
    return json_response(_objects(visit).access())


async def account(visit: Visit) -> Response:
    if not visit.view.account:
        raise not_found("account")
    return json_response(_objects(visit).account(visit.account))


async def state(visit: Visit) -> Response:
    return json_response(_objects(visit).state())


async def scoreboard(visit: Visit) -> Response:
    _objects(visit)
    if visit.query("group_id"):
        raise Refusal("This contest has no groups.")
    view = visit.view.public() if _is_on(visit, "public") else visit.view
    heading = json.dumps(scoreboard_heading(visit.contest.schedule.start, times.now(), visit.contest.state))
    parts = heading.removesuffix("}").encode(), b', "rows": ', visit.site.board_cache.of(view).json, b"}"
    return Response(b"".join(parts), media_type="application/json")


async def event_feed(visit: Visit) -> Response:
    objects, parameters = _objects(visit), visit.request.query_params
    position = (
        visit.contest.changes.position_after(parameters["since_token"]) if "since_token" in parameters else 0
    )
    if position is None or "since_id" in parameters:
        raise Refusal("The feed cannot be resumed from there. Read it again without a token.")
    types = set(filter(None, visit.query("types").split(",")))
    follow = visit.query("stream").lower() not in ("0", "false")
    return streams.stream(
        visit, streams.events(visit, objects, position, types, follow=follow), "application/x-ndjson"
    )


def _collection(visit: Visit) -> Iterator[Json]:
    collection = _objects(visit).collections.get(visit.part("endpoint"))
    if collection is None:
        raise not_found("endpoint")
    return collection()


async def _in_turns(objects: Iterator[Json]) -> AsyncIterator[list[Json]]:
    """A long list is gone through in pieces, and other requests are answered between them."""
    while piece := list(islice(objects, OBJECTS_PER_TURN)):
        yield piece
        await asyncio.sleep(0)


async def collection(visit: Visit) -> Response:
    objects = _collection(visit)
    wanted = {
        name: value or None for name, value in visit.request.query_params.items() if name.endswith("_id")
    }

    async def chunks() -> AsyncIterator[str]:
        separator = ""
        yield "["
        async for piece in _in_turns(objects):
            fitting = [
                found for found in piece if all(found.get(name) == value for name, value in wanted.items())
            ]
            if fitting:
                yield separator + json.dumps(fitting)[1:-1]
                separator = ", "
        yield "]"

    return streams.stream(visit, chunks(), "application/json")


async def one_object(visit: Visit) -> Response:
    id = visit.part("id")
    for found in _objects(visit).candidates(visit.part("endpoint"), id):
        if found["id"] == id:
            return json_response(found)
    raise not_found("object")


async def files(visit: Visit) -> Response:
    _objects(visit)
    return download(zipped(visit.view.files(visit.view.opened(visit.part("id")))), "files.zip")


def _document(visit: Visit) -> Json:
    try:
        document = json.loads(visit.body)
    except (RecursionError, ValueError):
        document = None
    if not isinstance(document, dict):
        raise Refusal("The body must be a JSON object.")
    for name in ("id", "time", "contest_time"):
        if document.get(name) is not None:
            raise Refusal(f"The server sets the {name}, so leave it out.")
    return document


def _text(document: Json, name: str) -> str:
    value = document.get(name)
    if not isinstance(value, str | None):
        raise Refusal(f"{name} must be a string.")
    return value or ""


def _problem(visit: Visit, label: str) -> Problem:
    try:
        return visit.view.problem(label)
    except Refusal as refusal:
        raise Refusal(str(refusal)) from None  # the address is right, and the body is wrong


def _zip_in(document: Json) -> bytes:
    try:
        (file,) = document["files"]
        if file.get("mime") not in (None, "application/zip"):
            raise ValueError
        return base64.b64decode(file["data"])
    except (AttributeError, KeyError, TypeError, ValueError):
        raise Refusal("files must be a list of one object, with a zip in base64 as its data.") from None


async def _submitted(visit: Visit, *, trial: bool) -> ContestSubmission:
    contest = visit.contest
    contest.check_may_submit(visit.account)
    document: Json
    if visit.form:  # as DOMjudge's script sends it
        document = {
            f"{name}_id": visit.field(name) or visit.field(f"{name}_id") for name in ("problem", "language")
        }
        document["entry_point"] = visit.field("entry_point")
        sent = await visit.files("code[]", "code")
    else:
        document = _document(visit)
        sent = [("files.zip", _zip_in(document))]
    if _text(document, "team_id") not in ("", visit.account.id):
        raise forbidden("A team can submit only for itself.")
    problem = _problem(visit, _text(document, "problem_id"))
    language, entry_point = _text(document, "language_id"), _text(document, "entry_point")
    upload = checked_upload(sent, language, entry_point, contest.languages, contest.config.upload_limit)
    return contest.submit(visit.account, problem, upload, trial=trial)


def _created(visit: Visit, document: Json) -> Response:
    response = json_response(document, HTTPStatus.CREATED)
    response.headers["Location"] = f"{visit.request.url.path}/{document['id']}"
    return response


async def submit(visit: Visit) -> Response:
    objects = _objects(visit)
    return _created(visit, objects.submission(await _submitted(visit, trial=False)))


async def try_on_samples(visit: Visit) -> Response:
    _objects(visit)
    return json_response({"id": str((await _submitted(visit, trial=True)).id)}, HTTPStatus.CREATED)


async def feedback(visit: Visit) -> Response:
    """What the submission's page shows. With `wait`, the answer waits a while for the verdict."""
    _objects(visit)
    view = visit.view
    submission = view.opened(visit.part("id"))
    is_allowed, deadline = streams.while_allowed(visit), time.monotonic() + LONGEST_WAIT_S

    async def chunks() -> AsyncIterator[str]:
        while (
            _is_on(visit, "wait")
            and not view.result(submission)
            and time.monotonic() < deadline
            and is_allowed()
        ):
            await visit.contest.changes.wait(1)
        yield json.dumps(_feedback(visit, submission))

    return streams.stream(visit, chunks(), "application/json")


def _feedback(visit: Visit, submission: ContestSubmission) -> Json:
    view, judging = visit.view, visit.view.result(submission)
    has_score = judging and visit.contest.scoring.kind == "score" and not submission.is_trial
    runs, failures = [], 0
    for case_run in view.runs(judging) if judging else ():
        run, lines = case_run.run, []
        failures += not run.solved
        if not run.solved and failures <= EXPLAINED_RUNS:
            lines = list(
                full_lines(explain_on_stored_case(run, case_run.case, visit.contest.registry.problem_kinds))
            )
        runs.append(
            {"case": run.case, "verdict": run.verdict, "cpu_s": run.cpu_s, "explanation": "\n".join(lines)}
        )
    return {
        "id": str(submission.id),
        "problem": submission.problem,
        "trial": submission.is_trial,
        "verdict": judging and judging.verdict,
        "verdict_name": VERDICT_NAMES[judging.verdict] if judging else "Pending",
        "solved": bool(judging and visit.contest.is_solved(judging)),
        "max_score": view.problems[submission.problem].max_score,
        "score": judging.score if judging and has_score else None,
        "subtasks": judging.subtasks if judging else {},
        "message": view.message(judging) if judging else "",
        "runs": runs,
    }


async def clarify(visit: Visit) -> Response:
    objects, document, view = _objects(visit), _document(visit), visit.view
    text, label = _text(document, "text"), _text(document, "problem_id")
    problem = _problem(visit, label) if label else None
    recipients = document.get("to_team_ids") or list(filter(None, [_text(document, "to_team_id")]))
    if _text(document, "from_team_id") not in ("", "" if view.is_jury else visit.account.id):
        raise forbidden("Nobody can write in the name of another team.")
    if not view.is_jury:
        if recipients or document.get("to_group_ids"):
            raise forbidden("A team can write only to the jury.")
        return _created(visit, objects.clarification(visit.contest.ask(visit.account, text, problem)))
    recipient = next((team for team in view.teams() if [team.id] == recipients), None)
    if (recipients and not recipient) or document.get("to_group_ids"):
        raise Refusal("A message goes to all teams, or to one team of this contest.")
    reply_to = _text(document, "reply_to_id")
    question = view.clarification_numbered(reply_to) if reply_to else None
    return _created(visit, objects.clarification(visit.contest.tell(text, recipient, problem, question)))


_CONTEST = "/contests/{contest}"
ENDPOINTS = (
    Endpoint("GET", "", Access.ANYONE, information),
    Endpoint("GET", "/", Access.ANYONE, information),
    Endpoint("GET", "/contests", Access.ANYONE, contests),
    Endpoint("GET", _CONTEST, Access.ANYONE, contest),
    Endpoint("GET", f"{_CONTEST}/access", Access.ANYONE, access),
    Endpoint("GET", f"{_CONTEST}/account", Access.ANYONE, account),
    Endpoint("GET", f"{_CONTEST}/state", Access.ANYONE, state),
    Endpoint("GET", f"{_CONTEST}/scoreboard", Access.ANYONE, scoreboard),
    Endpoint("GET", f"{_CONTEST}/event-feed", Access.ANYONE, event_feed),
    Endpoint("POST", f"{_CONTEST}/submissions", Access.ACCOUNT, submit, takes_upload=True),
    Endpoint("POST", f"{_CONTEST}/trials", Access.ACCOUNT, try_on_samples, takes_upload=True),
    Endpoint("POST", f"{_CONTEST}/clarifications", Access.ACCOUNT, clarify),
    Endpoint("GET", f"{_CONTEST}/submissions/{{id}}/files", Access.ACCOUNT, files),
    Endpoint("GET", f"{_CONTEST}/submissions/{{id}}/feedback", Access.ACCOUNT, feedback),
    Endpoint("GET", f"{_CONTEST}/{{endpoint}}", Access.ANYONE, collection),
    Endpoint("GET", f"{_CONTEST}/{{endpoint}}/{{id}}", Access.ANYONE, one_object),
)
