"""Untrusted solvers: recognising a plugin file, and asking it in the sandbox what it registers."""

import ast
import inspect
import json
import os
import pickle
import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from judge.errors import JudgeError
from judge.sandbox import Host, Limits, Outcome
from judge.solvers.origins import files_beside, package_files
from judge.solvers.plugins import ContestantPlugin, SolverCard
from judge.solvers.solver import make_solver
from judge.text import decode, read_text

MAX_SOLVERS_PER_FILE = 100
PICKLE_FILE = "solver.pickle"
_HOOK = "register_solvers"
_MEANT_AS_PLUGIN = re.compile(
    r"^@(?:judge\.)?hookimpl\b|^def +\w+\( *register *[:)]"
    r"|^def +solve\( *\w+(?:: *[\w.]+)?, *search\b",
    re.MULTILINE,
)
_MEANT_AS_SCRIPT = re.compile(r"__main__|\bstdin\b|\b(?:input|open)\(|^(?:print|main)\(", re.MULTILINE)
_LIBRARIES = {
    "numba": rb"\b(numba|kernel|propagate|count_solutions|Board|grid_cost|fill_unit)\b",
    "ortools.sat.python.cp_model": rb"\b(ortools|solve_cp)\b",
    "pysat.solvers": rb"\bpysat\b",
}
_DESCRIBING = Limits(cpu_s=5, wall_s=20, memory_mb=2048)


def is_plugin_file(path: Path) -> bool:
    """Whether this file, or this package folder, defines the hook that registers solvers."""
    main = path / "__init__.py" if path.is_dir() else path
    return main.suffix.lower() == ".py" and main.is_file() and _defines_hook(read_text(main))


def is_plugin_source(main: str, data: bytes) -> bool:
    """Whether this main file is a plugin, or is meant as one but has a misspelt hook or none."""
    if not main.lower().endswith(".py"):
        return False
    source = decode(data)
    return _defines_hook(source) or bool(
        _MEANT_AS_PLUGIN.search(source) and not _MEANT_AS_SCRIPT.search(source)
    )


def read_plugin_files(path: Path, helpers: Iterable[Path] | None = None) -> dict[str, bytes]:
    """A plugin file or package, the main file first. Without `helpers`, a file brings those that it uses."""
    path = Path(os.path.abspath(path))
    if helpers is None:
        helpers = files_beside(path)
    files = [path]
    if path.is_dir():
        # A link to data could hand a contestant any file that the judge can read.
        members = [file for file in package_files(path) if file.suffix == ".py" or not file.is_symlink()]
        files = [path / "__init__.py", *members]
    return {str(file.relative_to(path.parent)): file.read_bytes() for file in (*files, *helpers)}


def load_plugins(
    main: str, files: Mapping[str, bytes], given: Mapping[str, str], host: Host
) -> list[ContestantPlugin]:
    """A plugin for each solver that the files register; or one that carries the reason why they did not load.

    Raises JudgeError if the `given` parameters are wrong.
    """
    files = {name: as_utf8(name, data) for name, data in files.items()}
    source = b"\n".join(data for name, data in files.items() if name.lower().endswith(".py"))
    plugin = ContestantPlugin(main, files, _libraries_in(source))
    outcome = host.call(plugin.call(json.dumps(dict(given)).encode(), _DESCRIBING, {}, host, ""))
    if outcome.reply is None or outcome.exceeded:
        return [replace(plugin, failure=load_failure(outcome))]
    try:
        reply = json.loads(outcome.reply)
        if "error" in reply and given:
            raise JudgeError(str(reply["error"]))
        if "error" in reply:
            return [replace(plugin, failure=str(reply["error"]))]
        cards = [_card(**card) for card in reply["cards"][:MAX_SOLVERS_PER_FILE]]
    except (KeyError, RecursionError, TypeError, ValueError, OverflowError):
        return [replace(plugin, failure="its description of its solvers cannot be read")]
    if not cards:
        advice = f"is @judge.hookimpl above {_HOOK}?"
        if not _defines_hook(decode(files[main])):
            advice = f"the hook {_HOOK} is missing or misspelt; `judge new` writes a plugin to start from"
        return [replace(plugin, failure=f"it registers no solver; {advice}")]
    return [replace(plugin, card=card) for card in cards]


def plugin_of_function(
    name: str, function: Callable[..., Any], given: Mapping[str, str], warmup: Callable[[], object] | None
) -> ContestantPlugin:
    """The function is pickled with the code and the values that it refers to, so it needs no file."""
    from judge.solvers.pickling import portable_pickle

    try:
        card = SolverCard.of(make_solver("function", function), given)
        takes_search = _takes_search(function)
        data = portable_pickle((function, warmup, takes_search))
    except (AttributeError, NameError, pickle.PicklingError, RecursionError, TypeError, ValueError) as error:
        raise JudgeError(f"{name}: this function cannot be judged: {error}") from error
    strings = b" ".join(re.findall(rb"[A-Za-z_]+", data))
    return ContestantPlugin(PICKLE_FILE, {PICKLE_FILE: data}, _libraries_in(strings), card)


def load_failure(outcome: Outcome) -> str:
    if outcome.exceeded:
        return f"it went over the {outcome.exceeded} limit while loading"
    return (
        decode(outcome.stderr.tail(1500)).strip()
        or f"it exited with status {outcome.exit_code} while loading"
    )


def _takes_search(function: Callable[..., Any]) -> bool:
    """Whether it has the form `solve(puzzle, search)` and not `solve(puzzle)`."""
    parameters = inspect.signature(function).parameters.values()
    positional = [p for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
    required = [parameter for parameter in positional if parameter.default is parameter.empty]
    if any(parameter.kind is parameter.VAR_POSITIONAL for parameter in parameters):
        return True
    if not positional or len(required) > 2:
        raise TypeError("it must take (puzzle, search) or (puzzle)")
    return len(required) == 2 or any(parameter.name == "search" for parameter in positional[1:2])


def _defines_hook(source: str) -> bool:
    if _HOOK not in source:
        return False
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source)
    except (MemoryError, RecursionError, SyntaxError, ValueError):
        return bool(re.search(rf"^def\s+{_HOOK}\b", source, re.MULTILINE))
    return any(getattr(node, "name", None) == _HOOK for node in ast.walk(tree))


def _libraries_in(source: bytes) -> tuple[str, ...]:
    return tuple(name for name, sign in _LIBRARIES.items() if re.search(sign, source))


def as_utf8(name: str, data: bytes) -> bytes:
    """Python reads only UTF-8 unless a file declares otherwise."""
    declares_encoding = re.match(rb"(?:.*\n)?[ \t]*#.*coding[:=]", data)
    if declares_encoding or not name.lower().endswith(".py"):
        return data
    return decode(data).encode(errors="replace")


def _card(
    name: str,
    parameters: Mapping[str, object],
    sizes: Iterable[int] | None,
    variants: Iterable[str] | None,
    kind: str | None,
) -> SolverCard:
    """From a contestant's JSON, of which nothing is trusted."""
    return SolverCard(
        str(name)[:200],
        dict(parameters),
        None if sizes is None else tuple(map(int, sizes)),
        None if variants is None else tuple(map(str, variants)),
        None if kind is None else str(kind)[:200],
    )
