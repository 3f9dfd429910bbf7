"""Comparing an output with an answer file token by token, in bounded memory."""

import decimal
import hashlib
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from decimal import Decimal
from itertools import islice
from typing import Self

from judge.model.case import Judgement
from judge.model.run import Verdict
from judge.problems.standard.datafiles import DataFile, chunks_of, without_crlf
from judge.sandbox import Capture
from judge.text import printable, shorten

# Stricter than float(), which also takes nan, inf and 1_000.
_NUMBER = re.compile(rb"[+-]?+(?:\d++\.?+\d*+|\.\d++)(?:[eE][+-]?+\d++)?+")
_WIDE = decimal.Context(prec=60, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN)
_TOLERANCE_FLAGS = {
    "float_tolerance": ("absolute", "relative"),
    "float_absolute_tolerance": ("absolute",),
    "float_relative_tolerance": ("relative",),
}
_ACCEPTED = Judgement(Verdict.AC)

LONGEST_TOKEN = 1 << 16
_BEFORE, _AFTER = 40, 60  # bytes of a line shown around a place
_WORDS = re.compile(rb"\S+")
_WORDS_AND_SPACES = re.compile(rb"\S+|\s+")


Chunks = Callable[[], Iterable[bytes]]


@dataclass(frozen=True)
class _Mismatch:
    index: int
    expected: bytes | None  # None past the end
    found: bytes | None


@dataclass(frozen=True)
class Comparison:
    spaces: bool = False  # white space must match too
    ignore_case: bool = False
    absolute: float | None = None
    relative: float | None = None

    @classmethod
    def of_kattis_flags(cls, flags: Sequence[str]) -> Self:
        """Read the flags of Kattis's default validator. Raises ValueError for a bad flag."""
        tolerances: dict[str, float] = {}
        words = iter(flags)
        for word in words:
            if word in _TOLERANCE_FLAGS:
                value = next(words, "")
                if not _NUMBER.fullmatch(value.encode()) or not 0 <= float(value) < float("inf"):
                    raise ValueError(f"{word} must be followed by a number that is 0 or more")
                tolerances |= dict.fromkeys(_TOLERANCE_FLAGS[word], float(value))
            elif word not in ("case_sensitive", "space_change_sensitive"):
                raise ValueError(f"the default validator has no flag {word!r}")
        return cls("space_change_sensitive" in flags, "case_sensitive" not in flags, **tolerances)

    def judge(self, output: Capture, answer: DataFile) -> Judgement:
        if answer.equals(output):
            return _ACCEPTED
        return self.judge_streams(lambda: without_crlf(chunks_of(output)), answer.chunks)

    def judge_streams(self, output: Chunks, answer: Chunks) -> Judgement:
        mismatch = self._first_mismatch(output, answer)
        if mismatch is None:
            return _ACCEPTED
        found = position_at(output(), offset_of_token(output(), mismatch.index, spaces=self.spaces))
        expected = position_at(answer(), offset_of_token(answer(), mismatch.index, spaces=self.spaces))
        message = self._explain(mismatch, found.line, expected.line)
        if self.spaces and not replace(self, spaces=False)._first_mismatch(output, answer):
            message += " (only the white space differs)"
        difference = {"expected": asdict(expected), "output": asdict(found)}
        return Judgement(Verdict.WA, message, {"difference": difference})

    def _first_mismatch(self, output: Chunks, answer: Chunks) -> _Mismatch | None:
        outputs, answers = self._batches(output), self._batches(answer)
        found: list[bytes] = []
        expected: list[bytes] = []
        passed = 0
        while True:
            found, expected = found or next(outputs, []), expected or next(answers, [])
            count = min(len(found), len(expected))
            if not count:
                break
            if found[:count] != expected[:count]:
                for index, (token, wanted) in enumerate(zip(found, expected, strict=False)):
                    if token != wanted and not self._is_close(token, wanted):
                        return _Mismatch(passed + index, wanted, token)
            passed, found, expected = passed + count, found[count:], expected[count:]
        if found or expected:
            return _Mismatch(passed, expected[0] if expected else None, found[0] if found else None)
        return None

    def _batches(self, source: Chunks) -> Iterator[list[bytes]]:
        return token_batches(map(bytes.lower, source()) if self.ignore_case else source(), spaces=self.spaces)

    def _is_close(self, found: bytes, expected: bytes) -> bool:
        if self.absolute is None and self.relative is None:
            return False
        if not (_NUMBER.fullmatch(found) and _NUMBER.fullmatch(expected)):
            return False
        absolute, relative = self.absolute or 0.0, self.relative or 0.0
        actual, target = float(found), float(expected)
        rounding = 1e-14 * (abs(actual) + abs(target)) + 1e-300
        if abs(actual - target) + rounding < max(absolute, relative * abs(target)):
            return True
        # Near the edge, or beyond the range or the precision of a float, decimals decide.
        try:
            with decimal.localcontext(_WIDE):
                value, wanted = Decimal(found.decode()), Decimal(expected.decode())
                allowed = max(Decimal(repr(absolute)), Decimal(repr(relative)) * abs(wanted))
                return abs(value - wanted) <= allowed
        except decimal.DecimalException:
            return False

    def _explain(self, mismatch: _Mismatch, line: int, answer_line: int) -> str:
        expected, found = mismatch.expected, mismatch.found
        if found is None:
            ending = "ends too soon" if mismatch.index else "is empty"
            return f"the output {ending}: expected {_quoted(expected)} (line {answer_line} of the answer)"
        message = f"line {line}: expected {_quoted(expected)}, found {_quoted(found)}"
        if expected and expected.lower() == found.lower():
            return f"{message} (upper and lower case differ)"
        lenient = Comparison(absolute=1e-4, relative=1e-4)
        if expected and b"." in expected and lenient._is_close(found, expected):
            exact = self.absolute is None and self.relative is None
            return f"{message} (close: see --tolerance)" if exact else f"{message} (outside the tolerance)"
        return message


