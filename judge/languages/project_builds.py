"""What a project's layout adds to its language's commands: packages, libraries and header folders.

All of it follows from the program's files, so it needs no place in the program's digest.
"""

import posixpath
import re
import tomllib
from collections.abc import Mapping
from typing import Any

from judge.languages.commands import BUILD, own_files
from judge.languages.imports import (
    C_AND_CPP,
    C_FAMILY,
    PYTHON,
    folders_above,
    imported_by,
    included_paths,
    python_modules,
    suffix_of,
)
from judge.languages.layout import is_java
from judge.model.program import Program

Command = tuple[str, ...]

_PLAIN_PATH = re.compile(r"[^{}:]*")  # braces would be placeholders, and a colon separates paths
_RESOURCES = re.compile(r"(?:[^{}:]*/)?resources(?=/)")
_EXTERN_C = re.compile(rb'\bextern\s*"C"')
_HASKELL_COMMENT = re.compile(rb"(?s)\{-.*?(?:-\}|\Z)")
_HASKELL_MODULE = re.compile(rb"(?m)^module\s+([A-Z][\w.]*)(?:\s*\(|\s+where\b)")
# How a tool is told of the folders that hold modules.
_MODULE_OPTIONS = {"ghc": "-i", "fpc": "-Fu", "perl": "-I", "ruby": "-I"}


def compile_commands(program: Program) -> list[Command]:
    """The commands that build the program, in order. Each sees what those before it made."""
    command, suffix = tuple(program.language.compile), suffix_of(program.main)
    tool = posixpath.basename(command[0])
    if tool == "rustc":
        return _cargo_commands(program, command)
    if tool == "javac" and (jars := _jars(program)) and not {"-cp", "-classpath"} & set(command):
        return [(command[0], "-cp", ":".join(jars), *command[1:])]
    if suffix in C_AND_CPP and "-idirafter" in command:
        search = [word for folder in _header_folders(program) for word in ("-idirafter", folder)]
        return _with_c_compiled_first(program, (*command, *search))
    if tool == "ocamlopt" and "-impl" in command:
        at = command.index("-impl")
        modules = [name for name in _reached(program)[:-1] if _PLAIN_PATH.fullmatch(name)]
        search = [word for name in modules for word in ("-I", posixpath.dirname(f"./{name}"))]
        # An interface must be compiled before its module.
        files = [file for name in modules for file in (f"{name}i", name) if file in program.files]
        return [(*command[:at], *search, *(f"./{file}" for file in files), *command[at:])]
    if tool == "ghc" and "-main-is" not in command:
        module = _HASKELL_MODULE.search(_HASKELL_COMMENT.sub(b"", program.files[program.main]))
        if module:  # it need not be named Main
            command = (*command, "-main-is", f"{module[1].decode()}.main")
    return [_with_module_folders(program, command)]


def run_command(program: Program) -> tuple[Command, dict[str, str]]:
    """The command that runs the program, and the variables that it needs beyond its language's."""
    command = tuple(program.language.run)
    if is_java(program.main) and "-cp" in command[:-1]:
        at = command.index("-cp") + 1
        resources = {found[0] for name in program.files if (found := _RESOURCES.match(name))}
        extra = [*_jars(program), *sorted(resources)]
        return (*command[:at], ":".join([command[at], *map(_installed, extra)]), *command[at + 1 :]), {}
    if suffix_of(program.main) in PYTHON and "{main}" in command and _PLAIN_PATH.fullmatch(program.main):
        return _python_command(program, command)
    if posixpath.basename(command[0]) == "swipl" and "-g" in command:
        at = command.index("-g")
        goals = [f"ensure_loaded('{_installed(name)}')" for name in _listed_prolog_files(program)]
        return (*command[:at], *(word for goal in goals for word in ("-g", goal)), *command[at:]), {}
    return _with_module_folders(program, command), {}


def _listed_prolog_files(program: Program) -> list[str]:
    """Kattis loads all the files of a submission, and its example only lists one, as `[kattio].`."""
    stems = re.findall(r"(?m)^\[(\w+)\]\.", program.files[program.main].decode(errors="replace"))
    names = (posixpath.join(posixpath.dirname(program.main), f"{stem}.pl") for stem in stems)
    return [name for name in names if name in program.files and re.fullmatch(r"[\w./-]+", name)]


def _reached(program: Program) -> list[str]:
    """The files that the main one leads to, each after those that it imports. The main one is last."""
    order, seen, stack = [], {program.main}, [program.main]
    while stack:
        imported = imported_by(stack[-1], program.files[stack[-1]], program.files)
        if unseen := [name for name in imported if name not in seen]:
            seen.add(unseen[0])
            stack.append(unseen[0])
        else:
            order.append(stack.pop())
    return order


def _with_module_folders(program: Program, command: Command) -> Command:
    option = _MODULE_OPTIONS.get(posixpath.basename(command[0]))
    if not option or len(program.files) == 1:
        return command
    folders = {folder for name in _reached(program) for folder in folders_above(name)}
    options = [option + _installed(folder) for folder in sorted(folders) if _PLAIN_PATH.fullmatch(folder)]
    return (command[0], *options, *command[1:])


def _python_command(program: Program, command: Command) -> tuple[Command, dict[str, str]]:
    """A file inside a package needs the folder above the package on its path, and may need `-m`."""
    main, files = program.main, program.files
    own, *above = folders_above(main)
    if not above:
        return command, {}
    reached = _reached(program)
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
    sources = {name: data for name, data in own_files(program).items() if suffix_of(name) in C_FAMILY}
    folders = set()
    for name, data in sources.items():
        for wanted in included_paths(data):
            if posixpath.normpath(posixpath.join(posixpath.dirname(name), wanted)) not in sources:
                folders |= {other[: -len(wanted) - 1] for other in sources if other.endswith(f"/{wanted}")}
    return [f"./{folder}" for folder in sorted(folders - {"include"}) if _PLAIN_PATH.fullmatch(folder)]


def _with_c_compiled_first(program: Program, command: Command) -> list[Command]:
    """A C++ compiler takes `.c` files for C++. That suits a program unless it says `extern "C"`."""
    in_c = [name for name in program.sources if suffix_of(name) == ".c"]
    is_mixed = bool(in_c) and suffix_of(program.main) != ".c" and "{sources}" in command
    if not is_mixed or not all(map(_PLAIN_PATH.fullmatch, program.sources)):
        return [command]
    if not any(map(_EXTERN_C.search, own_files(program).values())):
        return [command]
    objects = {name: f"{BUILD}/{number}.o" for number, name in enumerate(in_c)}
    commands = []
    for name, built in objects.items():
        replaced = {"{sources}": f"./{name}", "{binary}": built}
        words = [replaced.get(word, word) for word in command[1:] if not word.startswith("-std=")]
        commands.append((command[0], "-x", "c", "-c", *words))
    at = command.index("{sources}")
    linked = [objects.get(name, f"./{name}") for name in program.sources]
    return [*commands, (*command[:at], *linked, *command[at + 1 :])]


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
    sources = b"\n".join(program.files[name] for name in _reached(program))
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
