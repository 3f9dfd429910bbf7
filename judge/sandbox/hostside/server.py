"""A host's main loop: take the settings, warm up if asked, then serve orders until the channel closes."""

from __future__ import annotations

import _signal  # type: ignore[import-not-found]
import _socket
import fcntl
import os
import resource
import select
import sys
import termios
import time

from . import kernel, processes, wire
from .features import Features
from .launcher import Launcher
from .run import Execution

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def main(channel_fd: int, keeper_fd: int) -> None:
    os.set_inheritable(channel_fd, False)
    os.set_inheritable(keeper_fd, False)
    channel = _socket.socket(fileno=channel_fd)
    runs: list[Execution] = []
    status = 1
    try:
        launcher = _start(channel)
        while True:
            _serve(channel, launcher, runs)
    except (EOFError, ConnectionError):
        status = 0
    except BaseException:
        sys.excepthook(*sys.exc_info())
        sys.stderr.flush()
    finally:
        for run in runs:
            if run.report is None:
                run.tree.end()
    _signal.signal(_signal.SIGTERM, _signal.SIG_IGN)
    os.killpg(0, _signal.SIGTERM)  # whatever a warm-up left behind
    os._exit(status)


def _start(channel: _socket.socket) -> Launcher:
    settings: dict[str, Any] = wire.receive(channel)[0]
    _reset_signals()
    os.umask(0o022)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (1024 if hard < 0 else min(hard, 1024), hard))
    if settings["warm"]:
        settings["without"].append("vfork")
    features = Features(settings["without"])
    enter_call = None
    if settings["warm"]:
        from functools import partial

        from . import calls

        enter_call = partial(calls.enter, calls.warm_up(channel.fileno(), *settings["warm"]))
        _reset_signals()
    if settings["core"] is not None and kernel.LINUX:
        try:
            os.sched_setaffinity(0, {settings["core"]})
        except OSError:
            settings["core"] = None
    kernel.prctl(kernel.PR_SET_DUMPABLE, 0)
    kernel.prctl(kernel.PR_SET_CHILD_SUBREAPER, 1)
    launcher = Launcher(settings, features, enter_call)
    wire.send(channel, vars(features))
    return launcher


def _serve(channel: _socket.socket, launcher: Launcher, runs: list[Execution]) -> None:
    (message, new_hidden), fds = wire.receive(channel)
    if new_hidden is not None and launcher.rulesets:
        launcher.rulesets.hide(new_hidden)
    orders = [wire.Order(fields) for fields in message]
    interactor_ended_first = False
    if len(orders) == 2:
        interactor_ended_first = _interact(channel.fileno(), launcher, orders, fds, runs)
    else:
        runs.append(Execution(launcher, orders[0], fds))
        while runs[0].report is None:
            _poll(channel.fileno(), runs, launcher.features.pidfd)
    wire.send(channel, ([run.report for run in runs], interactor_ended_first))
    runs.clear()
    for fd in fds:
        os.close(fd)


def _reset_signals() -> None:
    """Ignored and blocked signals would pass on to every run. A handler does not survive exec."""
    for number in _signal.valid_signals() - {_signal.SIGKILL, _signal.SIGSTOP}:
        if _signal.getsignal(number) is not None:  # None: a library's own handler
            _signal.signal(number, _signal.SIG_DFL)
    for number in _signal.SIGPIPE, _signal.SIGXFSZ:
        _signal.signal(number, lambda *_: None)
    _signal.pthread_sigmask(_signal.SIG_SETMASK, ())


def _poll(channel: int, runs: list[Execution], can_wait_for_exit: bool) -> None:
    """Handle the next events of these live runs. Raises EOFError when the judge has gone."""
    poller = select.poll()
    poller.register(channel, select.POLLIN)
    for run in runs:
        for fd in run.watched:
            poller.register(fd, select.POLLIN)
    pause_ms = max(0.0, min(run.next_sample for run in runs) - time.monotonic()) * 1000
    events = poller.poll(pause_ms if can_wait_for_exit else min(pause_ms, 1))
    if any(fd == channel for fd, _ in events):
        raise EOFError
    # Sorted out first: a descriptor that one run closes may be reused by the other within this step.
    events_by_run = {run: [(fd, mask) for fd, mask in events if fd in run.watched] for run in runs}
    for run, run_events in events_by_run.items():
        for fd, mask in run_events:
            if fd in run.watched:
                run.handle(fd, mask)
        if run.report is None:
            run.check(time.monotonic())


_CLOSED_FOR_S = 0.05
_MAX_UNREAD_BYTES = 8192  # how much may still be written to a side that has ended


class _Pipe:
    """A pipe between a program and its interactor.

    The host keeps both ends open. So one side cannot see EOF or SIGPIPE, and die of it, before the host
    has noted that the other side ended.
    """

    def __init__(self) -> None:
        self.read_end, self.write_end = os.pipe()
        self._held = {self.read_end, self.write_end}
        self._inode = os.fstat(self.read_end).st_ino
        self._next_check = 0.0
        self._seen_closed = False
        try:
            fcntl.fcntl(self.write_end, fcntl.F_SETPIPE_SZ, 1 << 20)
        except (OSError, AttributeError):
            return

    def pass_on_closing(self, writer: Execution, reader: Execution, has_proc: bool) -> None:
        if writer.report or (has_proc and self._closed_on_purpose(writer)):
            self._close_end(self.write_end)
        if reader.report and self.read_end in self._held:
            unread = int.from_bytes(fcntl.ioctl(self.read_end, termios.FIONREAD, bytes(4)), sys.byteorder)
            if unread >= _MAX_UNREAD_BYTES:
                self._close_end(self.read_end)

    def close(self) -> None:
        self._close_end(self.read_end)
        self._close_end(self.write_end)

    def _closed_on_purpose(self, writer: Execution) -> bool:
        now = time.monotonic()
        if now < self._next_check:
            return False
        self._next_check = now + _CLOSED_FOR_S
        living = [process for process in writer.tree.members if not process.exiting]
        inodes = {status.st_ino for process in living for _, status in processes.open_files(process)}
        before, self._seen_closed = self._seen_closed, bool(living) and self._inode not in inodes
        return before and self._seen_closed

    def _close_end(self, end: int) -> None:
        if end in self._held:
            self._held.remove(end)
            os.close(end)


def _interact(
    channel: int, launcher: Launcher, orders: list[wire.Order], stderrs: list[int], runs: list[Execution]
) -> bool:
    """Add both sides to `runs`, wait until they end, and return whether the interactor ended first."""
    questions, answers = _Pipe(), _Pipe()
    runs.append(Execution(launcher, orders[0], [questions.read_end, answers.write_end, stderrs[0]], side=0))
    runs.append(Execution(launcher, orders[1], [answers.read_end, questions.write_end, stderrs[1]], side=1))
    program, interactor = runs
    interactor_ended_first = False
    while live := [run for run in runs if not run.report]:
        questions.pass_on_closing(interactor, program, launcher.features.proc)
        answers.pass_on_closing(program, interactor, launcher.features.proc)
        _poll(channel, live, launcher.features.pidfd)
        if len(live) == 2:
            interactor_ended_first = interactor.report is not None
    questions.close()
    answers.close()
    return interactor_ended_first
