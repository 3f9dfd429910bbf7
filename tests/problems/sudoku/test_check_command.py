import pytest

PUZZLE = "1..4.41.2143...."
ANSWER = "1 2 3 4\n3 4 1 2\n2 1 4 3\n4 3 2 1\n"
WRONG = ANSWER.replace("1 2 3 4", "1 3 3 4")


@pytest.fixture
def check(cli, tmp_path):
    def run(puzzles, answers, *flags, status):
        (tmp_path / "p.txt").write_text(puzzles)
        return cli("check", "p.txt", "-", *flags, stdin=answers, status=status)

    return run


def test_a_right_answer_as_windows_saves_it(cli, tmp_path):
    (tmp_path / "a.txt").write_text(ANSWER, encoding="utf-16", newline="\r\n")
    assert cli("check", "-", "a.txt", stdin=PUZZLE).stdout.startswith("AC")


def test_clashes_are_drawn(check):
    output = check(PUZZLE, WRONG, status=1).stdout
    assert output.startswith("WA: row 1 has 3 at r1c2 and r1c3")
    assert "1 | 1 [3]|[3] 4 |" in output


def test_the_variant_applies(check):
    [result] = check(PUZZLE, ANSWER, "--variant", "x", "--json", status=1).json
    assert (result["verdict"], result["grid"][1]) == ("WA", [3, 4, 1, 2])
    assert [4, 4] in result["clashes"]


def test_several_puzzles_take_one_answer_each(check):
    puzzles = f"{PUZZLE}\n{PUZZLE}\n11..............\n{PUZZLE}\n"
    results = check(puzzles, f"{ANSWER}{WRONG}no solution\n{PUZZLE}\n{ANSWER}", "--json", status=1).json
    assert [result["verdict"] for result in results] == ["AC", "WA", "AC", "AC"]
    assert "stdin: found 1 answer for 4 puzzles" in check(puzzles, ANSWER, status=2).stderr


def test_stdin_cannot_be_both(cli):
    assert "only one" in cli("check", "-", "-", status=2).stderr
