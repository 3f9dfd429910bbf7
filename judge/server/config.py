"""Reading `contest.toml`."""

import os
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from judge.config import options as check
from judge.config.merge import Layer, peek
from judge.config.options import Option
from judge.config.settings import CORE_OPTIONS, INTERFACE, Settings, setting_name
from judge.config.toml_files import place_of, read_toml
from judge.discovery import discover
from judge.errors import JudgeError, blaming, unknown
from judge.grading.dates import read_duration
from judge.server.times import HOUR, SECOND, moment_of, read_length

CONFIG_NAME = "contest.toml"
LONGEST = 10 * 365 * 24 * HOUR
MAX_PROBLEMS = 100

# These go to the Judge with each submission. The others of `_CASE_SETTINGS` choose and prepare the cases.
RUN_SETTINGS = (
    "time_limit", "wall_limit", "memory_limit", "stack_limit", "output_limit", "allow_processes", "repeats",
    *INTERFACE,
)  # fmt: skip
JUDGE_SETTINGS = ("seed", "plugins", "languages", "jobs", "cluster")
_CASE_SETTINGS = (*RUN_SETTINGS, "shuffle", "limit", "objective")


@dataclass(frozen=True)
class ProblemConfig:
    label: str
    place: str  # for messages
    settings: Mapping[str, Any]  # its cases, and whatever else differs from the contest's settings
    source: str  # its cases, as they were typed
    is_labelled: bool  # False if the label comes from its position
    name: str = ""
    statement: str = ""
    samples: int | tuple[str, ...] | None = None  # so many of the first cases, or further cases
    hidden: tuple[str, ...] = ()
    points: float | None = None
    subtasks: Mapping[str, float] = field(default_factory=dict)
    full_score: float | None = None


@dataclass(frozen=True)
class ContestConfig:
    folder: Path
    problems: Sequence[ProblemConfig]
    settings: Mapping[str, Any]
    title: str
    scoring: str = "icpc"
    start: int | None = None
    duration: int | None = None
    freeze: int = 0
    penalty: int = 20
    best: str = "subtask"
    rank: str = "solved"
    join_code: str = ""
    allowed_languages: tuple[str, ...] = ()
    upload_limit: int = 256  # KB
    submissions_per_minute: int = 30

    @property
    def path(self) -> Path:
        return self.folder / CONFIG_NAME

    @property
    def id(self) -> str:
        return re.sub("[^A-Za-z0-9]+", "-", self.folder.name)[:36].strip("-") or "contest"

    def settings_of(self, problem: ProblemConfig) -> dict[str, Any]:
        shared = {name: value for name, value in self.settings.items() if name not in JUDGE_SETTINGS}
        return {**shared, **problem.settings}


def _moment(value: Any) -> int:
    try:
        when = datetime.fromisoformat(str(value).strip())
        if ":" in str(value) and 1971 <= when.year <= 2900:
            return moment_of(when)
    except ValueError:
        pass
    raise ValueError("a date and time such as 2030-03-01T10:00:00+01:00")


def length_of_time(value: Any) -> int:
    length = read_length(str(value))
    if length is None and not re.search("[-,:]", str(value)) and (spoken := read_duration(str(value))):
        length = round(spoken.total_seconds() * SECOND)
    if length is None or not 0 <= length <= LONGEST:
        raise ValueError('a length of time such as "5:00" for five hours, "90 minutes" or "14 days"')
    return length


def _text(value: Any) -> str:
    return check.text(str(value) if type(value) is int else value).strip()


def _label(value: Any) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,19}", str(value)):
        raise ValueError("up to 20 letters, digits, - and _, such as A")
    return str(value)


def _samples(value: Any) -> int | tuple[str, ...]:
    try:
        return int(check.whole(0, 100)(value)) if isinstance(value, int) else check.texts(value)
    except ValueError:
        raise ValueError("a number of cases up to 100, or paths") from None


def _subtasks(value: Any) -> dict[str, float]:
    try:
        return {name: _points(points) for name, points in value.items()}
    except (AttributeError, ValueError):
        raise ValueError("a table of folders and their points, such as { small = 30, large = 70 }") from None


_points = check.number(0, 1e6)
_CONTEST_KEYS = {
    "title": _text,
    "scoring": _text,
    "start": _moment,
    "duration": length_of_time,
    "freeze": length_of_time,
    "penalty": check.whole(0, 10_000),
    "best": check.one_of("subtask", "submission"),
    "rank": _text,
    "join_code": _text,
    "allowed_languages": check.texts,
    "upload_limit": check.whole(1, 4096),
    "submissions_per_minute": check.whole(1, 10_000),
    "problem": check.tables,
}
_PROBLEM_KEYS = {
    "label": _label,
    "name": _text,
    "statement": check.text,
    "samples": _samples,
    "hidden": check.texts,
    "points": _points,
    "subtasks": _subtasks,
    "full_score": check.number(1e-9, 1e18),
}
_INSTEAD = {"end": "duration", "end_time": "duration", "start_time": "start"}


