"""A zip of tests, unpacked within limits into the cache, where it is read like any folder."""

import hashlib
import os
import shutil
import stat
import tempfile
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path

from judge.cache import cache_folder, mark_used
from judge.errors import JudgeError
from judge.text.folders import entries

MAX_FILES = 100_000
MAX_UNPACKED_MB = 1024
MAX_FOLDERS_DEEP = 40

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError, OverflowError)


def unzipped(path: Path) -> Path:
    """The folder with the zip's files, below any folders that only wrap them. A package keeps its data/."""
    folder = cached_contents(path, lambda target: _unpack(path, target))
    while len(members := entries(folder)) == 1 and members[0].is_dir() and members[0].name != "data":
        folder = members[0]
    return folder


def cached_contents(file: Path, fill: Callable[[Path], None]) -> Path:
    """A folder that `fill` writes once for each content of the file. It has the file's name, for errors."""
    try:
        with open(file, "rb") as source:
            hasher = hashlib.file_digest(source, "sha256")
        hasher.update(os.fsencode(file.name))
        entry = cache_folder("tests") / hasher.hexdigest()[:32]
        if not entry.exists():
            with tempfile.TemporaryDirectory(dir=entry.parent, prefix=entry.name) as draft:
                contents = Path(draft, "entry", file.name)
                contents.mkdir(parents=True)
                fill(contents)
                try:
                    contents.parent.rename(entry)
                except OSError:
                    if not entry.exists():  # else another judge was quicker
                        raise
    except OSError as error:
        raise JudgeError(f"{file}: cannot be unpacked: {error.strerror or error}") from None
    mark_used(entry)
    return entry / file.name


def _unpack(path: Path, folder: Path) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            if len(members) > MAX_FILES:
                raise JudgeError(f"{path}: a zip may hold at most {MAX_FILES:,} files; unpack it yourself")
            # zipfile never yields more of a member than its stated size.
            if sum(member.file_size for member in members) > MAX_UNPACKED_MB << 20:
                raise JudgeError(f"{path}: a zip may hold at most {MAX_UNPACKED_MB:,} MB; unpack it yourself")
            for member in members:
                name = member.filename.replace("\\", "/")
                if not name.endswith("/"):
                    reason = _refusal(member, name, folder)
                    if reason:
                        raise JudgeError(f"{path}: {name} {reason}")
                    _extract(archive, member, folder / name)
    except _DAMAGE as error:
        raise JudgeError(f"{path}: the file is damaged, or is not a zip ({error})") from None


def _refusal(member: zipfile.ZipInfo, name: str, folder: Path) -> str | None:
    if name.startswith("/") or ".." in name.split("/"):
        return "has a path that leads out of the zip"
    if name.count("/") > MAX_FOLDERS_DEEP:
        return "is nested too deeply"
    if (folder / name).exists():
        return "is in the zip twice"
    if stat.S_ISLNK(member.external_attr >> 16):
        return "is a link; unpack the zip yourself"
    if member.flag_bits & 1:
        return "is protected by a password; unpack the zip yourself"
    # zipfile expands the other methods without any bound on memory.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        return "is compressed by an unusual method; unpack the zip yourself"
    return None


def _extract(archive: zipfile.ZipFile, member: zipfile.ZipInfo, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with archive.open(member) as source, open(target, "xb") as file:
        shutil.copyfileobj(source, file)
    if member.external_attr >> 16 & stat.S_IXUSR:
        target.chmod(0o755)
