"""Trying the dialects on one program, within a few seconds even if it hangs."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from judge.model.case import Output, Runner
from judge.problems.sudoku.answers.reading import read_output
from judge.problems.sudoku.answers.strict import format_fault
from judge.problems.sudoku.dialects import Dialect
from judge.problems.sudoku.feeding import Conventions, feed_for
from judge.problems.sudoku.geometry import Geometry
from judge.problems.sudoku.probing.puzzles import Probe, probes_for

if TYPE_CHECKING:
    from judge.model.program import Program
    from judge.sandbox import Limits, Outcome

# Seconds. Each dialect gets SHORTEST; probes that run out of time share SPARE on top of that.
SHORTEST, SPARE = 0.4, 2.6
RETRIES_UNDER_LOAD = 3
WORST_SLOWDOWN = 30


@dataclass(frozen=True)
class Detection:
    dialect: str
    passed: bool  # False: this is the likeliest dialect, or the default
    settled: bool = True  # False: a busy machine may have hidden a better one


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
    trial = _Trial(program, runner, limits, conventions.strict)
    for dialect in conventions.dialects:
        if not probes or dialect.cannot_write(geometry.box):
            continue
        evidence = trial.weigh(dialect, probes)
        if evidence > most:
            best, most = dialect, evidence
        if evidence.exact:
            break
    return Detection(best.name, most.passed, most.exact or not trial.starved)


class _Trial:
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
            own = max(outcome.wall_s - outcome.waited_s, outcome.cpu_s)  # as on an idle machine
            if outcome.exceeded != "wall" or own >= 0.8 * needed:
                break
            self.slowdown = min(self.slowdown * min(1.3 * needed / max(own, 0.01), 6), WORST_SLOWDOWN)
        else:
            self.starved = True
        if outcome.exceeded in ("cpu", "wall"):
            self.spare = max(0.0, self.spare - max(0.0, own - self.usual))
        else:
            self.usual = min(max(self.usual, 1.5 * own), SHORTEST + SPARE)
        return outcome
