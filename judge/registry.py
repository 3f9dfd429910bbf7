"""What the plugins registered, in one catalog for each hook."""

import logging
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, TypeVar

from judge.config.options import Option
from judge.errors import unknown
from judge.model.kind import ProblemKind
from judge.model.program import Language
from judge.results.ranking import Ranking
from judge.results.results import Reporter
from judge.solvers.solver import Solver

if TYPE_CHECKING:
    from judge.results.scoring import Scoring

log = logging.getLogger(__name__)

T = TypeVar("T")
Registered = Mapping[str, Mapping[str, Any]]  # one plugin's things, by catalog and then by name


class Catalog(Mapping[str, T]):
    """Things of one sort by name. A later source replaces an earlier one's name.

    A source is called only when its things are needed, so that a built-in plugin is imported late or never.
    """

    def __init__(self, noun: str, sources: Sequence[Callable[[], Mapping[str, T]]]) -> None:
        self.noun, self._sources = noun, sources

    def __getitem__(self, name: str) -> T:
        for source in reversed(self._sources):
            things = source()
            if name in things:
                return things[name]
        raise KeyError(name)

    def __iter__(self) -> Iterator[str]:
        return iter({name: None for source in self._sources for name in source()})

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)  # the sources cannot travel to a cluster

    def find(self, name: str) -> T:
        """Like `catalog[name]`, but a wrong name raises a JudgeError that suggests the right one."""
        if name not in self:
            raise unknown(self.noun, name, self)
        return self[name]

    def latest_first(self) -> Iterator[T]:
        for source in reversed(self._sources):
            for name, thing in reversed(list(source().items())):
                if self[name] is thing:
                    yield thing


@dataclass(frozen=True)
class Provider:
    """A plugin, which is imported when one of its catalogs is first read."""

    load: Callable[[], Registered]
    catalogs: Collection[str]

    def things(self, catalog: str) -> Mapping[str, Any]:
        return self.load().get(catalog, {})


class Registry:
    """The catalogs. Those for Sudoku's three hooks hold classes that only its package knows."""

    def __init__(self, providers: Sequence[Provider], broken: Mapping[str, str]) -> None:
        self._providers = providers
        self.broken = broken  # why each plugin that failed did not load
        self.problem_kinds: Catalog[ProblemKind] = self._catalog("problem kind", "problem_kinds")
        self.languages: Mapping[str, Language] = dict(self._catalog("language", "languages"))
        self.rankings: Catalog[Ranking] = self._catalog("ranking rule", "rankings")
        self.scorings: Catalog[Scoring] = self._catalog("scoring", "scorings")
        self.reporters: Catalog[Reporter] = self._catalog("reporter", "reporters")
        self.formats: Catalog[Any] = self._catalog("puzzle format", "formats")
        self.variants: Catalog[Any] = self._catalog("variant", "variants")
        self.dialects: Catalog[Any] = self._catalog("dialect", "dialects")
        self.options: Catalog[Option] = self._catalog("setting", "options")

    @cached_property
    def solvers(self) -> Catalog[Solver]:
        solvers: dict[str, Solver] = {}
        for provider in self._providers_of("solvers"):
            for name, solver in provider.things("solvers").items():
                earlier = solvers.get(name, solver).origin
                if earlier and earlier.path != solver.origin.path:
                    log.warning(
                        "the solver %s from %s replaces the one from %s", name, solver.origin, earlier
                    )
                solvers[name] = solver
        return Catalog("solver", [lambda: solvers])

    def _catalog(self, noun: str, catalog: str) -> Catalog[Any]:
        return Catalog(noun, [partial(provider.things, catalog) for provider in self._providers_of(catalog)])

    def _providers_of(self, catalog: str) -> list[Provider]:
        return [provider for provider in self._providers if catalog in provider.catalogs]
