"""Gradescope's results.json, made from the student's feedback and so as discreet as it is."""

from typing import Any

from judge.grading.feedback import Failure, Feedback, GroupFeedback
from judge.grading.marks import MEANINGS, plain
from judge.text import printable

_NO_SCORE = (
    "No score was given, because the judge could not finish grading. "
    "This does not count against you; please tell your teacher."
)


def without_score() -> dict[str, Any]:
    """Gradescope has no blank mark. Results with no score at all are its sign of a failed autograder."""
    return {"output": _NO_SCORE, "output_format": "text", "stdout_visibility": "hidden", "tests": []}


def results_document(feedback: Feedback, *, bonus_is_hidden: bool) -> dict[str, Any]:
    """A submission without a program scores 0 here, since its owner reads why and can send another."""
    lines = [feedback.comment, *feedback.notes, feedback.compile_error]
    tests = [_test(group) for group in feedback.groups]
    if feedback.max_bonus:
        tests.append(_extra("Speed bonus", feedback.speed_bonus or 0, bonus_is_hidden))
    any_hidden = any(group.hidden for group in feedback.groups)
    if feedback.late_penalty:
        tests.append(_extra("Late penalty", -feedback.late_penalty, any_hidden))
    if feedback.adjustment:
        tests.append(_extra("Changed by your teacher", feedback.adjustment, any_hidden))
    return {
        "score": plain(feedback.score or 0),
        "output": printable("\n".join(filter(None, lines))),
        "output_format": "text",
        "test_output_format": "text",
        "test_name_format": "text",
        "stdout_visibility": "hidden",
        "tests": tests,
        "leaderboard": _leaderboard([group for group in feedback.groups if not group.hidden]),
    }


def _leaderboard(visible: list[GroupFeedback]) -> list[dict[str, Any]]:
    """Everyone sees it at once, so hidden groups have no part in it. A failed case costs its time limit."""
    cases = [case for group in visible for case in group.cases]
    seconds = sum(case.cpu_s if case.credit == 1 else case.time_limit for case in cases)
    return [
        {
            "name": "Score",
            "value": plain(round(sum(group.score or 0 for group in visible), 6)),
            "order": "desc",
        },
        *([{"name": "CPU seconds", "value": round(seconds, 3), "order": "asc"}] if cases else []),
    ]


def _test(group: GroupFeedback) -> dict[str, Any]:
    lines = [group.rule]
    for case in group.cases:
        runs = f", {case.passes} of {case.repeats} runs" if case.repeats > 1 else ""
        lines.append(f"{case.name}: {case.verdict} ({MEANINGS[case.verdict]}{runs})")
    if group.failure:
        lines += _explained(group.failure)
    return {
        "name": group.name,
        "score": plain(group.score or 0),
        "max_score": plain(group.points),
        "status": "passed" if group.score == group.points and not group.failure else "failed",
        "output": printable("\n".join(lines)),
        "visibility": _visibility(group.hidden),
    }


def _extra(name: str, score: float, hidden: bool) -> dict[str, Any]:
    status = "passed" if score > 0 else "failed"
    return {
        "name": name,
        "score": plain(score),
        "max_score": 0,
        "status": status,
        "output": "",
        "visibility": _visibility(hidden),
    }


def _visibility(hidden: bool) -> str:
    return "after_published" if hidden else "visible"


def _explained(failure: Failure) -> list[str]:
    lines = ["", f"The first failure is {failure.case.name}: {failure.case.message}"]
    explanation = failure.explanation
    drawn = "".join(picture.text for picture in explanation.pictures if not picture.shows_answer)
    parts = {
        "Input": explanation.input or drawn,
        "Expected": explanation.expected or failure.expectation,
        "Your output": explanation.output,
        "The end of the exchange": explanation.exchange,
    }
    for heading, text in parts.items():
        lines += ["", f"{heading}:", text.rstrip("\n")] if text else []
    return lines
