"""Searching for a small input on which a program fails."""

import os
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from judge.config.settings import Settings
from judge.discovery import configure_keywords
from judge.engine.judge import Judge
from judge.engine.loading import SubmissionLike
from judge.errors import JudgeError
from judge.problems.finding import Finding
from judge.problems.standard.stress import stress_on_generated
from judge.registry import Registry


@dataclass(frozen=True)
class StressOptions:
    cases: int = 100
    size: int | None = None
    unsolvable: bool = False
    shrink_time: float = 60
    generator: str | os.PathLike[str] | None = None
    reference: str | os.PathLike[str] | None = None
    save_in: str | os.PathLike[str] = "."
    add_to: str | os.PathLike[str] | None = None


def find_failure(program: SubmissionLike, **options: Any) -> Finding:
    """What `judge stress` does. Each of its flags is a keyword."""
    names = [option.name for option in fields(StressOptions) if option.name in options]
    stress_options = StressOptions(**{name: options.pop(name) for name in names})
    return search_for_failure(program, stress_options, *configure_keywords(options))


def search_for_failure(
    program: SubmissionLike, options: StressOptions, settings: Settings, registry: Registry
) -> Finding:
    if options.cases < 1:
        raise JudgeError(f"--cases must be at least 1, not {options.cases}")
    if not options.generator and (options.reference or settings.checker or settings.interactor):
        raise JudgeError(
            "--reference, --checker and --interactor need --generator, a program that prints an input"
        )
    if options.generator and (options.size or options.unsolvable):
        raise JudgeError("--size and --unsolvable are for Sudoku; they cannot go with --generator")
    if options.add_to and options.save_in != StressOptions.save_in:
        raise JudgeError("--add-to and --save-in both say where the failure is kept; give one")
    folder = Path(options.add_to or options.save_in)
    with Judge.configured(replace(settings, shuffle=False, repeats=1), registry) as judge:
        submission = judge.load_one(program)
        if options.generator:
            reference = str(options.reference) if options.reference else None
            return stress_on_generated(
                judge,
                submission,
                str(options.generator),
                reference,
                options.cases,
                folder,
                bool(options.add_to),
            )
        from judge.problems.sudoku.stress import stress_on_puzzles

        return stress_on_puzzles(
            judge, submission, options.size, options.cases, options.unsolvable, options.shrink_time, folder
        )
