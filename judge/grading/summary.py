"""The figures of the class summary, which is for the teacher."""

from collections import Counter
from dataclasses import dataclass
from statistics import fmean, median

from judge.grading.grades import Grades
from judge.model.run import Verdict

BANDS = 10
HARDEST_SHOWN = 10


@dataclass(frozen=True)
class CaseSummary:
    name: str
    group: str
    hidden: bool
    passed: int
    judged: int
    failures: list[tuple[Verdict, int]]


@dataclass(frozen=True)
class Summary:
    scores: list[float]
    mean: float | None
    median: float | None
    bands: list[int]  # students in each tenth of the maximum; the last includes full marks and above
    group_means: list[float | None]
    hardest: list[CaseSummary]


def summarise(grades: Grades) -> Summary:
    scores = sorted(mark.score for mark in grades.marks if mark.score is not None)
    top = grades.syllabus.max_score or 1
    bands = Counter(min(int(BANDS * score / top + 1e-9), BANDS - 1) for score in scores)
    means, cases = [], []
    for index, section in enumerate(grades.syllabus.sections):
        marks = [mark.groups[index] for mark in grades.marks if mark.groups[index].cases]
        known = [mark.score for mark in marks if mark.score is not None]
        means.append(fmean(known) if known else None)
        for position, one in enumerate(section.rounds):
            judged = [mark.cases[position] for mark in marks if mark.cases[position].credit is not None]
            failures = Counter(case.telling_run.verdict for case in judged if case.credit != 1)
            if failures:
                group, passed = section.group, len(judged) - failures.total()
                cases.append(
                    CaseSummary(
                        one.case.name, group.name, group.hidden, passed, len(judged), failures.most_common()
                    )
                )
    return Summary(
        scores=scores,
        mean=fmean(scores) if scores else None,
        median=median(scores) if scores else None,
        bands=[bands[band] for band in range(BANDS)],
        group_means=means,
        hardest=sorted(cases, key=lambda case: case.passed / case.judged)[:HARDEST_SHOWN],
    )
