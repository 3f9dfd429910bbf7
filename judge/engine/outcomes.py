"""From how a process ended to a verdict, whatever it printed. A doubtful time-out is run again first."""

import os
import signal
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

from judge.engine.refusals import with_explanation
from judge.model.case import Judgement
from judge.model.run import Verdict
from judge.sandbox import Limits, Outcome
from judge.text import decode

STDERR_IN_MESSAGE = 600

_SIGNAL_CAUSES = {
    "SIGSEGV": "a bad memory access, or the stack ran out",
    "SIGBUS": "a bad memory access",
    "SIGABRT": "a failed assertion or an uncaught exception",
    "SIGFPE": "a division by zero",
    "SIGILL": "an illegal instruction; often a function that ends without returning its value",
}
_REFUSED = "it tried to start a process, which needs --allow-processes"
# A run is stopped this far past its CPU limit, so that a near miss can be told from a long one.
GRACE_SHARE, GRACE_S = 0.1, 0.02
# Wall time is in doubt when this share of it went on waiting for a core.
BUSY_SHARE = 0.1
BUSY_WALL_FACTOR = 4
MAX_PAUSED_ATTEMPTS = 3


def failure_of(outcome: Outcome, limits: Limits) -> Judgement | None:
    """None when the process kept to its limits and exited with status 0."""
    match outcome.exceeded:
        case "output":
            return Judgement(Verdict.OLE, f"wrote more than {limits.output_mb:g} MB")
        case "scratch":
            return Judgement(
                Verdict.OLE, f"left more than {limits.scratch_mb} MB, or too many files, on disk"
            )
        case "memory" if outcome.refused_mb:
            return Judgement(Verdict.MLE, f"asked for {outcome.refused_mb:,.0f} MB of memory at once")
        case "memory":
            return Judgement(Verdict.MLE, f"needed more than {limits.memory_mb} MB of memory")
    if outcome.exceeded == "cpu" or outcome.cpu_s > limits.cpu_s:
        return Judgement(Verdict.TLE, f"CPU time ran out: over {limits.cpu_s:g} s")
    if outcome.exceeded == "wall":
        return Judgement(
            Verdict.TLE,
            f"wall time ran out: over {limits.wall_s:g} s with {outcome.cpu_s:.2f} s of CPU; "
            "it was asleep or waiting",
        )
    if outcome.exit_code == 0:
        return None
    message = with_refusal(ending(outcome.exit_code), outcome)
    end = outcome.stderr.tail(STDERR_IN_MESSAGE)
    # It is refused its semaphores before it gets as far as starting a process.
    if not (limits.processes or outcome.refused_process) and b"SemLock" in end and b"PermissionError" in end:
        message += "; multiprocessing needs --allow-processes"
    return runtime_error(with_explanation(message, outcome), outcome)


def ending(exit_code: int) -> str:
    if exit_code >= 0:
        return f"exit status {exit_code}"
    try:
        name = signal.Signals(-exit_code).name
    except ValueError:
        return f"killed by signal {-exit_code}"
    return f"killed by {name}" + (f" ({_SIGNAL_CAUSES[name]})" if name in _SIGNAL_CAUSES else "")


def with_refusal(message: str, outcome: Outcome) -> str:
    return f"{message}; {_REFUSED}" if outcome.refused_process and _REFUSED not in message else message


def runtime_error(cause: str, outcome: Outcome) -> Judgement:
    """The message is the cause, followed by the end of stderr."""
    end = decode(outcome.stderr.tail(STDERR_IN_MESSAGE))
    if outcome.stderr.size > STDERR_IN_MESSAGE and "\n" in end.strip():
        end = end.partition("\n")[2]
    return Judgement(Verdict.RE, f"{cause}\n{end.rstrip()}".rstrip(), {"cause": cause})


class MachineTooBusy(Exception):
    """The run did not get enough of a core to be judged."""


def run_fairly(attempt: Callable[[Limits], Outcome], limits: Limits) -> tuple[Outcome, int]:
    """The outcome that counts, which is that of the last attempt, and the number of attempts."""
    attempts = 0

    def without_pause(allowed: Limits) -> Outcome:
        """A program may have noticed a pause, though its wall time leaves it out."""
        nonlocal attempts
        for _ in range(MAX_PAUSED_ATTEMPTS):
            attempts += 1
            outcome = attempt(allowed)
            if not outcome.paused_s:
                break
        return outcome

    allowed = _with_grace(limits)
    outcome = without_pause(allowed)
    if outcome.exceeded is None and outcome.cpu_s > limits.cpu_s:
        outcome = without_pause(allowed)
    outcome = _without_starvation(without_pause, allowed, outcome)
    return outcome, attempts


def _without_starvation(attempt: Callable[[Limits], Outcome], limits: Limits, outcome: Outcome) -> Outcome:
    if outcome.exceeded != "wall" or not _was_starved(outcome):
        return outcome
    outcome = attempt(replace(limits, wall_s=limits.wall_s * BUSY_WALL_FACTOR))
    own_wall_s = outcome.wall_s - outcome.waited_s
    if outcome.exceeded == "wall" and own_wall_s <= limits.wall_s:
        raise MachineTooBusy(f"it waited {outcome.waited_s:.1f} s of {outcome.wall_s:.1f} s for a core")
    if outcome.exceeded is None and own_wall_s > limits.wall_s:
        outcome = replace(outcome, exceeded="wall")
    return outcome


@lru_cache(maxsize=64)
def _with_grace(limits: Limits) -> Limits:
    return replace(limits, cpu_s=limits.cpu_s * (1 + GRACE_SHARE) + GRACE_S)


def _was_starved(outcome: Outcome) -> bool:
    if sys.platform == "linux":
        return outcome.waited_s > BUSY_SHARE * outcome.wall_s
    return os.getloadavg()[0] > (os.cpu_count() or 1)
