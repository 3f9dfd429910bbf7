"""A Kattis problem package and its YAML settings. Legacy and current names may be mixed."""

import logging
import math
import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Self

from judge.errors import JudgeError
from judge.languages.reading import read_trusted_program
from judge.languages.recognition import language_of
from judge.model.program import Language, Program
from judge.problems.standard.checkers import CHECKER_MEMORY_MB, Checker, KattisValidator
from judge.text import read_text
from judge.text.folders import entries

log = logging.getLogger(__name__)
# The format's "typical system defaults".
USUAL_MEMORY_MB = 2048
USUAL_VALIDATION_S = 60
_KEYS = ("type", "limits", "validation", "validator_flags", "problem_format_version", "constants")
_LIMITS = ("time_limit", "memory", "output", "time_multiplier", "time_multipliers", "time_resolution")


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


@dataclass(frozen=True)
class Package:
    folder: Path
    about: YamlTable  # problem.yaml
    is_legacy: bool
    is_interactive: bool
    is_scored: bool
    time_limit: float | None
    memory_limit: int
    output_limit: float | None
    constants: Mapping[str, str]
    _groups: dict[str, YamlTable] = field(default_factory=dict)

    @classmethod
    def read(cls, folder: Path) -> Self:
        about = YamlTable.read(folder / "problem.yaml")
        if not about.path.exists():
            log.warning("%s has no problem.yaml, so every setting takes its default", folder)
        limits = about.table("limits")
        for key in (*_LIMITS, "timelimit", "memory_limit"):
            if key in about:
                log.warning("%s", about.error(key, "is ignored here; limits go indented under limits:"))
        _warn_of_misspelt_keys(about, _KEYS)
        _warn_of_misspelt_keys(limits, _LIMITS)
        traits = {
            *about.choices("type", "pass-fail", "scoring", "interactive", "multi-pass", "submit-answer"),
            *about.choices("validation", "default", "custom", "score", "interactive", "multi-pass"),
        }
        if unsupported := traits & {"multi-pass", "submit-answer"}:
            raise JudgeError(f"{about.path}: {min(unsupported)} problems are not supported")
        if (folder / "include").is_dir():
            log.warning("%s is not added to the submissions", folder / "include")
        return cls(
            folder,
            about,
            is_legacy=all(word.startswith("legacy") for word in about.words("problem_format_version")),
            is_interactive="interactive" in traits,
            is_scored=bool(traits & {"scoring", "score"}),
            time_limit=limits.number("time_limit") or _time_limit_beside(folder),
            memory_limit=math.ceil(limits.number("memory") or USUAL_MEMORY_MB),
            output_limit=limits.number("output"),
            constants={
                name: str(value.get("value") if isinstance(value, dict) else value)
                for name, value in about.table("constants").values.items()
            },
        )

    def group(self, name: str) -> YamlTable:
        """The settings file of a folder under data/; "" is that folder itself."""
        if name not in self._groups:
            current = self.folder / "data" / name / "test_group.yaml"
            path = current if current.exists() else current.with_name("testdata.yaml")
            self._groups[name] = YamlTable.read(path, self.constants)
        return self._groups[name]

    def nearest(self, group: str, *keys: str) -> YamlTable:
        """The settings of the group, or else of the closest one above it that has one of the keys."""
        while group and not any(key in self.group(group) for key in keys):
            group = group.rpartition("/")[0]
        return self.group(group)

    def validators(self, languages: Mapping[str, Language]) -> list[Checker]:
        validation = [word.lower() for word in self.about.words("validation")]
        limits = self.about.table("limits")
        places = [] if "default" in validation else self._validator_places(languages)
        if not places and (self.is_interactive or "custom" in validation):
            raise JudgeError(f"{self.about.path}: the problem needs a program in output_validator/")
        seconds = limits.number("validation_time") or USUAL_VALIDATION_S
        memory_mb = math.ceil(limits.number("validation_memory") or CHECKER_MEMORY_MB)
        return [
            KattisValidator(self.filled_in(read_trusted_program(place, languages)), (), seconds, memory_mb)
            for place in places
        ]

    def filled_in(self, program: Program) -> Program:
        """Return the program with the problem's constants in place of their {{names}}."""
        if not self.constants:
            return program
        files = {}
        for name, data in program.files.items():
            text = with_constants(data.decode(errors="surrogateescape"), self.constants)
            files[name] = text.encode(errors="surrogateescape")
        return replace(program, files=files)

    def inferred_time_limit(self, slowest_s: float) -> float:
        limits = self.about.table("limits")
        factor = limits.table("time_multipliers").number("ac_to_time_limit")
        factor = factor or limits.number("time_multiplier")
        if factor is None:
            factor = 5 if self.is_legacy else 2
        step = limits.number("time_resolution") or 1.0
        return round(step * max(1, math.ceil(slowest_s * factor / step)), 6)

    def _validator_places(self, languages: Mapping[str, Language]) -> list[Path]:
        folders = (self.folder / "output_validator", self.folder / "output_validators")
        for folder in filter(Path.is_dir, folders):
            inside = sorted(entries(folder))  # Digests depend on this order.
            sources = [path for path in inside if language_of(path, languages)]
            nested = [path for path in inside if path.is_dir()]
            if sources and (folder.name == "output_validator" or len(sources + nested) == 1):
                return [folder]
            if sources or nested:
                return sources + nested
            if any(path.suffix not in (".md", ".txt") for path in inside):
                raise JudgeError(f"{folder}: no file here is a program in a known language")
        return []


def _warn_of_misspelt_keys(table: YamlTable, known: tuple[str, ...]) -> None:
    """Packages have many keys that judging does not need, but a misspelt one would change verdicts."""
    for key in table.values:
        meant = get_close_matches(key.lower(), known, n=1, cutoff=0.85)
        if meant and key not in known:
            log.warning("%s", table.error(key, f"is ignored; did you mean {meant[0]}?"))


def _time_limit_beside(folder: Path) -> float | None:
    """Read the time limit from the files in which DOMjudge and BAPCtools keep it."""
    for name, pattern in ((".timelimit", r"\S+"), ("domjudge-problem.ini", r"(?m)^\s*timelimit\s*=(.*)")):
        if (folder / name).is_file() and (found := re.findall(pattern, read_text(folder / name))):
            return YamlTable(folder / name, {"the time limit": found[0]}).number("the time limit")
    return None
