"""One input file as a case of a contest."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from judge.digests import digest
from judge.languages.executor import CompileError
from judge.model.case import Case, Feed, Interactor, Judgement, NextPass, Output, Runner
from judge.model.interface import PLAIN, Interface
from judge.model.program import Program
from judge.model.run import Verdict
from judge.problems.standard.checkers import (
    Checker,
    CheckerResult,
    KattisValidator,
    TestlibChecker,
    died_of_closed_pipe,
)
from judge.problems.standard.comparison import Comparison
from judge.problems.standard.datafiles import DataFile
from judge.problems.standard.included import Included
from judge.sandbox import Capture, Data, Dialogue, Limits

if TYPE_CHECKING:
    from judge.problems.standard.scoring import CasePoints

_LITTLE_CPU_S = 0.1


@dataclass(frozen=True)
class Rules:
    """How outputs are judged. The comparison counts only without checkers."""

    comparison: Comparison = field(default_factory=Comparison)
    checkers: tuple[Checker, ...] = ()  # each must accept
    interactor: Checker | None = None
    needs_answer: bool = True

    @cached_property
    def digest(self) -> str:
        interactor = self.interactor.digest if self.interactor else None
        checkers = [checker.digest for checker in self.checkers]
        return digest(repr(self.comparison), self.needs_answer, interactor, *checkers)

    def after(self, result: CheckerResult) -> "Rules":
        """The rules of the pass that this result asks for."""
        validator = self.interactor or self.checkers[0]
        assert isinstance(validator, KattisValidator)
        if self.interactor:
            return replace(self, interactor=validator.after(result))
        return replace(self, checkers=(validator.after(result),))


@dataclass(frozen=True)
class FileCase(Case):
    problem_kind = "testcases"

    name: str
    input: DataFile
    answer: DataFile | None
    rules: Rules
    group: str = ""
    time_limit: float | None = None
    memory_limit: int | None = None
    arguments: tuple[str, ...] = ()
    files: Mapping[str, DataFile] = field(default_factory=dict)  # for the program's working folder
    scoring: "CasePoints | None" = None
    output_limit: float | None = None
    code_limit: float | None = None  # in KB
    included: Included | None = None
    objective: str | None = None  # "min" or "max", if the problem says which scores are better
    pass_input: Capture | None = None  # takes the place of `input` after the first pass
    default_interface: Interface = PLAIN

    @cached_property
    def digest(self) -> str:
        answer = self.answer.sha256 if self.answer else None
        scoring = self.scoring.digest if self.scoring else None
        files = [part for name, file in self.files.items() for part in (name, file.sha256)]
        return digest(
            self.input.sha256,
            answer,
            self.rules.digest,
            scoring,
            len(self.arguments),
            *self.arguments,
            *files,
            *([f"{self.code_limit} KB of code"] if self.code_limit else []),
            *([self.included.digest] if self.included else []),
            *(["OUTPUT is compared"] if self._compares_interactors_output else []),
        )

    @property
    def _compares_interactors_output(self) -> bool:
        return bool(
            isinstance(self.rules.interactor, TestlibChecker) and self.answer and not self.rules.checkers
        )

    def describe(self) -> Mapping[str, Any]:
        answer = self.answer and self.answer.excerpt
        objective = {"objective": self.objective} if self.objective else {}
        return {"kind": "testcase", "input": self.input.excerpt, "answer": answer, **objective}

    def with_own_files(self, program: Program, feed: Feed) -> tuple[Program, Feed]:
        size = sum(map(len, program.files.values()))
        if self.code_limit and size > self.code_limit * 1024:
            raise CompileError(
                f"its files hold {size:,} bytes, over the problem's limit of {self.code_limit:g} KB"
            )
        if not self.included:
            return program, feed
        files = {**self.included.files_for(program.language), **feed.files}
        return self.included.added_to(program), replace(feed, files=files)

    def feed(self, dialect: str) -> Feed:
        stdin = b"" if self.rules.interactor else self._input_data()
        return Feed(stdin, self.arguments, files={name: file.path for name, file in self.files.items()})

    def judge(self, output: Output, runner: Runner) -> Judgement:
        if self.answer and not self.rules.checkers:
            judgement = self.rules.comparison.judge(output.stdout, self.answer)
            if not self.scoring or judgement.verdict is not Verdict.AC:
                return judgement
        return self._scored(self._checked(output.stdout, CheckerResult(Verdict.AC), runner))

    def interactor(self, limits: Limits) -> Interactor | None:
        interactor = self.rules.interactor
        if not interactor:
            return None
        feed = interactor.feed(self._input_data(), self._answer_data(), None)
        return Interactor(interactor.program, feed, interactor.interactor_limits(self._data_bytes(), limits))

    def judge_dialogue(self, dialogue: Dialogue, failure: Judgement | None, runner: Runner) -> Judgement:
        """Blame the side that went wrong first, because its failure may have made the other side crash."""
        assert self.rules.interactor
        program, interactor = dialogue.program, dialogue.interactor
        result = self.rules.interactor.result_of(interactor, "interactor")
        if dialogue.interactor_ended_first and result.verdict is not Verdict.AC:
            return result.judgement()
        if program.exceeded == "wall" and interactor.exceeded:
            return result.judgement()
        # On a busy machine, an interactor that has much to compute also waits for a core.
        interactor_s = interactor.cpu_s + (interactor.waited_s if interactor.cpu_s > _LITTLE_CPU_S else 0)
        if program.exceeded == "wall" and interactor_s > program.wall_s / 2:
            return Judgement(Verdict.JE, f"the interactor took {interactor_s:.1f} s of the program's time")
        if failure and program.exceeded == "wall" and not dialogue.interactor_ended_first:
            return replace(failure, message=f"{failure.message}; does it flush its output?")
        if failure:
            return failure
        if result.verdict is Verdict.JE and died_of_closed_pipe(interactor):
            return Judgement(Verdict.WA, "the program ended while the interactor was still talking")
        if result.verdict is not Verdict.AC:
            return self._scored(result)
        output = self.rules.interactor.output_in(interactor)
        if output and self.answer and self._compares_interactors_output:
            judgement = self.rules.comparison.judge(output, self.answer)
            if judgement.verdict is not Verdict.AC:
                return replace(
                    judgement, message=f"in what the interactor wrote to OUTPUT, {judgement.message}"
                )
        result = self._checked(output or Capture(), result, runner)
        return self._scored(result)

    def _checked(self, output: Capture, result: CheckerResult, runner: Runner) -> CheckerResult:
        if self.rules.needs_answer and not self.answer:
            return CheckerResult(Verdict.SKIPPED, "no answer file, so the output was not checked")
        for checker in self.rules.checkers:
            latest = checker.check(
                self._input_data(), self._answer_data(), output, self._data_bytes(), runner
            )
            if latest.verdict is not Verdict.AC:
                return latest
            if latest.score is None and latest.multiplier is None:
                latest = replace(latest, score=result.score, multiplier=result.multiplier)
            result = latest
        return result

    def _scored(self, result: CheckerResult) -> Judgement:
        if result.next_input is not None:
            following = replace(self, pass_input=result.next_input, rules=self.rules.after(result))
            return NextPass(Verdict.JE, "the submission was not run again", case=following)
        return self.scoring.judgement(result) if self.scoring else result.judgement()

    def _input_data(self) -> Data:
        return self.input.data() if self.pass_input is None else self.pass_input

    def _answer_data(self) -> Data:
        return self.answer.data() if self.answer else b""

    def _data_bytes(self) -> int:
        return self.input.size + (self.answer.size if self.answer else 0)
