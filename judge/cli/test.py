"""`judge test`."""

import logging
import os
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import click

from judge import flags
from judge.config.settings import CORE_OPTIONS, INTERFACE, Settings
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
from judge.problems.standard.watching import changes
from judge.reports import case_lines
from judge.reports.console import make_console, print_text
from judge.reports.exports import dump_json, export_junit

log = logging.getLogger(__name__)

_CHOICE_OF_CASES = ("puzzles", "only", "limit", "sample")


@flags.command(
    "judge test solution.cpp tests/",
    "judge test solution.py -p easy --watch",
    settings=(*flags.CHOICE_OF_CASES, *flags.LIMITS, *INTERFACE, "repeats", "seed", "jobs", "plugins", "out"),
    of_kinds=True,
)
@click.argument("named", metavar="[PROGRAM]", required=False)
@click.argument("folder", metavar="[DIR]", type=Path, required=False)
@click.option("--fail-fast", "-x", is_flag=True, help="Stop at the first case that fails.")
@click.option("--verbose", "-v", is_flag=True, help="Show the output, stderr and message of every case.")
@click.option("--watch", is_flag=True, help="Test again whenever the program or a test file changes.")
@click.option("--debug", is_flag=True, help="Build C and C++ with the address and undefined sanitizers.")
@click.option("--junit", type=Path, metavar="FILE", help="Also write JUnit XML.")
@flags.json_option
def command(
    given: flags.Given,
    named: str | None,
    folder: Path | None,
    verbose: bool,
    watch: bool,
    junit: Path | None,
    as_json: bool,
    fail_fast: bool,
    debug: bool,
) -> int:
    """Test one program, case by case. Exits with 1 if a case fails or none passes.

    PROGRAM is by default the source file in this folder. DIR is a folder or a zip with inputs and answers,
    a Kattis or Polygon package, or cph's .prob file; the default is test/ or tests/.
    With -p, the program is tested on Sudoku puzzles or on another kind of case.
    """
    if watch and (as_json or "out" in given.flags):
        raise JudgeError("--watch does not go with --json or --out, which hold one round's results")
    settings, registry = given.configure(
        ignoring=("out",)
    )  # the file's results folder belongs to its contest
    program = usual_program(settings, registry.languages) if named is None else named

    def test_once(judge: Judge) -> bool:
        tests = folder or (None if "puzzles" in given.flags else usual_folder(program))
        chosen = settings
        if tests:
            # The file's choice among its own cases must not thin out a test folder.
            from_file = [name for name in _CHOICE_OF_CASES if name not in given.flags]
            chosen = replace(settings, **{name: CORE_OPTIONS[name].default for name in from_file})
        if settings.plugins and watch:
            judge.registry = given.configure(ignoring=("out",))[1]  # they may have been edited
        printer = _Printer()
        results = judge_program(
            judge,
            program,
            tests,
            chosen,
            fail_fast=fail_fast,
            debug=debug,
            keep_output=verbose,
            show=None if as_json else printer.show,
        )
        passed = has_passed(results)
        if as_json:
            dump_json(results, sys.stdout)
        else:
            case_lines.print_stories(printer.console, results, verbose=verbose)
            print_text(printer.console, f"\n{case_lines.summary(results)}", "green" if passed else "bold red")
        if junit:
            export_junit(results, junit)
        return passed

    with Judge.configured(settings, registry) as judge:
        if not watch:
            return 0 if test_once(judge) else 1
        for _ in changes(lambda: _watched(program, folder, settings)):
            make_console().clear()
            try:
                test_once(judge)
            except JudgeError as error:
                log.info("error: %s", error)
            log.info("Watching for changes; Ctrl-C stops.")
    return 0


class _Printer:
    def __init__(self) -> None:
        self.console = make_console()
        self._name_width = 0

    def show(self, plan: Plan, run: Run) -> None:
        if not self._name_width:
            self._name_width = max(
                len(planned.case.name) + (12 if planned.repeats > 1 else 0) for planned in plan.cases
            )
        case_lines.print_line(self.console, run, self._name_width)


def _watched(program: str, folder: Path | None, settings: Settings) -> Iterator[str]:
    for spec in filter(None, (program, settings.checker, settings.interactor)):
        yield spec if os.path.exists(spec) else spec.rpartition(":")[0] or spec
    yield from (*settings.puzzles, *settings.plugins)
    if folder:
        yield str(folder)
    elif not settings.puzzles:
        usual = (*USUAL_FOLDERS, "data", "problem.yaml", "problem.xml")
        yield from (os.path.join(parent, name) for parent in {"", os.path.dirname(program)} for name in usual)
    yield from map(str, prob_files(folder or Path(program).parent))
