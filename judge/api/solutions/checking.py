"""Holding a registered solver's replies against the rules."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from judge.api.solutions.solution import Solution
from judge.errors import JudgeError
from judge.model.reply import Reply
from judge.problems.sudoku.puzzle import Puzzle
from judge.problems.sudoku.reference import Undecided, find_solution
from judge.problems.sudoku.rules import as_grid, check, summarise


def checked(puzzles: Sequence[Puzzle], spec: str, replies: Sequence[Reply]) -> list[Solution]:
    """For puzzles of one geometry. Right answers pass all at once, and only the others are looked into."""
    size, units = puzzles[0].size, puzzles[0].units
    grids = np.zeros((len(puzzles), size, size), np.int64)
    for index, reply in enumerate(replies):
        grid = reply.grid
        if (
            reply.status == "solved"
            and type(grid) is np.ndarray
            and (grid.shape, grid.dtype) == ((size, size), np.int64)
        ):
            grids[index] = grid
    givens = np.array([puzzle.cells for puzzle in puzzles])
    right = ((givens == 0) | (givens == grids)).all(axis=(1, 2))
    right &= (np.sort(grids.reshape(len(grids), -1)[:, units]) == np.arange(1, size + 1)).all(axis=(1, 2))
    return [
        Solution(puzzle, spec, "solved", grid, reply.stats) if is_right else _examined(puzzle, spec, reply)
        for puzzle, reply, grid, is_right in zip(puzzles, replies, grids, right.tolist(), strict=True)
    ]


def _examined(puzzle: Puzzle, spec: str, reply: Reply) -> Solution:
    stats = reply.stats
    if reply.status == "unsolvable":
        return Solution(puzzle, spec, "unsolvable", stats=stats)
    try:
        grid = as_grid(reply.grid, puzzle.size).copy()
    except JudgeError as error:
        fault = "" if reply.status == "gave_up" else f"its answer cannot be read: {error}"
        return Solution(puzzle, spec, "gave_up", stats=stats, message=fault)
    if reply.status == "gave_up":
        return Solution(puzzle, spec, "gave_up", stats=stats, best_grid=grid)
    if violations := check(puzzle, grid):
        fault = f"its answer is wrong: {summarise(violations)}"
        return Solution(puzzle, spec, "gave_up", stats=stats, message=fault)
    return Solution(puzzle, spec, "solved", grid, stats)


def with_claim_checked(solution: Solution) -> Solution:
    if solution.status != "unsolvable":
        return solution
    try:
        if find_solution(solution.puzzle) is None:
            return solution
    except Undecided as error:
        return replace(solution, message=f"not confirmed: {error}")
    return replace(solution, status="gave_up", message='it says "no solution", but the puzzle has one')
