"""Checkers and interactors: the testlib and Kattis protocols, and loading one from a user's files."""

import ast
import math
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from signal import SIGPIPE, Signals

from judge.digests import digest
from judge.errors import JudgeError
from judge.languages.layout import HEADERS, files_used_by
from judge.languages.reading import main_candidates, read_program
from judge.languages.recognition import is_machine_code
from judge.model.case import Feed, Judgement, Runner
from judge.model.program import Language, Program
from judge.model.run import Verdict
from judge.sandbox import Capture, Data, Limits, Outcome
from judge.text import decode
from judge.text.folders import entries, walk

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
# What testlib prints before its message. Built for ejudge or Contester, it has other statuses for these.
_TESTLIB_WORDS = {
    1: "wrong answer ",
    2: "wrong output format ",
    3: "FAIL ",
    7: "points ",
    8: "unexpected eof ",
}
_OTHER_BUILDS = {
    0xAC: ("ok ", 0),
    **dict.fromkeys((5, 0xAB), (_TESTLIB_WORDS[1], 1)),
    0xAA: (_TESTLIB_WORDS[2], 2),
    **dict.fromkeys((6, 0xA3), (_TESTLIB_WORDS[3], 3)),
}
_TESTSYS_PARTIAL_BASE = 50
_PARTIAL = re.compile(r"partially correct \((\d{1,9})\).*", re.DOTALL)
_POINTS = re.compile(r"^points (\S+)", re.MULTILINE)
_MAY_BE_PARTIAL = re.compile(rb"\b_pc\b|_partially|partially correct|TResult\s*\(")
_NEXT_INPUT = "feedback/nextpass.in"
_KATTIS_ACCEPTED, _KATTIS_REJECTED = 42, 43

_DRIVER = "_judge_driver.py"
_PARAMETERS = ("input", "output", "answer")
_SIGNS_OF_KATTIS = re.compile(rb"judgemessage|validate\.h|(?i:exit|return)\W{1,3}4[23]\b")
_DEFINITIONS = (ast.FunctionDef, ast.ClassDef, ast.Import, ast.ImportFrom, ast.Assign, ast.AnnAssign)


@dataclass(frozen=True)
class CheckerResult:
    verdict: Verdict
    message: str = ""
    score: float | None = None
    multiplier: float | None = None  # of what the case is worth
    next_input: Capture | None = None  # in a multi-pass problem, if the submission is to run again
    feedback: Mapping[str, Capture] = field(default_factory=dict)  # the files that the next pass finds

    def judgement(self) -> Judgement:
        points = self.multiplier if self.score is None else self.score
        return Judgement(self.verdict, self.message, points=points)


