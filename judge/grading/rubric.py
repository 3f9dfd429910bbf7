"""What is graded and what it is worth, read from `rubric.toml`. Every mistake is reported with its line."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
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
from judge.grading.students import Student
from judge.text import read_text

DEFAULT_TITLE = "Sudoku"
MAX_GROUPS = 1000


@dataclass(frozen=True)
class CaseGroup:
    name: str
    settings: Mapping[str, Any]  # its puzzles, and whatever else differs from the rubric's settings
    points: float | None = None  # None: one for each case
    scoring: str = "per-case"
    hidden: bool = False
    pass_share: float = 1.0
    full_score: float | None = None  # the checker's score that earns a case all its points
    place: str = ""  # file and line, for messages


@dataclass(frozen=True)
class SpeedBonus:
    reference: str
    points: float
    within: float = 2.0
    groups: tuple[str, ...] = ()  # none means all
    place: str = ""


@dataclass(frozen=True)
class Override:
    """The teacher's decisions about one student."""

    score: float | None = None
    adjust: float = 0.0
    comment: str = ""
    due: datetime | None = None
    days_late: int | None = None
    submitted_as: str = ""  # the name of the student's upload, if it does not fit their row


@dataclass(frozen=True)
class Rubric:
    groups: tuple[CaseGroup, ...]
    settings: Mapping[str, Any] = field(default_factory=dict)
    title: str = DEFAULT_TITLE
    time_factors: Mapping[str, float] = field(default_factory=dict)  # by language
    speed_bonus: SpeedBonus | None = None
    late_penalty: float = 0.0
    late_penalty_per_day: float = 0.0
    late_penalty_cap: float = 1.0
    due: datetime | None = None
    grace: timedelta = timedelta(0)
    teams: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the members, by the team's name
    overrides: Mapping[str, Override] = field(default_factory=dict)  # by student
    late: tuple[str, ...] = ()  # students, by id or name
    on_time: tuple[str, ...] = ()
    main: tuple[str, ...] = ()
    main_of: Mapping[str, str] = field(default_factory=dict)  # by student
    allowed_imports: tuple[str, ...] = ("numpy",)
    imports: str = "flag"  # or "block": what becomes of the others
    handout: bool = False  # it is a student's copy, which grades one submission
    places: Mapping[str, str] = field(default_factory=dict)  # file and line of each top-level key

    @property
    def penalises_lateness(self) -> bool:
        return bool(self.late_penalty or self.late_penalty_per_day)

    def override_for(self, student: Student) -> Override:
        found = (override for label, override in self.overrides.items() if student.answers_to(label))
        return next(found, Override())


# A rubric also takes the options of the problem kinds.
_CASE_SETTINGS = (
    "time_limit", "wall_limit", "memory_limit", "stack_limit", "output_limit", "allow_processes", "repeats",
    "shuffle", "limit", "sample", "objective", *INTERFACE,
)  # fmt: skip
_CLASS_SETTINGS = (*_CASE_SETTINGS, "seed", "sandbox", "plugins", "languages")
_GROUP_SETTINGS = (*_CASE_SETTINGS, "puzzles", "only", "generate")
_COLUMNS = ("student", "id", "score", "max_score", "speed_bonus", "late_penalty", "review", "notes")


def _share(value: Any) -> float:
    percent = re.fullmatch(r"\s*(\d+(?:[.,]\d+)?)\s*%\s*", str(value))
    try:
        return float(check.number(0, 1)(float(percent[1].replace(",", ".")) / 100 if percent else value))
    except ValueError:
        raise ValueError('a share such as 0.25 or "25%"') from None


def _label(value: Any) -> str:
    return check.text(str(value) if type(value) is int else value).strip()


def _labels(value: Any) -> tuple[str, ...]:
    return tuple(map(_label, value if isinstance(value, list) else [value]))


def _table_of(parse: check.Parse, what: str) -> check.Parse:
    def parse_table(value: Any) -> dict[str, Any]:
        try:
            return {key: parse(item) for key, item in value.items()}
        except (AttributeError, ValueError):
            raise ValueError(f"a table of {what}") from None

    return parse_table


def _scoring(value: Any) -> str:
    return str(check.one_of("per-case", "all-or-nothing")(re.sub("[ _]", "-", str(value))))


