"""A rubric with its cases loaded: what every student is put through."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import Any

from judge.config.settings import Settings
from judge.engine.cases import load_cases
from judge.engine.judge import Judge
from judge.engine.plan import PlannedCase, plan_cases
from judge.engine.submission import Submission
from judge.errors import JudgeError, blaming, unknown
from judge.grading.rubric import CaseGroup, Rubric
from judge.model.case import Case, renamed
from judge.model.kind import ProblemKind
from judge.model.program import Program
from judge.problems.standard.case import FileCase
from judge.registry import Registry
from judge.sandbox.jobs import Imports

log = logging.getLogger(__name__)

REFERENCE = "/reference"  # a student's key is a file name, so it has no slash


@dataclass(frozen=True)
class Section:
    group: CaseGroup
    cases: tuple[PlannedCase, ...]
    settings: Settings = field(default_factory=Settings, repr=False)

    @property
    def points(self) -> float:
        return float(len(self.cases)) if self.group.points is None else self.group.points

    @cached_property
    def minimised(self) -> set[str]:
        """The cases on which a lower score is better. The setting wins over a case's own objective."""
        cases = (planned.case for planned in self.cases)
        stated = self.settings.objective
        return {case.name for case in cases if (stated or case.describe().get("objective")) == "min"}

    def full_score(self, case: Case) -> float | None:
        """What a perfect answer scores. None: its package sets no bound, and neither does the rubric."""
        scoring = case.scoring if isinstance(case, FileCase) else None
        return self.group.full_score or (scoring.worth if scoring else 1.0)


@dataclass(frozen=True)
class TestPlan:
    rubric: Rubric
    sections: tuple[Section, ...]
    factors: Mapping[str, float]  # by language
    reference: Submission | None
    kinds: Mapping[str, ProblemKind] = field(default_factory=dict)  # for drawing the cases

    @property
    def max_score(self) -> float:
        return round(sum(section.points for section in self.sections), 6)

    @property
    def cases(self) -> list[PlannedCase]:
        """The visible ones first: without the sandbox, a run could leave notes for a later one."""
        ordered = sorted(self.sections, key=lambda section: section.group.hidden)
        return list({planned.case.name: planned for section in ordered for planned in section.cases}.values())

    @property
    def timed(self) -> list[Section]:
        """The sections that count for the speed bonus."""
        bonus = self.rubric.speed_bonus
        return [
            section
            for section in self.sections
            if bonus and (not bonus.groups or section.group.name in bonus.groups)
        ]

    @property
    def provided_modules(self) -> list[str]:
        """The Python modules that the rubric or a package adds to each program."""
        names: set[str] = set()
        for planned in self.cases:
            names.update(planned.interface.provided)
            if isinstance(planned.case, FileCase) and planned.case.included:
                names.update(*planned.case.included.folders.values())
        return sorted({name.split("/")[0].removesuffix(".py") for name in names if name.endswith(".py")})

    def factor(self, submission: Submission) -> float:
        code = submission.code
        return self.factors.get(code.language.name if isinstance(code, Program) else "python", 1.0)


def load_test_plan(rubric: Rubric, settings: Settings, flags: Mapping[str, Any], judge: Judge) -> TestPlan:
    """Finds every mistake that reading the rubric could not."""
    registry = judge.registry
    taken: dict[str, PlannedCase] = {}
    sections = []
    for group in rubric.groups:
        with blaming(group.place):
            chosen = replace(settings.updated(group.settings).updated(flags), seed=settings.seed)
            cases = plan_cases(load_cases(chosen, registry), chosen)
            cases = [_distinct(_with_imports(planned, rubric), taken) for planned in cases]
            sections.append(Section(group, tuple(cases), chosen))
            _check(sections[-1], rubric)
    return TestPlan(
        rubric, tuple(sections), _factors(rubric, registry), _reference(rubric, judge), registry.problem_kinds
    )


def _with_imports(planned: PlannedCase, rubric: Rubric) -> PlannedCase:
    if rubric.imports != "block":
        return planned
    allowed = tuple(sorted({name.partition(".")[0] for name in rubric.allowed_imports}))
    imports = Imports(allowed, () if "judge" in allowed else planned.case.solver_modules)
    return replace(planned, limits=replace(planned.limits, imports=imports))


def _check(section: Section, rubric: Rubric) -> None:
    group, cases = section.group, [planned.case for planned in section.cases]
    if group.pass_share < 1 and section.cases[0].repeats == 1:
        log.warning("%s: pass_share has no effect without repeats", group.place)
    has_secrets = any("secret" in case.name.split("/")[:-1] for case in cases)
    if has_secrets and group.place and not (group.hidden or rubric.handout):
        log.warning("%s: students will see the package's secret cases; set hidden = true", group.place)
    if section.minimised and not group.full_score:
        raise JudgeError(
            f"a lower score is better on {min(section.minimised)}, so it needs a rubric's group with "
            "a full_score: the score that is low enough for all the points"
        )
    for case in cases:
        if section.full_score(case) is None:
            raise JudgeError(f"{case.name} has no maximum score; give the group a full_score")
        if isinstance(case, FileCase) and case.rules.needs_answer and not case.answer:
            raise JudgeError(f"{case.name} has no answer file, so nobody could pass it")


def _factors(rubric: Rubric, registry: Registry) -> dict[str, float]:
    names = {language.title.lower(): name for name, language in registry.languages.items()}
    names |= {name.lower(): name for name in registry.languages}
    for language in rubric.time_factors:
        if language.lower() not in names:
            raise JudgeError(f"{rubric.places['time_factors']}: {unknown('language', language, names)}")
    return {names[language.lower()]: factor for language, factor in rubric.time_factors.items()}


def _distinct(planned: PlannedCase, taken: dict[str, PlannedCase]) -> PlannedCase:
    """Groups share a case that is the same in all respects. Any other of the same name gains a number."""
    case = planned.case
    for number in count(1):
        name = case.name if number == 1 else f"{case.name} ({number})"
        if name not in taken:
            taken[name] = replace(planned, case=case if number == 1 else renamed(case, name))
        other = taken[name]
        alike = (other.limits, other.repeats, other.interface) == (
            planned.limits,
            planned.repeats,
            planned.interface,
        )
        if alike and other.case.digest == case.digest:
            break
    return other


def _reference(rubric: Rubric, judge: Judge) -> Submission | None:
    if not rubric.speed_bonus:
        return None
    with blaming(rubric.speed_bonus.place):
        found = judge.load([rubric.speed_bonus.reference])
        if len(found) > 1:
            raise JudgeError(f"the reference must be one solver, but this names {len(found)}")
    return found[0].named(REFERENCE)
