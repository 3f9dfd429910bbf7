import json
from collections.abc import Iterator, Mapping
from typing import Any

import click

from judge.api.inventory import SECTIONS, inventory
from judge.cli import options
from judge.config import Settings
from judge.discovery import discover
from judge.errors import unknown
from judge.reports.console import make_console, print_text


@click.command(epilog=f"Sections: {', '.join(SECTIONS)}.")
@click.argument("sections", metavar="[SECTION]...", nargs=-1)
@options.settings_options("plugins")
@options.json_option
def command(settings: Settings, sections: tuple[str, ...], as_json: bool) -> None:
    """Show the solvers with their parameters, the puzzle sets, and all else that is installed."""
    for section in set(sections) - set(SECTIONS):
        raise unknown("section", section, SECTIONS)
    found = inventory(discover(settings))
    chosen = {section: found[section] for section in sections or SECTIONS}
    if as_json:
        # An infinite default has no spelling in JSON.
        options.print_json(json.loads(json.dumps(chosen, default=str), parse_constant=str))
        return
    console = make_console()
    for index, (section, things) in enumerate(item for item in chosen.items() if item[1]):
        print_text(console, ("\n" if index else "") + section.replace("_", " "), "bold")
        width = max(len(thing["name"]) for thing in things)
        for thing in things:
            print_text(console, f"  {thing['name']:{width}}  {thing['description']}".rstrip())
            for line in _solver_details(thing) if section == "solvers" else ():
                print_text(console, f"  {'':{width}}    {line}", "dim")


def _solver_details(solver: Mapping[str, Any]) -> Iterator[str]:
    for one in solver["parameters"]:
        yield f"{one['name']}: {one['type']}" + ("" if one["required"] else f" = {one['default']}")
    for name, values in solver["presets"].items():
        yield f"preset={name} means " + ",".join(f"{key}={value}" for key, value in values.items())
    for limit in ("sizes", "variants"):
        if solver[limit] is not None:
            yield f"{limit}: {', '.join(map(str, solver[limit]))}"
