"""What each case of a scored package is worth, and how its groups add up."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from judge.digests import digest
from judge.model.case import Judgement
from judge.model.run import Verdict, compact_json
from judge.problems.standard.checkers import CheckerResult
from judge.problems.standard.package import STATIC_CASE, Package
from judge.problems.standard.yaml_table import YamlTable
from judge.results.subtasks import Subtask, membership

_LEGACY_KEYS = ("grading", "accept_score", "reject_score", "grader_flags", "on_reject")
_CURRENT_KEYS = ("max_score", "score_aggregation", "require_pass", "scoring")
_SUMS = ("sum", "avg", "min", "max")
_AGGREGATIONS = ("pass-fail", "sum", "min")
_VERDICT_MODES = ("worst_error", "first_error", "always_accept")

Tree = dict[str, "Tree | None"]  # by name under data/; None for a case


@dataclass(frozen=True)
class CasePoints:
    """One case's part in the score."""

    worth: float | None  # None: whatever the validator says
    scored_by_validator: bool = True
    capped: bool = False
    detail: Mapping[str, Any] | None = None

    @property
    def digest(self) -> str:
        return digest(self.worth, self.scored_by_validator, self.capped, compact_json(self.detail))

    def judgement(self, result: CheckerResult) -> Judgement:
        if result.verdict is not Verdict.AC:
            return Judgement(result.verdict, result.message)
        points = self.worth
        if self.scored_by_validator and result.score is not None:
            points = result.score
        elif self.scored_by_validator and result.multiplier is not None and self.worth is not None:
            points = result.multiplier * self.worth
        if points is None:
            return Judgement(Verdict.JE, "the case has no maximum score, and no score.txt was written")
        if self.capped and self.worth is not None and not 0 <= points <= self.worth * (1 + 1e-6):
            return Judgement(Verdict.JE, f"the validator gave {points:g} of {self.worth:g} points")
        return Judgement(Verdict.AC, result.message, self.detail or {}, points)


