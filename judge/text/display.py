"""Preparing text and names for display."""

import re
from collections import Counter
from collections.abc import Sequence

# Controls other than tab and line feed, line separators, direction overrides and lone surrogates.
_UNSAFE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_DIGITS = re.compile("([0-9]{1,100})")


def printable(text: str, *, one_line: bool = False) -> str:
    """Spell out the characters that a terminal would obey."""
    text = _UNSAFE.sub(lambda found: ascii(found[0])[1:-1], text)
    return text.replace("\n", "\\n").replace("\t", "\\t") if one_line else text


def shorten(text: str, limit: int, *, keep_end: bool = False) -> str:
    if len(text) <= limit:
        return text
    return "..." + text[3 - limit :] if keep_end else text[: limit - 3] + "..."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def natural_key(name: str) -> list[str | int]:
    """Sorts `case2` before `case10`."""
    parts = _DIGITS.split(name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def distinct_names(choices: Sequence[Sequence[str]]) -> list[str]:
    """From each list of names, pick the first that is in no other list, or else the last."""
    uses = Counter(name for names in choices for name in set(names))
    return [next((name for name in names if uses[name] == 1), names[-1]) for names in choices]
