"""Making puzzles. Budgets are counted in steps, not seconds, so a seed always gives the same puzzle."""

import re
from contextlib import suppress
from dataclasses import dataclass
from random import Random

import numpy as np

from judge.digests import digest
from judge.errors import JudgeError, unknown
from judge.problems.sudoku.counting import count_within
from judge.problems.sudoku.geometry import Geometry, Grid
from judge.problems.sudoku.propagation import candidates_of, propagate
from judge.problems.sudoku.puzzle import Puzzle, puzzle_on
from judge.problems.sudoku.reference import Undecided, find_solution
from judge.problems.sudoku.symmetry import shuffled

DIFFICULTIES = ("easy", "medium", "hard")
DEFAULT_SHARE = 0.4  # of givens, where the solution need not be unique
_FILL_CONFLICTS = 20_000
_DIGS_PER_GRID = 100
_WRONG_GIVEN_TRIES = 50
_REFUTATION_GUESSES = 300
# Proved by exhaustive search, for the classic rules.
_FEWEST_GIVENS = {(2, 2): 4, (2, 3): 8, (3, 2): 8, (3, 3): 17}


@dataclass(frozen=True)
class Request:
    geometry: Geometry
    givens: int | None = None
    unique: bool = True
    difficulty: str | None = None
    unsolvable: bool = False

    def __post_init__(self) -> None:
        if self.difficulty is not None:
            if self.difficulty not in DIFFICULTIES:
                raise unknown("difficulty", self.difficulty, DIFFICULTIES)
            if not self.unique:
                flag = "--unsolvable" if self.unsolvable else "--no-unique"
                raise JudgeError(f"--difficulty grades puzzles with one solution; it cannot go with {flag}")
        if self.unique and self.unsolvable:
            raise JudgeError("a puzzle cannot be both --unique and --unsolvable")
        size = self.geometry.size
        if self.unsolvable and self.givens == size * size:
            raise JudgeError("a full grid without a clash is solved; --unsolvable needs fewer givens")
        # With two values missing, they could be swapped.
        fewest = size - 1 if self.geometry.extra_units else _FEWEST_GIVENS.get(self.geometry.box, size - 1)
        if self.unique and self.givens is not None and self.givens < fewest:
            raise JudgeError(
                f"no {self.shape} puzzle with fewer than {fewest} givens has a unique solution, and "
                f"{self.givens} were asked for; ask for more, or add --no-unique"
            )

    @property
    def shape(self) -> str:
        size, variant = self.geometry.size, self.geometry.variant
        return f"{size}x{size}" + ("" if variant == "classic" else f" {variant}")


def count_givens(givens: object, size: int) -> int:
    """The number meant by `30` or by `"45%"`, to the nearest cell."""
    text, total = str(givens).strip(), size * size
    if re.fullmatch("[0-9]{1,9}", text) and int(text) <= total:
        return int(text)
    if re.fullmatch(r"[0-9]*\.?[0-9]+ *%", text) and float(text[:-1]) <= 100:
        return int(float(text[:-1]) * total / 100 + 0.5)
    raise JudgeError(f"givens must be a whole number from 0 to {total}, or 0% to 100%, not {text!r}")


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


def difficulty_of(puzzle: Puzzle) -> str:
    """Easy if naked singles finish it, medium if hidden singles must help, else hard. It must be solvable."""
    if not yields_to_singles(puzzle, hidden=True):
        return "hard"
    return "easy" if yields_to_singles(puzzle, hidden=False) else "medium"


def yields_to_singles(puzzle: Puzzle, *, hidden: bool) -> bool:
    return bool(propagate(puzzle, hidden=hidden)[0].all())


