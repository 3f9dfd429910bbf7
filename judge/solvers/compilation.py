"""Handing a kernel to numba, with a disk cache that is never stale and never the cause of a failure."""

from collections.abc import Iterator
from contextlib import suppress
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.types.misc import unliteral

from judge.digests import digest


def dispatcher(function: Any, *, from_python: bool) -> Any:
    if numba.config.DISABLE_JIT:
        return function
    # Most kernels are called only by others, and the wrapper for Python is much of their compile time.
    options = {"nogil": True, "no_cfunc_wrapper": True, "no_cpython_wrapper": not from_python}
    copy = FunctionType(
        function.__code__, function.__globals__, None, function.__defaults__, function.__closure__
    )
    compiled = numba.jit(copy, nopython=True, **options)
    # OSError and RuntimeError: the source is unreadable, or no folder is writable.
    with suppress(_Recursive, OSError, RuntimeError):
        # numba watches only a function's own file, but names the cache's files after the function.
        # The cache also records the module, and one file may be imported under several names.
        copy.__qualname__ += "_" + digest(repr(options), copy.__module__, *_ingredients(function, ()))[:12]
        compiled._cache = _ForgivingCache(copy)
    # Left alone, numba compiles a kernel once more for each constant that another kernel passes to it.
    template_for = compiled.get_call_template
    compiled.get_call_template = lambda types, named: template_for(tuple(map(unliteral, types)), named)
    return compiled


class _Recursive(Exception):
    """numba cannot reliably load a cached function that calls a recursive one."""


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A full disk or a damaged file costs a compilation, not the run."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, result)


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
