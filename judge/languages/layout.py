"""Which of a program's files is the entry point, which are compiled, and what each must be called."""

import posixpath
import re
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath

from judge.languages.source_text import bare_code
from judge.model.program import Language

HEADERS = (".h", ".hh", ".hpp", ".hxx", ".h++", ".inc", ".tpp")
_C_AND_CPP = (".c", ".cpp", ".cc", ".cxx", ".c++")
_PYTHON = (".py", ".py3", ".pyw", ".pypy")
_JAVASCRIPT = (".js", ".mjs", ".cjs")

_C_MAIN = re.compile(r"\bmain\s*\([^;{}]{0,300}\{|\bmain\s*\(\s*argc\s*,")
_ENTRY_POINTS = {
    **dict.fromkeys(_C_AND_CPP, _C_MAIN),
    ".rs": re.compile(r"\bfn\s+main\s*\("),
    ".go": re.compile(r"\bfunc\s+main\s*\("),
}
# A library's self-test, which is switched off: #ifdef GRID_TEST ... #endif
_DISABLED_BLOCK = re.compile(
    r"^[ \t]*#[ \t]*(?:ifdef|if[ \t]+(?:0|defined))\b(?!.*ONLINE_JUDGE).*"
    r"(?:\n(?![ \t]*#[ \t]*(?:el|endif)).*)*",
    re.MULTILINE,
)
_INCLUDE = re.compile(r'^[ \t]*#[ \t]*include[ \t]*"([^"\n]+)"', re.MULTILINE)
_IMPORT = re.compile(r"^[ \t]*(?:from[ \t]+([\w.]+)[ \t]+)?import[ \t]+([\w., \t]*)", re.MULTILINE)
_REQUIRE = re.compile(r"""\b(?:require\s*\(|from|import)\s*["'](\.[^"'\n]+)["']""")
_MODULE = re.compile(r"\bmod\s+(\w+)\s*;")


@dataclass(frozen=True)
class ProgramLayout:
    files: Mapping[str, bytes]
    main: str
    sources: tuple[str, ...]  # those handed to the compiler, the main one first


def lay_out(files: Mapping[str, bytes], main: str, language: Language) -> ProgramLayout:
    if ".java" in language.extensions or is_java(main):
        used = _java_files_used(main, files)
        placed = {name: data for name, data in files.items() if name not in used and not is_java(name)}
        placed |= {java.place: files[name] for name, java in used.items()}
        return ProgramLayout(placed, used[main].place, tuple(java.place for java in used.values()))
    placed = _with_names_restored(files, main)
    sources = [main]
    if "{sources}" in language.compile:
        sources += _compiled_beside(main, placed, language)
    if "{sources}" in language.compile or ".js" in language.extensions:
        for index, name in enumerate(sources):
            sources[index] = _name_for_compiler(name, language, placed)
            placed[sources[index]] = placed.pop(name)
    return ProgramLayout(placed, sources[0], tuple(sources))


def has_entry_point(name: str, source: bytes) -> bool | None:
    """Whether the source has a main function, or None in a language where any file can be run."""
    if is_java(name):
        return bool(read_java(source).mains)
    pattern = _ENTRY_POINTS.get(_suffix(name))
    if pattern is None:
        return None
    return bool(pattern.search(_DISABLED_BLOCK.sub("", bare_code(source))))


def files_used_by(name: str, files: Mapping[str, bytes]) -> Iterator[tuple[str, str]]:
    """For each of the files that this one includes or imports: the name asked for, and the name it has."""
    for reference in dict.fromkeys(_references(name, files[name])):
        wanted = posixpath.normpath(posixpath.join(posixpath.dirname(name), reference))
        if wanted in files:
            yield wanted, wanted
        elif not wanted.startswith(("../", "/")):
            renamed = _renamings_of(wanted)
            matches = [other for other in files if other != name and renamed.fullmatch(other)]
            if len(matches) == 1:
                yield wanted, matches[0]


def _references(name: str, source: bytes) -> list[str]:
    suffix = _suffix(name)
    if suffix not in (*_C_AND_CPP, *HEADERS, *_PYTHON, *_JAVASCRIPT, ".rs"):
        return []
    text = source.decode(errors="replace")
    if suffix == ".rs":
        return [f"{module}.rs" for module in _MODULE.findall(text)]
    if suffix in _JAVASCRIPT:
        return [path if _suffix(path) else f"{path}.js" for path in _REQUIRE.findall(text)]
    if suffix not in _PYTHON:
        return _INCLUDE.findall(text)
    modules: list[str] = []
    for package, listed in _IMPORT.findall(text):
        names = [part.split()[0] for part in listed.split(",") if part.strip()]
        if package:
            names = [package, *(f"{package}.{name}" for name in names)]
        modules += names
    local = [module for module in modules if module.partition(".")[0] not in sys.stdlib_module_names]
    return [module.strip(".").replace(".", "/") + ".py" for module in local]


def _renamings_of(wanted: str) -> re.Pattern[str]:
    """`list.h` may arrive as `List.h`, `list-1.h`, `list (2).h` or, from Canvas, `ada_12_345_list.h`."""
    folder, name = posixpath.split(wanted)
    stem, suffix = map(re.escape, posixpath.splitext(name))
    start = re.escape(posixpath.join(folder, ""))
    prefix = r"(?:[^/]*_(?:\d+_\d+|assignsubmission_file)_)?"
    return re.compile(rf"{start}{prefix}{stem}(?:-\d+| ?\(\d+\))?{suffix}", re.IGNORECASE)


