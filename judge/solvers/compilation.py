"""Handing a kernel to numba, with a disk cache that is never stale and never the cause of a failure.

numba has no public way to skip its wrappers or to choose a cache's key. Each use of its internals is optional
here: if a later numba lacks one, kernels take longer to compile, and give the same results.
"""

import inspect
from collections.abc import Iterator
from contextlib import suppress
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

from judge.digests import digest

_CHANGED_INTERNALS = (AttributeError, ImportError, TypeError)


def dispatcher(function: Any, *, from_python: bool) -> Any:
    if numba.config.DISABLE_JIT:
        return function
    options = {"nogil": True}
    with suppress(*_CHANGED_INTERNALS):
        options |= _without_wrappers(from_python)
    copy = FunctionType(
        function.__code__, function.__globals__, None, function.__defaults__, function.__closure__
    )
    compiled = numba.jit(copy, nopython=True, **options)

    # OSError and RuntimeError: the source is unreadable, or no folder is writable.
    with suppress(_Recursive, OSError, RuntimeError, *_CHANGED_INTERNALS):
        # numba watches only a function's own file, but names the cache's files after the function.
        # The cache also records the module, and one file may be imported under several names.
        copy.__qualname__ += "_" + digest(repr(options), copy.__module__, *_ingredients(function, ()))[:12]
        compiled.enable_caching()
        compiled._cache = _ForgivingCache(compiled._cache)
    with suppress(*_CHANGED_INTERNALS):
        _ignore_constants(compiled)
    return compiled


def _without_wrappers(from_python: bool) -> dict[str, bool]:
    """Most kernels are called only by others, and the wrapper for Python is much of their compile time."""
    from numba.core.cpu import CPUTargetOptions

    wanted = {"no_cfunc_wrapper": True, "no_cpython_wrapper": not from_python}
    return {name: value for name, value in wanted.items() if hasattr(CPUTargetOptions, name)}


def _ignore_constants(compiled: Any) -> None:
    """Left alone, numba compiles a kernel once more for each constant that another kernel passes to it."""
    template_for, unliteral = compiled.get_call_template, numba.types.unliteral
    if list(inspect.signature(template_for).parameters) == ["args", "kws"]:
        compiled.get_call_template = lambda args, kws: template_for(tuple(map(unliteral, args)), kws)


class _ForgivingCache:
    """Wraps numba's cache, so that a full disk or a damaged file costs a compilation and not the run."""

    def __init__(self, cache: Any) -> None:
        self._cache = cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, *arguments: Any, **keywords: Any) -> Any:
        try:
            return self._cache.load_overload(*arguments, **keywords)
        except Exception:
            with suppress(Exception):
                self._cache.flush()
            return None

    def save_overload(self, *arguments: Any, **keywords: Any) -> None:
        with suppress(Exception):
            self._cache.save_overload(*arguments, **keywords)


class _Recursive(Exception):
    """numba cannot reliably load a cached function that calls a recursive one."""


def _ingredients(function: Any, callers: tuple[Any, ...]) -> Iterator[bytes | str]:
    """All that is compiled into a kernel: its code, the constants that it reads and the kernels it calls."""
    if function in callers:
        raise _Recursive
    codes = list(_nested(function.__code__))
    for code in codes:
        yield code.co_code
        yield repr([code.co_names, *(c for c in code.co_consts if not isinstance(c, CodeType))])
    names = sorted({name for code in codes for name in code.co_names})
    values = [function.__globals__.get(name) for name in names]
    values += [*(function.__defaults__ or ()), *(cell.cell_contents for cell in function.__closure__ or ())]
    modules: set[ModuleType] = set()
    for value in values:  # the list grows as modules and tuples are opened
        if isinstance(value, ModuleType):
            if value not in modules and value is not np:
                modules.add(value)
                exported = {*vars(value), *getattr(value, "__all__", ())}
                values += [getattr(value, name) for name in names if name in exported]
        elif isinstance(value, tuple):
            values += value
        elif isinstance(value, np.ndarray):
            yield digest(value.tobytes(), repr(value.shape), str(value.dtype))
        elif isinstance(value, int | float | complex | str | bytes | np.generic):
            yield repr(value)
        elif isinstance(value, type):
            yield repr(getattr(value, "_fields", value))
        elif hasattr(value, "py_func"):
            yield from _ingredients(value.py_func, (*callers, function))


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)
