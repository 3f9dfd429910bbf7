"""Making puzzles. Budgets are counted in steps, not seconds, so a seed always gives the same puzzle."""

from random import Random

import numpy as np

from judge.digests import digest
from judge.problems.sudoku.generator.digging import unique_puzzle
from judge.problems.sudoku.generator.filling import full_grid
from judge.problems.sudoku.generator.request import Request
from judge.problems.sudoku.generator.spoiling import unsolvable_puzzle
from judge.problems.sudoku.puzzle import Puzzle, puzzle_on

__all__ = ["Request", "make_puzzle"]

DEFAULT_SHARE = 0.4  # of givens, where the solution need not be unique


def make_puzzle(request: Request, seed: int, number: int) -> Puzzle:
    """The puzzle with this number in the seed's sequence. Raises JudgeError if the request cannot be met."""
    geometry = request.geometry
    random = Random(digest(seed, number, request.givens, request.difficulty, request.unsolvable))
    if request.unsolvable:
        cells = unsolvable_puzzle(request, random)
    elif request.unique:
        cells = unique_puzzle(request, random)
    else:
        total = geometry.size**2
        givens = round(DEFAULT_SHARE * total) if request.givens is None else request.givens
        cells = full_grid(geometry, random) if givens else np.zeros(total, np.int64)
        cells[random.sample(range(total), total - givens)] = 0
    return puzzle_on(geometry, cells, f"generated#{number}")
