"""Makes a closed package look as if it were not installed. It is the sandbox that makes it unreadable.

Python would find the package and raise PermissionError, which a program's `except ImportError` misses.
This runs in any Python that a submission uses, so it needs only the standard library.
"""

from __future__ import annotations

import os
import sys
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import module_from_spec


def _is_closed(file: str) -> bool:
    """The nearest of the paths that the run was told of decides."""
    closed, opened = (os.environ.get(name, "").split(os.pathsep) for name in ("JUDGE_CLOSED", "JUDGE_OPEN"))
    path = os.path.realpath(file)
    while path not in closed and path not in opened and path != "/":
        path = os.path.dirname(path)
    return path in closed


class OpenPathFinder(PathFinder):
    @classmethod
    def find_spec(cls, *arguments: object, **keywords: object) -> ModuleSpec | None:
        spec = PathFinder.find_spec(*arguments, **keywords)  # type: ignore[arg-type]
        return None if spec and spec.origin and _is_closed(spec.origin) else spec


def _run_the_next_of_this_name() -> None:
    """Python imports only the first `sitecustomize` on its path."""
    others = [folder for folder in sys.path if folder != os.path.dirname(__file__)]
    spec = OpenPathFinder.find_spec("sitecustomize", others)
    if spec and spec.loader:
        spec.loader.exec_module(module_from_spec(spec))


sys.meta_path[:] = [OpenPathFinder if finder is PathFinder else finder for finder in sys.meta_path]
if __name__ == "sitecustomize":
    _run_the_next_of_this_name()
