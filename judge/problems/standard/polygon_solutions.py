"""The solutions of a Polygon package, and the verdicts that their tags promise."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from judge.errors import JudgeError
from judge.languages.toolchains import MissingToolchain
from judge.model.program import Language
from judge.model.run import Run, Verdict
from judge.problems.standard.polygon import PolygonPackage
from judge.problems.standard.submissions import ExampleSubmission, Expectation, read_submission

# Some case must get one of these verdicts. The other cases may also be accepted.
_VERDICTS_OF_TAG = {
    "main": ("AC",),
    "accepted": ("AC",),
    "wrong-answer": ("WA", "PE"),
    "presentation-error": ("PE",),
    "time-limit-exceeded": ("TLE",),
    "memory-limit-exceeded": ("MLE",),
    "runtime-error": ("RE",),
    "time-limit-exceeded-or-accepted": ("TLE", "AC"),
    "time-limit-exceeded-or-memory-limit-exceeded": ("TLE", "MLE"),
    "rejected": ("WA", "PE", "TLE", "MLE", "OLE", "RE"),
}


@dataclass(frozen=True)
class _TagExpectation(Expectation):
    """Unlike Kattis, Polygon tells MLE from RE and PE from WA, so `required` holds the judge's verdicts."""

    def violations(self, runs: Sequence[Run], scores: Mapping[str, float]) -> Iterator[str]:
        bad = next((run for run in runs if run.verdict not in (Verdict.AC, *self.required)), None)
        if bad:
            yield f"{bad.verdict} on {bad.case}: {bad.message}".removesuffix(": ")
        elif not any(run.verdict in self.required for run in runs):
            yield f"no case got {' or '.join(self.required)}"


def solutions_of(package: PolygonPackage, languages: Mapping[str, Language]) -> list[ExampleSubmission]:
    """Raises JudgeError if none can run."""
    solutions = [_solution(path, tag, languages) for path, tag in package.solutions.items()]
    if not any(solution.program for solution in solutions):
        reasons = "".join(
            f"\n  {solution.name}: {solution.unreadable_because or solution.skipped_because}"
            for solution in solutions
        )
        raise JudgeError(f"{package.folder / 'problem.xml'}: there is no solution to run{reasons}")
    return solutions


def _solution(path: Path, tag: str, languages: Mapping[str, Language]) -> ExampleSubmission:
    name = f"{tag}/{path.name}"
    if tag not in _VERDICTS_OF_TAG:
        return ExampleSubmission(name, path, (), skipped_because=f"the tag {tag!r} promises no verdict")
    expectations = [_TagExpectation(required=_VERDICTS_OF_TAG[tag])]
    if not path.is_file():
        return ExampleSubmission(name, path, expectations, unreadable_because=f"{path}: no such file")
    try:
        return ExampleSubmission(name, path, expectations, read_submission(path, name, {}, languages))
    except MissingToolchain as reason:
        return ExampleSubmission(name, path, expectations, skipped_because=str(reason))
    except JudgeError as error:
        return ExampleSubmission(name, path, expectations, unreadable_because=str(error))
