"""One puzzle as a case of a contest."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from judge.digests import digest
from judge.errors import JudgeError
from judge.model.case import Case, Feed, Judgement, Output, Runner
from judge.model.run import Verdict
from judge.problems.sudoku.answers.reading import Answer, read_output
from judge.problems.sudoku.answers.strict import format_fault
from judge.problems.sudoku.feeding import Conventions, feed_for
from judge.problems.sudoku.judging import judge_answer
from judge.problems.sudoku.probing import dialect_of
from judge.problems.sudoku.puzzle import Puzzle
from judge.problems.sudoku.rules import as_grid

if TYPE_CHECKING:
    from judge.model.program import Program
    from judge.model.reply import Reply
    from judge.sandbox import Limits


@dataclass(frozen=True)
class SudokuCase(Case):
    name: str
    puzzle: Puzzle
    conventions: Conventions
    group: str = ""

    @property
    def digest(self) -> str:
        return digest(self.puzzle.digest, self.conventions.digest)

    def describe(self) -> Mapping[str, Any]:
        puzzle = self.puzzle
        givens = int(np.count_nonzero(puzzle.cells))
        return {
            "kind": "sudoku",
            "size": puzzle.size,
            "box": list(puzzle.box),
            "variant": puzzle.variant,
            "givens": givens,
            "density": round(100 * givens / puzzle.size**2),
            "grid": puzzle.cells.ravel().tolist(),
            "extra_units": [list(cells) for _, cells in puzzle.geometry.extra_units],
        }

    def dialect_for(self, program: Program, runner: Runner, limits: Limits) -> str:
        if len(self.conventions.dialects) == 1:
            return self.conventions.dialects[0].name
        return dialect_of(program, self.puzzle.geometry, self.conventions, runner, limits)

    def feed(self, dialect: str) -> Feed:
        return feed_for(self.puzzle, self.conventions.dialect(dialect))

    def judge(self, output: Output, runner: Runner) -> Judgement:
        dialect = self.conventions.dialect(output.dialect)
        answer, source = read_output(output, self.puzzle, dialect)
        if self.conventions.strict and (fault := format_fault(source, answer, self.puzzle.size, dialect)):
            return Judgement(Verdict.PE, fault)
        return judge_answer(self.puzzle, answer)

    def argument(self) -> Puzzle:
        return self.puzzle

    def judge_reply(self, reply: Reply) -> Judgement:
        if reply.status == "unsolvable":
            return judge_answer(self.puzzle, Answer("unsolvable"))
        try:
            cells, problem = as_grid(reply.grid, self.puzzle.size).ravel().tolist(), ""
        except JudgeError as error:
            cells, problem = None, str(error)
        if reply.status == "gave_up":
            return judge_answer(self.puzzle, Answer("gave_up", cells))
        return judge_answer(self.puzzle, Answer("unreadable" if problem else "grid", cells, problem))
