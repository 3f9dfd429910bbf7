"""What the handlers share, and the checks that every request passes before one of them is called."""

import asyncio
import base64
import hmac
import logging
import secrets
from collections import Counter
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from enum import Enum
from http import HTTPStatus
from urllib.parse import urlsplit

from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import Message

from judge.server.boards import Boards
from judge.server.contest import LiveContest
from judge.server.judging import SourceReader
from judge.server.logins import Logins
from judge.server.queue import JudgingQueue
from judge.server.records import Account
from judge.server.refusal import Refusal, forbidden
from judge.server.uploads import MAX_FILES
from judge.server.view import View
from judge.server.web.board_cache import BoardCache

log = logging.getLogger(__name__)

SMALL_BODY = 64 << 10
BODY_S = 60


class Access(Enum):
    """Who may use a route."""

    ANYONE = "anyone"
    ACCOUNT = "account"
    TEAM = "team"
    JURY = "jury"


@dataclass
class Site:
    contest: LiveContest
    boards: Boards
    logins: Logins
    queue: JudgingQueue
    reader: SourceReader
    secure: bool  # it is served over HTTPS
    is_closing: Callable[[], bool] = lambda: False
    board_cache: BoardCache = field(default_factory=BoardCache)
    open_streams: Counter[str] = field(default_factory=Counter)
    exporting: asyncio.Lock = field(default_factory=asyncio.Lock)

    @property
    def cookie_name(self) -> str:
        """A browser sends a host's cookies to all its ports, so two contests need two names."""
        return f"{'__Host-' if self.secure else ''}judge-{self.contest.config.id}"


@dataclass
class Visit:
    """One request, with who made it."""

    site: Site
    request: Request
    view: View
    cookie: str = ""
    body: bytes = b""
    form: FormData = field(default_factory=FormData)

    @property
    def contest(self) -> LiveContest:
        return self.site.contest

    @property
    def account(self) -> Account:
        assert self.view.account
        return self.view.account

    @property
    def address(self) -> str:
        return self.request.client.host if self.request.client else ""

    def part(self, name: str) -> str:
        return str(self.request.path_params[name])

    def query(self, name: str) -> str:
        return self.request.query_params.get(name, "")

    def field(self, name: str) -> str:
        value = self.form.get(name)
        return value if isinstance(value, str) else ""

    async def files(self, *names: str) -> list[tuple[str, bytes]]:
        parts = [part for name in names for part in self.form.getlist(name)]
        return [
            (part.filename, await part.read())
            for part in parts
            if not isinstance(part, str) and part.filename
        ]

    def become(self, account: Account | None) -> None:
        self.view = View(self.contest, self.site.boards, account)


Handler = Callable[[Visit], Awaitable[Response]]


@dataclass(frozen=True)
class Endpoint:
    method: str
    path: str
    access: Access
    handler: Handler
    takes_upload: bool = False


async def admit(visit: Visit, endpoint: Endpoint, *, is_api: bool) -> None:
    """Find out who is asking, refuse whoever may not, and only then read the body."""
    request, logins = visit.request, visit.site.logins
    is_writing = endpoint.method == "POST"
    if is_writing:
        _check_origin(request)
    if is_api and "authorization" in request.headers:
        visit.become(await logins.verify(*_basic_credentials(request), visit.address))
    elif not (is_api and is_writing):  # the API has no form token, so a cookie must not let it write
        cookie = request.cookies.get(visit.site.cookie_name, "")
        visit.become(logins.account_of(cookie))
        visit.cookie = cookie or secrets.token_urlsafe(32)
    _check_access(visit.view.account, endpoint.access)
    if is_writing:
        await _read_body(visit, endpoint)
        expected = logins.form_token(visit.cookie).encode()
        if not (is_api or hmac.compare_digest(visit.field("csrf").encode(errors="replace"), expected)):
            raise forbidden("This form is out of date, or it came from another site. Load the page again.")
    visit.contest.tick()


def _check_origin(request: Request) -> None:
    """A browser names the site that a request came from, and no page can forge that."""
    origin = request.headers.get("origin")
    try:
        is_foreign = origin is not None and urlsplit(origin).netloc != request.headers.get("host")
    except ValueError:
        is_foreign = True
    if is_foreign or request.headers.get("sec-fetch-site", "none") not in ("none", "same-origin"):
        raise forbidden("This request came from another site.")


def _basic_credentials(request: Request) -> tuple[str, str]:
    scheme, _, encoded = request.headers["authorization"].partition(" ")
    try:
        data = base64.b64decode(encoded.strip(), validate=True)
    except ValueError:
        data = b""
    if scheme.lower() != "basic" or b":" not in data:
        raise Refusal("Use Basic authentication.", HTTPStatus.UNAUTHORIZED)
    try:
        text = data.decode()
    except UnicodeError:
        text = data.decode("latin1")  # what the requests library sends
    username, _, password = text.partition(":")
    return username, password


def _check_access(account: Account | None, access: Access) -> None:
    if access is Access.ANYONE:
        return
    if account is None:
        raise Refusal("Log in first.", HTTPStatus.UNAUTHORIZED)
    if access is not Access.ACCOUNT and account.role != access.value:
        raise forbidden("This is only for the jury." if access is Access.JURY else "This is only for teams.")


async def _read_body(visit: Visit, endpoint: Endpoint) -> None:
    request, limit_kb = visit.request, visit.contest.config.upload_limit
    most, message = SMALL_BODY, f"This request may hold at most {SMALL_BODY >> 10} KB."
    if endpoint.takes_upload:
        # Twice the limit leaves room for base64 and for a form's line ends. The files are measured later.
        most, message = SMALL_BODY + 2 * (limit_kb << 10), f"A submission may hold at most {limit_kb:,} KB."
    too_large = Refusal(message, HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    body = bytearray()
    try:
        async with asyncio.timeout(BODY_S):
            async for chunk in request.stream():
                body += chunk
                if len(body) > most:
                    raise too_large
    except (ClientDisconnect, TimeoutError):
        raise Refusal(
            f"The request did not arrive within {BODY_S} seconds.", HTTPStatus.REQUEST_TIMEOUT
        ) from None
    visit.body = bytes(body)

    async def replay() -> Message:
        return {"type": "http.request", "body": visit.body, "more_body": False}

    try:
        visit.form = await Request(request.scope, replay).form(
            max_files=MAX_FILES, max_fields=20, max_part_size=most
        )
    except (HTTPException, ValueError) as error:
        raise Refusal(f"The form cannot be read: {getattr(error, 'detail', error)}") from None
