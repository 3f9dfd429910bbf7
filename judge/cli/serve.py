"""`judge serve`."""

import signal
from pathlib import Path

import click

from judge import flags
from judge.config.merge import peek
from judge.server.serving import Address, serve

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


@flags.command(
    "judge new live round && judge serve round",
    "judge serve round --host 0.0.0.0 --cert cert.pem --key key.pem",
    settings=("jobs", "cluster", "plugins"),
)
@click.argument("folder", metavar="[DIR]", type=Path, default=".")
@click.option(
    "--host",
    default=Address.host,
    metavar="ADDRESS",
    help="Where to listen; 0.0.0.0 lets other machines in (default: only this one).",
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=Address.port,
    metavar="N",
    help=f"The port to listen on; 0 picks a free one (default: {Address.port}).",
)
@click.option("--cert", "certificate", type=_FILE, metavar="FILE", help="A TLS certificate, for HTTPS.")
@click.option("--key", type=_FILE, metavar="FILE", help="Its private key, unless that is in the same file.")
def command(
    given: flags.Given, folder: Path, host: str, port: int, certificate: Path | None, key: Path | None
) -> None:
    """Hold the live contest that DIR/contest.toml describes, until Ctrl-C.

    Everything is kept in DIR/results, so the same command continues a contest that was stopped.
    """
    layers = [*([given.file] if given.config else []), given.typed()]
    settings = peek(layers, "jobs", "cluster", "plugins")
    chosen = {name: value for name in ("jobs", "cluster", "plugins") if (value := getattr(settings, name))}
    signal.signal(signal.SIGTERM, signal.default_int_handler)

    def announce(url: str) -> None:
        click.echo(f"The contest is at {url} and its scoreboard at {url}scoreboard. Ctrl-C stops.")

    serve(folder, Address(host, port, certificate, key), chosen, announce)
