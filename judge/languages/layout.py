"""Which of a program's files is the entry point, which are compiled, and what each must be called."""

import posixpath
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from judge.languages.imports import (
    C_AND_CPP,
    RENAMABLE,
    files_used_by,
    folders_above,
    is_header,
    python_modules,
    suffix_of,
)
from judge.languages.source_text import bare_code
from judge.model.program import Language

_C_MAIN = re.compile(r"\bmain\s*\([^;{}]{0,300}\{|\bmain\s*\(\s*argc\s*,")
_ENTRY_POINTS = {
    **dict.fromkeys(C_AND_CPP, _C_MAIN),
    ".rs": re.compile(r"\bfn\s+main\s*\("),
    ".go": re.compile(r"\bfunc\s+main\s*\("),
    ".kt": re.compile(r"\bfun\s+main\s*\("),
    ".hs": re.compile(r"^main\s*(?:::|=)", re.MULTILINE),
    # C# may also start with plain statements, which are not indented.
    ".cs": re.compile(r"\bstatic\b[\w<> ]{0,40}\bMain\s*\(|^(?:var |for|while|[\w.]+\()", re.MULTILINE),
    **dict.fromkeys((".pas", ".pp"), re.compile(r"(?ims)\A(?!.*^[ \t]*unit\s+[\w.]+\s*;)")),
}
# A library's self-test, which is switched off: #ifdef GRID_TEST ... #endif
_DISABLED_BLOCK = re.compile(
    r"^[ \t]*#[ \t]*(?:ifdef|if[ \t]+(?:0|defined))\b(?!.*ONLINE_JUDGE).*"
    r"(?:\n(?![ \t]*#[ \t]*(?:el|endif)).*)*",
    re.MULTILINE,
)
_TEST = re.compile(
    r"(?i:(?:unit_?)?test(?:s|er|ing)?(?:[_.-].*|\d+)?|.*[_.-](?:(?:unit)?tests?|spec)|spec|__tests__"
    r"|conftest|setup)|Test[A-Z].*|.*[a-z]Tests?"
)
_TEST_FRAMEWORK = re.compile(
    rb"(?:include|import|using)\b.{0,40}\b(?:gtest|gmock|catch2?|doctest|cppunit|criterion|unity|CUnit|boost/test"
    rb"|benchmark/benchmark|junit|kotlin\.test|NUnit|Xunit|TestTools)\b"
)


@dataclass(frozen=True)
class ProgramLayout:
    files: Mapping[str, bytes]
    main: str
    sources: tuple[str, ...]  # those handed to the compiler, the main one first
    unreached: Mapping[str, bytes] = field(default_factory=dict)  # see Program


def lay_out(files: Mapping[str, bytes], main: str, language: Language) -> ProgramLayout:
    if ".java" in language.extensions or is_java(main):
        used = _java_files_used(main, files)
        placed = {name: data for name, data in files.items() if name not in used and not is_java(name)}
        placed |= {java.place: files[name] for name, java in used.items()}
        unreached = {
            name: data
            for name, data in files.items()
            if is_java(name)
            and name not in used
            and name not in placed
            and not (is_test(name) or _TEST_FRAMEWORK.search(data))
        }
        return ProgramLayout(placed, used[main].place, tuple(java.place for java in used.values()), unreached)
    if is_header(main) and suffix_of(main) not in language.extensions:  # it keeps its name for a driver
        return ProgramLayout(files, main, (main,))
    files, main = _rooted(files, main)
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
    pattern = _ENTRY_POINTS.get(suffix_of(name))
    if pattern is None:
        return None
    return bool(pattern.search(_DISABLED_BLOCK.sub("", bare_code(source))))


def is_test(place: str) -> bool:
    """Whether its name, or a folder's, is that of a test."""
    return any(map(_TEST.fullmatch, PurePosixPath(place).with_suffix("").parts))


def _rooted(files: Mapping[str, bytes], main: str) -> tuple[Mapping[str, bytes], str]:
    """Move the files if their tool needs it: Go builds in the module's folder, and Python above a package."""
    if suffix_of(main) == ".go" and "go.mod" not in files:
        module = next((f"{folder}/" for folder in folders_above(main) if f"{folder}/go.mod" in files), "")
        inside = {name.removeprefix(module): data for name, data in files.items() if name.startswith(module)}
        return inside, main.removeprefix(module)
    is_top_script = suffix_of(main) == ".py" and "/" not in main and len(files) > 1
    if is_top_script and any(module.startswith(".") for module in python_modules(files[main])):
        return {f"program/{name}": data for name, data in files.items()}, f"program/{main}"
    return files, main


def _with_names_restored(files: Mapping[str, bytes], main: str) -> dict[str, bytes]:
    sources = [name for name in files if suffix_of(name) in RENAMABLE]
    uses = {use for name in sources for use in files_used_by(name, files)}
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
        if name != main
        and suffix_of(name) in suffixes
        and not has_entry_point(name, source)
        and not _TEST_FRAMEWORK.search(source)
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
    stem, suffix = path.stem, suffix_of(name)
    if language.extensions and suffix not in language.extensions:
        suffix = language.extensions[0]
    if suffix == ".go":
        stem = re.sub(r"[\W_]+", "-", stem).strip("-") or "main"
    while (fitting := str(path.with_name(stem + suffix))) != name and fitting in taken:
        stem += "-1"
    return fitting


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
    return suffix_of(name) == ".java"
