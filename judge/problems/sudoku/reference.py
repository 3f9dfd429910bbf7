"""The trusted reference: CaDiCaL on the plain encoding. It shares nothing with the propagation kernels."""

from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from judge.problems.sudoku.cover import exact_cover
from judge.problems.sudoku.geometry import Grid
from judge.problems.sudoku.puzzle import Puzzle
from judge.problems.sudoku.rules import check

BUDGET = 300_000  # conflicts, not seconds, so that a verdict does not depend on the machine
_SLICE = 2_000


class Undecided(Exception):
    """The budget ran out before the reference had an answer."""


def find_solution(puzzle: Puzzle, budget: int = BUDGET) -> Grid | None:
    """A checked solution, or None if there is none. Raises Undecided. Safe to call from any thread."""
    with closing(solutions(puzzle, budget)) as found:
        return next(found, None)


def solutions(puzzle: Puzzle, budget: float = BUDGET) -> Generator[Grid, None, None]:
    """Every solution, each within its own budget of conflicts."""
    from pysat.solvers import Solver

    cover = exact_cover(puzzle)
    if not all(cover.groups):
        return
    if not cover.groups:
        yield puzzle.cells.copy()
        return
    # python-sat holds the GIL, hence the slices. On the main thread it also takes over Ctrl-C and jumps out
    # of the solver's code, hence the other thread.
    with Solver(name="cadical195", bootstrap_with=cover.clauses()) as solver, ThreadPoolExecutor(1) as thread:
        left = budget
        while left > 0:
            solver.conf_budget(min(_SLICE, left))
            satisfiable = thread.submit(solver.solve_limited).result()
            left -= _SLICE
            if satisfiable is False:
                return
            if satisfiable:
                model = solver.get_model()
                grid = cover.grid(model)
                if check(puzzle, grid):
                    raise AssertionError("the reference found a grid that breaks the rules")
                yield grid
                solver.add_clause([-choice for choice in model if choice > 0])
                left = budget
    raise Undecided(f"the reference did not settle the puzzle within {budget:,} conflicts")
