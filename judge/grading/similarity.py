"""Pairs of submissions that share much code, by copydetect's fingerprints. They change no mark."""

import io
import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import combinations
from pathlib import Path, PurePosixPath

from judge.errors import JudgeError
from judge.grading.cpu_timeout import CpuTimeout
from judge.grading.intake.archives import folder_members
from judge.grading.students import Student, StudentWork
from judge.languages.imports import HEADERS
from judge.languages.recognition import is_machine_code
from judge.model.program import Language
from judge.text import decode

log = logging.getLogger(__name__)

REPORTED_SHARE = 0.5
# In characters of code, once spaces and comments are gone and every name is one letter.
SHORTEST_MATCH = 25
LEAST_SHARED = 100
LONGEST_READ = 100_000

_READ_AS = {".py3": ".py", ".pyw": ".py", ".pypy": ".py", ".cjs": ".js", ".inc": ".h", ".tpp": ".hpp"}


@dataclass(frozen=True)
class SimilarPair:
    first: Student
    second: Student
    shares: tuple[float, float]  # how much of each one's code the other has too


def read_starter(paths: Iterable[Path], languages: Mapping[str, Language]) -> dict[str, bytes]:
    """The starter code by name. Raises JudgeError if copydetect is missing, before anything has run."""
    if not find_spec("copydetect"):
        raise JudgeError(
            "--similarity needs the extra 'similarity': in the project's folder, pip install '.[similarity]'"
        )
    files: dict[str, bytes] = {}
    for path in paths:
        if not path.exists():
            raise JudgeError(f"{path}: no such file or folder")
        if path.is_dir():
            code = {
                f"{path}/{file.name}": file.read(LONGEST_READ) for file in folder_members(path) if file.read
            }
        else:
            code = {str(path): path.read_bytes()}
        if not _sources(code, languages):
            raise JudgeError(f"{path}: no starter code in a known language")
        files |= code
    return files


def similar_pairs(
    works: Sequence[StudentWork], starter: Mapping[str, bytes], languages: Mapping[str, Language]
) -> tuple[SimilarPair, ...]:
    """The most alike come first."""
    given: set[int] = set()
    prints: dict[Student, set[int]] = {}
    with CpuTimeout(__name__, "copydetect") as timeout:

        def fingerprints(owner: str, files: Mapping[str, bytes]) -> set[int]:
            try:
                return timeout.call(_fingerprints, _sources(files, languages))
            except Exception as error:
                log.warning("the search for similar code did not read %s: %s", owner, error)
                return set()

        for name, data in starter.items():
            given |= fingerprints(name, {name: data})
        for work in works:
            files = work.submission.code.files if work.submission else {}
            written = fingerprints(work.student.key, files) - given
            if len(written) >= LEAST_SHARED:
                prints[work.student] = written
    pairs = []
    for first, second in combinations(prints, 2):
        shared = len(prints[first] & prints[second])
        shares = round(shared / len(prints[first]), 3), round(shared / len(prints[second]), 3)
        if shared >= LEAST_SHARED and max(shares) >= REPORTED_SHARE:
            pairs.append(SimilarPair(first, second, shares))
    return tuple(sorted(pairs, key=lambda pair: -sum(pair.shares)))


def _sources(files: Mapping[str, bytes], languages: Mapping[str, Language]) -> dict[str, str]:
    suffixes = {*HEADERS, *(suffix for language in languages.values() for suffix in language.extensions)}
    sources, room = {}, LONGEST_READ
    for name, data in files.items():
        if PurePosixPath(name).suffix.lower() in suffixes and not is_machine_code(data) and room:
            sources[name] = decode(data[:room])
            room -= len(data[:room])
    return sources


def _fingerprints(sources: Mapping[str, str]) -> set[int]:
    from copydetect import CodeFingerprint

    found: set[int] = set()
    for name, text in sources.items():
        suffix = PurePosixPath(name).suffix.lower()
        read_as = f"code{_READ_AS.get(suffix, suffix)}"
        found.update(CodeFingerprint(read_as, SHORTEST_MATCH, 1, fp=io.StringIO(text)).hashes)
    return found
