"""Solving puzzles for their answers, without a ranking."""

import math
import re
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import groupby, islice
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from judge.config.settings import Settings
from judge.discovery import configure_keywords
from judge.engine.judge import Judge
from judge.engine.loading import SubmissionLike, is_registered
from judge.engine.submission import Submission
from judge.errors import JudgeError
from judge.model.case import Judgement
from judge.model.run import Run, Verdict
from judge.problems.sudoku.case import case_maker
from judge.problems.sudoku.counting import count_solutions
from judge.problems.sudoku.formats.inference import find_variant
from judge.problems.sudoku.geometry import Grid
from judge.problems.sudoku.puzzle import Puzzle
from judge.registry import Registry
from judge.solvers.plugins import TrustedPlugin
from judge.solvers.search import Search

DEFAULT_SECONDS = 10.0  # for solvers that might never finish: metaheuristics and contestants
_BATCH = 512
_TRUSTED_MEMORY_MB = 2**24  # a registered solver has no memory limit unless one is given


@dataclass(frozen=True, eq=False)
class Solution:
    puzzle: Puzzle = field(repr=False)
    solver: str
    status: Literal["solved", "unsolvable", "gave_up"]
    grid: Grid | None = None  # only ever a checked solution
    stats: Mapping[str, float] = field(default_factory=dict)
    message: str = ""  # why there is no answer, unless the solver simply conceded
    best_grid: Grid | None = field(default=None, repr=False)  # of a solver that conceded
    solutions: int | None = None  # 0, 1, or 2 for more than one; None if they were not counted

    @property
    def name(self) -> str:
        return self.puzzle.name

    def to_json(self) -> dict[str, Any]:
        document = {
            "name": self.name,
            "status": self.status,
            "grid": None if self.grid is None else self.grid.tolist(),
            "stats": {name: value for name, value in self.stats.items() if math.isfinite(value)},
            "solver": self.solver,
        }
        extras = {
            "solutions": self.solutions,
            "message": self.message or None,
            "best_grid": None if self.best_grid is None else self.best_grid.tolist(),
        }
        return document | {key: value for key, value in extras.items() if value is not None}


def solve(
    puzzle: Puzzle | ArrayLike, solver: SubmissionLike | None = None, *, count: bool = False, **settings: Any
) -> Solution:
    """Solve one puzzle, or a grid with 0 for blank, as `judge solve` does. The answer has been checked.

    `solver` is a spec such as `"tabu:tenure=6"` or a file; the default is the fastest exact solver for the
    size. The settings are named like the flags: seed, time_limit, plugins, and for a grid, variant and box.
    """
    chosen, registry = configure_keywords(settings)
    if not isinstance(puzzle, Puzzle):
        puzzle = Puzzle(puzzle, chosen.box, find_variant(chosen.variant or "classic", registry.variants))
    elif chosen.variant or chosen.box:
        raise JudgeError("variant and box are for a plain grid; a Puzzle carries its own rules")
    with closing(stream_solutions([puzzle], solver, chosen, registry, count=count)) as solutions:
        return next(solutions)[0]


def stream_solutions(
    puzzles: Iterable[Puzzle],
    solver: SubmissionLike | None,
    settings: Settings,
    registry: Registry,
    *,
    count: bool,
) -> Generator[list[Solution], None, None]:
    """One solution for each puzzle, in order, in batches as they become ready."""
    settings = replace(settings, repeats=1, shuffle=False, limit=None, sample=None, only=(), out=None)
    trusted = is_trusted(solver, registry)
    if trusted:
        settings = replace(settings, sandbox="off", memory_limit=settings.memory_limit or _TRUSTED_MEMORY_MB)
    with Judge.configured(settings, registry) as judge:
        if trusted:
            batches = _solve_trusted(judge, puzzles, None if solver is None else str(solver))
        else:
            assert solver is not None
            batches = iter([_on_workers(judge, judge.load_one(solver), list(puzzles))])
        count_of = _counter(judge) if count else None
        for batch in batches:
            yield [_counted(solution, count_of) for solution in batch] if count_of else batch


def is_trusted(solver: SubmissionLike | None, registry: Registry) -> bool:
    return solver is None or (isinstance(solver, str) and is_registered(solver, registry))


