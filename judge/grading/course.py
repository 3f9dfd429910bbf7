"""Grading a whole class: opening the assignment, judging the students' work, and writing the marks."""

import logging
import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from judge.config.merge import Layer, peek
from judge.config.options import texts
from judge.contest import Observer, Paths, run_contest
from judge.discovery import configure
from judge.engine.judge import Judge
from judge.engine.plan import Plan
from judge.engine.submission import Submission
from judge.errors import JudgeError, blaming
from judge.grading.cpu_timeout import CpuTimeout
from judge.grading.exports import write_exports
from judge.grading.exposure import warn_of_exposed_groups
from judge.grading.gradebook import Gradebook, open_gradebook
from judge.grading.grades import Grades
from judge.grading.intake.download import read_class, read_one
from judge.grading.intake.entries import EntryReader
from judge.grading.lateness import with_lateness
from judge.grading.marks import Mark, mark_class
from judge.grading.matching import Roster, match_class, student_called
from judge.grading.plan import TestPlan, load_test_plan
from judge.grading.rubric import CaseGroup, Rubric, read_rubric
from judge.grading.similarity import read_starter, similar_pairs
from judge.grading.students import Student, StudentWork, folded
from judge.results.loading import stored_about
from judge.results.results import Results
from judge.text import counted, natural_key

DEFAULTS = Layer({"shuffle": True, "sandbox": "require"})
HANDOUT_FILES = "assignment"  # the folder, beside a handout's rubric, with all that it names
log = logging.getLogger(__name__)
AnyPath = str | os.PathLike[str]


@dataclass(frozen=True)
class Assignment:
    judge: Judge
    plan: TestPlan

    @contextmanager
    def reader(self) -> Iterator[EntryReader]:
        allowed = (*self.plan.rubric.allowed_imports, *self.plan.provided_modules)
        rubric = replace(self.plan.rubric, allowed_imports=allowed)
        with CpuTimeout(EntryReader.__module__) as timeout:
            yield EntryReader(rubric, self.judge, timeout)

    def run(self, submissions: Sequence[Submission], observer: Observer | None = None) -> Results:
        """Make the runs that the folder of marks does not hold yet."""
        factors = {submission.name: self.plan.factor(submission) for submission in submissions}
        plan = Plan(submissions, self.plan.cases, self.judge.settings.seed, factors)
        return run_contest(self.judge, plan, self.judge.settings, observer, {"grading": True})

    def grade(self, work: Sequence[StudentWork], observer: Observer | None = None) -> Grades:
        submissions = [*(entry.submission for entry in _once_for_each_team(work)), self.plan.reference]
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
        rubric = read_rubric(path, peek([config or Layer({}), Layer(flags)], "plugins").plugins)
        stated = all("objective" in {**rubric.settings, **group.settings, **flags} for group in rubric.groups)
        # The file may be for another contest, and a wrong guess either way would turn the marks around.
        if config and peek([config], "objective").objective == "min" and not stated:
            raise JudgeError(
                f'{path}: judge.toml has objective = "min"; state the objective in the rubric too'
            )
        return rubric
    if not puzzles:
        raise JudgeError("name a rubric with --rubric FILE (judge new rubric writes one), or puzzles with -p")
    return Rubric((CaseGroup("puzzles", {"puzzles": puzzles}),))


@contextmanager
def open_assignment(
    rubric: Rubric,
    flags: Mapping[str, Any],
    submissions: Path,
    config: Layer | None = None,
    defaults: Layer | None = None,
) -> Iterator[Assignment]:
    """From weakest to strongest: `config`, `defaults`, the top of the rubric, a group, `flags`."""
    # Regrading reuses runs, but takes no settings from the store, apart from a seed that was drawn.
    given = config, defaults, Layer(rubric.settings), Layer({**flags, "resume": False})
    layers = DEFAULTS, *filter(None, given)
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
        plan = load_test_plan(rubric, settings, flags, judge)
        warn_of_exposed_groups(plan, registry)
        yield Assignment(judge, plan)


@dataclass(frozen=True)
class GradingRequest:
    submissions: Path
    rubric: Path | None
    flags: Mapping[str, Any]
    gradebook: Path | None = None
    gradebook_column: str | None = None
    similarity: bool = False
    starter: tuple[Path, ...] = ()
    config: Layer | None = None  # judge.toml
    defaults: Layer | None = None  # the settings of the live contest that the submissions come from


def grade(
    submissions: AnyPath,
    rubric: AnyPath | None = None,
    *,
    gradebook: AnyPath | None = None,
    gradebook_column: str | None = None,
    similarity: bool = False,
    starter: Paths = (),
    **settings: Any,
) -> dict[str, Any]:
    """Grade a class, and return the document that `judge grade --json` prints.

    Any setting is a keyword; without `out`, nothing stays on disk.
    """
    rubric_path, sheet = (Path(path) if path else None for path in (rubric, gradebook))
    starters = tuple(map(Path, texts(starter)))
    request = GradingRequest(
        Path(submissions), rubric_path, settings, sheet, gradebook_column, similarity, starters
    )
    return grade_class(request).to_json()


