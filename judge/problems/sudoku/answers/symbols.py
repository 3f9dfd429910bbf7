"""What the symbols in an answer stand for."""

from collections.abc import Sequence
from functools import lru_cache
from string import ascii_uppercase, digits

import numpy as np

from judge.problems.sudoku.dialects import DIGITS_THEN_LETTERS, Dialect
from judge.problems.sudoku.geometry import Grid

BLANK_MARKS = ".-_*?·"
BLANK_WORDS = ("None", "null", "nil")


@lru_cache(maxsize=64)
def alphabets(size: int, dialect: Dialect) -> tuple[dict[str, int], ...]:
    """The dialect's own alphabet first, then the usual ones. Numbers need no entry."""
    orders = [dialect.symbols[:size]] if dialect.alphabet else []
    if size <= 9:
        orders.append("")
    else:
        orders.append(DIGITS_THEN_LETTERS)
        if size <= len(ascii_uppercase):
            orders.append(ascii_uppercase)
        orders.append(f"0{DIGITS_THEN_LETTERS}"[:size])
    blanks = dict.fromkeys([*BLANK_MARKS, *BLANK_WORDS, dialect.blank.strip()], 0)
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
    try:
        return int(symbol)
    except ValueError:
        return size + 1
