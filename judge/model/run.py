"""What a judged run leaves behind: its verdict, its measurements, its submission and its case."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any


class Verdict(StrEnum):
    """How a run ended. Of those that apply, the first listed wins."""

    JE = "JE"
    SKIPPED = "SKIPPED"
    CE = "CE"
    OLE = "OLE"
    MLE = "MLE"
    TLE = "TLE"
    RE = "RE"
    PE = "PE"
    WA = "WA"
    GAVE_UP = "GAVE_UP"
    AC = "AC"


@dataclass(frozen=True, slots=True)
class Run:
    """One submission on one case, once. Time and memory are 0 when nothing was run."""

    solver: str
    puzzle: str
    repeat: int  # from 1
    seed: int
    verdict: Verdict
    cpu_s: float = 0.0
    wall_s: float = 0.0
    memory_mb: float = 0.0
    message: str = ""
    stats: Mapping[str, float] = field(default_factory=dict)
    time_limit: float = 0.0
    points: float = 0.0
    dialect: str = ""
    attempts: int = 1  # more when a doubtful time-out was run again
    machine: str = ""
    processor: str = ""
    # Kept as text, since a hundred thousand decoded answers would fill the memory.
    detail_json: str = field(default="{}", repr=False)

    @property
    def submission(self) -> str:
        """The submission's name. In JSON it is `solver`."""
        return self.solver

    @property
    def case(self) -> str:
        """The case's name. In JSON it is `puzzle`."""
        return self.puzzle

    @property
    def solved(self) -> bool:
        return self.verdict is Verdict.AC

    @property
    def detail(self) -> dict[str, Any]:
        """What the case's judgement noted, a solver's `trace`, and for a failure `stdout` and `stderr`."""
        detail: dict[str, Any] = json.loads(self.detail_json)
        return detail

    @property
    def trace(self) -> list[list[float]]:
        """The (time, best cost) points that a solver recorded."""
        points: list[list[float]] = self.detail.get("trace", []) if '"trace"' in self.detail_json else []
        return points

    def to_json(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in RUN_FIELDS}


RUN_FIELDS = tuple(name for name in Run.__dataclass_fields__ if name != "detail_json")


@dataclass(frozen=True, slots=True)
class _Stored:
    name: str
    digest: str
    about_json: str = field(default="{}", repr=False)

    @property
    def about(self) -> dict[str, Any]:
        about: dict[str, Any] = json.loads(self.about_json)
        return about


@dataclass(frozen=True, slots=True)
class StoredSubmission(_Stored):
    """What a store knows of a submission. `about` holds its language, or its solver and parameters."""

    author: str = ""
    time: str = ""  # when it was handed in, in ISO 8601


@dataclass(frozen=True, slots=True)
class StoredCase(_Stored):
    """What a store knows of a case. `about` holds its set, and what its `describe` returned."""

    kind: str = ""


def compact_json(value: object) -> str:
    return _ENCODER.encode(value)


_ENCODER = json.JSONEncoder(separators=(",", ":"), default=str)
