import logging
import os
import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import click

from judge.api.resuming import resolved
from judge.api.testing import USUAL_FOLDERS, has_passed, hold_tests, usual_folder
from judge.cli import options
from judge.config import Settings
from judge.engine.plan import Contest
from judge.errors import JudgeError
from judge.model.run import Run
from judge.problems.standard.watching import changes
from judge.reports import case_lines
from judge.reports.console import make_console, print_text
from judge.reports.exports import dump_json
from judge.reports.junit import export_junit

log = logging.getLogger(__name__)

_CHOICE_OF_CASES = ("puzzles", "only", "limit", "sample")


@click.command()
@click.argument("program")
@click.argument("folder", metavar="[DIR]", type=Path, required=False)
@options.settings_options(
    *("puzzles", *options.LIMITS, *options.CHECKERS, "only", "repeats", "seed", "jobs", "plugins", "out"),
    *(*options.PUZZLE_FILES, "shuffle", *options.DIALECTS),
)
@click.option("--fail-fast", "-x", is_flag=True, help="Stop at the first case that fails.")
@click.option("--watch", is_flag=True, help="Test again whenever the program or a test file changes.")
@click.option("--debug", is_flag=True, help="Build C and C++ with the address and undefined sanitizers.")
@click.option("--junit", type=Path, metavar="FILE", help="Also write JUnit XML.")
@options.json_option
def command(
    settings: Settings,
    program: str,
    folder: Path | None,
    fail_fast: bool,
    watch: bool,
    debug: bool,
    junit: Path | None,
    as_json: bool,
) -> int:
    """Test one program, case by case. Exits with 1 if a case fails or none passes.

    DIR holds NAME.in beside NAME.out or NAME.ans, or is a Kattis package; the default is test/ or tests/.
    With -p, the program is tested on Sudoku puzzles.
    """
    typed = options.given_flags()
    if watch and (as_json or "out" in typed):
        raise JudgeError("--watch does not go with --json or --out, which hold one round's results")
    # The file's results folder belongs to its contest.
    settings, flags = resolved(replace(settings, out=None), typed)
    about = {"flags": flags, "config": options.config_path()}

    def once() -> bool:
        tests = folder or (None if "puzzles" in typed else usual_folder(program))
        # The file's choice among its own puzzles must not thin out a test folder.
        unset = {name: getattr(Settings(), name) for name in _CHOICE_OF_CASES if tests and name not in typed}
        chosen = replace(settings, **unset)
        printer = _Printer()
        hold = partial(hold_tests, fail_fast=fail_fast, debug=debug, about=about)
        results = hold(program, tests, chosen, show=None if as_json else printer.show)
        passed = has_passed(results)
        if as_json:
            dump_json(results, sys.stdout)
        else:
            case_lines.print_stories(printer.console, results)
            print_text(printer.console, f"\n{case_lines.summary(results)}", "green" if passed else "bold red")
        if junit:
            export_junit(results, junit)
        return passed

    if not watch:
        return 0 if once() else 1
    for _ in changes(lambda: _watched(program, folder, settings)):
        make_console().clear()
        try:
            once()
        except JudgeError as error:
            log.info("error: %s", error)
        log.info("Watching for changes; Ctrl-C stops.")
    return 0


class _Printer:
    def __init__(self) -> None:
        self.console = make_console()
        self._name_width = 0

    def show(self, contest: Contest, run: Run) -> None:
        if not self._name_width:
            self._name_width = max(len(one.case.name) + 12 * (one.repeats > 1) for one in contest.rounds)
        case_lines.print_line(self.console, run, self._name_width)


def _watched(program: str, folder: Path | None, settings: Settings) -> Iterator[str]:
    for spec in filter(None, (program, settings.checker, settings.interactor)):
        yield spec if os.path.exists(spec) else spec.rpartition(":")[0] or spec
    yield from (*settings.puzzles, *settings.plugins)
    if folder:
        yield str(folder)
    elif not settings.puzzles:
        usual = (*USUAL_FOLDERS, "data", "problem.yaml")
        yield from (os.path.join(parent, name) for parent in {"", os.path.dirname(program)} for name in usual)
