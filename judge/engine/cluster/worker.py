"""What runs on the cluster. Each Dask worker builds, sandboxes and judges for itself."""

import tempfile
import threading
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from time import monotonic

import distributed

from judge.engine.cluster.serialization import ParcelReader
from judge.engine.containment import Containment
from judge.engine.machine import claimed_core, this_machine
from judge.engine.worker import Worker, fit_worker
from judge.errors import JudgeError
from judge.model.run import Run

# A batch that turns out slow hands back what it has, so that its results are stored and its rest is shared.
LONGEST_BATCH_S = 5


@dataclass(frozen=True)
class Delivery:
    runs: list[Run]  # for the start of the batch; at least one
    seconds: float
    missing_protections: Mapping[str, str]


@dataclass
class _ThreadState:
    core: int | None
    reader: ParcelReader
    worker: Worker | None = None


class JudgePlugin(distributed.WorkerPlugin):  # type: ignore[misc]
    """One Judge's workers on one Dask worker, one for each of its threads."""

    def __init__(self, sandbox: str) -> None:
        self._sandbox = sandbox
        self._version = version("sudoku-judge")

    def setup(self, worker: distributed.Worker) -> None:
        self._cleanup = ExitStack()
        self._folder = self._cleanup.enter_context(tempfile.TemporaryDirectory(dir=worker.local_directory))
        self._containment = Containment(self._sandbox, [self._folder])
        self._threads: dict[int, _ThreadState] = {}
        self._lock = threading.Lock()
        self._closed = False

    def teardown(self, worker: distributed.Worker) -> None:
        with self._lock:
            self._closed = True
            for state in self._threads.values():
                if state.worker:
                    state.worker.stop()
            self._cleanup.close()

    def judge(self, hidden: Sequence[str], data: bytes, parcels: Mapping[str, bytes]) -> Delivery:
        self._containment.hide(hidden)
        worker, reader = self._for_this_thread()
        runs, began = [], monotonic()
        for planned in reader.unpack(data, parcels):
            runs.append(worker.judge(planned))
            if worker.stopped:
                raise distributed.Reschedule
            if monotonic() - began > LONGEST_BATCH_S:
                break
        return Delivery(runs, monotonic() - began, self._containment.missing)

    def _for_this_thread(self) -> tuple[Worker, ParcelReader]:
        with self._lock:
            if self._closed:
                raise distributed.Reschedule
            state = self._threads.get(threading.get_ident())
            if state is None:
                installed = version("sudoku-judge")
                if installed != self._version:
                    raise JudgeError(
                        f"{this_machine().name} has sudoku-judge {installed}, not {self._version}"
                    )
                self._containment.check()
                reader = ParcelReader(Path(tempfile.mkdtemp(dir=self._folder)))
                state = _ThreadState(self._cleanup.enter_context(claimed_core()), reader)
                self._threads[threading.get_ident()] = state
            state.worker = fit_worker(state.worker, self._containment, state.core)
            return state.worker, state.reader


class CleanUpPlugin(distributed.SchedulerPlugin):  # type: ignore[misc]
    """Runs on the scheduler. When its Judge has gone, even by being killed, it ends that Judge's workers."""

    def __init__(self, client: str, name: str) -> None:
        self._client, self._name = client, name

    def remove_client(self, scheduler: distributed.Scheduler, client: str) -> None:
        if client == self._client:
            scheduler.loop.add_callback(self._clean_up, scheduler)

    async def _clean_up(self, scheduler: distributed.Scheduler) -> None:
        scheduler.remove_plugin(name=self._name)
        if self._name in scheduler.worker_plugins:
            await scheduler.unregister_worker_plugin(None, self._name)


def judge_batch(
    plugin_name: str, hidden: Sequence[str], data: bytes, parcels: Mapping[str, bytes]
) -> Delivery:
    plugin = distributed.get_worker().plugins.get(plugin_name)
    if not isinstance(plugin, JudgePlugin):
        raise distributed.Reschedule  # the worker is leaving
    return plugin.judge(hidden, data, parcels)
