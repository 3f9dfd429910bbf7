"""The data of the page's line charts, which `charts.html` draws."""

import math
import operator
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from statistics import fmean, median
from typing import Any, TypeVar

from judge.model.kind import Breakdown
from judge.model.run import Run
from judge.reports.axes import (
    SHORTEST_TIME,
    Axis,
    category_axis,
    cost_axis,
    ratio_axis,
    row_axis,
    share_axis,
    time_axis,
)
from judge.reports.figures import seconds
from judge.reports.pictures import breakdowns_of
from judge.reports.summary import is_score_contest
from judge.results.confidence import best_runs, floor_of
from judge.results.groups import BEST_COST, capped_time
from judge.results.ranking import RELATIVE_SCORE, run_scores
from judge.results.results import Results
from judge.text import shorten

MOST_LINES = 14
MOST_STEPS = 80
MOST_CATEGORIES = 10
MOST_SETS = 40
MOST_CASES = 12
MOST_TRACES = 60
MARKS_PER_LINE = 3
TIME_CAPTION = "Median CPU time. An unsolved run counts as the time limit."
SCORE_CAPTION = "The mean score as a share of the best. A failed run counts as 0."

T = TypeVar("T")
Point = tuple[float, float]
RunsBySubmission = Mapping[str, Sequence[Run]]
Shares = Mapping[tuple[str, str, int], float]  # relative scores, by submission, case and repeat
Measure = Callable[[list[Run]], float | None]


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
    shares = _relative_scores(results) if results.has_scores else {}
    breakdowns = [_breakdown(runs, breakdown, shares) for breakdown in breakdowns_of(results)]
    by_set = _time_by_set(runs, {name: case.about.get("set", "") for name, case in results.cases.items()})
    by_time = _solved_against_time(runs, best)
    if is_score_contest(results):
        charts = [_score_profile(runs, shares), _score_by_case(runs, shares, results), *breakdowns, by_time]
    else:
        charts = [by_time, _time_profile(runs, results), *breakdowns]
    charts += [by_set, _convergence(runs)]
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


def _relative_scores(results: Results) -> Shares:
    scored = run_scores(results.runs, RELATIVE_SCORE, results.minimised)
    return {_key(run): share for pairs in scored.values() for run, share in pairs}


def _key(run: Run) -> tuple[str, str, int]:
    return run.submission, run.case, run.repeat


def _time_profile(runs: RunsBySubmission, results: Results) -> Chart | None:
    fastest: dict[tuple[str, int], float] = {}
    for run in results.runs:
        if run.solved:
            fastest[run.case, run.repeat] = min(run.cpu_s, fastest.get((run.case, run.repeat), math.inf))
    floor = max(SHORTEST_TIME, min(floor_of(results.submissions[name]) for name in runs))
    ratios = {
        name: [
            max(run.cpu_s, floor) / max(fastest[run.case, run.repeat], floor) for run in judged if run.solved
        ]
        for name, judged in runs.items()
    }
    return _profile(runs, ratios, "time", f" A time under {seconds(floor)} counts as that.")


def _score_profile(runs: RunsBySubmission, shares: Shares) -> Chart | None:
    ratios = {
        name: [1 / share for run in judged if (share := shares[_key(run)]) > 1e-12]
        for name, judged in runs.items()
    }
    return _profile(runs, ratios, "score")


def _profile(
    runs: RunsBySubmission, ratios: Mapping[str, list[float]], measure: str, note: str = ""
) -> Chart | None:
    """Dolan and Moré's performance profile. A run that has no ratio is never within any factor."""
    if len(runs) < 2 or not any(ratios.values()):
        return None
    end = max(1.01, *(max(found) for found in ratios.values() if found))
    lines = []
    for name, found in ratios.items():
        found.sort()
        factors = [1, *_spread(found, MOST_STEPS), end**1.04]
        points = [(factor, bisect_right(found, factor) / len(runs[name])) for factor in factors]
        lines.append(Line(name, points, _spread(points, MARKS_PER_LINE)))
    caption = f"The share of runs within each factor of the best {measure}. Higher is better.{note}"
    x = ratio_axis(f"factor from the best {measure}", end)
    return Chart("Performance profile", caption, x, share_axis("runs"), lines, stepped=True)


