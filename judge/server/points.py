"""What a submission earns on a problem, subtask by subtask, in a contest that is scored by points."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

from judge.errors import JudgeError
from judge.model.case import Case
from judge.model.run import Run, Verdict, compact_json
from judge.problems.standard.case import FileCase
from judge.results.ranking import rounded
from judge.results.subtasks import Subtask, shares_of
from judge.server.config import ProblemConfig

USUAL_POINTS = 100.0
WHOLE = ""  # the name of the only part of a problem that has no subtasks


def share_of(run: Run, full_score: float | None) -> float:
    """The part of its case's points that a run earns."""
    if run.points > 1 and not full_score:
        raise JudgeError(
            f"the checker gave {run.points:g} on {run.case}; "
            "state the score that earns a case all its points as the problem's full_score"
        )
    return min(max(rounded(run.points / (full_score or 1)), 0.0), 1.0)


def all_or_nothing(run: Run, case: Case, full_score: float | None) -> Run:
    """In a contest without points, an output that earns only a part of them is wrong."""
    if not full_score and isinstance(case, FileCase) and case.scoring:
        full_score = case.scoring.worth
        if not full_score:
            return run  # the package has no best score for this case
    if not run.solved or share_of(run, full_score) == 1:
        return run
    return replace(run, verdict=Verdict.WA, message=f"only {run.points:g} of {full_score or 1:g} points")


@dataclass(frozen=True)
class StatedPoints:
    """The points of `contest.toml`. A subtask is as good as its worst case; without any, each case counts."""

    worths: Mapping[str, float]
    members: Mapping[str, frozenset[str]]  # the names of each subtask's cases
    full_score: float | None

    def earned(self, runs: Sequence[Run]) -> dict[str, float]:
        earned = {}
        for name, members in self.members.items():
            shares = [share_of(run, self.full_score) for run in runs if run.case in members]
            share = math.fsum(shares) / len(shares) if name == WHOLE else min(shares)
            earned[name] = rounded(self.worths[name] * share)
        return earned


@dataclass(frozen=True)
class PackagePoints:
    """The points of a scored Kattis package, whose subtasks are the groups in data/secret."""

    worths: Mapping[str, float | None]  # None: the package sets no bound
    subtask_of: Mapping[str, str]  # by case

    def earned(self, runs: Sequence[Run]) -> dict[str, float]:
        shares = defaultdict(list)
        for index, share in shares_of(runs).items():
            shares[self.subtask_of[runs[index].case]].append(share)
        repeats = max(run.repeat for run in runs)
        return {name: rounded(math.fsum(shares[name]) / repeats) for name in self.worths}


Points = StatedPoints | PackagePoints


def points_of(config: ProblemConfig, cases: Sequence[Case], samples: Sequence[Case]) -> Points:
    packaged = [case for case in cases if isinstance(case, FileCase) and case.scoring and case.scoring.detail]
    if packaged:
        if config.subtasks or config.points is not None or config.full_score:
            raise JudgeError("its package sets the points; leave out points, subtasks and full_score")
        return _package_points(packaged)
    sample_names = {case.name for case in samples}
    scored = [case for case in cases if case.name not in sample_names] or cases
    if not config.subtasks:
        worth = USUAL_POINTS if config.points is None else config.points
        return StatedPoints(
            {WHOLE: worth}, {WHOLE: frozenset(case.name for case in scored)}, config.full_score
        )

    total = rounded(math.fsum(config.subtasks.values()))
    if config.points is not None and config.points != total:
        raise JudgeError(f"its subtasks are worth {total:g} points in all, not {config.points:g}")
    members = {
        name: frozenset(case.name for case in cases if _belongs(case, name)) for name in config.subtasks
    }
    for name in members:
        if not members[name]:
            raise JudgeError(f"the subtask {name!r} has no cases; they have names such as {scored[0].name}")
    for case in scored:
        if not any(case.name in names for names in members.values()):
            raise JudgeError(f"the case {case.name} is in no subtask")
    return StatedPoints(config.subtasks, members, config.full_score)


def _belongs(case: Case, subtask: str) -> bool:
    """A subtask is named by a folder, a set or a Polygon group, or by a pattern such as `big-*`."""
    folders = case.name.rpartition("/")[0]
    if f"/{subtask.strip('/')}/" in f"/{folders}/" or case.group == subtask:
        return bool(subtask)
    return fnmatchcase(case.name, subtask) or fnmatchcase(case.name, f"*/{subtask}")


def _package_points(cases: Sequence[FileCase]) -> PackagePoints:
    perfect, places, schemes = [], {}, {}
    for case in cases:
        assert case.scoring and case.scoring.detail
        membership = case.scoring.detail["subtasks"]
        places[case.name], schemes[membership["scheme"]["label"]] = membership["place"], membership["scheme"]
        detail = compact_json(case.scoring.detail)
        perfect.append(
            Run("", case.name, 1, 0, Verdict.AC, points=case.scoring.worth or 0, detail_json=detail)
        )
    roots = [Subtask.from_json(scheme) for scheme in schemes.values()]
    subtask_of = {
        name: _subtask_at(roots[0], place) if len(roots) == 1 else WHOLE for name, place in places.items()
    }
    best = PackagePoints(dict.fromkeys(subtask_of.values()), subtask_of).earned(perfect)
    unbounded = {subtask_of[case.name] for case in cases if case.scoring and case.scoring.worth is None}
    worths = {name: None if name in unbounded else score for name, score in best.items()}
    if not worths.get("sample", 1) and "sample" not in unbounded:
        del worths["sample"]
    return PackagePoints(worths, subtask_of)


def _subtask_at(root: Subtask, place: Sequence[int]) -> str:
    """A group is a subtask only if the score is a sum, so that its best can be kept apart from the rest."""
    top = root.groups.get(place[0])
    if top is None or root.combine not in ("sum", "avg"):
        return WHOLE
    inner = top.groups.get(place[1])
    if inner is None or top.combine not in ("sum", "avg"):
        return top.name
    return inner.name.removeprefix("secret/")
