"""The built-in ranking rules."""

from collections.abc import Sequence
from dataclasses import replace

from judge.hookspecs import Register, hookimpl
from judge.model.run import Run
from judge.results.ranking import Ranking, SubtaskRanking

# Differences below this are the noise of starting a process.
SHORTEST_TIME = 0.001


def par2(run: Run, rivals: Sequence[Run] = ()) -> float:
    return run.cpu_s if run.solved else 2 * run.time_limit


def relative(run: Run, rivals: Sequence[Run]) -> float:
    if not run.solved:
        return 0.0
    best = min(rival.cpu_s for rival in rivals if rival.solved)
    return max(best, SHORTEST_TIME) / max(run.cpu_s, SHORTEST_TIME)


def points(run: Run, rivals: Sequence[Run]) -> float:
    return run.points


@hookimpl
def register_rankings(register: Register) -> None:
    by_time = Ranking(
        "par2",
        par2,
        description="mean CPU time, an unsolved run counting as twice the limit",
        heading="PAR-2",
        mean=True,
        lower_is_better=True,
    )
    register(replace(by_time, name="solved", description="most solved, then PAR-2", solved_first=True))
    register(by_time)
    register(Ranking("relative", relative, description="per run, the best time over yours, summed"))
    register(
        SubtaskRanking(
            "points", points, description="1 per accepted run, or the checker's score", heading="points"
        )
    )