def full_grid(geometry: Geometry, random: Random) -> Grid:
    """Scatter some values, let the SAT solver complete them, and shuffle away its habits. Flat."""
    # More values make the formula smaller, but from about a third of the cells large grids turn hard.
    for percent in (25, 25, 20, 20, 15, 10, 5, 0):
        start = puzzle_on(geometry, _scattered(geometry, geometry.size**2 * percent // 100, random))
        with suppress(Undecided):
            grid = find_solution(start, _FILL_CONFLICTS)
            if grid is not None:
                return shuffled(puzzle_on(geometry, grid), random.getrandbits(64)).cells.flatten()
    height, width = geometry.box
    raise JudgeError(f"found no full grid with {height}x{width} boxes under the variant {geometry.variant}")


def allowed_values(geometry: Geometry, cells: Grid, cell: int) -> list[int]:
    """The values that none of the cell's peers has."""
    peers = geometry.peers[cell]
    seen = set(cells[peers[peers >= 0]].tolist())
    return [value for value in range(1, geometry.size + 1) if value not in seen]


def _scattered(geometry: Geometry, count: int, random: Random) -> Grid:
    cells = np.zeros(geometry.size**2, np.int64)
    for cell in random.sample(range(len(cells)), count):
        cells[cell] = random.choice(allowed_values(geometry, cells, cell) or [0])
    return cells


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
        found = _fitted(request, cells, solution, random)
        if found is not None:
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


def unsolvable_puzzle(request: Request, random: Random) -> Grid:
    """Givens from a full grid, and one that is wrong."""
    geometry = request.geometry
    solution = full_grid(geometry, random)
    if request.givens is None:
        return _contradicted(geometry, dig(Request(geometry), solution, random), solution, random)
    # Where givens are few, a wrong one seldom does harm by chance, and a dead end has to be built.
    for attempt in range(2 * _WRONG_GIVEN_TRIES):
        cells = _with_wrong_given(
            geometry, solution, request.givens, random, dead_end=attempt >= _WRONG_GIVEN_TRIES
        )
        if cells is not None and _refuted(geometry, cells, _REFUTATION_GUESSES):
            return cells
    advice = f"at least {sum(geometry.box) - 1}" if request.givens < sum(geometry.box) else "fewer"
    raise JudgeError(
        f"found no unsolvable {request.shape} puzzle with {request.givens} givens; ask for {advice}"
    )


def _contradicted(geometry: Geometry, unique: Grid, solution: Grid, random: Random) -> Grid:
    """Any wrong value ruins a puzzle with one solution. One that singles cannot refute is preferred."""
    wrong = [
        (cell, value)
        for cell in np.flatnonzero(unique == 0).tolist()
        for value in allowed_values(geometry, unique, cell)
        if value != solution[cell]
    ]
    for cell, value in random.sample(wrong, len(wrong)):
        cells = unique.copy()
        cells[cell] = value
        if not _refuted(geometry, cells, 0):
            break
    return cells


def _with_wrong_given(
    geometry: Geometry, solution: Grid, givens: int, random: Random, *, dead_end: bool
) -> Grid | None:
    size = geometry.size
    cell = random.randrange(size * size)
    wrong = random.choice([value for value in range(1, size + 1) if value != solution[cell]])
    kept = [cell]
    if dead_end:
        kept += _blockers(geometry, solution, cell)
    barred = {*kept, *(peer for peer in geometry.peers[cell].tolist() if solution[peer] == wrong)}
    others = [other for other in range(size * size) if other not in barred]
    if not 0 <= givens - len(kept) <= len(others):
        return None
    kept += random.sample(others, givens - len(kept))
    cells = np.zeros_like(solution)
    cells[kept] = solution[kept]
    cells[cell] = wrong
    return cells


def _blockers(geometry: Geometry, solution: Grid, cell: int) -> list[int]:
    """Where the cell's value is in the rest of its band and stack, which bars it from the rest of the box."""
    size, (height, width) = geometry.size, geometry.box
    return [
        other
        for other in np.flatnonzero(solution == solution[cell]).tolist()
        if (other // size // height == cell // size // height)
        != (other % size // width == cell % size // width)
    ]


def _refuted(geometry: Geometry, cells: Grid, guesses: int) -> bool:
    return count_within(geometry, candidates_of(cells, geometry.size), 1, guesses) == 0
