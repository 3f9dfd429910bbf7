"""The words and numbers in a scoreboard's cells, which the page and the terminal share."""

from typing import NamedTuple

from judge.reports.figures import score, seconds
from judge.results.scoreboard import Scoreboard, TeamScore
from judge.results.scoring import ProblemScore


class CellText(NamedTuple):
    state: str  # "solved", "partial", "rejected", "pending", or empty
    figure: str
    note: str


def total_headings(board: Scoreboard) -> list[str]:
    if board.scoring.kind == "pass-fail":
        return ["Solved", "Penalty"]
    if board.scoring.kind == "leaderboard" and board.rules.ranking:
        heading = board.rules.ranking.heading
        return ["Passed", heading[:1].upper() + heading[1:]]
    return ["Score"]


def totals(board: Scoreboard, total: TeamScore) -> list[str]:
    if board.scoring.kind == "pass-fail":
        return [str(total.solved), f"{total.penalty:.12g}"]
    if board.scoring.kind == "leaderboard":
        return [str(total.passed), _figure(board, total.score)]
    return [_figure(board, total.score or 0)]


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
    if board.scoring.kind == "leaderboard" and entry.score is not None:
        has_something, note = entry.passed > 0, f"{entry.passed} passed"
        note += f" + {entry.pending}?" if entry.pending else ""
    state = (
        "pending"
        if entry.pending
        else "solved"
        if entry.solved
        else "partial"
        if has_something
        else "rejected"
    )
    return CellText(
        state, "?" if entry.score is None and entry.pending else _figure(board, entry.score), note
    )


def _figure(board: Scoreboard, value: float | None) -> str:
    ranking = board.rules.ranking
    if value is not None and board.scoring.kind == "leaderboard" and ranking and ranking.in_seconds:
        return seconds(value)
    return score(value, decimals=2)
