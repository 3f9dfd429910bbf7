"""Solver plugins that are ready to run. Both sorts run in a forked child of a warm process."""

import json
import pickle
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple, Self

from judge import bundled
from judge.digests import digest
from judge.model.case import Case, Unsupported
from judge.sandbox import Call, Host, Limits, Warm
from judge.solvers.origins import Origin
from judge.solvers.solver import Solver

KERNELS = ".kernels"  # numba's cache, in the scratch folder of a contestant's run


class Terms(NamedTuple):
    """What a run's process learns before its clock starts. Nothing here may tell it about the case."""

    parameters: Mapping[str, Any]
    seed: int
    time_limit: float
    rehearsal_argument: bytes  # pickled, like the request
    rehearsed: bool = False  # by the solver itself, and not only by the judge's own code


@dataclass(frozen=True)
class SolverCard:
    """What the judge needs to know of a solver whose code it does not hold."""

    name: str
    parameters: Mapping[str, Any] = field(default_factory=dict, hash=False)  # defaults included
    sizes: tuple[int, ...] | None = None
    variants: tuple[str, ...] | None = None
    kind: str | None = None

    @classmethod
    def of(cls, solver: Solver, given: Mapping[str, str]) -> Self:
        defaults = {name: parameter.default for name, parameter in solver.parameters.items()}
        return cls(
            solver.name,
            defaults | solver.arguments(given),
            None if solver.sizes is None else tuple(map(int, solver.sizes)),
            None if solver.variants is None else tuple(solver.variants),
            solver.kind,
        )

    def argument_for(self, case: Case) -> Any:
        """What the solver is given for this case. Raises Unsupported if it does not handle the case."""
        if self.kind and case.problem_kind and self.kind != case.problem_kind:
            raise Unsupported(f"{self.name} solves only problems of the kind {self.kind}")
        argument = case.argument()
        if self.sizes is not None and argument.size not in self.sizes:
            raise Unsupported(f"{self.name} does not handle {argument.size}x{argument.size} puzzles")
        if self.variants is not None and argument.variant not in self.variants:
            raise Unsupported(f"{self.name} does not handle the variant {argument.variant}")
        return argument


@dataclass(frozen=True)
class TrustedPlugin:
    """A registered solver. It is imported and warmed once per worker."""

    card: SolverCard
    origin: Origin
    digest: str
    source_digest: str

    @classmethod
    def of(cls, solver: Solver, given: Mapping[str, str]) -> Self:
        assert solver.origin
        card = SolverCard.of(solver, given)
        sources = [path.read_bytes() for path in solver.origin.source_files()]
        parameters = json.dumps(card.parameters, sort_keys=True)
        return cls(card, solver.origin, digest(card.name, parameters, *sources), digest(*sources))

    @property
    def files(self) -> Mapping[str, bytes]:
        return {}  # they are installed, not handed in

    @cached_property
    def is_bundled(self) -> bool:
        """The bundled solvers keep no state, and do not disturb each other."""
        path = self.origin.path
        return path is not None and path.parent == bundled.PLUGINS and path.stem in bundled.SOLVER_PLUGINS

    def call(
        self, request: bytes, limits: Limits, env: Mapping[str, str], host: Host, rehearsal: str, terms: Terms
    ) -> Call:
        warm, readable = _warm_for(self.origin, self.source_digest, rehearsal, self.is_bundled)
        setup = pickle.dumps((self.card.name, self.is_bundled, terms))
        return Call(warm, limits, request, setup, env, readable, rehearsed=terms.rehearsed)


@lru_cache(maxsize=256)
def _warm_for(
    origin: Origin, source_digest: str, rehearsal: str, is_bundled: bool
) -> tuple[Warm, tuple[str, ...]]:
    """The digest is part of the argument, so that an edited plugin is warmed again."""
    argument = pickle.dumps((origin, source_digest, rehearsal))
    # Starting Python, numpy and numba costs more than loading a solver, so the bundled ones share a process.
    warm = Warm("judge.solvers.hosted:warm_trusted", argument, group="bundled" if is_bundled else "")
    home = origin.home()
    return warm, tuple(map(str, (home, *origin.helpers()))) if home else ()


@dataclass(frozen=True)
class ContestantPlugin:
    """A plugin file or a pickled function. Each run loads it afresh, already confined."""

    main: str
    files: Mapping[str, bytes] = field(repr=False, hash=False)
    libraries: tuple[str, ...]  # trusted modules that it uses, imported once for all its runs
    card: SolverCard = field(default_factory=lambda: SolverCard(""))
    failure: str = ""  # why it did not load

    @cached_property
    def source_digest(self) -> str:
        return digest(self.main, *(part for item in sorted(self.files.items()) for part in item))

    @cached_property
    def digest(self) -> str:
        parameters = json.dumps(self.card.parameters, sort_keys=True)
        return digest(self.source_digest, self.card.name, parameters, bool(self.failure))

    def call(
        self,
        request: bytes,
        limits: Limits,
        env: Mapping[str, str],
        host: Host,
        rehearsal: str,
        terms: Terms | None = None,
    ) -> Call:
        """Without terms, the call only loads the plugin and, if it has no card yet, describes it."""
        folder = host.private / f"plugin-{self.source_digest}"
        if not (folder / self.main).exists():
            write_files(folder, self.files)
        kernels = host.private / f"kernels-{self.digest}"
        libraries = self._libraries_under(limits)
        warm = Warm("judge.solvers.hosted:warm_for_contestants", pickle.dumps((libraries, rehearsal)))
        places = str(folder / self.main), self.card.name, str(kernels)
        loading = Call(warm, limits, b"", pickle.dumps((*places, None)), {}, (str(folder), str(kernels)))
        if "numba" in libraries and self.card.name and not kernels.exists():
            # This call sees no case, so what it leaves for the runs can hold no answers.
            left = host.call(replace(loading, collect=(f"{KERNELS}/**",))).files
            kernels.mkdir()
            write_files(kernels, {name: file.head(file.size) for name, file in left.items()})
        setup, rehearsed = pickle.dumps((*places, terms)), terms is not None and terms.rehearsed
        return replace(loading, request=request, setup=setup, env=env, rehearsed=rehearsed)

    def _libraries_under(self, limits: Limits) -> tuple[str, ...]:
        """What the warm process has imported is the run's to use, whether it can read the files or not."""
        if not limits.imports:
            return self.libraries
        allowed = limits.imports.allowed
        kept = (name for name in self.libraries if {"judge", name.partition(".")[0]} & set(allowed))
        return (*kept, "judge.sandbox.startup.sitecustomize")


Plugin = TrustedPlugin | ContestantPlugin


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
        (folder / name).chmod(0o700)  # any of them may be a tool that the plugin runs
