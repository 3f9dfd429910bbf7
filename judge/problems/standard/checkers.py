"""A problem's own judge of outputs, and the two protocols by which it is called and answers."""

import math
import re
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from signal import SIGPIPE, Signals

from judge.digests import digest
from judge.model.case import Feed, Judgement, Runner
from judge.model.program import Program
from judge.model.run import Verdict
from judge.sandbox import Capture, Data, Limits, Outcome
from judge.text import decode

CHECKER_SECONDS = 10.0
CHECKER_MEMORY_MB = 2048
BYTES_PER_EXTRA_SECOND = 2 << 20
MESSAGE_BYTES = 1500

# These runtimes end a crash with status 1 or 2, which testlib gives to a wrong output.
_CRASH = re.compile(
    r"^(Traceback \(most recent call last\):$|Exception in thread \"|goroutine \d+ \[|Node\.js v\d"
    r"|Error: (Could not find or load main|Main method not found))",
    re.MULTILINE,
)
_CLOSED_PIPE = re.compile(rb"\n(?:BrokenPipeError|EOFError: EOF when reading a line)")
# A checker made for another judge, or by guesswork, may print its verdict or score and always exit with 0.
_PRINTED_REJECTION = re.compile(
    r"(?:WA|wrong answer)\b|(?:wrong|incorrect|rejected|fail(?:ed)?|false|no|0(?:\.0*)?)[.!]?$",
    re.IGNORECASE,
)
_TESTLIB_REJECTIONS = {1: Verdict.WA, 2: Verdict.PE, 4: Verdict.PE, 8: Verdict.PE}
_TESTLIB_FAILED, _TESTLIB_POINTS = 3, 7
_KATTIS_ACCEPTED, _KATTIS_REJECTED = 42, 43


@dataclass(frozen=True)
class CheckerResult:
    verdict: Verdict
    message: str = ""
    score: float | None = None
    multiplier: float | None = None  # of what the case is worth

    def judgement(self) -> Judgement:
        points = self.multiplier if self.score is None else self.score
        return Judgement(self.verdict, self.message, points=points)


@dataclass(frozen=True)
class Checker(ABC):
    """Also serves as an interactor."""

    program: Program
    arguments: tuple[str, ...] = ()
    seconds: float = CHECKER_SECONDS
    memory_mb: int = CHECKER_MEMORY_MB
    needs_answer: bool | None = None  # None: there is no telling

    @cached_property
    def digest(self) -> str:
        return digest(type(self).__name__, self.program.digest, self.seconds, self.memory_mb, *self.arguments)

    @abstractmethod
    def feed(self, question: Data, answer: Data, output: Capture | None) -> Feed:
        """Without an output, it is called as an interactor."""

    @abstractmethod
    def _interpret(self, outcome: Outcome, role: str) -> CheckerResult:
        """The meaning of an exit status."""

    def limits(self, data_bytes: int) -> Limits:
        cpu_s = self.seconds + data_bytes // BYTES_PER_EXTRA_SECOND
        return Limits(cpu_s, 1.5 * cpu_s + 1, self.memory_mb, scratch_mb=256, processes=16)

    def interactor_limits(self, data_bytes: int, program: Limits) -> Limits:
        """It outlasts the program, so that when each waits for the other, the program's time runs out."""
        own = self.limits(data_bytes)
        wall_s = program.wall_s + min(own.wall_s, CHECKER_SECONDS)
        return replace(own, cpu_s=own.cpu_s + program.cpu_s, wall_s=wall_s)

    def check(
        self, question: Data, answer: Data, output: Capture, data_bytes: int, runner: Runner
    ) -> CheckerResult:
        feed, limits = self.feed(question, answer, output), self.limits(data_bytes + output.size)
        return self.ruling(runner.execute(self.program, feed, limits), "checker")

    def ruling(self, outcome: Outcome, role: str) -> CheckerResult:
        if outcome.exceeded in ("cpu", "wall"):
            return _failed(role, f"did not finish in {outcome.wall_s:.0f} s", outcome)
        if outcome.exceeded:
            return _failed(role, f"went over its {outcome.exceeded} limit", outcome)
        if outcome.exit_code < 0:
            names = {int(signal): signal.name for signal in Signals}
            name = names.get(-outcome.exit_code, f"signal {-outcome.exit_code}")
            return _failed(role, f"was killed by {name}", outcome)
        if outcome.exit_code in (1, 2) and _CRASH.search(decode(outcome.stderr.tail(1 << 16))):
            return _failed(role, "crashed", outcome)
        return self._interpret(outcome, role)


