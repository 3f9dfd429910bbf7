"""Finding Python imports that could do a student's work. This is only a hint, since one can be hidden."""

import re
import site
import sys
from collections.abc import Collection, Mapping
from importlib.machinery import PathFinder
from pathlib import PurePosixPath

BY_NAME = "modules by name"

_PYTHON = (".py", ".py3", ".pyw", ".pypy")
_IMPORT = re.compile(
    r"(?:^|[;:])[ \t]*(?:from[ \t]+(\w+)[\w.]*[ \t]+import\b|import[ \t]+([\w., \t]+))", re.M
)
_QUOTED = re.compile(r'''""".*?(?:"""|\Z)|\'\'\'.*?(?:\'\'\'|\Z)|"[^"\n]*"?|'[^'\n]*'?|#[^\n]*''', re.DOTALL)
_BY_NAME = re.compile(r"\b(__import__|import_module)\b")
# A plugin has to import judge, but not the parts that do the solving.
_READY_MADE = re.compile(
    r"\bjudge\.(?:solve|run|Judge|contest|engine|problems|bundled|discovery)\b|\b(?:solve_cp|count_solutions)\b"
    r"|\bfrom[ \t]+judge[ \t]+import[\s(][\w\s,(]{0,300}?\b(?:solve|run)\b(?!\()"
    r"|\bimport[ \t]+judge[ \t]+as\b"
)


def outside_imports(files: Mapping[str, bytes], allowed: Collection[str], *, is_plugin: bool) -> list[str]:
    sources = [PurePosixPath(name) for name in files if name.lower().endswith(_PYTHON)]
    # A folder without __init__.py gives way to an installed package of the same name.
    packages = {path.parent.name for path in sources if path.stem == "__init__"}
    folders = {part for path in sources for part in path.parent.parts if not _is_installed(part)}
    local = {*(path.stem for path in sources), *packages, *folders}
    fine = {*sys.stdlib_module_names, *allowed, *local}
    if is_plugin:
        fine.add("judge")
    found: set[str] = set()
    for name, data in files.items():
        if not name.lower().endswith(_PYTHON):
            continue
        code = _QUOTED.sub("", data.decode(errors="replace"))
        for package, listed in _IMPORT.findall(code):
            modules = [package] if package else re.findall(r"(?:^|,)\s*(\w+)", listed)
            found |= set(modules) - fine
        if _BY_NAME.search(code):
            found.add(BY_NAME)
        if is_plugin and "judge" not in allowed and _READY_MADE.search(code):
            found.add("the judge's own solvers")
    return sorted(found)


def _is_installed(module: str) -> bool:
    return module == "judge" or bool(PathFinder.find_spec(module, site.getsitepackages()))
