"""Reading `rubric.toml`. Every mistake is reported with its line."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from judge.config import Settings
from judge.config import values as check
from judge.config.files import anchored, read_toml
from judge.errors import JudgeError, unknown
from judge.grading.rubric import Group, Rubric, SpeedBonus
from judge.text import read_text

CASE_SETTINGS = (
    *("time_limit", "wall_limit", "memory_limit", "stack_limit", "output_limit", "allow_processes"),
    *("repeats", "shuffle", "variant", "box", "alphabet", "layout", "column", "limit", "sample"),
    *("format", "strict", "compare", "tolerance", "checker", "interactor", "protocol"),
)
_CLASS_SETTINGS = (*CASE_SETTINGS, "seed", "sandbox", "plugins", "languages", "dialects")
_GROUP_SETTINGS = (*CASE_SETTINGS, "puzzles", "only", "generate")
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


_points = check.number(0, 1e6, zero=True)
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
_RUBRIC_KEYS = {
    "title": _label,
    "group": check.tables,
    "speed_bonus": _table_of(lambda item: item, "reference, points, within and groups"),
    "time_factors": _table_of(_factor, "languages and positive numbers"),
    "late_penalty": _share,
    "late": _labels,
    "on_time": _labels,
    "main": _labels,
    "main_of": _table_of(check.text, "students and file names"),
    "allowed_imports": _labels,
}


def read_rubric(path: Path) -> Rubric:
    """Its paths are relative to its own folder."""
    table, source = read_toml(path), _Source(path)
    own, settings = source.section(table, _RUBRIC_KEYS, _CLASS_SETTINGS)
    groups: dict[str, Group] = {}
    for index, entry in enumerate(own.pop("group", ())):
        group = _group(entry, source, index)
        if group.name.casefold() in _COLUMNS:
            raise JudgeError(f"{group.place}: grades.csv has its own column {group.name!r}; rename the group")
        if groups.setdefault(group.name.casefold(), group) is not group:
            raise JudgeError(f"{group.place}: two groups are named {group.name!r}")
    if not groups:
        raise JudgeError(f"{path}: the rubric has no [[group]]; judge new rubric writes an example")
    if "speed_bonus" in own:
        own["speed_bonus"] = _bonus(own["speed_bonus"], source, groups)
    places = {key: source.place(key=key) for key in (*own, *settings)}
    return Rubric(tuple(groups.values()), settings, places=places, **own)


@contextmanager
def blaming(place: str) -> Iterator[None]:
    try:
        yield
    except JudgeError as error:
        raise JudgeError(f"{place}: {error}" if place else str(error)) from None


def _group(table: Mapping[str, Any], source: "_Source", index: int) -> Group:
    own, settings = source.section(table, _GROUP_KEYS, _GROUP_SETTINGS, "group", index)
    place = source.place("group", index)
    if not (settings.get("puzzles") or settings.get("generate")):
        raise JudgeError(f'{place}: the group needs puzzles = "FILE or FOLDER"')
    if own.get("pass_share") == 0:
        raise JudgeError(f"{source.place('group', index, 'pass_share')}: pass_share must be more than 0")
    return Group(**{"name": f"group {index + 1}", **own}, settings=settings, place=place)


def _bonus(table: Mapping[str, Any], source: "_Source", groups: Mapping[str, Group]) -> SpeedBonus:
    own, _ = source.section(table, _BONUS_KEYS, (), "speed_bonus")
    place = source.place("speed_bonus")
    if absent := {"reference", "points"} - set(own):
        raise JudgeError(f"{place}: the speed bonus needs {' and '.join(sorted(absent))}")
    for name in own.get("groups", ()):
        if name.casefold() not in groups:
            raise JudgeError(f"{source.place('speed_bonus', 0, 'groups')}: {unknown('group', name, groups)}")
    own["groups"] = tuple(groups[name.casefold()].name for name in own.get("groups", ()))
    own["reference"] = anchored(Settings(solvers=(own["reference"],)), source.path.parent).solvers[0]
    return SpeedBonus(**own, place=place)


class _Source:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._lines = [_plain(line) for line in read_text(path).split("\n")]

    def section(
        self,
        table: Mapping[str, Any],
        keys: Mapping[str, check.Parse],
        setting_names: tuple[str, ...],
        header: str = "",
        index: int = 0,
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        """A table's own values, and the shared settings in it."""
        own: dict[str, Any] = {}
        settings: dict[str, Any] = {}
        for key, value in table.items():
            name = "group" if not header and _plain(key) == "groups" else _plain(key)
            with blaming(self.place(header, index, _plain(key))):
                if name in own or name in settings:
                    raise JudgeError(f"{name} is set twice")
                if name in keys:
                    try:
                        own[name] = keys[name](value)
                    except ValueError as error:
                        raise JudgeError(f"{name} must be {error}, not {value!r}") from None
                elif name in setting_names:
                    settings[name] = self._setting(name, value)
                elif header and name in (*_RUBRIC_KEYS, *_CLASS_SETTINGS):
                    raise JudgeError(f"{name} is for the whole rubric; move it above the first [table]")
                elif not header and name in (*_GROUP_KEYS, *_GROUP_SETTINGS):
                    raise JudgeError(f"{name} belongs below a [[group]] line")
                else:
                    raise unknown("key", key, [*keys, *setting_names])
        return own, settings

    def place(self, header: str = "", index: int = 0, key: str = "") -> str:
        """The line of a key in the `index`th table of this header, or else of the header."""
        starts = [n for n, line in enumerate(self._lines) if re.match(rf"\[+\s*{header}s?\s*\]", line)]
        start = starts[index] if header and index < len(starts) else None
        if key:
            for number in range(start or 0, len(self._lines)):
                if re.match(rf"""\[*\s*["']?{re.escape(key)}["']?\s*[=.\]]""", self._lines[number]):
                    return f"{self.path}:{number + 1}"
        return str(self.path) if start is None else f"{self.path}:{start + 1}"

    def _setting(self, name: str, value: Any) -> Any:
        folder = self.path.parent
        checked = getattr(anchored(Settings().updated({name: value}), folder), name)
        if name == "puzzles":
            if "-" in checked:
                raise JudgeError("a rubric cannot take its puzzles from stdin")
            # `-p week3` finds week3.txt, and so should a rubric that is read from another folder.
            stems = {os.path.splitext(sibling)[0] for sibling in os.listdir(folder)}
            return tuple(str(folder / entry) if entry in stems else entry for entry in checked)
        return checked


def _plain(text: str) -> str:
    return text.strip().lower().replace("-", "_")
