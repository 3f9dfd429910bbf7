import json

import pytest

import judge
from judge import JudgeError, Puzzle

ROWS = ["aaabb", "aabbb", "ccddd", "ccdde", "ceeee"]
LABELS = "".join(ROWS)
MATRIX = [["abcde".index(label) for label in row] for row in ROWS]
CELLS = "1.......2....3...4......."
GRID = [[int(cell) for cell in CELLS.replace(".", "0")[start : start + 5]] for start in range(0, 25, 5)]
JIGSAW = Puzzle(GRID, regions=MATRIX)

NINE = "53..7....6..195....98....6.8...6...34..8.3..17...2...6.6....28....419..5....8..79"
NINE_ROWS = "".join(NINE[start : start + 9] + "\n" for start in range(0, 81, 9))
NINE_MAP = "111122333111222333112222333" + "444555666" * 3 + "777888999" * 3
MAP_ROWS = [NINE_MAP[start : start + 9] for start in range(0, 81, 9)]
LETTER_ROWS = [row.translate(str.maketrans("123456789", "ABCDEFGHI")) for row in MAP_ROWS]


def record(**keys):
    return json.dumps({"grid": NINE, **keys})


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"grid": GRID, "regions": MATRIX}),
        json.dumps({"Regions": ROWS, "puzzle": CELLS, "variant": "Jigsaw", "type": "irregular"}),
        json.dumps({"regions": LABELS, "puzzles": [{"grid": GRID}]}),
        json.dumps({"grid": GRID, "regions": [label * 3 for label in LABELS], "variant": "classic"}),
        json.dumps({"grid": GRID, "regions": [[n + 100 for n in row] for row in MATRIX]}),
        f"Jigsaw Sudoku\n# regions: {' '.join(ROWS)}\n{CELLS}\n",
        f"# variant: jigsaw\n// Regions = {'/'.join(ROWS).upper()}\n{CELLS}\n",
        f"# regions: {MATRIX[0] + MATRIX[1] + MATRIX[2] + MATRIX[3] + MATRIX[4]}\n{CELLS}\n",
        f"{CELLS} {LABELS}\n",
        f"regions;puzzle\n{LABELS};{CELLS}\n",
    ],
)
def test_regions_are_read(read, text):
    assert read(text) == [JIGSAW]


def test_digits_beside_a_puzzle_are_regions_and_not_its_solution(read):
    puzzles = read(f"{NINE}\n{NINE},{NINE_MAP}\n{NINE}\n")
    assert [puzzle.variant for puzzle in puzzles] == ["classic", "jigsaw", "classic"]


def test_no_flag_drops_the_regions(read):
    text = json.dumps({"grid": GRID, "regions": MATRIX})
    assert read(text, variant="classic", box="5x1") == [JIGSAW]
    assert read(text, variant="x") == [Puzzle(GRID, variant="x", regions=MATRIX)]


