"""What is graded and what it is worth."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from judge.grading.students import Student

DEFAULT_TITLE = "Sudoku"


@dataclass(frozen=True)
class CaseGroup:
    name: str
    settings: Mapping[str, Any]  # its puzzles, and whatever else differs from the rubric's settings
    points: float | None = None  # None: one for each case
    scoring: str = "per-case"
    hidden: bool = False
    pass_share: float = 1.0
    full_score: float | None = None  # the checker's score that earns a case all its points
    place: str = ""  # file and line, for messages


@dataclass(frozen=True)
class SpeedBonus:
    reference: str
    points: float
    within: float = 2.0
    groups: tuple[str, ...] = ()  # none means all
    place: str = ""


@dataclass(frozen=True)
class Rubric:
    groups: tuple[CaseGroup, ...]
    settings: Mapping[str, Any] = field(default_factory=dict)
    title: str = DEFAULT_TITLE
    time_factors: Mapping[str, float] = field(default_factory=dict)  # by language
    speed_bonus: SpeedBonus | None = None
    late_penalty: float = 0.0
    late: tuple[str, ...] = ()  # students, by id or name
    on_time: tuple[str, ...] = ()
    main: tuple[str, ...] = ()
    main_of: Mapping[str, str] = field(default_factory=dict)  # by student
    allowed_imports: tuple[str, ...] = ("numpy",)
    places: Mapping[str, str] = field(default_factory=dict)  # file and line of each top-level key

    def is_late(self, student: Student, marked_late: bool) -> bool:
        """The teacher's word goes before the course system's."""
        late = marked_late or any(map(student.answers_to, self.late))
        return late and not any(map(student.answers_to, self.on_time))
