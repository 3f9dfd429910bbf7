"""The templates that every HTML page is made from. A page extends `page.html` and is one offline file."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache

from jinja2 import ChoiceLoader, Environment, FileSystemBytecodeCache, PackageLoader, StrictUndefined
from jinja2.bccache import Bucket
from markupsafe import Markup

from judge.cache import cache_folder
from judge.reports.figures import number, percent, score, seconds
from judge.text import counted, printable, shorten


def environment(*packages: str) -> Environment:
    """Finds templates in the `templates` folder of these packages, then in this one's.

    Every text put into a page is escaped, has its control characters spelt out, and has the user's home
    folder written as `~`.
    """
    return _environment(packages, os.path.expanduser("~"))


@cache
def _environment(packages: tuple[str, ...], home: str) -> Environment:
    pages = Environment(
        loader=ChoiceLoader([PackageLoader(package) for package in (*packages, "judge.reports")]),
        autoescape=True,
        finalize=_cleaner(home),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    pages.filters.update(counted=counted, number=number, percent=percent, seconds=seconds, shorten=shorten)
    pages.filters.update(name_parts=_name_parts, score=score)
    # Compiling the templates takes longer than filling them for a small contest.
    with suppress(OSError):
        pages.bytecode_cache = _OptionalCache(str(cache_folder("templates")))
    return pages


def _name_parts(name: str) -> list[str]:
    """A submission's name, cut where a line may break: before each parameter."""
    return re.split(r"(?<=[:,])(?=\w+=)", name)


class _OptionalCache(FileSystemBytecodeCache):
    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


def _cleaner(home: str) -> Callable[[object], object]:
    home = home.rstrip("/")
    in_text = re.compile(rf"(?<![\w./-]){re.escape(home)}(?![\w.-])")

    def clean(value: object) -> object:
        if not isinstance(value, str) or isinstance(value, Markup):
            return value
        return printable(in_text.sub("~", value) if home and home in value else value)

    return clean
