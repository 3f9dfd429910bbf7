"""95% intervals for data that comes in clusters: the repeats of one case are not independent."""

import math
from collections.abc import Sequence
from statistics import NormalDist

Interval = tuple[float, float]

TAIL = 0.025
# Winning all of five cases happens to one of two equal submissions in 1 contest of 16: above the 5% allowed.
FEWEST_CASES = 6
NO_BOUNDS = (math.inf, -math.inf)  # every score passes these, and a bound that is passed does not count
_NORMAL = NormalDist()
_Z = _NORMAL.inv_cdf(1 - TAIL)
_FIRST_T = (12.706, 4.303, 3.182, 2.776, 2.571, 2.447)


def student_t(freedom: int) -> float:
    """The 97.5% point of Student's t: from a table, then by the Cornish-Fisher expansion."""
    if freedom <= len(_FIRST_T):
        return _FIRST_T[freedom - 1]
    terms = (
        _Z,
        (_Z**3 + _Z) / 4,
        (5 * _Z**5 + 16 * _Z**3 + 3 * _Z) / 96,
        (3 * _Z**7 + 19 * _Z**5 + 17 * _Z**3 - 15 * _Z) / 384,
    )
    return sum(term / freedom**power for power, term in enumerate(terms))


def wilson(share: float, trials: float) -> Interval:
    pull = _Z**2 / trials
    centre = (share + pull / 2) / (1 + pull)
    margin = math.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return centre - margin if share > 0 else 0.0, centre + margin if share < 1 else 1.0


def success_interval(cases: Sequence[tuple[float, float]]) -> Interval:
    """Wilson's interval from each case's (solved, runs).

    The runs count as between one trial per case, if its repeats always agree, and one trial each.
    """
    count, runs = len(cases), sum(tried for _, tried in cases)
    share = sum(solved for solved, _ in cases) / runs
    if count in (1, runs) or share in (0, 1):
        return wilson(share, count)
    variance = sum((solved - share * tried) ** 2 for solved, tried in cases) / runs**2 * count / (count - 1)
    trials = min(share * (1 - share) / variance, runs) if variance else runs
    return wilson(share, max(count, trials * (_Z / student_t(count - 1)) ** 2))
