"""From files to a program: reading them once, and finding their language and entry point."""

import logging
import os
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from judge.digests import digest
from judge.errors import JudgeError, unknown
from judge.languages.commands import BUILD
from judge.languages.companions import Neighbourhood, import_root, is_test_data
from judge.languages.entry_points import entry_points, likeliest, outermost_header
from judge.languages.imports import C_AND_CPP, HEADERS
from judge.languages.layout import has_entry_point, lay_out
from judge.languages.notebooks import is_notebook, script_of
from judge.languages.recognition import is_machine_code, recognise
from judge.languages.source_text import clean_source
from judge.model.program import EXECUTABLE, Language, Program
from judge.text import natural_key
from judge.text.folders import entries, walk

log = logging.getLogger(__name__)

RUN_FILES = ("input.txt", "output.txt")  # these belong to each run, never to the program
MAX_BYTES = 256 << 20
MAX_FILES = 2000
_NOT_PART_OF_A_PROGRAM = ("venv", BUILD)
_SANITIZER_ENV = {
    # Leak checking needs ptrace, and freed memory kept in quarantine would count against the limit.
    # Only the end of stderr is kept, and the legend would push the report itself out.
    "ASAN_OPTIONS": "print_legend=0:detect_leaks=0:quarantine_size_mb=16",
    "UBSAN_OPTIONS": "print_stacktrace=1",
    "RUST_BACKTRACE": "1",
}


@dataclass(frozen=True)
class SourceFiles:
    """Files as they were handed in, before their language is known."""

    files: Mapping[str, bytes] = field(repr=False, hash=False)  # by relative path, with / between folders
    main: str | None  # None: the entry point is still to be found among them
    label: str = field(default="", compare=False)  # what errors call them

    @cached_property
    def digest(self) -> str:
        return digest(self.main, *(part for item in sorted(self.files.items()) for part in item))


def read_source(
    path: Path, *, root: Path | None = None, helpers: Iterable[Path] | None = None
) -> SourceFiles:
    """Read a file with its helpers, each kept at its place under `root`; or a folder that is one program.

    Unless `helpers` are given, a file brings the sources that it uses from its own folder and below.
    """
    if path.is_dir():
        paths = [*(helpers or ()), *_files_under(path)]
        places = _places(None, paths, root or import_root(Path(os.path.abspath(path)), paths))
        return SourceFiles(_read_all(places), None, str(path))
    if helpers is None:
        helpers = Neighbourhood(path.parent).sources_used_by(path)
    places = _places(path, list(helpers), root)
    return SourceFiles(_read_all(places), next(iter(places)), str(path))


def make_program(
    source: SourceFiles, languages: Mapping[str, Language], name: str, language: str | None = None
) -> Program:
    """Find the entry point and the language, unless they are given, and lay the files out."""
    chosen = _language_named(language, languages) if language else None
    main = source.main or _find_main(source, chosen, languages)
    files = dict(source.files)
    if is_notebook(main):
        script = script_of(source.label or main, files.pop(main))
        main = main[: -len(".ipynb")] + ".py"
        files[main] = script
    chosen = chosen or recognise(main, files[main], languages, is_program=True)
    if chosen is None:
        raise _not_a_program(source.label, files[main], languages)

    text_suffixes = {suffix for known in languages.values() for suffix in known.extensions}
    text_suffixes.discard(".ipynb")
    for place, data in files.items():
        suffix = Path(place).suffix.lower()
        is_source = suffix in text_suffixes and recognise(place, data, languages) is not None
        is_text = place == main or suffix in HEADERS or is_source
        carries_binary_data = chosen.name == EXECUTABLE and data.startswith(b"#!") and b"\0" in data
        if is_text and not is_machine_code(data) and not carries_binary_data:
            files[place] = clean_source(data)
    layout = lay_out(files, main, chosen)
    return Program(
        name,
        chosen.for_files(layout.files),
        layout.main,
        layout.files,
        layout.sources,
        unreached=layout.unreached,
    )


def read_program(
    path: Path,
    languages: Mapping[str, Language],
    *,
    name: str | None = None,
    language: str | None = None,
    root: Path | None = None,
    helpers: Iterable[Path] | None = None,
) -> Program:
    """`read_source`, and then `make_program`."""
    source = read_source(path, root=root, helpers=helpers)
    return make_program(source, languages, name or Path(os.path.abspath(path)).name, language)


