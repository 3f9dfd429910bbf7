"""Solving puzzles for their answers, without a ranking."""

import logging
import secrets
from collections.abc import Generator, Iterable
from contextlib import closing
from dataclasses import replace
from functools import cache
from os import PathLike
from typing import Any

from numpy.typing import ArrayLike

from judge.api.solutions.solution import Solution
from judge.api.solutions.trusted import solve_here, with_counts
from judge.config import Settings
from judge.discovery import discover
from judge.errors import JudgeError
from judge.problems.sudoku.formats.inference import find_variant
from judge.problems.sudoku.puzzle import Puzzle
from judge.registry import Registry

log = logging.getLogger(__name__)


def solve(
    puzzle: Puzzle | ArrayLike,
    solver: str | PathLike[str] | None = None,
    *,
    count: bool = False,
    **settings: Any,
) -> Solution:
    """Solve one puzzle, or a grid with 0 for blank, as `judge solve` does. The answer has been checked.

    `solver` is a spec such as `"tabu:tenure=6"` or a file; the default is the fastest exact solver for the
    size. The settings are named like the flags: seed, time_limit, plugins, and for a grid, variant and box.
    """
    chosen = Settings().updated(settings)
    registry = discover(chosen) if chosen.plugins or chosen.languages or chosen.dialects else _installed()
    if not isinstance(puzzle, Puzzle):
        puzzle = Puzzle(puzzle, chosen.box, find_variant(chosen.variant or "classic", registry.variants))
    elif chosen.variant or chosen.box:
        raise JudgeError("variant and box are for a plain grid; a Puzzle carries its own rules")
    spec = None if solver is None else str(solver)
    with closing(stream_solutions([puzzle], spec, chosen, registry, count=count)) as solutions:
        return next(solutions)[0]


def stream_solutions(
    puzzles: Iterable[Puzzle], spec: str | None, settings: Settings, registry: Registry, *, count: bool
) -> Generator[list[Solution], None, None]:
    """One solution per puzzle, in order, in batches as they become ready."""
    if settings.seed == -1:
        settings = replace(settings, seed=secrets.randbits(31))
        log.info("The seed is %d.", settings.seed)
    if is_trusted(spec, registry):
        solutions = solve_here(puzzles, spec, settings, registry)
    else:
        from judge.api.solutions.contestant import solve_in_sandbox

        solutions = solve_in_sandbox(list(puzzles), str(spec), settings, registry)
    with closing(solutions):
        yield from with_counts(solutions, settings.time_limit) if count else solutions


def is_trusted(spec: str | None, registry: Registry) -> bool:
    return spec is None or spec.partition(":")[0].strip() in registry.solvers


@cache
def _installed() -> Registry:
    """Importing the plugins afresh would reload their kernels, at a hundred times the cost of a solve."""
    return discover(Settings())
