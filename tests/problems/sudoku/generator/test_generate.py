import shlex

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

import judge
from judge.problems.sudoku.commands.writing import generate as command
from judge.problems.sudoku.reference import find_solution, solutions
from judge.problems.sudoku.rules import clashing_givens

BOXES = st.sampled_from([(2, 2), (1, 5), (2, 3), (3, 2), (2, 4), (3, 3)])
VARIANTS = st.sampled_from(["classic", "x"])
SEEDS = st.integers(0, 2**40)


def is_unique(puzzle):
    """By SAT, which the generator does not use for this."""
    found = solutions(puzzle)
    return next(found, None) is not None and next(found, None) is None


@given(box=BOXES, variant=VARIANTS, seed=SEEDS)
def test_small_puzzles_are_unique_and_minimal(box, variant, seed):
    [puzzle] = judge.generate(box=box, variant=variant, seed=seed)
    assert (puzzle.box, puzzle.variant) == (box, variant)
    assert is_unique(puzzle)
    for cell in np.flatnonzero(puzzle.cells):
        fewer = puzzle.cells.flatten()
        fewer[cell] = 0
        assert judge.count_solutions(puzzle.with_cells(fewer)) == 2


@given(box=BOXES, variant=VARIANTS, seed=SEEDS, percent=st.integers(0, 100))
def test_any_share_of_givens(box, variant, seed, percent):
    [puzzle] = judge.generate(box=box, variant=variant, seed=seed, givens=f"{percent}%", unique=False)
    assert abs(np.count_nonzero(puzzle.cells) - percent * puzzle.size**2 / 100) <= 0.5
    assert find_solution(puzzle) is not None


@given(box=BOXES, variant=VARIANTS, seed=SEEDS, givens=st.none() | st.integers(0, 99))
def test_unsolvable_without_a_clash(box, variant, seed, givens):
    if givens is not None:
        fewest, most = sum(box) - 1, (box[0] * box[1]) ** 2 - 3
        givens = fewest + givens % (most - fewest + 1)
    [puzzle] = judge.generate(box=box, variant=variant, seed=seed, givens=givens, unsolvable=True)
    assert givens in (None, np.count_nonzero(puzzle.cells))
    assert not clashing_givens(puzzle)
    assert find_solution(puzzle) is None


@pytest.mark.parametrize("givens", [None, 23, 45])
@pytest.mark.parametrize("variant", ["classic", "x"])
@pytest.mark.parametrize(
    ("difficulty", "finished"), [("easy", [True, True]), ("medium", [False, True]), ("hard", [False, False])]
)
def test_difficulty(difficulty, finished, variant, givens):
    for puzzle in judge.generate(difficulty=difficulty, variant=variant, givens=givens, count=2):
        assert [judge.propagate(puzzle, hidden=hidden)[0].all() for hidden in (False, True)] == finished
        assert givens in (None, np.count_nonzero(puzzle.cells))
        assert is_unique(puzzle)


def test_large_grids():
    [puzzle] = judge.generate(25, variant="x", givens="52%")
    assert np.count_nonzero(puzzle.cells) == 325
    assert is_unique(puzzle)


def test_a_seed_gives_one_sequence():
    first = judge.generate(count=4, seed=7)
    assert judge.generate(count=2, seed=7) == first[:2]
    assert len({*first, *judge.generate(count=4, seed=8)}) == 8


def test_a_variant_without_any_grid():
    impossible = judge.Variant("none", lambda size, box: {"a": [0, 1, 2, 4], "b": [0, 1, 3, 4]})
    with pytest.raises(judge.JudgeError, match="found no full grid"):
        judge.generate(4, variant=impossible)


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"givens": 16}, "fewer than 17 givens.*--no-unique"),
        ({"givens": 82}, "from 0 to 81"),
        ({"givens": "101%"}, "0% to 100%"),
        ({"givens": 0.4}, "whole number"),
        ({"size": 12, "givens": 15}, "the fewest reached was"),
        ({"size": 4, "difficulty": "hard"}, "found no hard 4x4"),
        ({"difficulty": "hart"}, "did you mean 'hard'"),
        ({"difficulty": "easy", "unique": False}, "cannot go with --no-unique"),
        ({"unsolvable": True, "unique": True}, "both"),
        ({"unsolvable": True, "givens": "100%"}, "needs fewer"),
        ({"unsolvable": True, "givens": 2}, "at least 5"),
        ({"size": 7}, "cannot be split"),
        ({"size": 37}, "size must be"),
        ({"size": 9, "box": "2x3"}, "do not fit"),
        ({"count": 0}, "count must be"),
        ({"variant": "y"}, "unknown variant"),
    ],
)
def test_requests_that_cannot_be_met(request_, message):
    with pytest.raises(judge.JudgeError, match=message):
        judge.generate(**request_)


def test_a_file_reads_back_with_its_rules_and_is_not_overwritten(cli, tmp_path):
    flags = ["generate", "--box", "3x2", "--variant", "x", "--count", 3, "--no-unique", "-o", "new.txt"]
    cli(*flags)
    assert "already exists" in cli(*flags, "--seed", 1, status=2).stderr
    expected = judge.generate(box=(3, 2), variant="x", count=3, unique=False)
    assert judge.read_puzzles(tmp_path / "new.txt") == expected


@pytest.mark.parametrize(
    "name", ["easy", "medium", "hard", "x", "4x4", "6x6", "8x8", "12x12", "16x16", "unsolvable", "edge"]
)
def test_the_bundled_sets_come_from_their_commands(root, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = (root / "puzzles" / f"{name}.txt").read_text()
    headers = [line for line in text.splitlines() if line.startswith("# judge generate ")]
    outputs = [CliRunner().invoke(command, shlex.split(header)[3:]).stdout for header in headers]
    assert "".join(f"{header}\n{output}" for header, output in zip(headers, outputs, strict=True)) == text


def test_the_large_bundled_sets_are_unique():
    assert [is_unique(puzzle) for puzzle in judge.read_puzzles("25x25", "36x36")] == [True] * 5
