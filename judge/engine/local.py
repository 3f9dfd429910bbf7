"""The local back end: a thread for each worker, which waits on that worker's host process."""

import threading
from contextlib import ExitStack

from judge.engine.containment import Containment
from judge.engine.machine import claimed_core, pin_thread, usable_cores
from judge.engine.plan import PlannedRun
from judge.engine.tasks import Task, TaskQueue
from judge.engine.worker import Worker, fit_worker
from judge.model.run import Run


class LocalBackend:
    """Workers start when there is work for them, and stay until the Judge is closed."""

    def __init__(self, queue: TaskQueue, jobs: int, containment: Containment) -> None:
        self._queue, self._jobs, self._containment = queue, jobs, containment
        self._lock = threading.Lock()
        self._threads: list[threading.Thread] = []
        self._busy: dict[Worker, Task] = {}

    def notice(self, task: Task) -> None:
        task.future.add_done_callback(lambda _: self._abort_runs_of(task))
        wanted = min(self._jobs, sum(other.unfinished for other in self._queue.open_tasks()))
        with self._lock:
            while len(self._threads) < wanted:
                thread = threading.Thread(target=self._serve, name="judge-worker", daemon=True)
                thread.start()
                self._threads.append(thread)

    def join(self) -> None:
        with self._lock:
            threads = list(self._threads)
        for thread in threads:
            if thread is not threading.current_thread():
                thread.join()

    def _serve(self) -> None:
        worker: Worker | None = None
        with ExitStack() as stack:
            core = stack.enter_context(claimed_core()) if self._jobs <= usable_cores() else None
            # This thread works only between its own runs, so on their core it disturbs no other run.
            pin_thread(core)
            while taken := self._queue.take(lambda _: 1, wait=True):
                task, (planned,) = taken
                try:
                    worker = fit_worker(worker, self._containment, core)
                    run = self._judge(worker, task, planned)
                except BaseException as error:
                    task.fail(error)
                else:
                    if run:
                        task.deliver(planned, run)
            if worker:
                worker.stop()

    def _judge(self, worker: Worker, task: Task, planned: PlannedRun) -> Run | None:
        """None if the task has already ended."""
        with self._lock:
            if task.future.done():
                return None
            self._busy[worker] = task
        try:
            return worker.judge(planned)
        finally:
            with self._lock:
                del self._busy[worker]

    def _abort_runs_of(self, task: Task) -> None:
        # Under the lock, so that a worker cannot move on to another task's run before it is stopped.
        with self._lock:
            for worker, its_task in self._busy.items():
                if its_task is task:
                    worker.stop()
