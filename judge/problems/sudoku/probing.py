"""`--format auto`: finding the dialect that a program reads by trying each on tiny puzzles.

Probing takes a few seconds at most, even if the program hangs. Workers share what they find, and a success
is kept on disk.
"""

from __future__ import annotations

import logging
import random
from collections import OrderedDict
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from threading import Lock
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar
from weakref import WeakValueDictionary

import numpy as np

from judge.cache import cache_folder
from judge.digests import digest
from judge.model.case import Output, Runner
from judge.problems.sudoku.answers.reading import read_output
from judge.problems.sudoku.answers.strict import format_fault
from judge.problems.sudoku.dialects import Dialect
from judge.problems.sudoku.feeding import Conventions, feed_for
from judge.problems.sudoku.geometry import Geometry, Grid
from judge.problems.sudoku.puzzle import Puzzle, puzzle_on
from judge.problems.sudoku.rules import check

if TYPE_CHECKING:
    from judge.model.program import Program
    from judge.sandbox import Limits, Outcome

log = logging.getLogger(__name__)

# Seconds. Each dialect gets SHORTEST; probes that run out of time share SPARE on top of that.
SHORTEST, SPARE = 0.4, 2.6
RETRIES_UNDER_LOAD = 3
WORST_SLOWDOWN = 30
MOST_BLANKS = 10
SEARCH_BUDGET = 20_000
METHOD = 1  # raise it when a change to the probes could change what they find

MOST_REMEMBERED = 4096

Value = TypeVar("Value")


class _RecentlyUsed(Generic[Value]):
    """A thread-safe table that forgets its least recently used entry when it is full."""

    def __init__(self) -> None:
        self._entries: OrderedDict[Hashable, Value] = OrderedDict()
        self._lock = Lock()

    def get(self, key: Hashable) -> Value | None:
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
            return self._entries.get(key)

    def add(self, key: Hashable, value: Value) -> bool:
        """Store the value, and return whether the key is new."""
        with self._lock:
            is_new = self._entries.pop(key, None) is None
            self._entries[key] = value
            if len(self._entries) > MOST_REMEMBERED:
                self._entries.popitem(last=False)
            return is_new


# These are kept per process, since cases reach a cluster's workers one by one.
_found: _RecentlyUsed[Detection] = _RecentlyUsed()
_warned: _RecentlyUsed[bool] = _RecentlyUsed()
# A lock lasts exactly as long as some thread uses it. Evicting one could let two threads probe at once.
_locks: WeakValueDictionary[Hashable, Lock] = WeakValueDictionary()
_locks_guard = Lock()


def dialect_of(
    program: Program, geometry: Geometry, conventions: Conventions, runner: Runner, limits: Limits
) -> str:
    """The name of the dialect that the program reads, or of the likeliest one, with a warning."""
    key = (program.digest, geometry, conventions.digest, limits)  # a failure may be due to the limits
    detection = _found.get(key)
    if detection is None:
        with _locks_guard:
            lock = _locks.setdefault(key, Lock())
        with lock:
            detection = _found.get(key) or _recall_or_detect(program, geometry, conventions, runner, limits)
            if detection.passed or detection.conclusive:
                _found.add(key, detection)
    if not detection.passed and _warned.add((program.digest, program.name), True):
        reason = "" if detection.dialect == conventions.dialects[0].name else ", which it seems to read"
        log.warning(
            "%s solved the %s probe puzzles in no dialect; judging it in %s%s (--format sets another)",
            program.name,
            f"{geometry.size}x{geometry.size}",
            detection.dialect,
            reason,
        )
    return detection.dialect


def _recall_or_detect(
    program: Program, geometry: Geometry, conventions: Conventions, runner: Runner, limits: Limits
) -> Detection:
    entry = digest(METHOD, program.digest, repr(geometry), conventions.digest)
    # Without a cache, probing is only repeated. The line end shows that an entry was written in full.
    with suppress(OSError, ValueError):
        kept = (cache_folder("dialects") / entry).read_text(encoding="utf-8")
        if kept in [f"{dialect.name}\n" for dialect in conventions.dialects]:
            return Detection(kept[:-1], passed=True)
    detection = detect(program, geometry, conventions, runner, limits)
    if detection.passed and detection.conclusive:
        with suppress(OSError):
            (cache_folder("dialects") / entry).write_text(f"{detection.dialect}\n", encoding="utf-8")
    return detection


@dataclass(frozen=True)
class Detection:
    dialect: str
    passed: bool  # False: this is the likeliest dialect, or the default
    conclusive: bool = True  # False: a busy machine may have hidden a better one


class Evidence(NamedTuple):
    """How well a program understood a dialect. Greater is better."""

    passed: bool = False
    exact: bool = False  # its output suits --strict too
    right_cells: int = 0  # in a grid that is mostly right
    filled: int = 0
    claimed: bool = False  # it got as far as saying that it has no grid


def detect(
    program: Program, geometry: Geometry, conventions: Conventions, runner: Runner, limits: Limits
) -> Detection:
    probes = probes_for(geometry)
    best, most = conventions.dialects[0], Evidence()
    prober = _Prober(program, runner, limits, conventions.strict)
    for dialect in conventions.dialects:
        if not probes or dialect.cannot_write(geometry.box):
            continue
        evidence = prober.weigh(dialect, probes)
        if evidence > most:
            best, most = dialect, evidence
        if evidence.exact:
            break
    return Detection(best.name, most.passed, most.exact or not prober.starved)


