"""`judge listen`."""

from pathlib import Path

import click

from judge import flags
from judge.problems.standard.companion import Problem
from judge.problems.standard.listening import PORTS, listen_on_first_free
from judge.problems.standard.receiving import save_problem
from judge.text import counted, printable


@flags.command("judge listen", "judge listen contests/ --template template.cpp")
@click.argument("folder", metavar="[DIR]", type=click.Path(file_okay=False, path_type=Path), default=".")
@click.option(
    "--template",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Start each solution as a copy of this file.",
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    help="The port to listen on (default: a free one of those that the extension posts to).",
)
def command(given: flags.Given, folder: Path, template: Path | None, port: int | None) -> None:
    """Receive problems from the Competitive Companion browser extension, until Ctrl-C.

    Each problem gets a folder under DIR, in which `judge test` needs no arguments.
    """

    def receive(problem: Problem) -> None:
        saved = save_problem(problem, folder, template)
        click.echo(printable(f"{saved}: {counted(len(problem.samples), 'sample')}"))

    with listen_on_first_free(PORTS if port is None else [port], receive) as listener:
        click.echo(f"Listening on 127.0.0.1:{listener.server_address[1]}; Ctrl-C stops.")
        listener.serve_forever()
