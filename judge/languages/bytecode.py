"""Bytecode for the installed Python packages that have none. Without it, every timed run compiles them.

It is kept in the cache, because the packages' own folders may be read-only.
"""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from judge.cache import cache_folder, mark_used
from judge.digests import digest
from judge.languages.commands import BUILD
from judge.languages.imports import PYTHON, suffix_of, top_level_modules
from judge.languages.toolchains import Tool
from judge.model.program import Program
from judge.sandbox.jobs import Imports

_FINDER = Path(__file__).parent / "drivers" / "find_bytecode.py.txt"
_NEVER_IMPORTED = ("test", "tests", "__pycache__")
_TIMEOUT_S = 300


def with_bytecode(program: Program, python: Tool | None, hidden: Iterable[str]) -> Program:
    """The program, set up to look in its `bytecode_folders`. Usually it has none, and nothing changes."""
    folders = bytecode_folders(program, python, hidden)
    if not folders:
        return program
    language = program.language
    search_path = ":".join(filter(None, [language.env.get("PYTHONPATH"), "{build}"]))
    finder = f"FOLDERS = {folders!a}\n{_FINDER.read_text(encoding='utf-8')}"
    return replace(
        program,
        language=replace(language, env={**language.env, "PYTHONPATH": search_path}),
        files={**program.files, f"{BUILD}/sitecustomize.py": finder.encode()},
    )


def bytecode_folders(
    program: Program, python: Tool | None, hidden: Iterable[str], imports: Imports | None = None
) -> list[str]:
    """The folders with the missing bytecode of what the program imports, and is allowed to import.

    No bytecode is made of a file that the sandbox keeps from the program, such as the `hidden` paths.
    """
    if not python or not re.match("python|pypy", os.path.basename(python.path)):
        return []
    sources = [
        data for name, data in program.files.items() if suffix_of(name) in PYTHON or name == program.main
    ]
    waiting = {module for source in sources for module in top_level_modules(source)}
    if imports:
        waiting &= {*imports.allowed, *sys.stdlib_module_names}
    libraries = tuple(f"{os.path.realpath(folder)}/" for folder in python.readable)
    closed = tuple(f"{path}/" for path in hidden if f"{path}/".startswith(libraries))
    seen, folders = set(waiting), []
    while waiting:
        folder, needed = _bytecode_of(waiting.pop(), python, libraries, closed)
        if folder:
            folders.append(folder)
        waiting |= needed - seen
        seen |= needed
    return sorted(folders)


@lru_cache(maxsize=1024)
def _bytecode_of(
    module: str, python: Tool, libraries: tuple[str, ...], closed: tuple[str, ...]
) -> tuple[str, frozenset[str]]:
    """The folder with the bytecode that an installed module lacks, or "", and the modules that it needs."""

    def is_readable(file: Path) -> bool:
        real = f"{os.path.realpath(file)}/"
        return real.startswith(libraries) and not real.startswith(closed)

    with suppress(OSError, subprocess.SubprocessError):
        if files := sorted(filter(is_readable, _without_bytecode(module, python.readable))):
            stamps = (f"{file} {file.stat().st_mtime_ns}" for file in files)
            folder = cache_folder("bytecode") / digest(os.path.realpath(python.path), *stamps)
            if not folder.exists():
                _compile(files, python, folder)
            mark_used(folder)
            return str(folder), frozenset((folder / "imports").read_text(encoding="utf-8").split())
    return "", frozenset()


def _without_bytecode(module: str, libraries: Iterable[str]) -> Iterator[Path]:
    for library in map(Path, filter(os.path.isdir, libraries)):
        if (library / f"{module}.py").is_file():
            yield from _uncompiled(library, [f"{module}.py"])
        for parent, subfolders, names in os.walk(library / module):
            subfolders[:] = [
                name for name in subfolders if name.isidentifier() and name not in _NEVER_IMPORTED
            ]
            yield from _uncompiled(Path(parent), names)


def _uncompiled(folder: Path, names: list[str]) -> list[Path]:
    compiled = set()
    with suppress(OSError):
        compiled = {name.partition(".")[0] for name in os.listdir(folder / "__pycache__")}
    return [folder / name for name in names if name.endswith(".py") and name[:-3] not in compiled]


def _compile(files: list[Path], python: Tool, folder: Path) -> None:
    """This needs no sandbox: the files are the machine's own, and compiling runs none of their code."""
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=folder.name) as parent:
        draft = Path(parent, "entry")
        draft.mkdir()
        subprocess.run(
            [python.path, "-I", "-B", "-X", f"pycache_prefix={draft}", "-m", "compileall", "-qq", "-i", "-"],
            input=b"\n".join(map(os.fsencode, files)),
            capture_output=True,
            timeout=_TIMEOUT_S,
            check=False,  # a package may hold a file that is not valid Python
        )
        # An indented import is often optional, and following those would reach most of what is installed.
        lines = (
            line for file in files for line in re.findall(rb"(?m)^(?:import|from) .*", file.read_bytes())
        )
        (draft / "imports").write_text(" ".join(top_level_modules(b"\n".join(lines))), encoding="utf-8")
        try:
            draft.rename(folder)
        except OSError:
            if not folder.exists():  # else another worker was quicker
                raise
