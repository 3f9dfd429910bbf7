"""The files that grading wrote to --out, remembered so that regrading never destroys a teacher's edits."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Self

from judge.digests import digest
from judge.text.files import replacing

log = logging.getLogger(__name__)

_LEDGER = ".written.json"


class Manifest:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._digests: dict[str, str] = {}
        self._fresh: set[str] = set()
        with suppress(OSError, ValueError, TypeError):  # without it, every file counts as edited
            self._digests = dict(json.loads((folder / _LEDGER).read_bytes()))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        with replacing(self.folder / _LEDGER) as file:
            json.dump(self._digests, file)

    @contextmanager
    def writing(self, name: str) -> Iterator[Path]:
        """The path to write to. What the teacher made of the earlier file has been moved aside."""
        path = self.folder / name
        self._set_aside_edits(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        yield path
        self._digests[name] = digest(path.read_bytes())
        self._fresh.add(name)

    def remove_stale(self) -> None:
        """Earlier files that were not written again: they would show marks that no longer hold."""
        for name in set(self._digests) - self._fresh:
            if (self.folder / name).resolve().is_relative_to(self.folder.resolve()):
                self._set_aside_edits(name)
                (self.folder / name).unlink(missing_ok=True)
            del self._digests[name]

    def _set_aside_edits(self, name: str) -> None:
        path = self.folder / name
        if path.is_file() and digest(path.read_bytes()) != self._digests.get(name):
            spares = (path.with_stem(f"{path.stem}.edited-{number}") for number in count(1))
            spare = path.rename(next(spare for spare in spares if not spare.exists()))
            log.warning("%s has your edits, so it is kept as %s", path, spare.name)
