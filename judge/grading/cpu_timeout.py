"""A bound on the judge's own work on one student's files, which a crafted source could make endless.

Python can interrupt only its main thread, so the work is done in a child process under the usual limits.
"""

import pickle
from collections.abc import Callable
from importlib import import_module
from typing import Any, Self, TypeVar

from judge.errors import JudgeError
from judge.sandbox import Call, Host, Limits, Warm

T = TypeVar("T")

CPU_S = 20.0
_MEMORY_MB = 4096


class CpuTimeout:
    """Calls the judge's own functions in a child process. Use it in a `with` statement."""

    def __init__(self, *modules: str, cpu_s: float = CPU_S) -> None:
        """The modules are imported once, and not in each child."""
        self.cpu_s = cpu_s
        self._warm = Warm(f"{__name__}:warm_up", " ".join(modules).encode())
        self._host = Host(confined=False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._host.close()

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        """Raises what the function raises, or JudgeError if it overruns."""
        limits = Limits(self.cpu_s, wall_s=10 * self.cpu_s + 60, memory_mb=_MEMORY_MB, output_mb=_MEMORY_MB)
        outcome = self._host.call(Call(self._warm, limits, pickle.dumps((function, arguments))))
        if outcome.exceeded == "memory":
            raise JudgeError(f"reading the files took more than {_MEMORY_MB} MB of memory")
        if outcome.exceeded == "cpu":
            raise JudgeError(f"reading the files took more than {self.cpu_s:g} s")
        if outcome.reply is None:
            raise RuntimeError(
                outcome.stderr.tail(400).decode(errors="replace") or "the process did not finish"
            )
        result: T | Exception = pickle.loads(outcome.reply)
        if isinstance(result, Exception):
            raise result
        return result


def warm_up(modules: bytes) -> Callable[[bytes], Callable[[bytes], bytes]]:
    for module in modules.decode().split():
        import_module(module)
    return lambda setup: _serve


def _serve(request: bytes) -> bytes:
    function, arguments = pickle.loads(request)
    try:
        return pickle.dumps(function(*arguments))
    except Exception as error:
        return pickle.dumps(error)
