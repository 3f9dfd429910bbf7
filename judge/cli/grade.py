"""`judge grade`."""

import logging
from pathlib import Path
from typing import Any

import click

from judge import flags
from judge.cli.progress import Progress
from judge.config.merge import peek
from judge.config.settings import INTERFACE, Settings
from judge.discovery import preview
from judge.errors import JudgeError
from judge.grading import exports
from judge.grading.course import GradingRequest, grade_class
from judge.grading.grades import FEEDBACK, Grades
from judge.grading.marks import plain
from judge.grading.students import Student
from judge.reports.console import Column, make_console, print_table, print_text
from judge.reports.figures import percent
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

    SUBMISSIONS is a Canvas or Moodle download, a folder of files, or a folder with a folder for each student.
    """
    if not (rubric or "puzzles" in given.flags) and Path("rubric.toml").is_file():
        rubric = Path("rubric.toml")
    # A judge.toml is written for contests: it never lowers the sandbox, and never amends a rubric.
    config = given.file.limited_to(
        lambda name: given.takes(name) and name not in ("sandbox", "shuffle", "out")
    )
    if rubric:
        config = config.limited_to(lambda name: name in _ABOUT_THE_MACHINE)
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
    request = GradingRequest(submissions, rubric, {"out": "graded", **typed}, config=config, **extras)
    try:
        with Progress() as progress:
            grades = grade_class(request, progress)
    except KeyboardInterrupt:
        log.info("Interrupted. The same command continues from the runs made so far.")
        raise
    if as_json:
        flags.print_json(grades.to_json())
    else:
        _print_grades(grades)
    _print_next_steps(grades, request)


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
            "REVIEW: " * mark.review + shorten("; ".join(note.text for note in mark.notes), 160),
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
            print_text(console, f"  {_who(pair.first)} {first}, {_who(pair.second)} {second}")


def _print_next_steps(grades: Grades, request: GradingRequest) -> None:
    if grades.unmatched:
        log.warning("not in the gradebook: %s", "; ".join(map(_who, grades.unmatched)))
    marked = sum(mark.score is not None for mark in grades.marks)
    flagged = sum(mark.review for mark in grades.marks)
    names = [
        exports.GRADES,
        *([exports.GRADEBOOK] if request.gradebook else []),
        exports.SUMMARY,
        f"{FEEDBACK}/",
    ]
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


def _who(student: Student) -> str:
    return f"{student.name} ({student.id})" if student.id else student.name