def grade_class(request: GradingRequest, observer: Observer | None = None) -> Grades:
    if request.gradebook_column and not request.gradebook:
        raise JudgeError("--gradebook-column needs --gradebook FILE")
    if request.starter and not request.similarity:
        raise JudgeError("--starter needs --similarity")
    rubric = rubric_for(request.rubric, request.flags, request.config)
    book = None
    if request.gradebook:
        book = open_gradebook(request.gradebook, request.gradebook_column, rubric.title)
    with open_assignment(
        rubric, request.flags, request.submissions, request.config, request.defaults
    ) as assignment:
        settings, languages = assignment.judge.settings, assignment.judge.registry.languages
        if settings.out and os.path.realpath(settings.out) == os.path.realpath(request.submissions):
            raise JudgeError(f"{settings.out}: the marks need a folder of their own; change --out")
        starter = read_starter(request.starter, languages) if request.similarity else None
        work = _read_work(request, assignment)
        _check_labels(rubric, "main_of", work)
        roster = match_class(work, rubric, book)
        for key in ("late", "on_time", "overrides"):
            _check_labels(rubric, key, roster.works)
        work = [with_lateness(entry, rubric) for entry in roster.works]
        work.sort(key=_by_name)
        log.info(
            "Grading %s on %s.", counted(len(work), "student"), counted(len(assignment.plan.cases), "case")
        )
        grades = replace(assignment.grade(work, observer), unmatched=roster.unmatched)
    _warn_about_lateness(work, rubric, book)
    if book:
        grades = replace(grades, marks=tuple(_reconciled(grades, book, roster)))
    if starter is not None:
        grades = replace(grades, similar=similar_pairs(_once_for_each_team(work), starter, languages))
    if grades.folder:
        write_exports(grades, book, roster.rows, grades.folder)
    return grades


def _read_work(request: GradingRequest, assignment: Assignment) -> list[StudentWork]:
    settings, bonus = assignment.judge.settings, assignment.plan.rubric.speed_bonus
    teachers_files = (
        *settings.puzzles,
        *request.starter,
        settings.out,
        request.gradebook,
        bonus and bonus.reference,
    )
    leave_out = [str(path) for path in teachers_files if path]
    with assignment.reader() as reader:
        if assignment.plan.rubric.handout and request.rubric:
            leave_out += [str(request.rubric), str(request.rubric.with_name(HANDOUT_FILES))]
            return [read_one(request.submissions, reader, Student("submission", "Your work"), leave_out)]
        return read_class(request.submissions, reader, leave_out)


def _by_name(work: StudentWork) -> tuple[object, ...]:
    student = work.student
    return natural_key(folded(student.name)), natural_key(student.id), student.key


def _once_for_each_team(work: Sequence[StudentWork]) -> list[StudentWork]:
    """One work for each submission, of which the members of a team share one."""
    first: dict[str, StudentWork] = {}
    for entry in work:
        if entry.submission:
            first.setdefault(entry.submission.name, entry)
    return list(first.values())


def _reconciled(grades: Grades, book: Gradebook, roster: Roster) -> Iterator[Mark]:
    for mark in grades.marks:
        row = roster.rows.get(mark.work.student.key)
        yield book.reconciled(mark, row, grades.plan.max_score) if row else mark


def _warn_about_lateness(work: Sequence[StudentWork], rubric: Rubric, book: Gradebook | None) -> None:
    if not rubric.penalises_lateness:
        return
    if any(entry.late and entry.student.system == "Canvas" for entry in work):
        log.warning("these marks include late penalties; a late policy in Canvas would deduct again")
    receipts = [entry.receipt for entry in work]
    has_times = any(receipt.time for receipt in receipts)
    if not book and any(receipt.system == "Moodle" for receipt in receipts):
        log.warning("only Moodle's grading worksheet says who was late; name it with --gradebook")
    elif rubric.due and not has_times:
        log.warning("%s: the uploads have no readable times to compare with due", rubric.places["due"])
    elif not rubric.due and has_times and all(receipt.late_by is None for receipt in receipts):
        log.warning("the download does not say who was late; set due in the rubric")


def _check_labels(rubric: Rubric, key: str, work: Sequence[StudentWork]) -> None:
    """Each student that the rubric names under this key must be exactly one of the class."""
    students = [student_called(label, work, rubric.places[key]) for label in getattr(rubric, key)]
    twice = [student for student, count in Counter(students).items() if count > 1]
    if key == "overrides" and twice:
        raise JudgeError(f"{rubric.places[key]}: {twice[0]} has two overrides; write them as one")
