"""An input or answer file of any size, which reads the same however it was saved."""

import codecs
import hashlib
import logging
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import BinaryIO, Self

from judge.errors import JudgeError
from judge.sandbox import Capture, Data
from judge.text.decoding import CHUNK, detect_encoding_or_binary

log = logging.getLogger(__name__)

EXCERPT_BYTES = 600


@dataclass(frozen=True, slots=True)
class DataFile:
    """All but `path` describes the clean content: no byte-order mark, no UTF-16, and LF line ends."""

    path: Path
    size: int
    sha256: bytes
    excerpt: str
    is_clean: bool  # as it stands on disk

    @classmethod
    def read(cls, path: Path) -> Self:
        hasher, size, start = hashlib.sha256(), 0, b""
        try:
            with open(path, "rb", buffering=0) as file:
                head = file.read(CHUNK)
                encoding = detect_encoding_or_binary(head)
                for chunk in _cleaned(head, file, encoding):
                    hasher.update(chunk)
                    size += len(chunk)
                    start += chunk[: EXCERPT_BYTES - len(start)]
                is_clean = size == file.tell() and encoding == "utf-8" and b"\r" not in head
        except OSError as error:
            raise JudgeError(f"{path}: {error.strerror}") from None
        except UnicodeError:
            raise JudgeError(f"{path}: the file is damaged: it is not valid {encoding.upper()}") from None
        if encoding != "binary" and not encoding.startswith("utf"):
            log.warning("%s is not UTF-8; its bytes are used as they are", path)
        excerpt = start.decode(errors="replace")
        if size > len(start):
            excerpt += "..."
        return cls(path, size, hasher.digest(), excerpt, is_clean)

    def chunks(self) -> Iterator[bytes]:
        with open(self.path, "rb", buffering=0) as file:
            head = file.read(CHUNK)
            yield from _cleaned(head, file, detect_encoding_or_binary(head))

    def data(self) -> Data:
        if self.size <= CHUNK:
            return b"".join(self.chunks())
        if self.is_clean:
            return self.path
        with tempfile.TemporaryFile() as copy:
            copy.writelines(self.chunks())
            copy.flush()
            return Capture.of_file(copy.fileno(), self.size)

    def equals(self, output: Capture) -> bool:
        if output.size != self.size:
            return False
        hasher = hashlib.sha256()
        for chunk in chunks_of(output):
            hasher.update(chunk)
        return hasher.digest() == self.sha256


def chunks_of(output: Capture) -> Iterator[bytes]:
    return iter(partial(output.open().read, CHUNK), b"")


def without_crlf(chunks: Iterable[bytes]) -> Iterator[bytes]:
    held = b""
    for chunk in chunks:
        chunk = held + chunk
        held = b"\r" if chunk.endswith(b"\r") else b""
        chunk = chunk.removesuffix(held).replace(b"\r\n", b"\n")
        if chunk:
            yield chunk
    if held:
        yield held


def _cleaned(head: bytes, rest: BinaryIO, encoding: str) -> Iterator[bytes]:
    chunks = _raw(head, rest)
    if encoding == "binary":
        return chunks
    if encoding.startswith("utf-8"):
        chunks = _raw(head.removeprefix(codecs.BOM_UTF8), rest)
    elif encoding.startswith("utf"):
        chunks = (text.encode() for text in codecs.iterdecode(chunks, encoding))
    chunks = _without_end_mark(without_crlf(chunks))
    # Only in a file without LF is a lone CR a line end.
    return chunks if b"\n" in head else (chunk.replace(b"\r", b"\n") for chunk in chunks)


def _raw(head: bytes, rest: BinaryIO) -> Iterator[bytes]:
    while head:
        yield head
        head = rest.read(CHUNK)


def _without_end_mark(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """DOS tools end a file with Ctrl-Z."""
    last = next(chunks, b"")
    for chunk in chunks:
        yield last
        last = chunk
    last = last.removesuffix(b"\x1a")
    if last:
        yield last