def _score_by_case(runs: RunsBySubmission, shares: Shares, results: Results) -> Chart:
    shown = list(results.cases)[:MOST_CASES]
    lines = _in_rows(_by_category(runs, {name: name for name in shown}, shown, partial(_mean_share, shares)))
    caption = SCORE_CAPTION + _left_out(len(shown), len(results.cases))
    y = row_axis(results.noun, [shorten(name, 60, keep_end=True) for name in shown])
    return Chart(f"Score by {results.noun}", caption, share_axis("relative score"), y, lines, in_rows=True)


def _breakdown(runs: RunsBySubmission, breakdown: Breakdown, shares: Shares) -> Chart | None:
    labels = list(breakdown.categories)
    shown = labels[:MOST_CATEGORIES]
    label_of = {name: label for label in shown for name in breakdown.categories[label]}
    measures: dict[str, Measure] = {
        "time": _median_time,
        "score": partial(_mean_share, shares),
        "counter": partial(_median_count, breakdown.counters),
    }
    lines = _by_category(runs, label_of, shown, measures.get(breakdown.measure, _share_solved))
    if not lines:
        return None
    values = [value for line in lines for _, value in line.points]
    match breakdown.measure:
        case "time":
            caption, y = TIME_CAPTION, time_axis("median time", values)
        case "score":
            caption, y = SCORE_CAPTION, share_axis("relative score")
        case "counter":
            caption = "The median count, over the runs that returned one."
            y = cost_axis(f"median {breakdown.counters[0]}", values)
        case _:
            caption, y = f"The share of runs solved, by {breakdown.axis}.", share_axis("runs solved")
    caption += f"{_left_out(len(shown), len(labels))} {breakdown.note}"
    return Chart(breakdown.title, caption.strip(), category_axis(breakdown.axis, shown), y, lines)


def _mean_share(shares: Shares, runs: Sequence[Run]) -> float | None:
    return fmean(shares[_key(run)] for run in runs) if shares else None


def _median_count(counters: Sequence[str], runs: Sequence[Run]) -> float | None:
    name = next((name for name in counters if any(name in run.stats for run in runs)), None)
    return median(run.stats[name] for run in runs if name in run.stats) if name else None


def _share_solved(runs: Sequence[Run]) -> float:
    return fmean(run.solved for run in runs)


def _time_by_set(runs: RunsBySubmission, set_of: Mapping[str, str]) -> Chart | None:
    """A row for each set, from the top down, with its name above its marks."""
    sets = list(dict.fromkeys(set_of.values()))
    shown = sets[:MOST_SETS]
    if len(sets) < 2:
        return None
    lines = _in_rows(_by_category(runs, set_of, shown, _median_time))
    if not lines:
        return None
    x = time_axis("median time", [time for line in lines for time, _ in line.points])
    y = row_axis("set", [shorten(name, 60, keep_end=True) for name in shown])
    return Chart("Time by set", TIME_CAPTION + _left_out(len(shown), len(sets)), x, y, lines, in_rows=True)


def _in_rows(lines: Sequence[Line]) -> list[Line]:
    """The same lines, with their categories on the vertical axis."""
    turned = {line.submission: [(value, at) for at, value in line.points] for line in lines}
    return [Line(submission, points, points) for submission, points in turned.items()]


def _median_time(runs: Sequence[Run]) -> float:
    return median(map(capped_time, runs))


def _left_out(shown: int, total: int) -> str:
    return f" The first {shown} of {total:,} are shown." if shown < total else ""


def _by_category(
    runs: RunsBySubmission,
    values: Mapping[str, Any],
    shown: Sequence[Any],
    measure: Measure,
) -> list[Line]:
    lines = []
    for index, (submission, judged) in enumerate(runs.items()):
        members: dict[Any, list[Run]] = defaultdict(list)
        for run in judged:
            members[values.get(run.case)].append(run)
        # Side by side, so that equal values do not hide each other.
        shift = ((index + 0.5) / len(runs) - 0.5) * 0.6
        measured = [(at, measure(members[value])) for at, value in enumerate(shown) if value in members]
        points = [(at + shift, height) for at, height in measured if height is not None]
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
