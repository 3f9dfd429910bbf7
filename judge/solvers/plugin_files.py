"""Recognising a plugin file without running it, and asking it in the sandbox what it registers."""

import ast
import json
import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from judge.errors import JudgeError
from judge.sandbox import Host, Limits, Outcome
from judge.solvers.origins import package_files
from judge.solvers.plugins import ContestantPlugin, SolverCard
from judge.text import decode, read_text

MAX_SOLVERS_PER_FILE = 100

_HOOK = "register_solvers"
_LIBRARIES = {
    "numba": rb"\b(numba|kernel|propagate|count_solutions|Board|grid_cost|fill_unit)\b",
    "ortools.sat.python.cp_model": rb"\b(ortools|solve_cp)\b",
    "pysat.solvers": rb"\bpysat\b",
}
_DESCRIBING = Limits(cpu_s=5, wall_s=20, memory_mb=2048)


def is_plugin_file(path: Path) -> bool:
    """Whether this file, or this package folder, defines the hook that registers solvers."""
    main = path / "__init__.py" if path.is_dir() else path
    if main.suffix.lower() != ".py" or not main.is_file() or _HOOK not in (source := read_text(main)):
        return False
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source)
    except (MemoryError, RecursionError, SyntaxError, ValueError):
        return bool(re.search(rf"^def\s+{_HOOK}\b", source, re.MULTILINE))
    return any(getattr(node, "name", None) == _HOOK for node in ast.walk(tree))


def read_plugin_file(
    path: Path, host: Host, given: Mapping[str, str] | None = None, helpers: Iterable[Path] = ()
) -> list[ContestantPlugin]:
    """One entrant per solver that the file registers; or one that carries the reason why it did not load.

    `helpers` are further files at or below the file's folder.
    """
    path = path.absolute()
    own = [path / "__init__.py", *filter(_is_own, package_files(path))] if path.is_dir() else [path]
    files = {str(file.relative_to(path.parent)): _as_utf8(file) for file in (*own, *helpers)}
    source = b"\n".join(content for name, content in files.items() if name.lower().endswith(".py"))
    libraries = tuple(name for name, sign in _LIBRARIES.items() if re.search(sign, source))
    plugin = ContestantPlugin(path.name, next(iter(files)), files, libraries)
    outcome = host.call(plugin.call(json.dumps(dict(given or {})).encode(), _DESCRIBING, {}, host))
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
    return [replace(plugin, card=card) for card in cards] or [
        replace(plugin, failure="it registers no solver; is @judge.hookimpl above register_solvers?")
    ]


def load_failure(outcome: Outcome) -> str:
    if outcome.exceeded:
        return f"it went over the {outcome.exceeded} limit while loading"
    return (
        decode(outcome.stderr.tail(1500)).strip()
        or f"it exited with status {outcome.exit_code} while loading"
    )


def _is_own(path: Path) -> bool:
    """A link to data could hand a contestant any file that the judge can read."""
    return path.suffix == ".py" or not path.is_symlink()


def _as_utf8(path: Path) -> bytes:
    """Python reads only UTF-8 unless a file declares otherwise."""
    data = path.read_bytes()
    declared = re.match(rb"(?:.*\n)?[ \t]*#.*coding[:=]", data)
    return decode(data).encode(errors="replace") if path.suffix.lower() == ".py" and not declared else data


def _card(
    name: str, parameters: Mapping[str, object], sizes: Iterable[int] | None, variants: Iterable[str] | None
) -> SolverCard:
    return SolverCard(
        str(name)[:200],
        dict(parameters),
        None if sizes is None else tuple(map(int, sizes)),
        None if variants is None else tuple(map(str, variants)),
    )
