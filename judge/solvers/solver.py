"""A registered solver."""

import inspect
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pluggy

from judge.errors import JudgeError, unknown
from judge.solvers.origins import Origin
from judge.solvers.parameters import Parameter, parameters_of, plain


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
