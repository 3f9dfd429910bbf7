import pytest

from judge.errors import JudgeError
from judge.model.case import Unsupported
from judge.problems.sudoku.dialects import BUILT_IN, configured_dialects
from judge.problems.sudoku.puzzle import Puzzle

KNOWN = {dialect.name: dialect for dialect in BUILT_IN}
SMALL = Puzzle([[1, 0, 0, 4], [0, 4, 1, 0], [2, 1, 4, 3], [0, 0, 0, 0]])
ANSWER = "1 2 3 4\n3 4 1 2\n2 1 4 3\n4 3 2 1\n"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("dash", "1 - - 4\n- 4 1 -\n2 1 4 3\n- - - -\n"),
        ("spaced", "1 0 0 4\n0 4 1 0\n2 1 4 3\n0 0 0 0\n"),
        ("packed", "1004\n0410\n2143\n0000\n"),
        ("line", "1..4.41.2143....\n"),
        ("json", "[[1, 0, 0, 4], [0, 4, 1, 0], [2, 1, 4, 3], [0, 0, 0, 0]]\n"),
        ("poj2676", "1\n1004\n0410\n2143\n0000\n"),
        ("poj3074", "1..4.41.2143....\nend\n"),
        ("uva989", "2\n1 0 0 4\n0 4 1 0\n2 1 4 3\n0 0 0 0\n"),
    ],
)
def test_what_a_program_is_fed(name, text, case_of, judged):
    feed = case_of(SMALL).feed(name)
    assert feed.stdin == feed.files["input.txt"] == text.encode()
    assert feed.env == {"JUDGE_VARIANT": "classic", "JUDGE_SIZE": "4", "JUDGE_BOX": "2x2"}
    assert feed.collect == ("output.txt",)
    assert "unchanged" in judged(SMALL, text, format=name).message


def test_large_values():
    cells = [0, *range(2, 17)] * 16
    assert KNOWN["dash"].write_puzzle(cells, (4, 4)).startswith("- 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16\n")
    assert KNOWN["packed"].write_puzzle(cells, (4, 4)) == "023456789ABCDEFG\n" * 16
    assert KNOWN["uva1309"].write_puzzle(cells, (4, 4)) == "-BCDEFGHIJKLMNOP\n" * 16
    assert KNOWN["spoj"].write_puzzle(cells, (4, 4)) == "1\n" + "-BCDEFGHIJKLMNOP\n" * 16


@pytest.mark.parametrize(("name", "size"), [("packed", 36), ("line", 36), ("uva989", 6), ("spoj", 9)])
def test_a_shape_that_a_dialect_cannot_express(name, size, case_of, solved):
    with pytest.raises(Unsupported, match=f"the {name} dialect cannot express"):
        case_of(solved(size)[0], format=name).feed(name)


@pytest.mark.parametrize("dialect", BUILT_IN, ids=KNOWN)
def test_a_dialect_reads_its_own_answers_strictly(dialect, solved, judged):
    for size in dialect.sizes or (4, 9, 25):
        puzzle, solution = solved(size)
        text = dialect.write_grid(solution.ravel().tolist(), size)
        assert judged(puzzle, text, format=dialect.name, strict=True).verdict == "AC"


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ({"blank": "?", "separator": "-", "header": "{size} {box_rows}", "footer": 0}, "4 2\n1-?-?-4\n"),
        ({"blank": "x", "separator": "", "alphabet": "0-3"}, "0xx3\n"),
        ({"blank": "", "separator": ","}, "1,,,4\n"),
        ({"blank": -1, "separator": "\t"}, "1\t-1\t-1\t4\n"),
        ({"blank": ".", "alphabet": "♠♥♦♣", "header": '{"n": {box}}'}, '{"n": 2}\n♠ . . ♣\n'),
        ({"separator": "", "alphabet": "w-z", "layout": "line"}, "w00z0zw0"),
    ],
)
def test_a_defined_dialect(table, text, case_of, judged):
    settings = {"format": "mine", "dialects": {"mine": table}}
    assert case_of(SMALL, **settings).feed("mine").stdin.decode().startswith(text)
    dialect = configured_dialects(settings["dialects"], KNOWN)["mine"]
    cells = [int(word) for word in ANSWER.split()]
    assert judged(SMALL, dialect.write_grid(cells, 4), strict=True, **settings).verdict == "AC"
    assert judged(SMALL, "Answer:\n" + dialect.write_grid(cells, 4), **settings).verdict == "AC"
    assert judged(SMALL, dialect.write_grid(cells[::-1][1:] + cells[:1], 4), **settings).verdict == "WA"


def test_a_known_name_is_amended():
    changed = configured_dialects({"poj3074": {"blank": 0}}, KNOWN)["poj3074"]
    assert (changed.blank, changed.footer) == ("0", "end")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"seperator": ","}, "did you mean 'separator'"),
        ({"blank": True}, "blank must be text"),
        ({"alphabet": "0-F"}, "also a value"),
        ({"alphabet": "AABCD"}, "different symbols"),
        ({"alphabet": "P-A"}, "different symbols"),
        ({"separator": "", "blank": "--"}, "one character"),
        ({"separator": "1"}, "cannot be told from a cell"),
        ({"layout": "lines"}, "did you mean 'line'"),
        ({"sizes": [9, "16"]}, "whole numbers"),
    ],
)
def test_a_bad_definition(table, message):
    with pytest.raises(JudgeError, match=f"mine.*{message}"):
        configured_dialects({"mine": table}, KNOWN)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ANSWER.replace("\n", " \n"), 'line 1, column 8: expected "1·2·3·4\\n", got "1·2·3·4·\\n"'),
        (ANSWER.replace("\n", "\r\n"), 'got "1·2·3·4\\r\\n"'),
        (
            ANSWER.replace("2 1 4", "2\xa01\t4"),
            'line 3, column 2: expected "2·1·4·3\\n", got "2\\xa01\\t4·3\\n"',
        ),
        ("\ufeff" + ANSWER, 'got "\\ufeff1·2'),
        (ANSWER.rstrip(), 'got "4·3·2·1" and the end of the output'),
        (ANSWER + "\n", 'line 5, column 1: expected the end of the output, got "\\n"'),
        ("Solved:\n" + ANSWER, 'got "Solved:\\n"'),
        ("impossible\n", 'expected "NO·SOLUTION\\n", got "impossible\\n"'),
        ("", "the output is empty"),
    ],
)
def test_strict_shows_the_first_difference(text, message, judged):
    judgement = judged(SMALL, text, strict=True)
    assert judgement.verdict == "PE"
    assert message in judgement.message


@pytest.mark.parametrize(
    ("dialect", "text", "verdict"),
    [
        ("dash", ANSWER.replace("2", "3"), "WA"),
        ("dash", ANSWER.replace("2", "0"), "WA"),
        ("dash", ANSWER.replace("2", "-"), "WA"),
        ("dash", ANSWER.replace("2", "12"), "WA"),
        ("dash", "NO SOLUTION\n", "WA"),
        ("dash", "GAVE UP\n", "GAVE_UP"),
        ("packed", ANSWER, "PE"),
        ("json", "[[1,2,3,4],\n [3,4,1,2],[2,1,4,3],[4,3,2,1]]", "AC"),
        ("json", "[1,2,3,4,3,4,1,2,2,1,4,3,4,3,2,1]", "PE"),
    ],
)
def test_strict_verdicts(dialect, text, verdict, judged):
    assert judged(SMALL, text, format=dialect, strict=True).verdict == verdict
