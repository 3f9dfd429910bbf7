"""The judge's side of the sandbox: one `Host` for each worker."""

import os
import shutil
import sys
import threading
import weakref
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from judge.sandbox import environment, inherited
from judge.sandbox.connection import Connection, HostFailed
from judge.sandbox.hostside.kernel import HAS_MEMFD
from judge.sandbox.hostside.wire import REPLY_MARK
from judge.sandbox.jobs import Call, Capture, Dialogue, Job, Limits, Outcome, Side, Warm
from judge.sandbox.workspace import Streams, Workspace, collect_files, empty_scratch, fill_scratch

_MAX_WARM = 32  # plugins take turns, so a contest with more would warm one anew for each run
_LAST_LINES = 30
_GRACE_S = 60  # beyond a run's own wall limit, before its host is given up

_Key = Warm | str | None  # of a host process: its Warm or their group, and None for programs


class WarmUpFailed(Exception):
    """The trusted function of a `Warm` raised, crashed or hung."""


class Host:
    """Runs programs and calls under limits, for one thread at a time.

    Without `confined`, only the limits on time, memory and size apply. For `hidden`, see `hide`.
    """

    def __init__(
        self, *, confined: bool = True, core: int | None = None, hidden: Iterable[str | os.PathLike[str]] = ()
    ) -> None:
        inherited.check_open_files()
        try:
            self._workspace = Workspace()
        except OSError as error:
            raise HostFailed(f"cannot make a temporary folder: {error}") from error
        self.scratch = self._workspace.scratch
        self.private = self._workspace.private
        self._settings = {
            "confined": confined,
            "core": core,
            "system": environment.system_paths(),
            "sealed": [str(environment.BUNDLED)],
            "without": environment.features_to_do_without(),
        }
        self._python = environment.python_paths()
        self._in_memory = HAS_MEMFD and "memfd" not in environment.features_to_do_without()
        self._connections: dict[_Key, Connection] = {}  # the least recently used comes first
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
        """Kill what is running, whose `run` then raises HostFailed. Another thread may call this."""
        with self._lock:
            self._close()

    def hide(self, paths: Iterable[str | os.PathLike[str]]) -> None:
        """Replace the hidden paths for all later runs and calls. The host's workspace is always hidden.

        A hidden path is unreadable even beneath a readable folder, but what a job names inside a hidden
        folder is readable. Passing the same tuple as last time costs nothing.
        """
        if paths is self._hidden_as_given and isinstance(paths, tuple):
            return
        hidden = environment.real_paths([*paths, self._workspace.root])
        if hidden != self._hidden:
            self._hidden = hidden
        self._hidden_as_given = paths

    def pin(self, core: int) -> None:
        """Keep later runs on this core, as if it had been given at the start."""
        self._settings["core"] = core
        for connection in self._connections.values():
            with suppress(OSError):
                os.sched_setaffinity(connection.pid, {core})

    def features(self) -> dict[str, int]:
        """What the kernel offers to this host."""
        self._connect(None)
        return self._features

    @property
    def hidden(self) -> list[str]:
        """The real paths that no run can read."""
        return [*self._hidden, str(environment.BUNDLED)]

    @property
    def hides_files(self) -> bool:
        """Whether a run is kept from private files. The sandbox may be off, or the kernel too old."""
        return bool(self._settings["confined"] and self.features()["landlock"])

    def run(self, job: Job) -> Outcome:
        """Execute a program. Raises HostFailed if the fault is not the program's."""
        try:
            connection = self._connect(None)
            order = _program_order(job, self.scratch)
            with Streams(self._workspace.root, self._in_memory) as streams:
                stdout, stderr = streams.output(), streams.output()
                fds = streams.input(job.stdin), stdout, stderr
                (report,), _ = connection.run([order], self._hidden, fds, job.limits.wall_s + _GRACE_S)
                return _outcome(job, order, report, stdout, stderr)
        except OSError as error:
            raise HostFailed(f"cannot run {job.argv[0]}: {inherited.explain(error)}") from error

    def call(self, call: Call) -> Outcome:
        """Make a call in a fork of its warm process. Raises WarmUpFailed or HostFailed."""
        try:
            connection = self._connect(call.warm)
            empty_scratch(self.scratch)
            env = environment.for_run(self.scratch, {**environment.REPEATABLE, **call.env})
            order = _order((), call.limits, self.scratch, env, self._python + call.readable)
            order["prepare_s"], order["rehearsed"] = call.prepare_s, call.rehearsed
            timeout_s = call.prepare_s + call.limits.wall_s + _GRACE_S
            # The warm process only passes these files on, so no later child finds them in its memory.
            with Streams(self._workspace.root, self._in_memory) as streams:
                stdin, setup, request = map(streams.input, (b"", call.setup, call.request))
                stdout, stderr, reply = streams.output(), streams.output(), streams.output()
                fds = stdin, stdout, stderr, setup, reply, streams.output(), request  # the sixth is the meter
                (report,), _ = connection.run([order], self._hidden, fds, timeout_s)
                marked = Capture.of_file(reply, order["output"])
                ended_well = report["prepared"] and not report["exit_code"] and report["exceeded"] != "output"
                if marked.head(1) == REPLY_MARK and ended_well:
                    report["reply"] = marked.tail(marked.size - 1)
                return _outcome(call, order, report, stdout, stderr)
        except OSError as error:
            raise HostFailed(f"cannot call {call.warm.function}: {inherited.explain(error)}") from error

    def interact(self, program: Job, interactor: Job, *, recorded: bool = False) -> Dialogue:
        """Execute two programs at once, each one's stdout being the other's stdin. Raises HostFailed.

        A recorded exchange passes through the host, which makes it several times slower.
        """
        try:
            connection = self._connect(None)
            program_order = _program_order(program, self.scratch)
            interactor_order = _program_order(interactor, self._workspace.interactor_scratch)
            timeout_s = max(program.limits.wall_s, interactor.limits.wall_s) + _GRACE_S
            with Streams(self._workspace.root, self._in_memory) as streams:
                stderrs = streams.output(), streams.output()
                orders = [program_order, interactor_order]
                reports, exchange = connection.run(orders, self._hidden, stderrs, timeout_s, recorded)
                interactor_ended_first, turns = exchange
                return Dialogue(
                    _outcome(program, program_order, reports[0], None, stderrs[0]),
                    _outcome(interactor, interactor_order, reports[1], None, stderrs[1]),
                    interactor_ended_first,
                    _last_lines(turns),
                )
        except OSError as error:
            reason = inherited.explain(error)
            raise HostFailed(f"cannot run {program.argv[0]} with its interactor: {reason}") from error

    def _connect(self, warm: Warm | None) -> Connection:
        connection = self._process_for(warm.group or warm if warm else None)
        if warm in connection.ready_for:
            return connection
        warm_up, timeout_s = None, float(_GRACE_S)
        if warm:
            warm_up = warm.function, warm.argument, [os.path.abspath(path) for path in sys.path]
            timeout_s = warm.timeout_s
        try:
            self._features = connection.ask({**self._settings, "warm": warm_up}, (), timeout_s)
        except HostFailed as failure:
            inherited.check_host_failure(str(failure))
            if warm and self._close.alive:
                raise WarmUpFailed(str(failure)) from None
            raise
        connection.ready_for.add(warm)
        return connection

    def _process_for(self, key: _Key) -> Connection:
        with self._lock:
            if not self._close.alive:
                raise HostFailed("the host was closed")
            connection = self._connections.pop(key, None)
            if connection:
                if connection.alive():
                    self._connections[key] = connection
                    return connection
                connection.stop()
            warmed = [other for other in self._connections if other]
            if key and len(warmed) >= _MAX_WARM:
                self._connections.pop(warmed[0]).stop()
            self._connections[key] = connection = Connection(key is not None, self._workspace.keeper_fd)
            return connection


