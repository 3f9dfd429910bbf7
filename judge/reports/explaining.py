"""Why a run failed, in plain text."""

from collections.abc import Sequence

from judge.model.kind import Picture
from judge.model.run import Run, Verdict
from judge.text import shorten

MESSAGE_LINES = 12
TALLEST_PICTURE = 25


def explanation(run: Run, pictures: Sequence[Picture]) -> str:
    """The message, then the picture of a wrong answer or the output that could not be read."""
    lines, detail = [shorten(line, 300) for line in run.message.splitlines()], run.detail
    if len(lines) > MESSAGE_LINES:
        # A compiler's first lines matter most, and a traceback's last.
        lines = [*lines[: MESSAGE_LINES // 2], "...", *lines[-MESSAGE_LINES // 2 :]]
    if run.verdict is Verdict.WA:
        texts = [picture.text for picture in pictures if picture.shows_answer and picture.text]
        lines += [text for text in texts if text.count("\n") < TALLEST_PICTURE]
    if run.verdict is Verdict.PE and detail.get("stdout"):
        lines += [
            "its output began:",
            *(f"| {shorten(line, 100)}" for line in detail["stdout"].splitlines()[:4]),
        ]
    return "\n".join(lines)
