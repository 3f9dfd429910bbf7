"""The students of a class, the work that each one submitted, and how their names are compared."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import IntEnum
from functools import cached_property, lru_cache

from judge.engine.submission import Submission


@dataclass(frozen=True)
class Student:
    key: str  # unique in the class and the same at every regrading
    name: str
    id: str = ""
    system: str = ""  # the course system that the id comes from
    aliases: tuple[str, ...] = ()  # logins and addresses

    def answers_to(self, label: str) -> bool:
        return folded(label) in self._labels

    @cached_property
    def _labels(self) -> set[str]:
        return {folded(name) for name in (self.id, self.key, self.name, *self.aliases) if name}

    def __str__(self) -> str:
        return f"{self.name} ({self.id})" if self.id else self.name


@dataclass(frozen=True)
class Note:
    text: str
    review: bool = False  # the teacher should look
    private: bool = False  # hidden from the student
    guess: bool = False  # the teacher should look if points were lost
    withholds: bool = False  # the mark stays blank


def doubt(text: str) -> Note:
    """A note that tells the teacher why the evidence does not allow a mark."""
    return Note(text, review=True, private=True, withholds=True)


@dataclass(frozen=True)
class Receipt:
    """What the course system says about an upload."""

    sender: str = ""  # the name in the download; empty if nothing was uploaded
    time: datetime | None = None
    late_by: timedelta | None = None  # by the system's own deadline; zero if it says "on time"
    extended: bool = False  # the system's deadline was an extension
    unclear: str = ""  # why its word on lateness cannot be used
    feedback_name: str = ""  # the name under which the system takes a feedback page back
    system: str = ""  # empty for plain files and folders
    submitters: tuple[Student, ...] = ()  # all who submitted it together, if the download lists them


@dataclass(frozen=True)
class StudentWork:
    student: Student
    submission: Submission | None = None  # None: nothing to run, and a note says why. A team shares one.
    late: bool = False
    notes: tuple[Note, ...] = ()
    receipt: Receipt = Receipt()
    days_late: int = 0  # 0 also if late by an unknown time
    team: str = ""


@lru_cache(maxsize=2**16)  # each label of the rubric is compared with each student
def folded(name: str) -> str:
    """Equal for two spellings that differ only in case, spacing or Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def name_words(name: str) -> tuple[str, ...]:
    """Equal for `Doe, Jane` and `jane_doe`."""
    return tuple(sorted(re.findall(r"[^\s,._-]+", folded(name))))


def letters(name: str) -> str:
    """Equal for `Team Red!` and `teamred`. Course systems drop the other characters from file names."""
    return "".join(filter(str.isalnum, folded(name)))


class Likeness(IntEnum):
    NONE = 0
    PARTIAL = 1  # one name lacks some words of the other, or its letters outside ASCII differ
    SAME = 2


def likeness(first: str, second: str) -> Likeness:
    """`doejane`, `Jane Doe` and `Doe, Jane` are the same name, and `Doe, Jane Mary` is partly like them."""
    found = Likeness.NONE
    for name, other in ((first, second), (second, first)):
        for spell in (_without_accents, _ascii_only):
            text = spell(name)
            words = [spell(word) for word in name_words(other) if letters(word)]
            if not (text and all(words) and _is_made_of(text, words)):
                continue
            if spell is _without_accents and len(text) == len("".join(words)):
                return Likeness.SAME
            if all(spell(word) for word in name_words(name) if letters(word)):
                found = Likeness.PARTIAL
    return found


def _without_accents(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFD", folded(name))))


def _ascii_only(name: str) -> str:
    """What is left of a name when its other letters were dropped, or read in the wrong encoding."""
    return re.sub("[^a-z0-9]", "", unicodedata.normalize("NFC", name).lower())


def _is_made_of(text: str, words: Sequence[str]) -> bool:
    """Whether some of the words, each used once and in any order, make up the text."""
    for word in set(words):
        if text.startswith(word):
            others = list(words)
            others.remove(word)
            if _is_made_of(text.removeprefix(word), others):
                return True
    return not text
