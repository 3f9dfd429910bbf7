"""A contest as it was stored, ranked by one rule."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from judge.model.kind import USUAL_TRAITS, ProblemKind
from judge.model.run import Run, StoredCase, StoredSubmission
from judge.results.confidence import Assessment, assess, floor_of
from judge.results.effort import cases_without_search
from judge.results.ranking import (
    Confidence,
    Ranking,
    Scored,
    Standing,
    aimed,
    attach_confidence,
    rank,
    run_scores,
)


@dataclass(frozen=True)
class Results:
    runs: tuple[Run, ...] = field(repr=False)  # in the order of the plan
    submissions: Mapping[str, StoredSubmission] = field(repr=False)
    cases: Mapping[str, StoredCase] = field(repr=False)
    about: Mapping[str, Any] = field(repr=False)  # the store's table of that name
    ranking: Ranking = field(repr=False)
    folder: Path | None = None
    kinds: Mapping[str, ProblemKind] = field(default_factory=dict, repr=False, compare=False)  # for drawing
    parts: Sequence["Results"] = field(default=(), repr=False)  # the contests that were joined into this one

    def __post_init__(self) -> None:
        object.__setattr__(self, "ranking", aimed(self.ranking, len(self.minimised), len(self.cases)))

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
    def minimised(self) -> frozenset[str]:
        """The cases on which a lower score is better. The setting wins over a case's own objective."""
        if objective := self.about["settings"].get("objective"):
            return frozenset(self.cases if objective == "min" else ())
        return frozenset(
            name
            for name, case in self.cases.items()
            if '"objective"' in case.about_json and case.about.get("objective") == "min"
        )

    def with_objective(self, objective: str | None) -> "Results":
        if not objective:
            return self
        return replace(
            self, about={**self.about, "settings": {**self.about["settings"], "objective": objective}}
        )

    @cached_property
    def has_scores(self) -> bool:
        """Whether a checker gave scores, and not just a point for each accepted run."""
        return any(run.solved and run.points != 1 for run in self.runs)

    @cached_property
    def without_search(self) -> dict[str, int]:
        """How many cases each submission solved without search, where that is known."""
        return cases_without_search(self.runs, self.submissions, self.cases, self.kinds)

    @cached_property
    def _scored(self) -> dict[str, Scored]:
        return run_scores(self.runs, self.ranking, self.minimised)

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
        return assess(
            self.runs, self._scored, self.standings, self.submissions, self.cases, self.ranking, seed
        )

    @property
    def complete(self) -> bool:
        return bool(len(self.runs) == self.about["planned"])

    def to_json(self) -> dict[str, Any]:
        return {"runs": [run_json(run) for run in self.runs], **self.summary()}

    def summary(self) -> dict[str, Any]:
        """The JSON document without its runs."""
        virtual_best = self.assessment.virtual_best
        return {
            "standings": [self._standing_json(standing) for standing in self.standings],
            "virtual_best": virtual_best and asdict(virtual_best),
            "rank": self.ranking.name,
            "objective": self._objective(),
            "complete": self.complete,
            "planned": self.about["planned"],
            "seed": self.about["settings"]["seed"],
            "sandbox": self.about["sandbox"],
            "out": self.folder and str(self.folder),
            "joined": [str(part.folder) for part in self.parts],
        }

    def _standing_json(self, standing: Standing) -> dict[str, Any]:
        name = standing.solver
        return {
            **vars(standing),
            **vars(self.assessment.confidence[name]),
            "ahead_of": self.assessment.ahead_of.get(name),
            "without_search": self.without_search.get(name),
            "mean_points": mean_points([run for run, _ in self._scored.get(name, ())]),
            "floor_s": floor_of(self.submissions[name]),
            "startup_s": self.submissions[name].about.get("startup_s"),
        }

    def _objective(self) -> str:
        if not self.minimised:
            return "max"
        return "min" if len(self.minimised) == len(self.cases) else "mixed"


def run_json(run: Run) -> dict[str, Any]:
    return {**run.to_json(), "trace": run.trace}


def mean_points(runs: Sequence[Run]) -> float | None:
    """The checker's mean score, over the accepted runs."""
    scores = [run.points for run in runs if run.solved]
    return sum(scores) / len(scores) if scores else None


@dataclass(frozen=True)
class Reporter:
    """Writes a file from a contest's results: `write(results, path)`."""

    name: str
    write: Callable[[Results, Path], None]
    description: str = ""
