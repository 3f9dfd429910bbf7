"""The one merge of settings from defaults, a store, `judge.toml`, a rubric, flags and keywords."""

import logging
import os
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from judge.config.options import Option
from judge.config.settings import Settings, setting_name
from judge.config.toml_files import place_of, read_toml
from judge.errors import JudgeError

log = logging.getLogger(__name__)

CONFIG_NAME = "judge.toml"
# These say how to get the runs done this time, not what the runs are. The sandbox is never left off unasked.
NOT_INHERITED = frozenset({"out", "resume", "jobs", "cluster", "sandbox"})


@dataclass(frozen=True)
class Layer:
    """Unchecked settings from one source. Of several layers, a later one wins."""

    values: Mapping[str, Any]
    folder: Path | None = None  # relative paths start here
    file: Path | None = None  # where they were read, for errors
    typed: bool = False  # they are flags or keywords
    spell: Callable[[str], str] = str  # how their source writes a name, for errors
    applies: Callable[[str], bool] = lambda name: True  # other settings are only checked

    @classmethod
    def of_keywords(cls, values: Mapping[str, Any]) -> Self:
        return cls(values, typed=True)

    @classmethod
    def of_file(cls, path: Path) -> Self:
        values, names = read_toml(path), set()
        for key in values:
            if setting_name(key) in names:
                raise JudgeError(f"{place_of(path, key)}: {setting_name(key)} is set twice")
            names.add(setting_name(key))
        return cls(values, path.parent, path, spell=setting_name)

    @property
    def names(self) -> set[str]:
        """The settings to which this layer gives a value."""
        given = (setting_name(key) for key, value in self.values.items() if value is not None)
        return set(filter(self.applies, given))

    def limited_to(self, applies: Callable[[str], bool]) -> Self:
        return replace(self, applies=lambda name: self.applies(name) and applies(name))

    def apply(self, settings: Settings, only: Collection[str] | None = None) -> Settings:
        for key, value in self.values.items():
            name = setting_name(key)
            if only is not None and name not in only:
                continue
            try:
                changed = settings.updated({key: value}, self.folder, self.spell)
            except JudgeError as error:
                if self.file:
                    raise JudgeError(f"{place_of(self.file, key)}: {error}") from None
                raise
            if self.applies(name):
                settings = changed
        return settings


def peek(layers: Sequence[Layer], *names: str) -> Settings:
    """Only these core settings. The others cannot be checked before the plugins are known."""
    settings = Settings()
    for layer in layers:
        settings = layer.apply(settings, names)
    return settings


def merge(
    layers: Sequence[Layer], kind_options: Mapping[str, Option], earlier_seed: int | None = None
) -> Settings:
    """The settings in force. A seed of -1 becomes `earlier_seed`, or else a new random one."""
    settings = Settings(kind_options=kind_options)
    typed: set[str] = set()
    for layer in layers:
        settings = layer.apply(settings)
        if layer.typed:
            typed |= layer.names
        if layer.file:
            settings = replace(settings, settings_file=str(layer.file))
    # What is named with flags takes the place of the file's tables too.
    if "solvers" in typed and "sweep" not in typed:
        settings = replace(settings, sweep=())
    if "puzzles" in typed and "generate" not in typed:
        settings = replace(settings, generate=())
    if settings.seed == -1:
        settings = replace(settings, seed=_new_seed() if earlier_seed is None else earlier_seed)
    return replace(settings, typed=frozenset(typed))


def with_stored(layers: Sequence[Layer], stored: Mapping[str, Any]) -> list[Layer]:
    """The layers for `--resume`: the stored settings, the file, the stored flags, and today's flags."""
    directory = Path(stored["directory"])
    inherited = {name: value for name, value in stored["settings"].items() if name not in NOT_INHERITED}
    settings = Layer(inherited, None if directory == Path.cwd() else directory)
    flags = replace(settings.limited_to(lambda name: name in stored["flags"]), typed=True)
    files = [layer for layer in layers if not layer.typed]
    todays_flags = [layer for layer in layers if layer.typed]
    file = next((layer.file for layer in files if layer.file), None)
    if file and stored.get("config"):
        if (directory / stored["config"]).resolve() == file.resolve():
            return [*files, flags, *todays_flags]  # a line deleted from its own file no longer holds
        log.warning("the contest was run with %s, but %s now overrides its settings", stored["config"], file)
    return [settings, *files, flags, *todays_flags]


def _new_seed() -> int:
    seed = int.from_bytes(os.urandom(4)) >> 1
    log.info("The seed is %d.", seed)
    return seed
