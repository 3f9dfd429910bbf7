"""Scoreboards as HTML and JSON. Each is written once for all viewers, and a row only when it has changed."""

import gzip
import hashlib
import json
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property

from markupsafe import Markup, escape

from judge.results.scoreboard import Scoreboard, TeamScore
from judge.server.api_objects import unranked_row
from judge.server.board_text import cell_text, total_headings, totals
from judge.server.boards import Outlook
from judge.server.view import View

_STATE_WORDS = {"first": "first to solve", "solved": "solved", "partial": "partly solved"}
_PROBLEM_HEADING = Markup(
    '<th class="problem" title="{}"><b class="balloon hue{}">{}</b><small>{} solved</small></th>'
)


class _Rows:
    """The text of each team's row without its rank, which changes far more often than the rest."""

    def __init__(self, write: Callable[[Scoreboard, TeamScore], str]) -> None:
        self._write = write
        self._known: dict[str, tuple[TeamScore, Hashable, str]] = {}

    def text(self, board: Scoreboard, total: TeamScore, context: Hashable = None) -> str:
        known = self._known.get(total.team)
        if not (known and known[0] is total and known[1] == context):
            known = self._known[total.team] = total, context, self._write(board, total)
        return known[2]


@dataclass
class WrittenBoard:
    board: Scoreboard
    problem_names: dict[str, str]
    is_final: bool  # a leaderboard on its hidden cases
    html_rows: _Rows
    json_rows: _Rows

    @cached_property
    def html(self) -> Markup:
        board = self.board
        firsts: dict[str, tuple[str, ...]] = {}
        for column in board.columns:
            for team in column.first_solvers:
                firsts[team] = (*firsts.get(team, ()), column.id)
        rows = "".join(
            f'<tr data-team="{escape(total.team)}"><td class="rank">{rank}</td>'
            f"{self.html_rows.text(board, total, firsts.get(total.team))}</tr>\n"
            for rank, total in board.rows
        )
        top = self._caption() + self._heading()
        return Markup(f'<table class="board {board.scoring.kind}">{top}<tbody>\n{rows}</tbody></table>')

    def _caption(self) -> Markup:
        scores = (score for column in self.board.columns for score in column.scores.values())
        if self.is_final and any(score.pending for score in scores):
            return Markup(
                "<caption>The hidden cases are still being judged, so the ranks will change.</caption>"
            )
        return Markup()

    def _heading(self) -> Markup:
        cells = [Markup('<th class="rank">Rank</th><th class="team">Team</th>')]
        cells += [Markup('<th class="total">{}</th>').format(text) for text in total_headings(self.board)]
        for index, column in enumerate(self.board.columns):
            solvers = sum(score.solved for score in column.scores.values())
            cells.append(
                _PROBLEM_HEADING.format(self.problem_names[column.id], index % 12, column.label, solvers)
            )
        return Markup("<thead><tr>{}</tr></thead>").format(Markup().join(cells))

    @cached_property
    def version(self) -> str:
        """A hash of what is shown, so that a change which is kept from the viewer does not change it."""
        return hashlib.sha256(self.html.encode()).hexdigest()[:16]

    @cached_property
    def gzipped_html(self) -> bytes:
        return gzip.compress(self.html.encode(), compresslevel=3)

    @cached_property
    def json(self) -> bytes:
        """The list of rows."""
        rows = (
            f'{{"rank":{rank},{self.json_rows.text(self.board, total)}' for rank, total in self.board.rows
        )
        return f"[{','.join(rows)}]".encode()


class BoardCache:
    def __init__(self) -> None:
        self._written: dict[Outlook, WrittenBoard] = {}

    def of(self, view: View) -> WrittenBoard:
        board, written = view.board(), self._written.get(view.outlook)
        if written is None or written.board is not board:
            rows = (written.html_rows, written.json_rows) if written else (_Rows(_html_row), _Rows(_json_row))
            names = {label: problem.name for label, problem in view.problems.items()}
            written = self._written[view.outlook] = WrittenBoard(board, names, view.outlook.final, *rows)
        return written


def _html_row(board: Scoreboard, total: TeamScore) -> str:
    """Written here and not by a template, which takes ten times as long for thousands of cells."""
    cells = [f'<th class="team" scope="row"><bdi>{escape(total.name)}</bdi></th>']
    cells += [f'<td class="total">{escape(text)}</td>' for text in totals(board, total)]
    for column, entry in zip(board.columns, total.problems, strict=True):
        state, figure, note = cell_text(board, entry)
        if not state:
            cells.append("<td></td>")
            continue
        if total.team in column.first_solvers:
            state = "first"
        cells.append(
            f'<td><span class="cell {state}" title="{_STATE_WORDS.get(state, state)}">'
            f"<b>{escape(figure)}</b><small>{escape(note)}</small></span></td>"
        )
    return "".join(cells)


def _json_row(board: Scoreboard, total: TeamScore) -> str:
    return json.dumps(unranked_row(board, total), separators=(",", ":")).removeprefix("{")
