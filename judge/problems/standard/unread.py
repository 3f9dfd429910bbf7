"""What the readers of test folders and of packages share."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from judge.config.settings import Settings
from judge.problems.standard.case import FileCase, Rules
from judge.problems.standard.datafiles import DataFile
from judge.problems.standard.folders import FilePair, first_of

log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class UnreadCase:
    """A case whose files have not been read yet, because --limit or --sample may leave it out."""

    name: str
    read: Callable[[], FileCase]


def sets_comparison(settings: Settings) -> bool:
    return bool(settings.compare) or settings.tolerance is not None


def read_case(name: str, pair: FilePair, rules: Rules, group: str) -> FileCase:
    assert pair.input
    answer = DataFile.read(pair.answer) if pair.answer else None
    return FileCase(name, DataFile.read(pair.input), answer, rules, group)


def warn_of_missing_answers(pairs: Sequence[FilePair], needed: bool) -> None:
    lacking = [pair.input for pair in pairs if not pair.answer]
    if needed and lacking:
        log.warning("%s: no answer file (.out or .ans), so it is run but cannot pass", first_of(lacking))
