"""`judge grade`."""

import logging
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

import click

from judge import flags
from judge.cli.progress import Progress
from judge.config.merge import Layer, peek
from judge.config.settings import INTERFACE, Settings
from judge.discovery import preview
from judge.errors import JudgeError
from judge.grading import exports
from judge.grading.course import GradingRequest, grade_class
from judge.grading.feedback import feedback_for
from judge.grading.grades import FEEDBACK, Grades
from judge.grading.marks import MEANINGS, Mark, plain
from judge.reports.console import Column, make_console, print_table, print_text
from judge.reports.explaining import brief_text
from judge.reports.figures import percent
from judge.server.store import has_been_served
from judge.text import counted, shorten

log = logging.getLogger(__name__)

PAIRS_SHOWN = 20

_ABOUT_THE_MACHINE = ("jobs", "cluster", "plugins", "languages", "dialects")


@flags.command(
    "judge grade submissions.zip -p easy --out graded",
    "judge grade submissions.zip --rubric rubric.toml --gradebook canvas.csv",
    settings=(
        flags.reworded(
            "puzzles",
            "Without a rubric: a file, folder or bundled set; each case is one point. May be repeated.",
        ),
        "limit",
        "sample",
        flags.reworded(
            "shuffle", "Disguise each puzzle with one seeded symmetry for the whole class (default: on)."
        ),
        *(name for name in flags.LIMITS if name != "sandbox"),
        flags.reworded(
            "sandbox",
            "require: stop if a protection is missing (default); auto: warn; off: keep only the limits.",
        ),
        *INTERFACE,
        "objective",
        "repeats",
        "seed",
        "jobs",
        "cluster",
        "plugins",
        flags.reworded(
            "out",
            "The folder for the marks (default: graded). If it holds earlier ones, only changes are run.",
        ),
    ),
    of_kinds=True,
)
@click.argument("submissions", required=False, type=Path)
@click.option("--rubric", type=Path, metavar="FILE", help="What to grade (default without -p: rubric.toml).")
@click.option("--gradebook", type=Path, metavar="FILE", help="A Canvas or Moodle sheet to fill in a copy of.")
@click.option("--gradebook-column", metavar="NAME", help="The sheet's column for the marks.")
@click.option("--similarity", is_flag=True, help="List the pairs of submissions that share much code.")
@click.option(
    "--starter", type=Path, metavar="PATH", multiple=True, help="Code for --similarity to discount."
)
@click.option("--gradescope", is_flag=True, help="Grade one submission and write Gradescope's results.json.")
@flags.json_option
def command(
    given: flags.Given,
    submissions: Path | None,
    rubric: Path | None,
    gradescope: bool,
    as_json: bool,
    **extras: Any,
) -> None:
    """Grade a class: marks, a feedback page for each student, and a summary.

    SUBMISSIONS is a course system's download, a folder of files, or a folder with a folder for each student.
    It may also be the folder of judge serve, with a problem's label if it has several: round:A.
    """
    if not (rubric or "puzzles" in given.flags) and Path("rubric.toml").is_file():
        rubric = Path("rubric.toml")
    # A judge.toml is written for contests: it never lowers the sandbox, and never amends a rubric.
    config = given.file.limited_to(
        lambda name: given.takes(name) and name not in ("sandbox", "shuffle", "out")
    )
    if rubric:
        config = config.limited_to(lambda name: name in (*_ABOUT_THE_MACHINE, "objective"))
    checked = given.typed().apply(Settings(kind_options=preview(config, given.typed()).options))
    typed = {name: getattr(checked, name) for name in given.flags}
    if "puzzles" in config.names:
        typed.setdefault("puzzles", peek([config], "puzzles").puzzles)
    if gradescope:
        from judge.grading.gradescope.autograding import RESULTS, SUBMISSION, autograde

        if any(extras.values()):
            raise JudgeError("--gradescope grades one submission; it takes no gradebook and no --similarity")
        request = GradingRequest(
            submissions or SUBMISSION, rubric, {"out": str(RESULTS), **typed}, config=config
        )
        with Progress() as progress:
            document = autograde(request, progress)
        log.info(
            "Score: %s. Wrote %s", document.get("score", "none"), Path(request.flags["out"], "results.json")
        )
        if as_json:
            flags.print_json(document)
        return
    if not submissions:
        raise click.UsageError("Missing argument 'SUBMISSIONS'.")
    try:
        with (
            _class_at(submissions, peek([config, given.typed()], "plugins").plugins) as (path, defaults),
            Progress() as progress,
        ):
            request = GradingRequest(
                path, rubric, {"out": "graded", **typed}, config=config, defaults=defaults, **extras
            )
            grades = grade_class(request, progress)
    except KeyboardInterrupt:
        log.info("Interrupted. The same command continues from the runs made so far.")
        raise
    if as_json:
        flags.print_json(grades.to_json())
    elif grades.plan.rubric.handout:
        _print_own_marks(grades)
    else:
        _print_grades(grades)
    if not grades.plan.rubric.handout:
        _print_next_steps(grades)


