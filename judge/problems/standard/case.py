"""One input file as a case of a contest."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from judge.digests import digest
from judge.model.case import Case, Feed, Interactor, Judgement, Output, Runner
from judge.model.run import Verdict
from judge.problems.standard.checkers import Checker, CheckerResult, lost_its_partner
from judge.problems.standard.comparison import Comparison
from judge.problems.standard.datafiles import DataFile
from judge.problems.standard.scoring import CasePoints
from judge.sandbox import Capture, Data, Dialogue, Limits


@dataclass(frozen=True)
class Rules:
    """How outputs are judged. The comparison counts only without checkers and an interactor."""

    comparison: Comparison = field(default_factory=Comparison)
    checkers: tuple[Checker, ...] = ()  # each must accept
    interactor: Checker | None = None
    needs_answer: bool = True

    @cached_property
    def digest(self) -> str:
        return digest(
            repr(self.comparison),
            self.needs_answer,
            self.interactor.digest if self.interactor else None,
            *(checker.digest for checker in self.checkers),
        )


@dataclass(frozen=True)
class FileCase(Case):
    name: str
    input: DataFile
    answer: DataFile | None
    rules: Rules
    group: str = ""
    time_limit: float | None = None
    memory_limit: int | None = None
    arguments: tuple[str, ...] = ()
    files: Mapping[str, DataFile] = field(default_factory=dict)  # for the program's working folder
    stake: CasePoints | None = None
    output_limit: float | None = None

    @cached_property
    def digest(self) -> str:
        return digest(
            *(self.input.sha256, self.answer.sha256 if self.answer else None, self.rules.digest),
            *(self.stake.digest if self.stake else None, len(self.arguments), *self.arguments),
            *(part for name, file in self.files.items() for part in (name, file.sha256)),
        )

    def describe(self) -> Mapping[str, Any]:
        answer = self.answer and self.answer.excerpt
        return {"kind": "testcase", "input": self.input.excerpt, "answer": answer}

    def feed(self, dialect: str) -> Feed:
        stdin = b"" if self.rules.interactor else self.input.data()
        return Feed(stdin, self.arguments, files={name: file.path for name, file in self.files.items()})

    def judge(self, output: Output, runner: Runner) -> Judgement:
        if self.answer and not self.rules.checkers:
            judgement = self.rules.comparison.judge(output.stdout, self.answer)
            if not self.stake or judgement.verdict is not Verdict.AC:
                return judgement
        return self._scored(self._checked(output.stdout, CheckerResult(Verdict.AC), runner))

    def interactor(self, limits: Limits) -> Interactor | None:
        if not (other := self.rules.interactor):
            return None
        feed = other.feed(self.input.data(), self._answer_data(), None)
        return Interactor(other.program, feed, other.interactor_limits(self._data_bytes(), limits))

    def judge_dialogue(self, dialogue: Dialogue, failure: Judgement | None, runner: Runner) -> Judgement:
        """The side that went wrong first is to blame: the other's crash may be only its echo."""
        assert self.rules.interactor
        program, other = dialogue.program, dialogue.interactor
        ruling = self.rules.interactor.ruling(other, "interactor")
        if dialogue.interactor_ended_first and ruling.verdict is not Verdict.AC:
            return ruling.judgement()
        if program.exceeded == "wall" and other.exceeded:
            return ruling.judgement()
        if program.exceeded == "wall" and other.cpu_s > program.wall_s / 2:
            return Judgement(Verdict.JE, f"the interactor took {other.cpu_s:.1f} s of the program's time")
        if failure and program.exceeded == "wall" and not dialogue.interactor_ended_first:
            return replace(failure, message=f"{failure.message}; does it flush its output?")
        if failure:
            return failure
        if ruling.verdict is Verdict.JE and lost_its_partner(other):
            return Judgement(Verdict.WA, "the program ended while the interactor was still talking")
        if ruling.verdict is Verdict.AC:
            ruling = self._checked(other.files.get("case.out", Capture()), ruling, runner)
        return self._scored(ruling)

    def _checked(self, output: Capture, ruling: CheckerResult, runner: Runner) -> CheckerResult:
        if self.rules.needs_answer and not self.answer:
            return CheckerResult(Verdict.SKIPPED, "no answer file, so the output was not checked")
        for checker in self.rules.checkers:
            latest = checker.check(self.input.data(), self._answer_data(), output, self._data_bytes(), runner)
            if latest.verdict is not Verdict.AC:
                return latest
            if latest.score is None and latest.multiplier is None:
                latest = replace(latest, score=ruling.score, multiplier=ruling.multiplier)
            ruling = latest
        return ruling

    def _scored(self, ruling: CheckerResult) -> Judgement:
        return self.stake.settle(ruling) if self.stake else ruling.judgement()

    def _answer_data(self) -> Data:
        return self.answer.data() if self.answer else b""

    def _data_bytes(self) -> int:
        return self.input.size + (self.answer.size if self.answer else 0)
