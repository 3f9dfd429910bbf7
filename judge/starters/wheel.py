"""A wheel of the running judge, packed from its own files: it needs no network and no build backend."""

import base64
import csv
import hashlib
import io
from collections.abc import Iterator
from importlib.metadata import distribution
from pathlib import Path

import judge
from judge import bundled
from judge.text.folders import walk
from judge.text.zips import zipped

_WHEEL = "Wheel-Version: 1.0\nGenerator: sudoku-judge\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
_MADE_WHILE_RUNNING = (".pyc", ".nbi", ".nbc")


def own_wheel() -> tuple[str, bytes]:
    """Return the wheel's file name and content."""
    installed = distribution("sudoku-judge")
    stem = f"sudoku_judge-{installed.version}"
    files = dict(files_under(Path(judge.__file__).parent, "judge"))
    for folder in (bundled.PLUGINS, bundled.PUZZLES, bundled.SUBMISSIONS):
        files |= files_under(folder, f"judge/_bundled/{folder.name}")
    for name in ("METADATA", "entry_points.txt", "licenses/LICENSE"):
        if text := installed.read_text(name):
            files[f"{stem}.dist-info/{name}"] = text.encode()
    files[f"{stem}.dist-info/WHEEL"] = _WHEEL.encode()
    record = io.StringIO()
    rows = [(name, _hash(data), len(data)) for name, data in files.items()]
    csv.writer(record, lineterminator="\n").writerows([*rows, (f"{stem}.dist-info/RECORD", "", "")])
    files[f"{stem}.dist-info/RECORD"] = record.getvalue().encode()
    return f"{stem}-py3-none-any.whl", zipped(files)


def files_under(folder: Path, prefix: str) -> Iterator[tuple[str, bytes]]:
    """Yield the name, starting with `prefix`, and the content of each file that belongs in an archive."""
    for path in walk(folder, follow_links=True):
        if path.is_file() and path.suffix not in _MADE_WHILE_RUNNING:
            yield f"{prefix}/{path.relative_to(folder).as_posix()}", path.read_bytes()


def _hash(data: bytes) -> str:
    return "sha256=" + base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
