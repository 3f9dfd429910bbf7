"""The students of a class, and the work that each one submitted."""

import re
import unicodedata
from dataclasses import dataclass

from judge.engine.submission import Submission


@dataclass(frozen=True)
class Student:
    key: str  # unique in the class and the same at every regrading; it names the student's runs
    name: str
    id: str = ""
    system: str = ""  # the course system that the id comes from

    def answers_to(self, label: str) -> bool:
        return folded(label) in {folded(known) for known in (self.id, self.key, self.name) if known}


@dataclass(frozen=True)
class Note:
    text: str
    review: bool = False  # the teacher should look
    private: bool = False  # hidden from the student
    guess: bool = False  # the teacher should look if points were lost


@dataclass(frozen=True)
class StudentWork:
    student: Student
    submission: Submission | None = None  # None: there is nothing to run, and a note says why
    late: bool = False
    notes: tuple[Note, ...] = ()


def folded(name: str) -> str:
    """Equal for two spellings that differ only in case, spacing or Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def name_words(name: str) -> tuple[str, ...]:
    """Equal for `Doe, Jane` and `jane_doe`."""
    return tuple(sorted(re.findall(r"[^\s,._-]+", folded(name))))
