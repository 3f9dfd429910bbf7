"""JSON, and what looks like it: Python lists, numpy arrays and C initialisers.

The `json` module reads none of the others, keeps no line numbers and cannot stream a long list.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from judge.problems.sudoku.formats.model import MAX_DEPTH, MAX_LINE, Unreadable

MAX_NUMBERS = 100_000  # in one list
MAX_VALUE = 64 << 20  # characters in a value that must be held whole

_SPACE = re.compile(r"(?:[\s\ufeff\u200b]+|(?:#|//)[^\n]*|/\*.*?\*/)*+", re.DOTALL)
_FLAT = re.compile(r"\[([-+\w., \t\n]*+)\]")
_PLAIN_ROW = r"\[\s*+(?:(?:[1-9][0-9]|[0-9])(?:\s*+,\s*+|\s*+(?=\])))++\]"
_PLAIN = re.compile(_PLAIN_ROW)
_PLAIN_ROWS = re.compile(rf"\[\s*+(?:{_PLAIN_ROW}\s*+,?\s*+)++\]")
_STRING = re.compile(r""""(?:[^"\\\n]++|\\.)*+"|'(?:[^'\\\n]++|\\.)*+'""")
_WORD = re.compile(r"[-+\w.*?]+")
_CALL = re.compile(r"[A-Za-z_][\w.]{0,40}\(")
_EMPTY_ITEM = re.compile(r"(?:^|,)\s*,")
_CLOSERS = {"[": "]", "(": ")", "{": "}"}


class Word(str):
    """A number, or a bare word such as null."""


@dataclass(frozen=True, slots=True)
class Items:
    line: int
    values: list["Value"]
    plain: bool = False  # only small whole numbers, which need no closer look


@dataclass(frozen=True, slots=True)
class Record:
    line: int
    values: dict[str, "Value"]


@dataclass(frozen=True, slots=True)
class Text:
    line: int
    text: str


Value = Word | Text | Items | Record

_word = lru_cache(maxsize=256)(Word)  # the same few numbers come a million times


class Parser:
    def __init__(self, chunks: Iterator[str]) -> None:
        self._chunks, self._text, self._at, self._more = chunks, "", 0, True
        self._line, self._counted = 1, 0
        self._dropped = self._value_start = 0

    @property
    def line(self) -> int:
        self._line += self._text.count("\n", self._counted, self._at)
        self._counted = self._at
        return self._line

    def peek(self) -> str:
        """The next character that matters, or "" at the end."""
        while True:
            if self._more and len(self._text) - self._at < MAX_LINE:
                self._refill()
            first = self._text[self._at : self._at + 1]
            if first in '[]{},:"':
                return first
            before = self._at
            self.take(_SPACE)
            if self._at == before or not self._more or len(self._text) - self._at >= MAX_LINE:
                return self._text[self._at : self._at + 1]

    def sees(self, pattern: re.Pattern[str]) -> bool:
        return pattern.match(self._text, self._at) is not None

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self._text, self._at):
            self._at = found.end()
        return found

    def whole_value(self, depth: int = 0) -> Value:
        self._value_start = self._dropped + self._at
        return self._value(depth)

    def streamed_items(self) -> Iterator[Value]:
        """The items of the list that starts here, one at a time."""
        for _ in self._positions():
            yield self.whole_value(1)

    def _refill(self) -> None:
        """Keep a whole line's worth ahead, so that no token is cut in two."""
        self._line, self._dropped = self.line, self._dropped + self._at
        self._text, self._at, self._counted = self._text[self._at :], 0, 0
        while self._more and len(self._text) < 2 * MAX_LINE:
            chunk = next(self._chunks, None)
            self._text, self._more = self._text + (chunk or ""), chunk is not None

    def _value(self, depth: int) -> Value:
        first, line = self.peek(), self.line
        if depth > MAX_DEPTH:
            raise Unreadable(line, f"the brackets are nested deeper than the limit of {MAX_DEPTH}")
        if self._dropped + self._at - self._value_start > MAX_VALUE:
            cause = f"one value is larger than the limit of {MAX_VALUE >> 20} MB"
            raise Unreadable(line, f"{cause}; use a list of objects, or JSON Lines")
        if first in "\"'" and (string := self.take(_STRING)):
            return Text(line, _unescaped(string[0][1:-1]))
        if simple := self._simple_list(line):
            return simple
        if first in _CLOSERS:
            return self._collection(line, depth)
        if self.take(_CALL):  # array([...], dtype=int8) or np.int64(5): the first argument
            self._at -= 1
            arguments = self._collection(line, depth)
            if isinstance(arguments, Items) and arguments.values:
                return arguments.values[0]
        elif word := self.take(_WORD):
            return _word(word[0])
        if first and first in "“”‘’„":
            raise Unreadable(line, "use straight quotes instead of curly ones")
        raise Unreadable(line, f"expected a value, not {first!r}" if first else "the file ends too early")

    def _simple_list(self, line: int) -> Items | None:
        """A list of words, or of rows of small numbers, read with one match because that is much faster."""
        if rows := self.take(_PLAIN_ROWS):
            return Items(line, list(_plain_rows(rows[0], line)))
        if row := self.take(_PLAIN):
            return Items(line, _words(row[0][1:-1]), plain=True)
        if flat := self.take(_FLAT):
            if _EMPTY_ITEM.search(flat[1]):
                raise Unreadable(line, "a value is missing between two commas")
            return Items(line, _words(flat[1]))
        return None

    def _collection(self, line: int, depth: int) -> Items | Record:
        items: list[Value] = []
        pairs: dict[str, Value] = {}
        braces = self.peek() == "{"
        for _ in self._positions():
            value = self._value(depth + 1)
            if isinstance(value, Word | Text) and self.peek() == (":" if braces else "="):
                self._at += 1
                key = value.text if isinstance(value, Text) else value
                if key in pairs:
                    raise Unreadable(self.line, f"the key {key[:40]!r} appears twice")
                pairs[key] = self._value(depth + 1)
            else:
                items.append(value)
                if len(items) > MAX_NUMBERS and isinstance(value, Word):
                    raise Unreadable(line, f"the list is longer than the limit of {MAX_NUMBERS:,} numbers")
        if braces and pairs and items:
            raise Unreadable(line, "the object that starts here has a value without a key")
        return Record(line, pairs) if braces and not items else Items(line, items)

    def _positions(self) -> Iterator[None]:
        """Stop before each item of the brackets that open here. Commas are optional: numpy prints none."""
        opener, line = self.peek(), self.line
        self._at += 1
        while (following := self.peek()) != _CLOSERS[opener]:
            if not following:
                raise Unreadable(self.line, f"the file ends before the {opener} of line {line} is closed")
            yield
            if self.peek() == ",":
                self._at += 1
        self._at += 1


def _words(text: str) -> list[Value]:
    return list(map(_word, text.replace(",", " ").split()))


def _plain_rows(text: str, line: int) -> Iterator[Items]:
    for piece in text[1:].replace(",", " ").split("]")[:-2]:
        space, _, numbers = piece.partition("[")
        line += space.count("\n")
        yield Items(line, list(map(_word, numbers.split())), plain=True)
        line += numbers.count("\n")


def _unescaped(text: str) -> str:
    try:
        return str(json.loads(f'"{text}"', strict=False)) if "\\" in text else text
    except ValueError:
        return text
