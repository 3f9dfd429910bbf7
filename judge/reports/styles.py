"""Lines in colour. They need no rich, whose import would take longer than a few quick runs."""

import os
import sys

import click

from judge.model.run import Verdict
from judge.text import printable

VERDICT_STYLES = dict.fromkeys(Verdict, "red") | {
    Verdict.AC: "green",
    Verdict.GAVE_UP: "yellow",
    Verdict.TLE: "yellow",
    Verdict.SKIPPED: "dim",
    Verdict.JE: "bold magenta",
}


def print_styled(text: str = "", style: str = "") -> None:
    """Print plain text, whoever wrote it. A style is a colour, with or without "bold" or "dim"."""
    text, words = printable(text), style.split()
    if words and _shows_styles():
        colour = next((word for word in words if word not in ("bold", "dim")), None)
        text = click.style(text, colour, bold="bold" in words or None, dim="dim" in words or None)
    print(text, flush=True)


def display_width(text: str) -> int:
    """The columns that the text takes in a terminal."""
    if text.isascii() and text.isprintable():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def _shows_styles() -> bool:
    if os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb":
        return False
    return bool(os.environ.get("FORCE_COLOR") or (sys.stdout and sys.stdout.isatty()))
