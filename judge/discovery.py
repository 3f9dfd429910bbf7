"""Finding the trusted plugins and asking each what it registers."""

import logging
import sys
from collections.abc import Iterator
from contextlib import redirect_stdout
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

import judge
from judge import bundled
from judge.config import Settings
from judge.errors import JudgeError
from judge.registry import Registry
from judge.solvers.origins import Origin, explain_failure, hooks_of, origins_in, solvers_of

log = logging.getLogger(__name__)

BUILT_IN = (
    "judge.languages.definitions",
    "judge.problems.sudoku.formats",
    "judge.problems.sudoku.dialects",
    "judge.problems.sudoku.kind",
    "judge.problems.standard.kind",
    "judge.results.rules",
    "judge.reports.exports",
    "judge.reports.junit",
)

# Each hook's catalog, and the public class of what it registers.
_CLASSES = {
    "formats": "PuzzleFormat",
    "variants": "Variant",
    "dialects": "Dialect",
    "languages": "Language",
    "problem_kinds": "ProblemKind",
    "rankings": "Ranking",
    "reporters": "Reporter",
}


def discover(settings: Settings) -> Registry:
    """Load every plugin. One that fails is named in a warning and registers nothing."""
    registry = Registry()
    for origin in _origins(settings):
        try:
            with redirect_stdout(sys.stderr):
                _register(origin, registry)
        except (Exception, SystemExit) as error:
            reason = registry.broken[str(origin)] = explain_failure(error, origin)
            log.warning("the plugin %s did not load: %s", origin, reason)
    if settings.languages:
        from judge.languages.definitions import configured_languages

        registry.languages.update(configured_languages(settings.languages, registry.languages))
    if settings.dialects:
        from judge.problems.sudoku.dialects import configured_dialects

        registry.dialects.update(configured_dialects(settings.dialects, registry.dialects))
    return registry


def _origins(settings: Settings) -> Iterator[Origin]:
    yield from map(Origin, BUILT_IN)
    yield from origins_in(bundled.PLUGINS, prefix="judge_bundled")
    for entry in sorted(entry_points(group="judge"), key=lambda entry: entry.name):
        yield Origin(f"{entry.module}:{entry.attr}" if entry.attr else entry.module)
    for folder in map(Path, settings.plugins):
        if not folder.exists():
            raise JudgeError(f"{folder}: no such plugin folder")
        if not (origins := origins_in(folder)):
            log.warning("%s holds no plugins", folder)
        yield from origins


def _register(origin: Origin, registry: Registry) -> None:
    hooks = hooks_of(origin.load())
    found: dict[str, list[Any]] = {"solvers": solvers_of(hooks)}
    for catalog, class_name in _CLASSES.items():
        things = found[catalog] = []
        getattr(hooks, f"register_{catalog}")(register=things.append)
        if not all(isinstance(thing, getattr(judge, class_name)) for thing in things):
            raise TypeError(f"register_{catalog} must register a judge.{class_name}")
    for solver in found["solvers"]:
        if (earlier := registry.solver_origins.get(solver.name, origin)).path != origin.path:
            log.warning("the solver %s from %s replaces the one from %s", solver.name, origin, earlier)
        registry.solver_origins[solver.name] = origin
    for catalog, things in found.items():
        getattr(registry, catalog).update({thing.name: thing for thing in things})
