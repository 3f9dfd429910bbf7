"""Pickling a batch of runs together with every file that it refers to."""

import io
import pickle
import shutil
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cloudpickle

from judge import bundled
from judge.cache import cache_folder
from judge.digests import digest
from judge.engine.plan import PlannedRun
from judge.model.program import Program
from judge.solvers.origins import FOLDER_PLUGIN_PREFIX, Origin
from judge.solvers.plugins import ContestantPlugin

Files = dict[str, bytes]  # by path, starting with the name of the file or folder itself


@dataclass(frozen=True)
class _Label:
    """Stands in the pickle for something that travels as a parcel."""

    kind: str  # "data", "plugin" or "entrant"
    parcel: str
    name: str = ""
    module: str = ""


class Packer:
    """Each parcel is made once and passed to `post`, which returns what to send in its place."""

    def __init__(self, post: Callable[[str, bytes], object]) -> None:
        self._post = post
        self._labels: dict[object, _Label] = {}
        self._posted: dict[str, object] = {}
        for name, module in list(sys.modules.items()):
            if name.startswith(FOLDER_PLUGIN_PREFIX):
                # A worker cannot import the class of a case that a plugin folder defines.
                cloudpickle.register_pickle_by_value(module)

    def pack(self, batch: Sequence[PlannedRun]) -> tuple[bytes, dict[str, object]]:
        parcels: dict[str, object] = {}

        def persistent_id(value: object) -> tuple[str, ...] | None:
            if not isinstance(value, _TRAVELLERS):
                return None
            label = self._label(value)
            parcels[label.parcel] = self._posted[label.parcel]
            return label.kind, label.parcel, label.name, label.module

        buffer = io.BytesIO()
        type("Pickler", (cloudpickle.Pickler,), {"persistent_id": staticmethod(persistent_id)})(buffer).dump(
            batch
        )
        return buffer.getvalue(), parcels

    def _label(self, value: Path | Origin | Program | ContestantPlugin) -> _Label:
        key = value if isinstance(value, Path | Origin) else (value.name, value.digest)
        if key not in self._labels:
            path = value.home() if isinstance(value, Origin) else value
            content = pickle.dumps(_files_of(path) if isinstance(path, Path) else value)
            parcel = digest(content)
            if parcel not in self._posted:
                self._posted[parcel] = self._post(parcel, content)
            if not isinstance(path, Path):
                self._labels[key] = _Label("entrant", parcel)
            elif isinstance(value, Origin):
                self._labels[key] = _Label("plugin", parcel, path.name, value.module)
            else:
                self._labels[key] = _Label("data", parcel, path.name)
        return self._labels[key]


_TRAVELLERS = (Path, Origin, Program, ContestantPlugin)


class Unpacker:
    """A worker's side. Test data goes under `folder`; plugins are kept, with their compiled kernels."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._opened: dict[_Label, object] = {}

    def unpack(self, data: bytes, parcels: Mapping[str, bytes]) -> list[PlannedRun]:
        def persistent_load(fields: tuple[str, ...]) -> object:
            if (label := _Label(*fields)) not in self._opened:
                self._opened[label] = self._open(label, pickle.loads(parcels[label.parcel]))
            return self._opened[label]

        reader = type("Unpickler", (pickle.Unpickler,), {"persistent_load": staticmethod(persistent_load)})
        return list(reader(io.BytesIO(data)).load())

    def _open(self, label: _Label, content: Any) -> object:
        if label.kind == "entrant":
            return content
        if label.kind == "data":
            return _written(content, self._folder / label.parcel) / label.name
        own_copy = bundled.PLUGINS / label.name
        if own_copy.exists() and _files_of(own_copy) == content:
            return Origin(label.module, own_copy)
        return Origin(label.module, _written(content, cache_folder("plugins") / label.parcel) / label.name)


def _files_of(path: Path) -> Files:
    members = sorted(file for file in path.rglob("*") if file.is_file()) if path.is_dir() else [path]
    return {
        str(file.relative_to(path.parent)): file.read_bytes()
        for file in members
        if "__pycache__" not in file.parts
    }


def _written(files: Files, folder: Path) -> Path:
    if not folder.exists():
        draft = Path(tempfile.mkdtemp(dir=folder.parent))
        try:
            for name, content in files.items():
                (draft / name).parent.mkdir(parents=True, exist_ok=True)
                (draft / name).write_bytes(content)
            draft.rename(folder)
        except OSError:
            shutil.rmtree(draft)
            if not folder.exists():  # otherwise another thread or worker was first
                raise
    return folder
