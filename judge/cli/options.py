"""Flags made from the settings, so that each is named, checked and explained in one place."""

import json
from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Any

import click

from judge.config import Settings, find_config, read_config, values

LIMITS = (
    "time_limit",
    "wall_limit",
    "memory_limit",
    "stack_limit",
    "output_limit",
    "sandbox",
    "allow_processes",
)
PUZZLE_FILES = ("variant", "box", "alphabet", "layout", "column", "limit", "sample")
DIALECTS = ("format", "strict")
CHECKERS = ("compare", "tolerance", "checker", "interactor", "protocol")

_SHORT_FLAGS = {"puzzles": ["-p"], "jobs": ["-j"]}

Command = Callable[..., Any]

json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON document and nothing else."
)


def settings_options(*names: str) -> Callable[[Command], Command]:
    """Give a command these settings as flags, and call it with `settings=`: `judge.toml`, then the flags.

    Of the file, a command takes the settings that it has flags for, and the plugins, languages and dialects.
    """

    def decorate(function: Command) -> Command:
        @wraps(function)
        def with_settings(config: Path | None, **arguments: Any) -> Any:
            flags = {name: arguments.pop(name) for name in names}
            given = {name: value for name, value in flags.items() if value not in (None, ())}
            path = config or find_config()
            stored = read_config(path) if path else Settings()
            click.get_current_context().meta.update(flags=given, config=stored, config_path=path)
            taken = {name: getattr(stored, name) for name in (*names, "plugins", "languages", "dialects")}
            return function(settings=with_flags(Settings(**taken), given), **arguments)

        command: Command = click.option(
            "--config", type=Path, metavar="FILE", help="Read settings from FILE instead of ./judge.toml."
        )(with_settings)
        for name in reversed(names):
            command = _option(name)(command)
        return command

    return decorate


def given_flags() -> Mapping[str, Any]:
    """The settings that were typed on this command line."""
    flags: Mapping[str, Any] = click.get_current_context().meta["flags"]
    return flags


def whole_config() -> Settings:
    """All of `judge.toml`, with the settings that this command has no flag for."""
    config: Settings = click.get_current_context().meta["config"]
    return config


def config_path() -> str | None:
    path = click.get_current_context().meta["config_path"]
    return path and str(path)


def with_flags(settings: Settings, flags: Mapping[str, Any]) -> Settings:
    return settings.updated(flags, spell=_flag)


def spelt_flags(flags: Mapping[str, Any]) -> list[str]:
    """The words that give these flags again, with the same settings file."""
    config = click.get_current_context().params["config"]
    words = ["--config", str(config)] if config else []
    for name, value in flags.items():
        if isinstance(value, bool):
            words.append(_flag(name if value else f"no_{name}"))
        else:
            for item in value if isinstance(value, tuple) else [value]:
                words += [_flag(name), str(item)]
    return words


def print_json(document: object) -> None:
    click.echo(json.dumps(document, allow_nan=False))


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _option(name: str) -> Callable[[Command], Command]:
    about = next(setting.metadata for setting in fields(Settings) if setting.name == name)
    if about["parse"] is values.switch:
        return click.option(f"{_flag(name)}/--no-{_flag(name)[2:]}", name, default=None, help=about["help"])
    return click.option(
        *_SHORT_FLAGS.get(name, []),
        _flag(name),
        name,
        metavar=about["metavar"],
        multiple=about["parse"] is values.texts,
        help=about["help"],
    )
