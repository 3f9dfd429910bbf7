"""A graded class."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from judge.digests import digest
from judge.grading.marks import Mark, plain
from judge.grading.plan import TestPlan
from judge.grading.similarity import Pair
from judge.grading.students import Student, folded
from judge.text import printable

FEEDBACK = "feedback"
_LONGEST_NAME = 50


@dataclass(frozen=True)
class Grades:
    marks: tuple[Mark, ...] = field(repr=False)
    syllabus: TestPlan = field(repr=False)
    seed: int
    sandbox: Mapping[str, Any] = field(repr=False)
    unmatched: tuple[Student, ...] = ()
    similar: tuple[Pair, ...] | None = None  # None: not looked for
    folder: Path | None = None

    @cached_property
    def pages(self) -> dict[str, str]:
        """Each student's feedback page, by key. The names differ on any file system."""
        pages = {}
        for key in (mark.submission.student.key for mark in self.marks):
            name = "".join(char if char.isalnum() or char in "-_" else "_" for char in key)
            pages[key] = name[:_LONGEST_NAME].strip("-_") or "student"
        namesakes: dict[str, list[str]] = {}
        for key, name in pages.items():
            namesakes.setdefault(folded(name), []).append(key)
        for keys in namesakes.values():
            pages |= {key: f"{pages[key]}.{digest(key)[:8]}" for key in keys if len(keys) > 1}
        return {key: f"{FEEDBACK}/{name}.html" for key, name in pages.items()}

    def to_json(self) -> dict[str, Any]:
        return {
            "title": self.syllabus.rubric.title,
            "max_score": plain(self.syllabus.max_score),
            "students": [self._student_json(mark) for mark in self.marks],
            "unmatched": [_who(student) for student in self.unmatched],
            "similar": [
                {"students": [_who(pair.first), _who(pair.second)], "shares": list(pair.shares)}
                for pair in self.similar or ()
            ],
            "seed": self.seed,
            "sandbox": self.sandbox,
            "out": self.folder and str(self.folder),
        }

    def table(self) -> Iterator[list[object]]:
        """The rows of grades.csv."""
        rubric = self.syllabus.rubric
        extras = [name for name in ("speed_bonus", "late_penalty") if getattr(rubric, name)]
        groups = (group.name for group in rubric.groups)
        yield ["student", "id", "score", "max_score", *groups, *extras, "review", "notes"]
        for row in map(self._student_json, self.marks):
            yield [
                *(printable(row["student"], one_line=True), row["id"], row["score"], row["max_score"]),
                *row["groups"].values(),
                *(row[name] for name in extras),
                "yes" if row["review"] else "",
                printable("; ".join(row["notes"]), one_line=True),
            ]

    def _student_json(self, mark: Mark) -> dict[str, Any]:
        student = mark.submission.student
        return {
            **_who(student),
            "score": plain(mark.score),
            "max_score": plain(self.syllabus.max_score),
            "groups": {group.section.group.name: plain(group.score) for group in mark.groups},
            "speed_bonus": plain(mark.speed_bonus),
            "late_penalty": plain(mark.late_penalty),
            "late": mark.submission.late,
            "review": mark.review,
            "notes": [note.text for note in mark.notes],
            "feedback": self.pages[student.key],
        }


def _who(student: Student) -> dict[str, str]:
    return {"student": student.name, "id": student.id}
