"""Stress for Sudoku programs, which needs no set-up."""

import logging
from dataclasses import replace
from pathlib import Path
from time import monotonic

from judge.api.examiner import Examiner
from judge.api.puzzles import write_stream
from judge.model.run import Run, Verdict
from judge.problems.sudoku.case import SudokuCase
from judge.problems.sudoku.dialects import DEFAULT
from judge.problems.sudoku.geometry import Geometry
from judge.problems.sudoku.kind import sudoku_cases
from judge.problems.sudoku.puzzle import Puzzle
from judge.stress.finding import Finding, trusted, unused_path
from judge.stress.ladder import ladder
from judge.stress.shrinking import shrink
from judge.text import counted
from judge.text.files import replacing

log = logging.getLogger(__name__)


def stress_on_puzzles(
    examiner: Examiner,
    spec: str,
    geometry: Geometry,
    cases: int,
    unsolvable: bool,
    shrink_s: float,
    folder: Path,
) -> Finding:
    trial = _Trial(examiner, spec, unused_path(folder, ".txt"))
    for number, puzzle in enumerate(ladder(geometry, cases, examiner.settings.seed, unsolvable), 1):
        seed = (examiner.settings.seed + number) % 2**63
        if (run := trial.judge(puzzle, seed)).verdict is Verdict.CE:
            return Finding(number, run)
        if not run.solved:
            return _shrunk(trial, puzzle, trial.keep(puzzle, run, Finding(number, seed=seed)), shrink_s)
    return Finding(cases)


class _Trial:
    """Puzzles are judged under the name that the saved file will give them, so that they get its seed."""

    def __init__(self, examiner: Examiner, spec: str, path: Path) -> None:
        self._examiner, self._spec, self._path = examiner, spec, path

    def judge(self, puzzle: Puzzle, seed: int) -> Run:
        return trusted(self._examiner.judge(self._spec, self._case(puzzle), seed))

    def keep(self, puzzle: Puzzle, run: Run, finding: Finding) -> Finding:
        """Saved at once, so that an interrupted search leaves its smallest failure."""
        registry = self._examiner.registry
        with replacing(self._path) as file:
            write_stream([puzzle], "dash", registry, file)
        text = registry.dialects[run.dialect or DEFAULT].write_puzzle(
            puzzle.cells.ravel().tolist(), puzzle.box
        )
        return replace(finding, run=run, input=text, path=self._path, about=self._case(puzzle).describe())

    def _case(self, puzzle: Puzzle) -> SudokuCase:
        named = puzzle.with_cells(puzzle.cells, f"{self._path.stem}#1")
        return next(
            sudoku_cases([(self._path.stem, named)], self._examiner.settings, self._examiner.registry)
        )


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
