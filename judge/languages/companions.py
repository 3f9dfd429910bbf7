"""The files on disk that a source file brings: the sources that it uses, and the data that it names."""

import os
import posixpath
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from itertools import islice
from pathlib import Path

from judge.errors import JudgeError
from judge.languages.entry_points import code_of
from judge.languages.imports import (
    C_AND_CPP,
    C_FAMILY,
    JAVASCRIPT,
    PYTHON,
    folders_above,
    go_packages,
    imported_by,
    included_paths,
    python_modules,
    suffix_of,
)
from judge.languages.layout import has_entry_point, is_java, is_test, read_java
from judge.languages.source_text import bare_code
from judge.text.folders import entries, is_litter, walk

SOURCE_SUFFIXES = (*C_FAMILY, *PYTHON, *JAVASCRIPT, ".java", ".go", ".rs")

_MAX_SOURCE_BYTES = 16 << 20
_MAX_LISTED = 2000  # the src beside a file may hold all of its author's work
_ANSWERS = (".out", ".ans", ".sol", ".expected")
_TEST_FOLDERS = ("test", "tests", "testcases", "cases", "sample", "samples", "secret")
_LITERAL = re.compile(r"""["']([^"'\n]{1,200})(?=["'])""")
_HEADER_FOLDERS = ("include", "inc", "headers")
_SOURCE_FOLDERS = ("src", "source", "lib", *_HEADER_FOLDERS)
_IMPORT_BY_NAME = re.compile(rb"\b(?:import_module|__import__|pkgutil)\b")
_C_FUNCTION = re.compile(
    r"^[ \t]*(?!return\b|else\b|new\b)[\w:<>,*& ]{1,80}?[ *&:]"
    r"(\w+)[ \t]*\([^;{}()]{0,300}\)[\s\w]{0,30}([;{])",
    re.MULTILINE,
)
# In these languages, a file uses the other files of its folder without naming them.
_DECLARATIONS = {
    ".go": re.compile(r"^(?:func(?: *\([^()]*\))?|type|var|const) +(\w+)|^\t(\w+) += ", re.MULTILINE),
    ".kt": re.compile(r"\b(?:class|interface|object) +(\w+)|^(?:\w+ )*(?:fun|va[lr]) +(\w+)", re.MULTILINE),
    ".cs": re.compile(r"\b(?:class|interface|struct|enum|record) +(\w+)"),
}


def is_test_data(path: Path) -> bool:
    """Whether this is the input or the answer of a case, such as `1.in` beside `1.out`."""
    if path.suffix.lower() == ".in":
        return any(path.with_suffix(suffix).exists() for suffix in _ANSWERS)
    return path.suffix.lower() in _ANSWERS and path.with_suffix(".in").exists()


def import_root(folder: Path, paths: Iterable[Path]) -> Path:
    """The folder that these files' imports start from. It is above theirs if they use that one's name."""
    for path in paths:
        if path.suffix == ".py" and any(_is_inside(name, folder) for name in python_modules(_code(path))):
            return folder.parent
        if suffix_of(path.name) in C_FAMILY:
            for wanted in included_paths(_code(path)):
                if "/" not in wanted or ".." in wanted or os.path.exists(folder / wanted):
                    continue
                for above in folder.parents:
                    if (above / wanted).is_relative_to(folder) and os.path.isfile(above / wanted):
                        return above
    return folder


def functions_defined_in(code: str) -> set[str]:
    """For C or C++ code without its comments."""
    return {name for name, end in _C_FUNCTION.findall(code) if end == "{"}


def _is_inside(module: str, folder: Path) -> bool:
    """Whether `package.member` is a member of this very folder."""
    package, _, rest = module.partition(".")
    if (
        package != folder.name
        or not rest
        or (folder / package).is_dir()
        or (folder / f"{package}.py").exists()
    ):
        return False
    member = folder / rest.partition(".")[0]
    return os.path.isdir(member) or os.path.isfile(f"{member}.py")


