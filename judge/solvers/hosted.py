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
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, TypeVar

import cloudpickle  # noqa: F401  (a request may need it, and must not pay for the import)
import numpy as np
import pluggy

from judge.errors import JudgeError, unknown
from judge.solvers.origins import Origin, hooks_of
from judge.solvers.plugin_files import PICKLE_FILE
from judge.solvers.plugins import KERNELS, SolverCard
from judge.solvers.search import Search, call_solver
from judge.solvers.solver import Solver, solvers_of

Serve = Callable[[bytes], bytes]
Prepare = Callable[[bytes], Serve]
T = TypeVar("T")

_MACHINERY = (
    "<frozen importlib",
    importlib.__file__,
    f"{Path(__file__).parents[1]}/",
    f"{pluggy.__path__[0]}/",
)


def warm_trusted(argument: bytes) -> Prepare:
    origin, _, rehearsal = pickle.loads(argument)
    _rehearse(rehearsal)
    solvers = _load(origin)
    failures: dict[str, BaseException] = {}
    for solver in solvers.values():
        try:
            if solver.warmup:
                solver.warmup()
        except Exception as error:
            failures[solver.name] = error

    def prepare(setup: bytes) -> Serve:
        if failure := failures.get(setup.decode()):
            raise failure
        return partial(_solve, solvers[setup.decode()])

    return _explained(prepare)


def warm_for_contestants(argument: bytes) -> Prepare:
    libraries, rehearsal = pickle.loads(argument)
    _rehearse(rehearsal)
    for library in libraries:
        with suppress(ImportError):
            importlib.import_module(library)
    if numba := sys.modules.get("numba"):
        numba.njit(lambda: 0)()  # most of numba loads at the first compilation
    return _explained(_prepare_contestant)


def _explained(prepare: Prepare) -> Prepare:
    return lambda setup: partial(_explaining, _explaining(prepare, setup))


def _explaining(step: Callable[[bytes], T], argument: bytes) -> T:
    """An exception ends the child with a traceback of the plugin's frames, without the judge's."""
    try:
        return step(argument)
    except BaseException as error:
        report = traceback.TracebackException.from_exception(error)
        report.stack[:] = [frame for frame in report.stack if not frame.filename.startswith(_MACHINERY)]
        text = re.sub(r"/[^\s\"']*/plugin-[0-9a-f]{32}/", "", "".join(report.format()))
        for stream in (sys.stdout, sys.stderr):
            with suppress(Exception):
                stream.flush()
        os.write(2, text.encode(errors="backslashreplace"))
        os._exit(1)


def _prepare_contestant(setup: bytes) -> Serve:
    main, name, kernels = json.loads(setup)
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
    return lambda request: (
        request and _solve(solvers[name], request)
    )  # the call that only compiles has no request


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


def _solve(solver: Solver, request: bytes) -> bytes:
    argument, parameters, seed, time_limit = pickle.loads(request)
    # A solver that draws from the global generators is then as repeatable as one that uses `search.rng`.
    random.seed(seed)
    np.random.seed(seed)
    return call_solver(solver.solve, argument, Search(seed, time_limit), parameters).encode()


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


def _rehearse(rehearsal: str) -> None:
    """Go through a run once, so that no child pays for a first use: imports, tables and caches."""
    argument = resolve_name(rehearsal)() if rehearsal else None
    solver = Solver("rehearsal", lambda argument, search: search.rng.permutation(9))
    _solve(solver, pickle.dumps((argument, {}, 0, 1.0)))
