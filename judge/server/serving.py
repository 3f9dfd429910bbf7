"""`judge serve`: opening a contest's folder, and running its judging and its web server."""

import asyncio
import ipaddress
import logging
import os
import resource
import secrets
import socket
import ssl
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import uvicorn

from judge.config.toml_files import place_of
from judge.engine.judge import Judge
from judge.engine.machine import this_machine
from judge.errors import JudgeError, blaming, unknown
from judge.grading.cpu_timeout import CpuTimeout
from judge.languages.toolchains import MissingToolchain, tool_for
from judge.model.program import EXECUTABLE, Language
from judge.sandbox import probe_protections
from judge.server import times, uploads
from judge.server.accounts import ACCOUNTS_NAME, COLUMNS, read_accounts, write_slips
from judge.server.boards import Boards
from judge.server.config import JUDGE_SETTINGS, ContestConfig, read_config
from judge.server.contest import LiveContest
from judge.server.judging import READING_CPU_S, SourceReader, SubmissionJudge
from judge.server.logins import Logins, import_accounts
from judge.server.queue import JudgingQueue, slots_for
from judge.server.reloading import ProblemLoader, check_labels
from judge.server.store import ContestStore
from judge.server.web.app import make_app
from judge.server.web.site import Site
from judge.server.web.streams import MAX_STREAMS
from judge.text import counted
from judge.version import VERSION

log = logging.getLogger(__name__)

TICK_S = 0.2
MAX_CONNECTIONS = 2 * MAX_STREAMS
HASHING_THREADS = 2


@dataclass(frozen=True)
class Address:
    host: str = "127.0.0.1"
    port: int = 8080
    certificate: Path | None = None
    key: Path | None = None


def serve(folder: Path, address: Address, flags: Mapping[str, Any], announce: Callable[[str], None]) -> None:
    """Returns after Ctrl-C. `flags` are settings of the Judge, and win over those of `contest.toml`."""
    config = read_config(folder, flags.get("plugins", ()))
    _check_certificate(address)
    _allow_many_connections()
    with ExitStack() as stack:
        store = stack.enter_context(ContestStore(config.folder, writing=True))
        listener = stack.enter_context(_listening(address))
        threads = stack.enter_context(ExitStack())  # they can end only when the Judge has been closed
        timeout = threads.enter_context(CpuTimeout(uploads.__name__, "pygments.lexers", cpu_s=READING_CPU_S))
        judge = _judge_for(config, store, flags, address)
        stack.callback(judge.close, wait=False)
        judge.check_sandbox("Hold the contest on a newer Linux, which may be in a virtual machine")
        with blaming(place_of(config.path, "scoring")):
            kind = judge.registry.scorings.find(config.scoring).kind
        if store.has_submissions():
            check_labels(config, list(store.problems()))
        problems = ProblemLoader(config, judge, kind)
        url = _url(listener, address)
        passwords = _prepare_accounts(config, store, url)
        _prepare_store(config, store, judge, problems)
        contest = LiveContest(config, store, judge.registry)
        store.note(scoring={"name": contest.scoring.name, "kind": kind})

        reader = SourceReader(timeout)
        submission_judge = SubmissionJudge(judge, problems, reader, kind)
        judging_threads = threads.enter_context(ThreadPoolExecutor(slots_for(submission_judge.workers)))
        queue = JudgingQueue(contest, submission_judge, judging_threads)
        logins = Logins(contest, passwords, threads.enter_context(ThreadPoolExecutor(HASHING_THREADS)))
        site = Site(contest, Boards(contest), logins, queue, reader, secure=bool(address.certificate))
        _warn(contest, listener, address)
        with suppress(KeyboardInterrupt):
            asyncio.run(_run(site, problems, listener, address, lambda: announce(url)))