def _quoted(token: bytes | None) -> str:
    if token is None:
        return "the end of the output"
    return repr(shorten(token[:100].decode(errors="replace"), 40))


@dataclass(frozen=True)
class TextPosition:
    line: int
    before: str  # the line's text up to the place
    after: str


class _UnfinishedToken:
    """A token that goes on in the next chunk. Of a very long one, only its start and a hash are kept."""

    def __init__(self, start: bytes) -> None:
        self.is_space = start[:1].isspace()
        self._start, self._hash = start, hashlib.sha256(start)

    def add(self, more: bytes) -> None:
        self._hash.update(more)
        if len(self._start) <= LONGEST_TOKEN:
            self._start += more

    def finished(self) -> bytes:
        if len(self._start) <= LONGEST_TOKEN:
            return self._start
        return self._start[:100] + b". " + self._hash.digest()  # no real token mixes spaces with the rest


def token_batches(chunks: Iterable[bytes], *, spaces: bool) -> Iterator[list[bytes]]:
    """Yield non-empty lists of tokens. With `spaces`, each run of white space is a token too."""
    unfinished = None
    for chunk in _short(chunks):
        tokens = _WORDS_AND_SPACES.findall(chunk) if spaces else chunk.split()
        may_go_on = spaces or not chunk[-1:].isspace()
        if unfinished:
            if unfinished.is_space == chunk[:1].isspace():
                unfinished.add(tokens.pop(0))
                if may_go_on and not tokens:
                    continue
            tokens.insert(0, unfinished.finished())
        unfinished = _UnfinishedToken(tokens.pop()) if may_go_on else None
        if tokens:
            yield tokens
    if unfinished:
        yield [unfinished.finished()]


def offset_of_token(chunks: Iterable[bytes], index: int, *, spaces: bool) -> int:
    """Return where a token starts or, if there are too few tokens, where the last one ends."""
    pattern = _WORDS_AND_SPACES if spaces else _WORDS
    offset, end, last = 0, 0, b""
    for chunk in _short(chunks):
        same_sort = bool(last) and last.isspace() == chunk[:1].isspace()
        if same_sort and (spaces or not last.isspace()):
            index += 1  # A token that is cut in two is counted twice.
        count = len(pattern.findall(chunk) if spaces else chunk.split())
        if index < count:
            return offset + next(islice(pattern.finditer(chunk), index, None)).start()
        if count:
            end = offset + len(chunk if spaces else chunk.rstrip())
        index, offset, last = index - count, offset + len(chunk), chunk[-1:]
    return end


def position_at(chunks: Iterable[bytes], offset: int) -> TextPosition:
    line, before, after = 1, b"", b""
    for chunk in chunks:
        passed = chunk[:offset]
        line += passed.count(b"\n")
        before = (before + passed[-_BEFORE - 1 :])[-_BEFORE - 1 :]
        after += chunk[offset : offset + _AFTER + 1]
        offset -= len(passed)
        if len(after) > _AFTER:
            break
    before, after = before.rpartition(b"\n")[2], after.partition(b"\n")[0]
    if len(before) > _BEFORE:
        before = b"..." + before[1:]
    if len(after) > _AFTER:
        after = after[:_AFTER] + b"..."
    return TextPosition(line, _shown(before), _shown(after))


def _short(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Split the chunks, so that a token longer than LONGEST_TOKEN never lies inside a single one."""
    for chunk in chunks:
        for start in range(0, len(chunk), LONGEST_TOKEN):
            yield chunk[start : start + LONGEST_TOKEN]


def _shown(text: bytes) -> str:
    return printable(text.decode(errors="replace"), one_line=True)
