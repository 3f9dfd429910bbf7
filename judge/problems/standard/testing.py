"""Testing one program, case by case."""

import logging
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from judge.config.settings import Settings
from judge.contest import Observer, StopEarly, run_contest
from judge.discovery import configure_keywords
from judge.engine.cases import load_cases, split_cases
from judge.engine.judge import Judge
from judge.engine.loading import SubmissionLike, is_registered
from judge.engine.plan import Plan, PlannedRun, plan_cases
from judge.engine.submission import Submission
from judge.errors import JudgeError
from judge.languages.reading import for_debugging
from judge.languages.recognition import language_of
from judge.model.program import Language, Program
from judge.model.run import Run, Verdict
from judge.problems.standard.folders import (
    holds_tests,
    is_compiled,
    may_hold_tests,
    package_of,
    polygon_package_of,
    prob_files,
)
from judge.problems.standard.kind import KIND
from judge.results.results import Results
from judge.text.folders import entries

log = logging.getLogger(__name__)

USUAL_FOLDERS = ("test", "tests")
USUAL_PROGRAMS = ("solution", "sol", "main")

Show = Callable[[Plan, Run], None]


def run_tests(
    program: SubmissionLike,
    folder: str | os.PathLike[str] | None = None,
    *,
    puzzles: Any = (),
    fail_fast: bool = False,
    debug: bool = False,
    **settings: Any,
) -> Results:
    """Test one program on a folder of tests, on `puzzles`, or on both, as `judge test` does."""
    paths, objects = split_cases(settings.pop("cases", puzzles))
    with Judge.configured(*configure_keywords({"puzzles": paths or None, **settings})) as judge:
        tests = Path(folder) if folder else None
        if not (folder or objects or judge.settings.puzzles) and isinstance(program, str | os.PathLike):
            tests = usual_folder(os.fspath(program))
        return judge_program(judge, program, tests, judge.settings, objects, fail_fast=fail_fast, debug=debug)


def usual_folder(program: str) -> Path | None:
    """test/ or tests/, here or beside the program; else the package that this folder is; else cph's file."""
    if polygon_package_of(Path()):
        return Path()  # its tests/ alone would be judged without its checker and limits
    folders = [parent / name for parent in (Path(), Path(program).parent) for name in USUAL_FOLDERS]
    with_tests = next((folder for folder in folders if folder.is_dir() and may_hold_tests(folder)), None)
    return with_tests or package_of(Path()) or _cph_file(program, Path(program).parent)


def _cph_file(program: str, folder: Path) -> Path | None:
    if not prob_files(folder):
        return None
    from judge.problems.standard.cph import prob_file_of

    return prob_file_of(Path(program), folder)


def usual_program(settings: Settings, languages: Mapping[str, Language]) -> str:
    """The only source file in this folder, or else the only one that is named like a solution."""
    tools = {
        os.path.abspath(spec.partition(":")[0]) for spec in (settings.checker, settings.interactor) if spec
    }
    files = [file for file in entries(Path()) if file.is_file() and os.path.abspath(file) not in tools]
    programs = [file for file in files if language_of(file, languages)]
    sources = [file for file in programs if not is_compiled(file)] or programs
    likeliest = [file for file in sources if file.stem.lower() in USUAL_PROGRAMS] or sources
    if not likeliest:
        raise JudgeError("there is no program in this folder; name one, as in: judge test solution.cpp")
    if len(likeliest) > 1:
        names = ", ".join(file.name for file in likeliest[:8])
        raise JudgeError(f"more than one file could be the program ({names}); name one")
    return str(likeliest[0])


def judge_program(
    judge: Judge,
    program: SubmissionLike,
    folder: Path | None,
    settings: Settings,
    objects: Sequence[Any] = (),
    *,
    fail_fast: bool = False,
    debug: bool = False,
    keep_output: bool = False,
    show: Show | None = None,
) -> Results:
    """Test on the folder, on `settings.puzzles` and on the objects. `show` is given the runs in order."""
    if isinstance(program, str | os.PathLike):
        spec = os.fspath(program)
        settings = replace(settings, solvers=(spec,))
        if os.path.isdir(spec) and not is_registered(spec, judge.registry):
            program = Submission.from_path(spec)  # one program, where a contest would take each file
        if folder and prob_files(folder) and not (holds_tests(folder) or may_hold_tests(folder)):
            folder = _cph_file(spec, folder) or folder
    submission = judge.load_one(program, [*settings.puzzles, *([str(folder)] if folder else [])])
    if debug:
        submission = _debug_build(submission)

    kind_of = {}
    if folder:
        if not folder.exists():
            raise JudgeError(f"{folder}: no such folder; for puzzles and other kinds of case, use -p")
        settings = replace(settings, puzzles=(str(folder), *settings.puzzles))
        kind_of[str(folder)] = KIND.name  # its files are fed as they are, whatever they hold
    elif not (settings.puzzles or objects):
        raise JudgeError(
            "no test cases found in test/ or tests/: expected pairs such as 1.in and 1.out. "
            "Name another folder, or other cases with -p"
        )
    cases = load_cases(settings, judge.registry, objects, kind_of)
    plan = Plan([submission], plan_cases(cases, settings), settings.seed, keep_output=keep_output)
    observer = _InOrder(plan, fail_fast, show)
    results = run_contest(judge, plan, settings, observer)
    return replace(results, runs=results.runs[: observer.stopped_after])


def is_failure(run: Run) -> bool:
    return run.verdict not in (Verdict.AC, Verdict.SKIPPED)


def has_passed(results: Results) -> bool:
    """A skipped case is no failure, but something must have been accepted."""
    return any(run.solved for run in results.runs) and not any(map(is_failure, results.runs))


class _InOrder(Observer):
    """Parallel runs end in any order; what is shown, and where --fail-fast stops, does not depend on it."""

    def __init__(self, plan: Plan, fail_fast: bool, show: Show | None) -> None:
        self._plan, self._fail_fast, self._show = plan, fail_fast, show
        self._waiting: dict[int, Run] = {}
        self._next = 0
        self.stopped_after: int | None = None

    def finished(self, planned: PlannedRun, run: Run) -> None:
        self._waiting[planned.position] = run
        while self._next in self._waiting:
            due = self._waiting.pop(self._next)
            self._next += 1
            if self._show:
                self._show(self._plan, due)
            if self._fail_fast and is_failure(due):
                self.stopped_after = self._next
                raise StopEarly


def _debug_build(submission: Submission) -> Submission:
    program = submission.code
    if isinstance(program, Program) and program.language.debug:
        return replace(submission, content=for_debugging(program))
    log.warning("--debug changes nothing for %s: its language has no debug build", submission.name)
    return submission
