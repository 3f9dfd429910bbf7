"""A contest as one page that opens offline."""

import base64
import hashlib
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

from markupsafe import Markup, escape

from judge.model.run import Run, Verdict
from judge.reports.charts import MOST_LINES, line_charts
from judge.reports.explaining import explain
from judge.reports.pages import environment
from judge.reports.pairs import critical_difference, head_to_head
from judge.reports.rerun_command import rerun_commands
from judge.reports.summary import (
    extent,
    interval_text,
    lead_text,
    leaderboard,
    legend,
    processors,
    ranks_text,
    score_text,
    shows_ranks,
    warnings,
)
from judge.results.groups import Group, group_runs
from judge.results.results import Results, mean_points
from judge.text import printable
from judge.text.files import replacing

MOST_ROWS = 300
MOST_CELLS = 6000
MOST_CASES = 400
MOST_DETAILS = 1500
DETAIL_BYTES = 5_000_000


def write_html(results: Results, path: Path, groups: Sequence[Group] | None = None) -> None:
    """`groups` take the place of the table that sums up each submission."""
    assessment, ranking = results.assessment, results.ranking
    order = [standing.solver for standing in results.standings]
    charted = [name for name in order if name in assessment.scored][:MOST_LINES]
    script = files("judge.reports").joinpath("templates/report.js").read_text(encoding="utf-8")
    rows = leaderboard(results)
    page = environment().get_template("report.html")
    text = page.render(
        results=results,
        extent=extent(results),
        warnings=warnings(results),
        processors=list(processors(results)),
        rows=rows,
        legend=legend(results, rows),
        lead=lead_text(results) if assessment.virtual_best else "",
        shows_ranks=shows_ranks(results),
        critical_difference=critical_difference(results, charted),
        ranks_text=lambda standing: ranks_text(standing, "–"),
        most_rows=MOST_ROWS,
        assessment=assessment,
        charted=charted,
        charts=line_charts(results, charted),
        head_to_head=head_to_head(results, charted),
        groups=group_runs(results, ()) if groups is None else groups,
        table=verdict_table(results, order[:MOST_ROWS]),
        score_text=lambda value: score_text(value, ranking),
        interval_text=lambda interval: interval_text(interval, ranking, " – "),
        script=Markup(script),
        script_digest=Markup(base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()),
    )
    with replacing(path) as file:
        file.write(text)


@dataclass(frozen=True)
class VerdictCell:
    submission: str
    case: str
    anchor: str
    verdict: Verdict  # of several repeats, the one that is listed first
    solved: int
    runs: int
    slowest: float
    mean_points: float | None
    details: Sequence[Markup]


@dataclass(frozen=True)
class VerdictTable:
    """The submission-by-case table and the runs behind its cells, cut down to what a page can hold."""

    submissions: Sequence[str]
    rows: Mapping[str, Sequence[VerdictCell | None]]  # by case
    detailed_runs: int
    css: str


def verdict_table(results: Results, submissions: Sequence[str]) -> VerdictTable:
    runs = _most_telling_first(results.runs, set(submissions))
    most_cases = min(MOST_CASES, MOST_CELLS // max(1, len(submissions)))
    cases = set(list(dict.fromkeys(run.case for run in runs))[:most_cases])
    runs = [run for run in runs if run.case in cases]
    styles: dict[str, None] = {}
    details = _details(results, runs[:MOST_DETAILS], styles)
    members: dict[tuple[str, str], list[Run]] = defaultdict(list)
    for run in runs:
        members[run.submission, run.case].append(run)
    precedence = list(Verdict)

    def cell(submission: str, case: str, anchor: str) -> VerdictCell | None:
        repeats = members.get((submission, case))
        if not repeats:
            return None
        shown = details.get((submission, case), {})
        return VerdictCell(
            submission,
            case,
            anchor,
            verdict=min({run.verdict for run in repeats}, key=precedence.index),
            solved=sum(run.solved for run in repeats),
            runs=len(repeats),
            slowest=max(run.cpu_s for run in repeats),
            mean_points=mean_points(repeats) if results.has_scores else None,
            details=[shown[repeat] for repeat in sorted(shown)],
        )

    rows = {
        case: [
            cell(submission, case, f"run-{row}-{column}") for column, submission in enumerate(submissions, 1)
        ]
        for row, case in enumerate((name for name in results.cases if name in cases), 1)
    }
    return VerdictTable(submissions, rows, sum(map(len, details.values())), "".join(styles))


def _most_telling_first(runs: Sequence[Run], submissions: set[str]) -> list[Run]:
    """Each submission's first run of each verdict, then its second, and so on; so a rare failure is kept."""
    seen: Counter[tuple[str, Verdict]] = Counter()

    def turn(run: Run) -> tuple[int, bool]:
        seen[run.submission, run.verdict] += 1
        return seen[run.submission, run.verdict], run.solved

    return sorted((run for run in runs if run.submission in submissions), key=turn)


def _details(
    results: Results, runs: Sequence[Run], styles: dict[str, None]
) -> dict[tuple[str, str], dict[int, Markup]]:
    """By submission and case, then by repeat. The pictures' CSS is added to `styles`."""
    draw_run = vars(environment().get_template("run.html").module)["draw_run"]
    command_for = rerun_commands(results)
    details: dict[tuple[str, str], dict[int, Markup]] = defaultdict(dict)
    room = DETAIL_BYTES
    for run in runs:
        explanation = explain(run, results)
        styles.update(dict.fromkeys(picture.css for picture in explanation.pictures))
        markup = draw_run(run, explanation, command_for(run), results.has_scores)
        heading = escape(printable(run.submission + run.case))
        room -= len(markup.encode()) + len(heading.encode())
        if room < 0:
            break
        details[run.submission, run.case][run.repeat] = markup
    return details
