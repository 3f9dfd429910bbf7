"""The files that a source file asks for by name, in its imports and includes."""

import posixpath
import re
import sys
from collections.abc import Container, Iterator, Mapping
from pathlib import PurePosixPath

HEADERS = (".h", ".hh", ".hpp", ".hxx", ".h++", ".inc", ".tpp")
C_AND_CPP = (".c", ".cpp", ".cc", ".cxx", ".c++")
C_FAMILY = (*C_AND_CPP, *HEADERS, ".def", ".inl", ".ipp", ".tcc")
PYTHON = (".py", ".py3", ".pyw", ".pypy", ".ipynb")
JAVASCRIPT = (".js", ".mjs", ".cjs")
RENAMABLE = (*C_FAMILY, *PYTHON, *JAVASCRIPT, ".rs")  # their imports are sure to name a file

_INCLUDE = re.compile(r'^[ \t]*#[ \t]*include[ \t]*"([^"\n]+)"', re.MULTILINE)
_ANY_INCLUDE = re.compile(r'^[ \t]*#[ \t]*include[ \t]*["<]([\w./+-]+\.\w+)[">]', re.MULTILINE)
_IMPORT = re.compile(
    r"(?:^|[;:])[ \t]*(?:from[ \t]+([\w.]+)[ \t]+)?import(?:[ \t]*\(([^()]{0,2000})\)|[ \t]+([\w., \t]*))",
    re.MULTILINE,
)
_REQUIRE = re.compile(r"""\b(?:require\s*\(|from|import\s*\(?)\s*["'](\.[^"'\n]+)["']""")
_GO_IMPORTS = re.compile(r'\bimport\s*(?:\([^()]*\)|[\w.]*\s*"[^"\n]*")')
# The packages of Go's standard library that have others below them.
_GO_LIBRARY = re.compile(
    r"(?:archive|compress|container|crypto|database|debug|encoding|go|hash|html|image|index|io|log|math|mime"
    r"|net|os|path|regexp|runtime|sync|testing|text|time|unicode)/"
)
_RUST_MODULE = re.compile(r"\bmod\s+(\w+)\s*;")
_RUST_PATH = re.compile(r'(?:#\[path\s*=|\binclude!\s*\()\s*"([^"\n]+)"')
# How most other languages ask for a file: Ruby, Lua, Perl, PHP, Haskell, Pascal, OCaml, Prolog.
_LOADING = re.compile(
    r"\b(?:require(?:_relative|_once)?|include(?:_once)?|import|uses?|load|dofile|open|consult|use_module"
    r"|ensure_loaded)\b\s*([^;\n]{1,200})",
    re.IGNORECASE,
)
_OTHER_SUFFIXES = {".pl": (".pl", ".pm"), ".pas": (".pas", ".pp"), ".dpr": (".pas",), ".lpr": (".pas", ".pp")}


