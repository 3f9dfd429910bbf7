"""Holding an output to the exact form of its dialect."""

import unicodedata

from judge.problems.sudoku.answers.reading import WINDOW, Answer
from judge.problems.sudoku.dialects import Dialect
from judge.sandbox import Capture

CLAIMS = {"unsolvable": "NO SOLUTION\n", "gave_up": "GAVE UP\n"}
CONTEXT = 24

_VISIBLE = {" ": "·", "\n": "\\n", "\r": "\\r", "\t": "\\t"}
_NO_JSON_SPACE = dict.fromkeys(map(ord, " \t\r\n"))


def format_fault(output: Capture, answer: Answer, size: int, dialect: Dialect) -> str:
    """The first difference between the output and its own answer written exactly, or nothing."""
    if answer.status == "unreadable":
        return answer.problem
    got = output.head(WINDOW).decode(errors="backslashreplace")
    if answer.status in CLAIMS:
        expected = CLAIMS[answer.status]
    else:
        expected = dialect.write_grid(answer.cells or (), size)
        if dialect.layout == "json" and output.size <= WINDOW:
            got, expected = got.translate(_NO_JSON_SPACE), expected.translate(_NO_JSON_SPACE)
        if not dialect.alphabet and got == expected.replace(dialect.blank, "0"):
            return ""  # a blank left as 0 is a wrong answer in any dialect
    return "" if got == expected else _difference(got, expected)


def _difference(got: str, expected: str) -> str:
    at = next(at for at in range(len(expected) + 1) if got[at : at + 1] != expected[at : at + 1])
    line_start = got.rfind("\n", 0, at) + 1
    start = max(line_start, at - CONTEXT)
    line = got.count("\n", 0, at) + 1
    return (
        f"line {line}, column {at - line_start + 1}: "
        f"expected {_excerpt(expected, start, at)}, got {_excerpt(got, start, at)}"
    )


def _excerpt(text: str, start: int, at: int) -> str:
    stop = min(text.find("\n", at) + 1 or len(text), at + CONTEXT)
    shown = "".join(map(_visible, text[start:stop]))
    if at == len(text):
        return f'"{shown}" and the end of the output' if shown else "the end of the output"
    return f'"{shown}"'


def _visible(character: str) -> str:
    if character in _VISIBLE:
        return _VISIBLE[character]
    hidden = unicodedata.category(character)[0] in "CMZ" or character in _VISIBLE.values()
    return ascii(character)[1:-1] if hidden else character
