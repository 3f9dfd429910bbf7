"""The Dask back end. A run is delivered when its batch returns, and a batch returns once."""

import logging
import math
import queue
import threading
import uuid
import warnings
from collections import Counter, deque
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from time import monotonic

import dask
from distributed import Client, Future, KilledWorker, LocalCluster, Security

from judge.engine.cluster.serialization import Packer
from judge.engine.cluster.worker import CleanUpPlugin, Delivery, JudgePlugin, judge_batch
from judge.engine.containment import Containment
from judge.engine.plan import PlannedRun
from judge.engine.tasks import Task, TaskQueue
from judge.errors import JudgeError
from judge.model.run import Run, Verdict
from judge.sandbox.workspace import Workspace

log = logging.getLogger(__name__)

Events = queue.SimpleQueue[Future | None]  # a finished batch, or None to wake the dispatcher

# Long enough to hide Dask's cost per task, short enough that a lost worker wastes little.
BATCH_S = 1
LARGEST_BATCH = 500
BATCHES_PER_THREAD = 2
# A larger parcel goes to the scheduler once, and from there to each worker that needs it.
INLINE_BYTES = 128 * 1024
CENSUS_INTERVAL_S = 2
MAX_LOSSES = 2
CONNECT_TIMEOUT_S = 10


class ClusterBackend:
    """One thread connects when there is work, and then sends batches until the Judge is closed."""

    def __init__(self, tasks: TaskQueue, address: str, local_workers: int, containment: Containment) -> None:
        self._tasks, self._address, self._local_workers, self._containment = (
            tasks,
            address,
            local_workers,
            containment,
        )
        self._events = Events()
        self._lock = threading.Lock()
        self._thread: threading.Thread | None = None

    def notice(self, task: Task) -> None:
        task.future.add_done_callback(lambda _: self._events.put(None))
        self._events.put(None)
        with self._lock:
            if self._thread is None:
                self._thread = threading.Thread(target=self._serve, name="judge-cluster", daemon=True)
                self._thread.start()

    def join(self) -> None:
        self._events.put(None)
        thread = self._thread
        if thread and thread is not threading.current_thread():
            thread.join()

    def _serve(self) -> None:
        try:
            with connected(self._address, self._local_workers) as client:
                _Dispatcher(client, self._tasks, self._events, self._containment).run()
        except BaseException as error:
            with self._lock:
                self._thread = None  # the next task connects again
                tasks = self._tasks.open_tasks()
            for task in tasks:
                task.fail(self._explained(error))

    def _explained(self, error: BaseException) -> BaseException:
        if isinstance(error, ImportError):
            return JudgeError(f"the scheduler and each worker need sudoku-judge installed: {error}")
        if isinstance(error, CancelledError | OSError):
            return JudgeError(
                f"--cluster {self._address}: lost the scheduler ({error}); "
                "--resume continues from the stored runs"
            )
        return error


@dataclass
class _TaskState:
    packer: Packer
    batch_size: int = 1
    returned: deque[PlannedRun] = field(default_factory=deque)  # sent, but to be sent again
    losses: Counter[int] = field(default_factory=Counter)  # by position


