"""Why a program failed, in its author's terms."""

import re
from dataclasses import replace

from judge.config.options import is_inner_path
from judge.languages.interface import answer_file
from judge.model.case import Judgement
from judge.model.interface import Calling
from judge.model.run import Verdict
from judge.sandbox import Outcome
from judge.text import decode, shorten

STDERR_EXAMINED = 4000

_MISSING_FILE = re.compile(
    r"""(?i:no such file or directory)(?::|, open|, fopen| @ rb_sysopen -) ['"]?([^'"\n]+)"""
    r"|FileNotFoundException: (.+) \(No such file|NoSuchFileException: (.+)|FileNotFoundError: (.+) not found"
    r"|(?:^|\s)([\w./\\-]+\.\w+): (?i:no such file or directory)",
    re.MULTILINE,
)


def with_cause(judgement: Judgement, outcome: Outcome, calling: Calling) -> Judgement:
    """The judgement of a failed run, with a known cause put before its message."""
    if judgement.verdict not in (Verdict.WA, Verdict.PE, Verdict.RE):
        return judgement
    cause = _missing_file(outcome, calling) or calling.remark
    wanted = answer_file(calling.interface)
    if not cause and wanted and wanted not in outcome.files and judgement.verdict is not Verdict.RE:
        printed = "; what it prints is not the answer" if outcome.stdout.size else ""
        return replace(judgement, message=f"it did not write {wanted}{printed}")
    return judgement.led_by(f"{cause}; ") if cause else judgement


def _missing_file(outcome: Outcome, calling: Calling) -> str:
    found = _MISSING_FILE.search(decode(outcome.stderr.tail(STDERR_EXAMINED)))
    if not found:
        return ""
    name = shorten(next(filter(None, found.groups())).strip(), 200)
    cause = f"it opened {name}, which is not there"
    if calling.interface.input_file:
        return f"{cause} (the input is in {calling.interface.input_file})"
    if is_inner_path(name):
        return f"{cause} (if that is its input, use --input-file {name})"
    return f"{cause} (a program can open only files in its own folder)"
