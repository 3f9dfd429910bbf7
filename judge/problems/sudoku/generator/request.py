"""What is asked of the generator, with the refusals that need no search."""

import re
from dataclasses import dataclass

from judge.errors import JudgeError, unknown
from judge.problems.sudoku.generator.difficulty import DIFFICULTIES
from judge.problems.sudoku.geometry import Geometry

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
    if re.fullmatch(r"[0-9]*\.?[0-9]+ *%", text) and (percent := float(text[:-1])) <= 100:
        return int(percent * total / 100 + 0.5)
    raise JudgeError(f"givens must be a whole number from 0 to {total}, or 0% to 100%, not {text!r}")
