import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import judge
from judge.problems.sudoku.geometry import X, geometry_of
from judge.problems.sudoku.puzzle import puzzle_on
from judge.problems.sudoku.symmetry import _mirrored_reversals, shuffled


@given(
    box=st.sampled_from([(2, 2), (1, 5), (2, 3), (3, 2), (2, 4), (3, 3), (2, 5), (4, 3)]),
    variant=st.sampled_from(["classic", "x"]),
    seed=st.integers(0, 2**63),
)
def test_symmetries_keep_the_solution_count(box, variant, seed):
    [made] = judge.generate(box=box, variant=variant, seed=seed % 100, givens="40%", unique=False)
    puzzle = made.with_cells(made.cells, "mine")
    other = shuffled(puzzle, seed)
    assert (other.name, other.geometry) == ("mine", puzzle.geometry)
    assert other == shuffled(puzzle, seed)
    assert judge.count_solutions(other, 300) == judge.count_solutions(puzzle, 300) > 0


@pytest.mark.parametrize("box", [(h, w) for h in range(1, 19) for w in range(1, 19) if 4 <= h * w <= 36])
def test_every_step_for_sudoku_x_maps_units_to_units(box):
    size = box[0] * box[1]
    units = geometry_of(size, box, X).units
    for order in _mirrored_reversals(box):
        for columns in (order, order[::-1]):
            moved = np.arange(size * size).reshape(size, size)[order][:, columns].ravel()
            assert set(map(frozenset, moved[units].tolist())) == set(map(frozenset, units.tolist()))


@pytest.mark.parametrize(("size", "variant", "moves"), [(4, "classic", 128), (9, "x", 96), (6, "x", 8)])
def test_the_whole_group_is_reached(size, variant, moves):
    cells = np.zeros((size, size), int)
    # Values are told apart by how often they occur, so relabelling can be undone.
    cells.flat[np.random.default_rng(3).permutation(size * size)[:10]] = [1, 2, 2, 3, 3, 3, 4, 4, 4, 4]
    puzzle = judge.Puzzle(cells, variant=variant)
    images = (shuffled(puzzle, seed).cells.ravel() for seed in range(1200))
    assert len({np.bincount(image)[image].tobytes() for image in images}) == moves


def test_an_unknown_variant_is_only_relabelled():
    geometry = geometry_of(4, None, judge.Variant("x", lambda size, box: {"the corners": [0, 3, 12, 15]}))
    puzzle = puzzle_on(geometry, np.array([1, 0, 0, 0, 0, 0, 2, *[0] * 9]))
    images = {shuffled(puzzle, seed) for seed in range(20)}
    assert len(images) > 1
    assert all(((image.cells > 0) == (puzzle.cells > 0)).all() for image in images)
