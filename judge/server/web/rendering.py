"""Making a page from a template, and the other kinds of response that pages share."""

import base64
import hashlib
from functools import cache
from http import HTTPStatus
from pathlib import Path
from typing import Any

from jinja2 import Environment
from starlette.responses import HTMLResponse, RedirectResponse, Response

from judge.grading.code_pages import highlighting_css
from judge.reports.pages import environment
from judge.server import times
from judge.server.api_objects import VERDICT_NAMES
from judge.server.contest import LONGEST_MESSAGE
from judge.server.logins import SESSION_LENGTH
from judge.server.refusal import Refusal
from judge.server.web.site import Visit

POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self' data:; form-action 'self'; "
    "base-uri 'none'; frame-ancestors 'none'; style-src 'self'"
)


def templates() -> Environment:
    return environment(__package__)


@cache
def static_files() -> dict[str, tuple[str, str]]:
    """The media type and the text of each, by name."""
    folder = Path(__file__).with_name("static")
    shared = templates().get_template("page.css").render()
    return {
        "site.css": (
            "text/css",
            "\n".join([shared, highlighting_css(), (folder / "site.css").read_text("utf-8")]),
        ),
        "site.js": ("text/javascript", (folder / "site.js").read_text("utf-8")),
    }


@cache
def _static_version() -> str:
    return hashlib.sha256(repr(static_files()).encode()).hexdigest()[:12]


def page(
    visit: Visit, template: str, refusal: Refusal | None = None, css: str = "", **values: Any
) -> Response:
    """`refusal` says why the form on this page was not taken. `css` comes from a problem kind."""
    contest = visit.contest
    text = (
        templates()
        .get_template(template)
        .render(
            visit=visit,
            view=visit.view,
            config=contest.config,
            state=contest.state,
            schedule=contest.schedule,
            kind=contest.scoring.kind,
            now=times.now(),
            times=times,
            csrf=visit.site.logins.form_token(visit.cookie),
            refusal=refusal,
            css=css,
            static_version=_static_version(),
            verdict_names=VERDICT_NAMES,
            longest_message=LONGEST_MESSAGE,
            **values,
        )
    )
    response = HTMLResponse(text, refusal.status if refusal else HTTPStatus.OK)
    if refusal and refusal.wait_s:
        response.headers["Retry-After"] = str(refusal.wait_s)
    if css:
        css_hash = base64.b64encode(hashlib.sha256(css.encode()).digest()).decode()
        response.headers["Content-Security-Policy"] = f"{POLICY} 'sha256-{css_hash}'"
    return response


def redirect(path: str) -> Response:
    return RedirectResponse(path, HTTPStatus.SEE_OTHER)


def download(data: bytes, name: str) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(data, media_type="application/zip", headers=headers)


def with_cookie(response: Response, visit: Visit, value: str) -> Response:
    response.set_cookie(
        visit.site.cookie_name,
        value,
        max_age=SESSION_LENGTH // times.SECOND if value else 0,
        secure=visit.site.secure,
        httponly=True,
        samesite="strict",
    )
    return response
