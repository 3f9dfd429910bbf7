"""A rubric with its cases loaded: what every student is put through."""

import copy
import logging
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from judge.api.cases import load_cases
from judge.api.planning import rounds_for
from judge.config import Settings
from judge.engine.loading import Entrant, enrol
from judge.engine.plan import Round
from judge.errors import JudgeError, unknown
from judge.grading.rubric import Group, Rubric
from judge.grading.rubric_file import blaming
from judge.model.case import Case
from judge.model.program import Program
from judge.problems.standard.case import FileCase
from judge.registry import Registry
from judge.sandbox import Host
from judge.text import counted

log = logging.getLogger(__name__)

REFERENCE = "/reference"  # a student's key is a file name, so it has no slash


@dataclass(frozen=True)
class Section:
    group: Group
    rounds: tuple[Round, ...]

    @property
    def points(self) -> float:
        return float(len(self.rounds)) if self.group.points is None else self.group.points

    def full_score(self, case: Case) -> float | None:
        """What a perfect answer scores. None: its package sets no bound, and neither does the rubric."""
        scoring = case.scoring if isinstance(case, FileCase) else None
        return self.group.full_score or (scoring.worth if scoring else 1.0)


@dataclass(frozen=True)
class TestPlan:
    rubric: Rubric
    sections: tuple[Section, ...]
    factors: Mapping[str, float]  # by language
    reference: Entrant | None

    @property
    def max_score(self) -> float:
        return round(sum(section.points for section in self.sections), 6)

    @property
    def rounds(self) -> list[Round]:
        """The visible ones first: where files are not protected, a run could leave notes for a later one."""
        ordered = sorted(self.sections, key=lambda section: section.group.hidden)
        return list({one.case.name: one for section in ordered for one in section.rounds}.values())

    @property
    def timed(self) -> list[Section]:
        """The sections that count for the speed bonus."""
        bonus = self.rubric.speed_bonus
        return [
            one for one in self.sections if bonus and (not bonus.groups or one.group.name in bonus.groups)
        ]

    def factor(self, entrant: Entrant) -> float:
        return self.factors.get(entrant.language.name if isinstance(entrant, Program) else "python", 1.0)


def load_syllabus(
    rubric: Rubric, settings: Settings, flags: Mapping[str, Any], registry: Registry, host: Host
) -> TestPlan:
    """Finds every mistake that reading the rubric could not."""
    taken: dict[str, Round] = {}
    sections = []
    for group in rubric.groups:
        with blaming(group.place):
            own = replace(settings.updated(group.settings).updated(flags), seed=settings.seed)
            rounds = rounds_for(load_cases(own, registry), own)
            sections.append(Section(group, tuple(_distinct(one, taken) for one in rounds)))
            _check(sections[-1])
    _warn_of_shown_cases(sections)
    return TestPlan(rubric, tuple(sections), _factors(rubric, registry), _reference(rubric, registry, host))


def _check(section: Section) -> None:
    group, cases = section.group, [one.case for one in section.rounds]
    if group.pass_share < 1 and section.rounds[0].repeats == 1:
        log.warning("%s: pass_share has no effect without repeats", group.place)
    if group.place and not group.hidden and any("secret" in case.name.split("/")[:-1] for case in cases):
        log.warning("%s: students will see the package's secret cases; set hidden = true", group.place)
    for case in cases:
        if section.full_score(case) is None:
            raise JudgeError(f"{case.name} has no maximum score; give the group a full_score")
        if isinstance(case, FileCase) and case.rules.needs_answer and not case.answer:
            raise JudgeError(f"{case.name} has no answer file, so nobody could pass it")


def _distinct(one: Round, taken: dict[str, Round]) -> Round:
    """Groups share a round that is the same in all respects; any other namesake gains a number."""
    for number in count(1):
        case = one.case
        if number > 1:
            case = copy.copy(case)
            object.__setattr__(case, "name", f"{case.name} ({number})")
        other = taken.setdefault(case.name, replace(one, case=case))
        if (other.case.digest, other.limits, other.repeats) == (case.digest, one.limits, one.repeats):
            break
    return other


def _warn_of_shown_cases(sections: list[Section]) -> None:
    shown = {one.case.digest for section in sections if not section.group.hidden for one in section.rounds}
    for section in sections:
        if section.group.hidden and (both := sum(one.case.digest in shown for one in section.rounds)):
            place = section.group.place
            log.warning("%s: a visible group shows %s of this hidden one", place, counted(both, "case"))


def _factors(rubric: Rubric, registry: Registry) -> dict[str, float]:
    names = {language.title.lower(): name for name, language in registry.languages.items()}
    names |= {name.lower(): name for name in registry.languages}
    for language in rubric.time_factors:
        if language.lower() not in names:
            raise JudgeError(f"{rubric.places['time_factors']}: {unknown('language', language, names)}")
    return {names[language.lower()]: factor for language, factor in rubric.time_factors.items()}


def _reference(rubric: Rubric, registry: Registry, host: Host) -> Entrant | None:
    if not rubric.speed_bonus:
        return None
    with blaming(rubric.speed_bonus.place):
        entered = enrol([rubric.speed_bonus.reference], registry, host)
        if len(entered) > 1:
            raise JudgeError(f"the reference must be one solver, but this names {len(entered)}")
    return replace(entered[0][0], name=REFERENCE)
