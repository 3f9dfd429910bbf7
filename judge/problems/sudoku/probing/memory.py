"""Probing each program once: workers share what they find, and a success is kept on disk."""

from __future__ import annotations

import logging
from collections.abc import Hashable
from contextlib import suppress
from threading import Lock
from typing import TYPE_CHECKING

from judge.cache import cache_folder
from judge.digests import digest
from judge.model.case import Runner
from judge.problems.sudoku.feeding import Conventions
from judge.problems.sudoku.geometry import Geometry
from judge.problems.sudoku.probing.search import Detection, detect

if TYPE_CHECKING:
    from judge.model.program import Program
    from judge.sandbox import Limits

log = logging.getLogger(__name__)

METHOD = 1  # raise it when a change to the probes could change what they find

# Kept per process, since cases reach a cluster's workers one by one.
_found: dict[Hashable, Detection] = {}
_locks: dict[Hashable, Lock] = {}
_warned: dict[tuple[str, str], object] = {}


def dialect_of(
    program: Program, geometry: Geometry, conventions: Conventions, runner: Runner, limits: Limits
) -> str:
    key = (program.digest, geometry, conventions.digest, limits)  # a failure may be due to the limits
    if (detection := _found.get(key)) is None:
        with _locks.setdefault(key, Lock()):
            detection = _found.get(key) or _recall_or_detect(program, geometry, conventions, runner, limits)
            if detection.passed or detection.settled:
                _found[key] = detection
    if not detection.passed:
        _warn_once(program, geometry.size, detection.dialect, conventions)
    return detection.dialect


def _recall_or_detect(
    program: Program, geometry: Geometry, conventions: Conventions, runner: Runner, limits: Limits
) -> Detection:
    entry = digest(METHOD, program.digest, repr(geometry), conventions.digest)
    # Without a cache, probing is only repeated. The line end shows that an entry was written in full.
    with suppress(OSError, ValueError):
        kept = (cache_folder("dialects") / entry).read_text(encoding="utf-8")
        if kept in [f"{dialect.name}\n" for dialect in conventions.dialects]:
            return Detection(kept[:-1], passed=True)
    detection = detect(program, geometry, conventions, runner, limits)
    if detection.passed and detection.settled:
        with suppress(OSError):
            (cache_folder("dialects") / entry).write_text(f"{detection.dialect}\n", encoding="utf-8")
    return detection


def _warn_once(program: Program, size: int, name: str, conventions: Conventions) -> None:
    mine = object()
    if _warned.setdefault((program.digest, program.name), mine) is mine:
        reason = "" if name == conventions.dialects[0].name else ", which it seems to read"
        log.warning(
            "%s solved the %dx%d probe puzzles in no dialect; judging it in %s%s (--format sets another)",
            *(program.name, size, size, name, reason),
        )
