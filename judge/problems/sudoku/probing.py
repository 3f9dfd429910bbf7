"""`--format auto`: finding how a program takes a puzzle by trying each way on tiny puzzles.

Probing takes a few seconds at most, even if the program hangs. Workers share what they find, and a success
is kept on disk.
"""

from __future__ import annotations

import logging
import random
from collections import OrderedDict
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from threading import Lock
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar
from weakref import WeakValueDictionary

import numpy as np

from judge.cache import cache_folder
from judge.digests import digest
from judge.engine.causes import reported_missing_file
from judge.languages.driving import assembled
from judge.languages.executor import ALL_FILES, CompileError
from judge.languages.interface import answer_file, feed_through, output_of
from judge.model.case import Feed, Runner
from judge.model.interface import Calling, Interface
from judge.problems.sudoku.answers.reading import WINDOW, Answer, read_answer, read_output
from judge.problems.sudoku.answers.strict import format_fault
from judge.problems.sudoku.candidates import Candidates, candidates_for, with_output_file, with_replies
from judge.problems.sudoku.clues import is_usable_name
from judge.problems.sudoku.feeding import Conventions, feed_for
from judge.problems.sudoku.geometry import Geometry, Grid, box_regions, squarest_box
from judge.problems.sudoku.puzzle import Puzzle, puzzle_on
from judge.problems.sudoku.rules import check
from judge.problems.sudoku.samples import SAMPLE_SIZE

if TYPE_CHECKING:
    from judge.model.program import Program
    from judge.sandbox import Capture, Limits, Outcome

log = logging.getLogger(__name__)

# Seconds. Each dialect gets SHORTEST; probes that run out of time share SPARE on top of that.
SHORTEST, SPARE = 0.4, 2.6
USUAL_DIALECTS = 8  # the built-in ones at 9x9
RETRIES_UNDER_LOAD = 3
WORST_SLOWDOWN = 30
MOST_BLANKS = 10
MOST_WRITTEN_FILES = 10
SEARCH_BUDGET = 20_000
METHOD = 1  # raise it when a change to the probes could change what they find

MOST_REMEMBERED = 4096
IGNORES_INPUT = "it ignores its input: it prints the same grid whatever the input"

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


@dataclass(frozen=True)
class Subject:
    """All that a detection depends on, apart from the limits."""

    program: Program
    stated: Interface
    geometry: Geometry
    conventions: Conventions

    @property
    def key(self) -> tuple[str, Geometry, str, str]:
        return self.program.digest, self.geometry, self.conventions.digest, self.stated.digest


def calling_of(subject: Subject, runner: Runner, limits: Limits) -> Calling:
    """How the program takes a puzzle, or else the likeliest way, with a warning."""
    key = (*subject.key, limits)  # a failure may be due to the limits
    detection = _found.get(key)
    if detection is None:
        with _locks_guard:
            lock = _locks.setdefault(key, Lock())
        with lock:
            detection = _found.get(key) or _recall_or_detect(subject, runner, limits)
            if detection.passed or detection.conclusive:
                _found.add(key, detection)
    # A program that failed only after printing the right grid is told so by each run.
    is_known = detection.passed or detection.evidence.answered
    if not is_known and _warned.add((subject.program.digest, subject.program.name), True):
        log.warning("%s", _warning(subject, detection))
    return detection.calling


def _warning(subject: Subject, detection: Detection) -> str:
    name, size, calling = subject.program.name, subject.geometry.size, detection.calling
    if calling.remark:
        return f"{name}: {calling.remark}"
    failed = f"{name} solved the {size}x{size} probe puzzles in no dialect; judging it in {calling.dialect}"
    if calling.interface.call or detection.evidence.right_cells:
        return failed + (", which it seems to read" if detection.evidence.right_cells else "")
    return f"{failed} (if it is correct, see --args, --input-file, --call and --format)"