class _Prober:
    def __init__(self, program: Program, runner: Runner, limits: Limits, strict: bool) -> None:
        self.program, self.runner, self.limits, self.strict = program, runner, limits, strict
        self.spare = SPARE
        self.usual = SHORTEST  # grows once the program is seen to start slowly
        self.slowdown = 1.0  # clock seconds per second that the program gets, once that has cost a probe
        self.starved = False

    def weigh(self, dialect: Dialect, probes: tuple[Probe, ...]) -> Evidence:
        first = self._try(dialect, probes[0], self.usual + self.spare)
        if not first.passed:
            return first
        second = self._try(dialect, probes[1], self.usual + SPARE)
        if second.passed:
            return min(first, second)
        return first._replace(passed=False, exact=False, right_cells=first.right_cells + second.right_cells)

    def _try(self, dialect: Dialect, probe: Probe, seconds: float) -> Evidence:
        outcome = self._run(dialect, probe, seconds)
        puzzle = probe.puzzle
        answer, source = read_output(Output(outcome.stdout, outcome.files), puzzle, dialect)
        ended_well = outcome.exit_code == 0 and outcome.exceeded is None
        if ended_well and answer.status == "grid" and answer.cells == probe.solution:
            return Evidence(True, not (self.strict and format_fault(source, answer, puzzle.size, dialect)))
        cells = answer.cells or []
        right = sum(value == wanted for value, wanted in zip(cells, probe.solution, strict=False))
        if 2 * right > len(probe.solution):
            return Evidence(right_cells=right, filled=sum(0 < value <= puzzle.size for value in cells))
        return Evidence(claimed=ended_well and answer.status in ("unsolvable", "gave_up"))

    def _run(self, dialect: Dialect, probe: Probe, seconds: float) -> Outcome:
        # Far beyond the contest's own limits, a right answer would come too late anyway.
        cpu = min(seconds, 1.5 * self.limits.cpu_s + 0.1)
        needed = min(seconds, self.limits.wall_s) + 0.05
        feed = feed_for(probe.puzzle, dialect)
        told = {"JUDGE_SEED": "1", "JUDGE_TIME_LIMIT": f"{min(0.8 * cpu, self.limits.cpu_s):.3f}"}
        feed = replace(feed, env={**feed.env, **told})
        for _ in range(1 + RETRIES_UNDER_LOAD):
            limits = replace(self.limits, cpu_s=cpu, wall_s=needed * self.slowdown)
            outcome = self.runner.execute(self.program, feed, limits)
            unloaded_s = max(outcome.wall_s - outcome.waited_s, outcome.cpu_s)  # as on an idle machine
            if outcome.exceeded != "wall" or unloaded_s >= 0.8 * needed:
                break
            self.slowdown = min(self.slowdown * min(1.3 * needed / max(unloaded_s, 0.01), 6), WORST_SLOWDOWN)
        else:
            self.starved = True
        if outcome.exceeded in ("cpu", "wall"):
            self.spare = max(0.0, self.spare - max(0.0, unloaded_s - self.usual))
        else:
            self.usual = min(max(self.usual, 1.5 * unloaded_s), SHORTEST + SPARE)
        return outcome


@dataclass(frozen=True)
class Probe:
    """A puzzle that any solver finishes at once, but only if it read it correctly."""

    puzzle: Puzzle
    solution: list[int]


@lru_cache(maxsize=64)
def probes_for(geometry: Geometry) -> tuple[Probe, ...]:
    """Two with different solutions, so that no fixed grid passes; none if no full grid can be found."""
    full = _full_grid(geometry)
    if full is None:
        return ()
    size, rng = geometry.size, random.Random(1)
    # Blanks where readers go wrong: first and last, side by side, and on both sides of a line end.
    awkward = ([0, 1, size - 1, size * size - 1], [2 * size - 1, 2 * size, 2, size * size - 2])
    values = rng.sample(range(1, size + 1), size)
    probes = []
    for shift, blanks in enumerate(awkward):
        solution = np.roll(values, shift)[full - 1]
        cells = solution.copy()
        for cell in [*blanks, *rng.sample(range(size * size), size * size)]:
            if np.count_nonzero(cells == 0) < min(size + 1, MOST_BLANKS):
                cells.flat[cell] = 0
                if not _all_forced(cells):
                    cells.flat[cell] = solution.flat[cell]
        probes.append(Probe(puzzle_on(geometry, cells, "probe"), solution.ravel().tolist()))
    return tuple(probes)


def _all_forced(cells: Grid) -> bool:
    """Whether each blank has one candidate by its row and column alone, so that no search is needed."""
    return all(
        len({*cells[row].tolist(), *cells[:, column].tolist()}) == len(cells)
        for row, column in np.argwhere(cells == 0)
    )


def _full_grid(geometry: Geometry) -> Grid | None:
    from judge.problems.sudoku import reference

    size, (height, width) = geometry.size, geometry.box
    empty = puzzle_on(geometry, np.zeros((size, size), dtype=np.int64))
    rows, columns = np.indices((size, size))
    pattern: Grid = (rows % height * width + rows // height + columns) % size + 1
    if not check(empty, pattern):
        return pattern
    try:
        return reference.find_solution(empty, SEARCH_BUDGET)
    except reference.Undecided:
        return None
