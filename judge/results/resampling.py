"""The bootstrap and the sign-flip test, both over cases and both seeded."""

import numpy as np
from numpy.typing import NDArray

from judge.results.intervals import TAIL, Interval

Floats = NDArray[np.float64]

RESAMPLES = 2000
FLIPS = 4096
# Beyond this, cases are dealt at random into this many blocks, which are resampled in their place.
MOST_BLOCKS = 500
# Where a score has no known bound, an unseen case may lie this many times as far from the median as any seen.
REACH = 3


class Resampler:
    """Its methods take tables with a row for each submission or pair, and a column for each case."""

    def __init__(self, cases: int, seed: int) -> None:
        rng = np.random.default_rng(abs(seed))
        self.blocks = blocks = min(cases, MOST_BLOCKS)
        self._order = rng.permutation(cases) if cases > blocks else np.arange(cases)
        self._weights = rng.exponential(size=(blocks, RESAMPLES))
        self._unseen_weights = rng.exponential(size=RESAMPLES)
        if 2**blocks <= FLIPS:
            self._flips = (np.arange(2**blocks) >> np.arange(blocks)[:, None] & 1).astype(np.int8)
        else:
            self._flips = rng.integers(2, size=(blocks, FLIPS), dtype=np.int8)
            self._flips[:, 0] = 0  # what was observed is one of the outcomes

    def intervals(self, totals: Floats, counts: Floats, bounds: Interval | None) -> list[Interval]:
        """Gaffke's interval for each row's mean, from each case's total and count. No row may be empty.

        A sample of skewed times often lacks the rare slow case that decides the mean, and no plain bootstrap
        can know of it. So each resample gives a random weight to one more case, which lies at a bound.
        """
        sums, drawn = self._in_blocks(totals) @ self._weights, self._in_blocks(counts) @ self._weights
        unseen = (counts.sum(axis=1) / np.count_nonzero(counts, axis=1))[:, None] * self._unseen_weights
        drawn += unseen
        cut = int(TAIL * RESAMPLES)
        ends = []
        for extreme, place in zip(_extremes(totals, counts, bounds), (cut, -1 - cut), strict=True):
            means = (sums + unseen * extreme[:, None]) / drawn
            means.partition(place, axis=1)
            ends.append(means[:, place].tolist())
        return list(zip(*ends, strict=True))

    def luck(self, leads: Floats) -> Floats:
        """For each row, the chance of so large a lead between two equal submissions.

        If two submissions are alike, swapping their results on some cases makes an equally likely contest.
        A swap leaves the lead as large when the swapped cases held no lead.
        """
        leads = self._in_blocks(leads)
        noise = 1e-12 * np.abs(leads).sum(axis=1, keepdims=True)
        chances: Floats = np.count_nonzero(leads @ self._flips <= noise, axis=1) / self._flips.shape[1]
        if 2**self.blocks > FLIPS:
            # Random swaps cannot measure the very small chances that a correction for many pairs asks for.
            rare = chances < 10 / FLIPS
            chances[rare] = np.minimum(chances[rare], _chernoff_bound(leads[rare]))
        return chances

    def _in_blocks(self, table: Floats) -> Floats:
        if self.blocks == len(self._order):
            return table
        starts = np.arange(self.blocks) * len(self._order) // self.blocks
        return np.add.reduceat(table[:, self._order], starts, axis=1)


def most_luck(leads: Floats) -> Floats:
    """Hoeffding's upper bound on `Resampler.luck`, which costs far less."""
    total, squares = leads.sum(axis=1).clip(min=0), np.einsum("pc,pc->p", leads, leads)
    chances: Floats = np.exp(-(total**2) / (2 * np.where(squares > 0, squares, 1)))
    return chances


def _chernoff_bound(leads: Floats) -> Floats:
    """An upper bound on `Resampler.luck`, which is exact when no case was lost. Every tilt gives a bound."""
    leads = leads / np.abs(leads).sum(axis=1, keepdims=True)
    logs = [(np.logaddexp(0, -tilt * leads) - np.log(2)).sum(axis=1) for tilt in 2.0 ** np.arange(2, 30)]
    chances: Floats = np.exp(np.min(logs, axis=0))
    return chances


def _extremes(totals: Floats, counts: Floats, bounds: Interval | None) -> tuple[Floats, Floats]:
    """The least and the most that an unseen case may score. A bound that a row has passed is no bound.

    `bounds` is None for a gap between two submissions, where a rare disaster could strike either one.
    """
    scores = np.sort(totals / np.where(counts > 0, counts, np.nan), axis=1)  # NaN sorts last
    rows, seen = np.arange(len(scores)), np.count_nonzero(counts, axis=1)
    least, middle, most = scores[:, 0], scores[rows, seen // 2], scores[rows, seen - 1]
    if bounds is None:
        reach = REACH * np.maximum(middle - least, most - middle)
        return middle - reach, middle + reach
    low, high = bounds
    noise = 1e-9 * np.abs(middle)
    return (
        np.where(least >= low - noise, low, middle - REACH * (middle - least)),
        np.where(most <= high + noise, high, middle + REACH * (most - middle)),
    )