def _recall_or_detect(subject: Subject, runner: Runner, limits: Limits) -> Detection:
    candidates = candidates_for(subject.program, subject.conventions, subject.stated, subject.geometry.box)
    entry = digest(METHOD, *map(repr, subject.key))
    # Without a cache, probing is only repeated. The line end shows that an entry was written in full.
    with suppress(OSError, ValueError):
        kept = (cache_folder("dialects") / entry).read_text(encoding="utf-8")
        if kept.endswith("\n") and (calling := candidates.named(kept.removesuffix("\n"))):
            return Detection(calling, passed=True)
    detection = _Prober(subject, candidates, runner, limits).detect()
    if detection.passed and detection.conclusive:
        with suppress(OSError):
            (cache_folder("dialects") / entry).write_text(f"{detection.calling.dialect}\n", encoding="utf-8")
    return detection


class Evidence(NamedTuple):
    """How well a program understood a dialect. Greater is better."""

    answered: bool = False  # it printed the right grid
    passed: bool = False  # and then it ended well
    exact: bool = False  # its output suits --strict too
    right_cells: int = 0  # in a grid that is mostly right
    filled: int = 0
    claimed: bool = False  # it got as far as saying that it has no grid
    no_crash: bool = False  # only of a function, which mostly crashes on a form that is not its own


@dataclass(frozen=True)
class Detection:
    calling: Calling
    passed: bool  # False: this is the likeliest way, or the default
    conclusive: bool = True  # False: a busy machine may have hidden a better one
    evidence: Evidence = field(default_factory=Evidence)


