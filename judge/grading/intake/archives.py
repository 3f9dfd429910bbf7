"""Listing folders and archives alike, and unpacking a student's files within limits."""

import bz2
import gzip
import io
import lzma
import os
import re
import stat
import struct
import tarfile
import unicodedata
import zipfile
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any

from judge.errors import JudgeError
from judge.grading.students import Note
from judge.text.decoding import decoded_names
from judge.text.folders import is_litter, scan

MAX_LISTED = 100_000
MAX_FILES = 1000
MAX_KEPT_MB = 16
MAX_EXPANDED_MB = 128  # the archives themselves count too
MAX_DEPTH = 4
MAX_FOLDERS_DEEP = 40
NOTES_KEPT = 5

ARCHIVE = re.compile(r"\.(zip|tar|tgz|tar\.(gz|bz2|xz))$", re.IGNORECASE)

_TOOL_FOLDERS = {"node_modules", "venv", "site-packages", "cmakefiles"}
_NOT_FOR_RUNNING = re.compile(
    r".*\.(pdf|docx?|odt|rtf|pptx?|xlsx?|png|jpe?g|gif|heic|mp4|mov|html?|rar|7z"
    r"|class|pyc|o|obj|exe|dll|pdb|rlib|rmeta)",
    re.IGNORECASE,
)
_SELDOM_NEEDED = (".ipynb", ".jar")  # and often large, so they have a limit of their own
_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_LINK = "it is a link"
_UNICODE_PATH = 0x7075  # the extra field in which a zip can repeat a name in UTF-8

Read = Callable[[int], bytes]  # returns up to that many bytes


@dataclass(frozen=True)
class Member:
    parts: tuple[str, ...]
    read: Read | None = None  # None for a folder or a refused file
    refusal: str = ""

    @property
    def name(self) -> str:
        return "/".join(self.parts)


def folder_members(folder: Path, leave_out: Collection[str] = ()) -> list[Member]:
    """Everything in a folder except the real paths in `leave_out`. Links are refused, never followed."""
    found: list[tuple[str, Read | None, str]] = []  # a name, and the rest of its Member
    top, waiting = os.path.realpath(folder), [""]
    while waiting:
        prefix = waiting.pop()
        try:
            entries = scan(folder / prefix)
        except JudgeError as error:
            if not prefix:
                raise
            found.append((prefix, None, str(error).removeprefix(f"{folder / prefix}: ")))
            continue
        for entry in sorted(entries, key=lambda entry: entry.name):
            name = prefix + entry.name
            if os.path.join(top, name) in leave_out or _is_ignored(entry.name):
                continue
            if entry.is_symlink():
                found.append((name, None, _LINK))
            elif entry.is_dir():
                found.append((name + "/", None, ""))
                waiting.append(name + "/")
            elif entry.is_file():
                found.append((name, partial(read_start, folder / name), ""))
            else:
                found.append((name, None, "it is not an ordinary file"))
    names = decoded_names([os.fsencode(name) for name, _, _ in found])
    members = []
    for name, (_, read, refusal) in zip(names, found, strict=True):
        members += _member(name, read, refusal)
    return members


def zip_members(archive: zipfile.ZipFile) -> list[Member]:
    infos = archive.infolist()
    members = []
    for info, name in zip(infos, decoded_names([_raw_name(info) for info in infos]), strict=True):
        if name.endswith(("/", "\\")):
            members += _member(name)
        elif stat.S_ISLNK(info.external_attr >> 16):
            members += _member(name, refusal=_LINK)
        else:
            members += _member(name, partial(_read_zipped, archive, info))
    return members


def _tar_members(data: bytes) -> list[Member]:
    if data[257:262] != b"ustar":
        raise JudgeError("it is not a zip or tar archive")
    tar = tarfile.open(fileobj=io.BytesIO(data), mode="r:", encoding="latin1")  # noqa: SIM115
    infos = [info for info in tar if not info.isdir()]
    raw = [info.name.encode("utf8" if "path" in info.pax_headers else "latin1", "replace") for info in infos]
    members = []
    for info, name in zip(infos, decoded_names(raw), strict=True):
        file = tar.extractfile(info) if info.isfile() else None
        members += _member(name, file.read) if file else _member(name, refusal=_LINK)
    return members


def _member(name: str, read: Read | None = None, refusal: str = "") -> list[Member]:
    """The member under a safe name, or nothing if it is litter."""
    name = re.sub(r"[\0-\x1f]", "_", unicodedata.normalize("NFC", name)).replace("\\", "/")
    parts = tuple(part for part in name.split("/") if part not in ("", "."))
    if not parts or any(map(_is_ignored, parts)):
        return []
    if ".." in parts or name.startswith("/"):
        return [Member(parts, refusal="its path leads out of the submission")]
    return [Member(parts, read, refusal)]


