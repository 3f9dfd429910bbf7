"""Cleaning source code, so that every compiler reads it however the editor saved it."""

import codecs
import re
from contextlib import suppress

from judge.text.decoding import decode_source, unix_lines

_DECLARATION = re.compile(r"\A((?:[ \t]*(?:#.*)?\n)??[ \t]*#.*?coding[:=][ \t]*)([-\w.]+)")
_COMMENT_OR_LITERAL = re.compile(
    r'''//[^\n]*|/\*.*?(?:\*/|\Z)|""".*?(?:"""|\Z)|`[^`]*`|"(?:\\.|[^"\\\n])*+"?|'(?:\\.[^'\n]{0,8}|[^'\\\n])\'''',
    re.DOTALL,
)


def clean_source(data: bytes) -> bytes:
    """UTF-8 with LF line ends, without a byte-order mark or a DOS end-of-file mark."""
    declared = _declared_encoding(unix_lines(data.decode("latin-1")))
    text = unix_lines(decode_source(data, declared)).lstrip("\ufeff").rstrip("\x1a")
    if _declared_encoding(text) not in (None, "utf-8"):
        text = _DECLARATION.sub(r"\1utf-8", text)
    return text.encode(errors="replace")


def bare_code(source: bytes) -> str:
    """Code in the C family without its comments and string literals."""
    return _COMMENT_OR_LITERAL.sub(" ", source.decode(errors="replace"))


def _declared_encoding(text: str) -> str | None:
    """The encoding named in Python's `# coding:` line."""
    with suppress(LookupError):
        if declared := _DECLARATION.match(text):
            return codecs.lookup(declared[2]).name
    return None
