"""Asking a problem kind for its pictures and its charts."""

import logging
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import redirect_stdout
from functools import lru_cache, partial
from typing import Any, TypeVar

from judge.model.kind import Breakdown, Picture, ProblemKind
from judge.model.run import Run, StoredCase
from judge.reports.summary import is_score_contest
from judge.results.groups import in_order
from judge.results.results import Results

log = logging.getLogger(__name__)

T = TypeVar("T")


def pictures_of(kind: ProblemKind | None, about: Mapping[str, Any], run: Run) -> list[Picture]:
    if kind is None or kind.draw is None:
        return []
    return _asked(kind, partial(kind.draw, about, run), Picture)


def breakdowns_of(results: Results) -> list[Breakdown]:
    """The kinds' own charts; for a kind that has none, the time or the score by each trait that varies."""
    cases_by_kind: dict[str, dict[str, StoredCase]] = defaultdict(dict)
    for name, case in results.cases.items():
        cases_by_kind[case.kind][name] = case
    breakdowns: list[Breakdown] = []
    for name, cases in cases_by_kind.items():
        kind = results.kinds.get(name) if name else None
        if kind and kind.charts:
            runs = [run for run in results.runs if run.case in cases]
            breakdowns += _asked(kind, partial(kind.charts, cases, runs), Breakdown)
        else:
            breakdowns += _by_traits(cases, results.traits, is_score_contest(results))
    return breakdowns


def _asked(kind: ProblemKind, function: Callable[[], Iterable[T]], expected: type[T]) -> list[T]:
    """A kind that fails to draw costs the report a picture, and nothing else."""
    try:
        with redirect_stdout(sys.stderr):
            things = list(function() or ())
        if not all(isinstance(thing, expected) for thing in things):
            raise TypeError(f"it must give a list of judge.{expected.__name__}")
    except Exception as error:
        _warn_once(f"the problem kind {kind.name} failed to draw: {error!r}")
        return []
    return things


@lru_cache(maxsize=64)
def _warn_once(message: str) -> None:
    log.warning("%s", message)


def _by_traits(
    cases: Mapping[str, StoredCase], traits: Mapping[str, Sequence[Any]], with_scores: bool
) -> Iterator[Breakdown]:
    members: dict[str, dict[Any, list[str]]] = {
        trait: defaultdict(list) for trait in traits if trait != "set"
    }
    for name, case in cases.items():
        about = case.about
        for trait in members.keys() & about.keys():
            if isinstance(about[trait], str | int | float):
                members[trait][about[trait]].append(name)
    for trait, by_value in members.items():
        if len(by_value) > 1:
            places = {value: place for place, value in enumerate(traits[trait])}
            values = sorted(by_value, key=partial(in_order, places=places))
            categories = {str(value): by_value[value] for value in values}
            if with_scores:
                yield Breakdown(f"Score by {trait}", trait, categories, "score")
            yield Breakdown(f"Time by {trait}", trait, categories)
