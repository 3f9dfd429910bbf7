"""The pages for teams and for the public."""

import asyncio
import logging
import re
from pathlib import Path

from markupsafe import Markup
from starlette.responses import FileResponse, HTMLResponse, Response

from judge.errors import JudgeError
from judge.grading.code_pages import texts_of
from judge.reports.explaining import explain_on_stored_case
from judge.server import statements
from judge.server.board_text import cell_text
from judge.server.records import Account, Clarification, Problem
from judge.server.refusal import Refusal, not_found
from judge.server.uploads import ProgramUpload, checked_upload, pasted_file
from judge.server.view import View
from judge.server.web import streams
from judge.server.web.rendering import download, page, redirect, static_files, with_cookie
from judge.server.web.site import Access, Endpoint, Visit
from judge.text.folders import walk
from judge.text.zips import zipped

log = logging.getLogger(__name__)

EXPLAINED_RUNS = 20
# A browser's own PDF viewer counts as an embedded object with styles.
_PDF_POLICY = "default-src 'none'; object-src 'self'; style-src 'unsafe-inline'; frame-ancestors 'none'"


async def home(visit: Visit) -> Response:
    if not visit.view.account:
        return redirect("/login")
    board = visit.view.board()
    standings = {label: cell_text(board, score) for label, score in visit.view.own_scores().items()}
    return page(visit, "home.html", standings=standings)


async def static(visit: Visit) -> Response:
    if visit.part("name") not in static_files():
        raise not_found("file")
    media_type, text = static_files()[visit.part("name")]
    return Response(text, media_type=media_type, headers={"Cache-Control": "max-age=86400"})


async def login_form(visit: Visit, refusal: Refusal | None = None) -> Response:
    return with_cookie(page(visit, "login.html", refusal), visit, visit.cookie)


async def log_in(visit: Visit) -> Response:
    try:
        account = await visit.site.logins.verify(
            visit.field("username"), visit.field("password"), visit.address
        )
    except Refusal as refusal:
        return await login_form(visit, refusal)
    return _logged_in(visit, account)


def _logged_in(visit: Visit, account: Account) -> Response:
    """The cookie gets a new value, so that one which another person planted is of no use to them."""
    logins, wanted = visit.site.logins, visit.field("next")
    is_own_page = re.fullmatch(r"(/[\w.-]+)+", wanted)
    logins.close_session(visit.cookie)
    response = redirect(wanted if is_own_page else "/jury" if account.is_jury else "/")
    return with_cookie(response, visit, logins.open_session(account))


async def join_form(visit: Visit, refusal: Refusal | None = None) -> Response:
    _check_can_join(visit)
    return with_cookie(page(visit, "join.html", refusal), visit, visit.cookie)


def _check_can_join(visit: Visit) -> None:
    if not visit.contest.config.join_code or visit.contest.state.ended:
        raise not_found("page")


async def join(visit: Visit) -> Response:
    _check_can_join(visit)
    code, username, name, password = map(visit.field, ("code", "username", "name", "password"))
    try:
        account = await visit.site.logins.join(code, username, name, password, visit.address)
    except Refusal as refusal:
        return await join_form(visit, refusal)
    return _logged_in(visit, account)


async def log_out(visit: Visit) -> Response:
    visit.site.logins.close_session(visit.cookie)
    return with_cookie(redirect("/login"), visit, "")


async def problem_page(visit: Visit, refusal: Refusal | None = None) -> Response:
    problem = visit.view.problem(visit.part("label"))
    path = Path(problem.statement)
    has_pdf = statements.is_pdf(path)
    try:
        statement: str = Markup(statements.statement_html(path)) if problem.statement and not has_pdf else ""
    except JudgeError as error:  # the page is still needed for submitting
        log.warning("%s", error)
        statement = "The statement cannot be read. Tell the jury."
    return page(visit, "problem.html", refusal, problem=problem, statement=statement, has_pdf=has_pdf)


