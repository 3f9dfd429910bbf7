"""Solving with a registered solver, outside the sandbox."""

import sys
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing, redirect_stdout
from dataclasses import replace
from functools import cache
from itertools import groupby, islice
from typing import Any, TypeVar

from judge.api.solutions.checking import checked, with_claim_checked
from judge.api.solutions.solution import DEFAULT_SECONDS, Solution
from judge.config import Settings
from judge.digests import derive_seed
from judge.errors import JudgeError
from judge.model.reply import Reply
from judge.problems.sudoku.counting import count_solutions
from judge.problems.sudoku.puzzle import Puzzle
from judge.registry import Registry
from judge.solvers.deadline import Limited
from judge.solvers.origins import explain_failure
from judge.solvers.plugins import SolverCard
from judge.solvers.search import Search, call_solver
from judge.solvers.solver import split_spec

_BATCH = 512
_GRACE = 0.1  # seconds, so that a solver that is conceding just inside the limit is heard

Result = TypeVar("Result")


def solve_here(
    puzzles: Iterable[Puzzle], spec: str | None, settings: Settings, registry: Registry
) -> Generator[list[Solution], None, None]:
    with ExitStack() as stack:

        @cache
        def ready(spec: str) -> Callable[[list[Puzzle]], list[Solution] | None]:
            attempt = _Attempt(spec, settings, registry)
            if settings.time_limit is None:
                return attempt
            return stack.enter_context(closing(Limited(attempt, settings.time_limit + _GRACE)))

        if spec:
            ready(spec)  # a misspelt parameter is reported before any input is awaited
        for geometry, alike in groupby(puzzles, key=lambda puzzle: puzzle.geometry):
            # Beyond these sizes dancing links now and then gets lost, where clause learning does not.
            small = geometry.size <= (9 if geometry.extra_units else 12)
            chosen = spec or ("dlx" if small else "sat")
            # Taken one by one, the checking and printing would cost more than so quick a search.
            at_once = _BATCH if small and chosen == "dlx" and settings.time_limit is None else 1
            while batch := list(islice(alike, at_once)):
                if (solutions := ready(chosen)(batch)) is None:
                    late = f"stopped at the time limit of {settings.time_limit:g} s"
                    solutions = [Solution(batch[0], chosen, "gave_up", message=late)]
                yield list(map(with_claim_checked, solutions))


def with_counts(batches: Iterable[list[Solution]], time_limit: float | None) -> Iterator[list[Solution]]:
    count: Callable[[Puzzle], int | None] = count_solutions
    with ExitStack() as stack:
        if time_limit is not None:
            count(Puzzle([[0] * 4] * 4))  # compiles
            count = stack.enter_context(closing(Limited(count, time_limit)))
        for batch in batches:
            yield [
                replace(one, solutions=0 if one.status == "unsolvable" else count(one.puzzle))
                for one in batch
            ]


class _Attempt:
    """A warmed solver with its arguments. An exact solver never looks at the time that it is offered."""

    def __init__(self, spec: str, settings: Settings, registry: Registry) -> None:
        name, given = split_spec(spec)
        self._spec, self._settings = spec, settings
        self._solver, self._origin = registry.solvers.find(name), registry.solver_origins[name]
        try:
            self._card = SolverCard.of(self._solver, given)
        except JudgeError as error:
            raise JudgeError(f"{spec}: {error}") from None
        if self._solver.warmup:
            with redirect_stdout(sys.stderr):
                self._guarded("its warm-up", self._solver.warmup)

    def __call__(self, puzzles: list[Puzzle]) -> list[Solution]:
        """For puzzles of one geometry."""
        if reason := self._card.declines(puzzles[0]):
            return [Solution(puzzle, self._spec, "gave_up", message=reason) for puzzle in puzzles]
        # The seeds of a contest's first repeat, so that a run can be replayed here under a debugger.
        seeds = [derive_seed(self._settings.seed, puzzle.name, 1) for puzzle in puzzles]
        with redirect_stdout(sys.stderr):
            replies = list(map(self._reply, puzzles, seeds))
        return checked(puzzles, self._spec, replies)

    def _reply(self, puzzle: Puzzle, seed: int) -> Reply:
        search = Search(seed, self._settings.time_limit or DEFAULT_SECONDS)
        arguments = self._solver.solve, puzzle, search, self._card.parameters
        return self._guarded(puzzle.name or "the puzzle", call_solver, *arguments)

    def _guarded(self, task: str, function: Callable[..., Result], *arguments: Any) -> Result:
        try:
            return function(*arguments)
        except (Exception, SystemExit) as error:
            if str(error) == "Caught keyboard interrupt":  # python-sat's form of it
                raise KeyboardInterrupt from None
            raise JudgeError(
                f"{self._spec} failed on {task}: {explain_failure(error, self._origin)}"
            ) from error
