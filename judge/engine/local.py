"""Executing runs on this machine: a thread per worker, each waiting on its own host process."""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass

from judge.engine.containment import Containment
from judge.engine.machine import claimed_cores
from judge.engine.plan import PlannedRun
from judge.engine.worker import Referee
from judge.model.run import Run

Record = Callable[[PlannedRun, Run], None]
# Calls `record` once for each run, one call at a time, and stops if it raises.
Executor = Callable[[Iterator[PlannedRun], Record], None]


@dataclass(frozen=True)
class LocalExecutor:
    jobs: int
    containment: Containment

    def __call__(self, runs: Iterator[PlannedRun], record: Record) -> None:
        turn, stopping = threading.Lock(), threading.Event()

        def work(referee: Referee, core: int | None) -> None:
            if core is not None:
                # This thread works only between its own runs, so there it disturbs no other run.
                with suppress(OSError):
                    os.sched_setaffinity(0, {core})
            finished: tuple[PlannedRun, Run] | None = None
            with referee.host:
                while True:
                    with turn:
                        if stopping.is_set():
                            return
                        try:
                            if finished:
                                record(*finished)
                        except BaseException:
                            stopping.set()
                            raise
                        if (planned := next(runs, None)) is None:
                            return
                    finished = planned, referee.judge(planned)

        with claimed_cores(self.jobs) as cores, ThreadPoolExecutor(self.jobs) as pool:
            referees = [Referee(self.containment.host(core)) for core in cores]
            try:
                workers = [pool.submit(work, *worker) for worker in zip(referees, cores, strict=True)]
                for worker in wait(workers, return_when=FIRST_EXCEPTION).done:
                    worker.result()
            finally:
                # First, so that a run cut short by the dismissal is never recorded.
                stopping.set()
                for referee in referees:
                    referee.dismiss()
