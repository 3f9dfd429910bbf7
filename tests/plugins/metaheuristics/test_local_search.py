import sys
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import judge

BOXES = [(2, 2), (2, 3), (3, 2), (1, 5), (3, 3), (4, 4), (5, 5), (6, 6)]
SEEDS = st.integers(0, 2**32)
EMPTY = st.builds(
    lambda box, variant: judge.Puzzle(np.zeros((box[0] * box[1],) * 2, int), box, variant),
    st.sampled_from(BOXES),
    st.sampled_from(["classic", "x"]),
)


def surplus(values, units):
    return sum(len(unit) - len(set(unit)) for unit in values[units].tolist())


def scrambled(puzzle, rng):
    board = judge.Board.of(puzzle, propagate=False)
    board.values[:] = rng.integers(1, puzzle.size + 1, puzzle.size**2)
    return board


@given(EMPTY, SEEDS)
def test_swap_deltas_equal_a_full_recount(puzzle, seed):
    rng = np.random.default_rng(seed)
    board = scrambled(puzzle, rng)
    cost = judge.recount(board)
    for step in range(30):
        cells = puzzle.units[rng.integers(len(puzzle.units))] if step % 2 else puzzle.size**2
        first, second = rng.choice(cells, 2)
        cost += judge.swap_delta(board, first, second)
        judge.swap_values(board, first, second)
        assert cost == surplus(board.values, puzzle.units) == judge.grid_cost(board.values, puzzle.units)


@given(EMPTY, SEEDS)
def test_replacement_deltas_and_conflicts_equal_a_full_recount(plugins, puzzle, seed):
    name = f"{plugins['ils-cp'].module}.min_conflicts"
    module = sys.modules.get(name) or plugins["ils-cp"].load().min_conflicts
    rng = np.random.default_rng(seed)
    board = scrambled(puzzle, rng)
    cost = judge.recount(board)
    for cell in rng.integers(puzzle.size**2, size=20):
        value = (board.values[cell] + rng.integers(puzzle.size - 1)) % puzzle.size + 1
        cost += module.replace_delta(board, cell, value)
        judge.set_value(board, cell, value)
        assert cost == surplus(board.values, puzzle.units)
    clashes = (board.values[puzzle.peers] == board.values[:, None]) & (puzzle.peers >= 0)
    assert module.conflicted(board).tolist() == clashes.any(axis=1).tolist()


@given(EMPTY, SEEDS)
def test_genetic_fitness_follows_its_formula(plugins, puzzle, seed):
    name = f"{plugins['genetic'].module}.operators"
    module = sys.modules.get(name) or plugins["genetic"].load().operators
    size, values = puzzle.size, scrambled(puzzle, np.random.default_rng(seed)).values
    columns, boxes = (
        sum(count * (count - 1) for unit in values[family].tolist() for count in Counter(unit).values())
        for family in (puzzle.units[size : 2 * size], puzzle.units[2 * size :])
    )
    assert module.fitness_of(values, puzzle.units, False) == columns**3 + boxes**2
    assert module.fitness_of(values, puzzle.units, True) == columns + boxes


@pytest.mark.parametrize("propagate", [False, True])
def test_fills_are_permutations_that_keep_to_the_candidates(propagate):
    rng, strays, grids = np.random.default_rng(0), 0, set()
    puzzles = judge.read_puzzles("hard", limit=3)
    for puzzle in puzzles * 10:
        board = judge.Board.of(puzzle, propagate=propagate)
        for row in puzzle.units[:9]:
            judge.fill_unit(board.values, row, board.candidates, rng)
        assert (np.sort(board.values.reshape(9, 9)) == np.arange(1, 10)).all()
        assert (board.values == board.fixed)[board.fixed > 0].all()
        strays += (board.candidates >> board.values & 1 == 0).sum()
        grids.add(board.values.tobytes())
    assert len(grids) == 30
    assert strays < 10  # of 2,430 cells; a blind shuffle leaves about 900


def test_a_fill_ends_when_the_candidates_cannot_be_kept():
    values, row = np.zeros(4, np.int64), judge.Puzzle(np.zeros((4, 4), int)).units[0]
    judge.fill_unit(values, row, np.array([2, 2, 2, 0]), np.random.default_rng(0))
    assert sorted(values) == [1, 2, 3, 4]


def test_a_board_without_propagation_has_the_givens_and_their_candidates():
    puzzle = judge.Puzzle([[1, 2, 3, 0], [0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]])
    board = judge.Board.of(puzzle, propagate=False)
    assert board.fixed.tolist() == puzzle.cells.ravel().tolist()
    assert board.candidates[:5].tolist() == [0b10, 0b100, 0b1000, 0b10000, 0b11000]
    assert board.swaps(puzzle.units[:2]).tolist() == [[4, 5], [4, 6], [4, 7], [5, 6], [5, 7], [6, 7]]
    assert judge.Board.of(puzzle, propagate=True).fixed[3] == 4
