"""Keeping each build on disk as one archive."""

import fcntl
import zipfile
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path

from judge.cache import cache_folder, mark_used

_ERROR = "error"  # compilers' files are all inside a folder, so none has this name


@dataclass(frozen=True)
class Build:
    files: Mapping[str, bytes] = field(default_factory=dict)
    error: str = ""
    cacheable: bool = True  # False when another try might end differently


def cached_build(key: str, make: Callable[[], Build], *, folder: str = "builds") -> Build:
    """Load a build, or make and store it while other workers wait. A damaged cache only costs time."""
    with ExitStack() as held:
        try:
            path = cache_folder(folder) / f"{key}.zip"
            if build := _load(path):
                return build
            path.parent.chmod(0o700)
            # Keys share 256 lock files, which therefore never need removing.
            fcntl.flock(held.enter_context(path.with_name(f"{key[:2]}.lock").open("ab")), fcntl.LOCK_EX)
        except OSError:
            return make()
        if build := _load(path):
            return build
        build = make()
        if build.cacheable:
            with suppress(OSError):
                _store(build, path)
        return build


def _load(path: Path) -> Build | None:
    try:
        with zipfile.ZipFile(path) as archive:
            files = {name: archive.read(name) for name in archive.namelist()}
    except (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile):
        return None
    mark_used(path)
    error = files.pop(_ERROR, b"")
    return Build(files, error.decode())


def _store(build: Build, path: Path) -> None:
    partial = path.with_suffix(".partial")
    try:
        with zipfile.ZipFile(partial, "w") as archive:
            archive.writestr(_ERROR, build.error.encode(errors="replace"))
            for name, data in build.files.items():
                archive.writestr(name, data)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
