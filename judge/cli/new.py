import shlex
from dataclasses import replace
from pathlib import Path

import click

from judge import flags
from judge.errors import JudgeError, unknown
from judge.starters import LIVE, STARTERS, ZIPS, write_live_contest, write_starter, zip_of_rubric
from judge.text import printable


@flags.command(
    "judge new plugin",
    "judge new program solution.cpp",
    "judge new live round",
    epilog=f"KIND is one of: {', '.join([*STARTERS, LIVE])}.",
)
@click.argument("kind")
@click.argument("path", required=False, type=Path)
@click.option(
    "--rubric",
    type=Path,
    metavar="FILE",
    help="For gradescope and handout: what to grade (default: rubric.toml).",
)
def command(given: flags.Given, kind: str, path: Path | None, rubric: Path | None) -> None:
    """Write a starter file that runs as it is. A program's extension picks its language."""
    if kind not in (*STARTERS, LIVE):
        raise unknown("kind", kind, [*STARTERS, LIVE])
    if rubric and kind not in ZIPS:
        raise JudgeError("--rubric is for judge new gradescope and judge new handout")
    if kind == LIVE:
        written, next_step = write_live_contest(path), "judge serve {path}"
    else:
        starter = STARTERS[kind]
        if rubric:
            starter = replace(starter, content=lambda _: zip_of_rubric(kind, rubric))
        written, next_step = write_starter(starter, path), starter.next_step
    step = next_step.format(path=shlex.quote(str(written)))
    click.echo(printable(f"Wrote {written}. Next: {step}"))