def _class_at(path: Path, plugins: Sequence[str]) -> AbstractContextManager[tuple[Path, Layer | None]]:
    """`FOLDER` or `FOLDER:LABEL` of a live contest stands for the teams' submissions to one problem."""
    folder, _, label = (str(path), "", "") if path.exists() else str(path).rpartition(":")
    if not (folder and has_been_served(Path(folder))):
        return nullcontext((path, None))
    from judge.server.afterwards import class_folder

    return class_folder(Path(folder), label, plugins)


def _print_own_marks(grades: Grades) -> None:
    console, (mark,) = make_console(), grades.marks
    feedback = feedback_for(mark, grades.plan)
    columns = [Column("group"), Column("points", numeric=True, style="bold"), Column("out of", numeric=True)]
    rows = [[group.name, _points(group.score), _points(group.points)] for group in feedback.groups]
    print_table(console, columns, [*rows, ["total", _points(feedback.score), _points(feedback.max_score)]])
    for text in filter(None, (*(note.text for note in mark.notes), feedback.compile_error)):
        print_text(console, f"\n{text}")
    for group in feedback.groups:
        if failure := group.failure:
            print_text(console, f"\n{group.name}, {failure.case.name}: {MEANINGS[failure.case.verdict]}")
            print_text(
                console, "\n".join(filter(None, (brief_text(failure.explanation), failure.expectation)))
            )
    log.info("\nYour page: %s", Path(grades.folder or "", grades.pages[mark.work.student.key]))


def _print_grades(grades: Grades) -> None:
    console = make_console()
    columns = [
        *(Column("student"), Column("id", style="dim"), Column("score", numeric=True, style="bold")),
        *(Column(group.name, numeric=True, optional=True) for group in grades.plan.rubric.groups),
        Column("notes"),
    ]
    rows = (
        [
            mark.work.student.name,
            mark.work.student.id,
            *map(_points, (mark.score, *(group.score for group in mark.groups))),
            _notes(mark),
        ]
        for mark in grades.marks
    )
    print_table(console, columns, rows)
    if grades.similar is not None:
        print_text(
            console, f"\n{counted(len(grades.similar), 'pair')} with similar code; no mark was changed."
        )
        for pair in grades.similar[:PAIRS_SHOWN]:
            first, second = map(percent, pair.shares)
            print_text(console, f"  {pair.first} {first}, {pair.second} {second}")


def _print_next_steps(grades: Grades) -> None:
    if grades.unmatched:
        log.warning("not in the gradebook: %s", "; ".join(map(str, grades.unmatched)))
    marked = sum(mark.score is not None for mark in grades.marks)
    flagged = sum(mark.review for mark in grades.marks)
    files = (exports.GRADES, exports.GRADEBOOK, exports.SUMMARY, exports.FEEDBACK_ZIP, f"{FEEDBACK}/")
    names = [name for name in files if grades.folder and (grades.folder / name).exists()]
    log.info(
        "\n%d of %d marked, out of %g points; %d to review.",
        marked,
        len(grades.marks),
        grades.plan.max_score,
        flagged,
    )
    log.info("In %s: %s", grades.folder, ", ".join(names))


def _points(score: float | None) -> str:
    return "-" if score is None else str(plain(score))


def _notes(mark: Mark) -> str:
    text = shorten("; ".join(note.text for note in mark.notes), 160)
    return f"REVIEW: {text}" if mark.review else text
