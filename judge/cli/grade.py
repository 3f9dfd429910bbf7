import logging
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from judge.cli import options
from judge.cli.progress import Progress
from judge.config import Settings
from judge.errors import JudgeError
from judge.grading import exports
from judge.grading.course import Request, grade_class
from judge.grading.grades import FEEDBACK, Grades
from judge.grading.marks import plain
from judge.grading.students import Student
from judge.reports.console import Column, make_console, print_table, print_text
from judge.reports.figures import percent
from judge.text import counted, shorten

log = logging.getLogger(__name__)

PAIRS_SHOWN = 20

_FLAGS = (
    *("puzzles", *options.LIMITS, "repeats", "seed", "jobs", "cluster", "plugins", "out"),
    *(*options.PUZZLE_FILES, "shuffle", *options.DIALECTS, *options.CHECKERS),
)
_ABOUT_THE_MACHINE = ("jobs", "cluster", "plugins", "languages", "dialects")
_HELP = {
    "puzzles": "Without a rubric: a file, folder or bundled set; each puzzle is one point. May be repeated.",
    "sandbox": "require: stop if a protection is missing (default); auto: warn; off: keep only the limits.",
    "shuffle": "Apply one seeded symmetry to each puzzle, for the whole class (default: on).",
    "out": "The folder for the marks (default: graded). If it holds earlier ones, only changes are run.",
}


@click.command()
@click.argument("submissions", required=False, type=Path)
@click.option("--rubric", type=Path, metavar="FILE", help="What to grade (default without -p: rubric.toml).")
@click.option("--gradebook", type=Path, metavar="FILE", help="A Canvas or Moodle sheet to fill in a copy of.")
@click.option("--gradebook-column", metavar="NAME", help="The sheet's column for the marks.")
@click.option("--similarity", is_flag=True, help="List the pairs of submissions that share much code.")
@click.option(
    "--starter", type=Path, metavar="PATH", multiple=True, help="Code for --similarity to discount."
)
@click.option("--gradescope", is_flag=True, help="Grade one submission and write Gradescope's results.json.")
@options.settings_options(*_FLAGS)
@options.json_option
def command(
    settings: Settings,
    submissions: Path | None,
    rubric: Path | None,
    gradescope: bool,
    as_json: bool,
    **extras: Any,
) -> None:
    """Grade a class: marks, a feedback page for each student, and a summary.

    SUBMISSIONS is a Canvas or Moodle download, a folder of files, or a folder with a folder for each student.
    """
    flags = {name: getattr(settings, name) for name in options.given_flags()}
    if not (rubric or "puzzles" in flags) and Path("rubric.toml").is_file():
        rubric = Path("rubric.toml")
    config = _from_config(has_rubric=bool(rubric))
    if "puzzles" in config:
        flags.setdefault("puzzles", config["puzzles"])
    if gradescope:
        from judge.grading.gradescope.autograding import RESULTS, SUBMISSION, autograde

        if any(extras.values()):
            raise JudgeError("--gradescope grades one submission; it takes no gradebook and no --similarity")
        request = Request(submissions or SUBMISSION, rubric, {"out": str(RESULTS), **flags}, config=config)
        with Progress() as progress:
            document = autograde(request, progress)
        log.info(
            "Score: %s. Wrote %s", document.get("score", "none"), Path(request.flags["out"], "results.json")
        )
        if as_json:
            options.print_json(document)
        return
    if not submissions:
        raise click.UsageError("Missing argument 'SUBMISSIONS'.")
    request = Request(submissions, rubric, {"out": "graded", **flags}, config=config, **extras)
    try:
        with Progress() as progress:
            grades = grade_class(request, progress)
    except KeyboardInterrupt:
        log.info("Interrupted. The same command continues from the runs made so far.")
        raise
    if as_json:
        options.print_json(grades.to_json())
    else:
        _print_grades(grades)
    _print_next_steps(grades, request)


for parameter in command.params:
    if isinstance(parameter, click.Option):
        parameter.help = _HELP.get(parameter.name or "", parameter.help)


def _from_config(*, has_rubric: bool) -> dict[str, Any]:
    """A judge.toml is written for contests: it never lowers the sandbox, and never amends a rubric."""
    names = (
        _ABOUT_THE_MACHINE if has_rubric else {*_FLAGS, *_ABOUT_THE_MACHINE} - {"sandbox", "shuffle", "out"}
    )
    defaults, stored = asdict(Settings()), asdict(options.whole_config())
    return {name: stored[name] for name in names if stored[name] != defaults[name]}


def _print_grades(grades: Grades) -> None:
    console = make_console()
    columns = [
        *(Column("student"), Column("id", style="dim"), Column("score", numeric=True, style="bold")),
        *(Column(group.name, numeric=True, optional=True) for group in grades.syllabus.rubric.groups),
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


def _print_next_steps(grades: Grades, request: Request) -> None:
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
        grades.syllabus.max_score,
        flagged,
    )
    log.info("In %s: %s", grades.folder, ", ".join(names))


def _points(score: float | None) -> str:
    return "-" if score is None else str(plain(score))


def _who(student: Student) -> str:
    return f"{student.name} ({student.id})" if student.id else student.name
