"""The words and numbers in a scoreboard's cells, which the page and the terminal share."""

from typing import NamedTuple

from judge.reports.figures import score, seconds
from judge.results.scoreboard import Scoreboard, TeamScore
from judge.results.scoring import ProblemScore
from judge.text import counted


class CellText(NamedTuple):
    state: str  # "solved", "partial", "rejected", "pending", or empty
    figure: str
    note: str


def total_headings(board: Scoreboard) -> list[str]:
    if board.scoring.kind == "pass-fail":
        return ["Solved", "Penalty"]
    if board.scoring.kind == "leaderboard" and board.rules.ranking:
        heading = board.rules.ranking.heading
        return _deciding_first(board, "Passed", heading[:1].upper() + heading[1:])
    return ["Score"]


def totals(board: Scoreboard, total: TeamScore) -> list[str]:
    if board.scoring.kind == "pass-fail":
        return [str(total.solved), f"{total.penalty:.12g}"]
    if board.scoring.kind == "leaderboard":
        return _deciding_first(board, str(total.passed), _figure(board, total.score))
    return [_figure(board, total.score or 0)]


def _deciding_first(board: Scoreboard, passed: str, figure: str) -> list[str]:
    ranking = board.rules.ranking
    return [passed, figure] if ranking and ranking.solved_first else [figure, passed]


def cell_text(board: Scoreboard, entry: ProblemScore) -> CellText:
    if not (entry.judged or entry.pending):
        return CellText("", "", "")
    count = entry.judged + entry.pending
    tries = f"{entry.judged} + {entry.pending}" if entry.pending else str(entry.judged)
    note = f"{tries} {'try' if count == 1 else 'tries'}"
    if board.scoring.kind == "pass-fail":
        if entry.solved:
            return CellText("solved", str(entry.minute), note)
        return CellText("pending", "?", note) if entry.pending else CellText("rejected", "×", note)
    has_something = bool(entry.score)
    has_result = entry.score is not None
    if board.scoring.kind == "leaderboard":
        has_result = entry.minute is not None
        has_something, note = entry.passed > 0, f"{entry.passed} passed"
        note += f" + {entry.pending}?" if entry.pending else ""
    figure = _figure(board, entry.score)
    if entry.pending:
        return CellText("pending", figure if has_result else "?", note)
    if entry.solved:
        return CellText("solved", figure, note)
    return CellText("partial" if has_something else "rejected", figure, note)


def plain_rows(board: Scoreboard) -> list[list[str]]:
    """For a table without colours: the rank, the team, its totals and a cell for each problem."""
    return [
        [
            str(rank),
            total.name,
            *totals(board, total),
            *(_plain_cell(board, entry) for entry in total.problems),
        ]
        for rank, total in board.rows
    ]


def _plain_cell(board: Scoreboard, entry: ProblemScore) -> str:
    text = cell_text(board, entry).figure
    if board.scoring.kind == "pass-fail":
        text = f"{entry.judged}/{entry.minute if entry.solved else '-'}"
    return (text if entry.judged else "") + (f"+{entry.pending}?" if entry.pending else "")


def plain_legend(board: Scoreboard) -> str:
    notes = []
    if board.scoring.kind == "pass-fail":
        notes.append("A cell has the number of tries, and the minute of the acceptance.")
    if pending := sum(entry.pending for _, total in board.rows for entry in total.problems):
        notes.append(f"{counted(pending, 'submission')} still pending, marked with ?.")
    return " ".join(notes)


def _figure(board: Scoreboard, value: float | None) -> str:
    ranking = board.rules.ranking
    if value is not None and board.scoring.kind == "leaderboard" and ranking and ranking.in_seconds:
        return seconds(value)
    return score(value, decimals=2)