def is_contest_folder(path: Path) -> bool:
    return (path / CONFIG_NAME).is_file()


def read_config(folder: Path, plugins: Sequence[str] = ()) -> ContestConfig:
    """`folder` may also be the file itself. Its paths are relative to the folder."""
    folder = folder.parent if folder.name == CONFIG_NAME else folder
    if not is_contest_folder(folder):
        raise JudgeError(f"{folder}: no {CONFIG_NAME} here; judge new live {folder} writes one")
    path, folder = folder / CONFIG_NAME, Path(os.path.abspath(folder))
    table = read_toml(path)
    its_plugins = peek([Layer(table, folder, path)], "plugins").plugins
    reader = _TableReader(folder, discover([*its_plugins, *plugins], warn=False).options)
    values: dict[str, Any] = {"title": folder.name}
    settings: dict[str, Any] = {}
    for key, value in table.items():
        with blaming(place_of(path, key)):
            reader.take(key, value, _CONTEST_KEYS, (*_CASE_SETTINGS, *JUDGE_SETTINGS), values, settings)

    tables = values.pop("problem", ())
    if not 1 <= len(tables) <= MAX_PROBLEMS:
        raise JudgeError(f"{path}: a contest needs from 1 to {MAX_PROBLEMS} [[problem]] tables")
    problems = [_problem(entry, number, path, reader) for number, entry in enumerate(tables)]
    labels = [problem.label.casefold() for problem in problems]
    for problem in problems:
        if labels.count(problem.label.casefold()) > 1:
            raise JudgeError(f"{path}: two problems have the label {problem.label}")
    if values.get("duration") == 0:
        raise JudgeError(f"{place_of(path, 'duration')}: leave the duration out for a contest without an end")
    if values.get("freeze", 0) > values.get("duration", 0):
        raise JudgeError(f"{place_of(path, 'freeze')}: a freeze needs a duration that is at least as long")
    return ContestConfig(folder, problems, settings, **values)


def _problem(table: Mapping[str, Any], number: int, path: Path, reader: "_TableReader") -> ProblemConfig:
    values: dict[str, Any] = {"label": chr(ord("A") + number) if number < 26 else str(number + 1)}
    settings: dict[str, Any] = {}
    place = f"{path}: problem {table.get('label', values['label'])}"
    with blaming(place):
        for key, value in table.items():
            if setting_name(key) in (*_CONTEST_KEYS, *JUDGE_SETTINGS):
                raise JudgeError(f"{key} is for the whole contest; move it above the first [[problem]]")
            reader.take(key, value, _PROBLEM_KEYS, (*_CASE_SETTINGS, "puzzles", "generate"), values, settings)
        if not (settings.get("puzzles") or settings.get("generate")):
            raise JudgeError('it needs cases = "FOLDER or FILE"')
        if "puzzles" in settings:
            settings["puzzles"] = reader.paths(settings["puzzles"])
        for key in ("hidden", "samples"):
            if isinstance(values.get(key), tuple):
                values[key] = reader.paths(values[key])
    typed = [value for key, value in table.items() if setting_name(key) in ("puzzles", "generate")]
    source = ", ".join(map(str, typed))
    return ProblemConfig(
        place=place, settings=settings, source=source, is_labelled="label" in table, **values
    )


@dataclass(frozen=True)
class _TableReader:
    folder: Path
    kind_options: Mapping[str, Option]

    def take(
        self,
        key: str,
        value: Any,
        keys: Mapping[str, check.Parse],
        setting_names: Collection[str],
        values: dict[str, Any],
        settings: dict[str, Any],
    ) -> None:
        """Check one line of a table, and put it among the table's own `values` or the shared `settings`."""
        name = "problem" if key == "problems" else setting_name(key)
        if name in values.keys() - {"title", "label"} or name in settings:
            raise JudgeError(f"{key} is set twice")
        if name in _INSTEAD or (name == "languages" and not isinstance(value, dict)):
            raise JudgeError(f"for this, use the key {_INSTEAD.get(name, 'allowed_languages')}")
        if name in keys:
            values[name] = check.checked(name, keys[name], value)
        elif name in setting_names or (name not in CORE_OPTIONS and name in self.kind_options):
            checked = Settings(kind_options=self.kind_options).updated({key: value}, self.folder)
            settings[name] = getattr(checked, name)
        elif name == "sandbox":
            raise JudgeError("a live contest always requires the sandbox")
        elif name in (*_PROBLEM_KEYS, "puzzles"):
            raise JudgeError(f"{key} belongs below a [[problem]] line")
        else:
            raise unknown("key", key, [*keys, *setting_names, "cases", *self.kind_options])

    def paths(self, entries: Sequence[str]) -> tuple[str, ...]:
        """`-p week3` finds week3.txt, and so should a contest that is served from another folder."""
        if "-" in entries:
            raise JudgeError("a contest cannot take its cases from stdin")
        stems = {os.path.splitext(sibling)[0] for sibling in os.listdir(self.folder)}
        return tuple(
            str(self.folder / entry) if entry in stems else check.beside(entry, self.folder)
            for entry in entries
        )