class Scheme:
    """The groups of a scored package, and the points of each case."""

    def __init__(self, package: Package, names: Iterable[str], label: str = "") -> None:
        self._package = package
        self._cases: dict[str, tuple[tuple[int, ...], CasePoints]] = {}
        names = list(names)
        groups = {""} | {group for name in names for group in _above(name)}
        tables = [package.group(group) for group in groups]
        has_legacy = any(key in table for table in tables for key in _LEGACY_KEYS)
        has_current = any(key in table for table in tables for key in _CURRENT_KEYS)
        is_legacy = has_legacy if has_legacy != has_current else package.is_legacy
        self.custom_groups: set[str] = set()  # those that the package's own grader scores
        if is_legacy:
            self.root = self._legacy("", _tree(names, None), ())
            bounds = package.group("").numbers("range") or package.group("secret").numbers("range")
            best = bounds[:1] if package.objective == "min" else bounds[1:]
        else:
            self.root = self._current("", _tree(names, package), (), None)
            best = tuple(group.worth for group in self.root.groups.values() if group.name == "secret")
        # A maximum of 0 is an unbounded group's.
        is_known = best and math.isfinite(best[0]) and (is_legacy or best[0] > 0)
        self.best_score = best[0] if is_known else None
        self._scheme = {**self.root.to_json(), "label": label}

    def points_of(self, name: str) -> CasePoints:
        place, points = self._cases[name]
        return replace(points, detail=membership(self._scheme, place))

    def place_of(self, name: str) -> tuple[int, ...]:
        return self._cases[name][0]

    def _legacy(self, name: str, members: Tree, place: tuple[int, ...]) -> Subtask:
        def setting(key: str) -> YamlTable:
            return self._package.nearest(name, key)

        if "custom" in setting("grading").choices("grading", "default", "custom"):
            self.custom_groups.add(name)
        flags = setting("grader_flags").words("grader_flags")
        worth = setting("accept_score").number("accept_score", positive=False)
        groups = {}
        for index, (member, inner) in enumerate(sorted(members.items())):
            if inner is None:
                self._cases[member] = (*place, index), CasePoints(1.0 if worth is None else worth)
            else:
                groups[index] = self._legacy(member, inner, (*place, index))
        passes = "any" if "accept_if_any_accepted" in flags else "all"
        if _last_of(flags, _VERDICT_MODES, "worst_error") == "always_accept":
            passes = "always"
        return Subtask(
            name,
            len(members),
            groups,
            combine=_last_of(flags, _SUMS, "sum"),
            passes=passes,
            stops="continue" not in setting("on_reject").choices("on_reject", "break", "continue"),
            consolation=setting("reject_score").number("reject_score", positive=False) or 0.0,
            counts=name != "sample" or "ignore_sample" not in self._package.group("").words("grader_flags"),
        )

    def _current(self, name: str, members: Tree, place: tuple[int, ...], worth: float | None) -> Subtask:
        table, key = self._setting(name, "score_aggregation", "aggregation")
        combine = "sum" if name in ("", "secret") else "pass-fail"
        if name:
            combine = _last_of(table.choices(key, *_AGGREGATIONS), _AGGREGATIONS, combine)
        if combine == "pass-fail" and worth is None:
            raise table.error("max_score", "is needed for a pass-fail group")
        fixed = self._stated_worths(member for member, inner in members.items() if inner)
        static, table = f"{name}/{STATIC_CASE}", self._package.group(name)
        if static in members and table.words("static_validation_score") != ("pass-fail",):
            fixed[static] = table.number("static_validation_score", positive=False)
        share = worth
        if worth is not None and combine != "min" and len(members) > len(fixed):
            share = max(0.0, worth - sum(filter(None, fixed.values()))) / (len(members) - len(fixed))
        groups = {}
        for index, (member, inner) in enumerate(sorted(members.items())):
            if inner is None:
                self._cases[member] = (
                    (*place, index),
                    CasePoints(fixed.get(member, share), combine != "pass-fail", capped=True),
                )
            else:
                groups[index] = self._current(member, inner, (*place, index), fixed.get(member, share))
        table, key = self._setting(name, "require_pass", "require_pass")
        for required in table.words(key):
            if not any(case.startswith(f"{required}/") for case in self._cases) and required != "sample":
                raise table.error(key, f"names {required}, which is not an earlier group")
        return Subtask(
            name, len(members), groups, combine, "always", worth=worth or 0.0, requires=table.words(key)
        )

    def _stated_worths(self, groups: Iterable[str]) -> dict[str, float | None]:
        """Return the maximum score of those groups that have one. None means unbounded."""
        worths: dict[str, float | None] = {}
        for name in groups:
            table, key = self._setting(name, "max_score", "score")
            if name == "sample":
                worths[name] = 0.0
            elif table.words(key) == ("unbounded",):
                worths[name] = None
            elif key in table:
                worths[name] = table.number(key, positive=False)
            elif name == "secret":
                worths[name] = 100.0
        return worths

    def _setting(self, name: str, key: str, draft_key: str) -> tuple[YamlTable, str]:
        """Drafts of the current format kept these keys under `scoring`."""
        table = self._package.group(name)
        return (table.table("scoring"), draft_key) if "scoring" in table else (table, key)


def _last_of(words: Sequence[str], known: Sequence[str], default: str) -> str:
    return next((word for word in reversed(words) if word in known), default)


def _above(name: str) -> list[str]:
    parts = name.split("/")
    return ["/".join(parts[:end]) for end in range(1, len(parts))]


def _is_group(folder: str, package: Package) -> bool:
    if "/" not in folder:
        return True
    table = package.group(folder)
    if folder.startswith("secret/") and folder.count("/") == 1:
        return table.path.exists()
    return any(key in table for key in _CURRENT_KEYS)  # Drafts of the format let groups nest.


def _tree(names: Iterable[str], current: Package | None) -> Tree:
    """`current` is the package if it has the current format, in which not every folder is a group."""
    root: Tree = {}
    for name in names:
        members = root
        for group in _above(name):
            if current and not _is_group(group, current):
                continue
            inner = members[group] = members.get(group) or {}
            members = inner
        members[name] = None
    return root
