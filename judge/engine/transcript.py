"""The end of a failed exchange with an interactor.

Recording slows an exchange down, and could change which side ends first. So the verdict comes from a run
that is not recorded, and only a failed case is run once more to record it.
"""

from collections.abc import Callable
from dataclasses import replace

from judge.model.case import Judgement
from judge.model.run import Verdict
from judge.sandbox import Dialogue, HostFailed, Limits
from judge.text import decode, printable, shorten

LONGEST_LINE = 200
RECORDING_WALL_FACTOR = 4


def with_transcript(
    judgement: Judgement, judged: Dialogue, record: Callable[[Limits], Dialogue], limits: Limits
) -> Judgement:
    if judgement.verdict is Verdict.AC:
        return judgement
    if judged.program.exceeded != "wall":
        limits = replace(limits, wall_s=limits.wall_s * RECORDING_WALL_FACTOR)
    try:
        recorded = record(limits)
    except HostFailed:
        return judgement
    lines = [[side, shorten(printable(decode(line)), LONGEST_LINE)] for side, line in recorded.last_lines]
    detail = {**judgement.detail, "exchange": lines}
    if _ending(recorded) != _ending(judged):
        detail["exchange_differs"] = True
    return replace(judgement, detail=detail)


def _ending(dialogue: Dialogue) -> tuple[object, ...]:
    interactor = dialogue.interactor
    said = [capture.head(LONGEST_LINE) for capture in (interactor.stderr, *interactor.files.values())]
    return dialogue.program.exceeded, interactor.exit_code, said
