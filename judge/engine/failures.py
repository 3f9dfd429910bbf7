"""The verdicts that follow from how a process ended, whatever it printed."""

import signal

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
    return Judgement(Verdict.RE, with_stderr(message, outcome))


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


def with_stderr(message: str, outcome: Outcome) -> str:
    end = decode(outcome.stderr.tail(STDERR_IN_MESSAGE))
    if outcome.stderr.size > STDERR_IN_MESSAGE and "\n" in end.strip():
        end = end.partition("\n")[2]
    return f"{message}\n{end.rstrip()}".rstrip()