class Neighbourhood:
    """The files at or below a folder that its programs may use. Only a trusted one may follow links out."""

    def __init__(self, folder: Path, *, trusted: bool = False) -> None:
        self._folder = Path(os.path.abspath(folder))
        self._trusted = trusted
        # Every program of a contest's folder asks about the same files.
        self._files_at = cache(self._list_files)
        self._declared_in = cache(_declared_in)

    def sources_used_by(self, main: Path) -> list[Path]:
        """The source files that `main` leads to, with the manifests and libraries that build them."""
        codes = {self._place(main): _code(main)}
        waiting = list(codes)
        while waiting:
            place = waiting.pop()
            for used in self._asked_for(place, codes[place]):
                if used not in codes and self._is_source(used, place):
                    codes[used] = _code(self._folder / used)
                    waiting.append(used)
            if not waiting:
                waiting = self._java_classes(codes) if main.suffix == ".java" else self._declaring(codes)
                codes |= {used: _code(self._folder / used) for used in waiting}
        return [self._folder / place for place in [*codes, *self._build_files(codes)][1:]]

    def data_named_in(self, sources: Iterable[Path]) -> list[Path]:
        """The files whose name, or whose folder's name, is a string in one of these sources."""
        found: dict[Path, None] = {}
        for source in sources:
            literals = set(_LITERAL.findall(_code(source).decode()))
            # A name that is put together, as in "tables/%d.bin", asks for its folder.
            names = {re.sub(r"/[^/]*[{%*].*", "", literal).strip("/") for literal in literals}
            for folder in folders_above(self._place(source)):
                for place in sorted(posixpath.normpath(posixpath.join(folder, name)) for name in names):
                    if place not in (".", folder) and self._may_enter(place):
                        found |= dict.fromkeys(self._data_at(place, suffix_of(source.name)))
        return list(found)

    def __contains__(self, place: object) -> bool:
        return os.path.isfile(self._folder / str(place)) and self._may_enter(str(place))

    def _place(self, path: Path) -> str:
        return Path(os.path.abspath(path)).relative_to(self._folder).as_posix()

    def _may_enter(self, place: str) -> bool:
        path = self._folder / place
        if any(map(is_litter, place.split("/"))) or not os.path.exists(path):
            return False
        return self._trusted or path.resolve().is_relative_to(self._folder.resolve())

    def _is_source(self, place: str, user: str) -> bool:
        """An include may name any file, and a link may hide what it is."""
        real = (self._folder / place).resolve()
        allowed = (*SOURCE_SUFFIXES, suffix_of(user) or ".py", ".pm", ".pas", ".pp")
        is_json = real.suffix == ".json" and self._is_data(real)
        return self._trusted or suffix_of(real.name) in allowed or is_json

    def _is_data(self, path: Path) -> bool:
        real = path.resolve()
        folders = Path(os.path.relpath(real.parent, self._folder.resolve())).parts
        in_tests = any(name.lower() in _TEST_FOLDERS for name in folders)
        is_result = (real.parent / "results.sqlite").exists()
        return not (in_tests or is_result or is_test_data(real) or real.suffix.lower() in _ANSWERS)

    def _data_at(self, place: str, source_suffix: str) -> Iterator[Path]:
        for path in self._files_at(place, deep=True):
            is_source = suffix_of(path.resolve().name) in (*SOURCE_SUFFIXES, source_suffix)
            if not is_source and self._is_data(path):
                yield path

    def _list_files(self, place: str, *, deep: bool = False) -> list[Path]:
        path, paths = self._folder / place, []
        if not Path(os.path.abspath(path)).is_relative_to(self._folder):
            return []
        if not os.path.isdir(path):
            paths = [path]
        else:
            with suppress(JudgeError):  # a folder that cannot be listed offers nothing
                paths = list(islice(walk(path), _MAX_LISTED)) if deep else entries(path)
        return [path for path in paths if self._place(path) in self]

    def _files_in(self, folders: Iterable[str]) -> list[str]:
        return [self._place(path) for folder in folders for path in self._files_at(folder, deep=True)]

    def _asked_for(self, place: str, code: bytes) -> list[str]:
        suffix = suffix_of(place)
        asked = imported_by(place, code, self)
        if suffix in C_FAMILY:  # a Makefile may name any folder of the project with -I
            for wanted in included_paths(code):
                if not any(f"/{found}".endswith(f"/{wanted}") for found in asked):
                    folders = _SOURCE_FOLDERS if f'"{wanted}"'.encode() in code else _HEADER_FOLDERS
                    asked += [found for found in self._files_in(folders) if found.endswith(f"/{wanted}")][:1]
        elif suffix in PYTHON:  # the files of a package may import it by its folder's name
            own = f"{self._folder.name}.".encode()
            inside = re.sub(rb"\b(from|import) +" + re.escape(own), rb"\1 ", code)
            inside = re.sub(rb"\bfrom +" + re.escape(own[:-1]) + rb" +import\b", b"import", inside)
            asked += imported_by(place, inside, self)
            if "/" in place and _IMPORT_BY_NAME.search(code):  # which may be any module of its package
                members = map(self._place, self._files_at(posixpath.dirname(place), deep=True))
                asked += [member for member in members if member.endswith(".py") and not is_test(member)]
        elif suffix == ".go":
            files = [file for folder in self._go_folders(place, code) for file in self._files_at(folder)]
            asked += [self._place(file) for file in files if re.search(r"(?<!_test)\.go$", file.name)]
        elif suffix == ".rs":
            for folder, _ in self._manifests(place, "Cargo.toml", rb"(\[package\])"):
                asked += [name for name in [posixpath.join(folder, "src/lib.rs")] if name in self]
        return asked

    def _go_folders(self, place: str, code: bytes) -> list[str]:
        """Where the packages that a Go file imports may be."""
        modules = list(self._manifests(place, "go.mod", rb'module\s+"?([^\s"]+)'))
        if not modules:
            return [folder for _, folder in go_packages(place, code)]
        return [
            posixpath.normpath(f"./{folder}{package.decode()}")
            for folder, module in modules
            for package in re.findall(rb'"' + re.escape(module) + rb'(/[\w./-]+|)"', code)
        ]

    def _manifests(self, place: str, name: str, pattern: bytes) -> Iterator[tuple[str, bytes]]:
        """The folders above a file that have this manifest, each with what the pattern finds in it."""
        for folder in folders_above(place):
            manifest = posixpath.join(folder, name)
            if manifest in self and (found := re.search(pattern, _code(self._folder / manifest))):
                yield folder, found[1]

    def _build_files(self, codes: dict[str, bytes]) -> list[str]:
        main = next(iter(codes))
        suffix = suffix_of(main)
        if suffix == ".java":
            imports = re.findall(rb"\bimport +(?:static +)?(\w+)\.", b"".join(codes.values()))
            if set(imports) <= {b"java", b"javax"}:
                return []
            files = [file for folder in (".", "lib", "libs") for file in self._files_at(folder)]
            return [self._place(file) for file in files if file.resolve().suffix == ".jar"]
        if suffix == ".js":
            name, pattern = "package.json", rb'"type"\s*:\s*"(module)"'
        elif suffix == ".go" and len(codes) > 1:
            name, pattern = "go.mod", rb"(module)"
        elif suffix == ".rs" and len(codes) > 1:
            name, pattern = "Cargo.toml", rb"(\[package\])"
        else:
            return []
        return [posixpath.join(folder, name) for folder, _ in self._manifests(main, name, pattern)]

    def _declaring(self, codes: dict[str, bytes]) -> list[str]:
        """The first file, if any, that declares something which these use and do not declare."""
        main = next(iter(codes))
        suffix = suffix_of(main)
        if suffix not in (*C_AND_CPP, *_DECLARATIONS):
            return []
        code = bare_code(b"\n".join(codes.values()))
        if suffix in C_AND_CPP:
            missing = {name for name, end in _C_FUNCTION.findall(code) if end == ";"}
        else:
            missing = set(re.findall(r"\w+", code))
        missing -= _declared(suffix, code)
        headers = {Path(place).stem for place in codes if suffix_of(place) not in C_AND_CPP}
        if not missing and not headers:
            return []
        kinds = C_AND_CPP if suffix in C_AND_CPP else (suffix,)
        folders = sorted(set(map(posixpath.dirname, codes)))
        places = [self._place(path) for folder in folders for path in self._files_at(folder or ".")]
        if suffix != ".go":  # where another folder is another package
            places += self._files_in(_SOURCE_FOLDERS)
        for place in places:
            if place in codes or suffix_of(place) not in kinds or is_test(place):
                continue
            names = self._declared_in(self._folder / place)
            is_needed = names is not None and (Path(place).stem in headers or missing & names)
            if is_needed and self._is_source(place, main):
                return [place]
        return []

    def _java_classes(self, codes: dict[str, bytes]) -> list[str]:
        """As javac does, look for a class in the file of its name, in the folder of its package."""
        files = {place: read_java(code) for place, code in codes.items()}
        declared = {name for java in files.values() for name in java.types}
        found = []
        for place, java in files.items():
            dotted = re.findall(r"\b((?:[a-z]\w*\.)+)[A-Z*]", bare_code(codes[place]))
            packages = sorted({package.replace(".", "/") for package in dotted})
            above, missing = folders_above(place), java.words - declared
            for folder in (above[0], *(posixpath.join(top, name) for top in above for name in packages)):
                paths = self._files_at(folder or ".")
                found += [self._place(path) for path in paths if is_java(path.name) and path.stem in missing]
        return [
            place for place in dict.fromkeys(found) if place not in codes and self._is_source(place, place)
        ]


def _declared_in(path: Path) -> set[str] | None:
    """The names that a file offers to others, or None if it is a program of its own."""
    code = _code(path)
    return None if has_entry_point(path.name, code) else _declared(suffix_of(path.name), bare_code(code))


def _declared(suffix: str, code: str) -> set[str]:
    if suffix in C_AND_CPP:
        return functions_defined_in(code)
    return {name for found in _DECLARATIONS[suffix].finditer(code) for name in found.groups() if name}


def _code(path: Path) -> bytes:
    """Nothing for a file that cannot be read. That is reported when the program's files are read."""
    with suppress(OSError):
        if path.is_file() and path.stat().st_size <= _MAX_SOURCE_BYTES:
            data = path.read_bytes()
            return b"" if data.startswith(b"\x7fELF") else code_of(path.name, data)
    return b""
