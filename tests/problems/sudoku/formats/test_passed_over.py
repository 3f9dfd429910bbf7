import pytest

from judge import JudgeError

LINE = "53..7....6..195....98....6.8...6...34..8.3..17...2...6.6....28....419..5....8..79"
ROWS = "".join(f"{LINE[start : start + 9]}\n" for start in range(0, 81, 9))


@pytest.mark.parametrize(
    "text",
    [
        f"{LINE}\n# the end{LINE}\n",
        f"{LINE}\n// {' '.join(LINE)}\n",
        f"\n{LINE} # the end{LINE}\n",
        f"{LINE}\n# small.3....4..1..2...\n",
        f"name,puzzle\n# the end{LINE}\na,{LINE}\n",
    ],
)
def test_a_puzzle_in_a_comment_gets_a_warning(read, caplog, text):
    assert len(read(text)) == 1
    assert "file.txt:2: passed over a puzzle in a comment" in caplog.text


def test_ordinary_comments_get_none(read, caplog):
    assert len(read(f"# {'.' * 81}\n# {'-' * 81}\n# 6.67E+21 grids, as of 2020.01.01\n{LINE}\n")) == 1
    assert not caplog.text


@pytest.mark.parametrize(
    ("spoilt", "cause"),
    [
        ("5.3007E+80", "rounded this puzzle"),
        ("5,3007E+80", "rounded this puzzle"),
        ("#NAME?", "turned this puzzle into #NAME"),
        (LINE.replace(".", "O"), "'O' is neither"),
        (ROWS.replace(".", "o"), "'o' is neither"),
        (ROWS.replace(".", "#"), "'#' is neither"),
    ],
)
def test_a_spoilt_puzzle_is_not_taken_for_a_title(read, spoilt, cause):
    with pytest.raises(JudgeError, match=f"file.txt:2: .*{cause}"):
        read(f"{LINE}\n{spoilt}\n{LINE}\n")


def test_a_failed_formula_in_the_puzzle_column_is_no_comment(read):
    with pytest.raises(JudgeError, match=r"file\.txt:3: a spreadsheet has turned"):
        read(f"puzzle,level\n{LINE},1\n#NAME?,2\n")
