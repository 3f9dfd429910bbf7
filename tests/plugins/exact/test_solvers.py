from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import judge
from judge.problems.sudoku.reference import find_solution

SOLVERS = ["backtracking", "dlx", "csp", "sat", "cp-sat"]
CSP = [
    f"csp:inference={inference},variable={variable},value={value}"
    for inference, variable, value in product(
        ["fc", "ac3", "none"], ["mrv", "mrv-degree", "first"], ["natural", "lcv"]
    )
]
EVERY_SETTING = [*SOLVERS, *CSP, "sat:engine=glucose", "sat:engine=minisat"]
CORNERS = judge.Variant("corners", lambda size, box: {"the corners": [0, 3, 12, 15]})


@given(
    box=st.sampled_from([(2, 2), (1, 5), (2, 3), (3, 2), (2, 4), (3, 3), (5, 2), (3, 4)]),
    variant=st.sampled_from(["classic", "x"]),
    seed=st.integers(0, 999),
    edits=st.lists(st.tuples(st.integers(0, 999), st.integers(0, 999)), max_size=1),
)
def test_all_agree_with_the_reference(reply_of, box, variant, seed, edits):
    [puzzle] = judge.generate(box=box, variant=variant, seed=seed, givens="55%", unique=False)
    cells = puzzle.cells.flatten()
    for cell, value in edits:
        cells[cell % len(cells)] = value % puzzle.size + 1
    puzzle = puzzle.with_cells(cells)
    solvable = find_solution(puzzle) is not None
    assert solvable or edits
    assert solvable == (judge.count_solutions(puzzle) > 0)
    for spec in EVERY_SETTING:
        reply = reply_of(spec, puzzle)
        assert reply.status == ("solved" if solvable else "unsolvable"), spec
        assert not solvable or not judge.check(puzzle, reply.grid), spec


@pytest.mark.parametrize("spec", SOLVERS)
def test_unsolvable_without_a_clash(reply_of, spec):
    for puzzle in judge.read_puzzles("unsolvable", limit=4):
        assert reply_of(spec, puzzle).status == "unsolvable"


@pytest.mark.parametrize("spec", EVERY_SETTING)
def test_full_empty_and_clashing_grids(reply_of, spec):
    full = judge.Puzzle([[1, 2, 3, 4], [3, 4, 1, 2], [2, 1, 4, 3], [4, 3, 2, 1]])
    assert (reply_of(spec, full).grid == full.cells).all()
    assert reply_of(spec, judge.Puzzle(full.cells, variant="x")).status == "unsolvable"
    empty = judge.Puzzle(np.zeros((4, 4), int), variant=CORNERS)
    assert not judge.check(empty, reply_of(spec, empty).grid)
    clash = np.zeros((9, 9), int)
    clash[8, 7:] = 5
    assert reply_of(spec, judge.Puzzle(clash)).status == "unsolvable"


@pytest.mark.parametrize("spec", SOLVERS)
def test_the_largest_size(reply_of, spec):
    [puzzle] = judge.read_puzzles("36x36", limit=1)
    solution = find_solution(puzzle)
    fuller = puzzle.with_cells(np.where(np.arange(36)[:, None] % 3, solution, puzzle.cells))
    assert (reply_of(spec, fuller).grid == solution).all()


def test_a_search_carries_on_across_slices(reply_of):
    [puzzle] = judge.read_puzzles("hard", limit=1)
    for spec in ("backtracking", "csp:inference=none,variable=first"):
        assert (reply_of(spec, puzzle).grid == find_solution(puzzle)).all()
    assert reply_of(spec, puzzle).stats["nodes"] > 20_000


def test_backtracking_finds_the_first_grid_in_reading_order(reply_of):
    reply = reply_of("backtracking", judge.Puzzle(np.zeros((4, 4), int)))
    assert reply.grid.tolist() == [[1, 2, 3, 4], [3, 4, 1, 2], [2, 1, 4, 3], [4, 3, 2, 1]]
    assert reply.stats == {"nodes": 16}


def test_dlx_branches_only_when_singles_get_stuck(reply_of):
    for puzzle in judge.read_puzzles("medium"):
        assert reply_of("dlx", puzzle).stats == {"nodes": (puzzle.cells == 0).sum(), "branchings": 0}
    assert all(reply_of("dlx", puzzle).stats["branchings"] for puzzle in judge.read_puzzles("hard"))


def test_each_csp_option_changes_the_search(reply_of):
    puzzles = judge.read_puzzles("hard", limit=5)

    def nodes(options):
        return sum(reply_of(f"csp:{options}", puzzle).stats["nodes"] for puzzle in puzzles)

    none, fc, ac3 = (nodes(f"variable=first,inference={name}") for name in ("none", "fc", "ac3"))
    assert none > fc > ac3
    assert fc > nodes("")
    assert len({nodes(""), nodes("variable=mrv-degree"), nodes("value=lcv")}) == 3
