import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import judge
from judge.problems.sudoku import cp
from judge.problems.sudoku.reference import Undecided, find_solution, solutions
from judge.problems.sudoku.rules import clashing_givens
from judge.solvers.search import call_solver

BOXES = st.sampled_from([(2, 2), (2, 3), (4, 2), (3, 3)])
VARIANTS = st.sampled_from(["classic", "x"])


def empty(size, **rules):
    return judge.Puzzle(np.zeros((size, size), int), **rules)


def singles_with_sets(puzzle, hidden):
    values, units = set(range(1, puzzle.size + 1)), puzzle.units.tolist()
    options = [{value} if value else set(values) for value in puzzle.cells.ravel().tolist()]
    before = None
    while before != options:
        before = [set(allowed) for allowed in options]
        for unit in units:
            for cell in unit:
                others = [options[other] for other in unit if other != cell]
                options[cell] -= {value for allowed in others if len(allowed) == 1 for value in allowed}
                if hidden and (lonely := options[cell].difference(*others)):
                    options[cell] = lonely
    return options


@given(box=BOXES, variant=VARIANTS, seed=st.integers(0, 999), share=st.integers(10, 50), hidden=st.booleans())
def test_propagation_reaches_the_fixpoint(box, variant, seed, share, hidden):
    [puzzle] = judge.generate(box=box, variant=variant, seed=seed, givens=f"{share}%", unique=False)
    cells, candidates = judge.propagate(puzzle, hidden=hidden)
    expected = singles_with_sets(puzzle, hidden)
    assert candidates.ravel().tolist() == [sum(1 << value for value in allowed) for allowed in expected]
    assert cells.ravel().tolist() == [min(allowed) if len(allowed) == 1 else 0 for allowed in expected]


@given(box=BOXES, variant=VARIANTS, seed=st.integers(0, 999), hidden=st.booleans())
def test_placing_equals_propagating_afresh_and_carries_on_past_contradictions(box, variant, seed, hidden):
    puzzle, rng = empty(box[0] * box[1], box=box, variant=variant), np.random.default_rng(seed)
    cells, candidates = (array.ravel() for array in judge.propagate(puzzle))
    total, sound = 0, True
    for cell in rng.permutation(len(cells)):
        if cells[cell] == 0 and candidates[cell]:
            value = rng.choice(
                [value for value in range(1, puzzle.size + 1) if candidates[cell] >> value & 1]
            )
            filled, consistent = judge.place(
                cells, candidates, cell, value, puzzle.units, puzzle.cell_units, hidden
            )
            total, sound = total + filled, sound and consistent
            if sound:
                assert (
                    judge.propagate(puzzle.with_cells(cells), hidden=hidden)[1].ravel() == candidates
                ).all()
    assert total == np.count_nonzero(cells)
    assert sound == cells.all()
    assert not clashing_givens(puzzle.with_cells(cells))


def test_contradictions():
    with pytest.raises(judge.Unsolvable):
        judge.propagate(judge.Puzzle([[1, 0, 0, 1]] + [[0] * 4] * 3), hidden=False)
    no_place = judge.generate(givens=5, unsolvable=True)[0]
    judge.propagate(no_place, hidden=False)
    with pytest.raises(judge.Unsolvable):
        judge.propagate(no_place)


@pytest.mark.parametrize(("rules", "grids"), [({}, 288), ({"variant": "x"}, 48), ({"box": (1, 4)}, 576)])
def test_the_known_numbers_of_4x4_grids(rules, grids):
    puzzle = empty(4, **rules)
    assert judge.count_solutions(puzzle, limit=1000) == grids
    assert len({grid.tobytes() for grid in solutions(puzzle)}) == grids
    assert judge.count_solutions(puzzle) == 2
    with pytest.raises(judge.JudgeError, match="at least 1"):
        judge.count_solutions(puzzle, limit=0)


def test_counting_falls_back_on_sat(monkeypatch):
    monkeypatch.setattr("judge.problems.sudoku.counting._GUESSES", 0)
    assert judge.count_solutions(empty(4), limit=7) == 7
    assert judge.count_solutions(judge.read_puzzles("hard")[0]) == 1


def test_the_reference_from_many_threads():
    puzzles = judge.read_puzzles("hard", "unsolvable")
    with ThreadPoolExecutor(4) as threads:
        found = list(threads.map(find_solution, puzzles))
    assert [grid is None for grid in found] == [False] * 20 + [True] * 10


def test_the_reference_admits_that_its_budget_ran_out():
    with pytest.raises(Undecided):
        find_solution(judge.generate(25, givens="42%", unique=False)[0], budget=5)


def test_cp_follows_hints_survives_wrong_ones_and_keeps_to_its_time():
    puzzle, wanted = empty(9), judge.generate(givens="100%")[0].cells
    assert (judge.solve_cp(puzzle, judge.Search(), hints=wanted) == wanted).all()
    assert not judge.check(puzzle, judge.solve_cp(puzzle, judge.Search(), hints=np.ones((9, 9), int)))
    assert judge.solve_cp(empty(16), judge.Search(), time_limit=0) is None


def test_cp_is_stopped_in_mid_search(monkeypatch):
    """The search pauses at its first log line. The clock then passes the limit, and the stop resumes it."""
    from ortools.sat.python import cp_model

    searching, stopped = threading.Event(), threading.Event()

    def pause(_line):
        searching.set()
        stopped.wait(60)

    class PausedSolver(cp_model.CpSolver):
        def solve(self, model):
            self.parameters.log_search_progress, self.parameters.log_to_stdout = True, False
            self.log_callback = pause
            return super().solve(model)

        def stop_search(self):
            super().stop_search()
            stopped.set()

    monkeypatch.setattr(cp_model, "CpSolver", PausedSolver)
    monkeypatch.setattr(cp, "time", SimpleNamespace(process_time=lambda: 1 if searching.is_set() else 0))
    puzzle, search = empty(9), judge.Search()
    assert judge.solve_cp(puzzle, search, time_limit=0.01) is None
    assert stopped.is_set()
    assert "cp_branches" in call_solver(lambda *_: None, puzzle, search, {}).stats
    assert judge.solve_cp(puzzle, search, time_limit=0.01) is not None  # the clock now stands still
