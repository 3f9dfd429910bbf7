"""Warnings about hidden groups whose cases a student can read or make again."""

import logging
from collections.abc import Hashable, Iterator
from dataclasses import replace

from judge.engine.cases import load_cases
from judge.grading.plan import Section, TestPlan
from judge.model.case import Case
from judge.problems.standard.case import FileCase
from judge.problems.sudoku.case import SudokuCase
from judge.problems.sudoku.files import read_puzzles
from judge.problems.sudoku.sources import bundled_sets
from judge.registry import Registry
from judge.text import counted

log = logging.getLogger(__name__)

GUESSABLE_SEEDS = 1_000_000

# The first 9x9 puzzle of `judge generate` without a seed: plain, of each difficulty, and unsolvable.
# Making them here would take seconds.
FIRST_GENERATED = {
    "d4b51039793c7b1769ab1faf1b51044b",
    "bb026e13951b3237a776cf670a1cb8cc",
    "d4ac7707ac3f705aed9a4a471c6fd648",
    "34bf5b5866e453fa7d6d5a2c33b4be34",
    "8c09cceb7b61acf1df4e1babfbe70fbd",
}


def identity(case: Case) -> Hashable:
    """Equal for two cases that ask the same question, whatever their names and rules."""
    if isinstance(case, SudokuCase):
        return case.puzzle.digest
    if isinstance(case, FileCase):
        files = (case.input, case.answer, *case.files.values())
        return (*(file and file.sha256 for file in files), case.arguments)
    return case.digest


def unshuffled(section: Section, registry: Registry) -> list[Case]:
    cases = [planned.case for planned in section.cases]
    if section.settings.shuffle and any(isinstance(case, SudokuCase) for case in cases):
        return load_cases(replace(section.settings, shuffle=False), registry)
    return cases


def warn_of_exposed_groups(plan: TestPlan, registry: Registry) -> None:
    hidden = [section for section in plan.sections if section.group.hidden]
    if not hidden:
        return
    visible = [section for section in plan.sections if not section.group.hidden]
    shown = {identity(case) for section in visible for case in unshuffled(section, registry)}
    bundled: set[Hashable] = set()
    if any(isinstance(planned.case, SudokuCase) for planned in plan.cases):
        bundled = {puzzle.digest for puzzle in read_puzzles(*bundled_sets().values())}
    for section in hidden:
        cases = set(map(identity, unshuffled(section, registry)))
        for exposure in _exposures(section, cases, shown, bundled):
            log.warning("%s: %s", section.group.place, exposure)


def _exposures(
    section: Section, cases: set[Hashable], shown: set[Hashable], bundled: set[Hashable]
) -> Iterator[str]:
    settings = section.settings
    if both := len(cases & shown):
        yield f"a visible group shows {counted(both, 'case')} of this hidden group"
    if public := len(cases & bundled):
        yield f"this hidden group has {counted(public, 'public puzzle')} of the bundled sets; use generate"
    seeds = [table.get("seed", settings.seed) for table in settings.generate]
    guessable = [seed for seed in seeds if str(seed).isdecimal() and int(seed) < GUESSABLE_SEEDS]
    if guessable:
        yield f"anyone can generate this hidden group from the seed {guessable[0]}; set a long, secret seed"
    elif cases & FIRST_GENERATED:
        yield "anyone can make this hidden group's puzzles with judge generate; make others with --seed -1"
