"""The error that users are meant to read."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

NAMES_OFFERED = 40


class JudgeError(Exception):
    """Bad usage or input. The message names the place and the cause."""


def unknown(kind: str, name: str, known: Iterable[str]) -> JudgeError:
    """The error for a misspelt name: it offers the nearest name, or else all of them."""
    from difflib import get_close_matches

    names = sorted(known)
    if nearest := get_close_matches(name.lower(), names, n=1):
        return JudgeError(f"unknown {kind} {name!r}; did you mean {nearest[0]!r}?")
    more = f" and {len(names) - NAMES_OFFERED} more" if len(names) > NAMES_OFFERED else ""
    choices = f"choose from {', '.join(names[:NAMES_OFFERED])}{more}" if names else "there are none"
    return JudgeError(f"unknown {kind} {name!r}; {choices}")


@contextmanager
def blaming(place: str) -> Iterator[None]:
    """Put this place before the message of any JudgeError that is raised inside."""
    try:
        yield
    except JudgeError as error:
        raise JudgeError(f"{place}: {error}" if place else str(error)) from None
