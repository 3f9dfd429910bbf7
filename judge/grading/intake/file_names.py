"""Decoding file names. They are too short for `detect_encoding`, and often in a DOS code page."""

import re
from collections.abc import Sequence
from contextlib import suppress

_CYRILLIC = "[А-ЯЁЄІЇ]?[а-яёєії]+|[А-ЯЁЄІЇ]+"
# The first code page in which every word looks natural wins.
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


def decoded_names(names: Sequence[bytes]) -> list[str]:
    """UTF-8 where that is valid; the other names are taken to share one code page."""
    legacy = [name for name in names if not _is_utf8(name)]
    code_page = _code_page(b"\n".join(legacy[:1000]))
    return [name.decode("utf-8" if _is_utf8(name) else code_page, "replace") for name in names]


def _is_utf8(name: bytes) -> bool:
    return name.decode(errors="ignore").encode() == name


def _code_page(sample: bytes) -> str:
    if not _ACCENT.search(sample) or re.search(rb"[\x80-\xff]{3}", sample):
        for codec, natural in _NATURAL_WORDS:
            with suppress(UnicodeDecodeError):
                words = _WORD.findall(sample.decode(codec))
                if all(re.fullmatch(natural, word) for word in words):
                    return codec
    # Windows writes zips in its DOS code page, whose accented letters lie lower than Latin-1's.
    return "cp850" if re.search(rb"[\x80-\xa5]", sample) else "cp1252"
