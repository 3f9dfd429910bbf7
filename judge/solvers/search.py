"""What a solver is handed beside the case, and the call itself."""

import math
import resource
import time
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from judge.model.case import MAX_TRACE_POINTS, Reply


class Unsolvable(Exception):
    """Raised by a solver that has proved that the puzzle has no solution."""


class Search:
    """The seed, the clock and the counters of one run."""

    def __init__(self, seed: int = 0, time_limit: float = math.inf) -> None:
        self.seed = seed
        self._started = _cpu_time()
        # The margin covers the solver's last step and handing the answer back.
        self._allowed = time_limit - min(0.02 + 0.03 * time_limit, 0.3 * time_limit, 0.4)
        self._counters: dict[str, float] = {}
        self._trace: list[tuple[float, float]] = []
        self._best_answer: np.ndarray | None = None

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    def time_left(self) -> float:
        """CPU seconds until the solver should stop, which is just inside the time limit."""
        return max(0.0, self._allowed - self._spent())

    def count(self, name: str, amount: float = 1) -> None:
        """Add to a counter, which appears in the run's `stats`."""
        if isinstance(amount, np.generic):
            amount = amount.item()
        self._counters[name] = self._counters.get(name, 0) + amount

    def record(self, cost: float, grid: ArrayLike | None = None) -> None:
        """Note a cost reached, and as `grid` the answer that has it. Only improvements are kept."""
        if isinstance(cost, np.generic):
            cost = cost.item()
        if math.isnan(cost) or (self._trace and cost >= self._trace[-1][1]):
            return
        if len(self._trace) == MAX_TRACE_POINTS:
            del self._trace[1::2]
        self._trace.append((round(self._spent(), 6), cost))
        self._counters["best_cost"] = cost
        self._best_answer = None if grid is None else np.array(grid)

    def _spent(self) -> float:
        return _cpu_time() - self._started


def _cpu_time() -> float:
    """Of this process, and of the children that it has waited for."""
    time.thread_time()  # under RLIMIT_CPU, the process's clock would otherwise move only once a tick
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def call_solver(
    solve: Callable[..., Any], argument: Any, search: Search, parameters: Mapping[str, Any]
) -> Reply:
    try:
        answer = solve(argument, search, **parameters)
    except Unsolvable:
        return Reply("unsolvable", None, search._counters, tuple(search._trace))
    if answer is None:
        return Reply("gave_up", search._best_answer, search._counters, tuple(search._trace))
    return Reply("solved", answer, search._counters, tuple(search._trace))
