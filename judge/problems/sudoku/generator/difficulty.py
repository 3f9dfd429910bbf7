"""Difficulty, measured by the weakest reasoning that finishes a puzzle."""

from judge.problems.sudoku.propagation import propagate
from judge.problems.sudoku.puzzle import Puzzle

DIFFICULTIES = ("easy", "medium", "hard")


def difficulty_of(puzzle: Puzzle) -> str:
    """Easy if naked singles finish it, medium if hidden singles must help, else hard. It must be solvable."""
    if not yields_to_singles(puzzle, hidden=True):
        return "hard"
    return "easy" if yields_to_singles(puzzle, hidden=False) else "medium"


def yields_to_singles(puzzle: Puzzle, *, hidden: bool) -> bool:
    return bool(propagate(puzzle, hidden=hidden)[0].all())
