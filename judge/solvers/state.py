"""Telling whether a call has changed what a solver keeps between calls."""

import hashlib
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any

from judge.solvers.pickling import is_own_module

_TIMERS = signal.ITIMER_REAL, signal.ITIMER_VIRTUAL, signal.ITIMER_PROF


def state_of(solve: Callable[..., Any]) -> tuple[object, ...]:
    """A value that changes with the variables of the solver's own modules, its threads, timers and files.

    Raises if the solver holds something that cannot be looked into, such as a C library or an open file.
    """
    hashed = hashlib.blake2b()
    home = getattr(solve.func if isinstance(solve, partial) else solve, "__module__", None) or ""
    _StatePickler(hashed.update, home.partition(".")[0]).dump(solve)
    files = [(entry.name, entry.stat().st_mtime_ns) for entry in os.scandir()]
    timers = [signal.getitimer(which) for which in _TIMERS]
    return hashed.digest(), threading.active_count(), timers, files, dict(os.environ)


class _StatePickler(pickle.Pickler):
    """Writes the variables of functions, classes and modules too. Nothing ever loads what it writes."""

    def __init__(self, write: Callable[[bytes], object], package: str) -> None:
        super().__init__(SimpleNamespace(write=write), protocol=5)
        self._package = package
        self._globals: dict[int, dict[str, Any]] = {}  # one copy of each, however many functions share it

    def reducer_override(self, value: Any) -> Any:
        if value is str:
            return NotImplemented
        variables: object
        if isinstance(value, ModuleType):
            variables = self._is_own(value.__name__) and self._variables_of_module(vars(value))
        elif isinstance(value, type):
            variables = self._is_own(value.__module__) and (_variables(vars(value)), value.__bases__)
        elif isinstance(value, FunctionType):
            variables = self._is_own(value.__module__) and self._variables_of_function(value)
        elif isinstance(value, staticmethod | classmethod):
            variables = value.__func__
        elif isinstance(value, property):
            variables = value.fget
        elif isinstance(value, cached_property):
            variables = value.func
        elif hasattr(value, "py_func"):  # a kernel
            variables = value.py_func
        elif hasattr(value, "cache_info"):
            variables = value.__wrapped__, value.cache_info().currsize
        else:
            return NotImplemented
        return str, (getattr(value, "__name__", ""),), variables

    def _is_own(self, name: str) -> bool:
        module, package = sys.modules.get(name), name.partition(".")[0]
        if package == "judge":
            return False
        return module is None or package in (self._package, "__main__") or is_own_module(name, module)

    def _variables_of_module(self, namespace: Mapping[str, Any]) -> dict[str, Any]:
        if id(namespace) not in self._globals:
            self._globals[id(namespace)] = _variables(namespace)
        return self._globals[id(namespace)]

    def _variables_of_function(self, function: FunctionType) -> tuple[object, ...]:
        namespace = function.__globals__
        return (
            function.__defaults__,
            function.__kwdefaults__,
            [cell.cell_contents for cell in function.__closure__ or ()],
            vars(function),
            self._is_own(namespace.get("__name__", "")) and self._variables_of_module(namespace),
        )


def _variables(namespace: Mapping[str, Any]) -> dict[str, Any]:
    """Without Python's own bookkeeping, but with methods such as `__init__`."""
    return {
        name: value
        for name, value in namespace.items()
        if isinstance(value, FunctionType) or not (name.endswith("__") or name == "_abc_impl")
    }
