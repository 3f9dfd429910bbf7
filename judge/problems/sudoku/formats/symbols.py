"""Which value each symbol stands for."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import isqrt
from string import ascii_uppercase, digits

from judge.errors import JudgeError
from judge.problems.sudoku.cells import BLANK_WORDS, BLANKS, FROM_ONE, FROM_ZERO, whole_number
from judge.problems.sudoku.formats.model import Cells, PuzzleEntry, Unreadable
from judge.problems.sudoku.geometry import MAX_SIZE, MIN_SIZE

OUT_OF_RANGE = 255

_BLANK_FIELDS = {"", "NA", "__", "--", "..", *BLANKS, *BLANK_WORDS}
_TO_DOTS = str.maketrans(dict.fromkeys(BLANKS, "."))


@lru_cache(maxsize=1024)
def cell_of(token: str) -> str | None:
    """A lone cell as ".", a number or a capital letter. None if it is no cell."""
    token = token.strip().strip("\"'").strip().upper()
    if token in _BLANK_FIELDS:
        return "."
    if token.startswith("**") and token.endswith("**"):  # bold, in Markdown
        token = token[2:-2]
    if number := whole_number(token.removeprefix("+").replace(",", ".")):
        return "." if int(number) == -1 else str(int(number))
    return token if len(token) == 1 and token in ascii_uppercase else None


def symbols_of(packed: str) -> str:
    return packed.upper().translate(_TO_DOTS)


def joined(cells: Iterable[str]) -> Cells:
    listed = list(cells)
    text = "".join(listed)
    return text if len(text) == len(listed) else listed


def is_whole_grid(count: int) -> bool:
    return MIN_SIZE <= isqrt(count) <= MAX_SIZE and isqrt(count) ** 2 == count


def is_full(cells: Cells) -> bool:
    """No blanks. Zeros are values when there are as many as the grid has rows, as in a solution in 0-F."""
    zeros = cells.count("0")
    return "." not in cells and (zeros == 0 or (zeros**2 == len(cells) > 81 and "A" in cells))


def extends(later: Cells, givens: Cells) -> bool:
    return len(later) == len(givens) and all(a == b or b in ".0" for a, b in zip(later, givens, strict=True))


@lru_cache(maxsize=64)
def parse_alphabet(spelt: str) -> str:
    """`1-9A-G` spelt out. The number ranges `0-15` and `1-16` mean the same as `0-F` and `1-9A-G`."""
    text = re.sub(r"[\s,]", "", spelt.upper())
    if numbers := re.fullmatch(r"([01])-([1-3][0-9])", text):
        if numbers[0] == "1-36":
            return FROM_ONE + "@"
        return FROM_ZERO[int(numbers[1]) : int(numbers[2]) + 1]
    symbols = re.sub(
        "([0-9A-Z])-([0-9A-Z])", lambda ends: FROM_ZERO[int(ends[1], 36) : int(ends[2], 36) + 1] or "-", text
    )
    if not re.fullmatch("[0-9A-Z]{4,36}", symbols) or len(set(symbols)) != len(symbols):
        raise JudgeError(
            f"the alphabet {spelt!r} must be 4 to 36 different digits and letters, such as 0-F, 1-9A-G or A-P"
        )
    return symbols


def spell_alphabet(symbols: str) -> str:
    return re.sub("([0-9])[0-9]+([0-9])", r"\1-\2", re.sub("([A-Z])[A-Z]+([A-Z])", r"\1-\2", symbols))


def alphabets_for(cells: str) -> tuple[Sequence[str], str | None]:
    """The alphabets that these symbols may be in, and the one to take when nothing else tells, if any."""
    size, zeros, used = isqrt(len(cells)), cells.count("0"), set(cells) - {".", "0"}
    from_one, from_zero, letters = FROM_ONE[:size], FROM_ZERO[:size], ascii_uppercase[:size]
    if size < 24:
        used.discard("X")
    has_blank = "." in cells or (size < 24 and "X" in cells)
    if used and size <= 26 and used.isdisjoint(digits):
        if used <= set(from_one):
            return [letters, from_one], letters
        return [letters], letters
    if size == MAX_SIZE and used - set(digits) and (has_blank or zeros < 2 * size):
        return [from_zero], from_zero
    fits_from_zero = used <= set(from_zero)
    if has_blank and 0 < zeros <= size:  # beside another mark for blanks, 0 may be a value
        if size > 9 and fits_from_zero:
            return [from_zero], from_zero
        if size > 9 or fits_from_zero:
            return [from_one, from_zero], None
    if fits_from_zero and not zeros:
        could_be_hexadecimal = size == 16 and "F" in used
        return [from_one, from_zero], None if could_be_hexadecimal else from_one
    if fits_from_zero and not has_blank and "A" in used and zeros < 2 * size:  # a solved grid
        return [from_zero, from_one], from_zero
    return [from_one], from_one


@lru_cache(maxsize=64)
def table_for(alphabet: str) -> bytes:
    """For `bytes.translate`: each symbol's value."""
    table = bytearray([OUT_OF_RANGE] * 256)
    for blank in ".0X" if len(alphabet) < 24 else ".0":
        table[ord(blank)] = 0
    for value, symbol in enumerate(alphabet, 1):
        table[ord(symbol)] = value
    return bytes(table)


def symbol_values(entry: PuzzleEntry, alphabet: str) -> bytes:
    values = "".join(entry.cells).encode("ascii", "replace").translate(table_for(alphabet))
    if OUT_OF_RANGE in values:
        index = values.index(OUT_OF_RANGE)
        hint = "; name other symbols with --alphabet" if entry.cells[index].isalpha() else ""
        raise _outside(entry, index, f"outside {alphabet[0]} to {alphabet[-1]}{hint}")
    return values


def number_values(entry: PuzzleEntry, alphabet: str | None) -> bytes:
    cells, size = entry.cells, isqrt(len(entry.cells))
    blanks_marked = "." in cells
    if not alphabet and blanks_marked and 0 < cells.count("0") <= size and str(size) not in cells:
        raise ambiguous(entry, [f"1-{size}", f"0-{size - 1}"])
    first = 0 if alphabet == FROM_ZERO[:size] and blanks_marked else 1
    table = _number_table(first, size)
    try:
        return bytes(map(table.__getitem__, cells))
    except KeyError as error:
        raise _outside(entry, cells.index(error.args[0]), f"outside {first} to {first + size - 1}") from None


def ambiguous(entry: PuzzleEntry, alphabets: Sequence[str]) -> Unreadable:
    cause = "0 could be a blank or a value" if "0" in entry.cells else "the symbols fit two alphabets"
    return Unreadable(entry.line, f"{cause}; say {' or '.join(f'--alphabet {name}' for name in alphabets)}")


@lru_cache(maxsize=64)
def _number_table(first: int, size: int) -> dict[str, int]:
    return {".": 0, "0": 0, "X": 0} | {str(first + index): index + 1 for index in range(size)}


def _outside(entry: PuzzleEntry, index: int, cause: str) -> Unreadable:
    row, column = divmod(index, isqrt(len(entry.cells)))
    line = entry.row_lines[row] if entry.row_lines else entry.line
    return Unreadable(line, f"r{row + 1}c{column + 1} is {entry.cells[index]}, {cause}")
