"""The scales of the page's charts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from judge.reports.figures import number

SHORTEST_TIME = 1e-5


@dataclass(frozen=True)
class Axis:
    """A scale and its ticks. `place` maps a value to the range from 0 to 1."""

    title: str
    place: Callable[[float], float]
    ticks: Sequence[tuple[float, str]]  # value, label


def time_axis(title: str, times: Sequence[float]) -> Axis:
    """Logarithmic, from the power of ten below the shortest time to just past the longest."""

    def power(time: float) -> float:
        return math.log10(max(time, SHORTEST_TIME))

    low = math.floor(power(min(times)))
    high = max(power(max(times)) + 0.1, low + 1)
    factors = (1, 2, 5) if high - low < 2 else (1,)
    marked = (factor * 10.0**n for n in range(low, math.floor(high) + 1) for factor in factors)
    ticks = [(at, f"{at:g} s" if at >= 1 else f"{at * 1000:g} ms") for at in marked if power(at) <= high]
    return Axis(title, lambda time: (power(time) - low) / (high - low), ticks[:: 1 + len(ticks) // 8])


def share_axis(title: str) -> Axis:
    return Axis(title, lambda share: share, [(n / 4, f"{25 * n}%") for n in range(5)])


def ratio_axis(title: str, most: float) -> Axis:
    """Logarithmic, from 1 to just past `most`."""
    high = math.log(max(most, 1.01)) * 1.04
    if most > 30:
        marked = [10.0**n for n in range(int(math.log10(most)) + 1)]
    elif most > 3:
        marked = [1, 2, 3, 5, 10, 20]
    else:
        step = next(
            step for step in (0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5) if step * 6 > math.expm1(high)
        )
        marked = [1 + n * step for n in range(7)]
    ticks = [(ratio, f"{ratio:,g}×") for ratio in marked if math.log(ratio) <= high]
    return Axis(title, lambda ratio: math.log(ratio) / high, ticks[:: 1 + len(ticks) // 8])


def category_axis(title: str, labels: Sequence[str]) -> Axis:
    return Axis(title, lambda index: (index + 0.5) / len(labels), list(enumerate(labels)))


def row_axis(title: str, labels: Sequence[str]) -> Axis:
    """From the top down. What lies about an index keeps to the lower part of its row, under the label."""

    def place(at: float) -> float:
        row = round(at)
        return 1 - (row + 0.66 + 0.7 * (at - row)) / len(labels)

    return Axis(title, place, list(enumerate(labels)))


def cost_axis(title: str, costs: Sequence[float]) -> Axis:
    """From 0 where it can be; a wide range is logarithmic, so that the last few faults can be seen."""
    low, high = min(0, *costs), max(1, *costs)
    if low == 0 and high > 30:
        powers = range(int(math.log10(high)) + 1)
        ticks = [0, *(10.0**n for n in powers[:: 1 + len(powers) // 7])]
        return Axis(title, lambda cost: math.log1p(cost) / math.log1p(high), _labelled(ticks))
    magnitude = 10.0 ** math.floor(math.log10((high - low) / 5))
    step = next(magnitude * factor for factor in (1, 2, 5, 10) if magnitude * factor * 5 >= high - low)
    ticks = [n * step for n in range(math.floor(low / step), math.ceil(high / step) + 1)]
    return Axis(title, lambda cost: (cost - ticks[0]) / (ticks[-1] - ticks[0]), _labelled(ticks))


def _labelled(values: Sequence[float]) -> list[tuple[float, str]]:
    return [
        (value, number(value) if abs(value) < 1e5 else f"{value:.2g}".replace("e+0", "e")) for value in values
    ]
