"""Checking that a Kattis package's submissions get the verdicts that it promises."""

import logging
import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from judge.config.settings import Settings
from judge.contest import Observer, run_contest
from judge.discovery import configure_keywords
from judge.engine.judge import Judge
from judge.engine.plan import Plan, plan_cases
from judge.engine.submission import Submission
from judge.errors import JudgeError
from judge.model.case import Case, Runner
from judge.model.program import Program
from judge.model.run import Run, Verdict
from judge.problems.standard.folders import package_of, polygon_package_of
from judge.problems.standard.graders import CustomGrader, read_grader
from judge.problems.standard.loading import load_test_cases, unpacked
from judge.problems.standard.package import Package
from judge.problems.standard.package_cases import package_pairs
from judge.problems.standard.package_checks import DataCheck, check_data
from judge.problems.standard.polygon import PolygonPackage
from judge.problems.standard.polygon_solutions import solutions_of
from judge.problems.standard.scoring import Scheme
from judge.problems.standard.submissions import ExampleSubmission, submissions_of
from judge.registry import Registry
from judge.results.results import Results
from judge.results.subtasks import GroupScore, earned_by_group

log = logging.getLogger(__name__)

# While a missing limit is being inferred.
GENEROUS_TIME_LIMIT = 20.0


@dataclass(frozen=True)
class VerifiedSubmission:
    name: str  # FOLDER/FILE
    status: Literal["ok", "failed", "skipped"]
    message: str = ""
    verdicts: dict[str, int] = field(default_factory=dict)  # how many cases got each
    cpu_s: float | None = None  # on its slowest case
    score: float | None = None  # only in a scored problem


@dataclass(frozen=True)
class Verification:
    submissions: Sequence[VerifiedSubmission]
    time_limit: float
    time_limit_inferred: bool
    results: Results = field(repr=False)
    checks: Sequence[DataCheck] = ()  # of the test data and the validators

    @property
    def ok(self) -> bool:
        statuses = {finding.status for finding in self.submissions}
        return "ok" in statuses and "failed" not in statuses | {check.status for check in self.checks}

    def to_json(self) -> dict[str, Any]:
        return {
            "ok": self.ok,
            "time_limit": self.time_limit,
            "time_limit_inferred": self.time_limit_inferred,
            "submissions": [asdict(finding) for finding in self.submissions],
            "checks": [asdict(check) for check in self.checks],
            **self.results.to_json(),
        }


def verify(package: str | os.PathLike[str], **settings: Any) -> Verification:
    """Run a Kattis package's submissions, as `judge verify` does. Any setting is a keyword."""
    return verify_package(Path(package), *configure_keywords(settings))


def verify_package(
    path: Path,
    settings: Settings,
    registry: Registry,
    following: Callable[[], AbstractContextManager[Observer | None]] = nullcontext,
) -> Verification:
    """`following` gives the observer of each contest that is run."""
    path = unpacked(path)
    if not package_of(path) and (folder := polygon_package_of(path)):
        return _verify_polygon(PolygonPackage.read(folder), settings, registry, following)
    package = _package_at(path)
    settings = replace(settings, puzzles=(str(package.folder),), rank="points")
    generous = replace(settings, time_limit=GENEROUS_TIME_LIMIT, out=None, rank="solved")
    cases = list(load_test_cases([package.folder], generous, registry))
    for case in cases:
        if case.rules.needs_answer and not case.answer:
            raise JudgeError(f"{case.input.path}: the answer file is missing, so no verdict can be verified")
    examples = list(submissions_of(package, registry.languages))
    runnable = _runnable(examples, package.folder)
    pairs = package_pairs(package)
    scheme = Scheme(package, (pair.name for pair in pairs)) if package.is_scored else None
    grader = read_grader(package, registry.languages) if scheme and scheme.custom_groups else None

    with Judge.configured(settings, registry) as judge:

        def run_all(chosen: Sequence[ExampleSubmission], settings: Settings) -> Results:
            submissions = [
                Submission(example.name, example.program, spec=str(example.path))
                for example in chosen
                if example.program
            ]
            settings = replace(settings, solvers=tuple(submission.spec for submission in submissions))
            plan = Plan(submissions, plan_cases(cases, settings), settings.seed)
            with following() as observer:
                return run_contest(judge, plan, settings, observer)

        limit = stated = settings.time_limit or package.time_limit
        if limit is None:
            bounding = _bounding(runnable, cases, package.folder)
            trial = run_all(list(bounding.values()), generous)
            timed = [run for run in trial.runs if bounding[run.submission].bounds_time_on(run.case)]
            slowest = max((run.cpu_s for run in timed if run.verdict is not Verdict.TLE), default=0.0)
            limit = package.inferred_time_limit(slowest)
        results = run_all(runnable, replace(settings, time_limit=limit))
        checks = list(check_data(package, pairs, registry.languages, judge))
        earned = _earned(results, package, scheme, grader, judge) if scheme else {}
    best = scheme.best_score if scheme else None
    findings = list(_findings(examples, results, earned, best, package.objective))
    return Verification(findings, limit, stated is None, results, checks)