def _close(owner: int, connections: dict[_Key, Connection], workspace: Workspace) -> None:
    if os.getpid() == owner:  # and not a forked copy of the judge
        for connection in connections.values():
            connection.stop()
        workspace.remove()


def _program_order(job: Job, folder: Path) -> dict[str, Any]:
    empty_scratch(folder)
    env = environment.for_run(folder, job.env)
    program = job.argv[0]
    if "/" not in program:
        program = shutil.which(program, path=env["PATH"]) or program
    readable = tuple(job.readable)
    if os.path.isabs(program):
        readable += (program,)
    order = _order((program, *job.argv[1:]), job.limits, folder, env, readable)
    order["disk"] += fill_scratch(folder, job.files)
    return order


def _order(
    argv: tuple[str, ...], limits: Limits, folder: Path, env: dict[str, str], paths: tuple[str, ...]
) -> dict[str, Any]:
    """The fields of `hostside.wire.Order`."""
    order = {
        "argv": argv,
        "env": env,
        "scratch": str(folder),
        "readable": tuple(map(os.path.abspath, paths)),
        "closed": (),
        "cpu_s": float(limits.cpu_s),
        "wall_s": float(limits.wall_s),
        "prepare_s": 0.0,
        "rehearsed": False,
        "memory": _bytes(limits.memory_mb),
        "output": _bytes(limits.output_mb),
        "stack": None if limits.stack_mb is None else _bytes(limits.stack_mb),
        "disk": _bytes(limits.scratch_mb),
        "processes": limits.processes,
    }
    if limits.imports:
        from judge.sandbox.packages import limit_imports

        limit_imports(order, limits.imports)
    return order


def _outcome(
    job: Job | Call, order: dict[str, Any], report: dict[str, Any], stdout: int | None, stderr: int
) -> Outcome:
    outcome = Outcome(
        **report,
        stdout=Capture() if stdout is None else Capture.of_file(stdout, order["output"]),
        stderr=Capture.of_file(stderr, order["output"]),
        files=collect_files(Path(order["scratch"]), job.collect, order["disk"]) if job.collect else {},
    )
    inherited.check_outcome(outcome, order)
    return outcome


def _last_lines(turns: list[tuple[bool, bytes]]) -> tuple[tuple[Side, bytes], ...]:
    lines: list[tuple[Side, bytes]] = []
    for by_program, data in turns:
        side: Side = "program" if by_program else "interactor"
        lines += [(side, line) for line in data.splitlines()]
    return tuple(lines[-_LAST_LINES:])


def _bytes(megabytes: float) -> int:
    return int(min(megabytes, 2**40) * 2**20)
