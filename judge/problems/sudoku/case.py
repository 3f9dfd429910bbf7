"""A puzzle as a case of a contest, and the verdict for an answer to it."""

import logging
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import starmap
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np

from judge.config.settings import Settings
from judge.digests import derive_seed, digest
from judge.errors import JudgeError, unknown
from judge.model.case import Case, Feed, Judgement, Output, Reply, Runner
from judge.model.interface import PLAIN, Calling, Interface
from judge.model.program import Program
from judge.model.run import Verdict
from judge.problems.sudoku.answers.reading import Answer, read_output
from judge.problems.sudoku.answers.strict import format_fault
from judge.problems.sudoku.dialects import (
    AUTO,
    BUILT_IN,
    DEFAULT,
    Dialect,
    configured_dialects,
    further_dialects,
)
from judge.problems.sudoku.feeding import Conventions, feed_for
from judge.problems.sudoku.probing import Subject, calling_of, probed_geometry
from judge.problems.sudoku.puzzle import Puzzle, puzzle_on
from judge.problems.sudoku.rehearsing import rehearsal_puzzle
from judge.problems.sudoku.rules import Violation, as_grid, check, clashing_givens, is_solution, summarise
from judge.problems.sudoku.sources import UniqueNames, stream_puzzles
from judge.problems.sudoku.symmetry import shuffled
from judge.registry import Registry
from judge.sandbox import Limits, Outcome
from judge.text import counted

log = logging.getLogger(__name__)

_FOR_TEST_CASES = ("checker", "interactor", "compare", "tolerance")
_END_OF_INPUT = re.compile(rb"EOFError|NoSuchElementException|end of file|ReadKey|\bpause: ")
# Several solvers may reach one puzzle at once. The reference holds the GIL, so queueing loses nothing.
_reference_lock = Lock()


@dataclass(frozen=True)
class SudokuCase(Case):
    problem_kind = "sudoku"
    rehearsal = "judge.problems.sudoku.case:rehearsal"
    solver_modules = tuple(
        f"judge.problems.sudoku.{name}" for name in ("counting", "cp", "generator", "reference", "solving")
    )
    expected_in_words = "Print the completed grid. If the puzzle has no solution, print NO SOLUTION."

    name: str
    puzzle: Puzzle
    conventions: Conventions
    group: str = ""
    generated: Mapping[str, Any] | None = None  # what the generator was asked for: difficulty, unsolvable

    @property
    def digest(self) -> str:
        return digest(self.puzzle.digest, self.conventions.digest)

    def describe(self) -> Mapping[str, Any]:
        puzzle = self.puzzle
        givens = int(np.count_nonzero(puzzle.cells))
        return {
            "kind": "sudoku",
            "size": puzzle.size,
            "box": list(puzzle.box),
            "variant": puzzle.variant,
            "givens": givens,
            "density": round(100 * givens / puzzle.size**2),
            "grid": puzzle.cells.ravel().tolist(),
            "extra_units": [list(cells) for _, cells in puzzle.geometry.extra_units],
            **({"regions": list(puzzle.geometry.regions)} if puzzle.geometry.regions else {}),
            **(self.generated or {}),
        }

    def dialect_for(self, program: Program, runner: Runner, limits: Limits) -> str:
        return self.calling(program, PLAIN, runner, limits).dialect

    def calling(self, program: Program, interface: Interface, runner: Runner, limits: Limits) -> Calling:
        if len(self.conventions.dialects) == 1 and not interface.call:
            return Calling(self.conventions.dialects[0].name, interface)
        geometry = probed_geometry(self.puzzle.geometry)
        return calling_of(Subject(program, interface, geometry, self.conventions), runner, limits)

    def feed(self, dialect: str) -> Feed:
        return feed_for(self.puzzle, self.conventions.dialect(dialect))

    def judge(self, output: Output, runner: Runner) -> Judgement:
        dialect = self.conventions.dialect(output.dialect)
        answer, source = read_output(output, self.puzzle, dialect)
        if self.conventions.strict and (fault := format_fault(source, answer, self.puzzle.size, dialect)):
            return Judgement(Verdict.PE, fault)
        return judge_answer(self.puzzle, answer)

    def explain_failure(self, failure: Judgement, output: Output, outcome: Outcome) -> Judgement:
        if failure.verdict not in (Verdict.RE, Verdict.TLE):
            return failure
        answer, _ = read_output(output, self.puzzle, self.conventions.dialect(output.dialect))
        if answer.status != "grid" or answer.cells is None or check(self.puzzle, answer.cells):
            return failure
        return failure.led_by(f"the grid was right, but {_what_followed(outcome)}: ")

    def argument(self) -> Puzzle:
        return self.puzzle

    def rehearsal_argument(self) -> Puzzle:
        return rehearsal_puzzle(self.puzzle.box, self.puzzle.variant, self.puzzle.geometry.extra_units)

    def judge_reply(self, reply: Reply) -> Judgement:
        if reply.status == "unsolvable":
            return judge_answer(self.puzzle, Answer("unsolvable"))
        try:
            grid = as_grid(reply.answer, self.puzzle.size)
            cells, problem = grid.ravel().tolist(), ""
            if reply.status == "solved" and is_solution(self.puzzle, grid):
                return Judgement(Verdict.AC, "", {"grid": cells, "clashes": []})
        except JudgeError as error:
            cells, problem = None, str(error)
        if reply.status == "gave_up":
            return judge_answer(self.puzzle, Answer("gave_up", cells))
        return judge_answer(self.puzzle, Answer("unreadable" if problem else "grid", cells, problem))


