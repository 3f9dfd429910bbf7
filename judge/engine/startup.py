"""What starting costs a submission: its language's start-up time, and the floor of its measured times."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from judge.engine.checkup import echo_program
from judge.engine.judge import Judge
from judge.engine.submission import Code, Submission
from judge.languages.executor import CompileError
from judge.languages.toolchains import MissingToolchain
from judge.model.case import Feed
from judge.model.program import Language, Program
from judge.results.confidence import PROGRAM_FLOOR
from judge.sandbox import HostFailed, InheritedLimit, Limits
from judge.solvers.plugins import TrustedPlugin

_LIMITS = Limits(cpu_s=5, wall_s=20, memory_mb=256)
_SAMPLES = 3
_UNREHEARSED_FLOOR = 0.001  # what a solver may lose by starting in a new process


def with_startup_times(
    judge: Judge, submissions: Sequence[Submission], times: dict[str, float | None]
) -> list[Submission]:
    """`times` has those that are known, by language. Each other language is measured once, and added."""
    return [replace(entry, timing=_timing(judge, entry.code, times)) for entry in submissions]


def _timing(judge: Judge, code: Code, times: dict[str, float | None]) -> dict[str, float]:
    if not isinstance(code, Program):
        # Only the bundled solvers are sure to be able to rehearse.
        return {} if isinstance(code, TrustedPlugin) and code.is_bundled else {"floor_s": _UNREHEARSED_FLOOR}
    if code.language.name not in times:
        times[code.language.name] = _startup_time(judge, code.language)
    seconds = times[code.language.name]
    return {} if seconds is None else {"startup_s": seconds, "floor_s": max(seconds, PROGRAM_FLOOR)}


def _startup_time(judge: Judge, language: Language) -> float | None:
    """The CPU time of a program that copies one line. None if that is not cheap or not possible to get."""
    is_remote = judge.settings.cluster not in (None, "local")  # this machine says nothing about the workers
    if is_remote or language.slow or not language.echo:
        return None
    program, feed = echo_program(language), Feed(b"1\n")
    times = []
    for _ in range(_SAMPLES):
        try:
            outcome = judge.execute(program, feed, _LIMITS)
        except (CompileError, HostFailed, InheritedLimit, MissingToolchain):
            return None  # the runs will say what is wrong
        if outcome.exit_code or outcome.exceeded:
            return None
        times.append(outcome.cpu_s)
    return round(median(times), 6)
