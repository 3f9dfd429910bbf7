"""A bound on the judge's own work on one student's files, which a crafted source could make endless."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from judge.errors import JudgeError

CPU_S = 20.0


@contextmanager
def limited_patience() -> Iterator[None]:
    """Raises JudgeError when the time is up. Only the main thread can be interrupted."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def give_up(*_: object) -> None:
        raise JudgeError(f"reading the files took more than {CPU_S:g} s")

    earlier = signal.signal(signal.SIGVTALRM, give_up)
    signal.setitimer(signal.ITIMER_VIRTUAL, CPU_S, CPU_S)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, earlier)