class TestlibChecker(Checker):
    def feed(self, question: Data, answer: Data, output: Capture | None) -> Feed:
        # Not input.txt and output.txt: beside a program's source, those name the contestant's files.
        names = ("case.in", "case.out", "case.ans")
        files = dict(zip(names, (question, output or b"", answer), strict=True))
        return Feed(b"", names + self.arguments, files=files, collect=() if output else ("case.out",))

    def _interpret(self, outcome: Outcome, role: str) -> CheckerResult:
        status, said = outcome.exit_code, _text(outcome.stderr) or _text(outcome.stdout)
        if status == 0 and role == "checker" and (word := _PRINTED_REJECTION.match(_text(outcome.stdout))):
            reason = f"printed {word[0]!r} but exited with status 0, which accepts; exit with 1 to reject"
            return _failed(role, reason, outcome)
        if status == 0:
            return CheckerResult(Verdict.AC, said)
        if status in _TESTLIB_REJECTIONS:
            return CheckerResult(_TESTLIB_REJECTIONS[status], said or f"the {role} rejected the output")
        if status == _TESTLIB_FAILED:
            return _failed(role, "reported a failure of its own or of the answer file", outcome)
        if status == _TESTLIB_POINTS:
            words = said.removeprefix("points").split()
            if (points := _number(words[0] if words else "")) is None:
                return _failed(role, "exited with status 7 but gave no points", outcome)
            return CheckerResult(Verdict.AC if points > 0 else Verdict.WA, said, points)
        hint = "; for a Kattis validator, use --protocol kattis" if status in (42, 43) else ""
        return _failed(role, f"exited with status {status}, which testlib does not use{hint}", outcome)


class KattisValidator(Checker):
    def feed(self, question: Data, answer: Data, output: Capture | None) -> Feed:
        files = {"case.in": question, "case.ans": answer, "feedback/": b""}
        return Feed(output or b"", (*files, *self.arguments), files=files, collect=("feedback/*.txt",))

    def _interpret(self, outcome: Outcome, role: str) -> CheckerResult:
        feedback = {name.removeprefix("feedback/"): _text(file) for name, file in outcome.files.items()}
        said = feedback.get("judgemessage.txt") or feedback.get("teammessage.txt") or ""
        if outcome.exit_code == _KATTIS_REJECTED:
            return CheckerResult(
                Verdict.WA, said or _text(outcome.stderr) or f"the {role} rejected the output"
            )
        if outcome.exit_code != _KATTIS_ACCEPTED:
            reason = f"exited with status {outcome.exit_code}, not with 42 or 43"
            return _failed(role, f"{reason}\n{feedback.get('judgeerror.txt') or said}".strip(), outcome)
        scores = {name: _number(feedback.get(name, "")) for name in ("score.txt", "score_multiplier.txt")}
        for name, score in scores.items():
            if name in feedback and score is None:
                return _failed(role, f"wrote {feedback[name][:40]!r} to {name}, not a number", outcome)
        return CheckerResult(Verdict.AC, said, *scores.values())


def lost_its_partner(outcome: Outcome) -> bool:
    """An interactor died of writing to, or reading from, a program that had ended."""
    return outcome.exit_code == -SIGPIPE or bool(_CLOSED_PIPE.search(outcome.stderr.tail(MESSAGE_BYTES)))


def _failed(role: str, reason: str, outcome: Outcome) -> CheckerResult:
    return CheckerResult(
        Verdict.JE, f"the {role} {reason}\n{decode(outcome.stderr.tail(MESSAGE_BYTES))}".strip()
    )


def _text(capture: Capture) -> str:
    return decode(capture.head(MESSAGE_BYTES)).strip()


def _number(text: str) -> float | None:
    try:
        return value if math.isfinite(value := float(text)) else None
    except ValueError:
        return None
