"""Guessing how text, source code and file names were encoded, and decoding them. Decoding never fails."""

import codecs
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO

from judge.errors import JudgeError

CHUNK = 1 << 16

# Each byte-order mark has a codec that drops it and a codec that keeps it. UTF-32 comes first, because
# its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32", "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32", "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8-sig", "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16", "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16", "utf-16-be"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp866")
_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257")
_EAST_ASIAN = ("gb18030", "cp932", "cp949", "big5")
_DRAWN_RULES = {  # a run of box-drawing characters gives its code page away
    "cp437": rb"\xc4{3}[\xc1\xc2\xc5]|\xcd{3}[\xca\xcb\xce\xcf\xd1\xd8]|\xc4{6}|\xcd{6}",
    "gb18030": rb"(\xa9[\xa4\xa5]){3}",
    "cp932": rb"(\x84[\x9f\xaa]){3}",
    "cp949": rb"(\xa6[\xa1\xac]){3}",
}
# Western text has accents one or two at a time, and no signs such as a superscript 3 inside a word.
_NOT_WESTERN = re.compile(
    rb"[\x80-\x9f\xa1-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[A-Za-z][\x9c\x9f\xa3\xa5\xaf\xb3\xb9\xbe\xbf][a-z]"
)
# A few words are too little for statistics, which then favour rare ideographs. Everyday characters lie in
# narrow ranges of bytes; where several code pages fit, the narrower comes first.
_EVERYDAY = {
    "cp1251": rb"(?<![A-Za-z])[\xc0-\xdf\xa8]?[\xe0-\xff\xb8\xb3\xba\xbf]{2,}(?![A-Za-z\xa1-\xaa\xc0-\xdf])",
    "cp949": rb"[\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
}
_PUNCTUATION = re.compile("[!-/:-?\n]")  # never the second half of a character in a legacy encoding
_CYRILLIC = "[А-ЯЁЄІЇ]?[а-яёєії]+|[А-ЯЁЄІЇ]+"
# File names are too short for statistics. The first code page in which every word looks natural wins.
_NATURAL_WORDS = (
    ("cp866", _CYRILLIC),
    ("shift_jis", "[\u3000-\u30ff\u4e00-\u9fff]+"),
    ("euc_kr", "[\uac00-\ud7a3]+"),
    ("cp1251", _CYRILLIC),
    ("gb2312", "[\u3000-\u303f\u4e00-\u9fff\uff00-\uff5e]+"),
    ("big5", "[\u3000-\u303f\u4e00-\u9fff]+"),
    ("gb18030", "[\u3000-\u303f\u4e00-\u9fff\uff00-\uff5e]+"),
)
# A lone letter before an ASCII one is more likely half of a two-byte character, so it spoils its word.
_WORD = re.compile(r"[\u0400-\u04ff][@-^`-~]|[^\0-\x7f]+")
_ACCENT = re.compile(rb"[A-Za-z][\x80-\xff]|[\x80-\xff][a-z]{2}")


def detect_encoding(data: bytes, *, keep_mark: bool = False) -> str:
    """Guess the codec of these bytes, which may be only the start of a file.

    With `keep_mark`, the codec reads a byte-order mark as a character, so the text encodes back to `data`.
    """
    for mark, dropping, keeping in _MARKS:
        if data.startswith(mark):
            return keeping if keep_mark else dropping
    if wide := _wide_encoding(data[:4096]):
        return wide
    return "utf-8" if _is_utf8(data) else _code_page(data)


def detect_encoding_or_binary(data: bytes) -> str:
    """Like `detect_encoding`, but return "binary" if there are zero bytes that no encoding explains."""
    if b"\0" not in data:
        return "utf-8" if data.isascii() else detect_encoding(data)
    encoding = detect_encoding(data)
    return encoding if encoding.startswith(("utf-16", "utf-32")) else "binary"


def doubtful_encoding(data: bytes) -> str | None:
    """The code page, if it is a guess from only a few words."""
    encoding = detect_encoding(data)
    is_guess = not encoding.startswith("utf") and encoding != "cp1252"
    return encoding if is_guess and _count_not_ascii(data) < 200 else None


def decode(data: bytes) -> str:
    """Return the text with LF line ends and without a byte-order mark."""
    return unix_lines(data.decode(detect_encoding(data), errors="replace").lstrip("\ufeff"))