def _is_ignored(name: str) -> bool:
    """A step upwards is not ignored like a hidden name, because it has to be reported."""
    return name != ".." and (is_litter(name) or name.lower() in _TOOL_FOLDERS)


def read_start(path: Path, size: int) -> bytes:
    with path.open("rb") as file:
        return file.read(size)


def _raw_name(info: zipfile.ZipInfo) -> bytes:
    if info.flag_bits & 0x800:
        return info.orig_filename.encode()
    extra = info.extra
    while len(extra) >= 4:
        kind, size = struct.unpack("<HH", extra[:4])
        if kind == _UNICODE_PATH and size > 5:
            return extra[9 : 4 + size]
        extra = extra[4 + size :]
    return info.orig_filename.encode("cp437")


def _read_zipped(archive: zipfile.ZipFile, info: zipfile.ZipInfo, size: int) -> bytes:
    if info.flag_bits & 1:
        raise JudgeError("it is protected by a password")
    # zipfile expands the other methods without any bound on memory.
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise JudgeError("it is compressed by an unusual method; zip it with Deflate")
    with archive.open(info) as file:
        return file.read(size)


class Unpacker:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.files: list[Path] = []
        self.passed_over: list[str] = []
        self.notes: list[Note] = []
        self._count = 0
        self._room_to_expand = MAX_EXPANDED_MB << 20
        self._room_to_keep = self._room_for_extras = MAX_KEPT_MB << 20

    def unpack(self, members: Iterable[Member], under: tuple[str, ...] = (), depth: int = 0) -> None:
        """Raises JudgeError for a submission that cannot be read in full."""
        for member in members:
            parts = (*under, *member.parts)
            if member.refusal:
                self._flag(f"{member.name} was left out: {member.refusal}")
            elif member.read and _NOT_FOR_RUNNING.fullmatch(parts[-1]):
                self.passed_over.append(member.name)
            elif member.read:
                try:
                    self._take(member.read, parts, depth)
                except JudgeError as error:
                    raise JudgeError(f"{member.name}: {error}") from None
                except OSError as error:
                    raise JudgeError(f"{member.name}: {error.strerror or 'it is damaged'}") from None
                except Exception:  # the decompressors raise many kinds, and none may stop the class
                    raise JudgeError(f"{member.name}: it is damaged") from None

    def _take(self, read: Read, parts: tuple[str, ...], depth: int) -> None:
        self._count += 1
        if self._count > MAX_FILES:
            raise JudgeError(f"a submission may have at most {MAX_FILES:,} files")
        if len(parts) > MAX_FOLDERS_DEEP or depth > MAX_DEPTH:
            raise JudgeError("it is nested too deeply")
        if ARCHIVE.search(parts[-1]):
            inner = self._archive_members(self._expand(read))
            self.unpack(inner, (*parts[:-1], ARCHIVE.sub("", parts[-1]).strip(".") or "_"), depth + 1)
            return
        if parts[-1].lower().endswith(_SELDOM_NEEDED):
            data = read(self._room_for_extras + 1)
            if len(data) > self._room_for_extras:
                self.passed_over.append("/".join(parts))
                return
            self._room_for_extras -= len(data)
        else:
            data = read(self._room_to_keep + 1)
            self._room_to_keep -= len(data)
        if self._room_to_keep < 0:
            raise JudgeError(f"a submission's files may hold at most {MAX_KEPT_MB} MB")
        path = self.folder.joinpath(*parts)
        if path not in self.files:
            self.files.append(path)
        elif path.read_bytes() != data:
            self._flag(f"two different files are named {'/'.join(parts)}; the last was taken")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)

    def _archive_members(self, data: bytes) -> list[Member]:
        if data.startswith(b"PK"):
            if data.count(b"PK\1\2") > MAX_LISTED:
                raise JudgeError(f"it lists more than {MAX_LISTED:,} files")
            return zip_members(zipfile.ZipFile(io.BytesIO(data)))
        for magic, decompress in _DECOMPRESSORS.items():
            if data.startswith(magic):
                return _tar_members(self._expand(decompress(io.BytesIO(data)).read))
        return _tar_members(data)

    def _expand(self, read: Read) -> bytes:
        data = read(self._room_to_expand + 1)
        self._room_to_expand -= len(data)
        if self._room_to_expand < 0:
            raise JudgeError(f"a submission's archives may hold at most {MAX_EXPANDED_MB} MB")
        return data

    def _flag(self, text: str) -> None:
        if len(self.notes) < NOTES_KEPT:
            self.notes.append(Note(text, review=True))
