"""How often the 95% intervals hold the true value, and equal solvers are told apart, in made-up contests."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from benchmarks.harness import options, show
from judge.discovery import discover
from judge.model.run import Run, StoredCase, StoredSubmission, Verdict
from judge.results.ranking import Ranking
from judge.results.resampling import Floats
from judge.results.results import Results

Draw = Callable[[np.random.Generator, tuple[int, int]], Floats]

LIMIT = 2.0
SIZES = (12, 25, 50)
TIMES: dict[str, Draw] = {
    "exponential": lambda rng, shape: rng.exponential(0.05, shape),
    "log-normal, sigma 1": lambda rng, shape: rng.lognormal(-4, 1, shape),
    "log-normal, sigma 2": lambda rng, shape: rng.lognormal(-5, 2, shape),
    "log-normal, 35% time out": lambda rng, shape: rng.lognormal(0, 1.8, shape),
    "Pareto, index 1.2": lambda rng, shape: 0.005 * (1 + rng.pareto(1.2, shape)),
    "quick, 3% time out": lambda rng, shape: rng.lognormal(-5, 0.5, shape) + 9 * (rng.random(shape) < 0.03),
}


def contest(times: Floats, ranking: Ranking, seed: int) -> Results:
    """`times` has a row for each solver and a column for each case."""
    runs = tuple(
        Run(
            f"s{row}",
            f"c{column}",
            1,
            0,
            Verdict.AC if time <= LIMIT else Verdict.TLE,
            time,
            time_limit=LIMIT,
        )
        for row, solver_times in enumerate(times.tolist())
        for column, time in enumerate(solver_times)
    )
    submissions = {run.submission: StoredSubmission(run.submission, "", '{"floor_s":0}') for run in runs}
    cases = {run.case: StoredCase(run.case, "") for run in runs}
    return Results(runs, submissions, cases, {"settings": {"seed": seed}}, ranking)


def coverage(
    draw: Draw, cases: int, contests: int, ranking: Ranking, solvers: int = 13
) -> Mapping[str, float]:
    """Shares of successes, in contests of equally good solvers under a rule that gives PAR-2."""
    rng = np.random.default_rng(cases)
    population = draw(rng, (1, 1_000_000))
    truth = np.where(population <= LIMIT, population, 2 * LIMIT).mean()
    scores, gaps, ranges = [], [], []
    for seed in range(contests):
        results = contest(draw(rng, (solvers, cases)), ranking, seed)
        scores += [_holds(standing.score_interval, truth) for standing in results.standings]
        ranges.append(all(standing.rank_range == (1, solvers) for standing in results.standings))
        # A contest of its own, since neighbours among many are chosen for their small gaps.
        pair = contest(draw(rng, (2, cases)), ranking, seed)
        gaps.append(_holds(pair.standings[0].gap_interval, 0))
    return {"score": float(np.mean(scores)), "gap": float(np.mean(gaps)), "ranks": float(np.mean(ranges))}


def _holds(interval: Sequence[float] | None, value: float) -> bool:
    return interval is not None and bool(interval[0] <= value <= interval[1])


def main() -> None:
    contests = 20 if options(__doc__).quick else 300
    par2 = discover().rankings["par2"]
    for name, draw in TIMES.items():
        for cases in SIZES:
            found = coverage(draw, cases, contests, par2)
            unbounded = coverage(draw, cases, contests // 4, replace(par2, bounds=None))
            print(f"{name}; {cases} cases")
            for what, key in [
                ("score intervals that hold the true PAR-2", "score"),
                ("gap intervals of two equal solvers that hold 0", "gap"),
                ("contests in which 13 equal solvers stay together", "ranks"),
            ]:
                show(f"  {what}", f"{found[key]:.1%}", "at least 92%", found[key] >= 0.92)
            show("  score intervals, if the rule stated no bounds", f"{unbounded['score']:.1%}")


if __name__ == "__main__":
    main()
