"""The standings as a table of text, for the terminal, Markdown and LaTeX."""

import re
from collections.abc import Sequence

from judge.reports.console import Column, filled
from judge.reports.figures import score, seconds
from judge.reports.summary import (
    LeaderboardRow,
    extent,
    interval_text,
    leaderboard,
    legend,
    ranks_text,
    score_text,
    shows_ranks,
    warnings,
)
from judge.results.results import Results
from judge.text import printable

_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def heading(results: Results) -> str:
    return f"{extent(results)}; ranked by: {results.ranking.description or results.ranking.name}"


def standings_table(
    results: Results, rows: Sequence[LeaderboardRow], close_mark: str = ""
) -> tuple[list[Column], list[list[str]]]:
    """`close_mark` follows the rank of a submission that cannot be told apart from the next."""
    ranking, with_ranks = results.ranking, shows_ranks(results)
    columns = [
        Column("rank", numeric=True),
        Column("solver", style="bold"),
        Column("solved", numeric=True),
        Column(ranking.heading, numeric=True),
        Column("95% interval", numeric=True, style="dim", optional=True),
        Column("rank range", numeric=True),
        Column("mean score", numeric=True),
        Column("no search", numeric=True),
        Column("start-up", numeric=True),
        Column("failures", style="yellow"),
        Column("slowest", numeric=True, optional=True),
        Column("memory", numeric=True, optional=True),
        Column("dialect", optional=True),
    ]
    cells = [
        [
            f"{row.standing.rank}{close_mark if row.is_close_to_next else ' ' * len(close_mark)}",
            row.standing.solver,
            f"{row.standing.solved}/{row.judged}",
            score_text(row.standing.score, ranking),
            interval_text(row.standing.score_interval, ranking),
            ranks_text(row.standing) if with_ranks else "-",
            score(row.mean_points),
            "-" if row.without_search is None else str(row.without_search),
            "-" if row.startup_s is None else seconds(row.startup_s),
            ", ".join(f"{count} {verdict}" for verdict, count in row.failures),
            "-" if row.slowest is None else seconds(row.slowest),
            f"{row.memory_mb:.0f} MB" if row.memory_mb else "-",
            " ".join(dict.fromkeys(run.dialect for run in row.runs if run.dialect)),
        ]
        for row in rows
    ]
    return filled(columns, cells)


def markdown(results: Results) -> str:
    columns, table, notes = _for_documents(results)
    lines = ["| " + " | ".join(map(_markdown_text, row)) + " |" for row in table]
    lines.insert(1, "|" + "|".join("--:" if column.numeric else ":--" for column in columns) + "|")
    return "\n".join([*lines, "", *map(_markdown_text, notes), ""])


def latex(results: Results) -> str:
    """A `tabular` that needs no package. The notes are comments, for whoever writes the caption."""
    columns, table, notes = _for_documents(results)
    head, *body = (" & ".join(map(_latex_text, row)) + r" \\" for row in table)
    alignment = "".join("r" if column.numeric else "l" for column in columns)
    comments = [f"% {printable(note, one_line=True)}" for note in notes]
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", head, r"\hline", *body, r"\hline"]
    return "\n".join([*comments, *lines, r"\end{tabular}", ""])


def _for_documents(results: Results) -> tuple[list[Column], list[list[str]], list[str]]:
    """The columns, the rows under their headings, and the notes."""
    rows = leaderboard(results)
    columns, cells = standings_table(results, rows)
    notes = [f"{heading(results)}.", *legend(results, rows), *warnings(results)]
    return columns, [[column.heading for column in columns], *cells], notes


def _markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$]", r"\\\g<0>", printable(text, one_line=True))


def _latex_text(text: str) -> str:
    escaped = "".join(_LATEX.get(character, character) for character in printable(text, one_line=True))
    return re.sub("-(?=-)", "-{}", escaped)  # two hyphens would become a dash
