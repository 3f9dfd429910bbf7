"""A CPU time limit on trusted code that cannot be interrupted, such as a kernel or a SAT solver."""

import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from typing import Any, Generic, NoReturn, TypeVar

from judge.errors import JudgeError

Result = TypeVar("Result")


class Limited(Generic[Result]):
    """Calls a function in a fork of this process, which serves until a call runs out of time."""

    def __init__(self, function: Callable[[Any], Result], seconds: float) -> None:
        self._function, self._seconds = function, seconds
        self._child: tuple[int, Connection] | None = None

    def __call__(self, argument: Any) -> Result | None:
        """The function's result, or None if time ran out. A JudgeError that it raises is raised here."""
        self._child = self._child or self._start()
        try:
            self._child[1].send(argument)
            result: Result | JudgeError = self._child[1].recv()
        except (EOFError, ConnectionError):
            if (code := self.close()) == -signal.SIGPROF:
                return None
            how = f"exit status {code}" if code >= 0 else signal.strsignal(-code)
            raise JudgeError(f"the solver's process ended: {how}") from None
        if isinstance(result, JudgeError):
            raise result
        return result

    def close(self) -> int:
        if self._child is None:
            return 0
        (pid, connection), self._child = self._child, None
        os.kill(pid, signal.SIGKILL)  # a process that is already exiting keeps its status
        connection.close()
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])

    def _start(self) -> tuple[int, Connection]:
        ours, theirs = Pipe()
        sys.stdout.flush()
        if (pid := os.fork()) == 0:
            ours.close()
            self._serve(theirs)
        theirs.close()
        return pid, ours

    def _serve(self, connection: Connection) -> NoReturn:
        try:
            signal.signal(signal.SIGPROF, signal.SIG_DFL)
            with suppress(EOFError):
                while True:
                    argument = connection.recv()
                    signal.setitimer(signal.ITIMER_PROF, self._seconds)
                    try:
                        result: Result | JudgeError = self._function(argument)
                    except JudgeError as error:
                        result = error
                    signal.setitimer(signal.ITIMER_PROF, 0)
                    connection.send(result)
        finally:
            os._exit(1)
