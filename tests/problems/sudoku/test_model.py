"""Geometry, puzzles and the checker."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from judge.errors import JudgeError
from judge.problems.sudoku.geometry import Variant, X, default_box, geometry_of
from judge.problems.sudoku.puzzle import Puzzle
from judge.problems.sudoku.rules import check, clashing_givens, summarise

FULL = np.array([[1, 2, 3, 4], [3, 4, 1, 2], [2, 1, 4, 3], [4, 3, 2, 1]])
EMPTY = np.zeros_like(FULL)


def test_default_boxes():
    assert [default_box(size) for size in (4, 6, 8, 9, 12, 36)] == [
        (2, 2),
        (2, 3),
        (2, 4),
        (3, 3),
        (3, 4),
        (6, 6),
    ]


@pytest.mark.parametrize("box", [(2, 2), (2, 3), (3, 2), (1, 5), (3, 4)])
def test_units_and_peers_agree_with_coordinates(box):
    size = box[0] * box[1]
    geometry = geometry_of(size, box, X)

    def groups(cell):
        row, column = divmod(cell, size)
        diagonals = {"main"} if row == column else set()
        diagonals |= {"anti"} if row + column == size - 1 else set()
        return {("row", row), ("column", column), (row // box[0], column // box[1]), *diagonals}

    assert geometry.units.shape == (3 * size + 2, size)
    for cell in range(size * size):
        peers = {other for other in range(size * size) if other != cell and groups(cell) & groups(other)}
        assert set(geometry.peers[cell].tolist()) - {-1} == peers
        assert (geometry.cell_units[cell] >= 0).sum() == len(groups(cell))


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        ([[1, 2], [3]], {}, "differ in length"),
        (FULL[:3], {}, "N rows of N"),
        (FULL / 2, {}, "whole numbers"),
        (FULL + 1, {}, "r1c4 is 5"),
        (np.zeros((3, 3), int), {}, "sizes 4 to 36"),
        (np.zeros((37, 37), int), {"box": (1, 37)}, "sizes 4 to 36"),
        (np.zeros((7, 7), int), {}, "--box 1x7"),
        (FULL, {"box": (2, 3)}, "do not fit"),
        (FULL, {"variant": "clasic"}, "did you mean 'classic'"),
        (
            FULL,
            {"variant": Variant("bad", lambda size, box: {"ring": [0, 0, 1, 2]})},
            "ring must be 4 different",
        ),
    ],
)
def test_bad_puzzles(cells, options, message):
    with pytest.raises(JudgeError, match=message):
        Puzzle(cells, **options)


def test_a_puzzle_is_a_value():
    cells = FULL.copy()
    puzzle = Puzzle(cells, variant="x", name="a")
    cells[0, 0] = 0
    copy = pickle.loads(pickle.dumps(puzzle))
    assert (copy.name, copy.variant, copy.cells.tolist()) == ("a", "x", FULL.tolist())
    assert copy.geometry is puzzle.geometry
    assert len({puzzle, copy, Puzzle(FULL, variant="x"), Puzzle(FULL), Puzzle(FULL, (1, 4))}) == 3
    with pytest.raises(ValueError, match="read-only"):
        copy.cells[0, 0] = 2


def test_violations_name_the_unit_and_the_cells():
    answer = FULL.copy()
    answer[0, 0], answer[3, 2], answer[3, 3] = 2, 0, 7
    violations = check(Puzzle(FULL * (np.arange(4) == 0)), answer)
    assert [(violation.message, violation.cells) for violation in violations] == [
        ("the given 1 at r1c1 was changed to 2", (0,)),
        ("r4c3 left blank", (14,)),
        ("r4c4 is 7, outside 1 to 4", (15,)),
        ("row 1 has 2 at r1c1 and r1c2", (0, 1)),
        ("column 1 has 2 at r1c1 and r3c1", (0, 8)),
        ("box 1 has 2 at r1c1 and r1c2", (0, 1)),
    ]
    assert summarise(violations).endswith("; and 3 more")


def test_boxes_and_diagonals_are_checked():
    latin = (np.arange(4) + np.arange(4)[:, None]) % 4 + 1
    assert not check(Puzzle(EMPTY, (1, 4)), latin)
    assert check(Puzzle(EMPTY), latin)[0].message.startswith("box 1")
    assert not check(Puzzle(EMPTY), FULL)
    assert check(Puzzle(EMPTY, variant="x"), FULL)[0].message == "the main diagonal has 1 at r1c1 and r4c4"


def test_clashing_givens():
    assert not clashing_givens(Puzzle(np.diag([1, 0, 0, 1])))
    assert clashing_givens(Puzzle(np.diag([1, 0, 0, 1]), variant="x"))[0].cells == (0, 15)


@given(st.sampled_from([(2, 2), (2, 3), (3, 2), (3, 3), (5, 7)]), st.integers(0, 10**6), st.integers(-1, 36))
def test_any_one_changed_cell_is_caught_and_named(solved, box, seed, value):
    puzzle, answer = solved(box[0] * box[1], seed, box)
    assert not check(puzzle, answer)
    cell = seed % answer.size
    differs, answer.flat[cell] = answer.flat[cell] != value, value
    violations = check(puzzle, answer)
    assert bool(violations) == differs
    assert all(cell in violation.cells for violation in violations)
