"""The data of the page's charts, which `charts.html` draws: axes, lines, and the head-to-head table."""

import math
import operator
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import fmean, median
from typing import Any, TypeVar

from judge.model.kind import Breakdown
from judge.model.run import Run
from judge.reports.figures import number
from judge.reports.pictures import breakdowns_of
from judge.results.confidence import best_runs, merit
from judge.results.groups import BEST_COST, capped_time
from judge.results.results import Results
from judge.text import shorten

SHORTEST_TIME = 1e-4
MOST_LINES = 14
MOST_STEPS = 80
MOST_CATEGORIES = 10
MOST_SETS = 40
MOST_TRACES = 60
MARKS_PER_LINE = 3

T = TypeVar("T")
Point = tuple[float, float]
RunsBySubmission = Mapping[str, Sequence[Run]]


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
    return [(value, number(value) if abs(value) < 1e5 else f"{value:.2g}") for value in values]


@dataclass(frozen=True)
class Line:
    submission: str | None  # None for the virtual best
    points: Sequence[Point]
    marks: Sequence[Point]


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str
    x: Axis
    y: Axis
    lines: Sequence[Line]
    stepped: bool = False
    in_rows: bool = False  # `y` holds categories that have no order, so no line joins them

    @property
    def frame(self) -> tuple[int, int, int, int]:
        """Left, top, width and height of the plot in the drawing."""
        if self.in_rows:
            return 18, 20, 384, max(196, len(self.y.ticks) * (24 + 2 * len(self.lines)))
        return 56, 10, 352, 206

    def locate(self, point: Point) -> Point:
        left, top, width, height = self.frame
        x, y = self.x.place(point[0]), self.y.place(point[1])
        return round(left + width * x, 1), round(top + height * (1 - y), 1)

    def path(self, line: Line) -> str:
        (x, y), *rest = map(self.locate, line.points)
        return f"M{x} {y}" + "".join(f"H{x}V{y}" if self.stepped else f"L{x} {y}" for x, y in rest)


def line_charts(results: Results, submissions: Sequence[str]) -> list[Chart]:
    """Those that this contest has data for."""
    runs = {
        submission: [run for run, _ in results.assessment.scored[submission]] for submission in submissions
    }
    if not runs:
        return []
    best = [run for run, _ in best_runs(results.assessment.scored, results.ranking)] if len(runs) > 1 else []
    breakdowns = breakdowns_of(results)
    charts = [
        _solved_against_time(runs, best),
        *(_breakdown(runs, breakdown) for breakdown in breakdowns if breakdown.measure == "time"),
        _time_by_set(runs, {name: case.about.get("set", "") for name, case in results.cases.items()}),
        *(_breakdown(runs, breakdown) for breakdown in breakdowns if breakdown.measure != "time"),
        _convergence(runs),
    ]
    return [chart for chart in charts if chart and chart.lines]


def _solved_against_time(runs: RunsBySubmission, best: Sequence[Run]) -> Chart:
    everyone: dict[str | None, Sequence[Run]] = {None: best} if best else {}
    everyone.update(runs.items())
    times = {name: sorted(run.cpu_s for run in judged if run.solved) for name, judged in everyone.items()}
    end = max(max(run.time_limit, capped_time(run)) for judged in everyone.values() for run in judged)
    start = min((solved[0] for solved in times.values() if solved), default=end / 100)
    lines = []
    for submission, solved in times.items():
        total = len(everyone[submission])
        steps = [(time, bisect_right(solved, time) / total) for time in _spread(solved, MOST_STEPS)]
        points = [(solved[0] if solved else start, 0), *steps, (end, len(solved) / total)]
        lines.append(Line(submission, points, _spread(points[1:], MARKS_PER_LINE)))
    caption = "The share of runs solved within each time. Higher and further left is better."
    x = time_axis("CPU time", [start, end])
    return Chart("Solved against time", caption, x, share_axis("runs solved"), lines, stepped=True)


def _breakdown(runs: RunsBySubmission, breakdown: Breakdown) -> Chart | None:
    labels = list(breakdown.categories)
    shown = labels[:MOST_CATEGORIES]
    label_of = {name: label for label in shown for name in breakdown.categories[label]}
    is_time = breakdown.measure == "time"
    lines = _by_category(runs, label_of, shown, _median_time if is_time else _share_solved)
    if not lines:
        return None
    if is_time:
        caption = _time_caption(len(shown), len(labels))
        y = time_axis("median time", [time for line in lines for _, time in line.points])
    else:
        caption, y = f"The share of runs solved, by {breakdown.axis}.", share_axis("runs solved")
    return Chart(
        breakdown.title, f"{caption} {breakdown.note}".strip(), category_axis(breakdown.axis, shown), y, lines
    )


def _share_solved(runs: Sequence[Run]) -> float:
    return fmean(run.solved for run in runs)


