"""Why a run failed, in plain text."""

from collections.abc import Mapping
from typing import Any

from judge.model.run import Run, Verdict
from judge.problems.sudoku.drawing import draw
from judge.text import shorten

MESSAGE_LINES = 12
LARGEST_DRAWN = 16


def explanation(run: Run, puzzle: Mapping[str, Any]) -> str:
    """The message, then the grid with its clashes or the output that could not be read."""
    lines, detail = [shorten(line, 300) for line in run.message.splitlines()], run.detail
    if len(lines) > MESSAGE_LINES:
        # A compiler's first lines matter most, and a traceback's last.
        lines = [*lines[: MESSAGE_LINES // 2], "...", *lines[-MESSAGE_LINES // 2 :]]
    if run.verdict is Verdict.WA and "grid" in detail and puzzle.get("size", 99) <= LARGEST_DRAWN:
        lines.append(
            draw(puzzle["size"], puzzle["box"], detail["grid"], puzzle["grid"], detail.get("clashes", ()))
        )
    if run.verdict is Verdict.PE and detail.get("stdout"):
        lines += [
            "its output began:",
            *(f"| {shorten(line, 100)}" for line in detail["stdout"].splitlines()[:4]),
        ]
    return "\n".join(lines)
