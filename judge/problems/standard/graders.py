"""A legacy package's own grader: a program that scores a group from the results of its members."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from judge.errors import JudgeError
from judge.languages.executor import CompileError
from judge.model.case import Feed, Runner
from judge.model.program import Language, Program
from judge.model.run import Run
from judge.problems.standard.checkers import MESSAGE_BYTES, KattisValidator
from judge.problems.standard.package import Package
from judge.problems.standard.package_programs import program_places, read_package_program
from judge.problems.standard.scoring import Scheme
from judge.problems.standard.submissions import KATTIS_NAMES
from judge.results.subtasks import GroupScore, Place, Subtask
from judge.text import decode

_WORST_FIRST = ("RTE", "TLE", "WA", "AC")


def read_grader(package: Package, languages: Mapping[str, Language]) -> Program:
    places = program_places(package.folder / "graders", languages)
    if len(places) != 1:
        raise JudgeError(f"{package.folder}: `grading: custom` needs exactly one program in graders/")
    return read_package_program(places[0], package, languages)


class CustomGrader:
    """Scores the groups of one submission, from the innermost outwards."""

    def __init__(
        self, program: Program, package: Package, scheme: Scheme, runs: Sequence[Run], runner: Runner
    ) -> None:
        self._program, self._package, self._scheme, self._runner = program, package, scheme, runner
        self._verdicts = {scheme.place_of(run.case): KATTIS_NAMES.get(run.verdict, "RTE") for run in runs}

    def __call__(
        self, group: Subtask, place: Place, members: Mapping[Place, GroupScore], usual: GroupScore
    ) -> GroupScore:
        flags = self._package.nearest(group.name, "grader_flags").words("grader_flags")
        results = [(self._verdicts.get(member, "WA"), earned.score) for member, earned in members.items()]
        if group.name in self._scheme.custom_groups:
            verdict, score = self._ask(group.name, flags, results)
            self._verdicts[place] = verdict
            return replace(usual, passed=verdict == "AC", score=score if verdict == "AC" else 0.0)
        errors = [verdict for verdict, _ in results if verdict != "AC"]
        if "first_error" not in flags:
            errors.sort(key=_WORST_FIRST.index)
        self._verdicts[place] = "AC" if usual.passed or not errors else errors[0]
        return usual

    def _ask(
        self, group: str, flags: tuple[str, ...], results: Sequence[tuple[str, float]]
    ) -> tuple[str, float]:
        lines = "".join(f"{verdict} {score:.15g}\n" for verdict, score in results).encode()
        grader = f"{self._package.folder / 'graders'}: the grader"
        try:
            outcome = self._runner.execute(
                self._program, Feed(lines, flags), KattisValidator(self._program).limits(0)
            )
        except CompileError as error:
            raise JudgeError(f"{grader} did not compile:\n{error}") from None
        if outcome.exceeded or outcome.exit_code:
            stderr = decode(outcome.stderr.tail(MESSAGE_BYTES))
            raise JudgeError(f"{grader} failed on data/{group}\n{stderr}".strip())
        printed = decode(outcome.stdout.head(200))
        try:
            verdict, score = printed.split()
            if verdict in _WORST_FIRST and math.isfinite(float(score)):
                return verdict, float(score)
        except ValueError:
            pass
        raise JudgeError(f"{grader} printed {printed!r} for data/{group}, not a verdict and a score")
