"""Why a program failed, in its author's terms."""

import re
from dataclasses import replace

from judge.config.options import is_inner_path
from judge.languages.imports import HEADERS, suffix_of
from judge.languages.interface import answer_file
from judge.model.case import Feed, Judgement
from judge.model.interface import Calling
from judge.model.program import Program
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


# Code for the author's own machine is often under #ifdef, so such a source is not searched.
_CONDITIONAL_CODE = re.compile(rb"#\s*if")
_OPENED_IN_C = re.compile(
    rb"""^(?:(?!//).)*?(?:\bf(?:re)?open\s*\(\s*"([^"]+)"\s*,\s*"r|\bifstream\s+\w+\s*\(\s*"([^"]+)")""",
    re.MULTILINE,
)


def with_cause(
    judgement: Judgement, outcome: Outcome, calling: Calling, program: Program, feed: Feed
) -> Judgement:
    """The judgement of a failed run, with a known cause put before its message."""
    if judgement.verdict not in (Verdict.WA, Verdict.PE, Verdict.RE):
        return judgement
    missing = _missing_file(outcome, program, feed)
    cause = _about_missing_file(missing, calling, program) if missing else calling.remark
    wanted = answer_file(calling.interface)
    if not cause and wanted and wanted not in outcome.files and judgement.verdict is not Verdict.RE:
        printed = "; what it prints is not the answer" if outcome.stdout.size else ""
        return replace(judgement, message=f"it did not write {wanted}{printed}")
    return judgement.led_by(f"{cause}; ") if cause else judgement


def reported_missing_file(outcome: Outcome) -> str:
    """The name of a file that is not there according to the program's stderr, or ""."""
    found = _MISSING_FILE.search(decode(outcome.stderr.tail(STDERR_EXAMINED)))
    return shorten(next(filter(None, found.groups())).strip(), 200) if found else ""


def _missing_file(outcome: Outcome, program: Program, feed: Feed) -> str:
    """The name of a file that the program failed to open, or ""."""
    if reported := reported_missing_file(outcome):
        return reported
    # C and C++ fail without a word, so only the source can tell.
    source = program.files[program.main]
    if outcome.stdout.size or _CONDITIONAL_CODE.search(source):
        return ""
    names = (decode(first or second).removeprefix("./") for first, second in _OPENED_IN_C.findall(source))
    absent = (
        name for name in names if name not in {**program.files, **feed.files} and not name.startswith("/dev/")
    )
    return shorten(next(absent, ""), 200)


def _about_missing_file(name: str, calling: Calling, program: Program) -> str:
    cause = f"it opened {name}, which is not there"
    if calling.interface.input_file:
        return f"{cause} (the input is in {calling.interface.input_file})"
    if not is_inner_path(name):
        return f"{cause} (a program can open only files in its own folder)"
    remedy = f"if that is its input, use --input-file {name}"
    # A file that is given alone brings only sources.
    if all(suffix_of(place) in (*program.language.extensions, *HEADERS) for place in program.files):
        remedy += "; if it lies beside the program, give the program's folder"
    return f"{cause} ({remedy})"
