"""A contest as it was stored, ranked by one rule."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from judge.model.kind import USUAL_TRAITS, ProblemKind
from judge.model.run import Run, StoredCase, StoredSubmission
from judge.results.confidence import Assessment, assess
from judge.results.ranking import Confidence, Ranking, Scored, Standing, attach_confidence, rank, run_scores


@dataclass(frozen=True)
class Results:
    runs: tuple[Run, ...] = field(repr=False)  # in the order of the plan
    submissions: Mapping[str, StoredSubmission] = field(repr=False)
    cases: Mapping[str, StoredCase] = field(repr=False)
    about: Mapping[str, Any] = field(repr=False)  # the store's table of that name
    ranking: Ranking = field(repr=False)
    folder: Path | None = None
    kinds: Mapping[str, ProblemKind] = field(default_factory=dict, repr=False, compare=False)  # for drawing

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "kinds": {}}  # they hold plugins' functions, which pickle cannot carry

    @property
    def solvers(self) -> Mapping[str, StoredSubmission]:
        """The released name of `submissions`."""
        return self.submissions

    @property
    def puzzles(self) -> Mapping[str, StoredCase]:
        """The released name of `cases`."""
        return self.cases

    @property
    def noun(self) -> str:
        """What this contest's cases are called."""
        nouns = {facts["noun"] for facts in self.about.get("kinds", {}).values()}
        return nouns.pop() if len(nouns) == 1 else "case"

    @property
    def traits(self) -> dict[str, Sequence[Any]]:
        """The traits that the cases can be grouped by, each with the order that its kind gives its values."""
        traits: dict[str, Sequence[Any]] = dict.fromkeys(("set", *USUAL_TRAITS), ())
        for facts in self.about.get("kinds", {}).values():
            traits.update(facts["traits"])
        return traits

    @cached_property
    def _scored(self) -> dict[str, Scored]:
        return run_scores(self.runs, self.ranking)

    @cached_property
    def standings(self) -> list[Standing]:
        standings = rank(self.submissions, self.runs, self._scored, self.ranking)
        for standing in standings:
            attach_confidence(standing, partial(self._confidence_of, standing.solver))
        return standings

    def _confidence_of(self, submission: str) -> Confidence:
        return self.assessment.confidence[submission]

    @cached_property
    def assessment(self) -> Assessment:
        seed = self.about["settings"]["seed"]
        return assess(self.runs, self._scored, self.standings, self.cases, self.ranking, seed)

    @property
    def complete(self) -> bool:
        return bool(len(self.runs) == self.about["planned"])

    def to_json(self) -> dict[str, Any]:
        return {"runs": [run.to_json() for run in self.runs], **self.summary()}

    def summary(self) -> dict[str, Any]:
        """The JSON document without its runs."""
        confidence, virtual_best = self.assessment.confidence, self.assessment.virtual_best
        return {
            "standings": [asdict(row) | asdict(confidence[row.solver]) for row in self.standings],
            "virtual_best": virtual_best and asdict(virtual_best),
            "rank": self.ranking.name,
            "complete": self.complete,
            "planned": self.about["planned"],
            "seed": self.about["settings"]["seed"],
            "sandbox": self.about["sandbox"],
            "out": self.folder and str(self.folder),
        }


@dataclass(frozen=True)
class Reporter:
    """Writes a file from a contest's results: `write(results, path)`."""

    name: str
    write: Callable[[Results, Path], None]
    description: str = ""
