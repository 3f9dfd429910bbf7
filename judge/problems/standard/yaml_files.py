"""A package's YAML files, with errors that name the file and the key."""

import math
import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from judge.errors import JudgeError
from judge.text import read_text


@dataclass(frozen=True)
class Table:
    """Every scalar is text until it is asked for as something else."""

    path: Path
    values: Mapping[str, Any] = field(default_factory=dict)
    source: str = ""

    @classmethod
    def read(cls, path: Path, constants: Mapping[str, str] | None = None) -> Self:
        """A missing file is an empty table."""
        if not (path.exists() or path.is_symlink()):
            return cls(path)
        import yaml

        text = with_constants(read_text(path), constants or {}).rstrip("\x1a")
        text = re.sub("[\xa0\u202f]", " ", text).replace("\u200b", "")
        try:
            # This loader builds only text, lists and maps.
            values = yaml.load(text, yaml.BaseLoader)
        except (yaml.YAMLError, RecursionError) as error:
            mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None)
            place = f"{path}:{mark.line + 1}" if mark else path
            raise JudgeError(f"{place}: not valid YAML: {problem or str(error).splitlines()[0]}") from None
        if values and not isinstance(values, dict):
            raise JudgeError(f"{path}:1: expected lines of the form 'key: value'")
        return cls(path, values or {}, text)

    def __contains__(self, key: str) -> bool:
        return self.values.get(key) not in (None, "", "null", "~")

    def error(self, key: str, cause: str) -> JudgeError:
        found = re.search(rf"(?<![\w/]){re.escape(key)}['\"]? *:", self.source)
        line = self.source.count("\n", 0, found.start()) + 1 if found else 0
        return JudgeError(f"{self.path}{f':{line}' if line else ''}: {key} {cause}")

    def table(self, key: str) -> "Table":
        if key in self and not isinstance(self.values[key], dict):
            raise self.error(key, "must hold indented lines of the form 'key: value'")
        return Table(self.path, self.values[key] if key in self else {}, self.source)

    def words(self, key: str) -> tuple[str, ...]:
        """From a list, or from text with spaces."""
        value = self.values[key] if key in self else []
        if isinstance(value, str):
            try:
                return tuple(shlex.split(value))
            except ValueError:
                return tuple(value.split())
        if not isinstance(value, list) or not all(isinstance(word, str) for word in value):
            raise self.error(key, "must be a word or a list of words")
        return tuple(value)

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


def with_constants(text: str, constants: Mapping[str, str]) -> str:
    return re.sub(r"\{\{(\w+)\}\}", lambda found: constants.get(found[1], found[0]), text)
