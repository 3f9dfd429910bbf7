"""A registered solver, and its keyword-only arguments as typed parameters."""

import inspect
import math
import types
import typing
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any, Literal

import pluggy

from judge.errors import JudgeError, unknown
from judge.solvers.origins import Origin

_TRUTH = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}
_KIND_NAMES = {int: "a whole number", float: "a number", bool: "true or false"}


@dataclass(frozen=True)
class Bounds:
    """Inclusive limits of a parameter: `tenure: Annotated[int, Bounds(0)] = 20`."""

    low: float = -math.inf
    high: float = math.inf

    def __str__(self) -> str:
        if self.high == math.inf:
            return f"at least {self.low:g}"
        return f"at most {self.high:g}" if self.low == -math.inf else f"from {self.low:g} to {self.high:g}"


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: type
    default: Any
    required: bool = False
    optional: bool = False
    choices: tuple[Any, ...] = ()
    bounds: Bounds | None = None

    @property
    def type_name(self) -> str:
        return "|".join(map(str, self.choices)) or self.kind.__name__

    def parse(self, text: str) -> Any:
        if self.optional and text.lower() == "none":
            return None
        if self.choices:
            by_text = {str(choice): choice for choice in self.choices}
            if text not in by_text:
                raise unknown(self.name, text, by_text)
            return by_text[text]
        try:
            value = self._convert(text)
        except (KeyError, ValueError):
            raise JudgeError(f"{self.name} must be {_KIND_NAMES[self.kind]}, not {text!r}") from None
        if self.bounds and not self.bounds.low <= value <= self.bounds.high:
            raise JudgeError(f"{self.name} must be {self.bounds}, not {text}")
        return value

    def _convert(self, text: str) -> Any:
        if self.kind is bool:
            return _TRUTH[text.lower()]
        if self.kind is int and "e" in text.lower() and float(text).is_integer():
            return int(float(text))
        value = self.kind(text)
        if self.kind is float and math.isnan(value):
            raise ValueError(text)
        return value


def plain(value: Any) -> Any:
    """A numpy scalar as Python's own, which JSON can carry."""
    return value.item() if type(value).__module__ == "numpy" and not value.shape else value


def parameters_of(solve: Callable[..., Any]) -> dict[str, Parameter]:
    namespace = getattr(inspect.unwrap(solve), "__globals__", {})
    return {
        name: _describe(argument, namespace)
        for name, argument in inspect.signature(solve).parameters.items()
        if argument.kind is argument.KEYWORD_ONLY
    }


def _describe(argument: inspect.Parameter, namespace: dict[str, Any]) -> Parameter:
    required = argument.default is argument.empty
    default = None if required else plain(argument.default)
    hint = argument.annotation
    if isinstance(hint, str):
        # One at a time: the other annotations may name types that are imported only for checking.
        hint = eval(hint, namespace)
    if hint is argument.empty:
        hint = str if default is None else type(default)
    bounds, optional = None, False
    while (origin := typing.get_origin(hint)) in (Annotated, typing.Union, types.UnionType):
        inner = typing.get_args(hint)
        bounds = next((note for note in inner if isinstance(note, Bounds)), bounds)
        optional = optional or type(None) in inner
        hint = float if float in inner else next(part for part in inner if part is not type(None))
    choices = typing.get_args(hint) if origin is Literal else ()
    kind = type(choices[0]) if choices else hint
    if kind not in (bool, int, float, str):
        raise TypeError(
            f"the parameter {argument.name} must be a bool, int, float, str or Literal, not {hint}"
        )
    if not isinstance(default, int | float | str | None):
        raise TypeError(f"the default of {argument.name} must be a bool, int, float, str or None")
    return Parameter(argument.name, kind, default, required, optional, choices, bounds)


@dataclass(frozen=True)
class Solver:
    """The arguments of `register` in the `register_solvers` hook."""

    name: str
    solve: Callable[..., Any]
    description: str = field(default="", kw_only=True)  # default: the first line of the docstring
    kind: str | None = field(default=None, kw_only=True)  # the problem kind that it solves; None: any
    sizes: Collection[int] | None = field(default=None, kw_only=True)  # None: all
    variants: Collection[str] | None = field(default=None, kw_only=True)
    warmup: Callable[[], object] | None = field(default=None, kw_only=True)  # untimed
    presets: Mapping[str, Mapping[str, Any]] = field(default_factory=dict, kw_only=True)  # `preset=NAME`
    origin: Origin | None = field(default=None, kw_only=True)  # set by the judge

    @cached_property
    def parameters(self) -> Mapping[str, Parameter]:
        return parameters_of(self.solve)

    @property
    def summary(self) -> str:
        return self.description or (inspect.getdoc(self.solve) or "").partition("\n")[0]

    def arguments(self, given: Mapping[str, str]) -> dict[str, Any]:
        """Typed keyword arguments from the text of a spec. Explicit values win over a preset's."""
        given = dict(given)
        values: dict[str, Any] = {}
        if self.presets and (preset := given.pop("preset", None)) is not None:
            if preset not in self.presets:
                raise unknown("preset", preset, self.presets)
            values = {name: plain(value) for name, value in self.presets[preset].items()}
        for name, text in given.items():
            if name not in self.parameters:
                raise unknown("parameter", name, [*self.parameters, *(["preset"] if self.presets else [])])
            values[name] = self.parameters[name].parse(text)
        for name, parameter in self.parameters.items():
            if parameter.required and name not in values:
                raise JudgeError(f"the parameter {name} has no default; give it as {self.name}:{name}=VALUE")
        return values


def split_spec(spec: str) -> tuple[str, dict[str, str]]:
    """`tabu:tenure=25,sample_size=500` as a name and its parameters' text."""
    name, _, rest = spec.partition(":")
    given: dict[str, str] = {}
    for item in rest.split(",") if rest.strip() else []:
        key, equals, value = (part.strip() for part in item.partition("="))
        if not (key and equals):
            raise JudgeError(f"{spec}: expected key=value, not {item!r}")
        if key in given:
            raise JudgeError(f"{spec}: {key} is given twice")
        given[key] = value
    return name.strip(), given


def make_solver(name: str, solve: Callable[..., Any], **options: Any) -> Solver:
    """Check the arguments of `register`. Raises TypeError, while the plugin can still be named."""
    if not isinstance(name, str) or not name or ":" in name or not callable(solve):
        raise TypeError("register takes a name without ':' and then a function")
    for keyword in ("sizes", "variants"):
        if isinstance(options.get(keyword), int | str):
            options[keyword] = [options[keyword]]
    solver = Solver(name, solve, **options)
    parameters = solver.parameters
    for preset in solver.presets.values():
        stray = preset.keys() - parameters.keys()
        if stray:
            raise TypeError(f"a preset of {name} sets {min(stray)}, which is not a parameter")
    return solver


def solvers_of(hooks: pluggy.HookRelay) -> list[Solver]:
    solvers: list[Solver] = []

    def register(name: str, solve: Callable[..., Any], **options: Any) -> None:
        solvers.append(make_solver(name, solve, **options))

    hooks.register_solvers(register=register)
    return solvers