@dataclass(frozen=True)
class Checker(ABC):
    """A program that judges an output, or that talks to the submission as an interactor."""

    program: Program
    arguments: tuple[str, ...] = ()
    seconds: float = CHECKER_SECONDS
    memory_mb: int = CHECKER_MEMORY_MB
    needs_answer: bool | None = None  # None if that is not known

    @cached_property
    def digest(self) -> str:
        return digest(self._protocol(), self.program.digest, self.seconds, self.memory_mb, *self.arguments)

    @abstractmethod
    def _protocol(self) -> str:
        """Names the way in which its results are read. Stored runs are made again when this changes."""

    def output_in(self, outcome: Outcome) -> Capture | None:
        """What it wrote, as an interactor, to be judged next. None if its own verdict is all there is."""
        return None

    @abstractmethod
    def feed(self, input_data: Data, answer: Data, output: Capture | None) -> Feed:
        """Return the arguments and files of one call. Without an output, it is called as an interactor."""

    @abstractmethod
    def _interpret(self, outcome: Outcome, role: str) -> CheckerResult:
        """Turn the exit status of a normal end into a result."""

    def limits(self, data_bytes: int) -> Limits:
        cpu_s = self.seconds + data_bytes // BYTES_PER_EXTRA_SECOND
        return Limits(cpu_s, 1.5 * cpu_s + 1, self.memory_mb, scratch_mb=256, processes=16)

    def interactor_limits(self, data_bytes: int, program: Limits) -> Limits:
        """Give the interactor more time than the program, so that a deadlock counts against the program."""
        usual = self.limits(data_bytes)
        wall_s = program.wall_s + min(usual.wall_s, CHECKER_SECONDS)
        return replace(usual, cpu_s=usual.cpu_s + program.cpu_s, wall_s=wall_s)

    def check(
        self, input_data: Data, answer: Data, output: Capture, data_bytes: int, runner: Runner
    ) -> CheckerResult:
        feed, limits = self.feed(input_data, answer, output), self.limits(data_bytes + output.size)
        return self.result_of(runner.execute(self.program, feed, limits), "checker")

    def result_of(self, outcome: Outcome, role: str) -> CheckerResult:
        """Interpret how the program ended. `role` is "checker" or "interactor"."""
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
    def _protocol(self) -> str:
        own_files = [data for name, data in self.program.files.items() if Path(name).name != "testlib.h"]
        return "TestlibChecker" + (" with _pc" if any(map(_MAY_BE_PARTIAL.search, own_files)) else "")

    def feed(self, input_data: Data, answer: Data, output: Capture | None) -> Feed:
        # Not input.txt and output.txt: beside a program's source, those name the contestant's files.
        arguments = ("case.in", "case.out", "case.ans", *self.arguments)
        files = {"case.in": input_data, "case.ans": answer}
        if output is None:
            return Feed(b"", arguments, files=files, collect=("case.out",))
        return Feed(b"", arguments, files={**files, "case.out": output})

    def output_in(self, outcome: Outcome) -> Capture | None:
        output, source = outcome.files.get("case.out"), self.program.files[self.program.main]
        # testlib.h makes the file even for an interactor that never uses it.
        may_be_unused = b"testlib" in source and (
            is_machine_code(source) or not re.search(rb"\btout\b", source)
        )
        return None if output and not output.size and may_be_unused else output

    def _interpret(self, outcome: Outcome, role: str) -> CheckerResult:
        status, message = outcome.exit_code, _text(outcome.stderr) or _text(outcome.stdout)
        said = decode(outcome.stderr.tail(1 << 16))  # Its outcome follows whatever else it printed.
        if partial := _partial_result(status, said):
            return partial
        if status in _OTHER_BUILDS and _OTHER_BUILDS[status][0] in said:
            status = _OTHER_BUILDS[status][1]
        word = _PRINTED_REJECTION.match(_text(outcome.stdout))
        if status == 0 and role == "checker" and word:
            reason = f"printed {word[0]!r} but exited with status 0, which accepts; exit with 1 to reject"
            return _failed(role, reason, outcome)
        if status == 0:
            return CheckerResult(Verdict.AC, message)
        if status in _TESTLIB_REJECTIONS:
            return CheckerResult(_TESTLIB_REJECTIONS[status], message or f"the {role} rejected the output")
        if status == _TESTLIB_FAILED:
            return _failed(role, "reported a failure of its own or of the answer file", outcome)
        if status == _TESTLIB_POINTS:
            words = _POINTS.findall(said)[-1:] or message.removeprefix("points").split()
            points = _number(words[0].removeprefix("points_info=")) if words else None
            if points is None:
                return _failed(role, "exited with status 7 but gave no points", outcome)
            return CheckerResult(Verdict.AC if points > 0 else Verdict.WA, message, points)
        hint = "; for a Kattis validator, use --protocol kattis" if status in (42, 43) else ""
        return _failed(role, f"exited with status {status}, which testlib does not use{hint}", outcome)


def _partial_result(status: int, said: str) -> CheckerResult | None:
    """testlib's _pc(N) exits with N, which may be any other outcome's status. Only its words tell."""
    found = _PARTIAL.search(said)
    if not found:
        return None
    percent = int(found[1])
    if status not in (percent % 256, (percent + _TESTSYS_PARTIAL_BASE) % 256):
        return None
    if status in _TESTLIB_WORDS and _TESTLIB_WORDS[status] in said[: found.start()]:
        return None  # The message of another outcome quotes the submission's output.
    message = found[0][:MESSAGE_BYTES].strip()
    return CheckerResult(Verdict.AC if percent else Verdict.WA, message, multiplier=percent / 100)


