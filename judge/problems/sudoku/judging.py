"""The verdict for an answer that has been read."""

from collections.abc import Sequence
from functools import lru_cache
from threading import Lock

from judge.model.case import Judgement
from judge.model.run import Verdict
from judge.problems.sudoku.answers.reading import Answer
from judge.problems.sudoku.puzzle import Puzzle
from judge.problems.sudoku.rules import Violation, check, clashing_givens, summarise
from judge.text import counted

# Several solvers may reach one puzzle at once. The reference holds the GIL, so queueing loses nothing.
_reference_lock = Lock()


def judge_answer(puzzle: Puzzle, answer: Answer) -> Judgement:
    if answer.status == "unreadable":
        return Judgement(Verdict.PE, answer.problem)
    if answer.status == "unsolvable":
        return _judge_claim(puzzle)
    if answer.cells is None:
        return Judgement(Verdict.GAVE_UP, "the solver gave up")
    violations = check(puzzle, answer.cells)
    detail = {"grid": answer.cells, "clashes": _cells_of(violations)}
    if answer.status == "gave_up":
        faults = f"; its best grid has {counted(len(violations), 'fault')}" if violations else ""
        return Judgement(Verdict.GAVE_UP, f"the solver gave up{faults}", detail)
    if not violations:
        return Judgement(Verdict.AC, "", detail)
    prefix = "the puzzle came back unchanged: " if answer.status == "echo" else ""
    return Judgement(Verdict.WA, prefix + summarise(violations), detail)


def _judge_claim(puzzle: Puzzle) -> Judgement:
    if clashing_givens(puzzle):
        return Judgement(Verdict.AC, "no solution, rightly: the givens clash")
    with _reference_lock:
        verdict, message = _ask_reference(puzzle)
    return Judgement(verdict, message)


@lru_cache(maxsize=2**17)
def _ask_reference(puzzle: Puzzle) -> tuple[Verdict, str]:
    from judge.problems.sudoku import reference

    try:
        solution = reference.find_solution(puzzle)
    except reference.Undecided as error:
        return Verdict.JE, f'cannot check "no solution": {error}'
    if solution is None:
        return Verdict.AC, "no solution, rightly"
    return Verdict.WA, 'it says "no solution", but the puzzle has one'


def _cells_of(violations: Sequence[Violation]) -> list[int]:
    return sorted({cell for violation in violations for cell in violation.cells}) if violations else []
