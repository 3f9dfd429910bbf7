"""`judge submit`."""

import logging
import os
import sys
import textwrap
from pathlib import Path
from typing import Any

import click

from judge import flags
from judge.engine.submission import read_submitted
from judge.errors import JudgeError
from judge.reports.console import make_console, print_text
from judge.reports.figures import score, seconds
from judge.reports.styles import VERDICT_STYLES
from judge.server.client import ContestClient, saved_login, server_url
from judge.text.zips import zipped

log = logging.getLogger(__name__)


@flags.command(
    "judge submit a.cpp --server http://192.168.1.20:8080 --user team1",
    "judge submit solution.py --problem B --try",
)
@click.argument("program", metavar="FILE", type=click.Path(exists=True, path_type=Path))
@click.option(
    "--server",
    envvar="JUDGE_SERVER",
    default="http://127.0.0.1:8080",
    metavar="URL",
    help="The contest's address (default: $JUDGE_SERVER, else this machine).",
)
@click.option(
    "--user", envvar="JUDGE_USER", metavar="NAME", help="Your username (default: $JUDGE_USER, or ~/.netrc)."
)
@click.option(
    "--problem", "-p", metavar="LABEL", help="The problem (default: the name of the file or its folder)."
)
@click.option("--language", metavar="NAME", help="The language (default: from the extension).")
@click.option("--try", "trial", is_flag=True, help="Run it on the samples only. This is not scored.")
@click.option("--no-wait", is_flag=True, help="Do not wait for the verdict.")
@click.option(
    "--cert",
    "certificate",
    envvar="JUDGE_CERT",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Trust this certificate, which the organiser made (default: $JUDGE_CERT).",
)
@flags.json_option
def command(
    given: flags.Given,
    program: Path,
    server: str,
    user: str | None,
    problem: str | None,
    language: str | None,
    trial: bool,
    no_wait: bool,
    certificate: Path | None,
    as_json: bool,
) -> int:
    """Submit a program to a live contest, and wait for its verdict. Exits with 1 unless it is solved.

    FILE brings the sources that it uses, or is a folder or a zip. The password comes from $JUDGE_PASSWORD or
    ~/.netrc, or else you are asked for it.
    """
    url = server_url(server)
    archive, main = _zip_of(program)
    client = ContestClient(url, *_login(url, user), certificate)
    label = client.problem_for(problem, program)
    id = client.submit(label, archive, main, language, trial=trial)
    log.info(
        "%s %s to problem %s was received: %s/submissions/%s",
        "Trial" if trial else "Submission",
        id,
        label,
        url,
        id,
    )
    feedback = client.feedback(id, wait=not no_wait)
    if as_json:
        flags.print_json(feedback)
    elif not no_wait:
        _print_feedback(feedback)
    return 0 if no_wait or feedback["solved"] else 1


def _zip_of(program: Path) -> tuple[bytes, str | None]:
    """With the name of the main file, if it is known."""
    if program.suffix.lower() == ".zip" and program.is_file():
        return program.read_bytes(), None
    source = read_submitted(program)
    return zipped(source.files), source.main


def _login(url: str, user: str | None) -> tuple[str, str]:
    password = os.environ.get("JUDGE_PASSWORD")
    saved = None if user and password else saved_login(url)
    if saved and user in (None, saved[0]):
        user, password = saved[0], password or saved[1]
    if not ((user and password) or sys.stdin.isatty()):
        raise JudgeError("give your username with --user, and your password in JUDGE_PASSWORD or ~/.netrc")
    return user or click.prompt("Username", err=True), password or click.prompt(
        "Password", hide_input=True, err=True
    )


def _print_feedback(feedback: dict[str, Any]) -> None:
    console = make_console()
    for run in feedback["runs"]:
        print_text(console, f"{run['verdict']:<4} {run['case']}  {seconds(run['cpu_s'])}")
        if run["explanation"]:
            print_text(console, textwrap.indent(run["explanation"], "     "))
    if feedback["message"]:
        print_text(console, feedback["message"])
    for name, points in feedback["subtasks"].items():
        print_text(console, f"Subtask {name}: {score(points, decimals=2)}")
    earned = "" if feedback["score"] is None else f"; score {score(feedback['score'], decimals=2)}"
    if earned and feedback["max_score"]:
        earned += f" of {score(feedback['max_score'], decimals=2)}"
    print_text(console, feedback["verdict_name"] + earned, VERDICT_STYLES.get(feedback["verdict"], ""))
