"""Pickles for a process that cannot import the user's own modules: a sandbox, or a cluster's worker."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from pathlib import Path
from types import ModuleType

import cloudpickle

from judge.sandbox.environment import python_paths

_registering = threading.Lock()


@contextmanager
def own_modules_by_value() -> Iterator[None]:
    """Inside, cloudpickle stores the code of every module that is not installed, and not only its name."""
    with _registering:
        already = cloudpickle.list_registry_pickle_by_value()
        modules = [
            module
            for name, module in list(sys.modules.items())
            if name not in already and is_own_module(name, module)
        ]
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            yield
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)


def portable_pickle(value: object) -> bytes:
    with own_modules_by_value():
        data: bytes = cloudpickle.dumps(value)
        return data


def is_own_module(name: str, module: object) -> bool:
    namespace = vars(module) if isinstance(module, ModuleType) else {}
    file = namespace.get("__file__")
    return isinstance(file, str) and namespace.get("__name__") == name and _is_own_file(file)


@lru_cache(maxsize=10_000)
def _is_own_file(file: str) -> bool:
    path = Path(os.path.realpath(file))
    return path.suffix == ".py" and not any(path.is_relative_to(folder) for folder in _installed_folders())


@cache
def _installed_folders() -> tuple[str, ...]:
    return python_paths()
