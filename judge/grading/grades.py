"""A graded class: its JSON document, its table and the figures of its summary page."""

import re
import statistics
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from judge.digests import digest
from judge.grading.marks import Mark, plain
from judge.grading.plan import TestPlan
from judge.grading.rubric import CaseGroup
from judge.grading.similarity import SimilarPair
from judge.grading.students import Student, folded
from judge.model.run import Verdict
from judge.text import printable

FEEDBACK, CODE = "feedback", "code"
_LONGEST_NAME = 50
BANDS = 10
HARDEST_SHOWN = 10


@dataclass(frozen=True)
class CaseSummary:
    name: str
    group: CaseGroup
    judged: int
    failures: Counter[Verdict]

    @property
    def passed(self) -> int:
        return self.judged - self.failures.total()


@dataclass(frozen=True)
class Grades:
    marks: tuple[Mark, ...] = field(repr=False)
    plan: TestPlan = field(repr=False)
    seed: int
    sandbox: Mapping[str, Any] = field(repr=False)
    unmatched: tuple[Student, ...] = ()
    similar: tuple[SimilarPair, ...] | None = None  # None: not looked for
    folder: Path | None = None

    @cached_property
    def pages(self) -> dict[str, str]:
        """Each student's feedback page, by key. The names differ on any file system."""
        names = {}
        for mark in self.marks:
            name = re.sub(r"[^\w-]", "_", mark.work.student.key)
            names[mark.work.student.key] = name[:_LONGEST_NAME].strip("-_") or "student"
        uses = Counter(map(folded, names.values()))
        pages = {}
        for key, name in names.items():
            suffix = f".{digest(key)[:8]}" if uses[folded(name)] > 1 else ""
            pages[key] = f"{FEEDBACK}/{name}{suffix}.html"
        return pages

    @cached_property
    def code_pages(self) -> dict[str, str]:
        """The page with each student's code, by key, for those who have a program."""
        keys = [mark.work.student.key for mark in self.marks if mark.work.submission]
        return {key: CODE + self.pages[key].removeprefix(FEEDBACK) for key in keys}

    @property
    def scores(self) -> list[float]:
        """The scores that are not blank."""
        return [mark.score for mark in self.marks if mark.score is not None]

    @property
    def mean(self) -> float | None:
        return _mean(self.scores)

    @property
    def median(self) -> float | None:
        return statistics.median(self.scores) if self.scores else None

    def group_mean(self, index: int) -> float | None:
        return _mean([mark.groups[index].score for mark in self.marks])

    def bands(self) -> list[int]:
        """How many students are in each tenth of the maximum. The last includes full marks and above."""
        top = self.plan.max_score or 1
        counts = Counter(min(int(BANDS * score / top + 1e-9), BANDS - 1) for score in self.scores)
        return [counts[band] for band in range(BANDS)]

    def hardest_cases(self) -> list[CaseSummary]:
        """The cases that the largest share of students failed, the hardest first."""
        summaries = []
        for index, section in enumerate(self.plan.sections):
            groups = [mark.groups[index] for mark in self.marks if mark.groups[index].cases]
            for position, planned in enumerate(section.cases):
                judged = [
                    group.cases[position] for group in groups if group.cases[position].credit is not None
                ]
                failures = Counter(case.telling_run.verdict for case in judged if case.credit != 1)
                if failures:
                    summaries.append(CaseSummary(planned.case.name, section.group, len(judged), failures))
        return sorted(summaries, key=lambda case: case.passed / case.judged)[:HARDEST_SHOWN]

    def to_json(self) -> dict[str, Any]:
        return {
            "title": self.plan.rubric.title,
            "max_score": plain(self.plan.max_score),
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
        rubric = self.plan.rubric
        used = {"speed_bonus": rubric.speed_bonus, "late_penalty": rubric.penalises_lateness}
        extras = [name for name in used if used[name]]
        groups = (group.name for group in rubric.groups)
        yield ["student", "id", "score", "max_score", *groups, *extras, "review", "notes"]
        for row in map(self._student_json, self.marks):
            student = printable(row["student"], one_line=True)
            points = [row["score"], row["max_score"], *row["groups"].values(), *(row[key] for key in extras)]
            notes = printable("; ".join(row["notes"]), one_line=True)
            yield [student, row["id"], *points, "yes" if row["review"] else "", notes]

    def _student_json(self, mark: Mark) -> dict[str, Any]:
        return {
            **_who(mark.work.student),
            "score": plain(mark.score),
            "max_score": plain(self.plan.max_score),
            "groups": {group.section.group.name: plain(group.score) for group in mark.groups},
            "speed_bonus": plain(mark.speed_bonus),
            "late_penalty": plain(mark.late_penalty),
            "late": mark.work.late,
            "days_late": mark.work.days_late,
            "team": mark.work.team,
            "review": mark.review,
            "notes": [note.text for note in mark.notes],
            "feedback": self.pages[mark.work.student.key],
        }


def _who(student: Student) -> dict[str, str]:
    return {"student": student.name, "id": student.id}


def _mean(scores: Iterable[float | None]) -> float | None:
    known = [score for score in scores if score is not None]
    return statistics.fmean(known) if known else None
