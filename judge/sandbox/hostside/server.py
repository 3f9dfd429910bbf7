"""A host's main loop: take the settings, warm up if asked, then serve orders until the channel closes."""

from __future__ import annotations

import _signal  # type: ignore[import-not-found]
import _socket
import os
import resource
import select
import sys
import time

from . import kernel, wire
from .features import Features
from .launcher import Launcher
from .pipes import Pipe, Relay
from .run import Execution

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .calls import WarmProcess


def main(channel_fd: int, keeper_fd: int) -> None:
    os.set_inheritable(channel_fd, False)
    os.set_inheritable(keeper_fd, False)
    channel = _socket.socket(fileno=channel_fd)
    runs: list[Execution] = []
    status = 1
    try:
        launcher, warm = _start(channel)
        while True:
            message, fds = wire.receive(channel)
            if warm and isinstance(message, dict):  # the settings again, with another Warm of its group
                warm.warm_up(*message["warm"])
                _reset_signals()
                wire.send(channel, vars(launcher.features))
            else:
                _serve(channel, launcher, runs, message, fds)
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


def _start(channel: _socket.socket) -> tuple[Launcher, WarmProcess | None]:
    settings: dict[str, Any] = wire.receive(channel)[0]
    _reset_signals()
    os.umask(0o022)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (1024 if hard < 0 else min(hard, 1024), hard))
    for which in resource.RLIMIT_AS, resource.RLIMIT_DATA, resource.RLIMIT_CPU, resource.RLIMIT_NPROC:
        if kernel.LINUX:  # the user's own soft limits are not those of a run
            resource.setrlimit(which, (resource.getrlimit(which)[1],) * 2)
    features = Features(settings["without"])
    warm = None
    if settings["warm"]:
        from .calls import WarmProcess

        warm = WarmProcess(channel.fileno())
        warm.warm_up(*settings["warm"])
        _reset_signals()
    if settings["core"] is not None and kernel.LINUX:
        try:
            os.sched_setaffinity(0, {settings["core"]})
        except OSError:
            settings["core"] = None
    kernel.prctl(kernel.PR_SET_DUMPABLE, 0)
    kernel.prctl(kernel.PR_SET_CHILD_SUBREAPER, 1)
    launcher = Launcher(settings, features, warm.enter if warm else None)
    wire.send(channel, vars(features))
    return launcher, warm


def _serve(
    channel: _socket.socket, launcher: Launcher, runs: list[Execution], message: Any, fds: list[int]
) -> None:
    fields_of_orders, new_hidden, recorded = message
    if new_hidden is not None and launcher.rulesets:
        launcher.rulesets.hide(new_hidden)
    orders = [wire.Order(fields) for fields in fields_of_orders]
    exchange = None
    if len(orders) == 2:
        exchange = _interact(channel.fileno(), launcher, orders, fds, runs, recorded)
    else:
        runs.append(Execution(launcher, orders[0], fds))
        while runs[0].report is None:
            _poll(channel.fileno(), launcher, runs, {})
    wire.send(channel, ([run.report for run in runs], exchange))
    launcher.restarter.reset()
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


def _poll(channel: int, launcher: Launcher, runs: list[Execution], also: dict[int, int]) -> None:
    """Handle the next events of these live runs. Raises EOFError when the judge has gone."""
    poller = select.poll()
    poller.register(channel, select.POLLIN)
    for fd, mask in also.items():
        poller.register(fd, mask)
    if launcher.restarter.fd is not None:
        poller.register(launcher.restarter.fd, select.POLLIN)
    for run in runs:
        for fd in run.watched:
            poller.register(fd, select.POLLIN)
    pause_ms = max(0.0, min(run.next_sample for run in runs) - time.monotonic()) * 1000
    events = poller.poll(pause_ms if launcher.features.pidfd else min(pause_ms, 1))
    if any(fd == channel for fd, _ in events):
        raise EOFError
    if any(fd == launcher.restarter.fd for fd, _ in events):
        launcher.restarter.attend()
    # Sorted out first: a descriptor that one run closes may be reused by the other within this step.
    events_by_run = {run: [(fd, mask) for fd, mask in events if fd in run.watched] for run in runs}
    for run, run_events in events_by_run.items():
        for fd, mask in run_events:
            if fd in run.watched:
                run.handle(fd, mask)
        if run.report is None:
            run.check(time.monotonic())


def _interact(
    channel: int,
    launcher: Launcher,
    orders: list[wire.Order],
    stderrs: list[int],
    runs: list[Execution],
    recorded: bool,
) -> tuple[bool, list[tuple[bool, bytes]]]:
    """Add both sides to `runs` and wait. Returns whether the interactor ended first, and the last turns."""
    questions, answers = Pipe(), Pipe()
    turns: list[tuple[bool, bytes]] = []
    relays = [Relay(questions, False, turns), Relay(answers, True, turns)] if recorded else []
    inputs = [relay.read_end for relay in relays] or [questions.read_end, answers.read_end]
    runs.append(Execution(launcher, orders[0], [inputs[0], answers.write_end, stderrs[0]], side=0))
    runs.append(Execution(launcher, orders[1], [inputs[1], questions.write_end, stderrs[1]], side=1))
    program, interactor = runs
    interactor_ended_first = False
    while live := [run for run in runs if not run.report]:
        questions.pass_on_end_of_file(interactor, launcher.features.proc)
        answers.pass_on_end_of_file(program, launcher.features.proc)
        if not recorded:
            questions.pass_on_broken_pipe(program)
            answers.pass_on_broken_pipe(interactor)
        _poll(channel, launcher, live, {fd: mask for relay in relays for fd, mask in relay.awaited().items()})
        for relay, reader in zip(relays, runs, strict=False):
            relay.step(reader)
        if len(live) == 2:
            interactor_ended_first = interactor.report is not None
    for relay in relays:
        relay.close()
    questions.close()
    answers.close()
    return interactor_ended_first, turns
