"""Completing a puzzle with OR-Tools' CP-SAT."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike

from judge.problems.sudoku.cover import exact_cover
from judge.problems.sudoku.geometry import Grid
from judge.problems.sudoku.puzzle import Puzzle
from judge.solvers.search import Search, Unsolvable


def solve_cp(
    puzzle: Puzzle, search: Search, *, hints: ArrayLike | None = None, time_limit: float = math.inf
) -> Grid | None:
    """A solution from CP-SAT on one worker, or None after `time_limit` CPU seconds. Raises Unsolvable.

    `hints` is a grid of values to try first, with 0 for none; they may clash. The seed is drawn from
    `search.rng`, and the counters `cp_branches` and `cp_conflicts` are added to `search`.
    """
    from ortools.sat.python import cp_model

    started = time.process_time()
    seed = int(search.rng.integers(2**31))
    cover = exact_cover(puzzle)
    if not all(cover.groups):
        raise Unsolvable
    model = cp_model.CpModel()
    made = [model.new_bool_var("") for _ in cover.cells]
    for group in cover.groups:
        model.add_exactly_one([made[choice - 1] for choice in group])
    if hints is not None:
        for index in np.flatnonzero(np.ravel(hints)[cover.cells] == cover.values).tolist():
            model.add_hint(made[index], True)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.random_seed = seed
    solver.parameters.catch_sigint_signal = False
    # On a pure exact cover, the linear relaxation and the presolve cost more than they save.
    solver.parameters.linearization_level = 0
    solver.parameters.cp_model_presolve = False
    solver.parameters.symmetry_level = 0
    if time.process_time() >= started + time_limit:
        return None
    with _stopped_at(started + time_limit, solver.stop_search):
        status = solver.solve(model)
    search.count("cp_branches", solver.num_branches)
    search.count("cp_conflicts", solver.num_conflicts)
    if status == cp_model.INFEASIBLE:
        raise Unsolvable
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return cover.grid(index + 1 for index, choice in enumerate(made) if solver.boolean_value(choice))


@contextmanager
def _stopped_at(cpu_deadline: float, stop: Callable[[], None]) -> Iterator[None]:
    """CP-SAT's own limit is in wall time, which runs out early on a busy machine."""
    done = threading.Event()

    def watch() -> None:
        while not done.wait(min(max(cpu_deadline - time.process_time(), 0.002), 60)):
            if time.process_time() >= cpu_deadline:
                stop()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()
