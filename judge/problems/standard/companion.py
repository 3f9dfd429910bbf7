"""A problem in the JSON that Competitive Companion sends, and that cph keeps in its .prob files."""

import json
import logging
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from judge.config.options import checked, file_name, number
from judge.errors import JudgeError
from judge.model.interface import Interface
from judge.text import decode, printable

log = logging.getLogger(__name__)

MAX_MB = 32
MAX_SAMPLES = 1000


@dataclass(frozen=True)
class Sample:
    input: bytes
    answer: bytes | None


@dataclass(frozen=True)
class Problem:
    name: str
    group: str  # the site and the contest
    url: str
    samples: tuple[Sample, ...]
    time_limit: float | None
    memory_limit: int | None
    interface: Interface

    def sample_files(self, prefix: str = "") -> dict[str, bytes]:
        files = {}
        for position, sample in enumerate(self.samples, 1):
            files[f"{prefix}{position}.in"] = sample.input
            if sample.answer is not None:
                files[f"{prefix}{position}.ans"] = sample.answer
        return files


def parse_problem(data: bytes, place: str) -> Problem:
    """Raises JudgeError, which starts with `place`."""
    if len(data) > MAX_MB << 20:
        raise JudgeError(f"{place}: a problem may have at most {MAX_MB} MB")
    try:
        return _problem(json.loads(decode(data)))
    except json.JSONDecodeError as error:
        raise JudgeError(f"{place}: line {error.lineno}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise JudgeError(f"{place}: a value is nested too deeply or is too long") from None
    except JudgeError as error:
        raise JudgeError(f"{place}: {error}") from None


def _problem(document: Any) -> Problem:
    tests = document.get("tests") if isinstance(document, dict) else None
    if not isinstance(tests, list) or not all(isinstance(test, dict) and "input" in test for test in tests):
        raise JudgeError('"tests" must be a list of objects with "input" and "output"')
    if len(tests) > MAX_SAMPLES:
        raise JudgeError(f"a problem may have at most {MAX_SAMPLES:,} tests")
    name, interactive = _text(document, "name"), document.get("interactive") is True
    if interactive:
        log.warning("%s is interactive, so its samples have no answers; judge it with --interactor", name)
    samples = []
    for test in tests:
        # cph stores an empty output for a test whose answer the user has not typed.
        answer = _text(test, "output").encode()
        samples.append(Sample(_text(test, "input").encode(), answer if answer and not interactive else None))
    milliseconds, megabytes = _limit(document, "timeLimit", 1e9), _limit(document, "memoryLimit", 2**24)
    return Problem(
        name=name,
        group=_text(document, "group"),
        url=_text(document, "url"),
        samples=tuple(samples),
        time_limit=milliseconds / 1000 if milliseconds else None,
        memory_limit=math.ceil(megabytes) if megabytes else None,
        interface=Interface(
            input_file=_file_name(document, "input"), output_file=_file_name(document, "output")
        ),
    )


def _text(table: Mapping[str, Any], key: str) -> str:
    value = table.get(key)
    if not isinstance(value, str | None):
        raise JudgeError(f'"{key}" must be text')
    return (value or "").encode(errors="replace").decode()  # JSON can hold half of a surrogate pair


def _limit(document: Mapping[str, Any], key: str, most: float) -> float | None:
    """The extension sends null, 0 or -1 for a page that states no limit."""
    if document.get(key) in (None, 0, -1):
        return None
    return float(checked(f'"{key}"', number(1, most), document[key]))


def _file_name(document: Mapping[str, Any], key: str) -> str:
    stream = document.get(key)
    if not isinstance(stream, dict) or stream.get("type") != "file":
        return ""
    name = printable(_text(stream, "fileName"), one_line=True).strip()
    return str(checked(f"the {key} file", file_name, name))
