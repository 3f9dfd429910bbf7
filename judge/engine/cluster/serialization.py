"""Pickling a batch of runs together with every file that it refers to."""

import io
import pickle
import shutil
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple

import cloudpickle

from judge import bundled
from judge.cache import cache_folder, mark_used
from judge.digests import digest
from judge.engine.plan import PlannedRun
from judge.model.program import Program
from judge.solvers.origins import Origin
from judge.solvers.pickling import own_modules_by_value
from judge.solvers.plugins import ContestantPlugin, write_files
from judge.text.folders import walk

Files = dict[str, bytes]  # by path, starting with the name of the file or folder itself

# A reader that has opened more than this starts again with an empty folder.
MAX_OPENED = 10_000
MAX_OPENED_BYTES = 4 << 30


class _Label(NamedTuple):
    """Stands in the pickle for something that travels as a parcel."""

    kind: Literal["data", "plugin", "code"]
    parcel: str
    name: str = ""
    module: str = ""


class Packer:
    """Each parcel is made once and passed to `post`, which returns what to send in its place."""

    def __init__(self, post: Callable[[str, bytes], object]) -> None:
        self._post = post
        self._labels: dict[object, _Label] = {}
        self._posted: dict[str, object] = {}

    def pack(self, batch: Sequence[PlannedRun]) -> tuple[bytes, dict[str, object]]:
        """The pickle of the batch, and the parcels that it needs."""
        parcels: dict[str, object] = {}
        label_of, posted = self._label, self._posted

        class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
            def persistent_id(self, value: object) -> tuple[str, ...] | None:
                if not isinstance(value, Path | Origin | Program | ContestantPlugin):
                    return None
                label = label_of(value)
                parcels[label.parcel] = posted[label.parcel]
                return tuple(label)

        buffer = io.BytesIO()
        with own_modules_by_value():
            Pickler(buffer).dump(batch)
        return buffer.getvalue(), parcels

    def _label(self, value: Path | Origin | Program | ContestantPlugin) -> _Label:
        key = value if isinstance(value, Path | Origin) else (getattr(value, "name", ""), value.digest)
        if key not in self._labels:
            home = value.home() if isinstance(value, Origin) else None
            if isinstance(value, Path):
                self._labels[key] = _Label("data", self._parcel(_files_of(value)), value.name)
            elif isinstance(value, Origin) and home:
                helpers = {str(file.relative_to(home.parent)): file.read_bytes() for file in value.helpers()}
                parcel = self._parcel({**_files_of(home), **helpers})
                self._labels[key] = _Label("plugin", parcel, home.name, value.module)
            else:
                self._labels[key] = _Label("code", self._parcel(value))
        return self._labels[key]

    def _parcel(self, content: object) -> str:
        data = pickle.dumps(content)
        name = digest(data)
        if name not in self._posted:
            self._posted[name] = self._post(name, data)
        return name


class ParcelReader:
    """A worker's side. Test data goes under `folder`; plugins go to the cache, with their kernels."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._opened: dict[_Label, object] = {}
        self._opened_bytes = 0

    def unpack(self, data: bytes, parcels: Mapping[str, bytes]) -> list[PlannedRun]:
        """The runs of a batch. Those of the batch before must have been made."""
        if len(self._opened) > MAX_OPENED or self._opened_bytes > MAX_OPENED_BYTES:
            self._opened, self._opened_bytes = {}, 0
            shutil.rmtree(self._folder)
            self._folder.mkdir()
        opened = self._open_once

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, fields: Any) -> object:
                label = _Label(*fields)
                return opened(label, parcels[label.parcel])

        return list(Unpickler(io.BytesIO(data)).load())

    def _open_once(self, label: _Label, parcel: bytes) -> object:
        known = self._opened.get(label)
        was_pruned = isinstance(known, Origin) and known.path and not known.path.exists()
        if known is None or was_pruned:
            self._opened[label] = self._open(label, pickle.loads(parcel))
            self._opened_bytes += len(parcel)
        return self._opened[label]

    def _open(self, label: _Label, content: Any) -> object:
        if label.kind == "code":
            return content
        if label.kind == "data":
            return _written(content, self._folder / label.parcel) / label.name
        own_copy = bundled.PLUGINS / label.name
        if own_copy.exists() and _files_of(own_copy) == content:
            return Origin(label.module, own_copy)
        folder = _written(content, cache_folder("plugins") / label.parcel)
        mark_used(folder)
        return Origin(label.module, folder / label.name)


def _files_of(path: Path) -> Files:
    members = walk(path) if path.is_dir() else [path]
    return {str(file.relative_to(path.parent)): file.read_bytes() for file in members}


def _written(files: Files, folder: Path) -> Path:
    """The folder appears whole or not at all."""
    if not folder.exists():
        draft = Path(tempfile.mkdtemp(dir=folder.parent))
        try:
            write_files(draft, files)
            draft.rename(folder)
        except OSError:
            shutil.rmtree(draft)
            if not folder.exists():  # otherwise another thread or worker was first
                raise
    return folder
