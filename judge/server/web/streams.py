"""Responses that stay open: the Contest API's event feed, and the updates that pages listen to."""

import asyncio
import json
import time
from collections.abc import AsyncIterator, Callable, Collection
from http import HTTPStatus

from starlette.responses import Response, StreamingResponse

from judge.server.api_objects import ApiObjects, event
from judge.server.refusal import Refusal
from judge.server.web.site import Visit

MAX_STREAMS = 2000
STREAMS_PER_CLIENT = 50  # of an account, or else of an address
KEEP_ALIVE_S = 20
UPDATE_PAUSE_S = 0.25
ENTRIES_PER_TURN = 100

_PUBLIC = "/public"
_ALL = "/all"


def stream(visit: Visit, chunks: AsyncIterator[str], media_type: str) -> Response:
    """The public gets only half of the streams, so that spectators cannot crowd the teams out."""
    account, counts = visit.view.account, visit.site.open_streams
    limits = {_ALL: MAX_STREAMS, account.username if account else f"/{visit.address}": STREAMS_PER_CLIENT}
    if not account:
        limits[_PUBLIC] = MAX_STREAMS // 2
    if any(counts[key] >= most for key, most in limits.items()):
        raise Refusal("Too many streams are open.", HTTPStatus.TOO_MANY_REQUESTS, wait_s=10)

    async def counted() -> AsyncIterator[str]:
        counts.update(limits.keys())
        try:
            async for chunk in chunks:
                yield chunk
        finally:
            for key in limits:
                counts[key] -= 1
                if not counts[key]:
                    del counts[key]

    return StreamingResponse(counted(), media_type=media_type)


def while_allowed(visit: Visit) -> Callable[[], bool]:
    """A stream ends with the server, and when its account is closed or gets a new password."""
    account = visit.view.account
    password_hash = account and account.password_hash
    return lambda: (
        not (
            visit.site.is_closing()
            or (account and not (account.is_active and account.password_hash == password_hash))
        )
    )


async def events(
    visit: Visit, objects: ApiObjects, position: int, types: Collection[str], *, follow: bool
) -> AsyncIterator[str]:
    """The feed from this place in the change log."""
    changes, is_allowed, last_sent = visit.contest.changes, while_allowed(visit), time.monotonic()
    while is_allowed():
        end = min(position + ENTRIES_PER_TURN, len(changes.types))
        lines = []
        for index in range(position, end):
            type = changes.types[index]
            found = objects.changed(type, changes.objects[index]) if not types or type in types else []
            for number, data in enumerate(found, 1):
                token = changes.token(index, is_complete=number == len(found))
                lines.append(json.dumps({**event(type, data), "token": token}, separators=(",", ":")) + "\n")
        position = end
        if lines or time.monotonic() > last_sent + KEEP_ALIVE_S:
            yield "".join(lines) or "\n"
            last_sent = time.monotonic()
        if position < len(changes.types):
            await asyncio.sleep(0)
        elif follow:
            await changes.wait(1)
        else:
            return


async def page_updates(visit: Visit) -> AsyncIterator[str]:
    """Server-sent events that hold only versions. A page that has others loads itself again."""
    view, is_allowed = visit.view, while_allowed(visit)
    board_view = {"public": view.public(), "own": view}.get(visit.query("board"))
    sent, last_sent = "", 0.0
    while is_allowed():
        versions = json.dumps(
            {"page": view.version, "board": board_view and visit.site.board_cache.of(board_view).version}
        )
        if versions != sent or time.monotonic() > last_sent + KEEP_ALIVE_S:
            yield f"retry: 2000\ndata: {versions}\n\n"
            sent, last_sent = versions, time.monotonic()
        await asyncio.sleep(UPDATE_PAUSE_S)
