import pickle

import numpy as np
import pytest

import judge
from judge import JudgeError, Puzzle
from judge.digests import digest
from judge.problems.sudoku.drawing import draw, draw_grid
from judge.problems.sudoku.symmetry import shuffled

REGIONS = ["aaab", "cabb", "ccdb", "cddd"]
EMPTY = Puzzle([[0] * 4] * 4, regions=REGIONS)
LATIN = [[1, 2, 3, 4], [2, 3, 4, 1], [3, 4, 1, 2], [4, 1, 2, 3]]
SEVEN = ["aaaabbb", "aaacbbb", "dccccbe", "ddccfee", "dddffee", "dgffffe", "gggggge"]

OWN_UNITS = """
import judge

def read(lines):
    units = {"the corners": [0, 3, 12, 15]}
    yield judge.Puzzle([[0] * 4] * 4, (1, 4), judge.Variant("shaped", lambda size, box: units))

@judge.hookimpl
def register_formats(register):
    register(judge.PuzzleFormat("shaped", recognise=lambda start: start.startswith("shaped"), read=read))

@judge.hookimpl
def register_variants(register):
    register(judge.Variant("shaped", lambda size, box: {}))
"""


def test_regions_replace_the_boxes():
    assert EMPTY.units[8:].tolist() == [[0, 1, 2, 5], [3, 6, 7, 11], [4, 8, 9, 12], [10, 13, 14, 15]]
    assert (EMPTY.variant, EMPTY.box) == ("jigsaw", (1, 4))
    assert judge.check(EMPTY, LATIN)[0].message == "region 1 has 3 at r1c3 and r2c2"


def test_regions_are_part_of_a_puzzle_but_their_labels_are_not():
    assert Puzzle(EMPTY.cells, regions=9 - EMPTY.regions) == EMPTY == pickle.loads(pickle.dumps(EMPTY))
    assert Puzzle(EMPTY.cells, regions=EMPTY.regions.T) != EMPTY != Puzzle(EMPTY.cells, (1, 4))


def test_other_puzzles_keep_their_digest_and_repr():
    puzzle = Puzzle(LATIN)
    assert puzzle.regions is None
    assert puzzle.digest == digest(bytes(np.ravel(LATIN).tolist()), 2, 2, "()")
    assert repr(puzzle.geometry) == "Geometry(box=(2, 2), variant='classic', extra_units=())"


@pytest.mark.parametrize("variant", ["classic", "x"])
def test_a_shuffle_moves_the_regions_with_the_cells(variant):
    empty = Puzzle([[0] * 7] * 7, variant=variant, regions=SEVEN)
    full = empty.with_cells(judge.solve(empty, "sat").grid)
    shuffles = [shuffled(full, seed) for seed in range(40)]
    assert not any(judge.check(puzzle, puzzle.cells) for puzzle in shuffles)
    assert len({puzzle.geometry for puzzle in shuffles}) > 1


def test_drawings_show_the_walls(case_of):
    assert draw(4, EMPTY.box, [1, *[0] * 15], marked=[0], regions=EMPTY.geometry.regions).splitlines()[
        :5
    ] == [
        "    1   2   3   4",
        "  +---+---+---+---+",
        "1 |[1]  .   . | . |",
        "  +---+   +---+   +",
        "2 | . | . | .   . |",
    ]
    walls = draw_grid(case_of(EMPTY).describe()).partition('class="boxes"')[2]
    assert "M36 0v12" in walls
    assert "M24 0v12" not in walls


def test_programs_are_judged_by_the_regions(root):
    latin = judge.Submission.from_source(f"print({LATIN})", name="latin.py")
    denier = judge.Submission.from_source("print('NO SOLUTION')", name="denier.py")
    # The first row has no place for a 2, though no givens clash.
    impossible = Puzzle([[0, 0, 0, 1], [0, 2, 0, 0], [0] * 4, [0] * 4], regions=REGIONS)
    with judge.Judge(format="dash", jobs=1) as contest:
        verdicts = [
            [run.verdict for run in contest.submit(program, [EMPTY, impossible]).result()]
            for program in (latin, denier, root / "submissions/exact.py")
        ]
    assert verdicts == [["WA", "WA"], ["WA", "AC"], ["AC", "AC"]]


def test_the_units_that_a_plugins_format_gives_are_kept(tmp_path):
    (tmp_path / "shaped.py").write_text(OWN_UNITS)
    (tmp_path / "p.txt").write_text("shaped\n")
    (puzzle,) = judge.read_puzzles(tmp_path / "p.txt", plugins=tmp_path)
    assert [fault.message for fault in judge.check(puzzle, LATIN)] == ["the corners has 4 at r1c4 and r4c1"]
    with pytest.raises(JudgeError, match="units of its own"):
        judge.read_puzzles(tmp_path / "p.txt", plugins=tmp_path, box="2x2")