def _deadline(value: Any) -> datetime:
    """A date without a time means the end of that day."""
    text = str(value).strip()
    try:
        if len(text) <= len("2030-03-01"):
            return datetime.combine(date.fromisoformat(text), time(23, 59, 59))
        return datetime.fromisoformat(text)
    except ValueError:
        raise ValueError("a date and time such as 2030-03-01T23:59:00+01:00") from None


def _duration(value: Any) -> timedelta:
    duration = None if re.search("[-,]", str(value)) else read_duration(str(value))
    if duration is None:
        raise ValueError('a length of time such as "15 minutes" or "2 hours"')
    return duration


def _teams(value: Any) -> dict[str, tuple[str, ...]]:
    return dict(_table_of(_labels, 'teams and their members, such as "Red" = [11, 12]')(value))


_points = check.number(0, 1e6)
_factor = check.number(0.01, 1000)
_GROUP_KEYS = {
    "name": _label,
    "points": _points,
    "scoring": _scoring,
    "hidden": check.switch,
    "pass_share": _share,
    "full_score": check.number(1e-9, 1e18),
}
_BONUS_KEYS = {"reference": check.text, "points": _points, "within": _factor, "groups": _labels}
_OVERRIDE_KEYS = {
    "score": _points,
    "adjust": check.number(-1e6, 1e6),
    "comment": check.text,
    "due": _deadline,
    "days_late": check.whole(0, 10_000),
    "submitted_as": _label,
}
_RUBRIC_KEYS = {
    "title": _label,
    "group": check.tables,
    "speed_bonus": _table_of(lambda item: item, "reference, points, within and groups"),
    "time_factors": _table_of(_factor, "languages and positive numbers"),
    "late_penalty": _share,
    "late_penalty_per_day": _share,
    "late_penalty_cap": _share,
    "due": _deadline,
    "grace": _duration,
    "teams": _teams,
    "overrides": _table_of(_table_of(lambda item: item, "keys"), "students, each written [overrides.ID]"),
    "late": _labels,
    "on_time": _labels,
    "main": _labels,
    "main_of": _table_of(check.text, "students and file names"),
    "allowed_imports": _labels,
    "imports": check.one_of("flag", "block"),
    "handout": check.switch,
}


def read_rubric(path: Path, plugins: Sequence[str] = ()) -> Rubric:
    """Its paths are relative to its own folder. It may set the options of its own plugins and of these."""
    table = read_toml(path)
    its_plugins = peek([Layer(table, path.parent, path)], "plugins").plugins
    with blaming(place_of(path, "plugins") if its_plugins else ""):
        source = _Source(path, discover([*plugins, *its_plugins], warn=False).options)
    values, settings = source.section(table, _RUBRIC_KEYS, _CLASS_SETTINGS)
    if len(values.get("group", ())) > MAX_GROUPS:
        raise JudgeError(f"{source.place('group', MAX_GROUPS)}: a rubric may have {MAX_GROUPS:,} groups")
    groups: dict[str, CaseGroup] = {}
    for index, entry in enumerate(values.pop("group", ())):
        group = _group(entry, source, index)
        if group.name.casefold() in _COLUMNS:
            raise JudgeError(f"{group.place}: grades.csv has its own column {group.name!r}; rename the group")
        if groups.setdefault(group.name.casefold(), group) is not group:
            raise JudgeError(f"{group.place}: two groups are named {group.name!r}")
    if not groups:
        raise JudgeError(f"{path}: the rubric has no [[group]]; judge new rubric writes an example")
    if "speed_bonus" in values:
        values["speed_bonus"] = _bonus(values["speed_bonus"], source, groups)
    if "overrides" in values:
        tables = values["overrides"].items()
        values["overrides"] = {label: _override(label, entry, source) for label, entry in tables}
    places = {key: source.place(key=key) for key in (*values, *settings)}
    return Rubric(tuple(groups.values()), settings, places=places, **values)


def _group(table: Mapping[str, Any], source: "_Source", index: int) -> CaseGroup:
    values, settings = source.section(table, _GROUP_KEYS, _GROUP_SETTINGS, "group", index)
    place = source.place("group", index)
    if not (settings.get("puzzles") or settings.get("generate")):
        raise JudgeError(f'{place}: the group needs puzzles = "FILE or FOLDER"')
    if values.get("pass_share") == 0:
        raise JudgeError(f"{source.place('group', index, 'pass_share')}: pass_share must be more than 0")
    return CaseGroup(**{"name": f"group {index + 1}", **values}, settings=settings, place=place)