async def _run(
    site: Site,
    problems: ProblemLoader,
    listener: socket.socket,
    address: Address,
    announce: Callable[[], None],
) -> None:
    server = uvicorn.Server(
        uvicorn.Config(
            make_app(site),
            lifespan="off",
            ws="none",
            log_config=None,
            log_level="error",
            access_log=False,
            server_header=False,
            proxy_headers=False,  # anyone could claim another address, and so escape the throttle
            limit_concurrency=MAX_CONNECTIONS,
            timeout_graceful_shutdown=3,
            ssl_certfile=address.certificate,
            ssl_keyfile=address.key,
        )
    )
    site.is_closing = lambda: server.should_exit
    async with asyncio.TaskGroup() as group:
        helpers = [
            group.create_task(work)
            for work in (
                site.queue.work(),
                _keep_time(site.contest),
                _follow_files(site.contest, problems),
                _hash_passwords(site),
            )
        ]
        announce()
        await server.serve([listener])
        for helper in helpers:
            helper.cancel()


async def _keep_time(contest: LiveContest) -> None:
    while True:
        contest.tick()
        await asyncio.sleep(TICK_S)


async def _follow_files(contest: LiveContest, problems: ProblemLoader) -> None:
    """Show a change to a problem on the pages, and a mistake to the jury. Judging looks for itself."""
    complaint = ""
    while True:
        await asyncio.sleep(2)
        earlier, complaint = complaint, ""
        for label in contest.problems:
            try:
                contest.save_problem((await asyncio.to_thread(problems.fresh, label)).problem)
            except JudgeError as error:
                complaint = str(error)
        complaint = problems.complaint or complaint
        if complaint != earlier:
            contest.alert = complaint
            contest.changes.tell()
            if complaint:
                log.warning("%s", complaint)
            else:
                contest.retry_failed()


async def _hash_passwords(site: Site) -> None:
    stamp = _accounts_stamp(site.contest.config)
    try:
        await site.logins.hash_listed_passwords()
        site.contest.store.note(**{"accounts hashed": stamp})
    except JudgeError as error:  # each login tries again
        log.warning("%s", error)


def _judge_for(
    config: ContestConfig, store: ContestStore, flags: Mapping[str, Any], address: Address
) -> Judge:
    if store.noted("secret") is None:
        store.note(secret=secrets.token_hex(32), seed=secrets.randbelow(2**62))
    settings = {name: value for name, value in config.settings.items() if name in JUDGE_SETTINGS}
    settings |= {**flags, "plugins": [*settings.get("plugins", ()), *flags.get("plugins", ())]}
    if settings.get("seed", -1) == -1:
        settings["seed"] = store.noted("seed")
    # What a Judge has as its solvers is closed to every run, wherever it is kept.
    private: list[Path | str | None] = [config.folder, address.key or address.certificate]
    for problem in config.problems:
        private += [*problem.settings.get("puzzles", ()), *problem.hidden]
    return Judge(**settings, sandbox="require", solvers=[path for path in private if path])


def _accounts_stamp(config: ContestConfig) -> list[int] | None:
    with suppress(OSError):
        status = (config.folder / ACCOUNTS_NAME).stat()
        return [status.st_size, status.st_mtime_ns]
    return None


def _prepare_accounts(config: ContestConfig, store: ContestStore, url: str) -> dict[str, str]:
    """Returns the passwords that are still to be hashed, by username."""
    path = config.folder / ACCOUNTS_NAME
    known = [account.username for account in store.accounts() if account.password_hash]
    if not path.exists():
        if known:
            return {}
        path.write_text(f"{','.join(COLUMNS)}\njury,Jury,jury,\n")
    listed = read_accounts(path, known)
    import_accounts(path, listed, store)
    passwords = {account.username: account.password for account in listed if account.password}
    if passwords:
        slips = write_slips(config.folder, config.title, listed, url)
        log.info(
            "The passwords are in %s, and ready to print in %s.",
            os.path.relpath(path),
            os.path.relpath(slips),
        )
    is_hashed = store.noted("accounts hashed") == _accounts_stamp(config)
    return {} if is_hashed else passwords


def _prepare_store(config: ContestConfig, store: ContestStore, judge: Judge, problems: ProblemLoader) -> None:
    for loaded in problems.loaded.values():
        store.save_problem(loaded.problem)
        log.info("%s", loaded.summary)
    first_served = store.noted("first served", times.now())
    circumstances = {
        "settings": {**judge.settings.to_json(), "solvers": []},
        "sandbox": {"mode": "require", "active": list(probe_protections().active), "missing": {}},
        "machine": asdict(this_machine()),
        "version": VERSION,
        "from_python": ["solvers", "puzzles"],
        "directory": str(config.folder),
    }
    store.note(
        **{"first served": first_served}, languages=_languages(config, judge), circumstances=circumstances
    )


