"""`judge submit`: handing a program to a running contest, and waiting for its verdict."""

import base64
import ipaddress
import json
import logging
import netrc
import ssl
import time
import urllib.error
import urllib.request
from collections.abc import Mapping, Sequence
from contextlib import suppress
from http import HTTPStatus
from http.client import HTTPException
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

from judge.errors import JudgeError

log = logging.getLogger(__name__)

TIMEOUT_S = 60
RECONNECTING_S = 120


class Unreachable(JudgeError):
    """The server did not answer."""


def server_url(text: str) -> str:
    url = text.strip() if "://" in text else f"http://{text.strip()}"
    try:
        parts = urlsplit(url)
        is_address = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        is_address = False
    if not is_address or "@" in parts.netloc:
        raise JudgeError("the server's address must be like http://192.168.1.20:8080, without a password")
    return f"{parts.scheme}://{parts.netloc}"


def saved_login(url: str) -> tuple[str, str] | None:
    """The username and password for this host in ~/.netrc, which DOMjudge's script reads too."""
    try:
        entry = netrc.netrc().hosts.get(urlsplit(url).hostname or "")
    except FileNotFoundError:
        return None
    except (netrc.NetrcParseError, OSError, UnicodeError):
        log.warning("~/.netrc cannot be read, or others may read it; it is not used")
        return None
    return (entry[0], entry[2] or "") if entry else None


def _is_local(url: str) -> bool:
    host = urlsplit(url).hostname or ""
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host == "localhost"


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """A redirect would take the password to another server."""

    def redirect_request(self, *arguments: Any) -> None:
        return None


class ContestClient:
    def __init__(self, url: str, username: str, password: str, certificate: Path | None = None) -> None:
        self.url = url
        self._authorization = "Basic " + base64.b64encode(f"{username}:{password}".encode()).decode()
        handlers: list[urllib.request.BaseHandler] = [_NoRedirects()]
        if url.startswith("https"):
            try:
                handlers.append(
                    urllib.request.HTTPSHandler(context=ssl.create_default_context(cafile=certificate))
                )
            except OSError as error:
                raise JudgeError(f"{certificate}: not a PEM certificate ({error.strerror})") from None
        elif not _is_local(url):
            log.warning("%s does not use HTTPS, so others on the network can read your password", url)
        if _is_local(url):
            handlers.append(urllib.request.ProxyHandler({}))
        self._opener = urllib.request.build_opener(*handlers)
        contests = self._call("contests")
        if not (isinstance(contests, list) and len(contests) == 1):
            raise JudgeError(f"{url}: this is not a contest of judge serve")
        self._contest = f"contests/{quote(contests[0]['id'], safe='')}"

    def problem_for(self, stated: str | None, program: Path) -> str:
        """Unless it is stated, it is the one that the file or its folder is named for, or the only one."""
        problems = self._call(f"{self._contest}/problems")
        if not problems:
            raise JudgeError("the contest has not started")
        for name in [stated] if stated else [program.stem, program.resolve().parent.name]:
            for problem in problems:
                if _plain(name) in (_plain(problem["label"]), _plain(problem["name"])):
                    return str(problem["id"])
        if len(problems) == 1 and not stated:
            return str(problems[0]["id"])
        choices = ", ".join(f"{problem['label']} ({problem['name']})" for problem in problems)
        raise JudgeError(f"name the problem with --problem; there are {choices}")

    def submit(
        self, problem: str, archive: bytes, main: str | None, language: str | None, *, trial: bool
    ) -> str:
        """`archive` is a zip of the files. Returns the id of the submission."""
        body = {
            "problem_id": problem,
            "language_id": language or self._language_of(main),
            "entry_point": main,
            "files": [{"data": base64.b64encode(archive).decode()}],
        }
        return str(self._call(f"{self._contest}/{'trials' if trial else 'submissions'}", body)["id"])

    def _language_of(self, main: str | None) -> str | None:
        """By the extension, if only one language has it. Otherwise the server looks at the files."""
        extension = Path(main or "").suffix[1:].lower()
        languages: Sequence[Any] = self._call(f"{self._contest}/languages")
        ids = [language["id"] for language in languages if extension in language["extensions"]]
        return str(ids[0]) if len(ids) == 1 else None

    def feedback(self, id: str, *, wait: bool) -> dict[str, Any]:
        """With `wait`, this returns when there is a verdict, and outlasts a restart of the server."""
        last_contact, has_remarked = time.monotonic(), False
        while True:
            try:
                feedback = dict(
                    self._call(f"{self._contest}/submissions/{id}/feedback{'?wait=1' if wait else ''}")
                )
                last_contact = time.monotonic()
                if feedback["verdict"] or not wait:
                    return feedback
                if not has_remarked:
                    log.info("It is still pending. You may stop waiting with Ctrl-C; it will be judged.")
                    has_remarked = True
            except Unreachable as error:
                if time.monotonic() > last_contact + RECONNECTING_S:
                    raise JudgeError(f"{error}; submission {id} was received, and will be judged") from None
            time.sleep(1)

    def _call(self, path: str, body: Mapping[str, Any] | None = None) -> Any:
        headers = {"Authorization": self._authorization, "Content-Type": "application/json"}
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(f"{self.url}/api/{path}", data, headers)
        try:
            with self._opener.open(request, timeout=TIMEOUT_S) as response:
                return json.load(response)
        except urllib.error.HTTPError as error:
            raise JudgeError(f"{self.url}: {_complaint(error)}") from None
        except (HTTPException, OSError) as error:
            reason = getattr(error, "reason", error)
            advice = ""
            if isinstance(reason, ssl.SSLCertVerificationError) and "mismatch" not in str(reason):
                advice = "; if the organiser made the certificate, name its file with --cert"
            elif isinstance(reason, ConnectionResetError) and self.url.startswith("http:"):
                advice = "; perhaps its address begins with https://"
            raise Unreachable(
                f"{self.url} did not answer: {getattr(reason, 'strerror', '') or reason}{advice}"
            ) from None
        except ValueError:
            raise JudgeError(f"{self.url}: this is not a contest of judge serve") from None


def _complaint(error: urllib.error.HTTPError) -> str:
    with suppress(KeyError, OSError, TypeError, ValueError):
        return str(json.load(error)["message"])
    is_absent = error.code == HTTPStatus.NOT_FOUND
    return "this is not a contest of judge serve" if is_absent else f"it answered {error.code} {error.reason}"


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))
