"""A file of answers to several puzzles, in the puzzles' order."""

from collections.abc import Sequence

import numpy as np

from judge.problems.sudoku.answers.claims import Claim
from judge.problems.sudoku.answers.findings import findings
from judge.problems.sudoku.answers.grids import Found
from judge.problems.sudoku.answers.reading import Answer
from judge.problems.sudoku.dialects import Dialect
from judge.problems.sudoku.puzzle import Puzzle


def answers_in(lines: Sequence[str], puzzles: Sequence[Puzzle], dialect: Dialect) -> list[Answer]:
    """Every grid and claim, without echoes of the puzzles. The caller checks that the numbers agree."""
    echoes = {tuple(puzzle.cells.ravel().tolist()) for puzzle in puzzles if not puzzle.cells.all()}
    placed: list[tuple[int, Answer]] = []
    for turn, puzzle in enumerate({puzzle.size: puzzle for puzzle in puzzles}.values()):
        for line, finding in findings(lines, puzzle.with_cells(np.zeros_like(puzzle.cells)), dialect):
            if isinstance(finding, Claim):
                if turn == 0:
                    placed.append((line, Answer(finding.status)))
            elif not isinstance(finding, Found):
                placed.append((line, Answer("unreadable", problem=finding.problem)))
            elif not finding.doubtful and tuple(finding.cells) not in echoes:
                placed.append((line, Answer("grid", finding.cells)))
    placed.reverse()  # answers that share a line keep their order
    return [answer for _, answer in sorted(placed, key=lambda pair: pair[0])]
