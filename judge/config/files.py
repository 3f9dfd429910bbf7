"""Reading `judge.toml`."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from judge.config.settings import Settings
from judge.errors import JudgeError
from judge.text import read_text

CONFIG_NAME = "judge.toml"

_QUOTED = r""""{3}[\s\S]*?"{3}|'{3}[\s\S]*?'{3}|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'"""


def find_config() -> Path | None:
    return Path(CONFIG_NAME) if Path(CONFIG_NAME).is_file() else None


def read_toml(path: Path) -> dict[str, Any]:
    text = _without_paste_marks(read_text(path))
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise JudgeError(f"{path}: {error}{_hint(text, str(error))}") from None
    except (RecursionError, ValueError):
        raise JudgeError(f"{path}: a value is nested too deeply or is too long") from None


def read_config(path: Path) -> Settings:
    """The settings in a file. Its paths are relative to its own folder."""
    settings, seen = Settings(), set()
    for key, value in read_toml(path).items():
        name = _setting_name(key)
        try:
            if name in seen:
                raise JudgeError(f"{name} is set twice")
            seen.add(name)
            settings = settings.updated({name: value})
        except JudgeError as error:
            raise JudgeError(f"{place_of(path, key)}: {error}") from None
    return anchored(settings, path.parent)


def names_in(path: Path) -> set[str]:
    """The settings that a file gives, even if only their default values."""
    return set(map(_setting_name, read_toml(path)))


def anchored(settings: Settings, folder: Path) -> Settings:
    """The same settings with their relative paths taken from this folder."""
    return settings.updated(
        {
            "solvers": [_beside(folder, spec) for spec in settings.solvers],
            "puzzles": [_beside(folder, name) for name in settings.puzzles],
            "sweep": [_sweep_beside(folder, table) for table in settings.sweep],
            "plugins": [folder / os.path.expanduser(name) for name in settings.plugins],
            "checker": settings.checker and _beside(folder, settings.checker),
            "interactor": settings.interactor and _beside(folder, settings.interactor),
            "out": settings.out and folder / os.path.expanduser(settings.out),
        }
    )


def place_of(path: Path, key: str) -> str:
    """`file:line` of a top-level key or table."""
    starts = re.compile(rf"""\s*\[*\s*["']?{re.escape(key)}["']?\s*[=.\]]""")
    lines = read_text(path).split("\n")
    return next((f"{path}:{n}" for n, line in enumerate(lines, 1) if starts.match(line)), str(path))


def _setting_name(key: str) -> str:
    return key.lower().replace("-", "_")


def _without_paste_marks(text: str) -> str:
    """A web page or a chat adds a code fence and no-break spaces. Those inside quotes are meant."""
    text = re.sub(r"\A(\s*)```\w*(\n.*\n)```\s*\Z", r"\1\2", text, flags=re.DOTALL)
    return re.sub(f"({_QUOTED})|[\xa0\u202f\u200b]", lambda found: found[1] or " ", text)


def _sweep_beside(folder: Path, table: Mapping[str, Any]) -> Mapping[str, Any]:
    solvers: list[Any] = table["solver"] if isinstance(table.get("solver"), list) else [table.get("solver")]
    if not all(isinstance(solver, str) for solver in solvers):
        return table
    return {**table, "solver": [_beside(folder, solver) for solver in solvers]}


def _beside(folder: Path, entry: str) -> str:
    """Anchor an entry that is a path; leave the name of a solver or of a bundled set."""
    expanded = os.path.expanduser(entry)
    target = expanded.partition(":")[0]
    is_path = "/" in target or "." in target or os.path.exists(folder / target)
    return str(folder / expanded) if is_path else entry


def _hint(text: str, message: str) -> str:
    number = re.search(r"line (\d+)", message)
    line = text.split("\n")[int(number[1]) - 1 if number else -1]
    if re.search("[“”‘’„]", line):
        return "; use straight quotes instead of curly ones"
    if "\\" in line:
        return "; write paths with / instead of \\"
    if re.search(r"=\s*\d+,\d+\s*$", line):
        return "; write decimals with a point"
    if re.search(r"=\s*(True|False|TRUE|FALSE)\b", line):
        return "; write true and false in lower case"
    return "; text needs quotes around it" if re.search(r"=\s*\[?\s*[^\W\d]", line) else ""
