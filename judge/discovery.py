"""Finding the trusted plugins, and with them working out the settings."""

import logging
import os
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import redirect_stdout, suppress
from dataclasses import replace
from functools import cache, lru_cache, partial
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from judge import bundled
from judge.config.merge import Layer, merge, peek, with_stored
from judge.config.settings import Settings
from judge.errors import JudgeError
from judge.languages.definitions import configured_languages
from judge.registry import Provider, Registered, Registry
from judge.results.loading import stored_about
from judge.solvers.origins import Origin, explain_failure, hooks_of, origins_in
from judge.solvers.solver import solvers_of

log = logging.getLogger(__name__)

# The built-in plugins, with the catalogs that each adds to. Judging A+B never imports Sudoku's.
_BUILT_IN = {
    "judge.languages.definitions": ("languages",),
    "judge.problems.sudoku.formats": ("formats",),
    "judge.problems.sudoku.dialects": ("dialects",),
    "judge.problems.sudoku.geometry": ("variants",),
    "judge.problems.sudoku.kind": ("problem_kinds", "options"),
    "judge.problems.standard.kind": ("problem_kinds", "options"),
    "judge.results.ranking": ("rankings",),
    "judge.results.scoring": ("scorings",),
    "judge.reports.exports": ("reporters",),
}
# For each hook but `register_solvers`, the class of what it registers.
_CLASSES = {
    "formats": "judge.problems.sudoku.formats:PuzzleFormat",
    "variants": "judge.problems.sudoku.geometry:Variant",
    "dialects": "judge.problems.sudoku.dialects:Dialect",
    "languages": "judge.model.program:Language",
    "problem_kinds": "judge.model.kind:ProblemKind",
    "rankings": "judge.results.ranking:Ranking",
    "reporters": "judge.results.results:Reporter",
}

_importing = threading.RLock()
_imported: dict[Origin, tuple[str, Registered]] = {}  # with a digest of the source that was imported


def configure(*layers: Layer, earlier_seed: int | None = None) -> tuple[Settings, Registry]:
    """Merge the layers, with the stored settings if they ask to resume, and load their plugins."""
    given_today = {name for layer in layers for name in layer.names}
    stored = _contest_to_resume(layers)
    if stored:
        layers, earlier_seed = tuple(with_stored(layers, stored)), stored["settings"]["seed"]
    registry = discover(peek(layers, "plugins").plugins)
    settings = merge(layers, registry.options, earlier_seed)
    registry.languages = {
        **registry.languages,
        **configured_languages(settings.languages, registry.languages),
    }
    for name in ("limit", "sample", "only"):
        if getattr(settings, name) and name not in given_today:
            log.info("As before, only some cases are taken (--%s).", name)
    return settings, registry


def configure_keywords(keywords: Mapping[str, Any]) -> tuple[Settings, Registry]:
    return configure(Layer.of_keywords(keywords))


def preview(*layers: Layer) -> Registry:
    """The registry that `configure` will give, for learning which options there are. It warns of nothing."""
    wanted = peek(layers, "resume", "out")
    stored = stored_about(Path(wanted.out)) if wanted.resume and wanted.out else None
    if stored:
        layers = tuple(with_stored(layers, {**stored, "config": None}))
    return discover(peek(layers, "plugins").plugins, warn=False)


def discover(folders: Sequence[str] = (), *, warn: bool = True) -> Registry:
    """The built-in and installed plugins, and those in these folders. One that fails registers nothing."""
    providers = [Provider(partial(_registered, Origin(module)), hooks) for module, hooks in _BUILT_IN.items()]
    others = []
    for origin in _bundled_origins(bundled.PLUGINS):
        if origin.path and origin.path.stem in bundled.SOLVER_PLUGINS:
            providers.append(Provider(partial(_registered, origin, bundled.SOLVERS_KIND), ("solvers",)))
        else:
            others.append(origin)
    others += _installed_origins(tuple((path, _changed_at(path)) for path in sys.path))
    for folder in map(Path, folders):
        if not folder.exists():
            raise JudgeError(f"{folder}: no such plugin folder")
        origins = origins_in(folder)
        if warn and not origins:
            log.warning("%s holds no plugins", folder)
        others += origins

    broken = {}
    for origin in others:
        try:
            registered = _registered(origin, version=origin.digest() if origin.path else "")
        except (Exception, SystemExit) as error:
            broken[str(origin)] = explain_failure(error, origin)
            if warn:
                log.warning("the plugin %s did not load: %s", origin, broken[str(origin)])
        else:
            providers.append(Provider(partial(dict, registered), registered.keys()))
    return Registry(providers, broken)


