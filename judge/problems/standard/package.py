"""A Kattis problem package and its YAML settings. Legacy and current names may be mixed."""

import logging
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Self

from judge.errors import JudgeError
from judge.model.program import Program
from judge.problems.standard.yaml_table import YamlTable, read_settings_text, with_constants
from judge.text.folders import walk

log = logging.getLogger(__name__)
# The format's "typical system defaults".
USUAL_MEMORY_MB = 2048
MAX_PASSES = 1000
STATIC_CASE = "static validation"  # No test file may have this name.
_VALID_NAME = re.compile(r"\w[\w.-]*", re.ASCII)
_KEYS = ("type", "limits", "validation", "validator_flags", "problem_format_version", "constants")
_LIMITS = (
    *("time_limit", "memory", "output", "validation_passes"),
    *("time_multiplier", "time_multipliers", "time_resolution"),
)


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
    code_limit: float | None  # in KB
    constants: Mapping[str, str]  # by NAME and by NAME.VARIANT
    passes: int  # the most times that a submission is run on one case
    objective: str  # "min" if a lower score is better, else "max"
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
        if "submit-answer" in traits:
            raise JudgeError(f"{about.path}: submit-answer problems are not supported")
        objectives = [about.table(key).choices("objective", "min", "max") for key in ("grading", "scoring")]
        return cls(
            folder,
            about,
            is_legacy=all(word.startswith("legacy") for word in about.words("problem_format_version")),
            is_interactive="interactive" in traits,
            is_scored=bool(traits & {"scoring", "score"}),
            time_limit=limits.number("time_limit") or _time_limit_beside(folder),
            memory_limit=math.ceil(limits.number("memory") or USUAL_MEMORY_MB),
            output_limit=limits.number("output"),
            code_limit=limits.number("code"),
            constants=_constants(about.table("constants")),
            passes=_passes(limits) if "multi-pass" in traits else 1,
            objective="min" if ("min",) in objectives else "max",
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

    def case_settings(self, case: str, *keys: str) -> YamlTable:
        """The case's own settings if they have one of the keys, or else the nearest group's."""
        table = YamlTable.read(self.folder / "data" / f"{case}.yaml", self.constants)
        return table if any(key in table for key in keys) else self.nearest(case.rpartition("/")[0], *keys)

    def ignores(self, name: str) -> bool:
        """Whether the format leaves out a case or submission for its name. If so, this warns of it."""
        if self.is_legacy or all(map(_VALID_NAME.fullmatch, name.split("/"))):
            return False
        log.warning("%s: %s is left out, because the format does not allow that name", self.folder, name)
        return True

    def filled_in(self, program: Program) -> Program:
        """Return the program with the problem's constants in place of their {{names}}."""
        return replace(program, files=self.filled_in_files(program.files)) if self.constants else program

    def filled_in_files(self, files: Mapping[str, bytes]) -> dict[str, bytes]:
        filled = {}
        for name, data in files.items():
            text = with_constants(data.decode(errors="surrogateescape"), self.constants, name)
            filled[name] = text.encode(errors="surrogateescape")
        return filled

    def inferred_time_limit(self, slowest_s: float) -> float:
        limits = self.about.table("limits")
        factor = limits.table("time_multipliers").number("ac_to_time_limit")
        factor = factor or limits.number("time_multiplier")
        if factor is None:
            factor = 5 if self.is_legacy else 2
        step = max(limits.number("time_resolution") or 1.0, 1e-6)
        return round(step * max(1, math.ceil(slowest_s * factor / step)), 6)


def hidden_files_of(folder: Path) -> Iterator[Path]:
    """The files that bear on a package's verdicts, and that a copy without litter may lack."""
    if (folder / ".timelimit").is_file():
        yield folder / ".timelimit"
    for extra in filter(Path.is_dir, folder.glob("data/**/*.files")):
        yield from filter(Path.is_file, walk(extra, follow_links=True, keep_litter=True))


def _constants(table: YamlTable) -> dict[str, str]:
    constants = {}
    for name, value in table.values.items():
        variants = value if isinstance(value, dict) else {"value": value}
        if "value" not in variants or not all(isinstance(text, str) for text in variants.values()):
            raise table.error(name, "must be one value, or a map of a `value` and its variants")
        for variant, text in variants.items():
            constants[f"{name}.{variant}"] = text.encode(errors="replace").decode()
        constants[name] = constants[f"{name}.value"]
    return constants


def _passes(limits: YamlTable) -> int:
    passes = limits.number("validation_passes") or 2
    if passes != int(passes) or not 2 <= passes <= MAX_PASSES:
        raise limits.error("validation_passes", f"must be a whole number from 2 to {MAX_PASSES:,}")
    return int(passes)


def _warn_of_misspelt_keys(table: YamlTable, known: tuple[str, ...]) -> None:
    """Packages have many keys that judging does not need, but a misspelt one would change verdicts."""
    for key in table.values:
        meant = get_close_matches(key.lower(), known, n=1, cutoff=0.85)
        if meant and key not in known:
            log.warning("%s", table.error(key, f"is ignored; did you mean {meant[0]}?"))


def _time_limit_beside(folder: Path) -> float | None:
    """Read the time limit from the files in which DOMjudge and BAPCtools keep it."""
    for name, pattern in (
        (".timelimit", r"\S+"),
        ("domjudge-problem.ini", r"(?m)^[ \t]*timelimit[ \t]*=(.*)"),
    ):
        if (folder / name).is_file() and (found := re.findall(pattern, read_settings_text(folder / name))):
            return YamlTable(folder / name, {"the time limit": found[0]}).number("the time limit")
    return None
