"""Alphabets, box shapes and variants."""

import json

import numpy as np
import pytest

from judge import JudgeError

HEX, FROM_ONE, LETTERS = "0123456789ABCDEF", "123456789ABCDEFG", "ABCDEFGHIJKLMNOPQRSTUVWXY"


def solved(height, width):
    rows, columns = np.indices((height * width,) * 2)
    return (rows * width + rows // height + columns) % (height * width) + 1


def puzzle(height, width):
    cells = solved(height, width)
    return cells * (np.random.default_rng(1).random(cells.shape) < 0.6)


def spelt(cells, alphabet=FROM_ONE, blank=".", separator="", end="\n"):
    return end.join(separator.join([blank, *alphabet][value] for value in row) for row in cells) + "\n"


@pytest.mark.parametrize("layout", [{}, {"end": ""}, {"separator": " "}, {"separator": ","}])
@pytest.mark.parametrize(
    ("side", "alphabet", "blank"),
    [
        (4, HEX, "."),
        (4, HEX.lower(), "-"),
        (4, FROM_ONE, "0"),
        (4, FROM_ONE, "."),
        (4, LETTERS, "-"),
        (5, LETTERS, "."),
        (5, "123456789" + LETTERS, "0"),
        (5, "0123456789" + LETTERS, "."),
    ],
)
def test_alphabets(read, side, alphabet, blank, layout):
    for cells in (puzzle(side, side), solved(side, side)):
        (found,) = read(spelt(cells, alphabet, blank, **layout))
        assert found.cells.tolist() == cells.tolist()


def test_an_unclear_alphabet_needs_the_flag_or_a_neighbour(read):
    cells = puzzle(4, 4)
    without_zero = np.where(cells == 1, 0, cells)
    text = spelt(without_zero, HEX, end="")
    with pytest.raises(JudgeError, match="--alphabet 1-9A-G or --alphabet 0-9A-F"):
        read(text)
    assert read(text, alphabet="0-F")[0].cells.tolist() == without_zero.tolist()
    assert read(text, alphabet="1-9A-G")[0].cells.max() == 15
    assert read(text + spelt(cells, HEX, end=""))[0].cells.tolist() == without_zero.tolist()


def test_numbers_from_zero_need_the_flag(read):
    cells = puzzle(4, 4)
    text = spelt(cells, [str(n) for n in range(16)], "-1", " ")
    with pytest.raises(JudgeError, match="--alphabet 0-15"):
        read(text)
    assert read(text, alphabet="0-15")[0].cells.tolist() == cells.tolist()


def test_a_wordoku(read):
    assert (
        read(spelt(puzzle(3, 3), "WORKSHEAT"), alphabet="worksheat")[0].cells.tolist()
        == puzzle(3, 3).tolist()
    )


def test_sixteen_lines_of_sixteen(read):
    assert [found.size for found in read(spelt(puzzle(2, 2), end="") * 16)] == [4] * 16
    sparse = "1" + ("." * 16 + "\n")[1:] + ("." * 16 + "\n") * 15
    with pytest.raises(JudgeError, match="--layout line or --layout packed"):
        read(sparse)
    assert len(read(sparse, layout="line")) == len(read(sparse, box="2x2")) == 16
    assert len(read(sparse, layout="packed")) == len(read(sparse, box="4x4")) == 1


def test_a_few_clashing_givens_do_not_split_a_large_grid(read):
    assert [found.size for found in read("1 1" + " 0" * 14 + "\n" + ("0 " * 16 + "\n") * 15)] == [16]
    assert [found.size for found in read(json.dumps([".3....4..1..2..."] * 16))] == [4] * 16


def test_a_line_cut_to_the_length_of_a_smaller_puzzle_is_pointed_out(read, caplog):
    read(("1" + "." * 80 + "\n") * 3 + "1" + "." * 15)
    assert "file.txt:4: this is the file's only 4x4 puzzle" in caplog.text


def test_mixed_sizes(read):
    boxes = [(2, 2), (3, 3), (2, 3), (4, 4), (2, 2)]
    for end in ("", "\n"):
        assert [found.box for found in read("".join(spelt(puzzle(*box), end=end) for box in boxes))] == boxes


def test_where_the_box_shape_comes_from(read):
    empty = "......\n" * 6
    assert read(empty)[0].box == (2, 3)
    assert read(empty, "six_box3rx2c.txt")[0].box == (3, 2)
    assert read("..|..|..\n" * 6)[0].box == (3, 2)
    assert read("......\n" * 3 + "======\n" + "......\n" * 3)[0].box == (3, 2)
    assert read("# Box: 3x2\n" + empty)[0].box == (3, 2)
    assert read(json.dumps({"box": {"rows": 3, "cols": 2}, "grid": [[0] * 6] * 6}))[0].box == (3, 2)
    assert read("# box: 3x2\n" + empty, "six_box3rx2c.txt", box="2x3")[0].box == (2, 3)


def test_givens_that_fit_only_the_transposed_box(read, caplog):
    assert read(spelt(solved(3, 2)))[0].box == (3, 2)
    assert "read with 3x2 boxes" in caplog.text
    assert read("1.....\n..1...\n" + "......\n" * 4)[0].box == (2, 3)
    assert "do not clash with --box 3x2" in caplog.text


def test_the_variant_is_the_flags_else_the_files(read):
    text = spelt(puzzle(3, 3), end="")
    assert [found.variant for found in read(f"{text}# variant: X\n{text}")] == ["classic", "x"]
    assert read(f"# variant: x\n{text}", variant="classic")[0].variant == "classic"
    assert read(json.dumps({"variant": "diagonal", "puzzles": [text.strip()]}))[0].variant == "x"


def test_clashes_get_one_warning_per_file(read, caplog):
    assert len(read(("." * 81 + "\n") + ("11" + "." * 79 + "\n") * 1000)) == 1001
    (warning,) = caplog.messages
    assert "file.txt:2: the givens clash here and in 999 more" in warning
    assert "row 1 has 1 at r1c1 and r1c2" in warning
