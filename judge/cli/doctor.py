"""`judge doctor`."""

from collections.abc import Iterator
from dataclasses import asdict
from textwrap import indent

import click

from judge import flags
from judge.engine.checkup import Checkup, check_machine
from judge.engine.machine import usable_cores
from judge.text import printable


@flags.command("judge doctor", settings=("plugins", "sandbox"))
@click.option("--all", "slow_too", is_flag=True, help="Also prove the languages that build slowly.")
@flags.json_option
def command(given: flags.Given, slow_too: bool, as_json: bool) -> None:
    """Show which languages and protections work here.

    Each language builds and runs a small program in the sandbox.
    """
    settings, registry = given.configure()
    checkup = check_machine(
        registry, cores=usable_cores(), confined=settings.sandbox != "off", slow_too=slow_too
    )
    if as_json:
        flags.print_json(asdict(checkup))
    else:
        click.echo(printable("\n".join(_lines(checkup))))


def _lines(checkup: Checkup) -> Iterator[str]:
    yield "Languages"
    width = max((len(language.name) for language in checkup.languages), default=0)
    for language in checkup.languages:
        about = "\n".join(filter(None, [language.version, language.message]))
        about = indent(about, " " * (width + 14)).lstrip()
        yield f"  {language.status:<8}  {language.name:<{width}}  {about}".rstrip()
    yield "\nProtections"
    yield from (f"  ok        {name}" for name in checkup.protections.active)
    yield from (f"  missing   {name}: {why}" for name, why in checkup.protections.missing.items())
    yield "\nPlugins"
    yield from (f"  broken    {plugin}: {why}" for plugin, why in checkup.broken_plugins.items())
    if not checkup.broken_plugins:
        yield "  ok        all loaded"
    yield f"\nCores  {checkup.cores}"
    yield f"Cache  {checkup.cache} {checkup.cache_problem}".rstrip()