def _languages(config: ContestConfig, judge: Judge) -> list[str]:
    """Those that are allowed, or else all that are installed. A cluster may have more than this machine."""
    known = {name: language for name, language in judge.registry.languages.items() if name != EXECUTABLE}
    if not config.allowed_languages:
        return [name for name, language in known.items() if not _missing(language)]
    spellings = {
        spelling.lower(): name
        for name, language in known.items()
        for spelling in (language.title, uploads.api_id(name), name)
    }
    names = []
    with blaming(place_of(config.path, "allowed_languages")):
        for wanted in config.allowed_languages:
            if wanted.lower() not in spellings:
                raise unknown("language", wanted, known)
            names.append(spellings[wanted.lower()])
            if (missing := _missing(known[names[-1]])) and judge.settings.cluster in (None, "local"):
                raise JudgeError(missing)
    return list(dict.fromkeys(names))


def _missing(language: Language) -> str:
    try:
        tool_for(language.compile, language)
        tool_for(language.run, language)
    except MissingToolchain as error:
        return str(error)
    return ""


def _check_certificate(address: Address) -> None:
    if address.key and not address.certificate:
        raise JudgeError("--key needs --cert")
    if address.certificate:
        try:
            ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(
                address.certificate, address.key, password=""
            )
        except OSError:
            raise JudgeError(
                f"{address.certificate}: this is not a PEM certificate with its unencrypted key; "
                "a key in a file of its own is given with --key"
            ) from None


def _allow_many_connections() -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = MAX_CONNECTIONS + 1024
    if 0 <= soft < wanted:
        with suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted if hard < 0 else min(wanted, hard), hard))


@contextmanager
def _listening(address: Address) -> Iterator[socket.socket]:
    family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
    # Only on a socket that names its protocol does asyncio turn off the delay of small packets.
    with socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP) as listener:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            listener.bind((address.host, address.port))
            listener.listen(1024)
        except (OSError, TypeError) as error:
            cause = getattr(error, "strerror", error)
            raise JudgeError(
                f"cannot listen on {address.host}, port {address.port}: {cause}; see --host and --port"
            ) from None
        yield listener


def _url(listener: socket.socket, address: Address) -> str:
    bound, port = listener.getsockname()[:2]
    host = socket.gethostname() if ipaddress.ip_address(bound).is_unspecified else address.host
    return f"{'https' if address.certificate else 'http'}://{f'[{host}]' if ':' in host else host}:{port}/"


def _warn(contest: LiveContest, listener: socket.socket, address: Address) -> None:
    if ipaddress.ip_address(listener.getsockname()[0]).is_loopback:
        log.info(
            "Only this machine can connect. To let others in, add --host 0.0.0.0, with --cert for HTTPS."
        )
    elif not address.certificate:
        log.warning(
            "there is no TLS certificate (--cert), so others on the network can read passwords and source"
        )
    if not any(account.is_jury and account.is_active for account in contest.accounts.values()):
        log.warning("no account has the role jury, so nobody can answer questions or thaw the scoreboard")
    left_out: Sequence[str] = [label for label in contest.by_problem if label not in contest.problems]
    for label in left_out:
        count = counted(len(contest.by_problem[label]), "stored submission")
        log.warning(
            "problem %s is not in %s any more; that leaves out %s", label, contest.config.path.name, count
        )
    outside = [
        submission
        for submission in contest.submissions.values()
        if submission.account.competes
        and not (submission.is_trial or contest.schedule.covers(submission.time))
    ]
    if outside:
        count = counted(len(outside), "stored submission")
        log.warning("the start and the duration in %s leave out %s", contest.config.path.name, count)
    if contest.state.ended and contest.config.start:
        log.warning("the contest has ended; see its start and duration in %s", contest.config.path.name)
    elif contest.state.ended:
        log.warning(
            "the contest has ended; to hold it again, move %s away",
            os.path.relpath(contest.store.path.parent),
        )
