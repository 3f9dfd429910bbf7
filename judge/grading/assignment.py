"""An assignment that is ready to be graded: its rubric, its settings and its cases, all checked."""

import secrets
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from judge.api.contests import hold_contest
from judge.api.planning import containment_for
from judge.config import Settings
from judge.contest.holding import Observer
from judge.discovery import discover
from judge.engine.loading import Entrant
from judge.engine.plan import Contest
from judge.errors import JudgeError
from judge.grading.grades import Grades
from judge.grading.intake.entries import EntryReader
from judge.grading.marks import mark_class
from judge.grading.plan import TestPlan, load_syllabus
from judge.grading.rubric import DEFAULTS, Group, Rubric
from judge.grading.rubric_file import blaming, read_rubric
from judge.grading.students import StudentWork
from judge.registry import Registry
from judge.results.loading import stored_about
from judge.results.results import Results
from judge.sandbox import HostFailed, WarmUpFailed


@dataclass(frozen=True)
class Assignment:
    settings: Settings
    registry: Registry
    syllabus: TestPlan

    @contextmanager
    def reader(self) -> Iterator[EntryReader]:
        with containment_for(self.settings).host() as host:
            yield EntryReader(self.syllabus.rubric, self.registry.languages, host)

    def run(self, entrants: Sequence[Entrant], observer: Observer | None = None) -> Results:
        """Make the runs that `settings.out` does not hold yet."""
        factors = {one.name: factor for one in entrants if (factor := self.syllabus.factor(one)) != 1}
        contest = Contest(entrants, self.syllabus.rounds, self.settings.seed, time_factors=factors)
        return hold_contest(contest, self.settings, self.registry, observer, {"grading": True})

    def grade(self, submissions: Sequence[StudentWork], observer: Observer | None = None) -> Grades:
        entrants = [one for one in (*(s.entrant for s in submissions), self.syllabus.reference) if one]
        results = self.run(entrants, observer)
        marks = tuple(mark_class(submissions, self.syllabus, results.runs))
        return Grades(
            marks, self.syllabus, self.settings.seed, results.about["sandbox"], folder=results.folder
        )


def rubric_for(path: Path | None, flags: Mapping[str, Any]) -> Rubric:
    if path and flags.get("puzzles"):
        raise JudgeError(f"{path} names its own puzzles; leave out -p, or the rubric")
    if path:
        return read_rubric(path)
    if not flags.get("puzzles"):
        raise JudgeError("name a rubric with --rubric FILE (judge new rubric writes one), or puzzles with -p")
    return Rubric((Group("puzzles", {"puzzles": flags["puzzles"]}),))


def prepare(
    rubric: Rubric, flags: Mapping[str, Any], submissions: Path, config: Mapping[str, Any] | None = None
) -> Assignment:
    """From weakest to strongest: `config`, the top of the rubric, a group, `flags`."""
    settings = DEFAULTS.updated(config or {}).updated(rubric.settings).updated(flags)
    earlier = stored_about(Path(settings.out)) if settings.out else None
    if earlier and not earlier.get("grading"):
        raise JudgeError(f"{settings.out} holds a contest and not a class's marks; change --out")
    if settings.seed == -1:
        settings = replace(
            settings, seed=earlier["settings"]["seed"] if earlier else secrets.randbelow(2**31)
        )
    with blaming(rubric.places.get("plugins") or rubric.places.get("languages") or ""):
        registry = discover(settings)
    puzzles = (name for group in rubric.groups for name in Settings().updated(group.settings).puzzles)
    # Named here so that the sandbox closes them, wherever they are kept.
    held = replace(settings, puzzles=tuple(puzzles), solvers=(str(submissions),), resume=True)
    try:
        with containment_for(held).host() as host:
            return Assignment(held, registry, load_syllabus(rubric, settings, flags, registry, host))
    except (HostFailed, WarmUpFailed) as error:
        raise JudgeError(f"the host process for plugin files failed: {error}") from error
