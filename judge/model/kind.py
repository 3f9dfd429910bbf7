"""A problem kind: how its cases are loaded, and what it adds to the settings and to the reports."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Any, Literal

from judge.config.options import Option
from judge.config.settings import Settings, setting_name
from judge.model.case import Case
from judge.model.run import Run, StoredCase


@dataclass(frozen=True)
class Trait:
    """A key of a case's description by which reports can group the runs."""

    name: str
    order: Sequence[Any] = ()  # its values as they should be listed; by default they are sorted


@dataclass(frozen=True)
class Picture:
    """A drawing of a case or of an answer: SVG for pages, plain text for the terminal, or both."""

    caption: str
    svg: str = ""  # one <svg> element, which enters the page as it is
    text: str = ""
    css: str = ""  # rules for the SVG; a page holds each different text once
    shows_answer: bool = True  # False: it shows only the case, and a brief report leaves it out


@dataclass(frozen=True)
class Breakdown:
    """A chart of each submission's results, with the cases sorted into categories."""

    title: str
    axis: str
    categories: Mapping[str, Collection[str]]  # the names of the cases under each label, from left to right
    measure: Literal["time", "success", "score", "counter"] = "time"
    note: str = ""
    counters: Sequence[str] = ()  # for "counter": a run's value is the first of these that it has


# The third argument of these is the Registry, which is built from problem kinds.
Load = Callable[[Sequence[Path], Settings, Any], Iterable[Case]]
Convert = Callable[[Sequence[Any], Settings, Any], Iterable[Case] | None]
Generate = Callable[[Settings, Any], Iterable[Case]]

# Every CSV has these columns, and they are the traits of a kind that names none.
USUAL_TRAITS = ("size", "variant", "givens", "density")


@dataclass(frozen=True)
class ProblemKind:
    """A sort of problem. docs/problem-kinds.md describes each field, with an example."""

    name: str
    recognises: Callable[[Path], bool]  # the kind that was registered last is asked first
    load: Load
    description: str = ""
    _: KW_ONLY
    fallback: Callable[[Path], bool] | None = None  # asked about a path that no kind recognises
    convert: Convert | None = None  # makes cases of Python objects; None if they are not this kind's
    generate: Generate | None = None  # makes the cases of the [[generate]] tables
    options: Sequence[Option] = ()
    noun: str = "case"
    traits: Sequence[str | Trait] = USUAL_TRAITS
    draw: Callable[[Mapping[str, Any], Run], Iterable[Picture]] | None = None  # given the case's description
    charts: Callable[[Mapping[str, StoredCase], Sequence[Run]], Iterable[Breakdown]] | None = None
    # Whether an accepted run had to search, given what is stored about its submission. None: it is not known.
    searched: Callable[[StoredCase, Mapping[str, Any], Run], bool | None] | None = None

    def __post_init__(self) -> None:
        for option in self.options:
            if hasattr(Settings(), setting_name(option.name)):
                raise ValueError(f"the judge has a setting {option.name} of its own; choose another name")

    def facts(self) -> dict[str, Any]:
        """What a store keeps of the kind, so that its reports need the plugin only for drawing."""
        traits = [Trait(trait) if isinstance(trait, str) else trait for trait in self.traits]
        return {"noun": self.noun, "traits": {trait.name: list(trait.order) for trait in traits}}
