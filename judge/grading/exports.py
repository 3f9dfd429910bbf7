"""Everything that grading writes to --out beside the store."""

from pathlib import Path

from judge.grading.feedback import MEANINGS, feedback_for
from judge.grading.gradebook.filling import Gradebook
from judge.grading.grades import Grades
from judge.grading.manifest import Manifest
from judge.grading.summary import summarise
from judge.text.files import write_csv

GRADES, GRADEBOOK, SUMMARY = "grades.csv", "gradebook.csv", "summary.html"


def write_exports(grades: Grades, gradebook: Gradebook | None, folder: Path) -> None:
    from judge.reports.pages import environment

    pages = environment("judge.grading")
    with Manifest(folder) as ledger:
        with ledger.writing(GRADES) as path:
            write_csv(path, grades.table())
        if gradebook:
            filled = gradebook.filled(grades.marks, grades.syllabus.max_score)
            with ledger.writing(GRADEBOOK) as path:
                path.write_bytes(filled)
        for mark in grades.marks:
            feedback = feedback_for(mark, grades.syllabus)
            page = pages.get_template("feedback.html").render(feedback=feedback, meanings=MEANINGS)
            with ledger.writing(grades.pages[mark.submission.student.key]) as path:
                path.write_bytes(page.encode())
        page = pages.get_template("summary.html").render(grades=grades, summary=summarise(grades))
        with ledger.writing(SUMMARY) as path:
            path.write_bytes(page.encode())
        ledger.remove_stale()