@dataclass(frozen=True)
class KattisValidator(Checker):
    passes: int = 1  # the most that a multi-pass problem may have
    pass_number: int = 1
    feedback: Mapping[str, Capture] = field(default_factory=dict, hash=False)  # what the pass before left

    def _protocol(self) -> str:
        return "KattisValidator" + (f" with {self.passes} passes" if self.passes > 1 else "")

    def after(self, result: CheckerResult) -> "KattisValidator":
        """The validator of the pass that this result asks for."""
        return replace(self, pass_number=self.pass_number + 1, feedback=result.feedback)

    def feed(self, input_data: Data, answer: Data, output: Capture | None) -> Feed:
        files = {"case.in": input_data, "case.ans": answer, "feedback/": b""}
        kept = "feedback/**/*" if self.passes > 1 else "feedback/*.txt"
        return Feed(
            output or b"", (*files, *self.arguments), files={**files, **self.feedback}, collect=(kept,)
        )

    def _interpret(self, outcome: Outcome, role: str) -> CheckerResult:
        feedback = {name.removeprefix("feedback/"): _text(file) for name, file in outcome.files.items()}
        message = feedback.get("judgemessage.txt") or feedback.get("teammessage.txt") or ""
        if outcome.exit_code not in (_KATTIS_ACCEPTED, _KATTIS_REJECTED):
            reason = f"exited with status {outcome.exit_code}, not with 42 or 43"
            return _failed(role, f"{reason}\n{feedback.get('judgeerror.txt') or message}".strip(), outcome)
        if _NEXT_INPUT in outcome.files:
            return self._next_pass(outcome, role)
        if outcome.exit_code == _KATTIS_REJECTED:
            reason = message or _text(outcome.stderr) or f"the {role} rejected the output"
            return CheckerResult(Verdict.WA, reason)
        scores = {name: _number(feedback.get(name, "")) for name in ("score.txt", "score_multiplier.txt")}
        for name, score in scores.items():
            if name in feedback and score is None:
                return _failed(role, f"wrote {feedback[name][:40]!r} to {name}, not a number", outcome)
        return CheckerResult(Verdict.AC, message, scores["score.txt"], scores["score_multiplier.txt"])

    def _next_pass(self, outcome: Outcome, role: str) -> CheckerResult:
        if outcome.exit_code == _KATTIS_REJECTED:
            return _failed(role, "rejected the output but wrote nextpass.in", outcome)
        if self.pass_number >= self.passes:
            return _failed(
                role, f"asked for more than the {self.passes} passes of validation_passes", outcome
            )
        feedback = dict(outcome.files)
        return CheckerResult(Verdict.AC, next_input=feedback.pop(_NEXT_INPUT), feedback=feedback)


def died_of_closed_pipe(outcome: Outcome) -> bool:
    """Whether an interactor died of writing to, or reading from, a program that had ended."""
    return outcome.exit_code == -SIGPIPE or bool(_CLOSED_PIPE.search(outcome.stderr.tail(MESSAGE_BYTES)))


def _failed(role: str, reason: str, outcome: Outcome) -> CheckerResult:
    stderr = decode(outcome.stderr.tail(MESSAGE_BYTES))
    return CheckerResult(Verdict.JE, f"the {role} {reason}\n{stderr}".strip())


def _text(capture: Capture) -> str:
    return decode(capture.head(MESSAGE_BYTES)).strip()


def _number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def read_checker(spec: str, protocol: str | None, languages: Mapping[str, Language]) -> Checker:
    """Load a checker or an interactor. `spec` is a file, a folder, or FILE.py:FUNCTION."""
    file, function = spec, ""
    if not os.path.exists(spec) and re.fullmatch(r".+\.py:\w+", spec):
        file, _, function = spec.rpartition(":")
    program = read_trusted_program(Path(file), languages)
    if function or file.endswith(".py"):
        tree = _parsed(file, program)
        # Run as a script, a file of definitions would exit with status 0 and so accept everything.
        if function or _only_defines(tree):
            return _function_checker(file, program, tree, function or "check")
    if protocol == "kattis" or (not protocol and _looks_like_kattis(program)):
        return KattisValidator(program)
    return TestlibChecker(program)


