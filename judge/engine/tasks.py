"""The queue between a Judge and its back end."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from itertools import islice
from typing import Any, Protocol

from judge.engine.plan import PlannedRun
from judge.errors import JudgeError
from judge.model.run import Run

Record = Callable[[PlannedRun, Run], None]


class Task:
    """The runs of one call to the Judge. Its future ends when the last one has been recorded.

    The future stays pending until then, so that it can be cancelled at any time.
    """

    def __init__(
        self, runs: Iterator[PlannedRun], size: int, record: Record, result: Callable[[], Any]
    ) -> None:
        """`record` is called once for each run, one call at a time. If it raises, the task fails."""
        self.future: Future[Any] = Future()
        self.unfinished = self._untaken = size
        self._runs, self._result = runs, result
        self._record: Record | None = record
        self._recording = threading.RLock()
        self.future.add_done_callback(self._release)

    @property
    def running(self) -> int:
        return self.unfinished - self._untaken

    def next_runs(self, most: int) -> list[PlannedRun]:
        runs = list(islice(self._runs, most))
        self._untaken -= len(runs)
        return runs

    def deliver(self, planned: PlannedRun, run: Run) -> None:
        with self._recording:
            if self._record is None:
                return
            try:
                self._record(planned, run)
            except BaseException as error:
                self.fail(error)
                return
            self.unfinished -= 1
            is_last = self.unfinished == 0
        if is_last:
            self.finish()

    def finish(self) -> None:
        with suppress(InvalidStateError):  # it has just been cancelled
            self.future.set_result(self._result())

    def fail(self, error: BaseException) -> None:
        with suppress(InvalidStateError):
            self.future.set_exception(error)

    def _release(self, future: Future[Any]) -> None:
        """Once this has returned, nothing more is recorded, and the task no longer holds its cases."""
        with self._recording:
            self._record, self._runs = None, iter(())
        if future.cancelled():
            future.set_running_or_notify_cancel()  # wakes `concurrent.futures.wait`


class TaskQueue:
    """Shares the workers among the open tasks, so that a large or slow one does not hold up the others."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._turns: deque[Task] = deque()
        self._open: set[Task] = set()
        self.closed = False

    def put(self, task: Task) -> None:
        with self._changed:
            if self.closed:
                raise JudgeError("this Judge has been closed")
            self._open.add(task)
            self._turns.append(task)
            self._changed.notify_all()
        task.future.add_done_callback(lambda _: self._remove(task))

    def take(self, most: Callable[[Task], int], *, wait: bool) -> tuple[Task, list[PlannedRun]] | None:
        """Some runs of the task whose turn it is. None if the queue is closed, or empty without `wait`."""
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._turns or self.closed or not wait)
                if self.closed or not self._turns:
                    return None
                task = self._least_served()
                self._turns.remove(task)
                try:
                    runs = task.next_runs(most(task))
                except Exception as error:
                    failure = error
                else:
                    if not runs:
                        continue
                    self._turns.append(task)
                    return task, runs
            task.fail(failure)

    def _least_served(self) -> Task:
        """The first of those with the fewest runs under way. In plain turns, slow runs fill every worker."""
        idle = (task for task in self._turns if not task.running)
        return next(idle, None) or min(self._turns, key=lambda task: task.running)

    def open_tasks(self) -> list[Task]:
        with self._changed:
            return list(self._open)

    def close(self) -> None:
        """Cancel what is still open."""
        with self._changed:
            self.closed = True
            self._changed.notify_all()
        for task in self.open_tasks():
            task.future.cancel()

    def _remove(self, task: Task) -> None:
        with self._changed:
            self._open.discard(task)


class Backend(Protocol):
    """Takes runs from a TaskQueue, has them made, and delivers the results to their tasks."""

    def notice(self, task: Task) -> None:
        """A task has joined the queue."""

    def join(self) -> None:
        """The queue has been closed: return when no process or thread is left."""
