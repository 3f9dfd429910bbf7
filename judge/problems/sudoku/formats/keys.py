"""The names that people give to CSV columns and JSON keys."""

import re
import unicodedata
from functools import lru_cache

_PUZZLE = re.compile(
    r"(sudoku|initial|start|starting|unsolved|input)?"
    r"(puzzle|quiz|quizze|question|problem|grid|board|given|clue|cell|mission|matrix|sudoku|row|value|data|game"
    r"|input|initial|start|unsolved|task)s?(string|str|data|grid)?"
)
_SOLUTION = re.compile(r"solution|(?<!un)solved|answer|^sol$|^soln$|^ans$|^output$|^target$|^expected$")


@lru_cache(maxsize=256)
def simplified(key: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", key).casefold())


def names_puzzles(key: str) -> bool:
    return bool(_PUZZLE.fullmatch(simplified(key)))


def names_solutions(key: str) -> bool:
    return bool(_SOLUTION.search(simplified(key)))
