"""What the commands share: flags made from the settings, grouped help, and `judge.toml`."""

import json
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import click

from judge.config.merge import CONFIG_NAME, Layer
from judge.config.options import Option
from judge.config.settings import CORE_OPTIONS, INTERFACE, Settings, as_flags, flag_of
from judge.discovery import configure, preview
from judge.errors import JudgeError
from judge.registry import Registry

CHOICE_OF_CASES = ("puzzles", "limit", "sample", "only", "shuffle")
LIMITS = (
    "time_limit",
    "wall_limit",
    "memory_limit",
    "stack_limit",
    "output_limit",
    "sandbox",
    "allow_processes",
)
_SECTIONS = {
    "Cases": CHOICE_OF_CASES,
    "Limits": LIMITS,
    "How a program is called": INTERFACE,
    "Running": ("repeats", "seed", "jobs", "cluster", "plugins"),
    "Results": ("rank", "objective", "out", "resume"),
}
_SPELLINGS = {"puzzles": ("-p", "--puzzles", "--cases"), "jobs": ("-j", "--jobs")}

json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON document and nothing else."
)


@dataclass
class Given:
    """The settings that one command line gives: its flags, and its settings file."""

    takes: Callable[[str], bool]  # which of the file's settings the command uses
    flags: dict[str, Any] = field(default_factory=dict)  # as they were typed
    config: Path | None = None

    @property
    def file(self) -> Layer:
        """All of the settings file; an empty layer if there is none."""
        path = self.config or Path(CONFIG_NAME)
        return Layer.of_file(path) if self.config or path.is_file() else Layer({})

    def typed(self, **more: Any) -> Layer:
        return Layer({**self.flags, **more}, typed=True, spell=flag_of)

    def configure(self, *, ignoring: Collection[str] = (), **more: Any) -> tuple[Settings, Registry]:
        """The file, without the settings to ignore in it, and then the flags and `more`."""
        file = self.file.limited_to(lambda name: self.takes(name) and name not in ignoring)
        return configure(file, self.typed(**more))

    def words(self, flags: Mapping[str, Any]) -> list[str]:
        """The words of a command line that gives these flags, with the same settings file."""
        words = ["--config", str(self.config)] if self.config else []
        return words + [word for flag in as_flags(flags) for word in flag]


class _Flag(click.Option):
    """The flag of a setting. Its value goes to the context's `Given`, not to the command's function."""

    def __init__(self, option: Option, section: str) -> None:
        self.section = next((title for title, names in _SECTIONS.items() if option.name in names), section)
        flag = flag_of(option.name)
        common: dict[str, Any] = {"help": option.help, "expose_value": False, "callback": self._note}
        if option.is_switch:
            super().__init__([f"{flag}/--no-{flag[2:]}", option.name], default=None, **common)
        else:
            spellings = _SPELLINGS.get(option.name, (flag,))
            super().__init__(
                [*spellings, option.name],
                metavar=option.metavar or "VALUE",
                multiple=option.is_list,
                **common,
            )

    def _note(self, context: click.Context, parameter: click.Parameter, value: Any) -> None:
        if value is not None and value != ():
            context.obj.flags[self.name] = value


class Command(click.Command):
    """A command whose function is given a `Given` first, and whose help is in sections, with examples."""

    def __init__(
        self,
        *arguments: Any,
        settings: Sequence[str | Option],
        of_kinds: bool,
        examples: Sequence[str],
        **keywords: Any,
    ) -> None:
        super().__init__(*arguments, **keywords)
        self._of_kinds, self._examples = of_kinds, examples
        options = [CORE_OPTIONS[setting] if isinstance(setting, str) else setting for setting in settings]
        self._names = {"plugins", "languages", *(option.name for option in options)}
        self.params += [_Flag(option, "Problem") for option in options if option.flag]
        if options:
            self.params.append(_config_option())

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.obj = Given(lambda name: name in self._names or (self._of_kinds and name not in CORE_OPTIONS))
        if self._of_kinds:
            self._add_flags_of_kinds(ctx, args)
        return super().parse_args(ctx, args)

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        return [*super().get_params(ctx), *ctx.meta.get("flags of kinds", ())]

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {title: [] for title in ("Options", *_SECTIONS)}
        for parameter in self.get_params(ctx):
            row = parameter.get_help_record(ctx)
            if row and isinstance(parameter, click.Option):
                sections.setdefault(getattr(parameter, "section", "Options"), []).append(row)
        with formatter.section("Examples"):
            for example in self._examples:
                formatter.write(f"  {example}\n")
        for title, rows in sections.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)

    def _add_flags_of_kinds(self, ctx: click.Context, args: list[str]) -> None:
        """Problem kinds are imported only until every flag on the command line is known."""
        typed = {word.partition("=")[0] for word in args if word.startswith("--") or word == "-h"}
        known = {name for parameter in self.params for name in (*parameter.opts, *parameter.secondary_opts)}
        if typed <= known:
            return
        try:
            registry = self._registry_for(args)
        except JudgeError:
            if typed.isdisjoint(ctx.help_option_names):
                raise
            registry = preview()  # help is needed most when the settings are wrong
        flags: list[_Flag] = []
        ctx.meta["flags of kinds"] = flags
        for kind in registry.problem_kinds.latest_first():
            free = [option for option in kind.options if option.flag and flag_of(option.name) not in known]
            flags[:0] = [_Flag(option, f"Options of the problem kind {kind.name}") for option in free]
            known.update(name for flag in flags for name in (*flag.opts, *flag.secondary_opts))
            if typed <= known:
                return

    def _registry_for(self, args: list[str]) -> Registry:
        """From a first reading of the few flags that say where the plugins are."""
        given = Given(lambda name: name in self._names)
        flags = [
            parameter for parameter in self.params if parameter.name in ("plugins", "config", "out", "resume")
        ]
        first_reading = click.Command(None, params=flags, add_help_option=False)
        first_reading.make_context(
            None, list(args), obj=given, ignore_unknown_options=True, resilient_parsing=True
        )
        return preview(given.file.limited_to(given.takes), given.typed())


def command(
    *examples: str, settings: Sequence[str | Option] = (), of_kinds: bool = False, **keywords: Any
) -> Callable[[Callable[..., Any]], Command]:
    """Make a command with these settings as flags. `of_kinds` adds the options of every problem kind."""

    def decorate(function: Callable[..., Any]) -> Command:
        make = click.command(cls=Command, settings=settings, of_kinds=of_kinds, examples=examples, **keywords)
        return make(click.pass_obj(function))

    return decorate


def reworded(name: str, help: str) -> Option:
    """A core setting with other help, for a command in which it means something more particular."""
    return replace(CORE_OPTIONS[name], help=help)


def print_json(document: object) -> None:
    click.echo(json.dumps(document, allow_nan=False))


def _config_option() -> click.Option:
    def note(context: click.Context, parameter: click.Parameter, value: Path | None) -> None:
        context.obj.config = value

    help = "Read settings from FILE instead of ./judge.toml."
    return click.Option(["--config"], type=Path, metavar="FILE", expose_value=False, callback=note, help=help)
