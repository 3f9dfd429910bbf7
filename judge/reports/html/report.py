"""Putting the page together."""

import base64
import hashlib
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

from markupsafe import Markup

from judge.reports import notes
from judge.reports.html.charts import MOST_LINES, line_charts
from judge.reports.html.head_to_head import duels
from judge.reports.html.verdict_table import verdict_table
from judge.reports.leaderboard import interval_text, leaderboard, score_text
from judge.reports.pages import environment
from judge.results.groups import Group, group_runs
from judge.results.results import Results
from judge.text.files import replacing

MOST_ROWS = 300


def write_html(results: Results, path: Path, groups: Sequence[Group] | None = None) -> None:
    """`groups` take the place of the table that sums up each solver."""
    assessment, ranking = results.assessment, results.ranking
    rows = leaderboard(results, assessment)
    order = [standing.solver for standing in results.standings]
    charted = [solver for solver in order if solver in assessment.scored][:MOST_LINES]
    script = files("judge.reports").joinpath("templates/report.js").read_text(encoding="utf-8")
    page = environment().get_template("report.html")
    text = page.render(
        results=results,
        extent=notes.extent(results),
        warnings=notes.warnings(results),
        processors=list(notes.processors(results)),
        too_few_puzzles=notes.too_few_puzzles(assessment, results.noun),
        rows=rows,
        most_rows=MOST_ROWS,
        assessment=assessment,
        charted=charted,
        charts=line_charts(results, assessment, charted),
        duels=duels(assessment, charted, ranking),
        groups=group_runs(results, ()) if groups is None else groups,
        table=verdict_table(results, order[:MOST_ROWS]),
        score_text=lambda value: score_text(value, ranking),
        interval_text=lambda interval: interval_text(interval, ranking, " – "),
        script=Markup(script),
        script_digest=Markup(base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()),
    )
    with replacing(path) as file:
        file.write(text)
