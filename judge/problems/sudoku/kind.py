"""Sudoku as a problem kind. This module stays light, since the flags of every command are read from it."""

import re
from collections.abc import Callable
from functools import cache
from pkgutil import resolve_name
from typing import Any

from judge.config.options import Option, named_tables
from judge.hookspecs import Register, hookimpl
from judge.model.kind import ProblemKind, Trait


def parse_box(value: Any) -> tuple[int, int]:
    spelt = "x".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    found = re.fullmatch(r"\s*([1-9][0-9]?)\s*[xX×]\s*([1-9][0-9]?)\s*", spelt)
    if not found:
        raise ValueError("rows x columns, such as 2x3")
    return int(found[1]), int(found[2])


RULE_OPTIONS = (
    Option("variant", str, None, "classic, x or jigsaw (default: the file's, else classic).", metavar="NAME"),
    Option("box", parse_box, None, "Rows and columns of one box.", metavar="RxC"),
)
FILE_OPTIONS = (
    *RULE_OPTIONS,
    Option(
        "alphabet",
        str,
        None,
        "The puzzle files' symbols in order, such as 0-F, 1-9A-G or A-P.",
        metavar="SYMBOLS",
    ),
    Option("layout", str, None, "The puzzle files' format (default: detected).", metavar="FORMAT"),
    Option("column", str, None, "The CSV column or JSON key that holds the puzzles.", metavar="NAME"),
)
FORMAT = Option("format", str, "auto", "How programs are fed (default: auto, by probing).", metavar="DIALECT")
STRICT = Option("strict", bool, False, "Demand the dialect's exact output format.")
DIALECTS = Option("dialects", named_tables, {}, flag=False)


def _later(function: str) -> Callable[..., Any]:
    """A function of this package, which is imported when it is first called."""
    find = cache(lambda: resolve_name(f"judge.problems.sudoku.{function}"))
    return lambda *arguments: find()(*arguments)


@hookimpl
def register_problem_kinds(register: Register) -> None:
    kind = ProblemKind(
        "sudoku",
        _later("recognition:looks_like_puzzles"),
        _later("case:cases_of_files"),
        "Sudoku puzzle files, in any layout",
        fallback=lambda path: True,
        convert=_later("case:cases_of_puzzles"),
        generate=_later("generation:generated_cases"),
        options=(*FILE_OPTIONS, FORMAT, STRICT, DIALECTS),
        noun="puzzle",
        traits=("size", "variant", "givens", "density", Trait("difficulty", ("easy", "medium", "hard"))),
        draw=_later("views:pictures"),
        charts=_later("views:charts"),
        searched=_later("effort:searched"),
    )
    register(kind)
