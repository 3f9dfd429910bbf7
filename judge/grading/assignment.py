"""An assignment that is ready to be graded: its rubric, its settings and its cases, all checked."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from judge.config.merge import Layer, peek
from judge.contest.running import Observer, run_contest
from judge.discovery import configure
from judge.engine.judge import Judge
from judge.engine.plan import Plan
from judge.engine.submission import Submission
from judge.errors import JudgeError, blaming
from judge.grading.cpu_timeout import CpuTimeout
from judge.grading.grades import Grades
from judge.grading.intake.entries import EntryReader
from judge.grading.marks import mark_class
from judge.grading.plan import TestPlan, load_test_plan
from judge.grading.rubric import CaseGroup, Rubric
from judge.grading.rubric_file import read_rubric
from judge.grading.students import StudentWork
from judge.results.loading import stored_about
from judge.results.results import Results

DEFAULTS = Layer({"shuffle": True, "sandbox": "require"})


@dataclass(frozen=True)
class Assignment:
    judge: Judge
    plan: TestPlan

    @contextmanager
    def reader(self) -> Iterator[EntryReader]:
        with CpuTimeout(EntryReader.__module__) as timeout:
            yield EntryReader(self.plan.rubric, self.judge, timeout)

    def run(self, submissions: Sequence[Submission], observer: Observer | None = None) -> Results:
        """Make the runs that the folder of marks does not hold yet."""
        factors = {submission.name: self.plan.factor(submission) for submission in submissions}
        plan = Plan(submissions, self.plan.cases, self.judge.settings.seed, factors)
        return run_contest(self.judge, plan, self.judge.settings, observer, {"grading": True})

    def grade(self, work: Sequence[StudentWork], observer: Observer | None = None) -> Grades:
        submissions = [*(student_work.submission for student_work in work), self.plan.reference]
        results = self.run([submission for submission in submissions if submission], observer)
        marks = tuple(mark_class(work, self.plan, results.runs))
        return Grades(
            marks, self.plan, self.judge.settings.seed, results.about["sandbox"], folder=results.folder
        )


def rubric_for(path: Path | None, flags: Mapping[str, Any], config: Layer | None = None) -> Rubric:
    puzzles = flags.get("puzzles") or flags.get("cases")
    if path and puzzles:
        raise JudgeError(f"{path} names its own puzzles; leave out -p, or the rubric")
    if path:
        return read_rubric(path, peek([config or Layer({}), Layer(flags)], "plugins").plugins)
    if not puzzles:
        raise JudgeError("name a rubric with --rubric FILE (judge new rubric writes one), or puzzles with -p")
    return Rubric((CaseGroup("puzzles", {"puzzles": puzzles}),))


@contextmanager
def open_assignment(
    rubric: Rubric, flags: Mapping[str, Any], submissions: Path, config: Layer | None = None
) -> Iterator[Assignment]:
    """From weakest to strongest: `config`, the top of the rubric, a group, `flags`."""
    # Regrading reuses runs, but takes no settings from the store, apart from a seed that was drawn.
    layers = DEFAULTS, config or Layer({}), Layer(rubric.settings), Layer({**flags, "resume": False})
    out = peek(layers, "out").out
    earlier = stored_about(Path(out)) if out else None
    if earlier and not earlier.get("grading"):
        raise JudgeError(f"{out} holds a contest and not a class's marks; change --out")
    with blaming(rubric.places.get("plugins") or rubric.places.get("languages") or ""):
        settings, registry = configure(*layers, earlier_seed=earlier["settings"]["seed"] if earlier else None)
    puzzles = [name for group in rubric.groups for name in peek([Layer(group.settings)], "puzzles").puzzles]
    # Named here so that the sandbox closes them, wherever they are kept.
    for_judge = replace(settings, puzzles=tuple(puzzles), solvers=(str(submissions),), resume=True)
    with Judge.configured(for_judge, registry) as judge:
        judge.check_sandbox()
        yield Assignment(judge, load_test_plan(rubric, settings, flags, judge))
