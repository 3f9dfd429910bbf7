"""The bootstrap and the sign-flip test, both over cases and both seeded."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from judge.results.intervals import TAIL, Interval

Floats = NDArray[np.float64]

RESAMPLES = 2000
# Beyond this, cases are dealt at random into this many blocks, which are resampled in their place.
MOST_BLOCKS = 500


class Resampler:
    """Every series that is given to one resampler meets the same draws, which is what pairs them."""

    def __init__(self, cases: int, seed: int) -> None:
        rng = np.random.default_rng(abs(seed))
        self._blocks = blocks = min(cases, MOST_BLOCKS)
        self._block_of = rng.permutation(cases) % blocks
        # A part at a time, into small integers: whole tables of draws would take 40 MB.
        self._weights = np.empty((RESAMPLES, blocks), np.int16)
        for rows in np.split(self._weights, 20):
            draws = rng.integers(blocks, size=rows.shape) + blocks * np.arange(len(rows))[:, None]
            rows[:] = np.bincount(draws.ravel(), minlength=draws.size).reshape(rows.shape)
        if 2**blocks <= RESAMPLES:
            self._flips = (np.arange(2**blocks)[:, None] >> np.arange(blocks) & 1).astype(np.int16)
        else:
            self._flips = rng.integers(2, size=self._weights.shape, dtype=np.int16)
            self._flips[0] = 0  # what was observed is one of the outcomes

    def interval(self, totals: Sequence[float], counts: Sequence[float], tail: float) -> Interval:
        """The range of the resamples' means, without the share `tail` at each end."""
        low, high = np.quantile(self.means(np.array(totals), np.array(counts)), [tail, 1 - tail])
        return float(low), float(high)

    def means(self, totals: Floats, counts: Floats) -> Floats:
        """The mean in each resample, from each case's total and count. An empty resample has none."""
        if counts.min() == counts.max() and len(counts) % self._blocks == 0:
            return self._sums(self._weights, totals) / float(counts.sum())
        drawn = self._sums(self._weights, counts)
        means: Floats = self._sums(self._weights, totals)[drawn > 0] / drawn[drawn > 0]
        return means

    def is_lead_sure(self, *leads: Sequence[float]) -> bool:
        """Whether a lead, given case by case, is more than luck. Each further series breaks ties.

        If two submissions are alike, swapping their results on some cases makes an equally likely contest.
        The lead is sure when few swaps leave it as large, which is when the swapped cases held no lead.
        """
        larger = np.zeros(len(self._flips), dtype=bool)
        tied = ~larger
        for lead in map(np.array, leads):
            swapped = self._sums(self._flips, lead)
            noise = 1e-12 * np.abs(lead).sum()
            larger |= tied & (swapped < -noise)
            tied &= np.abs(swapped) <= noise
        return bool((larger | tied).mean() <= TAIL)

    def _sums(self, weights: NDArray[np.int16], by_case: Floats) -> Floats:
        # Not a matrix product: BLAS threads cost more than they save at this size.
        sums: Floats = np.einsum("rb,b->r", weights, np.bincount(self._block_of, by_case, self._blocks))
        return sums
