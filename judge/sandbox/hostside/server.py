"""A host's life: take the settings, warm up if asked, then serve orders until the channel closes."""

from __future__ import annotations

import _signal  # type: ignore[import-not-found]
import _socket
import os
import resource
import sys

from . import dialogue, kernel, watch, wire
from .features import Features
from .launcher import Launcher
from .run import Run

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def main(channel_fd: int, keeper_fd: int) -> None:
    os.set_inheritable(channel_fd, False)
    os.set_inheritable(keeper_fd, False)
    channel = _socket.socket(fileno=channel_fd)
    runs: list[Run] = []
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
                run.family.end()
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
    features = Features(settings["without"] + (["vfork"] if settings["warm"] else []))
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


def _serve(channel: _socket.socket, launcher: Launcher, runs: list[Run]) -> None:
    (message, new_hidden), fds = wire.receive(channel)
    if new_hidden is not None and launcher.rulesets:
        launcher.rulesets.hide(new_hidden)
    orders = [wire.Order(fields) for fields in message]
    interactor_ended_first = False
    if len(orders) == 2:
        interactor_ended_first = dialogue.converse(channel.fileno(), launcher, orders, fds, runs)
    else:
        runs.append(Run(launcher, orders[0], fds))
        while runs[0].report is None:
            watch.step(channel.fileno(), runs, launcher.features.pidfd)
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