def unix_lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def decode_source(data: bytes, declared: str | None) -> str:
    """Decode source code. A wrong guess may garble a comment, but never changes the code around it."""
    with suppress(UnicodeError):
        if b"\0" not in data:
            return data.decode()
    guess = detect_encoding(data)
    if guess.startswith("utf"):
        return data.decode(guess, errors="replace")
    bytewise = data.decode("latin-1")
    for encoding in filter(None, [declared, guess]):
        with suppress(UnicodeError, LookupError):
            text = data.decode(encoding)
            if _PUNCTUATION.findall(text) == _PUNCTUATION.findall(bytewise):
                return text
    return bytewise


def decoded_names(names: Sequence[bytes]) -> list[str]:
    """Decode file names as UTF-8 where that is valid. The others are taken to share one code page."""
    decoded: dict[bytes, str] = {}
    legacy = []
    for name in names:
        try:
            decoded[name] = name.decode()
        except UnicodeDecodeError:
            legacy.append(name)
    codec = _code_page_of_names(b"\n".join(legacy[:1000])) if legacy else ""
    decoded |= {name: name.decode(codec, "replace") for name in legacy}
    return [decoded[name] for name in names]


def read_text(path: Path, max_bytes: int | None = None) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(-1 if max_bytes is None else max_bytes + 1)
    except OSError as error:
        raise JudgeError(f"{path}: {error.strerror}") from None
    if max_bytes is not None and len(data) > max_bytes:
        raise JudgeError(f"{path}: such a file may hold at most {max_bytes:,} bytes")
    return decode(data)


def stream_text(file: IO[bytes], already_read: bytes = b"") -> Iterator[str]:
    """The text in pieces. The first piece decides the encoding."""
    data = already_read or file.read(CHUNK)
    characters = codecs.getincrementaldecoder(detect_encoding(data))(errors="replace")
    decoder = io.IncrementalNewlineDecoder(characters, translate=True)
    while data:
        yield decoder.decode(data)
        data = file.read(CHUNK)
    yield decoder.decode(b"", final=True)


def _wide_encoding(start: bytes) -> str | None:
    """UTF-16 without a mark shows as spaces, digits and letters that each have a zero byte on one side."""
    if start.count(0) < 2:
        return None
    plain = {
        encoding: len(re.findall("[\t\n\r ,-z]", start.decode(encoding, "replace")))
        for encoding in ("utf-16-le", "utf-16-be")
    }
    best = max(plain, key=plain.__getitem__)
    return best if plain[best] * 6 > len(start) else None


def _is_utf8(data: bytes) -> bool:
    """Valid, or valid but for a few stray bytes."""
    if data.isascii():
        return True
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(data, final=len(data) < CHUNK)
    stray = text.count("\ufffd") - data.count("\ufffd".encode())
    return stray * 4 <= len(text) - len(text.encode("ascii", "ignore"))


def _code_page(data: bytes) -> str:
    first = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, first.start()) + 1 if first else 0
    sample = b"\n".join(line for line in data[start : start + CHUNK].splitlines() if not line.isascii())
    for encoding, rule in _DRAWN_RULES.items():
        if re.search(rule, sample):
            return encoding
    if not _NOT_WESTERN.search(sample):
        return "cp1252"
    if len(re.findall(rb"\x82[\x9f-\xf1]|\x83[\x40-\x96]", sample)) * 8 > len(sample):  # mostly kana
        return "cp932"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=[*_CODE_PAGES, *_EAST_ASIAN]).best()
    guess = best.encoding if best else "cp1252"
    if guess in _EAST_ASIAN:
        return next((encoding for encoding in _EVERYDAY if _is_everyday(sample, encoding)), guess)
    return "cp1251" if guess in _LATIN and _is_everyday(sample, "cp1251") else guess


def _is_everyday(sample: bytes, encoding: str) -> bool:
    return _count_not_ascii(re.sub(_EVERYDAY[encoding], b"", sample)) * 10 <= _count_not_ascii(sample)


def _count_not_ascii(data: bytes) -> int:
    return len(data) - len(data.decode("ascii", "ignore"))


def _code_page_of_names(sample: bytes) -> str:
    if not _ACCENT.search(sample) or re.search(rb"[\x80-\xff]{3}", sample):
        for codec, natural in _NATURAL_WORDS:
            with suppress(UnicodeDecodeError):
                words = _WORD.findall(sample.decode(codec))
                if all(re.fullmatch(natural, word) for word in words):
                    return codec
    # Windows writes zips in its DOS code page, whose accented letters lie lower than Latin-1's.
    return "cp850" if re.search(rb"[\x80-\xa5]", sample) else "cp1252"
