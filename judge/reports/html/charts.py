"""The data of the line charts; `charts.html` draws them."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, median
from typing import Any, TypeVar

import numpy as np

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
from judge.reports.html.density import banded, unsolvable_puzzles
from judge.results.confidence import Assessment, best_runs
from judge.results.groups import BEST_COST, capped_time
from judge.results.results import Results
from judge.text import counted, shorten

MOST_LINES = 14
MOST_STEPS = 80
MOST_SIZES = 10
MOST_SETS = 40
MOST_DENSITY_CHARTS = 4
MOST_TRACES = 60
MARKS_PER_LINE = 3

T = TypeVar("T")
Point = tuple[float, float]
RunsBySolver = Mapping[str, Sequence[Run]]
Traits = Mapping[str, Mapping[str, Any]]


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


def line_charts(
    results: Results, assessment: Assessment, solvers: Sequence[str], traits: Traits
) -> list[Chart]:
    """Those that this contest has data for."""
    runs = {solver: [run for run, _ in assessment.scored[solver]] for solver in solvers}
    if not runs:
        return []
    best = [run for run, _ in best_runs(assessment.scored, results.ranking)] if len(runs) > 1 else []
    charts = [
        _solved_against_time(runs, best),
        _time_by_size(runs, {name: own["size"] for name, own in traits.items() if "size" in own}),
        _time_by_set(runs, {name: own.get("set", "") for name, own in traits.items()}),
        *_density_charts(runs, traits, unsolvable_puzzles(results)),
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


def _time_by_size(runs: RunsBySolver, size_of: Mapping[str, int]) -> Chart | None:
    sizes = sorted(set(size_of.values()))
    shown = sizes[:MOST_SIZES]
    if len(sizes) < 2 or not (lines := _by_category(runs, size_of, shown, _median_time)):
        return None
    x = category_axis("size", [f"{size}×{size}" for size in shown])
    y = time_axis("median time", [time for line in lines for _, time in line.points])
    return Chart("Time by size", _time_caption(len(shown), len(sizes)), x, y, lines)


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


def _density_charts(runs: RunsBySolver, traits: Traits, unsolvable: set[str]) -> list[Chart]:
    """One for each size whose density varies, since size would otherwise pass for an effect of density."""
    by_size: dict[int, dict[str, int]] = defaultdict(dict)
    for name, own in traits.items():
        if "density" in own and "size" in own and name not in unsolvable:
            by_size[own["size"]][name] = round(own["density"])
    caption = "The share of runs solved, by how full the starting grid is."
    if unsolvable:
        caption += f" The density charts leave out {counted(len(unsolvable), 'unsolvable puzzle')}."
    varied = [size for size in sorted(by_size) if len(set(by_size[size].values())) > 1]
    scopes = {f", {size}×{size}": by_size[size] for size in varied}
    if len(by_size) < 2 or not 0 < len(varied) <= MOST_DENSITY_CHARTS:
        pooled = {name: density for own in by_size.values() for name, density in own.items()}
        scopes = {", all sizes together" if len(by_size) > 1 else "": pooled}
    charts = []
    for scope, densities in scopes.items():
        bands, labels = banded(densities)
        lines = _by_category(runs, bands, list(labels), lambda own: fmean([run.solved for run in own]))
        x = category_axis("cells given (%)", list(labels.values()))
        charts.append(Chart(f"Success by density{scope}", caption, x, share_axis("runs solved"), lines))
    return charts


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
