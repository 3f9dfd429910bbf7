"""Each submission's runs, split by traits of the cases or by parameters, and summed up."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, median
from typing import Any

from judge.errors import JudgeError, unknown
from judge.model.kind import USUAL_TRAITS
from judge.model.run import Run, StoredSubmission, Verdict
from judge.results.intervals import Interval, success_interval
from judge.results.ranking import par2
from judge.results.results import Results, mean_points
from judge.text import natural_key

BEST_COST = "best_cost"
# A plugin that ended in one of these ways handed its counters back; a killed one could not.
_RETURNED = (Verdict.AC, Verdict.WA, Verdict.GAVE_UP)


@dataclass(frozen=True)
class Group:
    solver: str  # without its parameters, when a parameter is grouped by
    by: Mapping[str, Any]  # None for a trait or parameter that these runs do not have
    entrants: tuple[str, ...]
    runs: int
    solved: int
    success_rate: float
    success_interval: Interval
    median_s: float
    mean_s: float
    par2: float
    best_cost: float | None
    mean_best_cost: float | None
    counters: Mapping[str, float]
    counted_runs: int  # the runs that the counters are means of
    mean_points: float | None  # of the accepted runs


def capped_time(run: Run) -> float:
    """The time to a solution. An unsolved run counts as its whole limit, however soon it failed."""
    return run.cpu_s if run.solved else run.time_limit


def case_traits(results: Results) -> dict[str, dict[str, Any]]:
    """By case; decoded once, and without the rest of its description."""
    names = results.traits
    abouts = ((name, case.about) for name, case in results.cases.items())
    return {name: {key: about[key] for key in names if key in about} for name, about in abouts}


def group_runs(results: Results, keys: Sequence[str]) -> list[Group]:
    """In the order of the standings, then of the keys' values. A JE belongs to no group."""
    traits = case_traits(results) if keys else {}
    parameters = {name: _parameters(submission) for name, submission in results.submissions.items()}
    swept = _swept_keys(keys, results, traits, {name for values in parameters.values() for name in values})
    labels = {
        name: submission.about.get("base", name) if parameters[name].keys() & swept.values() else name
        for name, submission in results.submissions.items()
    }

    def value_of(key: str, run: Run) -> object:
        if key in swept:
            return _hashable(parameters[run.submission].get(swept[key]))
        return _hashable(traits[run.case].get(key))

    members: dict[tuple[str, tuple[Any, ...]], list[Run]] = defaultdict(list)
    for run in results.runs:
        if run.verdict is not Verdict.JE:
            members[labels[run.submission], tuple(value_of(key, run) for key in keys)].append(run)

    # Sets come as the contest lists them, as in the charts.
    listed = {**results.traits, "set": list(dict.fromkeys(values.get("set") for values in traits.values()))}
    orders = [{value: at for at, value in enumerate(listed.get(key, ()))} for key in keys]
    ranked = dict.fromkeys(labels[standing.solver] for standing in results.standings)
    places = {label: place for place, label in enumerate(ranked)}
    ordered = sorted(members, key=lambda key: (places[key[0]], list(map(in_order, key[1], orders))))
    return [
        _summed(label, dict(zip(keys, values, strict=True)), members[label, values])
        for label, values in ordered
    ]


def _swept_keys(
    keys: Sequence[str],
    results: Results,
    traits: Mapping[str, Mapping[str, Any]],
    parameters: Collection[str],
) -> dict[str, str]:
    """Those of the keys that are parameters, each with the parameter's name. Refuses an unknown key."""
    present = {"set", *USUAL_TRAITS, *(name for values in traits.values() for name in values)}
    swept = {key: key.removeprefix("param.") for key in keys if key not in present}
    for key, name in swept.items():
        if name in parameters:
            continue
        if key == "preset":
            raise JudgeError(
                "cannot group by preset: no solver here was entered with a preset, as in tabu:preset=tuned"
            )
        if key in results.traits:
            raise JudgeError(f"cannot group by {key}: no {results.noun} here has one; group by set instead")
        raise unknown("trait or parameter", key, [*present, *parameters])
    return swept


def _parameters(submission: StoredSubmission) -> dict[str, Any]:
    """The values in force, and the preset that was named."""
    about = submission.about
    preset = {"preset": about["preset"]} if "preset" in about else {}
    return preset | dict(about.get("parameters", {}))


def _summed(label: str, by: Mapping[str, Any], runs: Sequence[Run]) -> Group:
    tried = Counter(run.case for run in runs)
    solved = Counter(run.case for run in runs if run.solved)
    times = [capped_time(run) for run in runs]
    costs = [run.stats[BEST_COST] for run in runs if BEST_COST in run.stats]
    returned = [run for run in runs if run.stats or run.verdict in _RETURNED]
    return Group(
        solver=label,
        by=by,
        entrants=tuple(dict.fromkeys(run.submission for run in runs)),
        runs=len(runs),
        solved=solved.total(),
        success_rate=solved.total() / len(runs),
        success_interval=success_interval([(solved[case], count) for case, count in tried.items()]),
        median_s=median(times),
        mean_s=fmean(times),
        par2=fmean([par2(run) for run in runs]),
        best_cost=min(costs, default=None),
        mean_best_cost=fmean(costs) if costs else None,
        counters={name: total / len(returned) for name, total in _counter_totals(returned).items()},
        counted_runs=len(returned),
        mean_points=mean_points(runs),
    )


def _counter_totals(runs: Iterable[Run]) -> dict[str, float]:
    """A counter that a run never added to stood at 0."""
    totals: dict[str, float] = defaultdict(float)
    for run in runs:
        for name, value in run.stats.items():
            totals[name] += value
    totals.pop(BEST_COST, None)
    return totals


def _hashable(value: object) -> object:
    """Also fit for JSON, which has no infinity."""
    odd = isinstance(value, list | dict) or (isinstance(value, float) and not math.isfinite(value))
    return str(value) if odd else value


def in_order(value: object, places: Mapping[Any, int]) -> tuple[int, Any]:
    """A sort key: listed values and numbers, then texts, then None."""
    if value is not None and value in places:
        return 0, places[value]
    if isinstance(value, int | float):
        return 0, value
    if value is None:
        return 2, 0
    return 1, natural_key(str(value))
