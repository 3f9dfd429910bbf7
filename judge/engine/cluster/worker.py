"""What runs on a Dask worker: it builds, sandboxes and judges for itself."""

import tempfile
import threading
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from time import monotonic

from distributed import Reschedule, Worker, WorkerPlugin, get_worker

from judge.cache import cache_folder
from judge.engine.cluster.serialization import Unpacker
from judge.engine.containment import Containment
from judge.engine.machine import claimed_cores, this_machine
from judge.engine.worker import Referee
from judge.errors import JudgeError
from judge.model.run import Run

# A batch that turns out slow hands back what it has, so that its results are stored and its rest is shared.
LONGEST_BATCH_S = 5


@dataclass(frozen=True)
class Delivery:
    runs: list[Run]  # for the start of the batch; at least one
    seconds: float
    missing_protections: Mapping[str, str]


class Branch(WorkerPlugin):  # type: ignore[misc]
    """One contest's referees on one worker, one for each of its threads."""

    def __init__(self, containment: Containment) -> None:
        self._containment = containment
        self._version = version("sudoku-judge")

    def setup(self, worker: Worker) -> None:
        self._cleanup = ExitStack()
        folder = self._cleanup.enter_context(tempfile.TemporaryDirectory(dir=worker.local_directory))
        self._unpacker = Unpacker(Path(folder))
        own = (folder, str(Path.cwd()), str(Path.home()), str(cache_folder("")))
        self._containment = replace(self._containment, hidden=(*self._containment.hidden, *own))
        self._referees: dict[int, Referee] = {}
        self._lock = threading.Lock()
        self._closed = False

    def teardown(self, worker: Worker) -> None:
        with self._lock:
            self._closed = True
            self._cleanup.close()

    def judge(self, data: bytes, parcels: Mapping[str, bytes]) -> Delivery:
        referee, runs, began = self._referee(), [], monotonic()
        for planned in self._unpacker.unpack(data, parcels):
            runs.append(referee.judge(planned))
            if referee.dismissed:
                raise Reschedule
            if monotonic() - began > LONGEST_BATCH_S:
                break
        return Delivery(runs, monotonic() - began, self._containment.describe()["missing"])

    def _referee(self) -> Referee:
        with self._lock:
            if self._closed:
                raise Reschedule
            if threading.get_ident() not in self._referees:
                if (installed := version("sudoku-judge")) != self._version:
                    raise JudgeError(
                        f"{this_machine().name} has sudoku-judge {installed}, not {self._version}"
                    )
                (core,) = self._cleanup.enter_context(claimed_cores(1))
                referee = self._referees[threading.get_ident()] = Referee(self._containment.host(core))
                self._cleanup.callback(referee.dismiss)
            return self._referees[threading.get_ident()]


def judge_batch(branch_name: str, data: bytes, parcels: Mapping[str, bytes]) -> Delivery:
    branch = get_worker().plugins.get(branch_name)
    if not isinstance(branch, Branch):
        raise Reschedule  # the worker is leaving
    return branch.judge(data, parcels)
