"""What the plugins registered."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeVar

from judge.errors import unknown

if TYPE_CHECKING:
    from judge.model.case import ProblemKind
    from judge.model.program import Language
    from judge.problems.sudoku.dialects import Dialect
    from judge.problems.sudoku.formats import PuzzleFormat
    from judge.problems.sudoku.geometry import Variant
    from judge.reports.reporter import Reporter
    from judge.results.ranking import Ranking
    from judge.solvers.origins import Origin
    from judge.solvers.solver import Solver

T = TypeVar("T")


class Catalog(dict[str, T]):
    """Things of one kind by name, in the order of their registration."""

    def __init__(self, kind: str) -> None:
        super().__init__()
        self.kind = kind

    def find(self, name: str) -> T:
        if name not in self:
            raise unknown(self.kind, name, self)
        return self[name]


@dataclass(frozen=True)
class Registry:
    solvers: Catalog[Solver] = field(default_factory=lambda: Catalog("solver"))
    formats: Catalog[PuzzleFormat] = field(default_factory=lambda: Catalog("puzzle format"))
    variants: Catalog[Variant] = field(default_factory=lambda: Catalog("variant"))
    dialects: Catalog[Dialect] = field(default_factory=lambda: Catalog("dialect"))
    languages: Catalog[Language] = field(default_factory=lambda: Catalog("language"))
    problem_kinds: Catalog[ProblemKind] = field(default_factory=lambda: Catalog("problem kind"))
    rankings: Catalog[Ranking] = field(default_factory=lambda: Catalog("ranking rule"))
    reporters: Catalog[Reporter] = field(default_factory=lambda: Catalog("reporter"))
    solver_origins: dict[str, Origin] = field(default_factory=dict)
    broken: dict[str, str] = field(default_factory=dict)  # plugin -> why it did not load
