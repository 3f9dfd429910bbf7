"""A package's YAML files: read within fixed bounds, with errors that name the file and the key."""

import math
import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from judge.errors import JudgeError
from judge.text import read_text

MAX_FILE_BYTES = 256 << 10
MAX_EXPANDED = 1_000_000  # characters, once aliases or constants are written out
MAX_NESTING = 32

_CONSTANT = re.compile(r"\{\{(\w+(?:\.\w+)?)\}\}")
_NO_PART_OF_A_WORD = re.compile("[\0\ud800-\udfff]")


@dataclass(frozen=True)
class YamlTable:
    """A YAML mapping whose errors name the file and the key. Values are text until asked for otherwise."""

    path: Path
    values: Mapping[str, Any] = field(default_factory=dict)
    source: str = ""

    @classmethod
    def read(cls, path: Path, constants: Mapping[str, str] | None = None) -> Self:
        """A missing file is an empty table."""
        if not (path.exists() or path.is_symlink()):
            return cls(path)
        text = with_constants(read_settings_text(path), constants or {}, path).rstrip("\x1a")
        text = re.sub("[\xa0\u202f]", " ", text).replace("\u200b", "")
        values = _load(text, path)
        if values and not isinstance(values, dict):
            raise JudgeError(f"{path}:1: expected lines of the form 'key: value'")
        return cls(path, values or {}, text)

    def __contains__(self, key: str) -> bool:
        return self.values.get(key) not in (None, "", "null", "~")

    def error(self, key: str, cause: str) -> JudgeError:
        found = re.search(rf"(?<![\w/]){re.escape(key)}['\"]? *:", self.source)
        if not found:
            return JudgeError(f"{self.path}: {key} {cause}")
        line = self.source.count("\n", 0, found.start()) + 1
        return JudgeError(f"{self.path}:{line}: {key} {cause}")

    def table(self, key: str) -> "YamlTable":
        if key in self and not isinstance(self.values[key], dict):
            raise self.error(key, "must hold indented lines of the form 'key: value'")
        return YamlTable(self.path, self.values[key] if key in self else {}, self.source)

    def words(self, key: str) -> tuple[str, ...]:
        """Read a list of words, or split a text at its spaces."""
        value = self.values[key] if key in self else []
        if isinstance(value, str):
            try:
                value = shlex.split(value)
            except ValueError:
                value = self.values[key].split()
        if not isinstance(value, list) or not all(isinstance(word, str) for word in value):
            raise self.error(key, "must be a word or a list of words")
        if any(map(_NO_PART_OF_A_WORD.search, value)):
            raise self.error(key, "holds a character that cannot be part of a word")
        return tuple(value)

    def is_map(self, key: str) -> bool:
        return isinstance(self.values.get(key), dict)

    def choices(self, key: str, *known: str) -> tuple[str, ...]:
        words = tuple(word.lower() for word in self.words(key))
        for word in words:
            if word not in known:
                raise self.error(key, f"cannot be {word!r}; choose from {', '.join(known)}")
        return words

    def numbers(self, key: str) -> tuple[float, ...]:
        try:
            return tuple(float(word) for word in self.words(key))
        except ValueError:
            raise self.error(key, f"must be a number, not {self.values[key]!r}") from None

    def number(self, key: str, *, positive: bool = True) -> float | None:
        if key not in self:
            return None
        values = self.numbers(key)
        if len(values) != 1 or not math.isfinite(values[0]) or (positive and not 0 < values[0] <= 1e6):
            wanted = "a number above 0 and up to a million" if positive else "a number"
            raise self.error(key, f"must be {wanted}, not {self.values[key]!r}")
        return values[0]


def read_settings_text(path: Path) -> str:
    if not path.is_file():
        raise JudgeError(f"{path}: a broken link, or not an ordinary file")
    if path.stat().st_size > MAX_FILE_BYTES:
        raise JudgeError(f"{path}: a package's settings file may hold at most {MAX_FILE_BYTES >> 10} KB")
    return read_text(path)


def with_constants(text: str, constants: Mapping[str, str], place: Path | str) -> str:
    """Replace each {{name}} and {{name.variant}} that is defined. Errors name `place`."""
    if sum(len(constants.get(name, "")) for name in _CONSTANT.findall(text)) > MAX_EXPANDED:
        raise JudgeError(f"{place}: constants may add at most {MAX_EXPANDED:,} characters to a file")
    return _CONSTANT.sub(lambda found: constants.get(found[1], found[0]), text)


def _load(text: str, path: Path) -> Any:
    import yaml

    try:
        # This loader builds only text, lists and maps. An alias is one more reference, and no copy.
        values = yaml.load(text, yaml.BaseLoader)
    except RecursionError:
        raise _too_deep(path) from None
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None)
        place = f"{path}:{mark.line + 1}" if mark else path
        raise JudgeError(f"{place}: not valid YAML: {problem or str(error).splitlines()[0]}") from None
    _check_bounds(values, path)
    return _merged(values)


def _check_bounds(values: Any, path: Path) -> None:
    size, waiting = 0, [(values, 0)]
    while waiting:
        value, depth = waiting.pop()
        size += len(value or "")
        if size > MAX_EXPANDED:
            raise JudgeError(f"{path}: with its aliases written out, it has over {MAX_EXPANDED:,} characters")
        if depth > MAX_NESTING:
            raise _too_deep(path)
        if isinstance(value, dict):
            value = [*value, *value.values()]
        if isinstance(value, list):
            waiting += [(member, depth + 1) for member in value]


def _too_deep(path: Path) -> JudgeError:
    return JudgeError(f"{path}: lists and maps may be nested at most {MAX_NESTING} deep")


def _merged(value: Any) -> Any:
    """Apply each `<<: *alias`, which the loader leaves as a plain key. Of two values, the first wins."""
    if not isinstance(value, dict):
        return value
    merged = {key: _merged(member) for key, member in value.items() if key != "<<"}
    bases = value.get("<<")
    for base in bases if isinstance(bases, list) else [bases]:
        if isinstance(base, dict):
            merged = _merged(base) | merged
    return merged
