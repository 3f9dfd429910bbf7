"""Scores that groups of cases earn together.

An accepted run of such a problem carries the problem's groups and its own place in them, so the score
can be worked out from stored runs alone. A place without an accepted run has failed.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from judge.model.run import Run, compact_json

Place = tuple[int, ...]  # a member's number in each group, from the top

_KEY = "subtasks"


@dataclass(frozen=True)
class Subtask:
    name: str
    size: int  # of cases and groups
    groups: Mapping[int, Subtask] = field(default_factory=dict)  # the members that are groups, by number
    combine: str = "sum"  # or avg, min, max, or pass-fail: `worth` when every case is accepted
    passes: str = "all"  # or any, or always; a group that does not pass scores nothing
    stops: bool = False  # members after the first that fails are left out
    consolation: float = 0.0  # the score of a failed case
    counts: bool = True
    worth: float = 0.0
    requires: Sequence[str] = ()  # earlier groups in which every case must be accepted

    def to_json(self) -> dict[str, Any]:
        values = {
            one.name: value for one in fields(self) if (value := getattr(self, one.name)) != one.default
        }
        return values | {"groups": {str(number): group.to_json() for number, group in self.groups.items()}}

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> Subtask:
        known: dict[str, Any] = {one.name: values[one.name] for one in fields(cls) if one.name in values}
        groups = {int(number): cls.from_json(group) for number, group in values["groups"].items()}
        known["groups"] = groups
        return cls(**known)


@dataclass(frozen=True)
class Earned:
    passed: bool
    flawless: bool
    score: float
    shares: Mapping[Place, float]  # how the score is owed to the accepted cases


def membership(scheme: Mapping[str, Any], place: Place) -> dict[str, Any]:
    """The detail of an accepted run. `scheme` is the top group's JSON."""
    return {_KEY: {"scheme": scheme, "place": place}}


def earned_by_group(root: Subtask, runs: Sequence[Run]) -> dict[str, Earned]:
    """For one solver's runs of one problem and repeat."""
    points = {tuple(run.detail[_KEY]["place"]): run.points for run in runs if is_member(run)}
    earned: dict[str, Earned] = {}
    _earn(root, (), points, earned)
    return earned


def shares_of(runs: Sequence[Run]) -> dict[int, float]:
    """By index, what those of one solver's runs that belong to groups add to its score."""
    attempts: dict[tuple[int, str], dict[Place, int]] = defaultdict(dict)
    schemes = {}
    for index, run in enumerate(runs):
        if is_member(run):
            own = run.detail[_KEY]
            schemes[key := compact_json(own["scheme"])] = own["scheme"]
            attempts[run.repeat, key][tuple(own["place"])] = index
    shares: dict[int, float] = {}
    for (_, key), indices in attempts.items():
        points = {place: runs[index].points for place, index in indices.items()}
        total = _earn(Subtask.from_json(schemes[key]), (), points, {})
        shares |= {index: total.shares.get(place, 0.0) for place, index in indices.items()}
    return shares


def is_member(run: Run) -> bool:
    return run.solved and f'"{_KEY}":{{' in run.detail_json


def _earn(group: Subtask, place: Place, points: Mapping[Place, float], earned: dict[str, Earned]) -> Earned:
    members: list[Earned] = []
    for number in range(group.size):
        here = (*place, number)
        if inner := group.groups.get(number):
            member = _earn(inner, here, points, earned)
            members += [member] if inner.counts else []
        elif here in points:
            members.append(Earned(True, True, points[here], {here: points[here]}))
        else:
            members.append(Earned(False, False, group.consolation, {}))
    allowed = all(earned[name].flawless for name in group.requires if name in earned)
    flawless = allowed and all(member.flawless for member in members)
    if group.stops:
        members = members[: next((n for n, member in enumerate(members, 1) if not member.passed), None)]
    verdicts = [member.passed for member in members]
    passed = allowed and {"all": all(verdicts), "any": any(verdicts), "always": True}[group.passes]
    score = _combined(group, [member.score for member in members], flawless) if passed and members else 0.0
    shares = {case: share for member in members for case, share in member.shares.items()}
    whole = math.fsum(shares.values())
    shares = {case: score * (share / whole if whole else 1 / len(shares)) for case, share in shares.items()}
    earned[group.name] = Earned(passed, flawless, score, shares)
    return earned[group.name]


def _combined(group: Subtask, scores: Sequence[float], flawless: bool) -> float:
    match group.combine:
        case "pass-fail":
            return group.worth if flawless else 0.0
        case "min":
            return min(scores)
        case "max":
            return max(scores)
    return math.fsum(scores) / (len(scores) if group.combine == "avg" else 1)
