"""A program as a value: its files, read once, and its language."""

import logging
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from judge.errors import JudgeError, unknown
from judge.languages.commands import BUILD
from judge.languages.layout import HEADERS, files_used_by, has_entry_point, lay_out
from judge.languages.recognition import is_machine_code, language_of
from judge.languages.source_text import clean_source
from judge.model.program import EXECUTABLE, Language, Program
from judge.text import natural_key

log = logging.getLogger(__name__)

RUN_FILES = ("input.txt", "output.txt")  # these belong to each run, never to the program
MAX_BYTES = 256 << 20
MAX_FILES = 2000

_LITTER = ("__pycache__", "__MACOSX", "venv", BUILD)
_SANITIZER_ENV = {
    # Leak checking needs ptrace, and freed memory kept in quarantine would count against the limit.
    "ASAN_OPTIONS": "detect_leaks=0:quarantine_size_mb=16",
    "UBSAN_OPTIONS": "print_stacktrace=1",
    "RUST_BACKTRACE": "1",
}


def read_program(
    path: Path,
    languages: Mapping[str, Language],
    *,
    name: str | None = None,
    language: str | None = None,
    root: Path | None = None,
    helpers: Iterable[Path] = (),
    debug: bool = False,
) -> Program:
    """Read a file with its helpers, each kept at its place under `root`; or a folder that is one program."""
    name, helpers = name or Path(os.path.abspath(path)).name, list(helpers)
    if language is not None and language.lower() not in languages and language not in languages:
        raise unknown("language", language, languages)
    chosen = languages.get(language) or languages[language.lower()] if language else None
    if path.is_dir():
        root, inside = root or path, _files_under(path)
        path = _main_of(path, inside, {chosen.name: chosen} if chosen else {}, languages)
        helpers += inside
    paths = _places(path, helpers, root)
    main = next(iter(paths))
    contents = _read_all(paths)
    chosen = chosen or language_of(path, languages)
    if chosen is None:
        raise _not_a_program(path, contents[main], languages)
    text_suffixes = {*HEADERS, *(suffix for known in languages.values() for suffix in known.extensions)}
    for place, data in contents.items():
        if (place == main or Path(place).suffix.lower() in text_suffixes) and not is_machine_code(data):
            # A script may carry binary data after its text.
            is_archive = chosen.name == EXECUTABLE and data.startswith(b"#!") and b"\0" in data
            contents[place] = data if is_archive else clean_source(data)
    if debug and chosen.debug:
        chosen = replace(
            chosen, compile=(*chosen.compile, *chosen.debug), env={**_SANITIZER_ENV, **chosen.env}
        )
    layout = lay_out(contents, main, chosen)
    return Program(name, chosen, layout.main, layout.files, layout.sources)


def main_candidates(paths: Iterable[Path], languages: Mapping[str, Language]) -> list[Path]:
    """Those of the files that could be the entry point: they define `main`, or no other file imports them.

    Executables and shell scripts count only where there is no such source file.
    """
    found = {path: language for path in paths if (language := language_of(path, languages))}
    sources = {os.path.abspath(path)[1:]: path for path in found if found[path].name != EXECUTABLE}
    texts = {place: clean_source(_read(path)) for place, path in sources.items()}
    imported = {used for place in texts for _, used in files_used_by(place, texts) if used != place}
    entry = {place: has_entry_point(place, text) for place, text in texts.items()}
    scripts = [place for place in texts if entry[place] is None and not place.endswith("/__init__.py")]
    # Where scripts import each other in a circle, any of them may be the one.
    unimported = [place for place in scripts if place not in imported] or scripts
    candidates = [sources[place] for place in texts if entry[place] or place in unimported]
    return candidates or [path for path in found if found[path].name == EXECUTABLE] or list(found)


def _main_of(
    folder: Path, paths: list[Path], preferred: Mapping[str, Language], languages: Mapping[str, Language]
) -> Path:
    candidates = main_candidates(paths, preferred) or main_candidates(paths, languages)
    if not candidates:
        raise JudgeError(f"{folder}: the folder holds no source file in a known language")
    called_main = [path for path in candidates if path.stem.lower().strip("_") == "main"]
    if len(called_main or candidates) > 1:
        listed = ", ".join(str(path.relative_to(folder)) for path in candidates[:8])
        raise JudgeError(
            f"{folder}: more than one file could be the program ({listed}); name one of them main"
        )
    return (called_main or candidates)[0]


def _files_under(folder: Path) -> list[Path]:
    paths: list[Path] = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".") and name not in _LITTER]
        paths += [
            path for name in names if not name.startswith(".") and (path := Path(parent, name)).is_file()
        ]
        if len(paths) > MAX_FILES:
            raise JudgeError(f"{folder}: a program may have at most {MAX_FILES:,} files")
    # A link must not hand the program a file that the sandbox would keep from it.
    for link in [path for path in paths if not path.resolve().is_relative_to(folder.resolve())]:
        log.warning("%s is left out: it links to a file outside the program's folder", link)
        paths.remove(link)
    return sorted(paths, key=lambda path: natural_key(str(path)))


def _places(main: Path, helpers: list[Path], root: Path | None) -> dict[str, Path]:
    """Each file by its name inside the program, the main one first."""
    paths = {Path(os.path.abspath(path)): path for path in (main, *helpers)}
    top = os.path.abspath(root) if root else os.path.commonpath([path.parent for path in paths])
    places: dict[str, Path] = {}
    for absolute, path in paths.items():
        if not absolute.is_relative_to(top):
            raise JudgeError(f"{path}: the file is outside the program's folder, {root}")
        parts = absolute.relative_to(top).parts
        if not places or not (parts[0] == BUILD or any(part.lower() in RUN_FILES for part in parts)):
            # Bytes that are not text, control characters and backslashes trip up compilers and archives.
            place = re.sub(r"[\x00-\x1f\\\ud800-\udfff]", "_", "/".join(parts))
            places.setdefault(f"_{place}" if place in RUN_FILES else place, path)
    return places


def _read_all(paths: Mapping[str, Path]) -> dict[str, bytes]:
    contents, room = {}, MAX_BYTES
    for place, path in paths.items():
        contents[place] = _read(path, room)
        room -= len(contents[place])
    return contents


def _read(path: Path, room: int = MAX_BYTES) -> bytes:
    try:
        if path.stat().st_size > room:
            raise JudgeError(f"{path}: a program's files may hold at most {MAX_BYTES >> 20} MB in all")
        if not path.is_file():
            raise JudgeError(f"{path}: not a regular file")
        return path.read_bytes()
    except OSError as error:
        raise JudgeError(f"{path}: {error.strerror}") from None


def _not_a_program(path: Path, data: bytes, languages: Mapping[str, Language]) -> JudgeError:
    if data.startswith(b"MZ") or path.suffix.lower() in (".class", ".pyc", ".o"):
        return JudgeError(f"{path}: this compiled file cannot be run here; give its source instead")
    known = " ".join(language.extensions[0] for language in languages.values() if language.extensions)
    return JudgeError(
        f"{path}: cannot tell the language; use one of the extensions {known}, "
        "or add a [languages.NAME] table to judge.toml"
    )