def read_trusted_program(path: Path, languages: Mapping[str, Language]) -> Program:
    """Read a checker or the like, as a file with what it uses or as a folder. Links may lead anywhere."""
    if not path.exists():
        raise JudgeError(f"{path}: no such file or folder")
    # The files are part of a checker's digest, so unused headers and litter have to stay among them.
    if not path.is_dir():
        helpers = Neighbourhood(path.parent, trusted=True).sources_used_by(path)
        if path.suffix.lower() in C_AND_CPP:
            beside = entries(path.parent, keep_litter=True)
            helpers += [file for file in beside if file.suffix.lower() in HEADERS and file.is_file()]
        return read_program(path, languages, helpers=helpers)

    def is_left_out(member: Path) -> bool:
        is_module = member.name in ("__main__.py", "__init__.py") and member.is_file()
        return member.name.startswith((".", "__")) and not (is_module and member.stat().st_size)

    paths = sorted(filter(Path.is_file, walk(path, keep_litter=True, skip=is_left_out)))
    files = _read_all(_places(None, paths, import_root(Path(os.path.abspath(path)), paths)))
    runnable = SourceFiles({name: data for name, data in files.items() if name != "build"}, None, str(path))
    main = _find_main(runnable, None, languages, expected=("main", "run"))
    return make_program(SourceFiles(files, main, str(path)), languages, path.name)


def for_debugging(program: Program) -> Program:
    """The program with its language's debug flags and sanitizers."""
    language = program.language
    compile_command = (*language.compile, *language.debug)
    return replace(
        program, language=replace(language, compile=compile_command, env={**_SANITIZER_ENV, **language.env})
    )


def _language_named(name: str, languages: Mapping[str, Language]) -> Language:
    language = languages.get(name) or languages.get(name.lower())
    if language is None:
        raise unknown("language", name, languages)
    return language


def _find_main(
    source: SourceFiles,
    preferred: Language | None,
    languages: Mapping[str, Language],
    expected: Collection[str] = (),
) -> str:
    candidates = entry_points(source.files, {preferred.name: preferred}) if preferred else []
    candidates = candidates or entry_points(source.files, languages)
    if not candidates:
        header = outermost_header(source.files)
        if header is None:
            raise JudgeError(f"{source.label}: the folder holds no source file in a known language")
        return header
    left = likeliest(candidates, source.files, expected)
    if len(left) > 1 and all(has_entry_point(place, source.files[place]) is False for place in left):
        raise JudgeError(f"{source.label}: no file in the folder has a main function")
    if len(left) > 1:
        listed = ", ".join(left[:8])
        raise JudgeError(
            f"{source.label}: more than one file could be the program ({listed}); name one of them main"
        )
    return left[0]


def _files_under(folder: Path) -> list[Path]:
    paths = []
    for path in walk(folder, skip=lambda path: path.name in _NOT_PART_OF_A_PROGRAM and path.is_dir()):
        # A link must not hand the program a file that the sandbox would keep from it.
        if not path.resolve().is_relative_to(folder.resolve()):
            log.warning("%s is left out: it links to a file outside the program's folder", path)
        elif path.is_file() and not is_test_data(path):
            paths.append(path)
        if len(paths) > MAX_FILES:
            raise JudgeError(f"{folder}: a program may have at most {MAX_FILES:,} files")
    return sorted(paths, key=lambda path: natural_key(str(path)))


def _places(main: Path | None, helpers: list[Path], root: Path | None) -> dict[str, Path]:
    """Each file by its name inside the program, the main one first."""
    paths = {Path(os.path.abspath(path)): path for path in (main, *helpers) if path}
    top = os.path.abspath(
        root or import_root(Path(os.path.commonpath([path.parent for path in paths])), paths)
    )
    places: dict[str, Path] = {}
    for absolute, path in paths.items():
        if not absolute.is_relative_to(top):
            raise JudgeError(f"{path}: the file is outside the program's folder, {root}")
        parts = absolute.relative_to(top).parts
        belongs_to_the_judge = parts[0] == BUILD or any(part.lower() in RUN_FILES for part in parts)
        if not belongs_to_the_judge or (main and not places):
            places.setdefault(safe_place("/".join(parts)), path)
    return places


def safe_place(name: str) -> str:
    """A file's name inside a program, without the characters that trip up compilers and archives."""
    place = re.sub(r"[\x00-\x1f\\\ud800-\udfff]", "_", name)
    return f"_{place}" if place in RUN_FILES else place


def _read_all(paths: Mapping[str, Path]) -> dict[str, bytes]:
    contents, room = {}, MAX_BYTES
    for place, path in paths.items():
        contents[place] = read_file(path, room)
        room -= len(contents[place])
    return contents


def read_file(path: Path, room: int = MAX_BYTES) -> bytes:
    try:
        if path.stat().st_size > room:
            raise JudgeError(f"{path}: a program's files may hold at most {MAX_BYTES >> 20} MB in all")
        if not path.is_file():
            raise JudgeError(f"{path}: not a regular file")
        return path.read_bytes()
    except OSError as error:
        raise JudgeError(f"{path}: {error.strerror}") from None


def _not_a_program(label: str, data: bytes, languages: Mapping[str, Language]) -> JudgeError:
    if data.startswith(b"MZ") or Path(label).suffix.lower() in (".class", ".pyc", ".o"):
        return JudgeError(f"{label}: this compiled file cannot be run here; give its source instead")
    known = " ".join(language.extensions[0] for language in languages.values() if language.extensions)
    return JudgeError(
        f"{label}: cannot tell the language; use one of the extensions {known}, "
        "or add a [languages.NAME] table to judge.toml"
    )
