"""A program's output as a bounded list of plain lines."""

import codecs
import re

from judge.sandbox import Capture

WINDOW = 256 * 1024
WINDOW_LINES = 10_000
LINE_END = 12_000  # room for two 36x36 grids
UNREAD = "(unread)"  # a line of text, so that no grid is put together across it

_ESCAPE = re.compile(r"\x1b(?:\[[0-?]*[ -/]*[@-~]|[()][0-9A-B])")
_NUMPY_SCALAR = re.compile(r"\b(?:np|numpy)\.\w+\(")
_SAVETXT_NUMBER = re.compile(r"\b[0-9]\.[0-9]0{17}e\+0[01]\b")
_WRAPPED_LIST = re.compile(r"\[[-0-9\s,.\"']+\]")
_LIST_BREAK = re.compile(r"(?<=[\]}]),\s*(?=[\[{]|array)|(?<=\]\])")


def lines_of(output: Capture) -> list[str]:
    """Of a flood, only the start and the end."""
    if output.size <= 2 * WINDOW:
        head = tail = split_lines(_decode(output.head(2 * WINDOW)))
        if len(head) <= 2 * WINDOW_LINES:
            return head
    else:
        head, tail = split_lines(_decode(output.head(WINDOW))), split_lines(_decode(output.tail(WINDOW)))
    return [*head[:WINDOW_LINES], UNREAD, *tail[-WINDOW_LINES:]]


def split_lines(text: str) -> list[str]:
    """Without terminal codes, and with each row of a printed list on a line of its own."""
    text = _ESCAPE.sub(lambda code: "\n" if code[0][-1] in "HJ" else "", text)
    text = _SAVETXT_NUMBER.sub(lambda number: f"{float(number[0]):g}", text) if "0e+0" in text else text
    if "[" in text:
        text = _WRAPPED_LIST.sub(lambda row: " ".join(row[0].split()), _NUMPY_SCALAR.sub("", text))
        text = _LIST_BREAK.sub("\n", text)
    return [
        line if len(line) <= 2 * LINE_END else f"{line[:LINE_END]} {UNREAD} {line[-LINE_END:]}"
        for line in text.splitlines()
    ]


def _decode(data: bytes) -> str:
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if wide else "utf-8-sig", errors="replace")
