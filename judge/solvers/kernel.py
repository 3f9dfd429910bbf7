"""The decorator for hot loops. Every command imports every plugin, so numba waits for the first call."""

from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function with numba's `njit` when it is first called, and cache it on disk if possible.

    Kernels may call each other. Each new combination of argument types compiles again, and a read-only
    array is another type than a writable one, so a warm-up should call the solver itself on a small puzzle.
    """
    return cast(Function, Kernel(function))


class Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.py_func = function  # numba's name for the plain function
        update_wrapper(self, function)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._for_python(*arguments, **keywords)

    def __reduce__(self) -> str | tuple[Any, ...]:
        """The judge's own kernels travel by name, and so keep their disk cache. No compiled code travels."""
        if self.py_func.__module__.startswith("judge."):
            return self.py_func.__qualname__
        return Kernel, (self.py_func,)

    @property
    def _numba_type_(self) -> Any:
        """What numba asks of an object that it meets in another kernel."""
        import numba

        return numba.typeof(self._for_kernels)

    @cached_property
    def _for_python(self) -> Any:
        from judge.solvers.compilation import dispatcher

        return dispatcher(self.py_func, from_python=True)

    @cached_property
    def _for_kernels(self) -> Any:
        from judge.solvers.compilation import dispatcher

        return dispatcher(self.py_func, from_python=False)
