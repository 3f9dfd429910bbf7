"""A Kattis problem package's own settings. Legacy and current names may be mixed."""

import logging
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Self

from judge.errors import JudgeError
from judge.languages.recognition import language_of
from judge.model.program import Language, Program
from judge.problems.standard.checker_files import read_trusted_program
from judge.problems.standard.checkers import CHECKER_MEMORY_MB, Checker, KattisValidator
from judge.problems.standard.folders import is_ignored
from judge.problems.standard.yaml_files import Table, with_constants
from judge.text import read_text

log = logging.getLogger(__name__)

# The format's "typical system defaults".
USUAL_MEMORY_MB = 2048
USUAL_VALIDATION_S = 60

_KEYS = ("type", "limits", "validation", "validator_flags", "problem_format_version", "constants")
_LIMITS = ("time_limit", "memory", "output", "time_multiplier", "time_multipliers", "time_resolution")


@dataclass(frozen=True)
class Package:
    folder: Path
    about: Table  # problem.yaml
    is_legacy: bool
    is_interactive: bool
    is_scored: bool
    time_limit: float | None
    memory_limit: int
    output_limit: float | None
    constants: Mapping[str, str]
    _groups: dict[str, Table] = field(default_factory=dict)

    @classmethod
    def read(cls, folder: Path) -> Self:
        about = Table.read(folder / "problem.yaml")
        if not about.path.exists():
            log.warning("%s has no problem.yaml, so every setting takes its default", folder)
        limits = about.table("limits")
        for key in filter(about.__contains__, (*_LIMITS, "timelimit", "memory_limit")):
            log.warning("%s", about.error(key, "is ignored here; limits go indented under limits:"))
        _warn_of_slips(about, _KEYS)
        _warn_of_slips(limits, _LIMITS)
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

    def group(self, name: str) -> Table:
        """The settings file of a folder under data/; "" is that folder itself."""
        if name not in self._groups:
            current = self.folder / "data" / name / "test_group.yaml"
            path = current if current.exists() else current.with_name("testdata.yaml")
            self._groups[name] = Table.read(path, self.constants)
        return self._groups[name]

    def nearest(self, group: str, *keys: str) -> Table:
        """The settings of the group, or else of the closest one above it that has one of the keys."""
        while group and not any(key in self.group(group) for key in keys):
            group = group.rpartition("/")[0]
        return self.group(group)

    def validators(self, languages: Mapping[str, Language]) -> list[Checker]:
        validation, limits = (
            [word.lower() for word in self.about.words("validation")],
            self.about.table("limits"),
        )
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
        """With the problem's constants in place of their {{names}}."""
        if not self.constants:
            return program
        files = {
            name: with_constants(data.decode(errors="surrogateescape"), self.constants)
            for name, data in program.files.items()
        }
        return replace(program, files={n: text.encode(errors="surrogateescape") for n, text in files.items()})

    def inferred_time_limit(self, slowest_s: float) -> float:
        limits = self.about.table("limits")
        factor = limits.table("time_multipliers").number("ac_to_time_limit") or limits.number(
            "time_multiplier"
        )
        step = limits.number("time_resolution") or 1.0
        return round(step * max(1, math.ceil(slowest_s * (factor or (5 if self.is_legacy else 2)) / step)), 6)

    def _validator_places(self, languages: Mapping[str, Language]) -> list[Path]:
        for folder in (self.folder / "output_validator", self.folder / "output_validators"):
            inside = sorted(path for path in folder.glob("*") if not is_ignored(path.name))
            sources = [path for path in inside if language_of(path, languages)]
            nested = [path for path in inside if path.is_dir()]
            if sources and (folder.name == "output_validator" or len(sources + nested) == 1):
                return [folder]
            if sources or nested:
                return sources + nested
            if any(path.suffix not in (".md", ".txt") for path in inside):
                raise JudgeError(f"{folder}: no file here is a program in a known language")
        return []


def _warn_of_slips(table: Table, known: tuple[str, ...]) -> None:
    """Packages have many keys that judging does not need, but a misspelt one would change verdicts."""
    for key in table.values:
        if key not in known and (meant := get_close_matches(key.lower(), known, n=1, cutoff=0.85)):
            log.warning("%s", table.error(key, f"is ignored; did you mean {meant[0]}?"))


def _time_limit_beside(folder: Path) -> float | None:
    """Where DOMjudge and BAPCtools keep it."""
    for name, pattern in ((".timelimit", r"\S+"), ("domjudge-problem.ini", r"(?m)^\s*timelimit\s*=(.*)")):
        if (folder / name).is_file() and (found := re.findall(pattern, read_text(folder / name))):
            return Table(folder / name, {"the time limit": found[0]}).number("the time limit")
    return None
