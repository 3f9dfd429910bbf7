"""The half of a plugin's run that happens in the sandbox's warm process and its children.

Requests come from the judge and are pickles; replies may be a contestant's and are JSON.
"""

import importlib
import json
import os
import pickle
import random
import re
import sys
import time
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, NoReturn

import cloudpickle  # noqa: F401  (a request may need it, and must not pay for the import)
import numpy as np
import pluggy

from judge.errors import JudgeError, unknown
from judge.model.case import Reply
from judge.sandbox.hostside.wire import METER_VARIABLE, METER_WIDTH
from judge.solvers.origins import Origin, hooks_of
from judge.solvers.plugin_files import PICKLE_FILE
from judge.solvers.plugins import KERNELS, SolverCard, Terms
from judge.solvers.search import Search, call_solver
from judge.solvers.solver import Solver, solvers_of
from judge.solvers.state import state_of

Serve = Callable[[bytes], bytes]
Prepare = Callable[[bytes], Serve]

_REHEARSAL_S = 0.008  # the time limit that a rehearsing solver is told
_SLOW_S = 0.005
# Python optimises a function after eight calls, which only the quickest solvers notice.
_MAX_REPEATS, _REPEATING_S = 8, 0.001

_MACHINERY = (
    "<frozen importlib",
    importlib.__file__,
    f"{Path(__file__).parents[1]}/",
    f"{pluggy.__path__[0]}/",
)


# What this process has warmed up. The bundled plugins share one process, and each adds its own.
_solvers: dict[str, Solver] = {}
_failures: dict[str, Exception] = {}


def warm_trusted(argument: bytes) -> Prepare:
    origin, _, rehearsal = pickle.loads(argument)
    _try_a_run(rehearsal)
    for name, solver in _load(origin).items():
        _solvers[name] = solver
        _failures.pop(name, None)
        try:
            if solver.warmup:
                solver.warmup()
        except Exception as error:
            _failures[name] = error
    return partial(_explaining, _prepare_trusted)


def _prepare_trusted(setup: bytes) -> Serve:
    name, is_bundled, terms = pickle.loads(setup)
    if name in _failures:
        raise _failures[name]
    return SolverCall(_solvers[name], terms, known_stateless=is_bundled)


def warm_for_contestants(argument: bytes) -> Prepare:
    libraries, rehearsal = pickle.loads(argument)
    _try_a_run(rehearsal)
    for library in libraries:
        with suppress(ImportError):
            importlib.import_module(library)
    if numba := sys.modules.get("numba"):
        numba.njit(lambda: 0)()  # most of numba loads at the first compilation
    return partial(_explaining, _prepare_contestant)


class MeteredSearch(Search):
    """Its clock includes the processes that are still running, which the host counts in the file `meter`."""

    def __init__(self, seed: int, time_limit: float, meter: int) -> None:
        super().__init__(seed, time_limit)
        self._meter = meter

    def _spent(self) -> float:
        return max(super()._spent(), float(os.pread(self._meter, METER_WIDTH, 0) or 0))


class SolverCall:
    """One run of a solver. All that does not depend on the case is done before the clock starts."""

    def __init__(self, solver: Solver, terms: Terms, known_stateless: bool = False) -> None:
        self._solver, self._terms, self._known_stateless = solver, terms, known_stateless
        self._meter = int(os.environ[METER_VARIABLE]) if METER_VARIABLE in os.environ else None
        self.cpu_s = 0.0  # of the solver's last call
        if not terms.rehearsed:
            self._solve(_stand_in, terms.rehearsal_argument, terms.time_limit).encode()
        self._seed()

    def __call__(self, request: bytes) -> bytes:
        try:
            return self._solve(self._solver.solve, request, self._terms.time_limit).encode()
        except BaseException as error:
            _exit_with(error)

    def rehearse(self) -> None:
        """Let the solver touch its code and data, which a new process does slowly the first time.

        Raises if that might affect the real run. The judge then starts the run again, without a rehearsal.
        """
        if self._known_stateless:
            self._rehearse_once()
        else:
            before = state_of(self._solver.solve)
            first = self._rehearse_once()
            # Other replies to the same call show state that is out of sight, such as a library's.
            if state_of(self._solver.solve) != before or self._rehearse_once() != first:
                raise RuntimeError("the solver keeps state between calls")
            if self.cpu_s > _SLOW_S:
                raise RuntimeError("the solver is too slow to gain by rehearsing")
        started = time.monotonic()
        for _ in range(_MAX_REPEATS):
            self._rehearse_once()
            if time.monotonic() - started > _REPEATING_S:
                break

    def _rehearse_once(self) -> bytes:
        """Returns the reply, without its times."""
        reply = self._solve(self._solver.solve, self._terms.rehearsal_argument, _REHEARSAL_S)
        encoded = replace(reply, trace=()).encode()
        self._seed()
        return encoded

    def _seed(self) -> None:
        """A solver that draws from the global generators is as repeatable as one that uses `search.rng`."""
        random.seed(self._terms.seed)
        np.random.seed(self._terms.seed)

    def _solve(self, solve: Callable[..., Any], pickled: bytes, time_limit: float) -> Reply:
        argument = pickle.loads(pickled)
        seed, meter = self._terms.seed, self._meter
        search = Search(seed, time_limit) if meter is None else MeteredSearch(seed, time_limit, meter)
        reply = call_solver(solve, argument, search, self._terms.parameters)
        self.cpu_s = search._spent()
        return reply