class _Prober:
    def __init__(self, subject: Subject, candidates: Candidates, runner: Runner, limits: Limits) -> None:
        self.subject, self.candidates, self.runner, self.limits = subject, candidates, runner, limits
        self.probes = probes_for(subject.geometry)
        self.spare = SPARE
        self.usual = SHORTEST  # grows once the program is seen to start slowly
        self.spent = 0.0
        self.slowdown = 1.0  # clock seconds per second that the program gets, once that has cost a probe
        self.starved = False
        self.seeks_files = candidates.writes_files
        self.outputs: set[tuple[int, ...]] = set()  # the grids that it has printed; () stands for none
        self.dead_routes: set[Interface] = set()  # it missed a file or did not build, whatever the dialect

    def detect(self) -> Detection:
        candidates = self.candidates
        best, most = self._best_of_usual(candidates.usual)
        is_constant = not most.answered and len(self.outputs) == 1 and self._ignores_the_puzzle(best)
        # A program that filled the grid, and mostly rightly, has read the puzzle.
        has_read = most.passed or most.filled == self.subject.geometry.size**2
        for calling, evidence in self._while_there_is_time([] if has_read else candidates.further):
            # Among so many forms, one may draw a "no solution" by chance. Only a grid is evidence.
            if evidence > most and evidence.right_cells:
                best, most, is_constant = calling, evidence, False
            if most.exact:
                break
        if most.right_cells and not most.passed and not is_constant:
            best, most = self._with_its_questions_answered(best) or (best, most)
        if is_constant:
            best = replace(best, remark=IGNORES_INPUT)
        for calling, evidence in self._while_there_is_time([] if most.answered else candidates.remedies):
            if evidence.passed:
                remedy = f"its function solves easy puzzles with --call {calling.interface.call}"
                best = replace(best, remark=f"{best.remark or 'it reads no puzzle'}, but {remedy}")
                break
        return Detection(best, most.passed, most.exact or not self.starved, most)

    def _while_there_is_time(self, callings: list[Calling]) -> Iterator[tuple[Calling, Evidence]]:
        """They share what is left of the time that a program that always hangs would have used."""
        for calling in filter(self._can_try, callings):
            if self.spent + self.usual > SPARE + SHORTEST * USUAL_DIALECTS:
                return
            try:
                yield self._weigh(calling, self.usual)
            except CompileError:  # with or without one of our drivers, unlike in the ways before
                self.dead_routes.add(_route_of(calling))

    def _with_its_questions_answered(self, calling: Calling) -> tuple[Calling, Evidence] | None:
        """For a program that has shown the puzzle or its solution, and may then have asked something."""
        for replies in self.candidates.replies:
            weighed = self._weigh(with_replies(calling, replies), self.usual)
            if weighed[1].passed:
                return weighed
        return None

    def _ignores_the_puzzle(self, calling: Calling) -> bool:
        """For a program whose answer was the same in every dialect."""
        if () in self.outputs:
            return False
        self._try(calling, self.probes[1], self.usual)
        return len(self.outputs) == 1

    def _best_of_usual(self, callings: list[Calling]) -> tuple[Calling, Evidence]:
        """Raises CompileError if the program can be built for none of them."""
        weighed, errors = [], []
        for calling in filter(self._can_try, callings):
            try:
                weighed.append(self._weigh(calling, self.usual + self.spare))
            except CompileError as error:
                errors.append(error)
                continue
            if weighed[-1][1].exact:
                break
        if errors and not weighed:
            raise errors[0]
        return max(weighed, key=lambda pair: pair[1], default=(callings[0], Evidence()))

    def _can_try(self, calling: Calling) -> bool:
        interface, geometry = calling.interface, self.subject.geometry
        if _route_of(calling) in self.dead_routes or (interface.rewrite and geometry.size != SAMPLE_SIZE):
            return False
        dialect = self.subject.conventions.dialect(calling.dialect)
        return bool(self.probes) and not dialect.cannot_write(geometry.box)

    def _weigh(self, calling: Calling, seconds: float) -> tuple[Calling, Evidence]:
        """The calling gains an output file, if the program turns out to put its grid in one."""
        first, file = self._try(calling, self.probes[0], seconds)
        if file:
            calling = with_output_file(calling, file)
            first, _ = self._try(calling, self.probes[0], self.usual)
        if not first.passed:
            return calling, first
        second, _ = self._try(calling, self.probes[1], self.usual + SPARE)
        if second.passed:
            return calling, min(first, second)
        return calling, Evidence(right_cells=first.right_cells + second.right_cells)

    def _try(self, calling: Calling, probe: Probe, seconds: float) -> tuple[Evidence, str]:
        """Also gives the name of a file with a grid, if there is no answer where one is expected."""
        puzzle, interface = probe.puzzle, calling.interface
        dialect = self.subject.conventions.dialect(calling.dialect)
        program = assembled(self.subject.program, interface)
        feed = feed_through(interface, feed_for(puzzle, dialect), 1)
        seeks_file = self.seeks_files and not answer_file(interface)
        if seeks_file:
            feed = replace(feed, collect=(*feed.collect, ALL_FILES))
        outcome = self._run(program, feed, seconds)
        answer, source = read_output(output_of(outcome, interface, dialect.name), puzzle, dialect)
        evidence = self._evidence(calling, probe, outcome, answer, source)
        if answer.status not in ("echo", "unreadable"):
            return evidence, ""
        missing = reported_missing_file(outcome) if outcome.exit_code else ""
        # It may have taken the puzzle for a file's name, only because of this dialect.
        first_word = dialect.write_puzzle(puzzle.cells.ravel().tolist(), puzzle.box).split()[0]
        if missing and first_word[: puzzle.size] not in missing:
            self.dead_routes.add(_route_of(calling))
        written = _written_files(outcome, program, feed) if seeks_file else []
        if len(written) > MOST_WRITTEN_FILES:  # these are no answer, and fetching them each time is slow
            self.seeks_files = False
        elif not outcome.exceeded:
            for name, content in written:
                if read_answer(content, puzzle, dialect).status == "grid":
                    return evidence, name
        return evidence, ""

    def _evidence(
        self, calling: Calling, probe: Probe, outcome: Outcome, answer: Answer, source: Capture
    ) -> Evidence:
        puzzle, conventions = probe.puzzle, self.subject.conventions
        dialect = conventions.dialect(calling.dialect)
        ended_well = outcome.exit_code == 0 and outcome.exceeded is None
        cells = answer.cells or []
        self.outputs.add(tuple(cells))
        right = sum(value == wanted for value, wanted in zip(cells, probe.solution, strict=False))
        if answer.status == "grid" and cells == probe.solution:
            is_exact = not (conventions.strict and format_fault(source, answer, puzzle.size, dialect))
            return Evidence(True, ended_well, ended_well and is_exact, right)
        if 2 * right > len(probe.solution):
            return Evidence(right_cells=right, filled=sum(0 < value <= puzzle.size for value in cells))
        claimed = ended_well and answer.status in ("unsolvable", "gave_up")
        return Evidence(claimed=claimed, no_crash=ended_well and bool(calling.interface.call))

    def _run(self, program: Program, feed: Feed, seconds: float) -> Outcome:
        # Far beyond the contest's own limits, a right answer would come too late anyway.
        cpu = min(seconds, 1.5 * self.limits.cpu_s + 0.1)
        needed = min(seconds, self.limits.wall_s) + 0.05
        told = {"JUDGE_SEED": "1", "JUDGE_TIME_LIMIT": f"{min(0.8 * cpu, self.limits.cpu_s):.3f}"}
        feed = replace(feed, env={**feed.env, **told})
        for _ in range(1 + RETRIES_UNDER_LOAD):
            limits = replace(self.limits, cpu_s=cpu, wall_s=needed * self.slowdown)
            outcome = self.runner.execute(program, feed, limits)
            unloaded_s = max(outcome.wall_s - outcome.waited_s, outcome.cpu_s)  # as on an idle machine
            if outcome.exceeded != "wall" or unloaded_s >= 0.8 * needed:
                break
            self.slowdown = min(self.slowdown * min(1.3 * needed / max(unloaded_s, 0.01), 6), WORST_SLOWDOWN)
        else:
            self.starved = True
        # A run that any limit stopped may be an endless loop, so its time is no sign of a slow start.
        if outcome.exceeded:
            self.spent += max(cpu, unloaded_s) if outcome.exceeded in ("cpu", "wall") else unloaded_s
            self.spare = max(0.0, self.spare - max(0.0, unloaded_s - self.usual))
        else:
            self.spent += unloaded_s
            self.usual = min(max(self.usual, 1.5 * unloaded_s), SHORTEST + SPARE)
        return outcome


