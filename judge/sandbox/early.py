"""Confined hosts that start while a command is still importing the engine, so that workers need not wait."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from judge.sandbox.connection import HostFailed
from judge.sandbox.host import Host

_lock = threading.Lock()
_starting: list[threading.Thread] = []
_ready: list[Host] = []


@contextmanager
def starting_early(count: int) -> Iterator[None]:
    """Start this many hosts in the background. Those that nobody has taken are closed on leaving."""
    thread = threading.Thread(target=_start, args=(count,), name="judge-early-hosts")
    thread.start()
    _starting.append(thread)
    try:
        yield
    finally:
        while host := take_early_host():
            host.close()


def take_early_host(core: int | None = None, hidden: Iterable[str] = ()) -> Host | None:
    """A host that has run nothing yet, if one is left. The caller closes it."""
    with _lock:
        _wait()
        if not _ready:
            return None
        host = _ready.pop()
    host.hide(hidden)
    if core is not None:
        host.pin(core)
    return host


def early_features() -> dict[str, int] | None:
    with _lock:
        _wait()
        return _ready[0].features() if _ready else None


def _start(count: int) -> None:
    with suppress(HostFailed, OSError):  # whoever needs a host then starts one, and reports the error
        for _ in range(count):
            host = Host()
            host.features()
            _ready.append(host)


def _wait() -> None:
    while _starting:
        _starting.pop().join()
