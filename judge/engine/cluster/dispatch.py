"""Feeding a cluster with batches. A run is recorded when its batch returns, and a batch returns once."""

import logging
import queue
import uuid
from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from time import monotonic

from distributed import Client, Future, KilledWorker

from judge.engine.cluster.connection import connected
from judge.engine.cluster.serialization import Packer
from judge.engine.cluster.worker import Branch, Delivery, judge_batch
from judge.engine.containment import Containment
from judge.engine.local import Record
from judge.engine.plan import PlannedRun
from judge.errors import JudgeError
from judge.model.run import Run, Verdict

log = logging.getLogger(__name__)

# Long enough to hide Dask's cost per task, short enough that a lost worker wastes little.
BATCH_S = 1
LARGEST_BATCH = 500
BATCHES_PER_THREAD = 2
# A larger parcel goes to the scheduler once, and from there to each worker that needs it.
INLINE_BYTES = 128 * 1024
CENSUS_INTERVAL_S = 2
MAX_LOSSES = 2


@dataclass(frozen=True)
class ClusterExecutor:
    address: str
    local_workers: int
    containment: Containment
    note_missing: Callable[[Mapping[str, str]], None]  # is told of protections that a worker lacks

    def __call__(self, runs: Iterator[PlannedRun], record: Record) -> None:
        with connected(self.address, self.local_workers) as client:
            dispatch = _Dispatch(client, runs, record, self.note_missing)
            try:
                client.register_plugin(Branch(self.containment), name=dispatch.name)
                dispatch.run()
            except ImportError as error:
                raise JudgeError(
                    f"the scheduler and each worker need sudoku-judge installed: {error}"
                ) from error
            except (CancelledError, OSError) as error:
                raise JudgeError(
                    f"--cluster {self.address}: lost the scheduler ({error}); "
                    "--resume continues from the stored runs"
                ) from error
            finally:
                dispatch.withdraw()


class _Dispatch:
    def __init__(
        self,
        client: Client,
        runs: Iterator[PlannedRun],
        record: Record,
        note_missing: Callable[[Mapping[str, str]], None],
    ) -> None:
        self.name = f"judge-{uuid.uuid4().hex}"
        self._client, self._runs, self._record, self._note_missing = client, runs, record, note_missing
        self._packer = Packer(self._post)
        self._returned: deque[PlannedRun] = deque()
        self._in_flight: dict[Future, list[PlannedRun]] = {}
        self._done: queue.SimpleQueue[Future] = queue.SimpleQueue()
        self._losses: Counter[int] = Counter()
        self._batch_size = 1
        self._threads, self._counted_at = -1, -float("inf")

    def run(self) -> None:
        while True:
            while len(self._in_flight) < BATCHES_PER_THREAD * max(1, self._census()) and self._submit():
                pass
            if not self._in_flight:
                return
            with suppress(queue.Empty):
                self._receive(self._done.get(timeout=CENSUS_INTERVAL_S))

    def withdraw(self) -> None:
        if self._client.status == "running":
            with suppress(OSError, ValueError):
                self._client.cancel(list(self._in_flight))
                self._client.unregister_worker_plugin(self.name)

    def _census(self) -> int:
        """The cluster's threads; workers may come and go."""
        if monotonic() - self._counted_at > CENSUS_INTERVAL_S:
            if self._client.status != "running":
                raise ConnectionError("the connection closed")
            threads, self._counted_at = sum(self._client.nthreads().values()), monotonic()
            if threads == 0 and self._threads != 0:
                log.warning("the cluster has no workers; waiting for one to join")
            self._threads = threads
        return self._threads

    def _submit(self) -> bool:
        if self._returned:
            batch = [self._returned.popleft()]
            while self._returned and len(batch) < self._batch_size and not self._losses[batch[0].position]:
                batch.append(self._returned.popleft())
        elif not (batch := list(islice(self._runs, self._batch_size))):
            return False
        future = self._client.submit(judge_batch, self.name, *self._packer.pack(batch), pure=False)
        self._in_flight[future] = batch
        future.add_done_callback(self._done.put)
        return True

    def _post(self, parcel: str, content: bytes) -> object:
        if len(content) <= INLINE_BYTES:
            return content
        # As a task's result it is made again when its worker is lost; scattered data would be gone.
        return self._client.submit(bytes, content, key=f"{self.name}-{parcel}")

    def _receive(self, future: Future) -> None:
        batch = self._in_flight.pop(future)
        try:
            if future.status in ("lost", "pending"):
                raise TimeoutError
            delivery: Delivery = future.result(timeout=30)
        except TimeoutError:
            # Its worker died holding the result; waiting here would hold up all the other batches.
            future.cancel()
            self._returned.extend(batch)
            return
        except KilledWorker:
            self._retry(batch)
            return
        self._note_missing(delivery.missing_protections)
        for planned, run in zip(batch, delivery.runs, strict=False):
            self._record(planned, run)
        self._returned.extend(batch[len(delivery.runs) :])
        fitting = int(BATCH_S * len(delivery.runs) / max(delivery.seconds, 1e-6))
        self._batch_size = max(1, min(fitting, 2 * self._batch_size, LARGEST_BATCH))

    def _retry(self, batch: list[PlannedRun]) -> None:
        """Dask gave up on a batch whose workers kept dying. Sent singly, its runs show which is to blame."""
        for planned in batch:
            self._losses[planned.position] += 1
            if self._losses[planned.position] <= MAX_LOSSES:
                self._returned.append(planned)
                continue
            identity = planned.entrant.name, planned.case.name, planned.repeat, planned.seed
            message = "every worker that took this run died"
            self._record(
                planned, Run(*identity, Verdict.JE, message=message, time_limit=planned.limits.cpu_s)
            )