def _solve_trusted(judge: Judge, puzzles: Iterable[Puzzle], spec: str | None) -> Iterator[list[Solution]]:
    """Only a time limit needs a worker. Without one, the solver is called in this process."""
    is_limited = judge.settings.time_limit is not None
    make_case = case_maker(judge.settings, judge.registry)
    load = cache(judge.load_one)
    caller = cache(partial(judge.caller, seconds=DEFAULT_SECONDS))
    if spec:
        load(spec)  # a misspelt parameter is reported before any input is awaited
    for geometry, alike in groupby(puzzles, key=lambda puzzle: puzzle.geometry):
        # Beyond these sizes dancing links now and then gets lost, where clause learning does not.
        small = geometry.size <= (9 if geometry.extra_units or geometry.regions else 12)
        chosen = spec or ("dlx" if small else "sat")
        # Taken one by one, the printing would cost more than so quick a search.
        at_once = _BATCH if small and chosen == "dlx" and not is_limited else 1
        while batch := list(islice(alike, at_once)):
            if is_limited:
                yield _on_workers(judge, load(chosen), batch)
                continue
            results = caller(chosen).judge([make_case("", puzzle) for puzzle in batch])
            yield [_solution(puzzle, chosen, *result) for puzzle, result in zip(batch, results, strict=True)]


def _on_workers(judge: Judge, submission: Submission, puzzles: Sequence[Puzzle]) -> list[Solution]:
    seconds = judge.settings.time_limit or DEFAULT_SECONDS
    make_case = case_maker(judge.settings, judge.registry)
    runs = judge.submit(
        submission, [make_case("", puzzle) for puzzle in puzzles], time_limit=seconds
    ).result()
    solutions = []
    for puzzle, run in zip(puzzles, runs, strict=True):
        message = run.message
        if run.verdict is Verdict.CE:
            raise JudgeError(f"{submission.name} did not compile or load:\n{message}")
        if isinstance(submission.code, TrustedPlugin) and run.verdict is Verdict.RE:
            raise JudgeError(f"{submission.name} failed on {puzzle.name or 'the puzzle'}: {_crash(run)}")
        if run.verdict is Verdict.TLE:
            message = f"stopped at the time limit of {seconds:g} s"
        solutions.append(
            _solution(puzzle, submission.name, Judgement(run.verdict, message, run.detail), run.stats)
        )
    return solutions


def _crash(run: Run) -> str:
    """One line: the exception and where it was raised, or else how the process ended."""
    stderr = run.detail.get("stderr", "").strip()
    frames = re.findall(r'File "(.*)", line (\d+)', stderr)
    if not frames:
        return run.message
    file, line = frames[-1]
    return f"{stderr.splitlines()[-1]} ({Path(file).name}, line {line})"


def _solution(puzzle: Puzzle, solver: str, judgement: Judgement, stats: Mapping[str, float]) -> Solution:
    verdict, cells = judgement.verdict, judgement.detail.get("grid")
    grid = None if cells is None else np.fromiter(cells, np.int64).reshape(puzzle.cells.shape)
    if verdict is Verdict.AC:
        return Solution(puzzle, solver, "unsolvable" if grid is None else "solved", grid, stats)
    if verdict is Verdict.JE and judgement.detail.get("no_solution"):
        return Solution(
            puzzle, solver, "unsolvable", stats=stats, message=f"not confirmed: {judgement.message}"
        )
    if verdict is Verdict.GAVE_UP:
        return Solution(puzzle, solver, "gave_up", stats=stats, best_grid=grid)
    fault = {Verdict.WA: "its answer is wrong: ", Verdict.PE: "its answer cannot be read: "}.get(verdict, "")
    return Solution(puzzle, solver, "gave_up", stats=stats, message=f"{verdict}: {fault}{judgement.message}")


def _counted(solution: Solution, count_of: Callable[[Puzzle], int | None]) -> Solution:
    return replace(solution, solutions=0 if solution.status == "unsolvable" else count_of(solution.puzzle))


def _counter(judge: Judge) -> Callable[[Puzzle], int | None]:
    """A function that counts a puzzle's solutions, and gives None if the time limit runs out."""
    if judge.settings.time_limit is None:
        return count_solutions
    submission = Submission.from_function(_count_as_a_solver, warmup=_warm_up_counting)
    make_case = case_maker(judge.settings, judge.registry)

    def count_on_a_worker(puzzle: Puzzle) -> int | None:
        (run,) = judge.submit(submission, make_case("", puzzle)).result()
        return int(run.stats["solutions"]) if "solutions" in run.stats else None

    return count_on_a_worker


def _count_as_a_solver(puzzle: Puzzle, search: Search) -> None:
    search.count("solutions", count_solutions(puzzle))


def _warm_up_counting() -> None:
    count_solutions(Puzzle([[0] * 4] * 4))
