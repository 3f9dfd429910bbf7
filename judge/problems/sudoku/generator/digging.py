"""Puzzles with one solution: take givens out of a full grid while the solution stays the only one."""

from random import Random

import numpy as np

from judge.errors import JudgeError
from judge.problems.sudoku.counting import count_within
from judge.problems.sudoku.generator.difficulty import difficulty_of, yields_to_singles
from judge.problems.sudoku.generator.filling import full_grid
from judge.problems.sudoku.generator.request import Request
from judge.problems.sudoku.geometry import Grid
from judge.problems.sudoku.propagation import candidates_of
from judge.problems.sudoku.puzzle import puzzle_on

_DIGS_PER_GRID = 100


def unique_puzzle(request: Request, random: Random) -> Grid:
    """Dig; while the result does not fit the request, put a few givens back and dig elsewhere."""
    size, wanted = request.geometry.size, request.givens
    fewest = size * size
    cells = solution = np.zeros(0, np.int64)
    for attempt in range(min(max(2, 10**9 // size**6), 3000)):
        if attempt % _DIGS_PER_GRID == 0:
            solution = full_grid(request.geometry, random)
            cells = dig(request, solution, random)
        else:
            blanks = _in_random_order(cells == 0, random)[:3]
            refilled = cells.copy()
            refilled[blanks] = solution[blanks]
            other = dig(request, refilled, random)
            if wanted is None or np.count_nonzero(other) <= max(wanted, int(np.count_nonzero(cells))):
                cells = other
        if (found := _fitted(request, cells, solution, random)) is not None:
            return found
        fewest = min(fewest, int(np.count_nonzero(cells)))
        if wanted is not None and fewest - wanted > size:
            break  # far more than further digs ever gain
    raise _failure(request, fewest)


def dig(request: Request, start: Grid, random: Random) -> Grid:
    """Try each given once. Medium and hard, which are rare among fuller puzzles, are dug to the end."""
    cells = start.copy()
    floor = 0 if request.difficulty in ("medium", "hard") else request.givens or 0
    spare = np.count_nonzero(cells) - floor
    for cell in _in_random_order(cells > 0, random):
        if spare <= 0:
            break
        value, cells[cell] = cells[cell], 0
        if _is_implied(request, cells, cell, value):
            spare -= 1
        else:
            cells[cell] = value
    return cells


def _is_implied(request: Request, cells: Grid, cell: int, value: int) -> bool:
    geometry = request.geometry
    if request.difficulty in ("easy", "medium"):
        return yields_to_singles(puzzle_on(geometry, cells), hidden=request.difficulty == "medium")
    candidates = candidates_of(cells, geometry.size)
    candidates[cell] ^= 1 << value
    # A given stays if the proof that it can go is long, so a large puzzle is unique but may not be minimal.
    return count_within(geometry, candidates, 1, max(100, 40_000_000 // geometry.size**4)) == 0


def _fitted(request: Request, dug: Grid, solution: Grid, random: Random) -> Grid | None:
    """The puzzle with givens put back up to the number wanted, if it has and keeps the difficulty."""
    cells = dug.copy()

    def has_difficulty() -> bool:
        return not request.difficulty or request.difficulty == difficulty_of(
            puzzle_on(request.geometry, cells)
        )

    missing = 0 if request.givens is None else request.givens - np.count_nonzero(cells)
    if missing < 0 or not has_difficulty():
        return None
    for cell in _in_random_order(cells == 0, random):
        if missing == 0:
            break
        cells[cell] = solution[cell]
        if has_difficulty():
            missing -= 1
        else:
            cells[cell] = 0
    return None if missing else cells


def _in_random_order(mask: np.ndarray, random: Random) -> list[int]:
    cells: list[int] = np.flatnonzero(mask).tolist()
    random.shuffle(cells)
    return cells


def _failure(request: Request, fewest: int) -> JudgeError:
    sought = f"found no {request.difficulty or 'unique'} {request.shape} puzzle"
    if request.givens is None:
        return JudgeError(f"{sought}; try a lower difficulty or a larger size")
    if request.givens < fewest:
        way_out = "" if request.difficulty else ", or add --no-unique"
        advice = f"the fewest reached was {fewest}. Ask for more{way_out}"
    else:
        advice = "try fewer givens or a lower difficulty"
    return JudgeError(f"{sought} with {request.givens} givens; {advice}")
