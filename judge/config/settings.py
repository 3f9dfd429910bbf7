"""The core settings, each with its check and its help text. Problem kinds add options of their own."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import partial
from pathlib import Path
from typing import Any

from judge.config import options as check
from judge.config.options import Option
from judge.errors import unknown

DEFAULT_TIME_LIMIT = 2.0
DEFAULT_MEMORY_LIMIT = 512
DEFAULT_OUTPUT_LIMIT = 64
MAX_REPEATS = 1_000_000

# The settings that say how a program is called.
INTERFACE = ("args", "input_file", "output_file", "call", "driver", "provide", "include", "define")

_seconds = check.number(0.001, 1e6)
_megabytes = check.whole(1, 2**24)
_count = check.whole(1, 10**9)


def _setting(default: Any, parse: check.Parse, metavar: str = "", help: str = "", **more: Any) -> Any:
    option = {"type": parse, "default": default, "metavar": metavar, "help": help, **more}
    return field(default_factory=lambda: default, metadata=option)


def _macros(value: Any) -> tuple[str, ...]:
    macros = check.texts(value)
    if not all(re.fullmatch(r"[A-Za-z_]\w*(=[^{}\0\r\n]*)?", macro) for macro in macros):
        raise ValueError("NAME or NAME=VALUE, such as LOCAL or N=100, without braces")
    return macros


def _each_beside(entries: tuple[str, ...], folder: Path) -> tuple[str, ...]:
    return tuple(check.beside(entry, folder) for entry in entries)


def _under(path: str, folder: Path) -> str:
    return path and str(folder / os.path.expanduser(path))


def _each_under(paths: tuple[str, ...], folder: Path) -> tuple[str, ...]:
    return tuple(_under(path, folder) for path in paths)


def _sweeps_beside(tables: tuple[Mapping[str, Any], ...], folder: Path) -> tuple[Mapping[str, Any], ...]:
    anchored: list[Mapping[str, Any]] = []
    for table in tables:
        try:
            anchored.append({**table, "solver": list(_each_beside(check.texts(table.get("solver")), folder))})
        except ValueError:
            anchored.append(table)  # the fault is reported when the sweep is expanded
    return tuple(anchored)


@dataclass(frozen=True)
class Settings:
    """Every setting is an attribute, including the options that problem kinds add."""

    solvers: tuple[str, ...] = _setting((), check.texts, flag=False, anchor=_each_beside)
    sweep: tuple[Mapping[str, Any], ...] = _setting((), check.tables, flag=False, anchor=_sweeps_beside)
    puzzles: tuple[str, ...] = _setting(
        (),
        check.texts,
        "PATH",
        "A file, a folder, a bundled set, or - for stdin. May be repeated.",
        anchor=_each_beside,
    )
    generate: tuple[Mapping[str, Any], ...] = _setting((), check.tables, flag=False)
    limit: int | None = _setting(None, _count, "N", "Take only the first N cases.")
    sample: int | None = _setting(None, _count, "N", "Take N cases at random, chosen by --seed.")
    only: tuple[str, ...] = _setting(
        (), check.texts, "NAME", "Take only the case of this name. May be repeated."
    )
    shuffle: bool = _setting(False, check.switch, "", "Disguise each puzzle with a seeded symmetry.")

    time_limit: float | None = _setting(
        None, _seconds, "SECONDS", f"CPU time per run (default: the problem's, else {DEFAULT_TIME_LIMIT:g})."
    )
    wall_limit: float | None = _setting(
        None, _seconds, "SECONDS", "Clock time per run (default: twice the time limit, plus 1)."
    )
    memory_limit: int | None = _setting(
        None, _megabytes, "MB", f"Memory per run (default: the problem's, else {DEFAULT_MEMORY_LIMIT})."
    )
    stack_limit: int | None = _setting(None, _megabytes, "MB", "Stack size (default: the memory limit).")
    output_limit: float | None = _setting(
        None,
        check.number(0.001, 2**20),
        "MB",
        f"Output per run (default: the problem's, else {DEFAULT_OUTPUT_LIMIT}).",
    )
    sandbox: str = _setting(
        "auto",
        check.one_of("require", "auto", "off"),
        "MODE",
        "require: stop if a protection is missing; auto: warn (default); off: keep only the limits.",
    )
    allow_processes: bool = _setting(False, check.switch, "", "Let a submission start a few processes.")

    args: str | None = _setting(
        None, check.arguments, "WORDS", "A program's arguments, with {input}, {text}, {output} and {seed}."
    )
    input_file: str | None = _setting(
        None, check.or_empty(check.file_name), "NAME", "Put the input in a file of this name."
    )
    output_file: str | None = _setting(
        None, check.or_empty(check.file_name), "NAME", "Take the answer from a file of this name."
    )
    call: str | None = _setting(
        None, check.or_empty(check.function_name), "FUNCTION", "Call this function of a Python program."
    )
    driver: str | None = _setting(
        None, check.or_empty(check.text), "FILE", "Your own main, built with the program.", anchor=_under
    )
    provide: tuple[str, ...] = _setting(
        (),
        check.texts,
        "PATH",
        "A file or folder that is added to each program, and replaces its copy. May be repeated.",
        anchor=_each_under,
    )
    include: tuple[str, ...] = _setting(
        (), check.texts, "DIR", "A folder of headers for C and C++. May be repeated.", anchor=_each_under
    )
    define: tuple[str, ...] = _setting(
        (), _macros, "NAME", "A macro for C and C++, as NAME or NAME=VALUE. May be repeated."
    )

    repeats: int = _setting(
        1, check.whole(1, MAX_REPEATS), "N", "Runs per submission and case, each with its own seed."
    )
    seed: int = _setting(0, check.whole(-1, 2**63 - 1), "N", "All seeds derive from this; -1 picks one.")
    jobs: int | None = _setting(None, check.whole(1, 4096), "N", "Parallel runs (default: one per core).")
    cluster: str | None = _setting(None, check.text, "ADDRESS", "A Dask scheduler's address, or 'local'.")
    plugins: tuple[str, ...] = _setting(
        (), check.texts, "DIR", "A folder of trusted plugins. May be repeated.", anchor=_each_under
    )
    languages: Mapping[str, Mapping[str, Any]] = _setting({}, check.named_tables, flag=False)

    rank: str = _setting(
        "solved", check.text, "RULE", "solved (default), par2, relative, points or relative-score."
    )
    objective: str | None = _setting(
        None,
        check.one_of("min", "max"),
        "min|max",
        "Which scores are better (default: the problem's, else max).",
    )
    out: str | None = _setting(None, check.text, "DIR", "The folder for the results.", anchor=_under)
    resume: bool = _setting(False, check.switch, "", "Keep the results in --out; run only what is new.")

    # The options that problem kinds declare, and the values that were given for them.
    kind_options: Mapping[str, Option] = field(default_factory=dict, compare=False, repr=False)
    kind_values: Mapping[str, Any] = field(default_factory=dict)
    # Where the values came from, which `--resume` needs to know.
    typed: frozenset[str] = field(default=frozenset(), compare=False)
    settings_file: str | None = field(default=None, compare=False)

    def __getattr__(self, name: str) -> Any:
        if name.startswith(("_", "kind_")) or name not in self.kind_options:
            raise AttributeError(f"there is no setting {name!r}")
        return self.kind_values.get(name, self.kind_options[name].default)

    def option(self, name: str) -> Option:
        if name in CORE_OPTIONS:
            return CORE_OPTIONS[name]
        if name in self.kind_options:
            return self.kind_options[name]
        raise unknown("setting", name, [*CORE_OPTIONS, *self.kind_options])

    def updated(
        self, values: Mapping[str, Any], folder: Path | None = None, spell: Callable[[str], str] = str
    ) -> "Settings":
        """A copy with these values checked and set. A value of None changes nothing.

        Relative paths are taken from `folder`, and `spell` names a setting in an error.
        """
        core, of_kinds = {}, dict(self.kind_values)
        for key, value in values.items():
            option = self.option(setting_name(key))
            if value is None:
                continue
            parsed = check.checked(spell(key), partial(option.parse, folder=folder), value)
            if option.name in CORE_OPTIONS:
                core[option.name] = parsed
            else:
                of_kinds[option.name] = parsed
        return replace(self, kind_values=of_kinds, **core)

    def to_json(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in CORE_OPTIONS} | dict(self.kind_values)


CORE_OPTIONS = {
    setting.name: Option(setting.name, **setting.metadata) for setting in fields(Settings) if setting.metadata
}


def setting_name(key: str) -> str:
    """The setting that a key of a file or a keyword stands for."""
    name = key.strip().lower().replace("-", "_")
    return "puzzles" if name == "cases" else name


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def as_flags(values: Mapping[str, Any]) -> list[tuple[str, ...]]:
    """The flags that give these settings, each with its value unless it is a switch."""
    flags: list[tuple[str, ...]] = []
    for name, value in values.items():
        flag = "-p" if name == "puzzles" else flag_of(name)
        if isinstance(value, bool):
            flags.append((flag if value else flag_of(f"no_{name}"),))
        elif not isinstance(value, list | tuple):
            flags.append((flag, str(value)))
        elif all(isinstance(item, int) for item in value) and value:
            flags.append((flag, "x".join(map(str, value))))  # a shape, such as 2x3
        else:
            flags.extend((flag, str(item)) for item in value)
    return flags