def _stand_in(argument: Any, search: Search, **parameters: Any) -> Any:
    """Takes the place of a solver that does not rehearse, so that at least the judge's own steps do."""
    search.count("steps")
    search.record(search.time_left())
    return search.rng.permutation(9)


def _explaining(prepare: Prepare, setup: bytes) -> Serve:
    try:
        return prepare(setup)
    except BaseException as error:
        _exit_with(error)


def _exit_with(error: BaseException) -> NoReturn:
    """End the child with a traceback of the plugin's frames, without the judge's."""
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [frame for frame in report.stack if not frame.filename.startswith(_MACHINERY)]
    text = re.sub(r"/[^\s\"']*/plugin-[0-9a-f]{32}/", "", "".join(report.format()))
    for stream in (sys.stdout, sys.stderr):
        with suppress(Exception):
            stream.flush()
    os.write(2, text.encode(errors="backslashreplace"))
    os._exit(1)


def _prepare_contestant(setup: bytes) -> Serve:
    main, name, kernels, terms = pickle.loads(setup)
    if numba := sys.modules.get("numba"):
        numba.config.CACHE_DIR = os.environ["NUMBA_CACHE_DIR"] = os.path.abspath(KERNELS)
        for file in Path(kernels).rglob("*.nb[ic]"):  # numba reads only a cache that it can write
            copy = file.relative_to(kernels)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(file.read_bytes())
    solvers = _load_contestant(Path(main), name)
    if not name:
        return partial(_describe, solvers)
    if warmup := solvers[name].warmup:
        warmup()
    if terms is None:  # the call that only compiles
        return lambda request: b""
    return SolverCall(solvers[name], terms)


def _load_contestant(main: Path, name: str) -> dict[str, Solver]:
    if main.name == PICKLE_FILE:
        function, warmup, takes_search = pickle.loads(main.read_bytes())

        def without_search(argument: Any, search: Search, **parameters: Any) -> Any:
            return function(argument, **parameters)

        return {name: Solver(name, function if takes_search else without_search, warmup=warmup)}
    path = main.parent if main.name == "__init__.py" else main
    sys.path.insert(0, str(path.parent))
    return _load(Origin(path.name if path.is_dir() else "contestant", path))


def _load(origin: Origin) -> dict[str, Solver]:
    return {solver.name: solver for solver in solvers_of(hooks_of(origin.load()))}


def _describe(solvers: Mapping[str, Solver], request: bytes) -> bytes:
    given: dict[str, Any] = json.loads(request)
    try:
        if len(solvers) > 1 and "solver" in given:
            if (name := given.pop("solver")) not in solvers:
                raise unknown("solver", name, solvers)
            solvers = {name: solvers[name]}
        cards = [asdict(SolverCard.of(solver, given)) for solver in solvers.values()]
        return json.dumps({"cards": cards}).encode()
    except JudgeError as error:
        return json.dumps({"error": str(error)}).encode()
    except BaseException as error:
        _exit_with(error)


def _try_a_run(rehearsal: str) -> None:
    """Go through some runs, so that no child pays for a first use: imports, tables and caches."""
    argument = resolve_name(rehearsal)() if rehearsal else None
    terms = Terms({}, 0, 1.0, pickle.dumps(argument))
    for _ in range(_MAX_REPEATS):
        SolverCall(Solver("stand-in", _stand_in), terms)(terms.rehearsal_argument)
    state_of(_stand_in)
