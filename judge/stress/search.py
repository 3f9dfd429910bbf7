"""The two kinds of stress test behind one call."""

import os
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from judge.api.examiner import Examiner
from judge.api.generation import geometry_for
from judge.api.resuming import resolved
from judge.config import Settings
from judge.discovery import discover
from judge.errors import JudgeError
from judge.stress.finding import Finding
from judge.stress.generated import stress_on_generated
from judge.stress.puzzles import stress_on_puzzles


@dataclass(frozen=True)
class Search:
    cases: int = 100
    size: int | None = None
    unsolvable: bool = False
    shrink_time: float = 60
    generator: str | os.PathLike[str] | None = None
    reference: str | os.PathLike[str] | None = None
    save_in: str | os.PathLike[str] = "."


def find_failure(program: str | os.PathLike[str], **options: Any) -> Finding:
    """What `judge stress` does. Each of its flags is a keyword."""
    search = Search(**{one.name: options.pop(one.name) for one in fields(Search) if one.name in options})
    return run_search(str(program), search, Settings().updated(options))


def run_search(spec: str, search: Search, settings: Settings) -> Finding:
    if search.cases < 1:
        raise JudgeError(f"--cases must be at least 1, not {search.cases}")
    if not search.generator and (search.reference or settings.checker or settings.interactor):
        raise JudgeError(
            "--reference, --checker and --interactor need --generator, a program that prints an input"
        )
    if search.generator and (search.size or search.unsolvable):
        raise JudgeError("--size and --unsolvable are for Sudoku; they cannot go with --generator")
    settings = replace(resolved(settings, {})[0], solvers=(spec,), shuffle=False)
    registry, folder = discover(settings), Path(search.save_in)
    with Examiner(settings, registry) as examiner:
        examiner.entrant(spec)
        if search.generator:
            reference = str(search.reference) if search.reference else None
            return stress_on_generated(examiner, spec, str(search.generator), reference, search.cases, folder)
        geometry = geometry_for(search.size, settings, registry)
        return stress_on_puzzles(
            examiner, spec, geometry, search.cases, search.unsolvable, search.shrink_time, folder
        )
