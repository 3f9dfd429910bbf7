"""The web application: its routes, the answer to a refused request, and the headers of every response."""

import logging
from http import HTTPStatus
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from judge.errors import JudgeError
from judge.server.refusal import Refusal, not_found
from judge.server.view import View
from judge.server.web import api, jury, pages
from judge.server.web.rendering import POLICY, page, redirect
from judge.server.web.site import Access, Endpoint, Site, Visit, admit

log = logging.getLogger(__name__)

API_ROOTS = ("/api/v4", "/api")  # BAPCtools insists on the first
PAGES = (*pages.ENDPOINTS, *jury.ENDPOINTS)

_HEADERS = {
    "Content-Security-Policy": POLICY,
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


def make_app(site: Site) -> Starlette:
    routes = [_route(site, "", endpoint) for endpoint in PAGES]
    routes += [_route(site, root, endpoint) for root in API_ROOTS for endpoint in api.ENDPOINTS]
    for root in ("/api", ""):
        routes.append(_route(site, root, Endpoint("GET", "/{rest:path}", Access.ANYONE, _no_such_page)))

    async def wrong_method(request: Request, error: Exception) -> Response:
        visit = Visit(site, request, View(site.contest, site.boards, None))
        refusal = Refusal(f"{request.method} cannot be used here.", HTTPStatus.METHOD_NOT_ALLOWED)
        return _with_headers(_refused(visit, refusal, is_api=request.url.path.startswith("/api")))

    return Starlette(routes=routes, exception_handlers={HTTPStatus.METHOD_NOT_ALLOWED.value: wrong_method})


async def _no_such_page(visit: Visit) -> Response:
    raise not_found("page")


def _route(site: Site, root: str, endpoint: Endpoint) -> Route:
    is_api = bool(root)

    async def answer(request: Request) -> Response:
        visit = Visit(site, request, View(site.contest, site.boards, None))
        try:
            await admit(visit, endpoint, is_api=is_api)
            response = await endpoint.handler(visit)
        except Refusal as refusal:
            response = _refused(visit, refusal, is_api=is_api)
        except JudgeError as error:  # its message may name the organiser's files
            log.warning("%s", error)
            message = str(error) if visit.view.is_jury else "The server could not do this. Tell the jury."
            response = _refused(visit, Refusal(message, HTTPStatus.SERVICE_UNAVAILABLE), is_api=is_api)
        finally:
            await visit.form.close()
        if is_api:
            response.headers["Access-Control-Allow-Origin"] = "*"
        return _with_headers(response)

    return Route(root + endpoint.path, answer, methods=[endpoint.method])


def _refused(visit: Visit, refusal: Refusal, *, is_api: bool) -> Response:
    request, needs_login = visit.request, refusal.status == HTTPStatus.UNAUTHORIZED
    if is_api:
        response = api.json_response({"code": refusal.status.value, "message": str(refusal)}, refusal.status)
        if needs_login:
            response.headers["WWW-Authenticate"] = 'Basic realm="contest", charset="UTF-8"'
    elif needs_login and request.method != "POST":
        response = redirect(f"/login?next={quote(request.url.path)}")
    else:
        response = page(visit, "refused.html", refusal)
    if refusal.wait_s:
        response.headers["Retry-After"] = str(refusal.wait_s)
    return response


def _with_headers(response: Response) -> Response:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    return response