class _Dispatcher:
    def __init__(
        self,
        client: Client,
        tasks: TaskQueue,
        events: Events,
        containment: Containment,
    ) -> None:
        self._name = f"judge-{uuid.uuid4().hex}"
        self._client, self._tasks, self._events, self._containment = client, tasks, events, containment
        self._states: dict[Task, _TaskState] = {}
        self._in_flight: dict[Future, tuple[Task, list[PlannedRun]]] = {}
        self._threads, self._counted_at = -1, -math.inf

    def run(self) -> None:
        try:
            self._client.register_plugin(CleanUpPlugin(self._client.id, self._name), name=self._name)
            self._client.register_plugin(JudgePlugin(self._containment.mode), name=self._name)
            while not self._tasks.closed:
                self._forget_ended_tasks()
                while len(self._in_flight) < BATCHES_PER_THREAD * max(1, self._count_threads()):
                    batch = self._next_batch()
                    if batch is None:
                        break
                    self._send(*batch)
                with suppress(queue.Empty):
                    future = self._events.get(timeout=CENSUS_INTERVAL_S)
                    if future in self._in_flight:
                        self._receive(future)
        finally:
            if self._client.status == "running":
                with suppress(OSError, ValueError):
                    self._client.cancel(list(self._in_flight))
                    self._client.unregister_worker_plugin(self._name)

    def _forget_ended_tasks(self) -> None:
        self._states = {task: state for task, state in self._states.items() if not task.future.done()}
        for future, (task, _) in list(self._in_flight.items()):
            if task not in self._states:
                del self._in_flight[future]
                future.cancel()

    def _count_threads(self) -> int:
        """Workers may come and go."""
        if monotonic() - self._counted_at > CENSUS_INTERVAL_S:
            if self._client.status != "running":
                raise ConnectionError("the connection closed")
            threads, self._counted_at = sum(self._client.nthreads().values()), monotonic()
            if threads == 0 and self._threads != 0:
                log.warning("the cluster has no workers; waiting for one to join")
            self._threads = threads
        return self._threads

    def _state_of(self, task: Task) -> _TaskState:
        # A packer of its own, since a file that an earlier task sent may have changed since.
        if task not in self._states:
            self._states[task] = _TaskState(Packer(self._post))
        return self._states[task]

    def _next_batch(self) -> tuple[Task, list[PlannedRun]] | None:
        for task, state in self._states.items():
            if state.returned:
                batch = [state.returned.popleft()]
                while (
                    state.returned and len(batch) < state.batch_size and not state.losses[batch[0].position]
                ):
                    batch.append(state.returned.popleft())
                return task, batch
        return self._tasks.take(lambda task: self._state_of(task).batch_size, wait=False)

    def _send(self, task: Task, batch: list[PlannedRun]) -> None:
        try:
            data, parcels = self._states[task].packer.pack(batch)
        except Exception as error:
            task.fail(JudgeError(f"{batch[0].case.name} cannot be sent to the cluster: {error}"))
            return
        future = self._client.submit(
            judge_batch, self._name, self._containment.hidden, data, parcels, pure=False
        )
        self._in_flight[future] = task, batch
        future.add_done_callback(self._events.put)

    def _post(self, parcel: str, content: bytes) -> object:
        if len(content) <= INLINE_BYTES:
            return content
        # As a task's result it is made again when its worker is lost; scattered data would be gone.
        return self._client.submit(bytes, content, key=f"{self._name}-{parcel}")

    def _receive(self, future: Future) -> None:
        task, batch = self._in_flight.pop(future)
        state = self._states[task]
        try:
            if future.status in ("lost", "pending"):
                raise TimeoutError
            delivery: Delivery = future.result(timeout=30)
        except TimeoutError:
            # Its worker died holding the result; waiting here would hold up all the other batches.
            future.cancel()
            state.returned.extend(batch)
            return
        except KilledWorker:
            self._retry(task, batch)
            return
        except (CancelledError, ImportError, OSError):
            raise
        except Exception as error:
            task.fail(error)
            return
        self._containment.note_missing(delivery.missing_protections)
        for planned, run in zip(batch, delivery.runs, strict=False):
            task.deliver(planned, run)
        state.returned.extend(batch[len(delivery.runs) :])
        fitting = int(BATCH_S * len(delivery.runs) / max(delivery.seconds, 1e-6))
        state.batch_size = max(1, min(fitting, 2 * state.batch_size, LARGEST_BATCH))

    def _retry(self, task: Task, batch: list[PlannedRun]) -> None:
        """Dask gave up on a batch whose workers kept dying. Sent singly, its runs show which is to blame."""
        state = self._states[task]
        for planned in batch:
            state.losses[planned.position] += 1
            if state.losses[planned.position] <= MAX_LOSSES:
                state.returned.append(planned)
                continue
            identity = planned.submission.name, planned.case.name, planned.repeat, planned.seed
            message = "every worker that took this run died"
            task.deliver(
                planned, Run(*identity, Verdict.JE, message=message, time_limit=planned.limits.cpu_s)
            )


@contextmanager
def connected(address: str, local_workers: int) -> Iterator[Client]:
    """`address` is `local`, a scheduler's address, or the path of its --scheduler-file."""
    with ExitStack() as stack:
        warnings.filterwarnings("ignore", message="Sending large graph")
        # Dask logs a lost connection as pages of tracebacks; the judge says it in a line.
        chatter = logging.getLogger("distributed.client")
        stack.callback(chatter.setLevel, chatter.level)
        chatter.setLevel(logging.CRITICAL)
        try:
            _check_certificate(address)
            if address == "local":
                client = Client(stack.enter_context(_local_cluster(local_workers)), set_as_default=False)
            elif Path(address).is_file():
                client = Client(scheduler_file=address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
            else:
                client = Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
        except (OSError, RuntimeError, TypeError, ValueError) as error:
            raise JudgeError(f"--cluster {address}: cannot reach a scheduler: {error}") from error
        stack.callback(client.close)
        yield client


def _check_certificate(address: str) -> None:
    """A client that lacks one fails in a state from which it takes 20 s to close."""
    target = Path(address).read_text() if Path(address).is_file() else address
    if "tls://" in target and Security().get_connection_args("client")["ssl_context"] is None:
        raise JudgeError(
            f"--cluster {address}: TLS needs the variables DASK_DISTRIBUTED__COMM__TLS__CA_FILE, "
            "DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY"
        )


@contextmanager
def _local_cluster(workers: int) -> Iterator[LocalCluster]:
    # No web routes: the scheduler's HTTP port would serve any user of this machine.
    quiet = {"distributed.scheduler.http.routes": [], "distributed.worker.profile.enabled": False}
    with (
        _temporary_folder() as folder,
        dask.config.set({**quiet, "temporary-directory": folder}),
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            memory_limit=0,
            local_directory=folder,
            silence_logs=logging.CRITICAL,
        ) as cluster,
    ):
        yield cluster


@contextmanager
def _temporary_folder() -> Iterator[str]:
    """A temporary folder that is removed even if the judge is killed."""
    workspace = Workspace()
    try:
        yield str(workspace.private)
    finally:
        workspace.remove()
