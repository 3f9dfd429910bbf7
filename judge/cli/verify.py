import textwrap
from collections import Counter
from dataclasses import replace
from pathlib import Path

import click

from judge.api.resuming import resolved
from judge.cli import options
from judge.cli.progress import Progress
from judge.config import Settings
from judge.problems.standard.verify import Verification, verify_package
from judge.reports.console import Column, make_console, print_table, print_text, seconds


@click.command()
@click.argument("package", type=Path, default=".")
@options.settings_options(*options.LIMITS, "seed", "jobs", "cluster", "plugins", "out")
@options.json_option
def command(settings: Settings, package: Path, as_json: bool) -> int:
    """Check that each submission of a Kattis package gets the verdict that its folder promises.

    A missing time limit is inferred from the accepted submissions. Exits with 1 if a promise is broken.
    """
    # The limits and the results folder in judge.toml belong to its contest, not to the package.
    own = replace(settings, out=None, time_limit=None, wall_limit=None, memory_limit=None)
    verification = verify_package(package, resolved(own, options.given_flags())[0], Progress)
    if as_json:
        options.print_json(verification.to_json())
    else:
        _print(verification)
    return 0 if verification.ok else 1


def _print(verification: Verification) -> None:
    console, findings = make_console(), verification.submissions
    scored = any(finding.score is not None for finding in findings)
    columns = [Column("result"), Column("submission"), Column("verdicts"), Column("slowest", numeric=True)]
    rows = [
        (
            finding.status.replace("failed", "FAILED"),
            finding.name,
            ", ".join(f"{count} {verdict}" for verdict, count in finding.verdicts.items()) or "-",
            "-" if finding.cpu_s is None else seconds(finding.cpu_s),
            *(["-" if finding.score is None else f"{finding.score:g}"] if scored else []),
        )
        for finding in findings
    ]
    print_table(console, columns + [Column("score", numeric=True)] * scored, rows)
    for finding in findings:
        if finding.message:
            print_text(console, f"\n{finding.name}: {finding.status}", "red" * (finding.status == "failed"))
            print_text(console, textwrap.indent(finding.message, "  "))
    counts = Counter(finding.status for finding in findings)
    tally = ", ".join(f"{count} {status}" for status, count in counts.items())
    origin = ", inferred" if verification.time_limit_inferred else ""
    style = "green" if verification.ok else "bold red"
    print_text(console, f"\n{tally}; time limit {verification.time_limit:g} s{origin}", style)
