"""Java's names come from its source: course systems and people rename the files."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath

from judge.languages.source_text import bare_code

_PACKAGE = re.compile(r"\bpackage\s+([\w$]+(?:\s*\.\s*[\w$]+)*)\s*;")
_TOKEN = re.compile(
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
    code = bare_code(source)
    types: list[str] = []
    mains: list[tuple[bool, str]] = []
    scopes: list[str | None] = []  # each open brace, by the type that it belongs to
    opening, public = None, False
    for token in _TOKEN.finditer(code):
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
    package = _PACKAGE.search(code)
    return JavaFile(
        package=tuple(re.findall(r"[\w$]+", package[1])) if package else (),
        types=tuple(types),
        mains=tuple(name for _, name in mains),
        words=frozenset(re.findall(r"[\w$]+", code)),
    )


def used_files(main: str, files: Mapping[str, bytes]) -> dict[str, JavaFile]:
    """The main file and those that it leads to, so that a unit test or an old copy cannot break the build."""
    used = {main: read_java(files[main])}
    others = {name: read_java(source) for name, source in files.items() if name != main and is_java(name)}
    waiting = [used[main]]
    while waiting:
        user = waiting.pop()
        for name, other in others.items():
            if user.words.intersection(other.types) and not any(
                other.declared & taken.declared for taken in used.values()
            ):
                used[name] = other
                waiting.append(other)
    return used


def is_java(name: str) -> bool:
    return PurePosixPath(name).suffix.lower() == ".java"
