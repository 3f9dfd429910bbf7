"""Carrying out one planned run and giving it a verdict."""

import pickle
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from judge.engine.causes import with_cause
from judge.engine.containment import Containment
from judge.engine.machine import this_machine
from judge.engine.outcomes import (
    MachineTooBusy,
    failure_of,
    run_fairly,
    runtime_error,
    with_refusal,
)
from judge.engine.plan import PlannedRun
from judge.engine.refusals import with_blocked_import
from judge.engine.transcript import with_transcript
from judge.errors import JudgeError
from judge.languages.driving import assembled, is_python
from judge.languages.executor import CompileError, ProgramExecutor
from judge.languages.interface import feed_through, output_of
from judge.languages.toolchains import MissingToolchain
from judge.model.case import Feed, Interactor, Judgement, NextPass, Reply, Unsupported
from judge.model.interface import Calling
from judge.model.program import Program
from judge.model.run import Run, Verdict, compact_json
from judge.sandbox import Dialogue, HostFailed, InheritedLimit, Limits, Outcome, WarmUpFailed
from judge.solvers.plugin_files import load_failure
from judge.solvers.plugins import ContestantPlugin, Plugin, Terms
from judge.text import decode, printable, shorten

MAX_MESSAGE = 4000
KEPT_OUTPUT = 2000
# A worker that holds more is replaced by a new one, which is how its caches are bounded.
MAX_SUBMISSIONS = 1000
MAX_BYTES = 4 << 30


@dataclass
class _Notes:
    """What is known of a run so far. It is recorded even when judging then fails."""

    outcome: Outcome | None = None
    attempts: int = 1
    dialect: str = ""
    reply: Reply = field(default_factory=lambda: Reply("gave_up"))


