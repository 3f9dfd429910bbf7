"""A submission: what was handed in, by whom and when."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Self

from judge.digests import digest
from judge.errors import JudgeError
from judge.languages.commands import BUILD
from judge.languages.reading import SourceFiles, read_source, safe_place
from judge.model.program import Program
from judge.model.run import StoredSubmission, compact_json
from judge.results.confidence import PLUGIN_FLOOR, PROGRAM_FLOOR
from judge.solvers.plugin_files import is_plugin_file, plugin_of_function, read_plugin_files
from judge.solvers.plugins import Plugin
from judge.text import shorten

Code = Program | Plugin  # ready to run


@dataclass(frozen=True)
class Submission:
    """A program or a solver plugin. It holds its content, so a later change to a file does not affect it."""

    name: str
    # Source files become a program or a plugin when a Judge, which knows the languages, loads them.
    content: SourceFiles | Code = field(repr=False)
    _: KW_ONLY
    parameters: Mapping[str, str] = field(default_factory=dict, hash=False)  # as text, like those of a spec
    author: str = ""
    time: datetime = field(default_factory=lambda: datetime.now(UTC), compare=False)
    spec: str = field(default="", compare=False)  # the SOLVER argument that gives this submission
    base_name: str = field(default="", compare=False)  # the name without its parameters, if it has any
    # What a contest adds to `about`: "floor_s", and for a program "startup_s".
    timing: Mapping[str, float] = field(default_factory=dict, compare=False)

    @classmethod
    def from_path(
        cls,
        path: str | os.PathLike[str],
        *,
        name: str | None = None,
        language: str | None = None,
        parameters: Mapping[str, Any] | None = None,
        author: str = "",
        time: datetime | None = None,
    ) -> Self:
        """Read a source file, an executable, a plugin file or package, or a folder that is one program."""
        path = Path(path)
        source = read_submitted(path)
        given = _as_text(parameters, language)
        name = name or Path(os.path.abspath(path)).name
        return cls(name, source, parameters=given, author=author, time=_aware(time), spec=str(path))

    @classmethod
    def from_source(
        cls,
        source: str | bytes,
        name: str,
        *,
        language: str | None = None,
        parameters: Mapping[str, Any] | None = None,
        author: str = "",
        time: datetime | None = None,
    ) -> Self:
        """Take the text of one file. The extension of `name` tells its language, unless that is given."""
        file_name = safe_place(re.split(r"[/\\]", name)[-1])
        if file_name in ("", ".", "..", BUILD) or len(file_name.encode()) > 200:
            raise JudgeError(
                f"{shorten(name, 80)!r} cannot be the name of a source file; give one such as a.py"
            )
        data = source.encode(errors="replace") if isinstance(source, str) else bytes(source)
        given = _as_text(parameters, language)
        files = SourceFiles({file_name: data}, file_name, name)
        return cls(name, files, parameters=given, author=author, time=_aware(time))

    @classmethod
    def from_function(
        cls,
        function: Callable[..., Any],
        *,
        name: str | None = None,
        parameters: Mapping[str, Any] | None = None,
        warmup: Callable[[], object] | None = None,
        author: str = "",
        time: datetime | None = None,
    ) -> Self:
        """Take `solve(puzzle, search)` or `solve(puzzle)`, with the values that it refers to now."""
        name = name or str(getattr(function, "__name__", type(function).__name__))
        given = _as_text(parameters)
        plugin = plugin_of_function(name, function, given, warmup)
        return cls(name, plugin, parameters=given, author=author, time=_aware(time))

    @property
    def digest(self) -> str:
        """A hash of the content. It does not depend on the folder, the author or the time."""
        if isinstance(self.content, SourceFiles):
            return digest(self.content.digest, repr(sorted(self.parameters.items())))
        return self.content.digest

    @property
    def code(self) -> Code:
        """The program or plugin of a submission that has been loaded."""
        assert not isinstance(self.content, SourceFiles)
        return self.content

    def named(self, name: str) -> Self:
        content = replace(self.content, name=name) if isinstance(self.content, Program) else self.content
        return replace(self, name=name, content=content)

    def stored(self) -> StoredSubmission:
        code = self.code
        about: dict[str, Any]
        if isinstance(code, Program):
            about = {"kind": "program", "language": code.language.name}
            if code.parameters:
                about["parameters"] = {name: _value_of(text) for name, text in code.parameters.items()}
        else:
            about = {"kind": "plugin", "solver": code.card.name, "parameters": code.card.parameters}
        about["floor_s"] = PROGRAM_FLOOR if isinstance(code, Program) else PLUGIN_FLOOR
        about.update(self.timing)
        about["base"] = self.base_name or self.name
        if self.spec:
            about["spec"] = self.spec
        if "preset" in self.parameters:
            about["preset"] = self.parameters["preset"]
        time = self.time.isoformat(timespec="seconds")
        return StoredSubmission(self.name, self.digest, compact_json(about), self.author, time)


def read_submitted(path: Path, helpers: Sequence[Path] | None = None) -> SourceFiles:
    """The files of a plugin or a program. Without `helpers`, a file brings those that it uses."""
    if not is_plugin_file(path):
        return read_source(path, helpers=helpers)
    files = read_plugin_files(path, helpers)
    return SourceFiles(files, next(iter(files)), str(path))


def spelt(value: object) -> str:
    """A parameter's value as it is written in a spec."""
    return str(value).lower() if isinstance(value, bool) else str(value)


def _value_of(text: str) -> int | float | str:
    """A program's parameter is stored as a number if it is one, so that a sweep is shown in order."""
    if re.fullmatch(r"-?[0-9]{1,18}", text):
        return int(text)
    return float(text) if re.fullmatch(r"-?[0-9]{0,18}\.?[0-9]{1,18}(?:[eE][-+]?[0-9]{1,2})?", text) else text


def _as_text(parameters: Mapping[str, Any] | None, language: str | None = None) -> dict[str, str]:
    given = {key: spelt(value) for key, value in (parameters or {}).items()}
    if language:
        given["language"] = language
    return given


def _aware(time: datetime | None) -> datetime:
    """A time without a zone is local time."""
    if time is None:
        return datetime.now(UTC)
    return time if time.tzinfo else time.astimezone()
