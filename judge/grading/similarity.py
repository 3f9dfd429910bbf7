"""Pairs of submissions that share much code, by copydetect's fingerprints. They never touch a mark."""

import io
import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import combinations
from pathlib import Path, PurePosixPath

from judge.errors import JudgeError
from judge.grading.cpu_timeout import limited_patience
from judge.grading.intake.members import folder_members
from judge.grading.students import Student, Submission
from judge.languages.layout import HEADERS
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
class Pair:
    first: Student
    second: Student
    shares: tuple[float, float]  # how much of each one's code the other has too


def read_starter(paths: Iterable[Path], languages: Mapping[str, Language]) -> dict[str, bytes]:
    """Also checks that the search can be made at all, so that this is known before anything runs."""
    if not find_spec("copydetect"):
        raise JudgeError(
            "--similarity needs the extra 'similarity': in the project's folder, pip install '.[similarity]'"
        )
    files: dict[str, bytes] = {}
    for path in paths:
        if not path.exists():
            raise JudgeError(f"{path}: no such file or folder")
        if path.is_dir():
            own = {f"{path}/{one.name}": one.read(LONGEST_READ) for one in folder_members(path) if one.read}
        else:
            own = {str(path): path.read_bytes()}
        if not _sources(own, languages):
            raise JudgeError(f"{path}: no starter code in a known language")
        files |= own
    return files


def similar_pairs(
    submissions: Sequence[Submission], starter: Mapping[str, bytes], languages: Mapping[str, Language]
) -> tuple[Pair, ...]:
    """The most alike come first."""
    given = {
        one for name in starter for one in _fingerprints(name, _sources({name: starter[name]}, languages))
    }
    prints: dict[Student, set[int]] = {}
    for submission in submissions:
        sources = _sources(getattr(submission.entrant, "files", {}), languages)
        own = _fingerprints(submission.student.key, sources) - given
        if len(own) >= LEAST_SHARED:
            prints[submission.student] = own
    pairs = []
    for first, second in combinations(prints, 2):
        shared = len(prints[first] & prints[second])
        shares = round(shared / len(prints[first]), 3), round(shared / len(prints[second]), 3)
        if shared >= LEAST_SHARED and max(shares) >= REPORTED_SHARE:
            pairs.append(Pair(first, second, shares))
    return tuple(sorted(pairs, key=lambda pair: -sum(pair.shares)))


def _sources(files: Mapping[str, bytes], languages: Mapping[str, Language]) -> dict[str, str]:
    suffixes = {*HEADERS, *(suffix for language in languages.values() for suffix in language.extensions)}
    sources, room = {}, LONGEST_READ
    for name, data in files.items():
        if PurePosixPath(name).suffix.lower() in suffixes and not is_machine_code(data) and room:
            sources[name] = decode(data[:room])
            room -= len(data[:room])
    return sources


def _fingerprints(owner: str, sources: Mapping[str, str]) -> set[int]:
    from copydetect import CodeFingerprint

    found: set[int] = set()
    try:
        with limited_patience():
            for name, text in sources.items():
                suffix = PurePosixPath(name).suffix.lower()
                read_as = f"code{_READ_AS.get(suffix, suffix)}"
                found.update(CodeFingerprint(read_as, SHORTEST_MATCH, 1, fp=io.StringIO(text)).hashes)
    except Exception as error:
        log.warning("the search for similar code did not read all of %s: %s", owner, error)
    return found