def _verify_polygon(
    package: PolygonPackage,
    settings: Settings,
    registry: Registry,
    following: Callable[[], AbstractContextManager[Observer | None]],
) -> Verification:
    package.check_complete()
    examples = solutions_of(package, registry.languages)
    submissions = [
        Submission(example.name, example.program, spec=str(example.path))
        for example in examples
        if example.program
    ]
    specs = tuple(submission.spec for submission in submissions)
    settings = replace(settings, puzzles=(str(package.folder),), solvers=specs)
    cases = load_test_cases([package.folder], settings, registry)
    plan = Plan(submissions, plan_cases(cases, settings), settings.seed)
    with Judge.configured(settings, registry) as judge, following() as observer:
        results = run_contest(judge, plan, settings, observer)
    findings = list(_findings(examples, results, {}, None, "max"))
    return Verification(findings, settings.time_limit or package.time_limit, False, results)


def _earned(
    results: Results, package: Package, scheme: Scheme, grader: Program | None, runner: Runner
) -> dict[str, dict[str, GroupScore]]:
    """The score of each submission in each group."""
    earned = {}
    for name in results.solvers:
        runs = [run for run in results.runs if run.submission == name]
        custom = CustomGrader(grader, package, scheme, runs, runner) if grader else None
        earned[name] = earned_by_group(scheme.root, runs, custom)
    return earned


def _bounding(
    runnable: Sequence[ExampleSubmission], cases: Sequence[Case], folder: Path
) -> dict[str, ExampleSubmission]:
    """The submissions from whose times a missing limit is inferred."""
    bounding = {
        example.name: example
        for example in runnable
        if any(example.bounds_time_on(case.name) for case in cases)
    }
    if not bounding:
        raise JudgeError(
            f"{folder}: no time limit is stated, and no accepted submission can run here "
            "to infer one from; give --time-limit"
        )
    return bounding


def _package_at(path: Path) -> Package:
    if not (folder := package_of(path)):
        cause = (
            "not a Kattis package: it has no problem.yaml, nor Polygon's problem.xml"
            if path.exists()
            else "no such folder"
        )
        raise JudgeError(f"{path}: {cause}")
    return Package.read(folder)


def _runnable(submissions: Sequence[ExampleSubmission], folder: Path) -> list[ExampleSubmission]:
    if not (runnable := [example for example in submissions if example.program]):
        reasons = "".join(
            f"\n  {example.name}: {example.unreadable_because or f'skipped: {example.skipped_because}'}"
            for example in submissions
        )
        raise JudgeError(f"{folder / 'submissions'}: there is no submission to run{reasons}")
    if not any(example.name.startswith("accepted/") for example in runnable):
        log.warning("no accepted submission is run, so nothing shows that the problem can be solved")
    return runnable


def _findings(
    submissions: Sequence[ExampleSubmission],
    results: Results,
    earned: Mapping[str, Mapping[str, GroupScore]],
    best: float | None,
    objective: str,
) -> Iterator[VerifiedSubmission]:
    """`earned` is empty unless the problem is scored. Without `best`, the accepted submissions set it."""
    runs_of = {name: [run for run in results.runs if run.solver == name] for name in results.solvers}
    if best is None:
        accepted = [groups[""].score for name, groups in earned.items() if name.startswith("accepted/")]
        best = (min if objective == "min" else max)(accepted, default=None)
    for submission in submissions:
        if submission.unreadable_because:
            yield VerifiedSubmission(submission.name, "failed", submission.unreadable_because)
            continue
        if not submission.program:
            yield VerifiedSubmission(submission.name, "skipped", submission.skipped_because)
            continue
        runs, groups = runs_of[submission.name], earned.get(submission.name, {})
        scores = {name: group.score for name, group in groups.items()}
        faults = [
            fault for expectation in submission.expectations for fault in expectation.violations(runs, scores)
        ]
        if any(expectation.partial for expectation in submission.expectations):
            faults += _why_not_partial(runs, groups.get(""), best, objective)
        yield VerifiedSubmission(
            submission.name,
            "failed" if faults else "ok",
            "\n".join(dict.fromkeys(faults)),
            dict(Counter(run.verdict.value for run in runs)),
            max(run.cpu_s for run in runs),
            scores.get(""),
        )


def _why_not_partial(
    runs: Sequence[Run], total: GroupScore | None, best: float | None, objective: str
) -> list[str]:
    if total:
        has_points = total.passed and (objective == "min" or total.score != 0)
    else:
        has_points = any(run.solved for run in runs)
    if not has_points:
        return ["it earned no points"]
    if total is None or best is None:
        return ["every case was accepted"] if all(run.solved for run in runs) else []
    return [f"it got the full score, {total.score:g}"] if abs(total.score - best) <= 1e-9 * abs(best) else []
