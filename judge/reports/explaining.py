"""The parts that explain a run, which every report only renders, and their two plain-text forms."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from judge.model.case import Case
from judge.model.kind import Picture, ProblemKind
from judge.model.run import Run, StoredCase, Verdict, compact_json
from judge.reports.styles import display_width
from judge.results.results import Results
from judge.text import printable, shorten

BRIEF_MESSAGE_LINES = 12
BRIEF_PICTURE_LINES = 25
MOST_LINES = 40
MOST_PICTURE_LINES = 100
FIRST_LINES = 30
FIRST_CHARACTERS = 1500  # less than a run keeps of its output, so a cut always shows
LONGEST_LINE = 200

# Of a sanitizer's report: its memory dump, and the temporary folder in which the program was built.
_NOISE = re.compile(r"(?m)^Shadow bytes around .*(\n(  |=>)0x.*)*\n?|/\S*/judge-\w+/scratch/")
_CAUSE = re.compile(r"(?m)^SUMMARY: \w+: (.*)|^(.*: runtime error: .*)|^([\w.]+(?:Error|Exception)\b.*)")


@dataclass(frozen=True)
class Explanation:
    """What is known of how a run went. A text is None if it was not recorded, which differs from empty."""

    verdict: Verdict
    message: str
    cause: str  # the message, without the end of stderr that a crash's message repeats
    difference: Mapping[str, Mapping[str, Any]]  # where the output and the expected output first differ
    pictures: Sequence[Picture]
    input: str | None
    expected: str | None
    output: str | None
    stderr: str | None
    exchange: str | None = None  # the last lines between the program and its interactor


def explain(run: Run, results: Results) -> Explanation:
    """Explain a stored run. It has no pictures if its kind's plugin is not loaded."""
    return explain_on_stored_case(run, results.cases[run.case], results.kinds)


def explain_on_stored_case(run: Run, case: StoredCase, kinds: Mapping[str, ProblemKind]) -> Explanation:
    return _explain(run, case.about, kinds.get(case.kind) if case.kind else None)


def explain_on_case(run: Run, case: Case | None, kinds: Mapping[str, ProblemKind]) -> Explanation:
    """Explain a run from the case itself, which is described as a store would hold it."""
    if case is None:
        return _explain(run, {}, None)
    about = json.loads(compact_json(case.describe()))
    return _explain(run, about, kinds.get(case.problem_kind) if case.problem_kind else None)


def _explain(run: Run, about: Mapping[str, Any], kind: ProblemKind | None) -> Explanation:
    from judge.reports.pictures import pictures_of  # a test that passes explains nothing

    detail, cause = run.detail, run.message
    if run.verdict is Verdict.RE and "stderr" in detail:
        cause = detail.get("cause", cause)
    return Explanation(
        verdict=run.verdict,
        message=run.message,
        cause=cause,
        difference=detail.get("difference") or {},
        pictures=pictures_of(kind, about, run),
        input=_as_text(about.get("input")),
        expected=_as_text(about.get("answer")),
        output=_as_text(detail.get("stdout")),
        stderr=_as_text(detail.get("stderr")),
        exchange=_exchange(detail),
    )


def _exchange(detail: Mapping[str, Any]) -> str | None:
    if "exchange" not in detail:
        return None
    lines = [f"{side:>10} | {line}" for side, line in detail["exchange"]]
    if detail.get("exchange_differs"):
        lines.insert(0, "(recorded in a second run, which did not end in the same way)")
    return "\n".join(lines)


def _as_text(value: object) -> str | None:
    return None if value is None else str(value)


def one_line_reason(run: Run) -> str:
    """For a crash, what the runtime or the sanitizer called it says more than the exit status."""
    if run.verdict is Verdict.RE and (causes := _CAUSE.findall(_NOISE.sub("", run.detail.get("stderr", "")))):
        return str(run.detail.get("lead", "")) + "".join(causes[-1])
    return run.message.partition("\n")[0]


def case_label(run: Run) -> str:
    name = printable(run.case, one_line=True)
    return f"{name} (repeat {run.repeat})" if run.repeat > 1 else name


def brief_text(explanation: Explanation) -> str:
    """The message, then the picture of a wrong answer or the output that could not be read."""
    lines = _ends([shorten(line, 300) for line in explanation.message.splitlines()], BRIEF_MESSAGE_LINES)
    if explanation.verdict is Verdict.WA:
        texts = [picture.text for picture in explanation.pictures if picture.shows_answer and picture.text]
        lines += [text for text in texts if text.count("\n") < BRIEF_PICTURE_LINES]
    if explanation.verdict is Verdict.PE and explanation.output:
        lines.append("its output began:")
        lines += [f"| {shorten(line, 100)}" for line in explanation.output.splitlines()[:4]]
    return "\n".join(lines)


def full_lines(explanation: Explanation) -> Iterator[str]:
    """Every part, each cut to a length that a terminal can show."""
    yield from _clipped(explanation.cause, MOST_LINES)
    if explanation.verdict is Verdict.CE:
        return
    if explanation.difference:
        yield from _difference(explanation.difference)
    pictures = [picture for picture in explanation.pictures if picture.text]
    for picture in pictures:
        yield from _block(picture.caption, picture.text, MOST_PICTURE_LINES)
    if explanation.input is not None:
        yield from _block("input", _start(explanation.input))
    if explanation.expected:
        yield from _block("expected", _start(explanation.expected))
    has_output = explanation.output is not None or explanation.verdict is Verdict.SKIPPED
    if has_output and not any(picture.shows_answer for picture in pictures):
        yield from _block("output", _start(explanation.output or ""))
    if explanation.exchange is not None:
        yield from _block("end of the exchange", explanation.exchange)
    if explanation.stderr is not None:
        yield from _block("stderr", _NOISE.sub("", explanation.stderr))


def _difference(places: Mapping[str, Mapping[str, Any]]) -> Iterator[str]:
    margins = {side: f"{side}, line {place['line']}" for side, place in places.items()}
    width = max(map(len, margins.values()))
    for side, place in places.items():
        yield f"{margins[side]:>{width}} | {place['before']}{place['after']}"
    yield " " * (width + 3 + display_width(places["output"]["before"])) + "^"


def _block(heading: str, text: str, most: int = MOST_LINES) -> Iterator[str]:
    yield f"{heading}:" if text else f"{heading}: (empty)"
    yield from (f"  {line}" for line in _clipped(text, most))


def _start(text: str) -> str:
    lines = shorten(text, FIRST_CHARACTERS).splitlines()
    if len(lines) > FIRST_LINES:
        lines[FIRST_LINES:] = ["..."]
    return "\n".join(lines)


def _clipped(text: str, most: int) -> list[str]:
    return _ends([shorten(line, LONGEST_LINE) for line in printable(text).splitlines()], most)


def _ends(lines: list[str], most: int) -> list[str]:
    """Leave out the middle: a compiler's first lines matter most, and a traceback's last."""
    if len(lines) <= most:
        return lines
    return [*lines[: most // 2], "...", *lines[-most // 2 :]]
