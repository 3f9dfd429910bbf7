"""The judge's side of running things: one `Host` for each worker."""

import os
import shutil
import sys
import threading
import weakref
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Self

from judge.sandbox import environment, readable, scratch
from judge.sandbox.capture import Capture
from judge.sandbox.connection import Connection, HostFailed
from judge.sandbox.jobs import Call, Dialogue, Job, Limits, Outcome, Warm
from judge.sandbox.streams import Streams
from judge.sandbox.workspace import Workspace

_MAX_WARM = 32  # plugins take turns, so a contest with more would warm one anew for each run
_GRACE_S = 60  # beyond a run's own wall limit, before its host is given up


class WarmUpFailed(Exception):
    """The trusted function of a `Warm` raised, crashed or hung."""


class Host:
    """Runs programs and calls under limits, for one thread at a time.

    Without `confined`, only the limits on time, memory and size apply. For `hidden`, see `hide`.
    """

    def __init__(
        self, *, confined: bool = True, core: int | None = None, hidden: Iterable[str | os.PathLike[str]] = ()
    ) -> None:
        try:
            self._workspace = Workspace()
        except OSError as error:
            raise HostFailed(f"cannot make a temporary folder: {error}") from error
        self.scratch = self._workspace.scratch
        self.private = self._workspace.private
        self._settings = {
            "confined": confined,
            "core": core,
            "system": readable.system_paths(),
            "sealed": [str(readable.BUNDLED)],
            "without": environment.features_to_do_without(),
        }
        self._python = readable.python_paths()
        self._in_memory = hasattr(os, "memfd_create") and "memfd" not in environment.features_to_do_without()
        self._connections: dict[Warm | None, Connection] = {}  # the least recently used comes first
        self._features: dict[str, int] = {}
        self._lock = threading.Lock()
        self._close = weakref.finalize(self, _close, os.getpid(), self._connections, self._workspace)
        self._hidden: list[str] = []
        self._hidden_as_given: object = None
        self.hide(hidden)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Safe from another thread: kills what is running, whose `run` raises `HostFailed`."""
        with self._lock:
            self._close()

    def hide(self, paths: Iterable[str | os.PathLike[str]]) -> None:
        """Replace the hidden paths for all later runs and calls. The host's workspace is always hidden.

        A hidden path is unreadable even beneath a readable folder, but what a job names inside a hidden
        folder is readable. Passing the same tuple as last time costs nothing.
        """
        if paths is self._hidden_as_given and isinstance(paths, tuple):
            return
        hidden = readable.real_paths([*paths, self._workspace.root])
        if hidden != self._hidden:
            self._hidden = hidden
        self._hidden_as_given = paths

    def features(self) -> dict[str, int]:
        """What the kernel offers to this host."""
        self._connect(None)
        return self._features

    def run(self, job: Job) -> Outcome:
        try:
            connection = self._connect(None)
            order = _program_order(job, self.scratch)
            with Streams(self._workspace.root, self._in_memory) as streams:
                fds = streams.input(job.stdin), streams.output(), streams.output()
                (report,), _ = connection.run([order], self._hidden, fds, job.limits.wall_s + _GRACE_S)
                stdout, stderr = (Capture.of_file(fd, order["output"]) for fd in fds[1:])
            files = scratch.collect(self.scratch, job.collect, order["disk"])
        except OSError as error:
            raise HostFailed(f"cannot run {job.argv[0]}: {error}") from error
        return Outcome(**report, stdout=stdout, stderr=stderr, files=files)

    def call(self, call: Call) -> Outcome:
        try:
            connection = self._connect(call.warm)
            scratch.empty(self.scratch)
            env = environment.for_run(self.scratch, {**environment.REPEATABLE, **call.env})
            order = _order(call.limits, self.scratch, env, self._python + call.readable)
            order["prepare_s"] = call.prepare_s
            # The warm process only passes these files on, so no later child finds them in its memory.
            with Streams(self._workspace.root, self._in_memory) as streams:
                out, err, answer = streams.output(), streams.output(), streams.output()
                fds = (
                    streams.input(b""),
                    out,
                    err,
                    streams.input(call.setup),
                    answer,
                    streams.input(call.request),
                )
                timeout_s = call.prepare_s + call.limits.wall_s + _GRACE_S
                (report,), _ = connection.run([order], self._hidden, fds, timeout_s)
                stdout, stderr, marked = (Capture.of_file(fd, order["output"]) for fd in (out, err, answer))
            files = scratch.collect(self.scratch, call.collect, order["disk"])
        except OSError as error:
            raise HostFailed(f"cannot call {call.warm.function}: {error}") from error
        answered = (
            marked.size and report["prepared"] and not report["exit_code"] and report["exceeded"] != "output"
        )
        reply = marked.tail(marked.size - 1) if answered else None
        return Outcome(**report, stdout=stdout, stderr=stderr, files=files, reply=reply)

    def interact(self, program: Job, interactor: Job) -> Dialogue:
        sides = (program, self.scratch), (interactor, self._workspace.interactor_scratch)
        try:
            connection = self._connect(None)
            orders = [_program_order(job, folder) for job, folder in sides]
            with Streams(self._workspace.root, self._in_memory) as streams:
                fds = streams.output(), streams.output()
                timeout_s = max(program.limits.wall_s, interactor.limits.wall_s) + _GRACE_S
                reports, interactor_ended_first = connection.run(orders, self._hidden, fds, timeout_s)
                first, second = (
                    Outcome(
                        **report,
                        stdout=Capture(),
                        stderr=Capture.of_file(fd, order["output"]),
                        files=scratch.collect(folder, job.collect, order["disk"]),
                    )
                    for (job, folder), order, fd, report in zip(sides, orders, fds, reports, strict=True)
                )
        except OSError as error:
            raise HostFailed(f"cannot run {program.argv[0]} with its interactor: {error}") from error
        return Dialogue(first, second, interactor_ended_first)

    def _connect(self, warm: Warm | None) -> Connection:
        with self._lock:
            if not self._close.alive:
                raise HostFailed("the host was closed")
            if connection := self._connections.pop(warm, None):
                if connection.alive():
                    self._connections[warm] = connection
                    return connection
                connection.stop()
            if warm and len(warmed := [key for key in self._connections if key]) >= _MAX_WARM:
                self._connections.pop(warmed[0]).stop()
            self._connections[warm] = connection = Connection(warm is not None, self._workspace.keeper_fd)
        warm_up = warm and (warm.function, warm.argument, [os.path.abspath(path) for path in sys.path])
        try:
            timeout_s = warm.timeout_s if warm else _GRACE_S
            self._features = connection.ask({**self._settings, "warm": warm_up}, (), timeout_s)
        except HostFailed as failure:
            if warm and self._close.alive:
                raise WarmUpFailed(str(failure)) from None
            raise
        return connection


def _close(owner: int, connections: dict[Warm | None, Connection], workspace: Workspace) -> None:
    if os.getpid() == owner:  # and not a forked copy of the judge
        for connection in connections.values():
            connection.stop()
        workspace.remove()


def _program_order(job: Job, folder: Path) -> dict[str, Any]:
    scratch.empty(folder)
    env = environment.for_run(folder, job.env)
    program = job.argv[0]
    if "/" not in program:
        program = shutil.which(program, path=env["PATH"]) or program
    order = _order(
        job.limits, folder, env, (*job.readable, program) if os.path.isabs(program) else job.readable
    )
    order["argv"] = (program, *job.argv[1:])
    order["disk"] += scratch.fill(folder, job.files)
    return order


def _order(limits: Limits, folder: Path, env: dict[str, str], paths: tuple[str, ...]) -> dict[str, Any]:
    """The fields of `hostside.wire.Order`."""
    return {
        "argv": (),
        "env": env,
        "scratch": str(folder),
        "readable": tuple(map(os.path.abspath, paths)),
        "cpu_s": float(limits.cpu_s),
        "wall_s": float(limits.wall_s),
        "prepare_s": 0.0,
        "memory": _bytes(limits.memory_mb),
        "output": _bytes(limits.output_mb),
        "stack": None if limits.stack_mb is None else _bytes(limits.stack_mb),
        "disk": _bytes(limits.scratch_mb),
        "processes": limits.processes,
    }


def _bytes(megabytes: float) -> int:
    return int(min(megabytes, 2**40) * 2**20)
