"""Each solver's runs, split by traits of the puzzles or by parameters, and summed up."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, median
from typing import Any

from judge.errors import JudgeError, unknown
from judge.model.run import Entry, Run, Verdict
from judge.results.intervals import Interval, success_interval
from judge.results.results import Results
from judge.results.rules import par2
from judge.text import natural_key

PUZZLE_TRAITS = ("set", "size", "variant", "givens", "density")
BEST_COST = "best_cost"
_DIFFICULTIES = ("easy", "medium", "hard")
# Keys that only some contests have.
_ABSENT = {
    "difficulty": "no set here was generated with a difficulty; group by set instead",
    "preset": "no solver here was entered with a preset, as in tabu:preset=tuned",
}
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


def capped_time(run: Run) -> float:
    """The time to a solution. An unsolved run counts as its whole limit, however soon it failed."""
    return run.cpu_s if run.solved else run.time_limit


def puzzle_traits(results: Results) -> dict[str, dict[str, Any]]:
    """By puzzle; decoded once, and without the grids."""
    abouts = ((name, entry.about) for name, entry in results.puzzles.items())
    return {name: {key: about[key] for key in PUZZLE_TRAITS if key in about} for name, about in abouts}


def generated_as(results: Results, words: Collection[str]) -> dict[str, str]:
    """By puzzle, which of these words `[[generate]]` put after the size in the name of its set."""
    if not results.about["settings"].get("generate"):
        return {}
    found: dict[str, str] = {}
    for name in results.puzzles:
        if match := re.fullmatch(r"(?:.*-)?\d+x\d+(.*)#\d+", name):
            found.update((name, word) for word in match[1].split("-") if word in words)
    return found


def group_runs(results: Results, keys: Sequence[str]) -> list[Group]:
    """In the order of the standings, then of the keys' values. A JE belongs to no group."""
    parameters = {name: _parameters(entry) for name, entry in results.solvers.items()}
    names = {name for own in parameters.values() for name in own}
    difficulties = generated_as(results, _DIFFICULTIES) if keys else {}
    known = [*PUZZLE_TRAITS, *(["difficulty"] if difficulties else [])]
    for key in keys:
        if key not in known and key.removeprefix("param.") not in names:
            if key in _ABSENT:
                raise JudgeError(f"cannot group by {key}: {_ABSENT[key]}")
            raise unknown("trait or parameter", key, [*known, *names])
    swept = {key: key.removeprefix("param.") for key in keys if key not in known}
    traits = puzzle_traits(results) if len(swept) < len(keys) else {}
    for name, own in traits.items():
        own["difficulty"] = difficulties.get(name)
    # Sets come as the contest lists them, as in the charts.
    listed = {"set": dict.fromkeys(own.get("set") for own in traits.values()), "difficulty": _DIFFICULTIES}
    orders = [{value: at for at, value in enumerate(listed.get(key, ()))} for key in keys]
    labels = {
        name: _without_parameters(entry) if parameters[name].keys() & swept.values() else name
        for name, entry in results.solvers.items()
    }
    members: dict[tuple[str, tuple[Any, ...]], list[Run]] = defaultdict(list)
    for run in results.runs:
        if run.verdict is not Verdict.JE:
            values = (
                parameters[run.solver].get(swept[key]) if key in swept else traits[run.puzzle].get(key)
                for key in keys
            )
            members[labels[run.solver], tuple(map(_hashable, values))].append(run)
    ranked = dict.fromkeys(labels[standing.solver] for standing in results.standings)
    places = {label: place for place, label in enumerate(ranked)}
    return [
        _summed(label, dict(zip(keys, values, strict=True)), members[label, values])
        for label, values in sorted(
            members, key=lambda key: (places[key[0]], [*map(_in_order, key[1], orders)])
        )
    ]


def _parameters(entry: Entry) -> dict[str, Any]:
    """The values in force, and the preset that the spec names."""
    about = entry.about
    preset = re.search(r"[:,]\s*preset\s*=([^,/]*)(?:,|$)", about.get("spec", entry.name))
    return ({"preset": preset[1].strip()} if preset else {}) | dict(about.get("parameters", {}))


def _summed(solver: str, by: Mapping[str, Any], runs: Sequence[Run]) -> Group:
    tried = Counter(run.puzzle for run in runs)
    solved = Counter(run.puzzle for run in runs if run.solved)
    times = [capped_time(run) for run in runs]
    costs = [run.stats[BEST_COST] for run in runs if BEST_COST in run.stats]
    returned = [run for run in runs if run.stats or run.verdict in _RETURNED]
    return Group(
        solver=solver,
        by=by,
        entrants=tuple(dict.fromkeys(run.solver for run in runs)),
        runs=len(runs),
        solved=solved.total(),
        success_rate=solved.total() / len(runs),
        success_interval=success_interval([(solved[puzzle], count) for puzzle, count in tried.items()]),
        median_s=median(times),
        mean_s=fmean(times),
        par2=fmean([par2(run) for run in runs]),
        best_cost=min(costs, default=None),
        mean_best_cost=fmean(costs) if costs else None,
        counters={name: total / len(returned) for name, total in _counter_totals(returned).items()},
        counted_runs=len(returned),
    )


def _counter_totals(runs: Iterable[Run]) -> dict[str, float]:
    """A counter that a run never added to stood at 0."""
    totals: dict[str, float] = defaultdict(float)
    for run in runs:
        for name, value in run.stats.items():
            totals[name] += value
    totals.pop(BEST_COST, None)
    return totals


def _without_parameters(entry: Entry) -> str:
    head, *rest = re.split(r":(?=\s*\w+\s*=)", entry.name, maxsplit=1)
    one_of_several = rest and re.search(r"(^|,)\s*solver\s*=", rest[0])
    return f"{head}:solver={entry.about['solver']}" if one_of_several else head


def _hashable(value: object) -> object:
    """Also fit for JSON, which has no infinity."""
    odd = isinstance(value, list | dict) or (isinstance(value, float) and not math.isfinite(value))
    return str(value) if odd else value


def _in_order(value: object, places: Mapping[Any, int]) -> tuple[int, Any]:
    if value is not None and value in places:
        return 0, places[value]
    if isinstance(value, int | float):
        return 0, value
    return (2, 0) if value is None else (1, natural_key(str(value)))
