"""The server to which the Competitive Companion browser extension posts problems."""

import errno
import logging
import re
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from typing import Any

from judge.errors import JudgeError
from judge.problems.standard.companion import MAX_MB, Problem, parse_problem

log = logging.getLogger(__name__)

# The extension posts to all of these. The ports of the most popular editors come last.
PORTS = (10043, 10042, 6174, 4244, 1327, 10045, 27121)

_EXTENSION = re.compile(r"(chrome|moz|safari-web)-extension://[\w-]+")
_THIS_MACHINE = re.compile(r"(localhost|127\.0\.0\.1|\[::1\])(:\d+)?", re.IGNORECASE)


class Listener(ThreadingTCPServer):
    """Hands each problem to `receive`, one at a time. It has threads so that an idle client blocks none."""

    allow_reuse_address = True
    daemon_threads = True
    request_queue_size = 64

    def __init__(self, port: int, receive: Callable[[Problem], None]) -> None:
        super().__init__(("127.0.0.1", port), _Handler)
        self.receive = receive
        self.turn = threading.Lock()


def listen_on_first_free(ports: Sequence[int], receive: Callable[[Problem], None]) -> Listener:
    for port in ports:
        try:
            return Listener(port, receive)
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise JudgeError(f"cannot listen on port {port}: {error.strerror}") from None
    raise JudgeError(f"another program listens on port {', '.join(map(str, ports))}; choose one with --port")


class _Handler(BaseHTTPRequestHandler):
    server: Listener
    timeout = 10

    def handle(self) -> None:
        with suppress(ConnectionError):  # the extension waits only briefly for a reply
            super().handle()

    def do_POST(self) -> None:
        refusal = self._refusal()
        if refusal:
            self._refuse(*refusal)
            return
        body = self.rfile.read(int(self.headers["Content-Length"]))
        try:
            with self.server.turn:
                self.server.receive(parse_problem(body, "the problem"))
        except JudgeError as error:
            self._refuse(HTTPStatus.BAD_REQUEST, str(error))
        except OSError as error:
            self._refuse(HTTPStatus.INTERNAL_SERVER_ERROR, f"{error.filename}: {error.strerror}")
        else:
            self.send_response(HTTPStatus.OK)
            self.end_headers()

    def _refusal(self) -> tuple[HTTPStatus, str] | None:
        # A browser names the origin of every post, and a page cannot change or remove that.
        origin, length = self.headers["Origin"], self.headers.get("Content-Length", "")
        if origin is not None and not _EXTENSION.fullmatch(origin):
            return HTTPStatus.FORBIDDEN, f"it came from a web page, {origin[:100]}"
        if not _THIS_MACHINE.fullmatch(self.headers.get("Host", "")):
            return HTTPStatus.FORBIDDEN, "it was not addressed to localhost"
        if self.headers.get_content_type() != "application/json":
            return HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "its Content-Type is not application/json"
        if not re.fullmatch("[0-9]{1,18}", length):
            return HTTPStatus.LENGTH_REQUIRED, "it has no Content-Length"
        if int(length) > MAX_MB << 20:
            return HTTPStatus.REQUEST_ENTITY_TOO_LARGE, f"it is larger than {MAX_MB} MB"
        return None

    def _refuse(self, status: HTTPStatus, reason: str) -> None:
        log.warning("a post was refused: %s", reason)
        self.send_error(status)

    def log_message(self, format: str, *args: Any) -> None:
        """Requests are not logged; problems and refusals are."""
