"""What `judge test` does once its arguments are read: one round of tests, or one for each change."""

import logging
import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import click

from judge import flags
from judge.config.settings import CORE_OPTIONS, Settings
from judge.engine.judge import Judge
from judge.engine.plan import Plan
from judge.errors import JudgeError
from judge.model.run import Run
from judge.problems.standard.folders import prob_files
from judge.problems.standard.testing import (
    USUAL_FOLDERS,
    has_passed,
    judge_program,
    usual_folder,
    usual_program,
)
from judge.problems.standard.watching import changes, files_of_program
from judge.registry import Registry
from judge.reports import case_lines
from judge.reports.styles import print_styled

log = logging.getLogger(__name__)

_CHOICE_OF_CASES = ("puzzles", "only", "limit", "sample")


@dataclass(frozen=True)
class Request:
    given: flags.Given
    program: str | None
    folder: Path | None
    verbose: bool
    watch: bool
    junit: Path | None
    as_json: bool
    fail_fast: bool
    debug: bool


def run_rounds(request: Request) -> int:
    """Returns the exit status."""
    settings, registry = _configure(request)
    program = usual_program(settings, registry.languages) if request.program is None else request.program
    with Judge.configured(settings, registry) as judge:
        if not request.watch:
            return 0 if _test_once(judge, program, request) else 1
        for _ in changes(lambda: _watched(program, request.folder, settings)):
            click.clear()
            try:
                if settings.plugins:
                    judge.registry = _configure(request)[1]  # they may have been edited
                _test_once(judge, program, request)
            except JudgeError as error:
                log.info("error: %s", error)
            log.info("Watching for changes; Ctrl-C stops.")
    return 0


def _configure(request: Request) -> tuple[Settings, Registry]:
    return request.given.configure(ignoring=("out",))  # the file's results folder belongs to its contest


def _test_once(judge: Judge, program: str, request: Request) -> bool:
    settings, typed = judge.settings, request.given.flags
    tests = request.folder or (None if "puzzles" in typed else usual_folder(program))
    if tests:
        # The file's choice among its own cases must not thin out a test folder.
        from_file = [name for name in _CHOICE_OF_CASES if name not in typed]
        settings = replace(settings, **{name: CORE_OPTIONS[name].default for name in from_file})
    results = judge_program(
        judge,
        program,
        tests,
        settings,
        fail_fast=request.fail_fast,
        debug=request.debug,
        keep_output=request.verbose,
        show=None if request.as_json else _Printer().show,
    )
    passed = has_passed(results)
    if request.as_json:
        from judge.reports.exports import dump_json

        dump_json(results, sys.stdout)
    else:
        case_lines.print_stories(results, verbose=request.verbose)
        print_styled(f"\n{case_lines.summary(results)}", "green" if passed else "bold red")
    if request.junit:
        from judge.reports.exports import export_junit

        export_junit(results, request.junit)
    return passed


class _Printer:
    def __init__(self) -> None:
        self._name_width = 0

    def show(self, plan: Plan, run: Run) -> None:
        if not self._name_width:
            self._name_width = max(
                len(planned.case.name) + (12 if planned.repeats > 1 else 0) for planned in plan.cases
            )
        case_lines.print_line(run, self._name_width)


def _watched(program: str, folder: Path | None, settings: Settings) -> Iterator[str]:
    for spec in filter(None, (program, settings.checker, settings.interactor)):
        yield from files_of_program(spec if os.path.exists(spec) else spec.rpartition(":")[0] or spec)
    yield from (*settings.puzzles, *settings.plugins, *settings.include, *settings.provide)
    if settings.driver:
        yield settings.driver
    if folder:
        yield str(folder)
    elif not settings.puzzles:
        usual = (*USUAL_FOLDERS, "data", "problem.yaml", "problem.xml")
        yield from (os.path.join(parent, name) for parent in {"", os.path.dirname(program)} for name in usual)
    yield from map(str, prob_files(folder or Path(program).parent))
