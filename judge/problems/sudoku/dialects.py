"""The forms in which programs read a puzzle and write an answer."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cache, cached_property
from itertools import product
from typing import Any

from judge.errors import JudgeError, unknown
from judge.hookspecs import Register, hookimpl
from judge.model.case import Unsupported
from judge.problems.sudoku.cells import FROM_ONE, FROM_ZERO
from judge.problems.sudoku.geometry import MAX_SIZE, MIN_SIZE, Box

AUTO, DEFAULT = "auto", "dash"
VIA = " via "  # in a run's dialect, it comes before the way in which the puzzle reached the program
_LAYOUTS = ("rows", "line", "json")
_RANGE = re.compile("[0-9]-[0-9A-Za-z]|[A-Z]-[A-Z]|[a-z]-[a-z]")


@dataclass(frozen=True)
class Dialect:
    """How a puzzle is written for a program. The answer has the same form, without header and footer.

    The header and footer are whole lines, in which `{size}`, `{box}` (the side of a square box),
    `{box_rows}` and `{box_columns}` stand for numbers.
    """

    name: str
    blank: str = "0"
    separator: str = " "
    alphabet: str = ""  # such as A-P; by default numbers, or 1-9A-Z where there is no separator
    header: str = ""
    footer: str = ""
    layout: str = "rows"  # or all on one "line", or "json"
    sizes: tuple[int, ...] = ()  # empty: any
    description: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        if fault := _fault(self):
            raise JudgeError(f"dialect {self.name}: {fault}")

    @cached_property
    def symbols(self) -> str:
        """One character for each value from 1 up; empty when values are written as numbers."""
        return _RANGE.sub(_spell_out, self.alphabet) or ("" if self.separator else FROM_ONE)

    def cannot_write(self, box: Box) -> str:
        """Why grids with such boxes have no form in this dialect, or nothing."""
        size = box[0] * box[1]
        if (self.sizes and size not in self.sizes) or 0 < len(self.symbols) < size:
            return f"the {self.name} dialect cannot express a {size}x{size} grid"
        if box[0] != box[1] and "{box}" in self.header + self.footer:
            return f"the {self.name} dialect cannot express {box[0]}x{box[1]} boxes"
        return ""

    def write_puzzle(self, cells: Sequence[int], box: Box) -> str:
        if reason := self.cannot_write(box):
            raise Unsupported(reason)
        return _lines(self.header, box) + self.write_grid(cells, box[0] * box[1]) + _lines(self.footer, box)

    def write_grid(self, cells: Sequence[int], size: int) -> str:
        names = self._names
        words = [names[value] if value in names else str(value) for value in cells]
        rows = [self.separator.join(words[start : start + size]) for start in range(0, len(words), size)]
        if self.layout == "json":
            return f"[[{'], ['.join(rows)}]]\n"
        return (self.separator if self.layout == "line" else "\n").join(rows) + "\n"

    @cached_property
    def _names(self) -> dict[int, str]:
        return dict(enumerate([self.blank, *(self.symbols or map(str, range(1, MAX_SIZE + 1)))]))


@hookimpl
def register_dialects(register: Register) -> None:
    for dialect in BUILT_IN:
        register(dialect)


def configured_dialects(
    tables: Mapping[str, Mapping[str, Any]], known: Mapping[str, Dialect]
) -> dict[str, Dialect]:
    """The `[dialects.NAME]` tables of judge.toml. One with a known name changes only the keys it gives."""
    keys = [key.name for key in fields(Dialect) if key.name != "name"]
    dialects = {}
    for name, table in tables.items():
        for key in table:
            if key not in keys:
                raise JudgeError(f"[dialects.{name}]: {unknown('key', key, keys)}")
        values = {key: _from_toml(key, value) for key, value in table.items()}
        if name in known:
            dialects[name] = replace(known[name], **values)
        else:
            dialects[name] = Dialect(name, **{"description": "defined in judge.toml", **values})
    return dialects


def _from_toml(key: str, value: Any) -> Any:
    if key == "sizes":
        return tuple(value) if isinstance(value, list) else (value,)
    return str(value) if type(value) is int else value  # blank = 0, header = 1


def _fault(dialect: Dialect) -> str:
    for key in fields(dialect):
        if key.name != "sizes" and not isinstance(getattr(dialect, key.name), str):
            return f"{key.name} must be text"
    if dialect.name.lower() in ("", AUTO):
        return "choose another name"
    if dialect.layout not in _LAYOUTS:
        return str(unknown("layout", dialect.layout, _LAYOUTS))
    if not isinstance(dialect.sizes, tuple) or not all(
        type(size) is int and MIN_SIZE <= size <= MAX_SIZE for size in dialect.sizes
    ):
        return f"sizes must be whole numbers from {MIN_SIZE} to {MAX_SIZE}"
    symbols = dialect.symbols
    if symbols and (len(set(symbols)) < max(len(symbols), MIN_SIZE) or re.search(r"\s", symbols)):
        return f"the alphabet must be {MIN_SIZE} or more different symbols, without spaces"
    values = list(symbols) or [str(value) for value in range(1, MAX_SIZE + 1)]
    if dialect.blank in values:
        return f"the blank {dialect.blank!r} is also a value; choose another blank or alphabet"
    if any(value in dialect.separator for value in values) or dialect.blank == dialect.separator != "":
        return f"the separator {dialect.separator!r} cannot be told from a cell"
    if not dialect.separator and len(dialect.blank) != 1:
        return "without a separator, the blank must be one character"
    return ""


def _spell_out(found: re.Match[str]) -> str:
    """A backward range becomes a space, which no alphabet may hold."""
    order = FROM_ZERO.lower() if found[0].islower() else FROM_ZERO
    return order[order.index(found[0][0]) : order.index(found[0][2]) + 1] or " "


def _lines(template: str, box: Box) -> str:
    if not template:
        return ""
    numbers = {"size": box[0] * box[1], "box": box[0], "box_rows": box[0], "box_columns": box[1]}
    for name, number in numbers.items():
        template = template.replace(f"{{{name}}}", str(number))
    return template.removesuffix("\n") + "\n"


BUILT_IN = (
    Dialect("dash", "-", description="rows of numbers with spaces between, - for blank"),
    Dialect("spaced", description="rows of numbers with spaces between, 0 for blank"),
    Dialect("packed", "0", "", description="rows of characters, 0 for blank"),
    Dialect("line", ".", "", layout="line", description="one line of characters, . for blank"),
    Dialect("json", "0", ", ", layout="json", description="a JSON list of rows, 0 for blank"),
    Dialect("poj2676", "0", "", header="1", description="a case count, then packed"),
    Dialect("poj3074", ".", "", footer="end", layout="line", description="line, then the word end"),
    Dialect("uva989", header="{box}", description="the side of a box, then spaced"),
    Dialect("uva1309", "-", "", "A-P", sizes=(16,), description="16 rows of A-P, - for blank"),
    Dialect("spoj", "-", "", "A-P", header="1", sizes=(16,), description="a case count, then uva1309"),
)

# The dialects below are not registered, because the digest of a case covers those that are.
FUNCTION = Dialect("function")  # between the judge and the driver of --call

# Each part has a number, which is greater the rarer it is.
_SHAPES = (
    ("spaced", " ", "rows", 0),
    ("packed", "", "rows", 0),
    ("line", "", "line", 0),
    ("commas", ",", "rows", 2),
    ("cells", "\n", "line", 2),
    ("spaced-line", " ", "line", 2),
    ("comma-line", ",", "line", 3),
    ("semicolons", ";", "rows", 5),
    ("tabs", "\t", "rows", 5),
)
_HEADERS = (
    ("", "", 0),
    ("count+", "1", 2),
    ("size+", "{size}", 2),
    ("sizes+", "{size} {size}", 4),
    ("size+size+", "{size}\n{size}", 4),
    ("box+", "{box_rows} {box_columns}", 5),
)
_BLANKS = {"0": 0, ".": 1, **dict.fromkeys(("-", "_", "*", "x", "X", "?", "#", "-1", " ", ""), 2)}
_RAREST = 6


@cache
def further_dialects() -> dict[str, Dialect]:
    """The other ordinary forms, the likeliest first, by names such as `size+spaced(0)`."""
    ranked = []
    for shape, head, blank in product(_SHAPES, _HEADERS, _BLANKS):
        (name, separator, layout, shape_rarity), (prefix, header, header_rarity) = shape, head
        rarity = shape_rarity + header_rarity + _BLANKS[blank]
        # Without a separator, X is the value 33.
        alphabet = "1-9A-W" if blank == "X" and not separator else ""
        if _can_mark(blank, separator) and rarity <= _RAREST:
            dialect = Dialect(f"{prefix}{name}({blank})", blank, separator, alphabet, header, layout=layout)
            ranked.append((rarity, dialect))
    return {dialect.name: dialect for _, dialect in sorted(ranked, key=lambda pair: pair[0])}


def _can_mark(blank: str, separator: str) -> bool:
    """Whether an empty cell can be seen when it is written like this."""
    if not separator:
        return len(blank) == 1
    if not blank:  # as a spreadsheet saves it
        return separator in (",", ";")
    return blank != " "