class Worker:
    """Makes one run at a time in its own sandbox, and keeps the builds and warm processes between them."""

    def __init__(self, containment: Containment, core: int | None = None) -> None:
        self._containment = containment
        self.host = containment.new_host(core)
        self.executor = ProgramExecutor(self.host)
        self.stopped = False
        self._load_failures: dict[str, Exception] = {}
        self._failed_rehearsals: set[tuple[str, bytes]] = set()  # a plugin's digest, and the argument
        self._plugins: set[str] = set()
        self._plugins_size = 0

    def stop(self) -> None:
        """Stop for good, from any thread. The result of a run in progress means nothing."""
        self.stopped = True
        self.host.close()

    @property
    def is_spent(self) -> bool:
        """Whether it has stopped, or holds so much that a new worker should take over."""
        programs, program_bytes = self.executor.stored
        count = programs + len(self._plugins)
        return self.stopped or count > MAX_SUBMISSIONS or program_bytes + self._plugins_size > MAX_BYTES

    def _note_plugin(self, plugin: Plugin) -> None:
        """Count a plugin whose files are now in this worker's folder."""
        if plugin.digest not in self._plugins:
            self._plugins.add(plugin.digest)
            self._plugins_size += sum(map(len, plugin.files.values()))

    def judge(self, planned: PlannedRun) -> Run:
        """It never raises for a run: whatever goes wrong is a verdict."""
        notes = _Notes()
        try:
            try:
                judgement = self._decide(planned, notes)
            except HostFailed:
                if self.stopped:
                    raise
                judgement = self._decide(planned, notes)
            return _record(planned, judgement, notes)
        except Exception as error:
            return _record(planned, _judgement_of(error), notes)

    def _decide(self, planned: PlannedRun, notes: _Notes) -> Judgement:
        self.host.hide(self._containment.hidden)
        code = planned.submission.code
        if isinstance(code, Program):
            return self._passes(code, planned, notes)
        return self._plugin(code, planned, notes)

    def _passes(self, program: Program, planned: PlannedRun, notes: _Notes) -> Judgement:
        """Each pass has the whole of the limits, so the run's time and memory are the most of any pass."""
        judgement = self._program(program, planned, notes)
        while isinstance(judgement, NextPass):
            before = notes.outcome
            judgement = self._program(program, replace(planned, case=judgement.case), notes)
            assert before and notes.outcome
            notes.outcome = replace(
                notes.outcome,
                cpu_s=max(before.cpu_s, notes.outcome.cpu_s),
                wall_s=max(before.wall_s, notes.outcome.wall_s),
                memory_mb=max(before.memory_mb, notes.outcome.memory_mb),
            )
        return judgement

    def _program(self, program: Program, planned: PlannedRun, notes: _Notes) -> Judgement:
        case = planned.case
        calling = case.calling(program, planned.interface, self.executor, planned.limits)
        notes.dialect = calling.dialect
        program, feed = self._prepare(program, calling, planned)
        if judgement := case.judge_source(program, self.executor):
            self.executor.build(program)  # A program that does not compile passes no case.
            return judgement
        if interactor := case.interactor(planned.limits):
            return self._dialogue(program, feed, interactor, planned, notes)
        return self._batch(program, feed, calling, planned, notes)

    def _prepare(self, program: Program, calling: Calling, planned: PlannedRun) -> tuple[Program, Feed]:
        """The program with all that is added to it, and what it is given."""
        case, interface = planned.case, calling.interface
        is_imported = (interface.call or interface.driver) and is_python(program)
        if is_imported and not interface.provides(program.main):
            self.executor.build(program)  # a syntax error is CE, though the driver only imports the file
        program = assembled(program, interface)
        feed = feed_through(interface, case.feed(calling.dialect), planned.seed)
        feed = Feed(feed.stdin, feed.args, {**_environment(planned), **feed.env}, feed.files, feed.collect)
        return case.with_own_files(program, feed)

    def _batch(
        self, program: Program, feed: Feed, calling: Calling, planned: PlannedRun, notes: _Notes
    ) -> Judgement:
        """Run the program on its whole input, and then judge its output."""
        case, limits = planned.case, planned.limits
        outcome, notes.attempts = run_fairly(partial(self.executor.execute, program, feed), limits)
        notes.outcome = outcome
        output = output_of(outcome, calling.interface, calling.dialect)
        failure = failure_of(outcome, limits)
        try:
            if failure:
                judgement = case.explain_failure(failure, output, outcome)
            else:
                judgement = case.judge(output, self.executor)
        except CompileError as error:
            raise JudgeError(f"the checker did not compile:\n{error}") from None
        return with_cause(judgement, outcome, calling, program, feed)

    def _dialogue(
        self, program: Program, feed: Feed, interactor: Interactor, planned: PlannedRun, notes: _Notes
    ) -> Judgement:
        self.executor.build(program)
        dialogues: list[Dialogue] = []

        def interact(allowed: Limits, recorded: bool = False) -> Dialogue:
            # The interactor must outlast a program whose wall limit was stretched on a busy machine.
            wall_s = interactor.limits.wall_s + allowed.wall_s - planned.limits.wall_s
            other = self.executor.job(
                interactor.program, interactor.feed, replace(interactor.limits, wall_s=wall_s)
            )
            return self.host.interact(self.executor.job(program, feed, allowed), other, recorded=recorded)

        def attempt(allowed: Limits) -> Outcome:
            dialogues.append(interact(allowed))
            return self.executor.detect_out_of_memory(program, dialogues[-1].program)

        try:
            notes.outcome, notes.attempts = run_fairly(attempt, planned.limits)
            failure = failure_of(notes.outcome, planned.limits)
            judgement = planned.case.judge_dialogue(dialogues[-1], failure, self.executor)
            return with_transcript(judgement, dialogues[-1], partial(interact, recorded=True), planned.limits)
        except CompileError as error:
            raise JudgeError(f"the interactor or checker did not compile:\n{error}") from None

    def _plugin(self, plugin: Plugin, planned: PlannedRun, notes: _Notes) -> Judgement:
        case, limits = planned.case, planned.limits
        argument = plugin.card.argument_for(case)
        if isinstance(plugin, ContestantPlugin) and plugin.failure:
            raise CompileError(plugin.failure)
        if plugin.digest in self._load_failures:
            raise self._load_failures[plugin.digest].with_traceback(None)
        self._note_plugin(plugin)
        request, rehearsal_argument = _pickled(argument), case.rehearsal_argument()
        terms = Terms(dict(plugin.card.parameters), planned.seed, limits.cpu_s, _pickled(rehearsal_argument))
        rehearsal = plugin.digest, terms.rehearsal_argument

        def call(allowed: Limits, rehearsed: bool) -> Outcome:
            env, chosen = _environment(planned), terms._replace(rehearsed=rehearsed)
            outcome = self.host.call(plugin.call(request, allowed, env, self.host, case.rehearsal, chosen))
            if not outcome.rehearsal_failed:
                return outcome
            if outcome.exceeded != "wall" or outcome.waited_s < outcome.wall_s / 2:  # or the machine was busy
                self._failed_rehearsals.add(rehearsal)
            return call(allowed, False)

        def attempt(allowed: Limits) -> Outcome:
            # What other processes keep from a rehearsal cannot be checked.
            may_rehearse = rehearsal_argument is not None and not limits.processes
            try:
                outcome = call(allowed, may_rehearse and rehearsal not in self._failed_rehearsals)
            except WarmUpFailed as error:
                problem = _warm_up_failure(str(error))
            else:
                if outcome.prepared or outcome.exceeded == "memory":
                    return outcome
                problem = CompileError(load_failure(outcome))
            # A load that hangs would otherwise cost its whole allowance on every run.
            self._load_failures[plugin.digest] = problem
            raise problem

        outcome, notes.attempts = run_fairly(attempt, limits)
        notes.outcome = outcome
        failure = failure_of(outcome, limits)
        if failure:
            return failure
        if not outcome.reply:
            return runtime_error("the solver exited instead of returning", outcome)
        try:
            notes.reply = Reply.decode(outcome.reply)
        except ValueError as error:
            return Judgement(Verdict.PE, f"what the solver returned cannot be read: {error}")
        return case.judge_reply(notes.reply)