def suffix_of(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def is_header(name: str) -> bool:
    return suffix_of(name) in HEADERS


def folders_above(name: str) -> list[str]:
    """The file's own folder, and then each one above it. The last is "", the program's folder."""
    return ["/".join(parent.parts) for parent in PurePosixPath(name).parents]


def imported_by(name: str, source: bytes, files: Container[str]) -> list[str]:
    """The files that this one imports or includes under their exact names."""
    found = (next((place for place in places if place in files), None) for places in _wanted(name, source))
    return [place for place in dict.fromkeys(found) if place and place != name]


def files_used_by(name: str, files: Mapping[str, bytes]) -> Iterator[tuple[str, str]]:
    """For each file that this one imports, even if renamed: the name asked for, and the name it has."""
    for places in _wanted(name, files[name]):
        exact = next((place for place in places if place in files), None)
        matches = []
        if places and exact != places[0] and suffix_of(name) in RENAMABLE:
            renamed = _renamings_of(places[0])
            matches = [other for other in files if other != name and renamed.fullmatch(other)]
        if len(matches) == 1:
            yield places[0], matches[0]
        elif exact:
            yield exact, exact


def included_paths(source: bytes) -> list[str]:
    """What a C or C++ file includes, in quotes or in angle brackets."""
    return _ANY_INCLUDE.findall(source.decode(errors="replace"))


def go_packages(name: str, source: bytes) -> Iterator[tuple[str, str]]:
    """Each way to read a Go file's imports as a module's name and a folder, the longest folder first.

    This is for a program without a go.mod. A relative import has the module "".
    """
    statements = " ".join(_GO_IMPORTS.findall(source.decode(errors="replace")))
    for path in re.findall(r'"([\w./-]+)"', statements):
        if path.startswith("."):
            yield "", posixpath.normpath(posixpath.join(posixpath.dirname(name), path))
        elif not _GO_LIBRARY.match(path):
            parts = path.split("/")
            for at in range(1, len(parts)):
                yield "/".join(parts[:at]), "/".join(parts[at:])


def python_modules(source: bytes) -> list[str]:
    """The dotted names that may be the program's own modules. A relative one starts with dots."""
    return [name for name in _python_imports(source) if name.partition(".")[0] not in sys.stdlib_module_names]


def top_level_modules(source: bytes) -> set[str]:
    """The first part of each name that a Python file imports, those of the standard library too."""
    return {name.partition(".")[0] for name in _python_imports(source)} - {""}


def _python_imports(source: bytes) -> list[str]:
    modules: list[str] = []
    for package, bracketed, listed in _IMPORT.findall(source.decode(errors="replace").replace("\\\n", " ")):
        parts = re.sub(r"#.*", "", bracketed or listed).split(",")
        names = [part.split()[0] for part in parts if part.strip()]
        if package:
            separator = "" if package.endswith(".") else "."
            names = [package, *(package + separator + name for name in names)]
        modules += names
    return list(dict.fromkeys(modules))


def _wanted(name: str, source: bytes) -> Iterator[list[str]]:
    """For each thing that the file asks for, the places where it could be, the likeliest first."""
    for paths in _references(name, source):
        places = map(posixpath.normpath, paths)
        yield [place for place in places if not place.startswith(("../", "/"))]


def _references(name: str, source: bytes) -> Iterator[list[str]]:
    suffix, folders, text = suffix_of(name), folders_above(name), source.decode(errors="replace")
    here, join = folders[0], posixpath.join
    if suffix in C_FAMILY:
        searched = [*folders, *(join(folder, usual) for folder in folders for usual in ("include", "inc"))]
        for path in _INCLUDE.findall(text):
            yield [join(folder, path) for folder in searched]
    elif suffix in PYTHON:
        for module in python_modules(source):
            yield from _python_references(module, folders)
    elif suffix in JAVASCRIPT:
        for path in _REQUIRE.findall(text):
            implied = ["", ".js"] if suffix_of(path) else [".js", "/index.js", ".json"]
            yield [join(here, path + ending) for ending in implied]
    elif suffix == ".rs":
        for module in _RUST_MODULE.findall(text):
            searched = [here, name[: -len(suffix)]]
            yield [join(folder, module + ending) for folder in searched for ending in (".rs", "/mod.rs")]
        for path in _RUST_PATH.findall(text):
            yield [join(here, path)]
    elif suffix and suffix not in (".java", ".go") and b"\0" not in source:
        searched = [*folders, *(join(folder, usual) for folder in folders for usual in ("lib", "src"))]
        asked = re.sub(r"\bas +\w+", "", " ".join(_LOADING.findall(text)))
        words = re.findall(r"\w[\w./:-]*|\.\.?/[\w./-]+", asked)
        if suffix == ".ml":  # OCaml needs no import before Module.name
            words += re.findall(r"\b([A-Z]\w*)\.", text)
        endings = _OTHER_SUFFIXES.get(suffix, (suffix,))
        for word in dict.fromkeys(words):
            stem = word.removesuffix(suffix)
            if "/" not in stem:
                stem = re.sub(r"\.|::", "/", stem)
            paths = [spelling + ending for spelling in (stem, stem.lower()) for ending in endings]
            yield [join(folder, path) for folder in searched for path in paths]


def _python_references(module: str, folders: list[str]) -> Iterator[list[str]]:
    """`import a.b` loads `a` and then `a.b`."""
    dots = len(module) - len(module.lstrip("."))
    searched = folders[dots - 1 : dots] if dots else folders
    parts = module.strip(".").split(".")
    for length in range(1, len(parts) + 1):
        path = "/".join(parts[:length])
        names = (f"{path}.py", f"{path}/__init__.py") if path else ("__init__.py",)
        yield [posixpath.join(folder, name) for folder in searched for name in names]


def _renamings_of(wanted: str) -> re.Pattern[str]:
    """`list.h` may arrive as `List.h`, `list-1.h`, `list (2).h` or, from Canvas, `ada_12_345_list.h`."""
    folder, name = posixpath.split(wanted)
    stem, suffix = map(re.escape, posixpath.splitext(name))
    start = re.escape(posixpath.join(folder, ""))
    prefix = r"(?:[^/]*_(?:\d+_\d+|assignsubmission_file)_)?"
    return re.compile(rf"{start}{prefix}{stem}(?:-\d+| ?\(\d+\))?{suffix}", re.IGNORECASE)