def _bonus(table: Mapping[str, Any], source: "_Source", groups: Mapping[str, CaseGroup]) -> SpeedBonus:
    values, _ = source.section(table, _BONUS_KEYS, (), "speed_bonus")
    place = source.place("speed_bonus")
    if absent := {"reference", "points"} - set(values):
        raise JudgeError(f"{place}: the speed bonus needs {' and '.join(sorted(absent))}")
    for name in values.get("groups", ()):
        if name.casefold() not in groups:
            raise JudgeError(f"{source.place('speed_bonus', 0, 'groups')}: {unknown('group', name, groups)}")
    values["groups"] = tuple(groups[name.casefold()].name for name in values.get("groups", ()))
    values["reference"] = check.beside(values["reference"], source.path.parent)
    return SpeedBonus(**values, place=place)


def _override(label: str, table: Mapping[str, Any], source: "_Source") -> Override:
    header = rf"""overrides\s*\.\s*["']?{re.escape(_plain(label))}["']?"""
    values, _ = source.section(table, _OVERRIDE_KEYS, (), header)
    if "score" in values and "adjust" in values:
        raise JudgeError(f"{source.place(header)}: write a score or an adjust, not both")
    return Override(**values)


class _Source:
    def __init__(self, path: Path, kind_options: Mapping[str, Option]) -> None:
        self.path, self._kind_options = path, kind_options
        self._lines = [_plain(line) for line in read_text(path).split("\n")]
        self._headers = {n: line for n, line in enumerate(self._lines) if line.startswith("[")}
        self._starts: dict[str, list[int]] = {}  # the lines of each header that was asked for

    def section(
        self,
        table: Mapping[str, Any],
        keys: Mapping[str, check.Parse],
        setting_names: tuple[str, ...],
        header: str = "",
        index: int = 0,
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        """A table's own values, and the shared settings in it."""
        values: dict[str, Any] = {}
        settings: dict[str, Any] = {}
        for key, value in table.items():
            name = "group" if not header and _plain(key) == "groups" else setting_name(key)
            try:
                if name in values or name in settings:
                    raise JudgeError(f"{name} is set twice")
                if name in keys:
                    values[name] = check.checked(name, keys[name], value)
                elif name in setting_names or self._is_kind_option(name, header):
                    settings[name] = self._setting(name, value)
                elif header and (name in (*_RUBRIC_KEYS, *_CLASS_SETTINGS) or name in self._kind_options):
                    raise JudgeError(f"{name} is for the whole rubric; move it above the first [table]")
                elif not header and name in (*_GROUP_KEYS, *_GROUP_SETTINGS):
                    raise JudgeError(f"{name} belongs below a [[group]] line")
                else:
                    raise unknown(
                        "key", key, [*keys, *setting_names, *(self._kind_options if setting_names else ())]
                    )
            except JudgeError:
                with blaming(self.place(header, index, _plain(key))):  # finding a line takes long
                    raise
        return values, settings

    def place(self, header: str = "", index: int = 0, key: str = "") -> str:
        """The line of a key in the `index`th table of this header, or else of the header."""
        if header not in self._starts:
            pattern = re.compile(rf"\[+\s*{header}s?\s*\]")
            self._starts[header] = [n for n, line in self._headers.items() if pattern.match(line)]
        starts = self._starts[header]
        start = starts[index] if header and index < len(starts) else None
        if key:
            for number in range(start or 0, len(self._lines)):
                if re.match(rf"""\[*\s*["']?{re.escape(key)}["']?\s*[=.\]]""", self._lines[number]):
                    return f"{self.path}:{number + 1}"
        return str(self.path) if start is None else f"{self.path}:{start + 1}"

    def _is_kind_option(self, name: str, header: str) -> bool:
        """An option that is a table belongs at the top, and any other may be a group's too."""
        if name in CORE_OPTIONS or name not in self._kind_options:
            return False
        return not header or (header == "group" and self._kind_options[name].flag)

    def _setting(self, name: str, value: Any) -> Any:
        folder = self.path.parent
        checked = getattr(Settings(kind_options=self._kind_options).updated({name: value}, folder), name)
        if name == "puzzles":
            if "-" in checked:
                raise JudgeError("a rubric cannot take its puzzles from stdin")
            # `-p week3` finds week3.txt, and so should a rubric that is read from another folder.
            stems = {os.path.splitext(sibling)[0] for sibling in os.listdir(folder)}
            return tuple(str(folder / entry) if entry in stems else entry for entry in checked)
        return checked


def _plain(text: str) -> str:
    return text.strip().lower().replace("-", "_")
