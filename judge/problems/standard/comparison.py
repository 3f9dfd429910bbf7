"""Comparing an output with an answer file, in bounded memory."""

import decimal
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Self

from judge.model.case import Judgement
from judge.model.run import Verdict
from judge.problems.standard.datafiles import DataFile, chunks_of, without_crlf
from judge.problems.standard.tokens import offset_of_token, place_at, token_batches
from judge.sandbox import Capture
from judge.text import shorten

# Stricter than float(), which also takes nan, inf and 1_000.
_NUMBER = re.compile(rb"[+-]?+(?:\d++\.?+\d*+|\.\d++)(?:[eE][+-]?+\d++)?+")
_WIDE = decimal.Context(prec=60, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN)
_TOLERANCE_FLAGS = {
    "float_tolerance": ("absolute", "relative"),
    "float_absolute_tolerance": ("absolute",),
    "float_relative_tolerance": ("relative",),
}
_ACCEPTED = Judgement(Verdict.AC)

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
        """Raises ValueError."""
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
        if (mismatch := self._first_mismatch(output, answer)) is None:
            return _ACCEPTED
        found, expected = (
            place_at(side(), offset_of_token(side(), mismatch.index, spaces=self.spaces))
            for side in (output, answer)
        )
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
            if not (count := min(len(found), len(expected))):
                break
            if found[:count] != expected[:count]:
                for index, (one, other) in enumerate(zip(found, expected, strict=False)):
                    if one != other and not self._is_close(one, other):
                        return _Mismatch(passed + index, other, one)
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
        one, other = float(found), float(expected)
        rounding = 1e-14 * (abs(one) + abs(other)) + 1e-300
        if abs(one - other) + rounding < max(absolute, relative * abs(other)):
            return True
        # Near the edge, or beyond the range or the precision of a float, decimals decide.
        try:
            with decimal.localcontext(_WIDE):
                value, wanted, most, share = map(
                    decimal.Decimal, (found.decode(), expected.decode(), repr(absolute), repr(relative))
                )
                return abs(value - wanted) <= max(most, share * abs(wanted))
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
        if expected and b"." in expected and Comparison(False, False, 1e-4, 1e-4)._is_close(found, expected):
            exact = self.absolute is None and self.relative is None
            return f"{message} (close: see --tolerance)" if exact else f"{message} (outside the tolerance)"
        return message


def _quoted(token: bytes | None) -> str:
    if token is None:
        return "the end of the output"
    return repr(shorten(token[:100].decode(errors="replace"), 40))
