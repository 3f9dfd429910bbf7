"""Starting one host process, talking to it, and stopping it."""

import contextlib
import os
import select
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from judge.sandbox import environment
from judge.sandbox.hostside import processes, wire
from judge.sandbox.jobs import Capture, Warm

_SERVE = (
    "import sys; sys.path.append(sys.argv[1]); from hostside.server import main; sys.path.pop(); "
    "main(int(sys.argv[2]), int(sys.argv[3]))"
)
# The room for a stack to grow into is set at exec, and a call's child never executes anything.
_WITH_ROOM_FOR_A_STACK = """\
import os, resource, sys
hard = resource.getrlimit(resource.RLIMIT_STACK)[1]
try:
    resource.setrlimit(resource.RLIMIT_STACK, (16 << 30 if hard < 0 else min(hard, 16 << 30), hard))
finally:
    os.execv(sys.argv[1], sys.argv[1:])
"""
_STOP_S = 2
_STEP_S = 0.25


class HostFailed(Exception):
    """The host process died or could not start the job. The next use starts a fresh one."""


class Connection:
    def __init__(self, warm: bool, keeper_fd: int) -> None:
        self.stopped = False
        self.ready_for: set[Warm | None] = set()
        self._hidden: list[str] | None = None  # as last sent
        self._stopping = threading.Lock()
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._channel, theirs = socket.socketpair()
        python = [sys.executable, "-I", "-S", "-X", "utf8", "-c"]
        if warm:
            python += [_WITH_ROOM_FOR_A_STACK, sys.executable, "-P", "-X", "utf8", "-c"]
        with theirs:
            self._process = subprocess.Popen(
                [*python, _SERVE, str(Path(__file__).parent), str(theirs.fileno()), str(keeper_fd)],
                stdin=subprocess.DEVNULL,
                stdout=self._log,
                stderr=self._log,
                env=environment.for_host(warm),
                pass_fds=(theirs.fileno(), keeper_fd),
                start_new_session=True,  # Ctrl-C is for the judge, which then stops its hosts in order
            )

    def ask(self, message: object, fds: Sequence[int], timeout_s: float) -> Any:
        try:
            self._channel.settimeout(min(timeout_s, 1e6))
            wire.send(self._channel, message, fds)
            self._wait_for_answer(timeout_s)
            return wire.receive(self._channel)[0]
        except TimeoutError:
            self.stop()
            raise HostFailed(f"the host process did not answer within {timeout_s:.0f} s") from None
        except (EOFError, OSError):
            raise HostFailed(self.stop()) from None
        except BaseException:
            self.stop()
            raise

    def _wait_for_answer(self, timeout_s: float) -> None:
        """Wait in short steps, so that a long stop of the whole judge uses up only one of them."""
        poller = select.poll()
        poller.register(self._channel, select.POLLIN)
        while not poller.poll(min(timeout_s, _STEP_S) * 1000):
            timeout_s -= _STEP_S
            if timeout_s <= 0:
                raise TimeoutError

    def run(
        self,
        orders: list[dict[str, Any]],
        hidden: list[str],
        fds: Sequence[int],
        timeout_s: float,
        recorded: bool = False,
    ) -> tuple[list[dict[str, Any]], Any]:
        """A report for each order. With two, also whether the interactor ended first, and the turns."""
        new_hidden = None if hidden is self._hidden else hidden
        self._hidden = hidden
        reports, exchange = self.ask((orders, new_hidden, recorded), fds, timeout_s)
        return reports, exchange

    @property
    def pid(self) -> int:
        return self._process.pid

    def alive(self) -> bool:
        return not self.stopped and self._process.poll() is None

    def stop(self) -> str:
        """End the process and all that it started, and say how it ended. Safe from any thread."""
        with self._stopping:
            if self.stopped:
                return "the host was closed"
            self.stopped = True
            with contextlib.suppress(OSError):
                self._channel.shutdown(socket.SHUT_RDWR)
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(_STOP_S)
            if self._process.returncode != 0:
                _kill_session(self._process.pid)
            status = self._process.wait()
            with self._log:
                said = Capture.of_file(self._log.fileno(), sys.maxsize).tail(4000).decode(errors="replace")
            if status < 0:
                return f"the host process was killed by {signal.strsignal(-status)}\n{said}".strip()
            return f"the host process exited with status {status}\n{said}".strip()

    def __del__(self) -> None:
        # Not in stop(), where another thread may still be waiting on this descriptor.
        if hasattr(self, "_channel"):
            self._channel.close()


def _kill_session(session: int) -> None:
    """Kill a host's runs. They stay in its session, which outlasts the host itself."""
    for _ in range(3):
        if os.path.isdir("/proc/self"):
            pids = [int(name) for name in os.listdir("/proc") if name.isdigit()]
        else:
            pids = [session, *(process.pid for process in processes.listed_by_ps())]
        found = False
        for pid in pids:
            with contextlib.suppress(OSError):
                if pid and os.getsid(pid) == session:
                    os.kill(pid, signal.SIGKILL)
                    found = True
        if not found:
            return
        time.sleep(0.01)
