"""Testing one program, case by case."""

import logging
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from judge.api.cases import load_cases
from judge.api.contests import Paths, hold_contest
from judge.api.planning import containment_for, rounds_for
from judge.api.resuming import resolved
from judge.config import Settings
from judge.contest.holding import Observer, StopEarly
from judge.discovery import discover
from judge.engine.loading import Entrant, enrol_one
from judge.engine.plan import Contest, PlannedRun
from judge.errors import JudgeError
from judge.languages.reading import read_program
from judge.model.program import Program
from judge.model.run import Run, Verdict
from judge.problems.standard.folders import pairs_under
from judge.problems.standard.kind import KIND
from judge.problems.standard.recognition import package_of
from judge.registry import Registry
from judge.results.results import Results
from judge.solvers.plugin_files import is_plugin_file

log = logging.getLogger(__name__)

USUAL_FOLDERS = ("test", "tests")


def run_tests(
    program: str | os.PathLike[str],
    folder: str | os.PathLike[str] | None = None,
    *,
    puzzles: Paths = (),
    fail_fast: bool = False,
    debug: bool = False,
    **settings: Any,
) -> Results:
    """Test one program, as `judge test` does. Any setting is a keyword."""
    chosen, flags = resolved(Settings(), {"puzzles": puzzles or None, **settings})
    tests = Path(folder) if folder else None if chosen.puzzles else usual_folder(os.fspath(program))
    return hold_tests(
        os.fspath(program), tests, chosen, fail_fast=fail_fast, debug=debug, about={"flags": flags}
    )


def usual_folder(program: str) -> Path | None:
    """test/ or tests/, here or beside the program; else the package that this folder is."""
    folders = [parent / name for parent in (Path(), Path(program).parent) for name in USUAL_FOLDERS]
    with_tests = next((folder for folder in folders if folder.is_dir() and any(pairs_under(folder))), None)
    return with_tests or package_of(Path())


def hold_tests(
    program: str,
    folder: Path | None,
    settings: Settings,
    *,
    fail_fast: bool = False,
    debug: bool = False,
    show: Callable[[Contest, Run], None] | None = None,
    about: Mapping[str, Any] | None = None,
) -> Results:
    """Test on a folder of test files, on `settings.puzzles`, or on both. `show` gets the runs in order."""
    registry = discover(settings)
    settings = replace(settings, solvers=(program,))
    entrant = _entrant(program, settings, registry, debug)
    if folder:
        if not folder.exists():
            raise JudgeError(f"{folder}: no such folder; to test on Sudoku puzzles, use -p")
        settings = replace(settings, puzzles=(str(folder), *settings.puzzles))
        # Its files are fed as they are, even if they hold Sudoku puzzles.
        registry.problem_kinds[KIND.name] = replace(
            KIND, recognises=lambda path: path == folder or KIND.recognises(path)
        )
    elif not settings.puzzles:
        raise JudgeError(
            "no test cases found in test/ or tests/: expected NAME.in beside NAME.out or NAME.ans. "
            "Name another folder, or Sudoku puzzles with -p"
        )
    rounds = rounds_for(load_cases(settings, registry), settings)
    contest = Contest([entrant], rounds, settings.seed, {entrant.name: program})
    observer = _InOrder(contest, fail_fast, show)
    results = hold_contest(contest, settings, registry, observer, about)
    return replace(results, runs=results.runs[: observer.stopped_after])


def is_failure(run: Run) -> bool:
    return run.verdict not in (Verdict.AC, Verdict.SKIPPED)


def has_passed(results: Results) -> bool:
    """A skipped case is no failure, but something must have been accepted."""
    return any(run.solved for run in results.runs) and not any(map(is_failure, results.runs))


class _InOrder(Observer):
    """Parallel runs end in any order; what is shown, and where --fail-fast stops, does not depend on it."""

    def __init__(
        self, contest: Contest, fail_fast: bool, show: Callable[[Contest, Run], None] | None
    ) -> None:
        self._contest, self._fail_fast, self._show = contest, fail_fast, show
        self._waiting: dict[int, Run] = {}
        self._next = 0
        self.stopped_after: int | None = None

    def finished(self, planned: PlannedRun, run: Run) -> None:
        self._waiting[planned.position] = run
        while self._next in self._waiting:
            due = self._waiting.pop(self._next)
            self._next += 1
            if self._show:
                self._show(self._contest, due)
            if self._fail_fast and is_failure(due):
                self.stopped_after = self._next
                raise StopEarly


def _entrant(spec: str, settings: Settings, registry: Registry, debug: bool) -> Entrant:
    entrant: Entrant
    if spec not in registry.solvers and os.path.isdir(spec) and not is_plugin_file(Path(spec)):
        entrant = read_program(Path(spec), registry.languages)
    else:
        with containment_for(settings).host() as host:
            entrant = enrol_one(spec, registry, host)
    if not debug:
        return entrant
    if not isinstance(entrant, Program) or not entrant.language.debug:
        log.warning("--debug changes nothing for %s: its language has no debug build", entrant.name)
        return entrant
    path = Path(spec if os.path.exists(spec) else spec.rpartition(":")[0])
    program = read_program(
        path, registry.languages, name=entrant.name, language=entrant.language.name, debug=True
    )
    env = dict(program.language.env)
    # Only the end of stderr is kept, and the legend would push the report itself out.
    env["ASAN_OPTIONS"] = "print_legend=0:" + env.get("ASAN_OPTIONS", "")
    return replace(program, language=replace(program.language, env=env))