async def statement_pdf(visit: Visit) -> Response:
    path = Path(visit.view.problem(visit.part("label")).statement)
    if not (statements.is_pdf(path) and path.is_file()):
        raise not_found("statement")
    return FileResponse(path, media_type="application/pdf", headers={"Content-Security-Policy": _PDF_POLICY})


async def samples(visit: Visit) -> Response:
    problem = visit.view.problem(visit.part("label"))
    return download(await asyncio.to_thread(_handout, problem), f"{problem.label}-samples.zip")


def _handout(problem: Problem) -> bytes:
    """The attachments, and the samples in a folder that `judge test` finds."""
    folder, files = Path(problem.attachments), {}
    try:
        for path in walk(folder, follow_links=False) if problem.attachments else ():
            files[path.relative_to(folder).as_posix()] = path.read_bytes()
    except OSError as error:
        raise JudgeError(f"{error.filename}: {error.strerror}") from None
    for number, sample in enumerate(problem.samples, 1):
        files[f"tests/{number}.{'interaction' if sample.is_exchange else 'in'}"] = sample.input.encode()
        if sample.answer is not None:
            files[f"tests/{number}.ans"] = sample.answer.encode()
    return zipped(files)


async def submit(visit: Visit) -> Response:
    problem = visit.view.problem(visit.part("label"))
    try:
        return redirect(f"/submissions/{await _submitted(visit, problem)}")
    except Refusal as refusal:
        return await problem_page(visit, refusal)  # with the pasted code still in its box


async def _submitted(visit: Visit, problem: Problem) -> int:
    contest, language, source = visit.contest, visit.field("language"), visit.field("source")
    contest.check_may_submit(visit.account)
    sent = await visit.files("files")
    if sent and source.strip():
        raise Refusal("There is both a file and pasted code. Send only one of them.")
    if source.strip():
        sent = [pasted_file(source, language, contest.languages)]
    upload = checked_upload(sent, language, "", contest.languages, contest.config.upload_limit)
    return contest.submit(visit.account, problem, upload, trial=visit.field("action") == "try").id


async def submission_page(visit: Visit) -> Response:
    view = visit.view
    submission = view.opened(visit.part("id"))
    files = view.files(submission)
    # Colouring takes the process that judging reads source with, so a team cannot ask for it.
    coloured = {}
    if view.is_jury:
        coloured = await asyncio.to_thread(visit.site.reader.highlighted, files, submission.entry_point)
    judgings = view.judgings(submission)
    chosen = (
        judging for judging in judgings if view.is_jury and str(judging.number) == visit.query("judging")
    )
    judging = next(chosen, None) or view.result(submission)
    runs = view.runs(judging) if judging else []
    kinds = visit.contest.registry.problem_kinds
    failures = [index for index, case_run in enumerate(runs) if not case_run.run.solved][:EXPLAINED_RUNS]
    explanations = {
        index: explain_on_stored_case(runs[index].run, runs[index].case, kinds) for index in failures
    }
    css = "\n".join({picture.css: None for found in explanations.values() for picture in found.pictures})
    return page(
        visit,
        "submission.html",
        css=css,
        submission=submission,
        judging=judging,
        judgings=judgings,
        runs=runs,
        explanations=explanations,
        texts=texts_of(files, submission.entry_point),
        coloured={name: Markup(html) for name, html in coloured.items()},
    )


async def submit_trial(visit: Visit) -> Response:
    """Hand in the program of one's own trial, so that it need not be pasted again."""
    view = visit.view
    trial = view.opened(visit.part("id"))
    if not trial.is_trial or trial.account is not visit.account:
        raise not_found("trial")
    upload = ProgramUpload(view.files(trial), trial.language, trial.entry_point)
    submission = visit.contest.submit(visit.account, view.problem(trial.problem), upload, trial=False)
    return redirect(f"/submissions/{submission.id}")


async def submission_files(visit: Visit) -> Response:
    submission = visit.view.opened(visit.part("id"))
    return download(zipped(visit.view.files(submission)), f"submission-{submission.id}.zip")


