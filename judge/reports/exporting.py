"""Calling reporters, so that none harms the store and none ends in a traceback."""

import os
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout, suppress
from pathlib import Path

from judge.errors import JudgeError
from judge.reports.exports import export_html, export_json
from judge.results.groups import Group
from judge.results.results import Reporter, Results
from judge.results.schema import APPLICATION_ID, STORE_NAME

_SQLITE_HEADER = b"SQLite format 3\0"
_APPLICATION_ID_AT = 68
_STORE_FILES = {".lock", *(STORE_NAME + suffix for suffix in ("", "-wal", "-shm", "-journal"))}


def export(
    results: Results, wanted: Sequence[tuple[Reporter, Path]], groups: Sequence[Group] | None = None
) -> None:
    """Every path is checked before any is written."""
    taken: set[str] = set()
    for _, path in wanted:
        _check_target(path)
        if (target := os.path.realpath(path)) in taken:
            raise JudgeError(f"{path}: two reports would be written to this one file")
        taken.add(target)
    for reporter, path in wanted:
        if reporter.write is export_html:
            export_html(results, path, groups)
        elif reporter.write is export_json:
            export_json(results, path, groups)
        else:
            _call(reporter, results, path)


def _check_target(path: Path) -> None:
    if path.is_dir():
        raise JudgeError(f"{path}: this is a folder; name a file")
    if os.path.basename(os.path.realpath(path)).lower() in _STORE_FILES or _is_store(path):
        raise JudgeError(f"{path}: a report never replaces a store of results; name another file")


def _is_store(path: Path) -> bool:
    """A store may have been renamed or linked."""
    if path.is_file():
        with suppress(OSError), open(path, "rb") as file:
            header = file.read(_APPLICATION_ID_AT + 4)
            return header.startswith(_SQLITE_HEADER) and header.endswith(APPLICATION_ID.to_bytes(4))
    return False


def _call(reporter: Reporter, results: Results, path: Path) -> None:
    try:
        with redirect_stdout(sys.stderr):
            reporter.write(results, path)
    except JudgeError:
        raise
    except (Exception, SystemExit) as error:
        raise JudgeError(f"{path}: the reporter {reporter.name} failed: {error!r}") from error
