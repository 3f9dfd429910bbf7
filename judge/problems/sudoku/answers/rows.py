"""The rows on one line of a program's output, and the values that their symbols stand for."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from string import ascii_uppercase, digits
from typing import Literal

import numpy as np

from judge.problems.sudoku.cells import (
    BLANK_WORDS,
    BLANKS,
    FROM_ONE,
    FROM_ZERO,
    LONGEST_NUMBER,
    ascii_digits,
    is_rule,
    plain,
    split_label,
    token_pattern,
    whole_number,
)
from judge.problems.sudoku.dialects import Dialect
from judge.problems.sudoku.geometry import Grid

_BLANK_MARKS = BLANKS + "·"
_WORD = re.compile(r"[^\W\d_]{2}")
_ONLY_NUMBERS = re.compile(rf"(?:\s*+[0-9]{{1,{LONGEST_NUMBER}}}\b)+\s*")
_TOUCHING_WORD = re.compile("(?<=[0-9A-Z])(?=[A-Z][a-z]{2})")  # "1 7 9Done"
_UNDERLINE = re.compile("(?<=[0-9A-Za-z])_+(?=[0-9A-Za-z])")
_PROMPT_END = re.compile("[:=>%]")
_BULLET_BEFORE_LIST = re.compile(r"^\s*[-*]\s+(?=\[)")  # outside the brackets, it is no blank
_ARROW = re.compile("(?:-{1,4}|={1,4}|>{1,3})>")

Style = Literal["spaced", "packed", "stream"]


@dataclass(frozen=True, slots=True)
class Piece:
    """Cells that stand together on a line: one row, perhaps with labels; several rows; or a lone value."""

    cells: tuple[str, ...]
    style: Style
    wordy: bool  # the line has words too, so it may be a log line

    @property
    def form(self) -> tuple[Style, int]:
        return self.style, len(self.cells)


class RowReader:
    def __init__(self, size: int, dialect: Dialect) -> None:
        self.size = size
        symbols = "".join(
            {symbol for table in alphabets(size, dialect) for symbol in table if len(symbol) == 1}
        )
        # A separator such as "-" must not be taken for a blank.
        self._separator = dialect.separator.strip()
        self._blanks = {*_BLANK_MARKS, dialect.blank.strip()} - {""}
        self._symbols = frozenset(symbols + digits)
        self._alphabet = frozenset(dialect.symbols[:size])
        self._value_marks = "".join(symbol for symbol in self._alphabet if not symbol.isalnum())
        # In a dialect with other characters than ASCII, they mean what the dialect says.
        self._reads_look_alikes = (dialect.symbols + dialect.blank + dialect.separator).isascii()
        self._token = token_pattern(symbols)
        self._hyphenated = re.compile(f"[0-9]{{1,2}}(?:-[0-9]{{1,2}}){{{size - 1}}}")
        # A prompt may touch the first cell, as in "Solving...5 3 4".
        self._prompt = re.compile(r"^[A-Z][a-z]{2,}[.?*_-]*" if size > 9 else r"^[^\W\d_]{2,}[.?*_-]*")

    def pieces(self, line: str) -> list[Piece]:
        """The rows on a line, or else the lone value at its end."""
        line = _BULLET_BEFORE_LIST.sub("", line)
        if line.isascii() or not self._reads_look_alikes:
            return self._rows(line) or self._underlined_row(line) or self._lone_value(line)
        # A bullet or a long dash is decoration if the row is complete without it, and otherwise a blank.
        line = ascii_digits(line)
        return self._rows(line) or self._rows(plain(line)) or self._lone_value(line)

    def is_rule(self, line: str) -> bool:
        return is_rule(line, self._value_marks)

    def width(self, line: str) -> int:
        """How many cells a line of nothing but cells has, to explain a grid of the wrong shape."""
        _, line = split_label(ascii_digits(line) if self._reads_look_alikes else line)
        tokens = self._tokens(line)
        if all(map(self._cell, tokens)) and len(tokens) > self.size // 2:
            return len(tokens)
        is_sentence = len(tokens) > 1 and _WORD.search(line)
        return sum(map(len, tokens)) if all(map(self._is_packed, tokens)) and not is_sentence else 0

    def _without_separator(self, line: str) -> str:
        return line.replace(self._separator, " ") if self._separator in self._symbols else line

    def _rows(self, line: str) -> list[Piece]:
        line = self._without_separator(line)
        if len(line) < self.size:
            return []
        if _ONLY_NUMBERS.fullmatch(line):
            cells = line.split()
            if len(cells) == self.size and len(cells[0]) < self.size:
                return [Piece(tuple(cells), "spaced", wordy=False)]
        if ">" in line and (pair := self._across_arrow(line)):
            return [pair]
        parts = _PROMPT_END.split(line)
        found = self._rows_in(parts)
        if not found and len(parts) > 1:
            return self._rows_in([line])
        return found

    def _underlined_row(self, line: str) -> list[Piece]:
        """A row such as `4_5_1|9_3_8|7_2_6`, in which underscores draw the line below it."""
        if "_" not in line:
            return []
        rows = self._rows(_UNDERLINE.sub(" ", line))
        return [row for row in rows if row.form == ("spaced", self.size) and not row.wordy]

    def _lone_value(self, line: str) -> list[Piece]:
        tokens = self._tokens(self._without_separator(line))
        if not tokens or (len(tokens) > 1 and self._cell(tokens[-2])):
            return []
        cell = self._cell(tokens[-1])
        return [] if self.is_rule(cell) else [Piece((cell,), "stream", wordy=len(tokens) > 1)]

    def _is_blank(self, token: str) -> bool:
        return token in self._blanks or token.upper() in BLANK_WORDS

    def _across_arrow(self, line: str) -> Piece | None:
        """Two rows with an arrow between them, as they would be read without it."""
        sides = _ARROW.split(line)
        if len(sides) != 2:
            return None
        rows = [row for side in sides for row in self._rows_in([side])]
        if [len(row.cells) for row in rows] != [self.size] * 2:
            return None
        return next(iter(self._rows_in([" ".join(sides)])), None)

    def _tokens(self, text: str) -> list[str]:
        tokens: list[str] = []
        for token in self._token.findall(_TOUCHING_WORD.sub(" ", text)):
            if self._hyphenated.fullmatch(token):
                tokens += token.split("-")
                continue
            if len(token) == self.size**2 + 1:
                token = token.removesuffix(".")  # the end of a sentence
            prompt = self._prompt.match(token)
            if prompt and prompt[0] != token and not self._is_blank(token) and not self._is_packed(token):
                tokens += [prompt[0], token[prompt.end() :]]
            else:
                tokens.append(token)
        return tokens

    def _cell(self, token: str) -> str:
        if token in self._symbols or self._is_blank(token):
            return token
        return whole_number(token.strip("*_"))

    def _is_packed(self, token: str) -> bool:
        return self._alphabet.issuperset(token) or (
            self._symbols.issuperset(token) and token in (token.upper(), token.lower())
        )

    def _rows_in(self, parts: list[str]) -> list[Piece]:
        tokens = [self._tokens(part) for part in parts]
        found = [reading for part in tokens for reading in self._readings(part)]
        if not found:
            return []
        used = " ".join("".join(cells) for _, cells in found)
        words = {
            token.lower() for part in tokens for token in part if _WORD.search(token) and token not in used
        }
        wordy = bool(words) and "row" not in words
        return [Piece(tuple(cells), style, wordy) for style, cells in found]

    def _readings(self, tokens: list[str]) -> list[tuple[Style, list[str]]]:
        size = self.size
        if whole := [token for token in tokens if len(token) == size * size and self._is_packed(token)]:
            return [("packed", list(token)) for token in whole]
        if len(tokens) == size and all(len(token) == size and self._is_packed(token) for token in tokens):
            return [("packed", list("".join(tokens)))]
        found: list[tuple[Style, list[str]]] = []
        for cells in _stretches([self._cell(token) for token in tokens]):
            values = [cell for cell in cells if cell == "0" or not self._is_blank(cell)]
            beside_blank_row = len(cells) == 2 * size and values in (cells[:size], cells[size:])
            if len(values) == size <= len(cells) - 2 and not beside_blank_row:  # a frame drawn with * or -
                cells = values
            if size <= len(cells) <= size + 2 or (len(cells) % size == 0 and len(cells) <= 2 * size * size):
                found.append(("spaced", cells))
            elif size * size < len(cells) <= size * size + 2:
                found.append(("stream", cells))
        if found:
            return found
        for groups in _stretches([token if self._is_packed(token) else "" for token in tokens]):
            if row := self._packed_row(groups):
                found.append(("packed", row))
        return found

    def _packed_row(self, groups: list[str]) -> list[str]:
        size = self.size
        bodies = [groups]
        if len(groups[0]) <= 2:  # it may be a row label
            bodies.append(groups[1:])
        for body in bodies:
            cells = "".join(body)
            if len(cells) in (size, size * size) and len(set(map(len, body))) == 1 and len(body[0]) > 1:
                return list(cells)
        rows = [group for group in groups if len(group) == size]
        return list(rows[-1]) if rows and len(groups) <= 3 else []


@lru_cache(maxsize=64)
def row_reader(size: int, dialect: Dialect) -> RowReader:
    return RowReader(size, dialect)


def _stretches(items: list[str]) -> list[list[str]]:
    """The stretches between empty items."""
    stretches: list[list[str]] = [[]]
    for item in items:
        if item:
            stretches[-1].append(item)
        elif stretches[-1]:
            stretches.append([])
    return [stretch for stretch in stretches if stretch]


@lru_cache(maxsize=64)
def alphabets(size: int, dialect: Dialect) -> tuple[dict[str, int], ...]:
    """The dialect's alphabet first, then the usual ones. Numbers need no entry."""
    orders = [dialect.symbols[:size]] if dialect.alphabet else []
    if size <= 9:
        orders.append("")
    else:
        orders.append(FROM_ONE)
        if size <= len(ascii_uppercase):
            orders.append(ascii_uppercase)
        orders.append(FROM_ZERO[:size])
    blanks = dict.fromkeys([*_BLANK_MARKS, dialect.blank.strip()], 0)
    tables = tuple({**blanks, **_values(order.swapcase()), **_values(order)} for order in orders)
    if dialect.symbols.startswith(digits):  # counting from zero, in decimal too
        tables[0].update({str(value): value + 1 for value in range(size)})
    return tables


def readings(symbols: Sequence[str], size: int, dialect: Dialect) -> list[Grid]:
    """The symbols' values in each alphabet that they could be in, the likeliest first."""
    tables, used = alphabets(size, dialect), set(symbols)
    if not dialect.alphabet and not any(len(symbol) == 1 and symbol.isalpha() for symbol in used):
        tables = tables[:1]
    meanings = [{symbol: _value(symbol, table, size) for symbol in used} for table in tables]
    meanings.sort(key=lambda meaning: -len({value for value in meaning.values() if 0 < value <= size}))
    return [np.array([meaning[symbol] for symbol in symbols], dtype=np.int64) for meaning in meanings]


def _values(order: str) -> dict[str, int]:
    return {symbol: value for value, symbol in enumerate(order, 1)}


def _value(symbol: str, table: dict[str, int], size: int) -> int:
    if symbol in table:
        return table[symbol]
    if symbol.upper() in BLANK_WORDS:
        return 0
    try:
        return int(symbol)
    except ValueError:
        return size + 1
