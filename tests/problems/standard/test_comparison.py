import re
import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from judge.problems.standard.comparison import Comparison, offset_of_token, token_batches
from judge.problems.standard.datafiles import without_crlf

TOKENS, EXACT = Comparison(), Comparison(spaces=True)


def compare(comparison, output, answer, size=1 << 16):
    def pieces(text):
        return lambda: (text.encode()[start : start + size] for start in range(0, len(text.encode()), size))

    return comparison.judge_streams(pieces(output), pieces(answer))


@pytest.mark.parametrize(
    ("comparison", "output", "answer", "message"),
    [
        (TOKENS, " 1\n\n2 ", "1 2\n", ""),
        (TOKENS, "\n", "", ""),
        (TOKENS, "1 2\n3 5\n", "1 2\n3 4\n", "line 2: expected '4', found '5'"),
        (TOKENS, "12", "1 2", "line 1: expected '1', found '12'"),
        (TOKENS, "", "1", "the output is empty: expected '1' (line 1 of the answer)"),
        (TOKENS, "1\n", "1\n2\n", "the output ends too soon: expected '2' (line 2 of the answer)"),
        (TOKENS, "1\n2", "1", "line 2: expected the end of the output, found '2'"),
        (TOKENS, "yes", "YES", "line 1: expected 'YES', found 'yes' (upper and lower case differ)"),
        (TOKENS, "0.50", "0.5", "line 1: expected '0.5', found '0.50' (close: see --tolerance)"),
        (EXACT, "1 2\n", "1 2\n", ""),
        (EXACT, "1 \n", "1\n", r"line 1: expected '\n', found ' \n' (only the white space differs)"),
        (Comparison.of_kattis_flags([]), "yes", "YES", ""),
    ],
)
@pytest.mark.parametrize("size", [1, 3, 100])
def test_messages(comparison, output, answer, message, size):
    judgement = compare(comparison, output, answer, size)
    assert (judgement.verdict, judgement.message) == ("WA" if message else "AC", message)


@pytest.mark.parametrize(
    ("output", "answer", "absolute", "relative", "verdict"),
    [
        ("3.14e-2", "0.0314", 0, 0, "AC"),
        ("-0.0", "0", 0, 0, "AC"),
        ("1.1", "1", 0.1, None, "AC"),
        ("1.10000000000000000001", "1", 0.1, None, "WA"),
        ("1000.5", "1000", None, 1e-3, "AC"),
        ("1000.5", "1000", 1e-3, None, "WA"),
        ("0.0001", "0", None, 1e-3, "WA"),
        ("nan", "1", 1e9, 1e9, "WA"),
        ("1", "nan", 1e9, 1e9, "WA"),
        ("nan", "nan", 1, 1, "AC"),
        ("inf", "1e999", 1, 1, "WA"),
        ("5", "inf", 1, 1, "WA"),
        ("5", "1e999", 1e-6, 1e-6, "WA"),
        ("2e999", "1e999", 1e-6, 1e-6, "WA"),
        ("10e998", "1e999", 1e-6, 1e-6, "AC"),
        ("1e" + "9" * 30, "1", 1, 1, "WA"),
        ("1e-999", "2e-999", None, 1e-6, "WA"),
        ("0x10", "16", 1, 1, "WA"),
        ("1_0", "10", 1, 1, "WA"),
        ("1,5", "1.5", 1, 1, "WA"),
        ("100000000000000000001", "100000000000000000000", 1e-6, None, "WA"),
        ("1" + "0" * 5000 + "1", "1" + "0" * 5001, 0.5, None, "WA"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_tolerance(output, answer, absolute, relative, verdict):
    assert compare(Comparison(absolute=absolute, relative=relative), output, answer).verdict == verdict


@settings(max_examples=200)
@given(st.lists(st.text("a \r\n", max_size=4).map(str.encode), max_size=8), st.booleans())
def test_chunking_changes_nothing(chunks, spaces):
    whole = b"".join(chunks)
    found = list(re.finditer(rb"\S+|\s+" if spaces else rb"\S+", whole))
    tokens = [token for batch in token_batches(chunks, spaces=spaces) for token in batch]
    assert tokens == [match[0] for match in found]
    offsets = [offset_of_token(chunks, index, spaces=spaces) for index in range(len(found) + 1)]
    assert offsets == [*(match.start() for match in found), found[-1].end() if found else 0]
    assert b"".join(without_crlf(chunks)) == whole.replace(b"\r\n", b"\n")


@pytest.mark.parametrize("length", [65535, 65536, 65537, 200_000])
def test_long_tokens_differ_by_their_last_byte(length):
    token = "7" * length
    assert compare(TOKENS, f"   {token} 1", f"{token}\n1").verdict == "AC"
    assert compare(TOKENS, f"   {token[1:]}8 1", f"{token}\n1").verdict == "WA"


def test_one_huge_token_is_never_held():
    tracemalloc.start()
    judgement = TOKENS.judge_streams(lambda: [b"a" * 65536] * 300 + [b"b"], lambda: [b"a" * 65536] * 300)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert judgement.verdict == "WA"
    assert peak < 65536 * 100
