"""Where a plugin's code is, and how to import it and call its hooks."""

import importlib
import importlib.util
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pluggy

from judge import hookspecs
from judge.digests import digest
from judge.errors import unknown
from judge.text.folders import entries, walk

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
            with _importable(
                self.path.parent, self.helpers() if name.startswith(FOLDER_PLUGIN_PREFIX) else []
            ):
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

    def helpers(self) -> list[Path]:
        """The files beside a single-file plugin that it uses."""
        return files_beside(self.path, trusted=True) if self.path else []

    def source_files(self) -> list[Path]:
        home = self.home()
        if home is None:
            return []
        return package_files(home) if home.is_dir() else [home, *self.helpers()]

    def digest(self) -> str:
        return digest(*(path.read_bytes() for path in self.source_files()))


def files_beside(path: Path, *, trusted: bool = False) -> list[Path]:
    """The modules that a plugin file imports, and the data and executables that it finds by `__file__`."""
    from judge.languages.companions import Neighbourhood

    if not path.is_file():
        return []
    neighbourhood = Neighbourhood(path.parent, trusted=trusted)
    used = neighbourhood.sources_used_by(path)
    checkout = path.parent.absolute() / "judge"  # `import judge` always means the running one
    modules = [file for file in used if not file.is_relative_to(checkout)]
    if not any(b"__file__" in file.read_bytes() for file in (path, *modules)):
        return modules
    return sorted({*modules, *neighbourhood.data_named_in([path, *modules])})


def package_files(folder: Path) -> list[Path]:
    """A package's modules and data, without litter and the results of contests."""
    files = walk(folder, skip=lambda path: (path / "results.sqlite").exists())
    return sorted(file for file in files if file.is_file())


def origins_in(folder: Path, prefix: str | None = None) -> list[Origin]:
    """The plugins of a folder: its Python files and packages, apart from those whose names start with `_`."""
    # Module names must not vary from run to run: numba's disk cache records them.
    prefix = prefix or f"{FOLDER_PLUGIN_PREFIX}{digest(str(folder.resolve()))[:8]}"
    paths = entries(folder) if folder.is_dir() else [folder]
    return [
        Origin(f"{prefix}_{path.stem}".replace(".", "_").replace(":", "_"), path.resolve())
        for path in paths
        if not path.name.startswith("_") and (path.suffix == ".py" or (path / "__init__.py").is_file())
    ]


def hooks_of(plugin: object) -> pluggy.HookRelay:
    """The hooks of one plugin. Each has a manager of its own, so that its failure cannot affect another."""
    manager = pluggy.PluginManager("judge")
    manager.add_hookspecs(hookspecs)
    manager.register(plugin)
    known = [name for name in vars(hookspecs) if name.startswith("register_")]
    for name in vars(manager.hook):
        if name not in known and not all(
            hook.optionalhook for hook in getattr(manager.hook, name).get_hookimpls()
        ):
            raise unknown("hook", name, known)
    return manager.hook


def explain_failure(error: BaseException, origin: Origin) -> str:
    """One line: the exception, and the last line of the plugin's own code that led to it."""
    frames = traceback.extract_tb(error.__traceback__)
    in_plugin = [frame for frame in frames if origin.path and frame.filename.startswith(str(origin.path))]
    place = f" ({Path(in_plugin[-1].filename).name}, line {in_plugin[-1].lineno})" if in_plugin else ""
    return f"{type(error).__name__}: {error}{place}"


@contextmanager
def _importable(folder: Path, helpers: list[Path]) -> Iterator[None]:
    """Let a plugin file import the modules beside it, and not an older copy or another folder's."""
    names = {
        file.relative_to(folder).parts[0].removesuffix(".py") for file in helpers if file.suffix == ".py"
    }
    if not names:
        yield
        return
    for loaded in [loaded for loaded in sys.modules if loaded.partition(".")[0] in names]:
        del sys.modules[loaded]
    sys.path.insert(0, str(folder))
    setting, sys.dont_write_bytecode = sys.dont_write_bytecode, True  # see _import_path
    try:
        yield
    finally:
        sys.dont_write_bytecode = setting
        # It stays for imports inside functions, but last, where it cannot hide the judge's own.
        sys.path[:] = [*(entry for entry in sys.path if entry != str(folder)), str(folder)]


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
