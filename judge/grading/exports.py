"""Writing the files of a graded class to --out, without destroying what a teacher has edited there."""

import json
import logging
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from itertools import count
from pathlib import Path

from judge.digests import digest
from judge.grading.feedback import MEANINGS, feedback_for
from judge.grading.gradebook import Gradebook
from judge.grading.grades import Grades
from judge.text.files import replacing, write_csv

log = logging.getLogger(__name__)

GRADES, GRADEBOOK, SUMMARY = "grades.csv", "gradebook.csv", "summary.html"
_MANIFEST = ".written.json"


def write_exports(grades: Grades, gradebook: Gradebook | None, folder: Path) -> None:
    from judge.reports.pages import environment

    pages = environment("judge.grading")
    with closing(Manifest(folder)) as manifest:
        with manifest.writing(GRADES) as path:
            write_csv(path, grades.table())
        if gradebook:
            filled = gradebook.filled(grades.marks, grades.plan.max_score)
            with manifest.writing(GRADEBOOK) as path:
                path.write_bytes(filled)
        for mark in grades.marks:
            feedback = feedback_for(mark, grades.plan)
            page = pages.get_template("feedback.html").render(feedback=feedback, meanings=MEANINGS)
            with manifest.writing(grades.pages[mark.work.student.key]) as path:
                path.write_bytes(page.encode())
        page = pages.get_template("summary.html").render(grades=grades)
        with manifest.writing(SUMMARY) as path:
            path.write_bytes(page.encode())
        manifest.remove_stale()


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
