"""A stream of any length as tokens, and the way back from a token or a byte to its line."""

import hashlib
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from judge.text import printable

LONGEST_TOKEN = 1 << 16
_BEFORE, _AFTER = 40, 60  # bytes of a line shown around a place

_WORDS = re.compile(rb"\S+")
_WORDS_AND_SPACES = re.compile(rb"\S+|\s+")


@dataclass(frozen=True)
class Place:
    line: int
    before: str  # the line's text up to the place
    after: str


class _Unfinished:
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
    """No batch is empty. With `spaces`, each run of white space is a token too."""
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
        unfinished = _Unfinished(tokens.pop()) if may_go_on else None
        if tokens:
            yield tokens
    if unfinished:
        yield [unfinished.finished()]


def offset_of_token(chunks: Iterable[bytes], index: int, *, spaces: bool) -> int:
    """For a token that is not there: where the last one ends."""
    pattern = _WORDS_AND_SPACES if spaces else _WORDS
    offset, end, last = 0, 0, b""
    for chunk in _short(chunks):
        same_sort = bool(last) and last.isspace() == chunk[:1].isspace()
        index += same_sort and (spaces or not last.isspace())  # a token cut in two is counted twice
        count = len(pattern.findall(chunk) if spaces else chunk.split())
        if index < count:
            return offset + next(islice(pattern.finditer(chunk), index, None)).start()
        if count:
            end = offset + len(chunk if spaces else chunk.rstrip())
        index, offset, last = index - count, offset + len(chunk), chunk[-1:]
    return end


def place_at(chunks: Iterable[bytes], offset: int) -> Place:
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
    return Place(
        line,
        _shown(b"..." + before[1:] if len(before) > _BEFORE else before),
        _shown(after[:_AFTER] + b"..." if len(after) > _AFTER else after),
    )


def _short(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """A token over the longest length then never lies inside one chunk."""
    for chunk in chunks:
        for start in range(0, len(chunk), LONGEST_TOKEN):
            yield chunk[start : start + LONGEST_TOKEN]


def _shown(text: bytes) -> str:
    return printable(text.decode(errors="replace"), one_line=True)
