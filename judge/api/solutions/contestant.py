"""Solving with a program or a plugin file: a contest with one entrant."""

from collections.abc import Generator, Sequence
from dataclasses import replace

import numpy as np

from judge.api.contests import hold_contest
from judge.api.planning import containment_for, rounds_for
from judge.api.solutions.solution import DEFAULT_SECONDS, Solution
from judge.config import Settings
from judge.engine.loading import enrol_one
from judge.engine.plan import Contest
from judge.errors import JudgeError
from judge.model.run import Run, Verdict
from judge.problems.sudoku.kind import sudoku_cases
from judge.problems.sudoku.puzzle import Puzzle
from judge.registry import Registry


def solve_in_sandbox(
    puzzles: Sequence[Puzzle], spec: str, settings: Settings, registry: Registry
) -> Generator[list[Solution], None, None]:
    seconds = settings.time_limit or DEFAULT_SECONDS
    settings = replace(settings, solvers=(spec,), time_limit=seconds, repeats=1, shuffle=False, out=None)
    with containment_for(settings).host() as host:
        entrant = enrol_one(spec, registry, host)
    cases = sudoku_cases((("", puzzle) for puzzle in puzzles), settings, registry)
    results = hold_contest(Contest([entrant], rounds_for(cases, settings), settings.seed), settings, registry)
    yield [_solution(puzzle, run) for puzzle, run in zip(puzzles, results.runs, strict=True)]


def _solution(puzzle: Puzzle, run: Run) -> Solution:
    if run.verdict is Verdict.CE:
        raise JudgeError(f"{run.solver} did not compile or load:\n{run.message}")
    cells = run.detail.get("grid")
    grid = None if cells is None else np.reshape(cells, puzzle.cells.shape)
    if run.verdict is Verdict.AC:
        return Solution(puzzle, run.solver, "unsolvable" if grid is None else "solved", grid, run.stats)
    if run.verdict is Verdict.GAVE_UP:
        return Solution(puzzle, run.solver, "gave_up", stats=run.stats, best_grid=grid)
    return Solution(
        puzzle, run.solver, "gave_up", stats=run.stats, message=f"{run.verdict.name}: {run.message}"
    )
