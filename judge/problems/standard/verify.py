"""Checking that a Kattis package's submissions get the verdicts that it promises."""

import logging
import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from judge.api.contests import hold_contest
from judge.api.planning import rounds_for
from judge.api.resuming import resolved
from judge.config import Settings
from judge.contest.holding import Observer
from judge.discovery import discover
from judge.engine.plan import Contest
from judge.errors import JudgeError
from judge.model.run import Run, Verdict
from judge.problems.standard.loading import load_test_cases, package_pairs
from judge.problems.standard.package import Package
from judge.problems.standard.recognition import package_of
from judge.problems.standard.scoring import Scheme
from judge.problems.standard.submissions import ExampleSubmission, submissions_of
from judge.results.results import Results
from judge.results.subtasks import earned_by_group

log = logging.getLogger(__name__)

# While a missing limit is being inferred.
GENEROUS_TIME_LIMIT = 20.0


@dataclass(frozen=True)
class Finding:
    name: str  # FOLDER/FILE
    status: Literal["ok", "failed", "skipped"]
    message: str = ""
    verdicts: dict[str, int] = field(default_factory=dict)  # how many cases got each
    cpu_s: float | None = None  # on its slowest case
    score: float | None = None  # only in a scored problem


@dataclass(frozen=True)
class Verification:
    submissions: Sequence[Finding]
    time_limit: float
    time_limit_inferred: bool
    results: Results = field(repr=False)

    @property
    def ok(self) -> bool:
        statuses = {finding.status for finding in self.submissions}
        return "ok" in statuses and "failed" not in statuses

    def to_json(self) -> dict[str, Any]:
        return {
            "ok": self.ok,
            "time_limit": self.time_limit,
            "time_limit_inferred": self.time_limit_inferred,
            "submissions": [asdict(finding) for finding in self.submissions],
            **self.results.to_json(),
        }


def verify(package: str | os.PathLike[str], **settings: Any) -> Verification:
    """Run a Kattis package's submissions, as `judge verify` does. Any setting is a keyword."""
    return verify_package(Path(package), resolved(Settings(), settings)[0])


def verify_package(
    path: Path,
    settings: Settings,
    following: Callable[[], AbstractContextManager[Observer | None]] = nullcontext,
) -> Verification:
    """`following` gives the observer of each contest that is held."""
    package, registry = _package_at(path), discover(settings)
    settings = replace(settings, puzzles=(str(package.folder),), rank="points")
    generous = replace(settings, time_limit=GENEROUS_TIME_LIMIT, out=None)
    cases = list(load_test_cases([package.folder], generous, registry))
    if lacking := [case for case in cases if case.rules.needs_answer and not case.answer]:
        raise JudgeError(
            f"{lacking[0].input.path}: the answer file is missing, so no verdict can be verified"
        )
    submissions = list(submissions_of(package, registry.languages))
    runnable = _runnable(submissions, package)

    def hold(entered: Sequence[ExampleSubmission], chosen: Settings) -> Results:
        programs = [one.program for one in entered if one.program]
        specs = {one.name: str(one.path) for one in entered}
        chosen = replace(chosen, solvers=tuple(specs.values()))
        with following() as observer:
            contest = Contest(programs, rounds_for(cases, chosen), chosen.seed, specs)
            return hold_contest(contest, chosen, registry, observer)

    limit = stated = settings.time_limit or package.time_limit
    if limit is None:
        bounding = {one.name: one for one in runnable if any(one.bounds_time_on(case.name) for case in cases)}
        if not bounding:
            raise JudgeError(
                f"{package.folder}: no time limit is stated, and no accepted submission can run here "
                "to infer one from; give --time-limit"
            )
        trial = hold(list(bounding.values()), generous)
        timed = [run for run in trial.runs if bounding[run.solver].bounds_time_on(run.puzzle)]
        slowest = max((run.cpu_s for run in timed if run.verdict is not Verdict.TLE), default=0.0)
        limit = package.inferred_time_limit(slowest)
    results = hold(runnable, replace(settings, time_limit=limit))
    scheme = Scheme(package, (pair.name for pair in package_pairs(package))) if package.is_scored else None
    return Verification(list(_findings(submissions, results, scheme)), limit, stated is None, results)


def _package_at(path: Path) -> Package:
    if not (folder := package_of(path)):
        cause = "not a Kattis package: it has no problem.yaml" if path.exists() else "no such folder"
        raise JudgeError(f"{path}: {cause}")
    return Package.read(folder)


def _runnable(submissions: Sequence[ExampleSubmission], package: Package) -> list[ExampleSubmission]:
    if not (runnable := [one for one in submissions if one.program]):
        reasons = "".join(f"\n  {one.name}: skipped: {one.skipped_because}" for one in submissions)
        raise JudgeError(f"{package.folder / 'submissions'}: there is no submission to run{reasons}")
    if not any(one.name.startswith("accepted/") for one in runnable):
        log.warning("no accepted submission is run, so nothing shows that the problem can be solved")
    return runnable


def _findings(
    submissions: Sequence[ExampleSubmission], results: Results, scheme: Scheme | None
) -> Iterator[Finding]:
    runs_of = {name: [run for run in results.runs if run.solver == name] for name in results.solvers}
    earned = {name: earned_by_group(scheme.root, runs) for name, runs in runs_of.items()} if scheme else {}
    accepted_scores = [groups[""].score for name, groups in earned.items() if name.startswith("accepted/")]
    best = (scheme and scheme.best_score) or max(accepted_scores, default=None)
    for submission in submissions:
        if not submission.program:
            yield Finding(submission.name, "skipped", submission.skipped_because)
            continue
        runs, groups = runs_of[submission.name], earned.get(submission.name, {})
        scores = {name: group.score for name, group in groups.items()}
        faults = [
            fault for expectation in submission.expectations for fault in expectation.violations(runs, scores)
        ]
        if any(expectation.partial for expectation in submission.expectations):
            passed = groups[""].passed if groups else True
            faults += _why_not_partial(runs, passed, scores.get(""), best)
        yield Finding(
            submission.name,
            "failed" if faults else "ok",
            "\n".join(dict.fromkeys(faults)),
            dict(Counter(run.verdict.value for run in runs)),
            max(run.cpu_s for run in runs),
            scores.get(""),
        )


def _why_not_partial(runs: Sequence[Run], passed: bool, score: float | None, best: float | None) -> list[str]:
    if not passed or not any(run.solved for run in runs) or score == 0:
        return ["it earned no points"]
    if score is None or best is None:
        return ["every case was accepted"] if all(run.solved for run in runs) else []
    return [f"it got the full score, {score:g}"] if abs(score - best) <= 1e-9 * abs(best) else []
