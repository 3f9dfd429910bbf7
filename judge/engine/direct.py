"""Calling a trusted solver in the judge's own process, for `judge solve`.

A worker's fork costs twenty times what a quick solver needs, and a debugger cannot follow it.
"""

import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import redirect_stdout
from functools import partial
from typing import TypeVar

from judge.engine.plan import run_seed
from judge.errors import JudgeError
from judge.model.case import Case, Judgement, Unsupported
from judge.model.run import Verdict
from judge.solvers.origins import explain_failure
from judge.solvers.plugins import SolverCard
from judge.solvers.solver import Solver

T = TypeVar("T")


class DirectCaller:
    """A warmed solver with its arguments. Nothing limits it, and its exceptions become JudgeErrors."""

    def __init__(self, spec: str, solver: Solver, card: SolverCard, seed: int, seconds: float) -> None:
        self._spec, self._solver, self._card, self._seed, self._seconds = spec, solver, card, seed, seconds
        if solver.warmup:
            with redirect_stdout(sys.stderr):
                self._guarded("its warm-up", solver.warmup)

    def judge(self, cases: Sequence[Case]) -> list[tuple[Judgement, Mapping[str, float]]]:
        """Each case's judgement, with the solver's counters."""
        from judge.solvers.search import Search, call_solver  # they need numpy

        results: list[tuple[Judgement, Mapping[str, float]]] = []
        with redirect_stdout(sys.stderr):
            for case in cases:
                try:
                    argument = self._card.argument_for(case)
                except Unsupported as reason:
                    results.append((Judgement(Verdict.SKIPPED, str(reason)), {}))
                    continue
                # The seed of a contest's first repeat, so that a run can be replayed here.
                search = Search(run_seed(self._seed, case, 1), self._seconds)
                call = partial(call_solver, self._solver.solve, argument, search, self._card.parameters)
                reply = self._guarded(case.name or "the case", call)
                results.append((case.judge_reply(reply), reply.stats))
        return results

    def _guarded(self, task: str, function: Callable[[], T]) -> T:
        try:
            return function()
        except (Exception, SystemExit) as error:
            if str(error) == "Caught keyboard interrupt":  # python-sat's form of it
                raise KeyboardInterrupt from None
            assert self._solver.origin
            raise JudgeError(
                f"{self._spec} failed on {task}: {explain_failure(error, self._solver.origin)}"
            ) from error
