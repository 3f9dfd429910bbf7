"""A doubtful time-out is run again before it is called TLE."""

import os
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

from judge.sandbox import Limits, Outcome

# A run is stopped this far past its CPU limit, so that a near miss can be told from a long one.
GRACE_SHARE, GRACE_S = 0.1, 0.02
# Wall time is in doubt when this share of it went on waiting for a core.
BUSY_SHARE = 0.1
BUSY_WALL_FACTOR = 4


class MachineTooBusy(Exception):
    """The run did not get enough of a core to be judged."""


def run_fairly(attempt: Callable[[Limits], Outcome], limits: Limits) -> tuple[Outcome, int]:
    """The outcome that counts, which is that of the last attempt, and the number of attempts."""
    allowed = _with_grace(limits)
    outcome = attempt(allowed)
    if outcome.exceeded is None and outcome.cpu_s > limits.cpu_s:
        return _without_starvation(attempt, allowed, attempt(allowed), 2)
    return _without_starvation(attempt, allowed, outcome, 1)


def _without_starvation(
    attempt: Callable[[Limits], Outcome], limits: Limits, outcome: Outcome, attempts: int
) -> tuple[Outcome, int]:
    if outcome.exceeded != "wall" or not _was_starved(outcome):
        return outcome, attempts
    outcome = attempt(replace(limits, wall_s=limits.wall_s * BUSY_WALL_FACTOR))
    own_wall_s = outcome.wall_s - outcome.waited_s
    if outcome.exceeded == "wall" and own_wall_s <= limits.wall_s:
        raise MachineTooBusy(f"it waited {outcome.waited_s:.1f} s of {outcome.wall_s:.1f} s for a core")
    if outcome.exceeded is None and own_wall_s > limits.wall_s:
        outcome = replace(outcome, exceeded="wall")
    return outcome, attempts + 1


@lru_cache(maxsize=64)
def _with_grace(limits: Limits) -> Limits:
    return replace(limits, cpu_s=limits.cpu_s * (1 + GRACE_SHARE) + GRACE_S)


def _was_starved(outcome: Outcome) -> bool:
    if sys.platform == "linux":
        return outcome.waited_s > BUSY_SHARE * outcome.wall_s
    return os.getloadavg()[0] > (os.cpu_count() or 1)
