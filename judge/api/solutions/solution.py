"""What came of solving one puzzle."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from judge.problems.sudoku.geometry import Grid
from judge.problems.sudoku.puzzle import Puzzle

DEFAULT_SECONDS = 10.0  # for solvers that might never finish: metaheuristics and contestants


@dataclass(frozen=True, eq=False)
class Solution:
    puzzle: Puzzle = field(repr=False)
    solver: str
    status: Literal["solved", "unsolvable", "gave_up"]
    grid: Grid | None = None  # only ever a checked solution
    stats: Mapping[str, float] = field(default_factory=dict)
    message: str = ""  # why there is no answer, unless the solver simply conceded
    best_grid: Grid | None = field(default=None, repr=False)  # of a solver that conceded
    solutions: int | None = None  # 0, 1, or 2 for more than one; None if they were not counted

    @property
    def name(self) -> str:
        return self.puzzle.name

    def to_json(self) -> dict[str, Any]:
        document = {
            "name": self.name,
            "status": self.status,
            "grid": None if self.grid is None else self.grid.tolist(),
            "stats": {name: value for name, value in self.stats.items() if math.isfinite(value)},
            "solver": self.solver,
        }
        extras = {
            "solutions": self.solutions,
            "message": self.message or None,
            "best_grid": None if self.best_grid is None else self.best_grid.tolist(),
        }
        return document | {key: value for key, value in extras.items() if value is not None}
