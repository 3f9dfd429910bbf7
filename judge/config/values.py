"""Checks of one setting's value, given as a flag's text or as a TOML or Python value.

Each raises ValueError with the end of the sentence "NAME must be ...".
"""

import math
import os
import re
from collections.abc import Callable, Mapping
from typing import Any

Parse = Callable[[Any], Any]


def number(low: float, high: float, *, zero: bool = False) -> Parse:
    def parse(value: Any) -> float:
        try:
            result = math.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError, OverflowError):
            result = math.nan
        if not (low <= result <= high or (zero and result == 0)):
            raise ValueError(f"a {'' if zero else 'positive '}number from {low:g} to {high:g}")
        return result

    return parse


def whole(low: int, high: int) -> Parse:
    def parse(value: Any) -> int:
        digits = re.fullmatch(r"\s*([+-]?[0-9]{1,30})(?:\.0+)?\s*", str(value))
        if not digits or not low <= int(digits[1]) <= high:
            raise ValueError(f"a whole number from {low:,} to {high:,}")
        return int(digits[1])

    return parse


def one_of(*choices: str) -> Parse:
    def parse(value: Any) -> str:
        if str(value).lower() not in choices:
            raise ValueError(f"one of {', '.join(choices)}")
        return str(value).lower()

    return parse


def switch(value: Any) -> bool:
    if str(value).lower() not in ("true", "false"):
        raise ValueError("true or false")
    return str(value).lower() == "true"


def text(value: Any) -> str:
    if not isinstance(value, str | os.PathLike) or not str(value).strip() or "\0" in str(value):
        raise ValueError("some text")
    return str(value)


def texts(value: Any) -> tuple[str, ...]:
    try:
        return tuple(map(text, value if isinstance(value, list | tuple) else [value]))
    except ValueError:
        raise ValueError("a list of names or paths") from None


def box(value: Any) -> tuple[int, int]:
    spelt = "x".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    if not (found := re.fullmatch(r"\s*([1-9][0-9]?)\s*[xX×]\s*([1-9][0-9]?)\s*", spelt)):
        raise ValueError("rows x columns, such as 2x3")
    return int(found[1]), int(found[2])


def named_tables(value: Any) -> dict[str, Mapping[str, Any]]:
    if not isinstance(value, Mapping) or not all(isinstance(table, Mapping) for table in value.values()):
        raise ValueError("a table of named tables")
    return dict(value)


def tables(value: Any) -> tuple[Mapping[str, Any], ...]:
    listed = tuple(value) if isinstance(value, list | tuple) else (value,)
    if not all(isinstance(table, Mapping) for table in listed):
        raise ValueError("a list of tables")
    return listed