async def domjudge_link(visit: Visit) -> Response:
    """DOMjudge's submit script prints this address."""
    return redirect(f"/submissions/{visit.view.opened(visit.part('id')).id}")


async def questions(visit: Visit, refusal: Refusal | None = None) -> Response:
    """Each question with its answers. The latest thread is first, and for the jury the open ones."""
    threads: dict[int, tuple[Clarification, list[Clarification]]] = {}
    for message in visit.view.clarifications():
        if message.reply_to in threads:
            threads[message.reply_to] = threads.pop(message.reply_to)
            threads[message.reply_to][1].append(message)
        else:
            threads[message.id] = message, []
    ordered = list(reversed(threads.values()))
    if visit.view.is_jury:
        ordered.sort(key=lambda thread: bool(thread[1] or not thread[0].sender))
    return page(visit, "questions.html", refusal, threads=ordered)


async def ask(visit: Visit) -> Response:
    try:
        problem = visit.view.problem(visit.field("problem")) if visit.field("problem") else None
        visit.contest.ask(visit.account, visit.field("text"), problem)
    except Refusal as refusal:
        return await questions(visit, refusal)
    return redirect("/questions")


async def scoreboard(visit: Visit) -> Response:
    """It is the public one even for the jury, whose laptop may be the one on the projector."""
    return board_page(visit, visit.view.public(), "/scoreboard")


async def scoreboard_table(visit: Visit) -> Response:
    return board_table(visit, visit.view.public())


def board_page(visit: Visit, view: View, path: str) -> Response:
    return page(
        visit,
        "scoreboard.html",
        written=visit.site.board_cache.of(view),
        board_view=view,
        table_path=f"{path}/table",
    )


def board_table(visit: Visit, view: View) -> Response:
    written = visit.site.board_cache.of(view)
    headers = {"X-Version": written.version, "Vary": "Accept-Encoding"}
    if "gzip" in visit.request.headers.get("accept-encoding", ""):
        return HTMLResponse(written.gzipped_html, headers={**headers, "Content-Encoding": "gzip"})
    return HTMLResponse(written.html, headers=headers)


async def updates(visit: Visit) -> Response:
    return streams.stream(visit, streams.page_updates(visit), "text/event-stream")


ENDPOINTS = (
    Endpoint("GET", "/", Access.ANYONE, home),
    Endpoint("GET", "/static/{name}", Access.ANYONE, static),
    Endpoint("GET", "/login", Access.ANYONE, login_form),
    Endpoint("POST", "/login", Access.ANYONE, log_in),
    Endpoint("GET", "/join", Access.ANYONE, join_form),
    Endpoint("POST", "/join", Access.ANYONE, join),
    Endpoint("POST", "/logout", Access.ACCOUNT, log_out),
    Endpoint("GET", "/scoreboard", Access.ANYONE, scoreboard),
    Endpoint("GET", "/scoreboard/table", Access.ANYONE, scoreboard_table),
    Endpoint("GET", "/updates", Access.ANYONE, updates),
    Endpoint("GET", "/problems/{label}", Access.ACCOUNT, problem_page),
    Endpoint("POST", "/problems/{label}", Access.ACCOUNT, submit, takes_upload=True),
    Endpoint("GET", "/problems/{label}/statement.pdf", Access.ACCOUNT, statement_pdf),
    Endpoint("GET", "/problems/{label}/samples.zip", Access.ACCOUNT, samples),
    Endpoint("GET", "/submissions/{id}", Access.ACCOUNT, submission_page),
    Endpoint("POST", "/submissions/{id}/submit", Access.ACCOUNT, submit_trial),
    Endpoint("GET", "/submissions/{id}/files.zip", Access.ACCOUNT, submission_files),
    Endpoint("GET", "/team/submission/{id}", Access.ACCOUNT, domjudge_link),
    Endpoint("GET", "/questions", Access.ACCOUNT, questions),
    Endpoint("POST", "/questions", Access.TEAM, ask),
)
