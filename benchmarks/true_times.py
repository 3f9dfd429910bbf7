"""The time that the judge reports for a plugin, against the same solver's time in a warm process."""

import time
from collections.abc import Callable, Sequence
from statistics import median
from typing import Any

import judge
from benchmarks.harness import options, show
from judge.engine.loading import SubmissionLike

# A solver and a bundled set.
BUNDLED = (
    *(
        (name, "hard")
        for name in ("dlx", "csp", "backtracking", "ants", "annealing", "ils-cp", "sat", "cp-sat")
    ),
    *((name, "easy") for name in ("genetic", "swarm")),
    ("dlx", "x"),
    ("dlx", "16x16"),
)
FLOOR_S = 0.0001


def idle(puzzle: judge.Puzzle, search: judge.Search) -> None:
    return None


def few_array_steps(puzzle: judge.Puzzle, search: judge.Search) -> None:
    search.count("sum", puzzle.cells.ravel()[puzzle.peers].max(axis=1).sum())


def warm_time(solve: Callable[..., Any], puzzle: judge.Puzzle, seed: int) -> float:
    times = []
    for _ in range(5):
        search = judge.Search(seed, 2)
        start = time.thread_time()
        solve(puzzle, search)
        times.append(time.thread_time() - start)
    return median(times)


def compare(
    what: str,
    contest: judge.Judge,
    submission: SubmissionLike,
    solve: Callable[..., Any],
    puzzles: Sequence[judge.Puzzle],
) -> None:
    runs, warm = [], []
    for puzzle in puzzles:  # in turn, so that a slow spell of the machine falls on both
        runs += contest.submit(submission, puzzle).result()
        warm.append(warm_time(solve, puzzle, runs[-1].seed))
    share = median(run.cpu_s / (2 * seconds + FLOOR_S) for run, seconds in zip(runs, warm, strict=True))
    figure = f"{median(run.cpu_s for run in runs) * 1000:.3f} ms for {median(warm) * 1000:.3f}"
    show(what, figure, f"{share:.2f} of 2x + 0.1 ms", share <= 1)


def main() -> None:
    count = 6 if options(__doc__).quick else 20
    with judge.Judge(jobs=1) as contest:
        for name, puzzle_set in BUNDLED:
            puzzles = judge.read_puzzles(puzzle_set)[:count]
            solve = contest.registry.solvers[name].solve
            compare(f"{name} on {puzzle_set}", contest, name, solve, puzzles)
        for function in idle, few_array_steps:
            puzzles = judge.read_puzzles("hard")[:count]
            compare(f"a submitted function, {function.__name__}", contest, function, function, puzzles)


if __name__ == "__main__":
    main()