def _route_of(calling: Calling) -> Interface:
    return replace(calling.interface, rewrite=None)


def _written_files(outcome: Outcome, program: Program, feed: Feed) -> list[tuple[str, Capture]]:
    """The files that the run has made or changed."""
    given = {data for data in (*program.files.values(), *feed.files.values()) if isinstance(data, bytes)}
    return [
        (name, content)
        for name, content in outcome.files.items()
        if is_usable_name(name) and content.size < WINDOW and content.head(content.size) not in given
    ]


@dataclass(frozen=True)
class Probe:
    """A puzzle that any solver finishes at once, but only if it read it correctly."""

    puzzle: Puzzle
    solution: list[int]


def probed_geometry(geometry: Geometry) -> Geometry:
    """Jigsaw puzzles of one size share their probes, in which the regions are the usual boxes."""
    if not geometry.regions:
        return geometry
    return replace(geometry, regions=box_regions(squarest_box(geometry.size)))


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

    size = geometry.size
    height, width = squarest_box(size) if geometry.regions else geometry.box
    empty = puzzle_on(geometry, np.zeros((size, size), dtype=np.int64))
    rows, columns = np.indices((size, size))
    pattern: Grid = (rows % height * width + rows // height + columns) % size + 1
    if not check(empty, pattern):
        return pattern
    try:
        return reference.find_solution(empty, SEARCH_BUDGET)
    except reference.Undecided:
        return None