@pytest.mark.parametrize("name", ["line", "dash", "spaced", "packed", "grid", "json", "jsonl", "csv"])
def test_what_is_written_reads_back_the_same(read, name):
    classic, turned = read(NINE)[0], Puzzle(GRID, regions=list(zip(*MATRIX, strict=True)))
    large = [Puzzle([[0] * n] * n, regions=[(c + 1) % n**2 // n for c in range(n * n)]) for n in (4, 11, 36)]
    nine = Puzzle(classic.cells, regions=NINE_MAP)
    some = [JIGSAW, turned, classic, nine, classic, nine, Puzzle(GRID, None, "x", regions=ROWS), *large]
    some += [Puzzle(GRID, (1, 5)), JIGSAW, Puzzle(classic.cells, variant="x")]
    assert read(judge.write_puzzles(some, name)) == some
    for puzzle in (JIGSAW, nine, JIGSAW.with_cells([[1, 2, 3, 4, 5]] * 5)):
        assert read(judge.write_puzzles(puzzle, name)) == [puzzle]


@pytest.mark.parametrize("name", ["sdk", "sdm", "ss", "opensudoku", "csv"])
def test_a_format_without_room_for_regions_refuses(read, name):
    with pytest.raises(JudgeError, match="regions"):
        judge.write_puzzles([*read(NINE), JIGSAW], name)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (record(regions=MATRIX), "for a 5x5 grid, but the puzzle is 9x9"),
        (record(regions="2" + NINE_MAP[1:]), "region 2 must have 9 cells, but it has 10"),
        (record(regions=[[1, 2], [3]]), "as many rows as columns"),
        (record(regions=True), "one label for each cell"),
        (record(variant="jigsaw"), "needs its regions"),
        ("# variant: jigsaw\n" + "1....\n" * 5, "needs its regions"),
        (record(type="Jigsaw"), 'no "regions"'),
        (f"{NINE}\n# regions: {NINE_MAP}\n", ":2: no puzzle has these regions"),
        (f"# regions: {NINE_MAP}\n# variant: x\n{NINE}\n", ":1: no puzzle has these regions"),
        (record(shapes=[list(map(int, row)) for row in MAP_ROWS]), "look like the regions"),
        (record(layout=NINE_MAP), "look like the regions"),
        (record(meta={"regions": MAP_ROWS}), "look like the regions"),
        (json.dumps([NINE, NINE_MAP]), "look like the regions"),
        (f"{NINE}\n{NINE_MAP}\n", ":2: these look like the regions"),
        (NINE_ROWS + "\n" + "\n".join(MAP_ROWS), ":11: these look like the regions"),
        (NINE_ROWS + "Regions\n" + "\n".join(LETTER_ROWS), "look like the regions"),
        (f"puzzle,areas\n{NINE},{NINE_MAP}\n", "look like the regions"),
        (judge.write_puzzles(JIGSAW, "grid").split("\n", 2)[2], "look like the regions"),
        (f"# shape: {' '.join(LETTER_ROWS)}\n{NINE}\n", ":1: these look like the regions"),
        (f"grid = {[[0] * 4] * 4}\nregions = {[[1, 2, 3, 4]] * 4}\n", ":2: these look like the regions"),
        (record(diagonal=True), "--variant x"),
    ],
)
def test_regions_that_cannot_be_used_are_an_error(read, text, cause):
    with pytest.raises(JudgeError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        record(cages=[{"sum": 3, "cells": [0, 1]}]),
        record(killerCages=[[3, 0, 1]]),
        record(thermometers=[[[0, 0], [0, 1]]]),
        record(inequalities=["r1c1<r1c2"]),
        record(anti_knight=True),
        record(constraints=[{"type": "arrow"}]),
        record(rules="Normal rules apply. Digits in a cage add up to its number."),
        record(rules={"nonConsecutive": True}),
        record(variant={"name": "killer"}),
        record(meta={"type": "Killer Sudoku"}),
        record(zippers=[{"cells": [[0, 0], [1, 1]]}]),
        record(zones=[[0, 1, 2], [3, 4]]),
        record(snakes=[["R1C1", "R1C2"]]),
        record(regions=NINE_MAP, cages=[[0, 1]]),
        json.dumps({"cages": [[0, 1]], "puzzles": [NINE]}),
        f"grid = {[[0] * 4] * 4}\ncages = [(3, [0, 1])]\n",
        f"puzzle,cages\n{NINE},3:0 1\n",
        f"puzzle,type\n{NINE},classic\n{NINE},thermo\n",
        f"# variant: killer sudoku\n{NINE}\n",
        f"Killer Sudoku 12\n{NINE_ROWS}",
        f"# thermo: r1c1 r1c2\n{NINE}\n",
        f"{NINE_ROWS}cage 15 r1c1 r1c2\n",
        f"{NINE}\n{NINE} cages=3:a1a2\n",
        f"{NINE_ROWS}[Cages]\n",
        f"{NINE_ROWS}Cages\nA=12\n",
        f"{NINE_ROWS}15: r1c1 r1c2\n",
        f"{NINE_ROWS}r1c1 < r1c2\n",
        "1 < . . > .\n. . . .\n. . . .\n. . . .\n",
        f'<opensudoku><game data="{NINE}"><cage sum="3"/></game></opensudoku>',
    ],
)
def test_unknown_rules_are_refused(read, text):
    with pytest.raises(JudgeError, match=r"file.txt:\d+: .* a rule that the judge does not know"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        record(rating=9.1, source="The Killer Sudoku book", comments=["no cages", "r1c3 is easy"], id=7),
        record(difficulty="killer", symmetry="diagonal", region="EU", tags=["x-wing"], type="classic"),
        record(cages=[], thermometers=None, antiknight=False, regions=None, constraints={}),
        record(rules="Normal sudoku rules apply.", meta={"author": "Arrow", "size": [9, 9]}),
        record(
            hints=[{"cells": [[0, 2]], "value": 4}], steps=["r1c3=4"], constraints=["row", "column", "box"]
        ),
        f"puzzle,difficulty,cages,source\n{NINE},killer,,Jigsaw Press\n",
        f"# Killer puzzles from a newspaper\n# difficulty: killer\n# hint: r1c3\nArrow\n{NINE}\n",
    ],
)
def test_harmless_remarks_pass(read, text):
    assert read(text) == read(NINE)
