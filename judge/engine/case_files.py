"""Keeping the files of the cases out of the submissions that are judged on them."""

import logging
import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from judge.errors import JudgeError
from judge.languages.companions import SOURCE_SUFFIXES
from judge.languages.imports import suffix_of
from judge.languages.reading import SourceFiles
from judge.text.folders import entries, walk

log = logging.getLogger(__name__)

_ANSWER = re.compile(r"(?<![a-z])(?:ans|answers?|out|outputs?|sols?|solutions?|solved|expected)(?![a-z])")


class CaseFiles:
    """They are known by their content, so a copy or a link under another name is found too."""

    def __init__(self, paths: Sequence[str]) -> None:
        self._paths = paths

    def removed_from(self, source: SourceFiles) -> SourceFiles:
        code_suffixes = (*SOURCE_SUFFIXES, suffix_of(source.main or "main.py"))
        kept = {}
        for place, data in source.files.items():
            is_code = place == source.main or suffix_of(place) in code_suffixes
            if not is_code and self._holds(data):
                log.warning("%s does not get %s, which is among the cases or answers", source.label, place)
            else:
                kept[place] = data
        return source if len(kept) == len(source.files) else replace(source, files=kept)

    def _holds(self, data: bytes) -> bool:
        for file in self._by_size.get(len(data), ()):
            with suppress(OSError):
                if data and file.read_bytes() == data:
                    return True
        return False

    @cached_property
    def _by_size(self) -> dict[int, list[Path]]:
        by_size = defaultdict(list)
        for path in filter(os.path.exists, self._paths):
            with suppress(JudgeError, OSError):  # this is reported when the cases are read
                for file in filter(Path.is_file, _files_of(Path(path))):
                    by_size[file.stat().st_size].append(file)
        return by_size


def _files_of(path: Path) -> Iterator[Path]:
    """A folder's files, or a file with the files beside it that are named as answers."""
    if path.is_dir():
        # A problem package keeps its programs beside its cases.
        yield from walk(path, follow_links=True, skip=lambda member: member == path / "submissions")
    else:
        yield path
        yield from (file for file in entries(path.parent) if _ANSWER.search(file.name.lower()))