def _with_names_restored(files: Mapping[str, bytes], main: str) -> dict[str, bytes]:
    uses = {use for name in files for use in files_used_by(name, files)}
    placed = dict(files) | {wanted: files[found] for wanted, found in sorted(uses)}
    for stale in {found for _, found in uses} - {wanted for wanted, _ in uses} - {main}:
        del placed[stale]
    return placed


def _compiled_beside(main: str, files: Mapping[str, bytes], language: Language) -> list[str]:
    """The language's other files, without those that are included or are programs of their own."""
    suffixes = (*language.extensions, ".c") if ".cpp" in language.extensions else language.extensions
    others = [
        name
        for name, source in files.items()
        if name != main and _suffix(name) in suffixes and not has_entry_point(name, source)
    ]
    if ".go" in language.extensions:  # other folders are other packages, which Go finds by itself
        folder = posixpath.dirname(main)
        return [name for name in others if posixpath.dirname(name) == folder and "_test." not in name]
    included: set[str] = set()
    waiting = [main, *others]
    while waiting:
        found = {name for _, name in files_used_by(waiting.pop(), files)} - included
        included |= found
        waiting += found
    return [name for name in others if name not in included]


def _name_for_compiler(name: str, language: Language, taken: Mapping[str, bytes]) -> str:
    """An unused name that the tool accepts. All go by the extension, and Go also by the rest of a name."""
    path = PurePosixPath(name)
    stem, suffix = path.stem, _suffix(name)
    if language.extensions and suffix not in language.extensions:
        suffix = language.extensions[0]
    if suffix == ".go":
        stem = re.sub(r"[\W_]+", "-", stem).strip("-") or "main"
    while (fitting := str(path.with_name(stem + suffix))) != name and fitting in taken:
        stem += "-1"
    return fitting


def _suffix(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


_JAVA_PACKAGE = re.compile(r"\bpackage\s+([\w$]+(?:\s*\.\s*[\w$]+)*)\s*;")
_JAVA_TOKEN = re.compile(
    r"[{};]|\bpublic\b"
    r"|(?<![\w$.])(?:class|interface|enum|record(?=\s+[\w$]+\s*[(<]))\s+(?P<type>[\w$]+)"
    r"|\bvoid\s+main\s*\((?P<main>\s*(?:final\s+)?(?:java\.lang\.)?String\s*[\w$]*\s*[\[.][^,()]*|\s*)\)"
)


@dataclass(frozen=True)
class JavaFile:
    package: tuple[str, ...]
    types: tuple[str, ...]  # the top-level ones, the public one first
    mains: tuple[str, ...]  # the classes that can be launched, the likeliest first
    words: frozenset[str]

    @property
    def place(self) -> str:
        """Where javac wants this file."""
        return "/".join((*self.package, f"{self.types[0] if self.types else 'Main'}.java"))

    @property
    def declared(self) -> set[tuple[str, ...]]:
        return {(*self.package, name) for name in self.types}

    @property
    def main_class(self) -> str:
        return ".".join((*self.package, (*self.mains, *self.types, "Main")[0]))


def read_java(source: bytes) -> JavaFile:
    """Find the names in a Java source. The file's name is no guide, as course systems rename files."""
    code = bare_code(source)
    types: list[str] = []
    mains: list[tuple[bool, str]] = []  # whether it lacks parameters, and its class
    scopes: list[str | None] = []  # each open brace, by the type that it belongs to
    opening, public = None, False
    for token in _JAVA_TOKEN.finditer(code):
        if token["type"]:
            opening = token["type"]
            if not scopes:
                types.insert(0 if public else len(types), opening)
        elif token["main"] is not None:
            if not scopes:  # a compact source file, whose class is named after the file
                types.insert(0, "Main")
            if None not in scopes:
                mains.append((not token["main"].strip(), "$".join(filter(None, scopes)) or "Main"))
        elif token[0] == "public":
            public = True
        else:
            if token[0] == "{":
                scopes.append(opening)
            elif token[0] == "}":
                del scopes[-1:]
            opening, public = None, False
    mains.sort(key=lambda main: (main[0], main[1] not in types[:1], main[1] != "Main"))
    package = _JAVA_PACKAGE.search(code)
    return JavaFile(
        package=tuple(re.findall(r"[\w$]+", package[1])) if package else (),
        types=tuple(types),
        mains=tuple(name for _, name in mains),
        words=frozenset(re.findall(r"[\w$]+", code)),
    )


def _java_files_used(main: str, files: Mapping[str, bytes]) -> dict[str, JavaFile]:
    """The main file and those that it leads to, so that a unit test or an old copy cannot break the build."""
    used = {main: read_java(files[main])}
    others = {name: read_java(source) for name, source in files.items() if name != main and is_java(name)}
    waiting = [used[main]]
    while waiting:
        user = waiting.pop()
        for name, other in others.items():
            if user.words.isdisjoint(other.types):
                continue
            if not any(other.declared & taken.declared for taken in used.values()):
                used[name] = other
                waiting.append(other)
    return used


def is_java(name: str) -> bool:
    return _suffix(name) == ".java"