def _what_followed(outcome: Outcome) -> str:
    """What went wrong after a program had printed the right grid."""
    if outcome.exceeded or outcome.exit_code == 0:
        return "the program did not end in time"
    if _END_OF_INPUT.search(outcome.stderr.tail(1000)):
        return "then the program waited for a key or for more input"
    if outcome.exit_code > 0 and not outcome.stderr.size:
        return "then the program exited with an error (main must return 0)"
    return "then the program exited with an error"


def case_maker(settings: Settings, registry: Registry) -> Callable[[str, Puzzle], SudokuCase]:
    """A function that makes the case for a set's name and a puzzle, under these settings."""
    conventions = _conventions(settings, registry)
    unused = [f"--{name}" for name in _FOR_TEST_CASES if name in settings.kind_values]
    if unused:
        log.warning("Sudoku answers are checked against the rules, without %s", ", ".join(unused))

    def make_case(group: str, puzzle: Puzzle) -> SudokuCase:
        name = puzzle.name
        if settings.shuffle:
            puzzle = shuffled(puzzle, derive_seed(settings.seed, "shuffle", name))
        return SudokuCase(name, puzzle, conventions, group)

    return make_case


def cases_of_files(paths: Sequence[Path], settings: Settings, registry: Registry) -> Iterator[SudokuCase]:
    return starmap(case_maker(settings, registry), stream_puzzles(paths, settings, registry))


def cases_of_puzzles(
    objects: Sequence[Any], settings: Settings, registry: Registry
) -> list[SudokuCase] | None:
    """None unless all are Puzzles. Those without a name, or with the name of an earlier one, are numbered."""
    if not all(isinstance(puzzle, Puzzle) for puzzle in objects):
        return None
    make_case, names = case_maker(settings, registry), UniqueNames()
    return [
        make_case(
            "puzzles", puzzle_on(puzzle.geometry, puzzle.cells, names.unique("puzzles", number, puzzle.name))
        )
        for number, puzzle in enumerate(objects, 1)
    ]


def known_dialects(settings: Settings, registry: Registry) -> dict[str, Dialect]:
    """The registered dialects, with those that `judge.toml` adds or changes."""
    return {**registry.dialects, **configured_dialects(settings.dialects, registry.dialects)}


def rehearsal() -> Puzzle:
    """An empty grid, with the tables that all 9x9 puzzles share already made."""
    puzzle = Puzzle(np.zeros((9, 9), dtype=int))
    check(puzzle, puzzle.cells)
    puzzle.peers  # noqa: B018  (reading it makes the table)
    return puzzle


def _conventions(settings: Settings, registry: Registry) -> Conventions:
    known = known_dialects(settings, registry)
    name = settings.format if settings.format in known else settings.format.lower()
    if name in known:
        return Conventions((known[name],), settings.strict)
    if name != AUTO and settings.format in further_dialects():
        return Conventions((further_dialects()[settings.format],), settings.strict)
    if name != AUTO:
        raise unknown("dialect", settings.format, [AUTO, *known])
    # Someone defined the user's own dialects for these very programs, so they come early.
    ordered = sorted(known.values(), key=lambda dialect: (dialect.name != DEFAULT, dialect in BUILT_IN))
    return Conventions(tuple(ordered), settings.strict)


def judge_answer(puzzle: Puzzle, answer: Answer) -> Judgement:
    if answer.status == "unreadable":
        return Judgement(Verdict.PE, answer.problem)
    if answer.status == "unsolvable":
        return _judge_claim(puzzle)
    if answer.cells is None:
        return Judgement(Verdict.GAVE_UP, "the solver gave up")
    violations = check(puzzle, answer.cells)
    detail = {"grid": answer.cells, "clashes": _cells_of(violations)}
    if answer.status == "gave_up":
        faults = f"; its best grid has {counted(len(violations), 'fault')}" if violations else ""
        return Judgement(Verdict.GAVE_UP, f"the solver gave up{faults}", detail)
    if not violations:
        return Judgement(Verdict.AC, "", detail)
    prefix = "the puzzle came back unchanged: " if answer.status == "echo" else ""
    return Judgement(Verdict.WA, prefix + summarise(violations), detail)


def _judge_claim(puzzle: Puzzle) -> Judgement:
    if clashing_givens(puzzle):
        return Judgement(Verdict.AC, "no solution, rightly: the givens clash", {"no_solution": True})
    with _reference_lock:
        verdict, message = _ask_reference(puzzle)
    return Judgement(verdict, message, {"no_solution": True})


@lru_cache(maxsize=2**17)
def _ask_reference(puzzle: Puzzle) -> tuple[Verdict, str]:
    from judge.problems.sudoku import reference

    try:
        solution = reference.find_solution(puzzle)
    except reference.Undecided as error:
        return Verdict.JE, f'cannot check "no solution": {error}'
    if solution is None:
        return Verdict.AC, "no solution, rightly"
    return Verdict.WA, 'it says "no solution", but the puzzle has one'


def _cells_of(violations: Sequence[Violation]) -> list[int]:
    return sorted({cell for violation in violations for cell in violation.cells}) if violations else []
