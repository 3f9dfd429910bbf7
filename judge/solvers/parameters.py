"""A solver's keyword-only arguments, as typed parameters."""

import inspect
import math
import types
import typing
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from judge.errors import JudgeError, unknown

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