def _time_by_set(runs: RunsBySubmission, set_of: Mapping[str, str]) -> Chart | None:
    """A row for each set, from the top down, with its name above its marks."""
    sets = list(dict.fromkeys(set_of.values()))
    shown = sets[:MOST_SETS]
    if len(sets) < 2:
        return None
    lines = []
    for line in _by_category(runs, set_of, shown, _median_time):
        points = [(time, at) for at, time in line.points]
        lines.append(Line(line.submission, points, points))
    if not lines:
        return None
    x = time_axis("median time", [time for line in lines for time, _ in line.points])
    y = row_axis("set", [shorten(name, 60, keep_end=True) for name in shown])
    return Chart("Time by set", _time_caption(len(shown), len(sets)), x, y, lines, in_rows=True)


def _median_time(runs: Sequence[Run]) -> float:
    return median(map(capped_time, runs))


def _time_caption(shown: int, total: int) -> str:
    left_out = f" The first {shown} of {total:,} are shown." if shown < total else ""
    return f"Median CPU time. An unsolved run counts as the time limit.{left_out}"


def _by_category(
    runs: RunsBySubmission,
    values: Mapping[str, Any],
    shown: Sequence[Any],
    measure: Callable[[list[Run]], float],
) -> list[Line]:
    lines = []
    for index, (submission, judged) in enumerate(runs.items()):
        members: dict[Any, list[Run]] = defaultdict(list)
        for run in judged:
            members[values.get(run.case)].append(run)
        # Side by side, so that equal values do not hide each other.
        shift = ((index + 0.5) / len(runs) - 0.5) * 0.6
        points = [(at + shift, measure(members[value])) for at, value in enumerate(shown) if value in members]
        if points:
            lines.append(Line(submission, points, points))
    return lines


def _convergence(runs: RunsBySubmission) -> Chart | None:
    lines = []
    for submission, judged in runs.items():
        recorded = _spread([run for run in judged if BEST_COST in run.stats], MOST_TRACES)
        traces = [(run, trace) for run in recorded if (trace := run.detail.get("trace"))]
        if traces and (points := _median_trace(traces)):
            lines.append(Line(submission, points, _spread(points, MARKS_PER_LINE)))
    if not lines:
        return None
    times, costs = zip(*(point for line in lines for point in line.points), strict=True)
    caption = (
        f"The median best cost so far, over up to {MOST_TRACES} runs. Each solver counts cost its own way."
    )
    x, y = time_axis("CPU time", times), cost_axis("best cost", costs)
    return Chart("Convergence", caption, x, y, lines, stepped=True)


def _median_trace(traces: Sequence[tuple[Run, Sequence[Point]]]) -> list[Point]:
    """A run that has ended keeps its last cost. The line starts when most runs have one."""
    end = max(SHORTEST_TIME, *(run.cpu_s for run, _ in traces))
    series = [sorted(trace) for _, trace in traces]
    start = min(max(SHORTEST_TIME, min(trace[0][0] for trace in series)), end)
    moments = [start * (end / start) ** (step / (MOST_STEPS - 1)) for step in range(MOST_STEPS - 1)]
    points = []
    for moment in (*moments, end):
        # The last moment takes in whatever a solver recorded after its measured time.
        costs = sorted(_cost_at(trace, moment if moment < end else math.inf) for trace in series)
        middle = costs[len(costs) // 2]
        if middle < math.inf:
            points.append((moment, middle))
    return points


def _cost_at(trace: Sequence[Point], moment: float) -> float:
    recorded = bisect_right(trace, moment, key=operator.itemgetter(0))
    return trace[recorded - 1][1] if recorded else math.inf


def _spread(items: Sequence[T], most: int) -> Sequence[T]:
    """Evenly spaced, with the first and the last."""
    if len(items) <= most:
        return items
    return [items[index * (len(items) - 1) // (most - 1)] for index in range(most)]


@dataclass(frozen=True)
class HeadToHead:
    """One submission against another, on the runs that both had."""

    won: int
    drawn: int
    lost: int

    @property
    def share(self) -> float:
        return (self.won + self.drawn / 2) / (self.won + self.drawn + self.lost)


def head_to_head(results: Results, submissions: Sequence[str]) -> list[list[HeadToHead | None]]:
    """A row for each submission. None stands against itself, and against a submission that it never met."""
    if len(submissions) < 2:
        return []
    places: dict[tuple[str, int], int] = {}
    merits = [
        {
            places.setdefault((run.case, run.repeat), len(places)): merit(run, score, results.ranking)
            for run, score in results.assessment.scored[name]
        }
        for name in submissions
    ]
    # NaN stands for a missing run, since it is neither better nor worse than any merit.
    aligned = [[by_place.get(place, (math.nan,)) for place in range(len(places))] for by_place in merits]
    table: list[list[HeadToHead | None]] = [[None] * len(submissions) for _ in submissions]
    for first, second in combinations(range(len(submissions)), 2):
        shared = len(merits[first].keys() & merits[second].keys())
        if shared:
            won = sum(map(operator.gt, aligned[first], aligned[second]))
            lost = sum(map(operator.lt, aligned[first], aligned[second]))
            table[first][second] = HeadToHead(won, shared - won - lost, lost)
            table[second][first] = HeadToHead(lost, shared - won - lost, won)
    return table
