"""Scores that groups of cases earn together.

An accepted run of such a problem carries the problem's groups and its own place in them, so the score
can be worked out from stored runs alone. A place without an accepted run has failed.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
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
        values = {}
        for attribute in fields(self):
            if getattr(self, attribute.name) != attribute.default:
                values[attribute.name] = getattr(self, attribute.name)
        return values | {"groups": {str(number): group.to_json() for number, group in self.groups.items()}}

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> Subtask:
        names = {attribute.name for attribute in fields(cls)}
        known = {name: value for name, value in values.items() if name in names}
        known["groups"] = {int(number): cls.from_json(group) for number, group in values["groups"].items()}
        return cls(**known)


@dataclass(frozen=True)
class GroupScore:
    passed: bool
    all_accepted: bool
    score: float
    shares: Mapping[Place, float]  # the score, divided among the accepted cases


# Replaces a group's score, given its place, the members that count by their places, and the usual score.
Grader = Callable[[Subtask, Place, Mapping[Place, GroupScore], GroupScore], GroupScore]


def membership(scheme: Mapping[str, Any], place: Place) -> dict[str, Any]:
    """The detail of an accepted run. `scheme` is the top group's JSON."""
    return {_KEY: {"scheme": scheme, "place": place}}


def earned_by_group(
    root: Subtask, runs: Sequence[Run], grader: Grader | None = None
) -> dict[str, GroupScore]:
    """Score each group, by name, from one submission's runs of one problem and repeat."""
    points = {tuple(run.detail[_KEY]["place"]): run.points for run in runs if is_member(run)}
    earned: dict[str, GroupScore] = {}
    _score_group(root, (), points, earned, grader)
    return earned


def shares_of(runs: Sequence[Run]) -> dict[int, float]:
    """Return what each of one submission's runs adds to its score, by index. Only runs in groups appear."""
    attempts: dict[tuple[int, str], dict[Place, int]] = defaultdict(dict)
    schemes = {}
    for index, run in enumerate(runs):
        if is_member(run):
            detail = run.detail[_KEY]
            key = compact_json(detail["scheme"])
            schemes[key] = detail["scheme"]
            attempts[run.repeat, key][tuple(detail["place"])] = index
    shares: dict[int, float] = {}
    for (_, key), indices in attempts.items():
        points = {place: runs[index].points for place, index in indices.items()}
        total = _score_group(Subtask.from_json(schemes[key]), (), points, {})
        shares |= {index: total.shares.get(place, 0.0) for place, index in indices.items()}
    return shares


def is_member(run: Run) -> bool:
    return run.solved and f'"{_KEY}":{{' in run.detail_json


def _score_group(
    group: Subtask,
    place: Place,
    points: Mapping[Place, float],
    earned: dict[str, GroupScore],
    grader: Grader | None = None,
) -> GroupScore:
    by_place: dict[Place, GroupScore] = {}
    for number in range(group.size):
        here = (*place, number)
        if inner := group.groups.get(number):
            member = _score_group(inner, here, points, earned, grader)
            if inner.counts:
                by_place[here] = member
        elif here in points:
            by_place[here] = GroupScore(True, True, points[here], {here: points[here]})
        else:
            by_place[here] = GroupScore(False, False, group.consolation, {})
    members = list(by_place.values())
    allowed = all(earned[name].all_accepted for name in group.requires if name in earned)
    all_accepted = allowed and all(member.all_accepted for member in members)
    verdicts = [member.passed for member in members]
    if group.stops and not all(verdicts):
        del members[verdicts.index(False) + 1 :]
        del verdicts[len(members) :]
    passed = allowed and {"all": all(verdicts), "any": any(verdicts), "always": True}[group.passes]
    score = (
        _combined(group, [member.score for member in members], all_accepted) if passed and members else 0.0
    )
    shares = {case: share for member in members for case, share in member.shares.items()}
    whole = math.fsum(shares.values())
    shares = {case: score * (share / whole if whole else 1 / len(shares)) for case, share in shares.items()}
    earned[group.name] = GroupScore(passed, all_accepted, score, shares)
    if grader:
        counted = dict(zip(by_place, members, strict=False))
        earned[group.name] = grader(group, place, counted, earned[group.name])
    return earned[group.name]


def _combined(group: Subtask, scores: Sequence[float], all_accepted: bool) -> float:
    match group.combine:
        case "pass-fail":
            return group.worth if all_accepted else 0.0
        case "min":
            return min(scores)
        case "max":
            return max(scores)
        case "avg":
            return math.fsum(scores) / len(scores)
    return math.fsum(scores)
