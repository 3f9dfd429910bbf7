"""Solver plugins as entrants. Both kinds run in a forked child of a warm process."""

import json
import pickle
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from judge.digests import digest
from judge.sandbox import Call, Host, Limits, Warm
from judge.solvers.origins import Origin
from judge.solvers.solver import Solver

KERNELS = ".kernels"  # numba's cache, in the scratch folder of a contestant's run


@dataclass(frozen=True)
class SolverCard:
    """What the judge needs to know of a solver whose code it does not hold."""

    name: str
    parameters: Mapping[str, Any] = field(default_factory=dict)  # defaults included
    sizes: tuple[int, ...] | None = None
    variants: tuple[str, ...] | None = None

    @classmethod
    def of(cls, solver: Solver, given: Mapping[str, str]) -> "SolverCard":
        defaults = {name: parameter.default for name, parameter in solver.parameters.items()}
        return cls(
            solver.name,
            defaults | solver.arguments(given),
            None if solver.sizes is None else tuple(map(int, solver.sizes)),
            None if solver.variants is None else tuple(solver.variants),
        )

    def declines(self, puzzle: Any) -> str | None:
        if self.sizes is not None and puzzle.size not in self.sizes:
            return f"{self.name} does not handle {puzzle.size}x{puzzle.size} puzzles"
        if self.variants is not None and puzzle.variant not in self.variants:
            return f"{self.name} does not handle the variant {puzzle.variant}"
        return None


@dataclass(frozen=True)
class TrustedPlugin:
    """A registered solver. It is imported and warmed once per worker."""

    name: str
    card: SolverCard
    origin: Origin

    def __reduce__(self) -> tuple[Any, ...]:
        """Without the cached values, which hold this machine's paths."""
        return TrustedPlugin, (self.name, self.card, self.origin)

    @cached_property
    def digest(self) -> str:
        sources = (path.read_bytes() for path in self.origin.source_files())
        return digest(self.card.name, json.dumps(self.card.parameters, sort_keys=True), *sources)

    @cached_property
    def _warm(self) -> Warm:
        return Warm("judge.solvers.hosted:warm_trusted", pickle.dumps(self.origin))

    @cached_property
    def _readable(self) -> tuple[str, ...]:
        home = self.origin.home()
        return (str(home),) if home else ()

    def call(self, request: bytes, limits: Limits, env: Mapping[str, str], host: Host) -> Call:
        return Call(self._warm, limits, request, self.card.name.encode(), env, self._readable)


@dataclass(frozen=True)
class ContestantPlugin:
    """A plugin file given as a contestant. Each run imports it afresh, already confined."""

    name: str
    main: str
    files: Mapping[str, bytes]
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

    def call(self, request: bytes, limits: Limits, env: Mapping[str, str], host: Host) -> Call:
        folder = host.private / f"plugin-{self.source_digest}"
        if not (folder / self.main).exists():
            _write(folder, self.files)
        kernels = host.private / f"kernels-{self.digest}"
        warm = Warm("judge.solvers.hosted:warm_for_contestants", " ".join(self.libraries).encode())
        setup = json.dumps([str(folder / self.main), self.card.name, str(kernels)]).encode()
        call = Call(warm, limits, request, setup, env, (str(folder), str(kernels)))
        if "numba" in self.libraries and self.card.name and not kernels.exists():
            # A rehearsal that sees no puzzle, so what it leaves for the runs can hold no answers.
            left = host.call(replace(call, request=b"", env={}, collect=(f"{KERNELS}/**",))).files
            kernels.mkdir()
            _write(kernels, {name: file.head(file.size) for name, file in left.items()})
        return call


def _write(folder: Path, files: Mapping[str, bytes]) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


Plugin = TrustedPlugin | ContestantPlugin
