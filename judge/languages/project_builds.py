"""What a project's layout adds to its language's commands: packages, libraries and header folders.

All of it follows from the program's files, so it needs no place in the program's digest.
"""

import posixpath
import re
import tomllib
from collections.abc import Mapping
from typing import Any

from judge.languages.commands import BUILD
from judge.languages.imports import (
    C_AND_CPP,
    C_FAMILY,
    PYTHON,
    folders_above,
    imported_by,
    python_modules,
    suffix_of,
)
from judge.languages.layout import is_java
from judge.model.program import Program

Command = tuple[str, ...]

_ANY_INCLUDE = re.compile(rb'^[ \t]*#[ \t]*include[ \t]*["<]([\w./+-]+\.\w+)[">]', re.MULTILINE)
_PLAIN_PATH = re.compile(r"[^{}:]*")  # braces would be placeholders, and a colon separates paths


def compile_commands(program: Program) -> list[Command]:
    """The commands that build the program, in order. Each sees what those before it made."""
    command, suffix = tuple(program.language.compile), suffix_of(program.main)
    tool = posixpath.basename(command[0])
    if tool == "rustc":
        return _cargo_commands(program, command)
    if tool == "javac" and (jars := _jars(program)) and not {"-cp", "-classpath"} & set(command):
        return [(command[0], "-cp", ":".join(jars), *command[1:])]
    if suffix in C_AND_CPP and "-idirafter" in command:
        return [(*command, *(word for folder in _header_folders(program) for word in ("-idirafter", folder)))]
    return [command]


def run_command(program: Program) -> tuple[Command, dict[str, str]]:
    """The command that runs the program, and the variables that it needs beyond its language's."""
    command = tuple(program.language.run)
    if is_java(program.main) and "-cp" in command[:-1]:
        at = command.index("-cp") + 1
        resources = {
            name.partition("/resources/")[0] + "/resources" for name in program.files if "/resources/" in name
        }
        extra = [*_jars(program), *sorted(filter(_PLAIN_PATH.fullmatch, resources))]
        return (*command[:at], ":".join([command[at], *map(_installed, extra)]), *command[at + 1 :]), {}
    if suffix_of(program.main) in PYTHON and "{main}" in command and _PLAIN_PATH.fullmatch(program.main):
        return _python_command(program, command)
    return command, {}


def _python_command(program: Program, command: Command) -> tuple[Command, dict[str, str]]:
    """A file inside a package needs the folder above the package on its path, and may need `-m`."""
    main, files = program.main, program.files
    own, *above = folders_above(main)
    if not above:
        return command, {}
    reached = [main]
    for name in reached:
        reached += [used for used in imported_by(name, files[name], files) if used not in reached]
    tops = {module.partition(".")[0] for name in reached for module in python_modules(files[name])} - {""}
    roots = [folder for folder in above if any(_has_module(files, folder, top) for top in tops)]
    if dots := max((len(name) - len(name.lstrip(".")) for name in python_modules(files[main])), default=0):
        level = min(dots, len(above)) - 1
        while level + 1 < len(above) and posixpath.join(above[level], "__init__.py") in files:
            level += 1
        module = posixpath.splitext(posixpath.relpath(main, above[level] or "."))[0].replace("/", ".")
        at = command.index("{main}")
        command = (*command[:at], "-m", module, *command[at + 1 :])
        roots = [above[level], *roots, own]
    return command, {"PYTHONPATH": ":".join(map(_installed, dict.fromkeys(roots)))} if roots else {}


def _has_module(files: Mapping[str, bytes], folder: str, module: str) -> bool:
    path = posixpath.join(folder, module)
    return any(name == f"{path}.py" or name.startswith(f"{path}/") for name in files)


def _installed(place: str) -> str:
    return posixpath.join("{folder}", place).rstrip("/")


def _jars(program: Program) -> list[str]:
    return sorted(name for name in program.files if suffix_of(name) == ".jar" and _PLAIN_PATH.fullmatch(name))


def _header_folders(program: Program) -> list[str]:
    """The folders that a Makefile would name with -I: each holds a header that is included from elsewhere."""
    sources = {name: data for name, data in program.files.items() if suffix_of(name) in C_FAMILY}
    folders = set()
    for name, data in sources.items():
        for wanted in map(bytes.decode, _ANY_INCLUDE.findall(data)):
            if posixpath.normpath(posixpath.join(posixpath.dirname(name), wanted)) not in sources:
                folders |= {other[: -len(wanted) - 1] for other in sources if other.endswith(f"/{wanted}")}
    return [f"./{folder}" for folder in sorted(folders - {"include"}) if _PLAIN_PATH.fullmatch(folder)]


def _cargo_commands(program: Program, command: Command) -> list[Command]:
    """Use the edition in Cargo.toml, and build the project's library before its main file."""
    manifests = (posixpath.join(folder, "Cargo.toml") for folder in folders_above(program.main))
    manifest = next((name for name in manifests if name in program.files), None)
    if manifest is None:
        return [command]
    package, library = (_table(program.files[manifest], name) for name in ("package", "lib"))
    if package.get("edition") in ("2015", "2018", "2024"):
        command = _with_option(command, "--edition", package["edition"])
    path = posixpath.join(posixpath.dirname(manifest), str(library.get("path", "src/lib.rs")))
    path = posixpath.normpath(path)
    crate = re.sub(r"\W", "_", str(library.get("name") or package.get("name")))
    sources = b"\n".join(
        data for name, data in program.files.items() if name.endswith(".rs") and name != path
    )
    is_used = re.search(rb"\b(?:NAME\s*::|(?:use|crate)\s+NAME\b)".replace(b"NAME", crate.encode()), sources)
    if path not in program.files or not is_used or not _PLAIN_PATH.fullmatch(path):
        return [command]
    archive = f"{BUILD}/lib{crate}.rlib"
    replaced = {"{main}": f"./{path}", "{binary}": archive}
    first = tuple(replaced.get(word, word) for word in _with_option(command, "--crate-name", crate))
    return [(*first, "--crate-type", "rlib"), (*command, "--extern", f"{crate}={archive}")]


def _table(manifest: bytes, name: str) -> dict[str, Any]:
    try:
        table = tomllib.loads(manifest.decode("utf-8-sig", errors="replace")).get(name)
    except (tomllib.TOMLDecodeError, RecursionError):
        return {}
    return table if isinstance(table, dict) else {}


def _with_option(command: Command, option: str, value: str) -> Command:
    if option not in command:
        return command
    at = command.index(option) + 1
    return (*command[:at], value, *command[at + 1 :])
