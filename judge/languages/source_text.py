"""Source code as every compiler takes it, however the editor saved it."""

import codecs
import re
from contextlib import suppress

from judge.text.decoding import detect_encoding

_DECLARATION = re.compile(r"\A((?:[ \t]*(?:#.*)?\n)??[ \t]*#.*?coding[:=][ \t]*)([-\w.]+)")
_PUNCTUATION = re.compile("[!-/:-?\n]")  # never the second half of a character in a legacy encoding
_COMMENT_OR_LITERAL = re.compile(
    r'''//[^\n]*|/\*.*?(?:\*/|\Z)|""".*?(?:"""|\Z)|`[^`]*`|"(?:\\.|[^"\\\n])*+"?|'(?:\\.[^'\n]{0,8}|[^'\\\n])\'''',
    re.DOTALL,
)


def clean_source(data: bytes) -> bytes:
    """UTF-8 with LF line ends, without a byte-order mark or a DOS end-of-file mark."""
    text = _unix_lines(_decoded(data)).lstrip("\ufeff").rstrip("\x1a")
    if _declared_encoding(text) not in (None, "utf-8"):
        text = _DECLARATION.sub(r"\1utf-8", text)
    return text.encode(errors="replace")


def bare_code(source: bytes) -> str:
    """Code in the C family without its comments and string literals."""
    return _COMMENT_OR_LITERAL.sub(" ", source.decode(errors="replace"))


def _decoded(data: bytes) -> str:
    with suppress(UnicodeError):
        if b"\0" not in data:
            return data.decode()
    guess = detect_encoding(data)
    if guess.startswith("utf"):
        return data.decode(guess, errors="replace")
    bytewise = data.decode("latin-1")
    for encoding in filter(None, [_declared_encoding(_unix_lines(bytewise)), guess]):
        with suppress(UnicodeError, LookupError):
            text = data.decode(encoding)
            # A wrong guess may garble a comment, but must not change the code around it.
            if _PUNCTUATION.findall(text) == _PUNCTUATION.findall(bytewise):
                return text
    return bytewise


def _declared_encoding(text: str) -> str | None:
    """The one in Python's `# coding:` line."""
    with suppress(LookupError):
        if declared := _DECLARATION.match(text):
            return codecs.lookup(declared[2]).name
    return None


def _unix_lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")