def _contest_to_resume(layers: Sequence[Layer]) -> Mapping[str, Any] | None:
    wanted = peek(layers, "resume", "out")
    if not wanted.resume:
        return None
    if not wanted.out:
        raise JudgeError("--resume needs --out DIR, the folder of the contest to continue")
    return stored_about(Path(wanted.out))


@cache
def _bundled_origins(folder: Path) -> list[Origin]:
    return origins_in(folder, prefix="judge_bundled")


@lru_cache(maxsize=1)
def _installed_origins(search_path: tuple[tuple[str, int], ...]) -> list[Origin]:
    """The plugins of the entry-point group. The slow search is repeated only after an installation."""
    if not any(_may_declare_plugins(path) for path, _ in search_path):
        return []
    from importlib.metadata import entry_points

    entries = sorted(entry_points(group="judge"), key=lambda entry: entry.name)
    return [Origin(f"{entry.module}:{entry.attr}" if entry.attr else entry.module) for entry in entries]


def _may_declare_plugins(place: str) -> bool:
    """A quick look at one entry of `sys.path`, which usually saves the import of `importlib.metadata`."""
    try:
        names = os.listdir(place or ".")
    except OSError:
        return os.path.exists(place)  # such as a zip
    for name in names:
        if name.lower().endswith((".dist-info", "egg-info")):
            with suppress(OSError), open(os.path.join(place, name, "entry_points.txt"), "rb") as file:
                if b"judge]" in file.read():
                    return True
    return False


def _changed_at(folder: str) -> int:
    try:
        return os.stat(folder).st_mtime_ns
    except OSError:
        return 0


def _registered(origin: Origin, solvers_kind: str | None = None, version: str = "") -> Registered:
    """Import the plugin and call its hooks, unless that was done for this version of its source."""
    with _importing:
        if origin not in _imported or _imported[origin][0] != version:
            with redirect_stdout(sys.stderr):
                _imported[origin] = version, _call_hooks(origin, solvers_kind)
        return _imported[origin][1]


def _call_hooks(origin: Origin, solvers_kind: str | None) -> Registered:
    hooks = hooks_of(origin.load())
    solvers = [
        replace(solver, origin=origin, kind=solver.kind or solvers_kind) for solver in solvers_of(hooks)
    ]
    found: dict[str, list[Any]] = {"solvers": solvers}
    for catalog, class_path in _CLASSES.items():
        found[catalog] = []
        getattr(hooks, f"register_{catalog}")(register=found[catalog].append)
        if catalog == "rankings" and found[catalog]:
            found["rankings"], found["scorings"] = _rankings_and_scorings(found[catalog])
        if not all(isinstance(thing, resolve_name(class_path)) for thing in found[catalog]):
            raise TypeError(f"register_{catalog} must register a judge.{class_path.partition(':')[2]}")
    found["options"] = [option for kind in found["problem_kinds"] for option in kind.options]
    return {catalog: {thing.name: thing for thing in things} for catalog, things in found.items() if things}


def _rankings_and_scorings(things: Sequence[Any]) -> tuple[list[Any], list[Any]]:
    """One hook registers both the rules for runs and the ways to score a live contest."""
    from judge.results.scoring import Scoring

    scorings = [thing for thing in things if isinstance(thing, Scoring)]
    return [thing for thing in things if not isinstance(thing, Scoring)], scorings