def fit_worker(worker: Worker | None, containment: Containment, core: int | None = None) -> Worker:
    """This worker while it is fit for more runs, and else a new one."""
    if worker and not worker.is_spent:
        return worker
    if worker:
        worker.stop()
    return Worker(containment, core)


def _judgement_of(error: Exception) -> Judgement:
    match error:
        case Unsupported():
            return Judgement(Verdict.SKIPPED, str(error))
        case CompileError():
            return Judgement(Verdict.CE, str(error))
        case MachineTooBusy():
            return Judgement(Verdict.JE, f"the machine was too busy to time this run: {error}")
        case InheritedLimit():
            return Judgement(Verdict.JE, str(error))
        case HostFailed():
            return Judgement(Verdict.JE, f"the host process failed twice: {error}")
        case JudgeError() | MissingToolchain():
            return Judgement(Verdict.JE, str(error))
    return Judgement(Verdict.JE, f"the judge failed: {error!r}")


def _pickled(argument: Any) -> bytes:
    """The sandbox can import the judge's own classes, but not those of a plugin folder or a script."""
    if argument is None or type(argument).__module__.startswith("judge."):
        return pickle.dumps(argument)  # far quicker
    from judge.solvers.pickling import portable_pickle

    return portable_pickle(argument)


def _warm_up_failure(reason: str) -> Exception:
    """The judge itself has imported the plugin, so a module that is missing now is the worker's fault."""
    cause = reason.strip().rpartition("\n")[2]
    if cause.startswith("ModuleNotFoundError"):
        return JudgeError(f"{this_machine().name} cannot import the plugin: {cause}")
    return CompileError(reason)


def _environment(planned: PlannedRun) -> dict[str, str]:
    return {"JUDGE_SEED": str(planned.seed), "JUDGE_TIME_LIMIT": f"{planned.limits.cpu_s:g}"}


def _record(planned: PlannedRun, judgement: Judgement, notes: _Notes) -> Run:
    judgement = with_blocked_import(judgement, planned.limits.imports)
    outcome, message, accepted = notes.outcome, judgement.message, judgement.verdict is Verdict.AC
    detail: dict[str, Any] = dict(judgement.detail)
    if notes.reply.trace:
        detail["trace"] = notes.reply.trace
    if outcome and not accepted:
        message = with_refusal(message, outcome)
    if outcome and (planned.keep_output or not accepted):
        answer = output_of(outcome, planned.interface, notes.dialect).stdout
        shown = answer if answer.size else outcome.stdout
        ends = {"stdout": shown.head(KEPT_OUTPUT), "stderr": outcome.stderr.tail(KEPT_OUTPUT)}
        detail = {name: printable(decode(data)) for name, data in ends.items() if data} | detail
    return Run(
        solver=planned.submission.name,
        puzzle=planned.case.name,
        repeat=planned.repeat,
        seed=planned.seed,
        verdict=judgement.verdict,
        cpu_s=round(outcome.cpu_s, 6) if outcome else 0.0,
        wall_s=round(outcome.wall_s, 6) if outcome else 0.0,
        memory_mb=round(outcome.memory_mb, 2) if outcome else 0.0,
        message=shorten(printable(message), MAX_MESSAGE),
        stats=notes.reply.stats,
        time_limit=planned.limits.cpu_s,
        points=float(accepted if judgement.points is None else judgement.points),
        dialect=notes.dialect,
        attempts=notes.attempts,
        machine=this_machine().name,
        processor=this_machine().processor,
        detail_json=compact_json(detail),
    )