def read_trusted_program(path: Path, languages: Mapping[str, Language]) -> Program:
    """Read a file with the headers and modules beside it, or a folder. Links may lead anywhere."""
    if not path.exists():
        raise JudgeError(f"{path}: no such file or folder")
    if not path.is_dir():
        return read_program(path, languages, helpers=_helpers_beside(path))
    # The files and their order are part of the checker's digest, so no other litter may be left out.
    inside = walk(path, keep_litter=True, skip=lambda member: member.name.startswith((".", "__")))
    files = sorted(filter(Path.is_file, inside))
    mains = main_candidates([file for file in files if file.name != "build"], languages)
    mains = [file for file in mains if file.stem.lower() in ("main", "run")] or mains
    if not mains:
        raise JudgeError(f"{path}: no program is in here")
    if len(mains) > 1:
        names = ", ".join(file.name for file in mains)
        raise JudgeError(f"{path}: more than one file could be the program ({names})")
    return read_program(mains[0], languages, name=path.name, root=path, helpers=files)


def _helpers_beside(path: Path) -> list[Path]:
    beside = {file.name: file for file in sorted(entries(path.parent, keep_litter=True)) if file.is_file()}
    if path.suffix.lower() in (".c", ".cc", ".cpp", ".cxx", ".c++"):
        return [file for file in beside.values() if file.suffix.lower() in HEADERS]
    if path.suffix not in (".py", ".js", ".rs"):
        return []
    texts = {name: file.read_bytes() for name, file in beside.items() if file.suffix == path.suffix}
    used = [path.name]
    for name in used:
        used += {found for _, found in files_used_by(name, texts)} - set(used)
    return [beside[name] for name in used[1:]]


def _looks_like_kattis(program: Program) -> bool:
    source = program.files[program.main]
    # DOMjudge's users have a testlib.h of their own, which speaks the Kattis protocol.
    statuses = re.findall(rb"define\s+OK_EXIT_CODE\s+(\w+)", program.files.get("testlib.h", b""))
    if b"testlib.h" in source and b"42" in statuses and b"0" not in statuses:
        return True
    if b"testlib" in source or source.startswith(b"\x7fELF"):
        return b"judgemessage" in source
    both_statuses = re.search(rb"\b42\b", source) and re.search(rb"\b43\b", source)
    return bool(both_statuses or _SIGNS_OF_KATTIS.search(source))


def _parsed(file: str, program: Program) -> ast.Module:
    try:
        return ast.parse(program.files[program.main])
    except (SyntaxError, ValueError) as error:
        line = getattr(error, "lineno", None) or 1
        raise JudgeError(f"{file}:{line}: {error.args[0]}") from None


def _only_defines(tree: ast.Module) -> bool:
    statements = tree.body[1:] if ast.get_docstring(tree) else tree.body
    return all(isinstance(statement, _DEFINITIONS) for statement in statements)


def _function_checker(file: str, program: Program, tree: ast.Module, name: str) -> Checker:
    functions = {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}
    if name not in functions:
        hint = f"; name one as {file}:{next(iter(functions))}" if functions else ""
        raise JudgeError(f"{file}: the file defines no function {name}{hint}")
    signature = functions[name].args
    names = declared = [parameter.arg for parameter in (*signature.posonlyargs, *signature.args)]
    if not set(names) <= set(_PARAMETERS) or "output" not in names:
        if len(names) not in (2, 3):
            raise JudgeError(f"{file}:{functions[name].lineno}: {name} must take (input, output, answer)")
        names = list(_PARAMETERS[: len(names)])
    driver = Path(__file__).with_name("function_driver.py").read_bytes()
    driven = replace(program, main=_DRIVER, sources=(_DRIVER,), files={**program.files, _DRIVER: driver})
    used = {node.id for node in ast.walk(functions[name]) if isinstance(node, ast.Name)}
    needs_answer = "answer" in names and declared[names.index("answer")] in used
    return KattisValidator(driven, (program.main, name, *names), needs_answer=needs_answer)
