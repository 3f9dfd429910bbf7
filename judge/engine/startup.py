"""How long a language takes to start, which a contest shows beside the times of its programs."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from judge.engine.checkup import echo_program
from judge.engine.judge import Judge
from judge.engine.submission import Submission
from judge.languages.executor import CompileError
from judge.languages.toolchains import MissingToolchain
from judge.model.case import Feed
from judge.model.program import Language, Program
from judge.sandbox import HostFailed, InheritedLimit, Limits

_LIMITS = Limits(cpu_s=5, wall_s=20, memory_mb=256)
_SAMPLES = 3


def with_startup_times(
    judge: Judge, submissions: Sequence[Submission], times: dict[str, float | None]
) -> list[Submission]:
    """`times` has those that are known, by language. Each other language is measured once, and added."""
    timed = []
    for submission in submissions:
        if isinstance(submission.code, Program):
            language = submission.code.language
            if language.name not in times:
                # A cluster's workers are other machines, so this one would say nothing about them.
                is_local = judge.settings.cluster in (None, "local")
                times[language.name] = _startup_time(judge, language) if is_local else None
            submission = replace(submission, startup_s=times[language.name])
        timed.append(submission)
    return timed


def _startup_time(judge: Judge, language: Language) -> float | None:
    """The CPU time of a program that copies one line. None if that is not cheap or not possible to get."""
    if language.slow or not language.echo:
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
