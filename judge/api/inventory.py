"""Everything that is installed, as plain data."""

from collections.abc import Mapping
from typing import Any

from judge import bundled
from judge.problems.sudoku.sources import bundled_sets
from judge.registry import Registry
from judge.solvers.solver import Solver
from judge.text import read_text

SECTIONS = (
    *("solvers", "submissions", "puzzles", "languages", "dialects", "formats", "variants", "rankings"),
    *("reporters", "problem_kinds", "broken"),
)


def inventory(registry: Registry) -> dict[str, list[dict[str, Any]]]:
    """For each of SECTIONS, a list of things with a `name` and a `description`."""
    special: Mapping[str, list[dict[str, Any]]] = {
        "solvers": [_solver(solver, registry) for solver in registry.solvers.values()],
        "submissions": [_item(path.name, str(path)) for path in sorted(bundled.SUBMISSIONS.glob("*.*"))],
        "puzzles": [_item(name, _first_comment(read_text(path))) for name, path in bundled_sets().items()],
        "languages": [_item(name, " ".join(one.extensions)) for name, one in registry.languages.items()],
        "broken": [_item(name, reason) for name, reason in registry.broken.items()],
    }
    return {
        section: special[section]
        if section in special
        else [_item(name, thing.description) for name, thing in getattr(registry, section).items()]
        for section in SECTIONS
    }


def _item(name: str, description: str) -> dict[str, Any]:
    return {"name": name, "description": description}


def _solver(solver: Solver, registry: Registry) -> dict[str, Any]:
    return _item(solver.name, solver.summary) | {
        "origin": str(registry.solver_origins[solver.name]),
        "parameters": [
            {"name": one.name, "type": one.type_name, "default": one.default, "required": one.required}
            for one in solver.parameters.values()
        ],
        "presets": {name: dict(values) for name, values in solver.presets.items()},
        "sizes": None if solver.sizes is None else sorted(solver.sizes),
        "variants": None if solver.variants is None else sorted(solver.variants),
    }


def _first_comment(text: str) -> str:
    first = text.partition("\n")[0]
    return first.lstrip("# ") if first.startswith("#") else ""
