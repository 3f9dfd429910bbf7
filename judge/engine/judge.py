"""The Judge, which every command and every Python caller goes through."""

import concurrent.futures
import logging
import shutil
import threading
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Self

from judge.config.settings import Settings, setting_name
from judge.discovery import configure_keywords
from judge.engine.cases import load_cases, split_cases
from judge.engine.containment import Containment, private_paths
from judge.engine.direct import DirectCaller
from judge.engine.loading import SubmissionLike, load_submissions
from judge.engine.local import LocalBackend
from judge.engine.machine import usable_cores
from judge.engine.plan import Plan, PlannedRun, plan_cases
from judge.engine.recorder import Recorder, read_results
from judge.engine.submission import Submission
from judge.engine.tasks import Backend, Task, TaskQueue
from judge.engine.worker import Worker, fit_worker
from judge.errors import JudgeError
from judge.model.case import Feed
from judge.model.program import Program
from judge.model.run import Run
from judge.registry import Registry
from judge.results.results import Results
from judge.sandbox import Host, HostFailed, Limits, Outcome, WarmUpFailed
from judge.solvers.plugins import TrustedPlugin
from judge.text import counted

log = logging.getLogger(__name__)

# These belong to the Judge as a whole, so one call cannot change them.
_FIXED_SETTINGS = (
    "solvers",
    "sweep",
    "plugins",
    "languages",
    "jobs",
    "cluster",
    "sandbox",
    "out",
    "resume",
    "rank",
    "objective",
)


