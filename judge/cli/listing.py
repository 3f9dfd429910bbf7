"""`judge list`."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import click

from judge import bundled, flags
from judge.config.settings import Settings
from judge.errors import unknown
from judge.problems.sudoku.case import known_dialects
from judge.problems.sudoku.kind import DIALECTS
from judge.problems.sudoku.sources import bundled_sets
from judge.registry import Registry
from judge.reports.console import make_console, print_text
from judge.solvers.solver import Solver
from judge.text import read_text

SECTIONS = (
    "solvers", "submissions", "puzzles", "languages", "dialects", "formats", "variants", "rankings",
    "scorings", "reporters", "problem_kinds", "broken",
)  # fmt: skip


@flags.command(
    "judge list solvers",
    "judge list --plugins mine",
    settings=("plugins", DIALECTS),
    epilog=f"Sections: {', '.join(SECTIONS)}.",
)
@click.argument("sections", metavar="[SECTION]...", nargs=-1)
@flags.json_option
def command(given: flags.Given, sections: tuple[str, ...], as_json: bool) -> None:
    """Show the solvers with their parameters, the puzzle sets, and all else that is installed."""
    settings, registry = given.configure()
    chosen = {section: _section(section, settings, registry) for section in sections or SECTIONS}
    if as_json:
        # An infinite default has no spelling in JSON.
        flags.print_json(json.loads(json.dumps(chosen, default=str), parse_constant=str))
        return
    console = make_console()
    for index, (section, things) in enumerate(item for item in chosen.items() if item[1]):
        print_text(console, ("\n" if index else "") + section.replace("_", " "), "bold")
        width = max(len(thing["name"]) for thing in things)
        for thing in things:
            print_text(console, f"  {thing['name']:{width}}  {thing['description']}".rstrip())
            for line in _solver_details(thing) if section == "solvers" else ():
                print_text(console, f"  {'':{width}}    {line}", "dim")


def _section(section: str, settings: Settings, registry: Registry) -> list[dict[str, Any]]:
    """Things with a `name` and a `description`."""
    descriptions: Mapping[str, str]
    match section:
        case "solvers":
            return [_solver(solver) for solver in registry.solvers.values()]
        case "submissions":
            descriptions = {path.name: str(path) for path in sorted(bundled.SUBMISSIONS.glob("*.*"))}
        case "puzzles":
            descriptions = {name: _first_comment(read_text(path)) for name, path in bundled_sets().items()}
        case "languages":
            descriptions = {
                name: " ".join(language.extensions) for name, language in registry.languages.items()
            }
        case "dialects":
            descriptions = {
                name: dialect.description for name, dialect in known_dialects(settings, registry).items()
            }
        case "broken":
            descriptions = registry.broken
        case _ if section in SECTIONS:
            descriptions = {name: thing.description for name, thing in getattr(registry, section).items()}
        case _:
            raise unknown("section", section, SECTIONS)
    return [{"name": name, "description": description} for name, description in descriptions.items()]


def _solver(solver: Solver) -> dict[str, Any]:
    return {
        "name": solver.name,
        "description": solver.summary,
        "origin": str(solver.origin),
        "parameters": [
            {
                "name": parameter.name,
                "type": parameter.type_name,
                "default": parameter.default,
                "required": parameter.required,
            }
            for parameter in solver.parameters.values()
        ],
        "presets": {name: dict(values) for name, values in solver.presets.items()},
        "sizes": None if solver.sizes is None else sorted(solver.sizes),
        "variants": None if solver.variants is None else sorted(solver.variants),
    }


def _first_comment(text: str) -> str:
    first = text.partition("\n")[0]
    return first.lstrip("# ") if first.startswith("#") else ""


def _solver_details(solver: Mapping[str, Any]) -> Iterator[str]:
    for parameter in solver["parameters"]:
        default = "" if parameter["required"] else f" = {parameter['default']}"
        yield f"{parameter['name']}: {parameter['type']}{default}"
    for name, values in solver["presets"].items():
        yield f"preset={name} means " + ",".join(f"{key}={value}" for key, value in values.items())
    for limit in ("sizes", "variants"):
        if solver[limit] is not None:
            yield f"{limit}: {', '.join(map(str, solver[limit]))}"
