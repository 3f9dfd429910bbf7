"""What the counters of Sudoku solvers say about their search."""

from collections.abc import Mapping
from typing import Any

from judge.model.run import Run, StoredCase

# A solver's moves are the first of these counters that it has.
MOVE_COUNTERS = ("moves", "nodes", "iterations", "generations", "decisions", "cp_branches", "guesses")

# These stay at 0 until the solver searches. Any other solver may count "guesses".
_SEARCH_COUNTERS = {
    "annealing": ("moves",),
    "cp-sat": ("cp_branches",),
    "csp": ("backtracks",),
    "dlx": ("branchings",),
    "genetic": ("generations", "restarts"),
    "ils-cp": ("moves", "cp_calls"),
    "tabu": ("iterations", "restarts"),
}


def searched(puzzle: StoredCase, submission: Mapping[str, Any], run: Run) -> bool | None:
    """Whether an accepted run had to search, or None if its counters do not say."""
    solver, stats = submission.get("solver", ""), run.stats
    if solver == "backtracking" and "nodes" in stats:  # it places a value in each blank at least once
        about = puzzle.about
        return bool(stats["nodes"] > about["size"] ** 2 - about["givens"])
    if solver in ("ants", "swarm") and "iterations" in stats:  # they count one even for a finished grid
        return stats["iterations"] > 1 or any(cost for _, cost in run.detail.get("trace", ()))
    if solver == "sat" and "decisions" in stats:  # some engines count the step that finds nothing to decide
        return stats["decisions"] > 1 or stats.get("conflicts", 0) > 0
    counts = [stats[name] for name in _SEARCH_COUNTERS.get(solver, ("guesses",)) if name in stats]
    return any(counts) if counts else None
