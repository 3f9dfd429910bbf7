"""The metaheuristics against their targets: through the judge, on one core, on shuffled public puzzles.

Name rows to run only those, as in `python -m benchmarks.metaheuristics ants tabu-tuned`.
"""

import statistics
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import judge
from benchmarks.harness import options, show
from judge.results.results import Results

LARGE = tuple(f"large/inst25x25_45_{number}.txt" for number in range(20))
EASY50, TOP95 = ("9x9/easy50.txt",), ("9x9/top95.txt",)
QUICK_PUZZLES, QUICK_SECONDS = 3, 2.0
TABU_RATE = 100_000


@dataclass(frozen=True)
class Target:
    solver: str
    label: str
    files: Sequence[str]
    puzzles: int  # the first so many
    seconds: float
    needed: int  # runs to solve
    repeats: int = 1
    variant: str = "classic"


TARGETS = {
    "tabu-tuned": Target("tabu:preset=tuned", "Sudoku X", ["originals/tabu"], 4, 2, 40, 10, "x"),
    "genetic": Target("genetic", "easy50", EASY50, 50, 2, 50),
    "genetic-tuned": Target("genetic:preset=tuned", "easy50", EASY50, 50, 2, 50),
    "genetic-local": Target("genetic:local_search=true", "top95", TOP95, 95, 10, 48),
    "genetic-memetic": Target("genetic:preset=memetic", "top95", TOP95, 95, 10, 48),
    "ils-originals": Target("ils-cp", "4x4 to 25x25", ["originals/ils/puzzles.txt"], 9, 5, 9),
    "ils-large": Target("ils-cp", "25x25", LARGE, 20, 60, 15),
    "ils-large-tuned": Target("ils-cp:preset=tuned", "25x25", LARGE, 20, 60, 15),
    "ants": Target("ants", "25x25", LARGE[:10], 10, 20, 7),
}

# Solvers with and without their own idea or a preset, on bundled sets that nothing was tuned on.
SMALL = {"hard": 0.25, "hardest": 0.25}  # sets, and their time limits
ALL_SIZES = {**SMALL, "hardest-16x16": 1.0}
COMPARISONS = {
    "pheromone": (("ants", "ants:evaporation=0"), "iterations", ALL_SIZES),
    "temperature": (("annealing", "annealing:temperature=0.001,min_temperature=0.001"), "moves", ALL_SIZES),
    "tenure": (("tabu", "tabu:preset=tuned", "tabu:preset=tuned,tenure=0"), "iterations", SMALL),
    "population": (
        ("genetic", "genetic:population=2", "genetic:preset=tuned", "genetic:preset=memetic"),
        "generations",
        SMALL,
    ),
    "neighbours": (("swarm", "swarm:sociality=0"), "iterations", SMALL),
    "cp": (("ils-cp", "ils-cp:preset=tuned", "ils-cp:preset=tuned,cp_limit=0"), "cycles", ALL_SIZES),
}


def hold(target: Target, data: Path, quick: bool) -> Results:
    return judge.run(
        target.solver,
        [data / file for file in target.files],
        limit=QUICK_PUZZLES if quick else target.puzzles,
        time_limit=min(target.seconds, QUICK_SECONDS) if quick else target.seconds,
        repeats=1 if quick else target.repeats,
        variant=target.variant,
        shuffle=True,
        seed=0,
        jobs=1,
    )


def measure(target: Target, data: Path, quick: bool) -> None:
    runs = hold(target, data, quick).runs
    times = [run.cpu_s for run in runs if run.solved]
    what, figure = f"{target.solver} on {target.label}", f"{len(times)} of {len(runs)}"
    if quick:
        show(what, figure)
    else:
        show(what, figure, f"{target.needed} within {target.seconds:g} s", len(times) >= target.needed)
    if times:
        show("  median and longest solve", f"{statistics.median(times):.2f} s, {max(times):.2f} s")
    if calls := sum(run.stats.get("cp_calls", 0) for run in runs):
        successes = sum(run.stats["cp_successes"] for run in runs if "cp_successes" in run.stats)
        show("  CP calls that succeeded", f"{successes:.0f} of {calls:,.0f}")
    if failed := [run for run in runs if not run.solved and run.verdict is not judge.Verdict.GAVE_UP]:
        show(f"  runs that failed: {failed[0].verdict.name}, {failed[0].message}", str(len(failed)))


def tabu_rate(data: Path, quick: bool) -> None:
    runs = hold(Target("tabu", "", ["originals/tabu"], 4, 2, 0, 3, "x"), data, quick).runs
    rate = sum(run.stats["iterations"] for run in runs) / sum(run.cpu_s for run in runs)
    show("tabu at 200 samples, on Sudoku X", f"{rate:,.0f} iterations/s", f"{TABU_RATE:,}", rate >= TABU_RATE)


def compare(solvers: Sequence[str], counter: str, limits: Mapping[str, float], quick: bool) -> None:
    with judge.Judge(jobs=1, shuffle=True, limit=QUICK_PUZZLES if quick else None) as contest:
        for (puzzles, seconds), solver in product(limits.items(), solvers):
            runs = contest.submit(solver, puzzles, time_limit=seconds).result()
            counts = [run.stats[counter] for run in runs if run.solved]
            effort = f"median {counter}: {statistics.median(counts):,g}" if counts else "none solved"
            if calls := sum(run.stats.get("cp_calls", 0) for run in runs):
                successes = sum(run.stats.get("cp_successes", 0) for run in runs)
                effort += f"; {successes:g} of {calls:g} CP calls succeeded"
            show(f"{solver} on {puzzles}", f"{len(counts)} of {len(runs)}", effort)


def main() -> None:
    known = ["tabu-rate", *TARGETS, *COMPARISONS]
    names = [name for name in known if name in sys.argv]
    sys.argv = [word for word in sys.argv if word not in names]
    chosen = options(f"{__doc__} Rows: {', '.join(known)}.")
    for name in names or known:
        if name == "tabu-rate":
            tabu_rate(chosen.data, chosen.quick)
        elif name in COMPARISONS:
            compare(*COMPARISONS[name], chosen.quick)
        else:
            measure(TARGETS[name], chosen.data, chosen.quick)


if __name__ == "__main__":
    main()
