"""Telling a file's language from its extension, its text, its `#!` line or its magic number."""

import re
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from judge.languages.imports import is_header
from judge.languages.source_text import clean_source
from judge.model.program import EXECUTABLE, Language

_HEAD_BYTES = 4096
_TEXT_BYTES = 32768  # enough to get past a licence
_MACH_O = (b"\xcf\xfa\xed\xfe", b"\xce\xfa\xed\xfe")
_LIBRARY = re.compile(r"\.(so(\.\d+)*|dylib)$")
_ONLY_CPP = re.compile(rb"#\s*include\s*<(\w+|bits/stdc\+\+\.h)>|\busing\s+namespace\b|\bstd::")


def language_of(path: Path, languages: Mapping[str, Language]) -> Language | None:
    """`recognise` for a file on disk."""
    return None if path.is_dir() else recognise(path.name, _head(path), languages)


def recognise(
    name: str, data: bytes, languages: Mapping[str, Language], *, is_program: bool = False
) -> Language | None:
    """None for a file that is not a program, such as data that only has a language's extension.

    Of the languages with one extension, the last that the text looks like wins. If it looks like none, but
    the caller knows that it `is_program`, the first wins. Such a header is C++ until it meets its driver.
    """
    path = PurePosixPath(name)
    head, suffix = data[:_HEAD_BYTES], path.suffix.lower()
    if is_machine_code(head):
        return None if _LIBRARY.search(path.name) else languages.get(EXECUTABLE)
    if path.suffix == ".C" and _ONLY_CPP.search(head):  # C++ on Unix, C from a system without lower case
        suffix = ".cpp"
    if is_program and is_header(name) and not any(suffix in known.extensions for known in languages.values()):
        suffix = ".cpp"
    latest_first = list(languages.values())[::-1]
    claiming = [language for language in latest_first if suffix in language.extensions]
    likely = [language for language in claiming if _looks_like(language, data)]
    if not likely and (is_program or head.startswith(b"#!")):
        likely = claiming[-1:]
    by_extension = likely[0] if likely else None
    if not (words := shebang(clean_source(head) if b"#" in head[:8] else b"")):
        return by_extension
    tool = _family(words[0])
    named = [language for language in latest_first if _family(language.run[0]) == tool]
    interpreted = next((language for language in named if "{main}" in language.run), None)
    # A language that takes every file of its extension, as PyPy may take `.py`, keeps this one too.
    is_settled = interpreted in claiming and by_extension is not None and not by_extension.looks_like
    if interpreted and not is_settled:
        return interpreted
    return by_extension or languages.get(EXECUTABLE)


def shebang(source: bytes) -> list[str]:
    """The interpreter and its arguments, without a leading `env`."""
    if not source.startswith(b"#!"):
        return []
    words = source[2:_HEAD_BYTES].partition(b"\n")[0].replace(b"\0", b"").decode(errors="replace").split()
    if words and PurePosixPath(words[0]).name == "env":
        del words[0]
        while words and (words[0].startswith("-") or "=" in words[0]):
            del words[0]
    return [] if not words or words[0].startswith("[") else words  # Rust files may open with #![...]


def is_machine_code(head: bytes) -> bool:
    if head.startswith(b"\x7fELF"):
        return head[16:18] in (b"\2\0", b"\3\0", b"\0\2", b"\0\3")  # not an object file or a core dump
    if head.startswith(b"\xca\xfe\xba\xbe"):
        return int.from_bytes(head[4:8]) < 40  # a count of architectures; a Java class has its version here
    return head.startswith(_MACH_O) and head[12:16] == b"\2\0\0\0"


def _looks_like(language: Language, data: bytes) -> bool:
    if not language.looks_like:
        return True
    text = clean_source(data[:_TEXT_BYTES]).decode()
    return re.search(language.looks_like, text, re.MULTILINE) is not None


def _family(command: str) -> str:
    """`python` for /usr/bin/python3.11 and for `{python}`."""
    return re.sub(r"[\d.]+$", "", PurePosixPath(command).name.strip("{}")).replace("nodejs", "node")


def _head(path: Path) -> bytes:
    try:
        if not path.is_file():  # opening a pipe would block
            return b""
        with path.open("rb") as file:
            return file.read(_TEXT_BYTES)
    except OSError:
        return b""
