"""Stress testing a Sudoku program on ever harder puzzles, and shrinking the first that it fails."""

import logging
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from time import monotonic

import numpy as np

from judge.engine.judge import Judge
from judge.engine.submission import Submission
from judge.errors import JudgeError
from judge.model.run import Run, Verdict
from judge.problems.finding import Finding, judge_once, unused_path
from judge.problems.sudoku.case import SudokuCase, case_maker
from judge.problems.sudoku.dialects import DEFAULT
from judge.problems.sudoku.files import write_stream
from judge.problems.sudoku.generation import geometry_for
from judge.problems.sudoku.generator import Request, make_puzzle
from judge.problems.sudoku.geometry import Geometry, Grid
from judge.problems.sudoku.puzzle import Puzzle
from judge.problems.sudoku.reference import Undecided, find_solution
from judge.text import counted
from judge.text.files import replacing

log = logging.getLogger(__name__)

# Above this size, puzzles with one solution and few givens take too long to make by the dozen.
LARGEST_GRADED = 12
_GRADES = ("easy", "medium", "hard")


def stress_on_puzzles(
    judge: Judge,
    submission: Submission,
    size: int | None,
    cases: int,
    unsolvable: bool,
    shrink_s: float,
    folder: Path,
) -> Finding:
    geometry = geometry_for(size, judge.settings, judge.registry)
    trial = _Trial(judge, submission, unused_path(folder, ".txt"))
    for number, puzzle in enumerate(ladder(geometry, cases, judge.settings.seed, unsolvable), 1):
        seed = (judge.settings.seed + number) % 2**63
        run = trial.judge(puzzle, seed)
        if run.verdict is Verdict.CE:
            return Finding(number, run)
        if not run.solved:
            return _shrunk(trial, puzzle, trial.keep(puzzle, run, Finding(number, seed=seed)), shrink_s)
    return Finding(cases)


class _Trial:
    """Puzzles are judged under the name that the saved file will give them, so that they get its seed."""

    def __init__(self, judge: Judge, submission: Submission, path: Path) -> None:
        self._judge, self._submission, self._path = judge, submission, path
        self._make_case = case_maker(judge.settings, judge.registry)

    def judge(self, puzzle: Puzzle, seed: int) -> Run:
        return judge_once(self._judge, self._submission, self._case(puzzle), seed)

    def keep(self, puzzle: Puzzle, run: Run, finding: Finding) -> Finding:
        """Saved at once, so that an interrupted search leaves its smallest failure."""
        with replacing(self._path) as file:
            write_stream([puzzle], "dash", self._judge.registry, file)
        dialect = self._case(puzzle).conventions.dialect(run.dialect or DEFAULT)
        text = dialect.write_puzzle(puzzle.cells.ravel().tolist(), puzzle.box)
        return replace(finding, run=run, input=text, path=self._path, case=self._case(puzzle))

    def _case(self, puzzle: Puzzle) -> SudokuCase:
        return self._make_case(self._path.stem, puzzle.with_cells(puzzle.cells, f"{self._path.stem}#1"))


def _shrunk(trial: _Trial, puzzle: Puzzle, finding: Finding, shrink_s: float) -> Finding:
    blanks = counted(int((puzzle.cells == 0).sum()), "blank")
    log.info("Case %d, with %s, gets %s. Shrinking it.", finding.cases, blanks, finding.verdict)
    deadline = monotonic() + shrink_s

    def still_fails(fuller: Puzzle) -> bool:
        nonlocal finding
        if monotonic() > deadline:
            raise TimeoutError
        if (run := trial.judge(fuller, finding.seed)).verdict is not finding.verdict:
            return False
        finding = trial.keep(fuller, run, finding)
        return True

    try:
        shrink(puzzle, still_fails)
    except TimeoutError:
        log.warning(
            "shrinking stopped after %g s; a larger --shrink-time may find a smaller puzzle", shrink_s
        )
    return finding


def ladder(geometry: Geometry, count: int, seed: int, unsolvable: bool) -> Iterator[Puzzle]:
    full = make_puzzle(Request(geometry, geometry.size**2, unique=False), seed, 0)
    edges = [full.with_cells(cells) for cells in _edge_cases(full.cells.ravel(), geometry, unsolvable)]
    edges = edges[: max(1, count // 2)]
    yield from edges
    steps = count - len(edges)
    for step in range(steps):
        yield _rung(geometry, step / steps, seed, step + 1, unsolvable)


def _edge_cases(solution: Grid, geometry: Geometry, unsolvable: bool) -> Iterator[Grid]:
    size, cell = geometry.size, np.arange(solution.size)
    if unsolvable:
        yield np.where(cell < 2, 1, np.where(cell < size, 0, solution))  # two givens clash
    for blank in (
        cell == 0,
        cell < 0,  # none
        cell >= 0,  # all
        cell == cell[-1],
        cell < size,
        cell % size == size - 1,
        np.isin(cell, geometry.units[3 * size - 1]),  # the last box
        solution == size,
        solution <= 2,  # these two values can be swapped
        cell >= size,
    ):
        yield np.where(blank, 0, solution)


def _rung(geometry: Geometry, height: float, seed: int, number: int, unsolvable: bool) -> Puzzle:
    """`height` runs from 0 to 1. Graded puzzles alternate with ones that may have many solutions."""
    givens = round(geometry.size**2 * (0.9 - 0.7 * height))
    # Not every shape has puzzles of every kind: no 4x4 is hard.
    with suppress(JudgeError):
        if unsolvable and number % 4 == 0:
            return make_puzzle(Request(geometry, givens, unique=False, unsolvable=True), seed, number)
        if number % 2 and height >= 0.25 and geometry.size <= LARGEST_GRADED:
            return make_puzzle(Request(geometry, difficulty=_GRADES[int(height * 4) - 1]), seed, number)
    return make_puzzle(Request(geometry, givens, unique=False), seed, number)


def shrink(puzzle: Puzzle, still_fails: Callable[[Puzzle], bool]) -> Puzzle:
    """Fill ever smaller groups of blanks, until no single blank can be filled."""
    values, cells = _filling(puzzle), puzzle.cells.ravel()
    group = len(cells)
    while blanks := np.flatnonzero(cells != values).tolist():
        group, progressed = min(group, len(blanks)), False
        for start in range(0, len(blanks), group):
            fuller = cells.copy()
            fuller[blanks[start : start + group]] = values[blanks[start : start + group]]
            if still_fails(puzzle.with_cells(fuller)):
                cells, progressed = fuller, True
        if group == 1 and not progressed:
            break
        group = (group + 1) // 2
    return puzzle.with_cells(cells)


def _filling(puzzle: Puzzle) -> Grid:
    """A solution; for a puzzle without one, as many values as fit without adding a visible clash."""
    with suppress(Undecided):
        if (solution := find_solution(puzzle)) is not None:
            return solution.ravel()
    cells = puzzle.cells.flatten()

    def options(cell: int) -> set[int]:
        peers = puzzle.peers[cell]
        return set(range(1, puzzle.size + 1)) - set(cells[peers[peers >= 0]].tolist())

    while open_cells := {
        cell: left for cell in np.flatnonzero(cells == 0).tolist() if (left := options(cell))
    }:
        cell = min(open_cells, key=lambda cell: len(open_cells[cell]))
        cells[cell] = min(open_cells[cell])
    return cells
