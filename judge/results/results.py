"""A contest as it was stored, ranked by one rule."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from judge.model.run import Entry, Run
from judge.results.ranking import Ranking, Standing, rank

if TYPE_CHECKING:
    from judge.results.confidence import Assessment


@dataclass(frozen=True)
class Results:
    runs: tuple[Run, ...] = field(repr=False)  # in plan order
    solvers: Mapping[str, Entry] = field(repr=False)
    puzzles: Mapping[str, Entry] = field(repr=False)
    # "settings", "flags", "directory", "planned", "started", "machine", "sandbox", "version"
    about: Mapping[str, Any] = field(repr=False)
    ranking: Ranking = field(repr=False)
    folder: Path | None = None

    @cached_property
    def standings(self) -> list[Standing]:
        return rank(self.solvers, self.runs, self.ranking)

    @cached_property
    def assessment(self) -> "Assessment":
        from judge.results.confidence import assess

        return assess(self)

    @property
    def complete(self) -> bool:
        return bool(len(self.runs) == self.about["planned"])

    def to_json(self) -> dict[str, Any]:
        return {"runs": [run.to_json() for run in self.runs], **self.summary()}

    def summary(self) -> dict[str, Any]:
        """The JSON document without its runs."""
        certainty, virtual_best = self.assessment.certainty, self.assessment.virtual_best
        return {
            "standings": [asdict(row) | asdict(certainty[row.solver]) for row in self.standings],
            "virtual_best": virtual_best and asdict(virtual_best),
            "rank": self.ranking.name,
            "complete": self.complete,
            "planned": self.about["planned"],
            "seed": self.about["settings"]["seed"],
            "sandbox": self.about["sandbox"],
            "out": self.folder and str(self.folder),
        }
