"""How cells are spelt on a line of text. Puzzle files and answers are both split with these functions.

The two readers differ in what they allow around the cells. An answer may stand among any other text. In a
puzzle file an unknown mark is an error, because it may be a blank.
"""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from string import ascii_uppercase, digits

FROM_ZERO = digits + ascii_uppercase
FROM_ONE = FROM_ZERO[1:]
BLANKS = ".-_*?"
BLANK_WORDS = frozenset({"NONE", "NULL", "NIL", "NAN", "N/A", "#N/A", "<NA>"})
LONGEST_NUMBER = 18

_LOOK_ALIKES = {
    **dict.fromkeys(range(0x2500, 0x2580), "+"),
    **dict.fromkeys(map(ord, "│┃║┆┇┊┋╎╏¦"), "|"),
    **dict.fromkeys(map(ord, "─━═┄┅┈┉╌╍"), "="),
    **dict.fromkeys(map(ord, "‐‑‒–—―−"), "-"),
    **dict.fromkeys(map(ord, "·•∙⋅・□☐"), "."),
    **dict.fromkeys(map(ord, "“”„"), '"'),
    **dict.fromkeys(map(ord, "‘’"), "'"),
    **dict.fromkeys(map(ord, "、،"), ","),
    **dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\xad")),
}
_LETTER_OR_DIGIT = re.compile(r"[^\W_]")
_OTHER_DIGIT = re.compile(r"(?![0-9])\d")
_MINUS_SIGN = re.compile(r"(?<![^\s,\[])[−－](?=[0-9])")
# Superscripts, subscripts and fractions stay as they are, because 1² is not 12.
_NORMALISABLE = re.compile("[^²³¹\u2070-\u209f¼-¾\u2150-\u215f]+")
_SCIENTIFIC = r"[0-9](?:\.[0-9]{1,20})?[eE]\+0[01]"
_NUMBER = re.compile(rf"(-?[0-9]{{1,{LONGEST_NUMBER}}})(?:\.0*)?|{_SCIENTIFIC}")
_ROW_LABELS = (
    re.compile(
        r"\s*(?i:row|line|r)[ _#\[]*([0-9]{1,2}|(?<= )[A-Z])\]?(?: *(?:[-=]*>|[:=)]) *\t?|\.? +|[,;\t])"
    ),
    # The mark after a bare label must be the only one, or it separates cells as in `1: 2: 3: 4`.
    re.compile(r"\s*([0-9]{1,2}|[A-Za-z]) *([:)=]|[-=]+>)(?!.*\2)(?: +|\t)"),
    # In `1. 2. 3. 4.` the dot belongs to a number, and in `1. 34 56` it is a blank.
    re.compile(r"\s*([0-9]{1,2})\.(?!.*\s[0-9]+\.0*(?:\s|$))(?![\s|]+\S\S(?:[\s|]|$))(?: +|\t)"),
)


def ascii_digits(text: str) -> str:
    """The text with the digits of every script, such as the full-width ones, written as 0 to 9."""
    return _MINUS_SIGN.sub("-", _OTHER_DIGIT.sub(lambda digit: str(int(digit[0])), text))


def plain(text: str) -> str:
    """The text with look-alike digits, letters, dashes, dots and box drawing replaced by ASCII."""
    if not text.isascii():
        text = _NORMALISABLE.sub(lambda part: unicodedata.normalize("NFKC", part[0]), text)
        text = ascii_digits(text).translate(_LOOK_ALIKES)
    return text.strip("\x1a\0")


def split_label(line: str) -> tuple[str, str]:
    """The number or letter in a label such as `Row 1:` or `1)`, if any, and the rest of the line."""
    for pattern in _ROW_LABELS:
        if label := pattern.match(line):
            return label[1], line[label.end() :]
    return "", line


def counts_up(labels: Sequence[str]) -> bool:
    """Whether these number rows or columns: 1 2 3, 0 1 2, A B C, or backwards as on a chess board."""
    try:
        values = [int(label, 36 if len(label) == 1 else 10) for label in labels]
    except ValueError:
        return False
    ordered = list(range(min(values), min(values) + len(values)))
    return ordered[0] in (0, 1, 10) and values in (ordered, ordered[::-1])


@lru_cache(maxsize=64)
def token_pattern(symbols: str = "") -> re.Pattern[str]:
    """Matches a cell, a group of packed cells or a word. Every other character separates these."""
    return re.compile(rf"(?<!/)#?\bN/A\b(?!/)|<NA>|{_SCIENTIFIC}\b|[\w{re.escape(BLANKS + symbols)}]+")


def whole_number(token: str) -> str:
    """The digits of a whole number such as `5`, `5.0` or `5.0e+00`, or "" for any other token."""
    number = _NUMBER.fullmatch(token)
    if not number:
        return ""
    if number[1]:
        return number[1]
    value = Decimal(token)
    return str(int(value)) if value == int(value) else ""


def is_rule(line: str, symbols: str = "") -> bool:
    """Whether a line has no letter, digit or one of `symbols`, so that it is empty or part of a frame."""
    return not _LETTER_OR_DIGIT.search(line) and not any(symbol in line for symbol in symbols)
