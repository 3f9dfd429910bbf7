"""The data of the line charts; `charts.html` draws them."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, median
from typing import Any, TypeVar

import numpy as np

from judge.model.kind import Breakdown
from judge.model.run import Run
from judge.reports.html.axes import (
    SHORTEST_TIME,
    Axis,
    category_axis,
    cost_axis,
    row_axis,
    share_axis,
    time_axis,
)
from judge.reports.pictures import breakdowns_of
from judge.results.confidence import Assessment, best_runs
from judge.results.groups import BEST_COST, capped_time
from judge.results.results import Results
from judge.text import shorten

MOST_LINES = 14
MOST_STEPS = 80
MOST_CATEGORIES = 10
MOST_SETS = 40
MOST_TRACES = 60
MARKS_PER_LINE = 3

T = TypeVar("T")
Point = tuple[float, float]
RunsBySolver = Mapping[str, Sequence[Run]]


@dataclass(frozen=True)
class Line:
    solver: str | None  # None for the virtual best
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


def line_charts(results: Results, assessment: Assessment, solvers: Sequence[str]) -> list[Chart]:
    """Those that this contest has data for."""
    runs = {solver: [run for run, _ in assessment.scored[solver]] for solver in solvers}
    if not runs:
        return []
    best = [run for run, _ in best_runs(assessment.scored, results.ranking)] if len(runs) > 1 else []
    breakdowns = breakdowns_of(results)
    charts = [
        _solved_against_time(runs, best),
        *(_breakdown(runs, breakdown) for breakdown in breakdowns if breakdown.measure == "time"),
        _time_by_set(runs, {name: case.about.get("set", "") for name, case in results.cases.items()}),
        *(_breakdown(runs, breakdown) for breakdown in breakdowns if breakdown.measure != "time"),
        _convergence(runs),
    ]
    return [chart for chart in charts if chart and chart.lines]


def _solved_against_time(runs: RunsBySolver, best: Sequence[Run]) -> Chart:
    everyone: dict[str | None, Sequence[Run]] = {None: best} if best else {}
    everyone.update(runs.items())
    times = {solver: sorted(run.cpu_s for run in own if run.solved) for solver, own in everyone.items()}
    end = max(max(run.time_limit, capped_time(run)) for own in everyone.values() for run in own)
    start = min((own[0] for own in times.values() if own), default=end / 100)
    lines = []
    for solver, own in times.items():
        steps = [(time, bisect_right(own, time) / len(everyone[solver])) for time in _spread(own, MOST_STEPS)]
        points = [(own[0] if own else start, 0), *steps, (end, len(own) / len(everyone[solver]))]
        lines.append(Line(solver, points, _spread(points[1:], MARKS_PER_LINE)))
    caption = "The share of runs solved within each time. Higher and further left is better."
    x = time_axis("CPU time", [start, end])
    return Chart("Solved against time", caption, x, share_axis("runs solved"), lines, stepped=True)


def _breakdown(runs: RunsBySolver, breakdown: Breakdown) -> Chart | None:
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


def _time_by_set(runs: RunsBySolver, set_of: Mapping[str, str]) -> Chart | None:
    """A row for each set, from the top down, with its name above its marks."""
    sets = list(dict.fromkeys(set_of.values()))
    shown = sets[:MOST_SETS]
    if len(sets) < 2 or not (upright := _by_category(runs, set_of, shown, _median_time)):
        return None
    lines = []
    for line in upright:
        points = [(time, at) for at, time in line.points]
        lines.append(Line(line.solver, points, points))
    x = time_axis("median time", [time for line in lines for time, _ in line.points])
    y = row_axis("set", [shorten(name, 60, keep_end=True) for name in shown])
    return Chart("Time by set", _time_caption(len(shown), len(sets)), x, y, lines, in_rows=True)


def _median_time(runs: Sequence[Run]) -> float:
    return median(map(capped_time, runs))


def _time_caption(shown: int, total: int) -> str:
    left_out = f" The first {shown} of {total:,} are shown." if shown < total else ""
    return f"Median CPU time. An unsolved run counts as the time limit.{left_out}"


def _by_category(
    runs: RunsBySolver, values: Mapping[str, Any], shown: Sequence[Any], measure: Callable[[list[Run]], float]
) -> list[Line]:
    lines = []
    for index, (solver, own) in enumerate(runs.items()):
        members: dict[Any, list[Run]] = defaultdict(list)
        for run in own:
            members[values.get(run.puzzle)].append(run)
        # Side by side, so that equal values do not hide each other.
        shift = ((index + 0.5) / len(runs) - 0.5) * 0.6
        if points := [
            (at + shift, measure(members[value])) for at, value in enumerate(shown) if value in members
        ]:
            lines.append(Line(solver, points, points))
    return lines


def _convergence(runs: RunsBySolver) -> Chart | None:
    lines = []
    for solver, own in runs.items():
        recorded = _spread([run for run in own if BEST_COST in run.stats], MOST_TRACES)
        traces = [(run, trace) for run in recorded if (trace := run.detail.get("trace"))]
        if traces and (points := _median_trace(traces)):
            lines.append(Line(solver, points, _spread(points, MARKS_PER_LINE)))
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
    series = [np.array(sorted(trace), dtype=np.float64).T for _, trace in traces]
    start = min(max(SHORTEST_TIME, min(times[0] for times, _ in series)), end)
    moments = np.geomspace(start, end, MOST_STEPS)
    so_far = [
        np.append(np.inf, costs)[np.searchsorted(times.clip(None, end), moments, side="right")]
        for times, costs in series
    ]
    medians = np.sort(so_far, axis=0)[len(so_far) // 2]
    return [
        (time, cost) for time, cost in zip(moments.tolist(), medians.tolist(), strict=True) if cost < np.inf
    ]


def _spread(items: Sequence[T], most: int) -> Sequence[T]:
    """Evenly spaced, with the first and the last."""
    if len(items) <= most:
        return items
    return [items[index * (len(items) - 1) // (most - 1)] for index in range(most)]