class Judge:
    """Judges submissions on workers that it keeps, with their sandboxes and caches, until it is closed.

    Any setting is a keyword. With `out`, every submission and run is stored in that folder.
    All methods may be called from any thread.
    """

    def __init__(self, **settings: Any) -> None:
        self._set_up(*configure_keywords(settings))
        self.registry.rankings.find(self.settings.rank)
        if self.settings.out:
            with ExitStack() as on_failure:
                recorder = self.open_store(Path(self.settings.out), self.settings)
                on_failure.callback(recorder.close)
                recorder.begin_extending()
                on_failure.pop_all()
            self._recorder: Recorder | None = recorder

    @classmethod
    def configured(cls, settings: Settings, registry: Registry) -> Self:
        """A Judge for a command, which has merged the settings already and decides itself what is stored."""
        judge = cls.__new__(cls)
        judge._set_up(settings, registry)
        return judge

    def _set_up(self, settings: Settings, registry: Registry) -> None:
        self.settings, self.registry = settings, registry
        self._containment = Containment(settings.sandbox, private_paths(settings))
        self._queue = TaskQueue()
        self._backend = _backend_for(settings, self._queue, self._containment)
        self._recorder = None
        # For what is not a run: asking a plugin file what it registers, and running a generator.
        self._spare_worker: Worker | None = None
        self._spare_lock = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        self.close(wait=error_type is None)

    def submit(self, submission: SubmissionLike, cases: Any, **settings: Any) -> Future[list[Run]]:
        """Start judging one submission, and return a Future of its runs, in the order of the cases.

        `submission` is a Submission, a path, a function or a registered solver's spec. `cases` is a path, a
        Puzzle or a Case, or several of them. The settings, such as `time_limit`, hold for this call alone.
        Raises JudgeError at once if an argument cannot be read. Cancelling the Future stops its runs.
        """
        for name in map(setting_name, settings):
            if name in _FIXED_SETTINGS:
                raise JudgeError(f"{name} is a setting of the whole Judge; give it to Judge(...)")
        paths, objects = split_cases(cases)
        chosen = replace(self.settings, generate=(), only=()).updated({**settings, "puzzles": paths})
        if chosen.seed == -1:
            raise JudgeError("a random seed is drawn once for the whole Judge; give seed=-1 to Judge(...)")
        loaded = self.load_one(submission, paths)
        plan = Plan([loaded], plan_cases(load_cases(chosen, self.registry, objects), chosen), chosen.seed)
        self._containment.hide([*paths, loaded.spec])

        recorder = self._recorder
        self._refuse_if_closed()
        placed = recorder.extend_plan(plan) if recorder else [(planned, None) for planned in plan.runs()]
        runs = {planned.position: run for planned, run in placed}
        missing = [planned for planned, run in placed if run is None]

        def record(planned: PlannedRun, run: Run) -> None:
            if recorder:
                recorder.add(planned, run, may_replace=True)
            runs[planned.position] = run

        return self.start(Task(iter(missing), len(missing), record, lambda: list(runs.values())))

    def results(self) -> Results:
        """Everything that has been stored in `out` so far, ranked."""
        if not self._recorder:
            raise JudgeError("this Judge keeps no results; give it a folder with Judge(out=...)")
        return read_results(self._recorder.folder, self.registry, self.settings.rank)

    def close(self, *, wait: bool = True) -> None:
        """Finish the open work, or without `wait` cancel it. Then stop the workers and remove their files."""
        try:
            while wait and (tasks := self._queue.open_tasks()):
                concurrent.futures.wait([task.future for task in tasks])
        finally:
            self._queue.close()
            self._backend.join()
            with self._spare_lock:
                if self._spare_worker:
                    self._spare_worker.stop()
            if self._recorder:
                self._recorder.close()

    # The methods below are for the judge's own commands, and are not part of the public API.

    def load(self, entries: Iterable[SubmissionLike], cases: Sequence[str] = ()) -> list[Submission]:
        """The submissions that the entries stand for, ready to run and with distinct names."""
        return load_submissions(entries, self.registry, self._spare_host, [*self.settings.puzzles, *cases])

    def load_one(self, entry: SubmissionLike, cases: Sequence[str] = ()) -> Submission:
        found = self.load([entry], cases)
        if len(found) > 1:
            label = entry.name if isinstance(entry, Submission) else entry
            raise JudgeError(
                f"{label} holds {len(found)} solvers; name one, such as {found[0].spec or found[0].name}"
            )
        return found[0]

    def check_sandbox(self, advice: str = "") -> None:
        """Refuse now, and not at the first run, if a required protection is missing."""
        self._containment.check(advice)

    def open_store(self, folder: Path, settings: Settings) -> Recorder:
        recorder = Recorder(folder, settings, self.registry, self._containment)
        self._containment.hide([*private_paths(settings), str(folder)])
        return recorder

    def start(self, task: Task) -> Future[Any]:
        """Give a task's runs to the workers."""
        if not task.unfinished:
            task.finish()
            return task.future
        self._containment.check()
        self._queue.put(task)
        self._backend.notice(task)
        return task.future

    def execute(self, program: Program, feed: Feed, limits: Limits) -> Outcome:
        """Run a tool, such as a generator of inputs, in a sandbox on this machine."""
        with self._spare() as worker:
            return worker.executor.execute(program, feed, limits)

    def caller(self, spec: str, seconds: float) -> DirectCaller:
        """For calling a registered solver in this process, without limits. It is offered `seconds`."""
        submission = self.load_one(spec)
        assert isinstance(submission.code, TrustedPlugin)
        solver = self.registry.solvers[submission.code.card.name]
        return DirectCaller(spec, solver, submission.code.card, self.settings.seed, seconds)

    @contextmanager
    def _spare(self) -> Iterator[Worker]:
        with self._spare_lock:
            self._refuse_if_closed()
            self._containment.check()
            self._spare_worker = fit_worker(self._spare_worker, self._containment)
            self._spare_worker.host.hide(self._containment.hidden)
            yield self._spare_worker

    @contextmanager
    def _spare_host(self) -> Iterator[Host]:
        with self._spare() as worker:
            try:
                yield worker.host
            except (HostFailed, WarmUpFailed) as error:
                raise JudgeError(f"the host process for plugin files failed: {error}") from error
            finally:
                for folder in worker.host.private.glob("plugin-*"):
                    shutil.rmtree(folder, ignore_errors=True)

    def _refuse_if_closed(self) -> None:
        if self._queue.closed:
            raise JudgeError("this Judge has been closed")


def _backend_for(settings: Settings, queue: TaskQueue, containment: Containment) -> Backend:
    cores = usable_cores()
    jobs = settings.jobs or cores
    if jobs > cores and settings.cluster in (None, "local"):
        log.warning("%d jobs on %s: the runs will slow each other down", jobs, counted(cores, "core"))
    if not settings.cluster:
        return LocalBackend(queue, jobs, containment)
    if not find_spec("distributed"):
        raise JudgeError(
            "--cluster needs the extra 'cluster': in the project's folder, pip install '.[cluster]'"
        )
    from judge.engine.cluster.dispatch import ClusterBackend

    return ClusterBackend(queue, settings.cluster, jobs, containment)
