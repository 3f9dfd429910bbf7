"""A problem kind that is not Sudoku: find a short round trip through some cities."""

import math
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import judge
from judge import Feed, Judgement, Output, Reply, Runner, Verdict

City = tuple[float, float]


@dataclass(frozen=True)
class Map:
    """What a solver plugin is given."""

    cities: Sequence[City]
    streets: bool

    def distance(self, start: int, end: int) -> float:
        (x1, y1), (x2, y2) = self.cities[start], self.cities[end]
        return abs(x1 - x2) + abs(y1 - y2) if self.streets else math.hypot(x1 - x2, y1 - y2)

    def length(self, tour: Sequence[int]) -> float:
        return sum(self.distance(tour[index - 1], city) for index, city in enumerate(tour))


class TourCase(judge.Case):
    def __init__(self, name: str, map: Map) -> None:
        self.name, self.map = name, map

    @property
    def digest(self) -> str:
        """All that the verdict depends on, which includes the option."""
        return repr(self.map)

    def describe(self) -> dict[str, Any]:
        return {"cities": len(self.map.cities), "places": self.map.cities}

    def feed(self, dialect: str) -> Feed:
        lines = [str(len(self.map.cities)), *(f"{x:g} {y:g}" for x, y in self.map.cities)]
        return Feed(stdin="\n".join(lines).encode() + b"\n", env={"STREETS": str(int(self.map.streets))})

    def judge(self, output: Output, runner: Runner) -> Judgement:
        try:
            return self._score([int(word) for word in output.stdout.head(1_000_000).split()])
        except ValueError:
            return Judgement(Verdict.PE, "print only the numbers of the cities")

    def argument(self) -> Map:
        return self.map

    def judge_reply(self, reply: Reply) -> Judgement:
        if reply.status == "gave_up":
            return Judgement(Verdict.GAVE_UP, "the solver gave up")
        if not isinstance(reply.answer, list) or not all(type(city) is int for city in reply.answer):
            return Judgement(Verdict.PE, "return a list of the numbers of the cities")
        return self._score(reply.answer)

    def _score(self, tour: list[int]) -> Judgement:
        if sorted(tour) != list(range(len(self.map.cities))):
            return Judgement(Verdict.WA, "the tour must visit each city exactly once")
        length = self.map.length(tour)
        return Judgement(Verdict.AC, f"the length is {length:.1f}", {"tour": tour}, points=length)


def load(paths: Sequence[Path], settings: judge.Settings, registry: judge.Registry) -> Iterator[TourCase]:
    for path in paths:
        try:
            rows = [line.split() for line in path.read_text("utf-8-sig").splitlines() if line.strip()]
            cities = [(float(x), float(y)) for x, y in rows]
        except ValueError:
            raise judge.JudgeError(f"{path}: each line must hold the two coordinates of a city") from None
        if not cities:
            raise judge.JudgeError(f"{path}: there is no city in this file")
        yield TourCase(path.stem, Map(cities, settings.streets))


def generate(settings: judge.Settings, registry: judge.Registry) -> Iterator[TourCase]:
    for table in settings.generate:
        size = table.get("cities", 20)
        for number in range(1, table.get("count", 1) + 1):
            chance = random.Random(f"{settings.seed} {size} {number}")
            cities = [(chance.randrange(100), chance.randrange(100)) for _ in range(size)]
            yield TourCase(f"{size}-cities#{number}", Map(cities, settings.streets))


def draw(case: Mapping[str, Any], run: judge.Run) -> list[judge.Picture]:
    places = case["places"]
    xs, ys = zip(*places, strict=True)
    side = max(max(xs) - min(xs), max(ys) - min(ys)) or 1
    points = [(100 * (x - min(xs)) / side, 100 * (y - min(ys)) / side) for x, y in places]
    route = " ".join("{:.1f},{:.1f}".format(*points[city]) for city in run.detail.get("tour", []))
    dots = "".join(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="1.2"/>' for x, y in points)
    svg = f'<svg class="tour" viewBox="-4 -4 108 108"><polygon points="{route}"/>{dots}</svg>'
    css = ".tour polygon { fill: none; stroke: var(--accent); stroke-width: .6 } .tour { fill: var(--ink) }"
    return [judge.Picture(f"The tour through {len(places)} cities", svg=svg, css=css)]


def nearest(map: Map, search: judge.Search) -> list[int]:
    """Always go on to the nearest city that has not been visited."""
    tour, left = [0], set(range(1, len(map.cities)))
    while left:
        tour.append(min(left, key=lambda city: map.distance(tour[-1], city)))
        left.remove(tour[-1])
    return tour


def two_opt(map: Map, search: judge.Search, *, rounds: int = 100) -> list[int]:
    """Start from the nearest-city tour, and reverse a part of it whenever that makes it shorter."""
    tour = nearest(map, search)
    for _ in range(rounds):
        before = map.length(tour)
        for start in range(1, len(tour) - 1):
            for end in range(start + 1, len(tour)):
                a, b, c, d = tour[start - 1], tour[start], tour[end], tour[(end + 1) % len(tour)]
                if map.distance(a, c) + map.distance(b, d) < map.distance(a, b) + map.distance(c, d):
                    tour[start : end + 1] = reversed(tour[start : end + 1])
                    search.count("reversals")
        search.record(map.length(tour))
        if map.length(tour) >= before or not search.time_left():
            break
    return tour


@judge.hookimpl
def register_problem_kinds(register: Callable[..., None]) -> None:
    streets = judge.Option("streets", bool, False, "Travel only north, south, east and west.")
    kind = judge.ProblemKind(
        "tour",
        lambda path: path.suffix == ".tour",
        load,
        "a short round trip through the cities of a .tour file",
        generate=generate,
        options=[streets],
        noun="map",
        traits=["cities"],
        draw=draw,
    )
    register(kind)


@judge.hookimpl
def register_solvers(register: Callable[..., None]) -> None:
    register("nearest", nearest, kind="tour")
    register("two-opt", two_opt, kind="tour")
