"""Where a plugin's code is, and how to import it and call its hooks."""

import importlib
import importlib.util
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pluggy

from judge import hookspecs
from judge.digests import digest
from judge.solvers.solver import Solver
from judge.text import natural_key

FOLDER_PLUGIN_PREFIX = "judge_plugin_"


@dataclass(frozen=True)
class Origin:
    """An importable `module[:attribute]`, or a file or package folder to import under that name."""

    module: str
    path: Path | None = None

    def __str__(self) -> str:
        return str(self.path or self.module)

    def load(self) -> object:
        name, _, attribute = self.module.partition(":")
        if self.path:
            _import_path(name.partition(".")[0], self.path)
        plugin: Any = importlib.import_module(name)
        for part in filter(None, attribute.split(".")):
            plugin = getattr(plugin, part)
        return plugin

    def home(self) -> Path | None:
        """The plugin's one module, or the folder of its package."""
        if self.path:
            return self.path
        spec = importlib.util.find_spec(self.module.partition(":")[0].partition(".")[0])
        if spec is None or spec.origin is None:
            return None
        return Path(spec.origin).parent if spec.submodule_search_locations else Path(spec.origin)

    def source_files(self) -> list[Path]:
        home = self.home()
        return package_files(home) if home and home.is_dir() else [home] if home else []


def package_files(folder: Path) -> list[Path]:
    """A package's modules and data, without hidden files, caches and the results of contests."""
    files: list[Path] = []
    for path in sorted(folder.iterdir()):
        if path.name.startswith(".") or path.name == "__pycache__":
            continue
        if path.is_file():
            files.append(path)
        elif path.is_dir() and not path.is_symlink() and not (path / "results.sqlite").exists():
            files += package_files(path)
    return files


def origins_in(folder: Path, prefix: str | None = None) -> list[Origin]:
    """The plugins of a folder: its Python files and packages, apart from those named with `_` or `.`."""
    # Module names must not vary from run to run: numba's disk cache records them.
    prefix = prefix or f"{FOLDER_PLUGIN_PREFIX}{digest(str(folder.resolve()))[:8]}"
    paths = sorted(folder.iterdir(), key=lambda path: natural_key(path.name)) if folder.is_dir() else [folder]
    return [
        Origin(f"{prefix}_{path.stem}".replace(".", "_").replace(":", "_"), path.resolve())
        for path in paths
        if not path.name.startswith(("_", ".")) and (path.suffix == ".py" or (path / "__init__.py").is_file())
    ]


def hooks_of(plugin: object) -> pluggy.HookRelay:
    """A manager to itself, so that one plugin's failure cannot abort the call to another."""
    manager = pluggy.PluginManager("judge")
    manager.add_hookspecs(hookspecs)
    manager.register(plugin)
    manager.check_pending()
    return manager.hook


def solvers_of(hooks: pluggy.HookRelay) -> list[Solver]:
    solvers: list[Solver] = []

    def register(name: str, solve: Callable[..., Any], **options: Any) -> None:
        if not isinstance(name, str) or not name or ":" in name or not callable(solve):
            raise TypeError("register takes a name without ':' and then a function")
        for keyword in ("sizes", "variants"):
            if isinstance(value := options.get(keyword), int | str):
                options[keyword] = [value]
        solver = Solver(name, solve, **options)
        for preset in solver.presets.values():
            if stray := set(preset) - set(solver.parameters):
                raise TypeError(f"a preset of {name} sets {min(stray)}, which is not a parameter")
        solver.parameters  # noqa: B018  (a bad signature fails here, while the plugin can still be named)
        solvers.append(solver)

    hooks.register_solvers(register=register)
    return solvers


def explain_failure(error: BaseException, origin: Origin) -> str:
    """One line: the exception, and the last line of the plugin's own code that led to it."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if origin.path and frame.filename.startswith(str(origin.path))]
    place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {error}{place}"


def _import_path(name: str, path: Path) -> None:
    spec = importlib.util.spec_from_file_location(name, path / "__init__.py" if path.is_dir() else path)
    if spec is None or spec.loader is None:
        raise ImportError(f"{path} is not a Python file")
    for stale in [loaded for loaded in sys.modules if loaded.startswith(f"{name}.")]:
        del sys.modules[stale]
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    if name.startswith(FOLDER_PLUGIN_PREFIX):
        # Cached bytecode is dated to the second: too coarse when a script rewrites a plugin.
        source = Path(str(spec.origin))
        exec(compile(source.read_bytes(), source, "exec", dont_inherit=True), vars(module))
    else:
        spec.loader.exec_module(module)
