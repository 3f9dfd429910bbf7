"""The paths that are closed to a run whose imports are limited, and those that stay open inside them."""

import os
import re
import sys
from collections.abc import Iterable
from functools import cache
from importlib.metadata import Distribution, distributions
from pathlib import Path
from typing import Any

from judge.sandbox.environment import PACKAGE, PACKAGE_FOLDERS, real_paths
from judge.sandbox.jobs import Imports

_STARTUP = str(Path(__file__).resolve().parent / "startup")


def limit_imports(order: dict[str, Any], imports: Imports) -> None:
    """Change an order so that its run can read no other Python packages than these."""
    is_call = not order["argv"]
    # A call is given numpy's arrays and the judge's classes, so it cannot do without them.
    allowed = (*imports.allowed, "numpy") if is_call else imports.allowed
    # The folders of the Python that runs it, which need not be the judge's.
    own = tuple(path for path in order["readable"] if _holds_packages(path))
    opened = (_STARTUP, *_files_of(allowed, own))
    closed = (*_package_folders(), *real_paths(own), *_module_files(imports.refused))
    order["closed"] = closed
    order["readable"] += opened
    env = order["env"]
    env["JUDGE_CLOSED"] = os.pathsep.join(closed)
    env["JUDGE_OPEN"] = os.pathsep.join((*opened, str(PACKAGE)) if is_call else opened)
    env["PYTHONPATH"] = os.pathsep.join(filter(None, (_STARTUP, env.get("PYTHONPATH"))))


@cache
def _package_folders() -> list[str]:
    """Those of this Python, and of the others that come with the system's software."""
    prefixes = ("/usr", "/usr/local", sys.base_prefix)
    folders = [path for prefix in prefixes for path in Path(prefix).glob("lib*/py*/*-packages")]
    return real_paths([*folders, *filter(_holds_packages, sys.path)])


def _holds_packages(path: str) -> bool:
    return os.path.basename(path) in PACKAGE_FOLDERS and os.path.isdir(path)


@cache
def _module_files(modules: tuple[str, ...]) -> list[str]:
    sources = [PACKAGE.parent / f"{module.replace('.', '/')}.py" for module in modules]
    return real_paths([*sources, *(source.with_name("__pycache__") for source in sources)])


@cache
def _files_of(modules: tuple[str, ...], folders: tuple[str, ...]) -> list[str]:
    """The files and folders of these installed modules, and of all that their distributions require."""
    wanted = {_stem(module) for module in modules}
    installed = {_plain(found.name or ""): found for found in distributions(path=list(reversed(folders)))}
    entries = {name: _top_entries(found) for name, found in installed.items()}
    waiting = [name for name in installed if wanted & set(map(_stem, entries[name]))]
    needed: set[str] = set()
    while waiting:
        name = waiting.pop()
        if name in installed and name not in needed:
            needed.add(name)
            waiting += _requirements(installed[name])
    wanted |= {_stem(entry) for name in needed for entry in entries[name]} - {"", "__pycache__"}
    return real_paths(
        Path(folder, entry)
        for folder in folders
        for entry in os.listdir(folder)
        if _stem(entry) in wanted and not entry.endswith(".pth")
    )


def _top_entries(found: Distribution) -> set[str]:
    """The names that it installed in the folder of packages. This is far quicker than `found.files`."""
    listing = found.read_text("RECORD") or found.read_text("top_level.txt") or ""
    return set(re.findall(r"(?m)^[^/,\n]+", listing))


def _requirements(found: Distribution) -> Iterable[str]:
    required = (line for line in found.requires or () if not re.search(r";.*\bextra\b", line))
    return (_plain(re.split(r"[^\w.-]", line)[0]) for line in required)


def _stem(entry: str) -> str:
    return entry.partition(".")[0]


def _plain(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()
