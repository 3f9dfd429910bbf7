"""Options, and the checks of their values, which come as a flag's text or as a TOML or Python value.

A check returns the value in its proper type, or raises ValueError with the end of "NAME must be ...".
"""

import math
import os
import re
import shlex
from collections.abc import Callable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from itertools import product
from pathlib import Path
from typing import Any

from judge.errors import JudgeError

Parse = Callable[[Any], Any]


@dataclass(frozen=True)
class Option:
    """A setting: a flag, a key of `judge.toml` and of a rubric, and a keyword in Python.

    `type` is `int`, `float`, `bool`, `str`, `Path`, or a check like those in this module.
    """

    name: str
    type: Parse = str
    default: Any = None
    help: str = ""
    _: KW_ONLY
    metavar: str = ""  # what `--help` calls the value
    flag: bool = True  # False for a table, which cannot be typed on a command line
    anchor: Callable[[Any, Path], Any] | None = None  # makes the value's paths relative to a folder

    def __post_init__(self) -> None:
        if not re.fullmatch("[a-z][a-z0-9_]*", self.name):
            raise ValueError(f"an option's name has lower-case letters, digits and _, unlike {self.name!r}")

    @property
    def is_switch(self) -> bool:
        return self.type in (bool, switch)

    @property
    def is_list(self) -> bool:
        return self.type is texts

    def parse(self, value: Any, folder: Path | None = None) -> Any:
        """The checked value, with its paths taken from `folder`. Raises ValueError."""
        parsed = _CHECK_OF_TYPE.get(self.type, self.type)(value)
        if folder and self.type is Path:
            return folder / parsed.expanduser()
        if folder and self.anchor:
            return self.anchor(parsed, folder)
        return parsed


def checked(name: str, parse: Parse, value: Any) -> Any:
    """Apply a check, and turn its complaint into a JudgeError about `name`."""
    try:
        return parse(value)
    except ValueError as error:
        raise JudgeError(f"{name} must be {error}, not {value!r}") from None


def beside(entry: str, folder: Path) -> str:
    """Anchor an entry that is a path. The name of a solver or of a bundled set stays as it is."""
    expanded = os.path.expanduser(entry)
    target = expanded.partition(":")[0]
    if "/" in target or "." in target or os.path.exists(folder / target):
        return str(folder / expanded)
    return entry


def number(low: float, high: float) -> Parse:
    def parse(value: Any) -> float:
        try:
            result = math.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError, OverflowError):
            result = math.nan
        if not low <= result <= high:
            raise ValueError(f"a {'positive ' if low > 0 else ''}number from {low:g} to {high:g}")
        return result

    return parse


def whole(low: int, high: int) -> Parse:
    def parse(value: Any) -> int:
        digits = re.fullmatch(r"\s*([+-]?[0-9]{1,30})(?:\.0+)?\s*", str(value))
        if not digits or not low <= int(digits[1]) <= high:
            raise ValueError(f"a whole number from {low:,} to {high:,}")
        return int(digits[1])

    return parse


def one_of(*choices: str) -> Parse:
    def parse(value: Any) -> str:
        if str(value).lower() not in choices:
            raise ValueError(f"one of {', '.join(choices)}")
        return str(value).lower()

    return parse


def switch(value: Any) -> bool:
    if str(value).lower() not in ("true", "false"):
        raise ValueError("true or false")
    return str(value).lower() == "true"


def text(value: Any) -> str:
    if not isinstance(value, str | os.PathLike) or not str(value).strip() or "\0" in str(value):
        raise ValueError("some text")
    return str(value)


def texts(value: Any) -> tuple[str, ...]:
    try:
        return tuple(map(text, value if isinstance(value, list | tuple) else [value]))
    except ValueError:
        raise ValueError("a list of names or paths") from None


def or_empty(parse: Parse) -> Parse:
    """For a setting that "" switches off again, as a group of a rubric may need to."""
    return lambda value: "" if value == "" else parse(value)


def words(value: Any) -> tuple[str, ...]:
    """Text is split as a shell would split it."""
    return tuple(map(str, value) if isinstance(value, list | tuple) else shlex.split(str(value)))


def arguments(value: Any) -> str:
    try:
        line = shlex.join(words(value)) if isinstance(value, list | tuple) else str(value)
        words(line)
    except ValueError:
        raise ValueError("words whose quotes are closed") from None
    if "\0" in line or set(re.findall(r"\{(\w+)\}", line)) - {"input", "text", "output", "seed"}:
        raise ValueError("words with no placeholders but {input}, {text}, {output} and {seed}")
    return line


def is_inner_path(name: str) -> bool:
    """Whether the name is that of a file in the working folder, or below it."""
    parts = name.removeprefix("./").split("/")
    return not re.search(r"[\0\\:]|^~", name) and all(part not in ("", ".", "..") for part in parts)


def file_name(value: Any) -> str:
    if not is_inner_path(text(value)):
        raise ValueError("the name of a file in the program's working folder, such as data.in")
    return text(value).removeprefix("./")


def function_name(value: Any) -> str:
    if not re.fullmatch(r"(?:[^\W\d]\w*\.)?[^\W\d]\w*", str(value)):
        raise ValueError("the name of a function, such as solve or Solver.solve")
    return str(value)


def named_tables(value: Any) -> dict[str, Mapping[str, Any]]:
    if not isinstance(value, Mapping) or not all(isinstance(table, Mapping) for table in value.values()):
        raise ValueError("a table of named tables")
    return dict(value)


def tables(value: Any) -> tuple[Mapping[str, Any], ...]:
    listed = tuple(value) if isinstance(value, list | tuple) else (value,)
    if not all(isinstance(table, Mapping) for table in listed):
        raise ValueError("a list of tables")
    return listed


_CHECK_OF_TYPE: Mapping[Parse, Parse] = {
    int: whole(-(2**63), 2**63 - 1),
    float: number(-1e300, 1e300),
    bool: switch,
    str: text,
    Path: lambda value: Path(text(value)),
}


def combinations_of(table: Mapping[str, Any], place: str) -> Iterator[dict[str, Any]]:
    """A `[[sweep]]` or `[[generate]]` table stands for every combination of the values that it lists."""
    choices = {name: value if isinstance(value, list | tuple) else [value] for name, value in table.items()}
    for name, values in choices.items():
        if not values or not all(isinstance(value, str | int | float) for value in values):
            raise JudgeError(f"{place}: {name} must be a value or a list of values, not {table[name]!r}")
    return (dict(zip(choices, values, strict=True)) for values in product(*choices.values()))
