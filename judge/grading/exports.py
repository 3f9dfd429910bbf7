"""Writing the files of a graded class to --out, without destroying what a teacher has edited there."""

import json
import logging
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from itertools import count
from pathlib import Path

from judge.digests import digest
from judge.grading import code_pages
from judge.grading.feedback import Feedback, feedback_for
from judge.grading.gradebook import Gradebook, StudentRow
from judge.grading.grades import Grades
from judge.grading.marks import MEANINGS, Mark
from judge.grading.rubric import Override
from judge.text.files import replacing, write_csv

log = logging.getLogger(__name__)

GRADES, GRADEBOOK, SUMMARY = "grades.csv", "gradebook.csv", "summary.html"
FEEDBACK_ZIP = "feedback.zip"
_MANIFEST = ".written.json"


def write_exports(
    grades: Grades, book: Gradebook | None, rows: Mapping[str, StudentRow], folder: Path
) -> None:
    """`rows` are the gradebook's, by the students' keys."""
    feedback = {mark.work.student.key: feedback_for(mark, grades.plan) for mark in grades.marks}
    with closing(Manifest(folder)) as manifest:
        with manifest.writing(GRADES) as path:
            write_csv(path, grades.table())
        if book:
            comments = {key: feedback[key].short_text for key in feedback}
            manifest.write(GRADEBOOK, book.filled(grades.marks, rows, grades.plan.max_score, comments))
        for key, name in grades.pages.items():
            manifest.write(name, _page("feedback.html", feedback=feedback[key]))
        if going_back := _feedback_by_upload(grades, feedback):
            with manifest.writing(FEEDBACK_ZIP) as path, zipfile.ZipFile(path, "w") as archive:
                for name, its_feedback in going_back.items():
                    page = _page("feedback.html", feedback=its_feedback)
                    archive.writestr(zipfile.ZipInfo(name), page, zipfile.ZIP_DEFLATED)
        _write_code_pages(grades, manifest)
        manifest.write(SUMMARY, _page("summary.html", grades=grades))
        manifest.remove_stale()


def _page(template: str, **values: object) -> bytes:
    from judge.reports.pages import environment

    return environment("judge.grading").get_template(template).render(meanings=MEANINGS, **values).encode()


def _feedback_by_upload(grades: Grades, feedback: Mapping[str, Feedback]) -> dict[str, Feedback]:
    """The pages for the course system's bulk upload, by file name. It shows a team's page to every member."""
    readers: dict[str, list[Mark]] = defaultdict(list)
    for mark in grades.marks:
        if mark.work.receipt.feedback_name:
            readers[mark.work.receipt.feedback_name].append(mark)
    pages = {}
    for name, marks in readers.items():
        marked = [mark for mark in marks if mark.score is not None and mark.goes_back]
        if len(marks) == 1 and marked:
            pages[name] = feedback[marked[0].work.student.key]
        elif impersonal := [mark for mark in marked if mark.override == Override()]:
            work = impersonal[0].work
            page = feedback[work.student.key]
            notes = (*page.notes, "this is the team's page; it shows no change to one member's mark")
            pages[name] = replace(page, student=work.team or work.receipt.sender, id="", notes=notes)
        elif marked:
            log.warning("%s has no page for %s, whose members all have overrides", FEEDBACK_ZIP, name)
    return pages


def _write_code_pages(grades: Grades, manifest: "Manifest") -> None:
    css = code_pages.highlighting_css()
    codes = {mark.work.student: mark.work.submission.code for mark in grades.marks if mark.work.submission}
    for student, files in zip(codes, code_pages.highlighted(list(codes.values())), strict=True):
        page = _page(
            "code.html", student=student, files=files, css=css, feedback_page=grades.pages[student.key]
        )
        manifest.write(grades.code_pages[student.key], page)


class Manifest:
    """The digests of the files that grading wrote, which show whether a teacher has edited one since."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._digests: dict[str, str] = {}
        self._fresh: set[str] = set()
        with suppress(OSError, ValueError, TypeError):  # without it, every file counts as edited
            self._digests = dict(json.loads((folder / _MANIFEST).read_bytes()))

    def close(self) -> None:
        with replacing(self.folder / _MANIFEST) as file:
            json.dump(self._digests, file)

    @contextmanager
    def writing(self, name: str) -> Iterator[Path]:
        """Yield the path to write to, after moving aside an earlier file that has been edited."""
        path = self.folder / name
        self._set_aside_edits(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        yield path
        self._digests[name] = digest(path.read_bytes())
        self._fresh.add(name)

    def write(self, name: str, data: bytes) -> None:
        with self.writing(name) as path:
            path.write_bytes(data)

    def remove_stale(self) -> None:
        """Remove earlier files that were not written again, since their marks no longer hold."""
        for name in set(self._digests) - self._fresh:
            if (self.folder / name).resolve().is_relative_to(self.folder.resolve()):
                self._set_aside_edits(name)
                (self.folder / name).unlink(missing_ok=True)
            del self._digests[name]

    def _set_aside_edits(self, name: str) -> None:
        path = self.folder / name
        if path.is_file() and digest(path.read_bytes()) != self._digests.get(name):
            spares = (path.with_stem(f"{path.stem}.edited-{number}") for number in count(1))
            spare = path.rename(next(spare for spare in spares if not spare.exists()))
            log.warning("%s has your edits, so it is kept as %s", path, spare.name)
