"""`judge verify`."""

import textwrap
from collections import Counter
from pathlib import Path

import click

from judge import flags
from judge.cli.progress import Progress
from judge.config.settings import INTERFACE
from judge.problems.standard.verify import Verification, verify_package
from judge.reports.console import Column, make_console, print_table, print_text
from judge.reports.figures import seconds


@flags.command(
    "judge verify examples/pair-sum",
    settings=(*flags.LIMITS, *INTERFACE, "seed", "jobs", "cluster", "plugins", "out"),
)
@click.argument("package", type=Path, default=".")
@flags.json_option
def command(given: flags.Given, package: Path, as_json: bool) -> int:
    """Check that each submission of a Kattis or Polygon package gets its expected verdict.

    For Kattis, it also runs the input validators on the test data. A missing time limit is inferred from
    the accepted submissions. Exits with 1 if anything fails.
    """
    # The limits and the results folder in judge.toml belong to its contest, not to the package.
    settings, registry = given.configure(ignoring=("out", "time_limit", "wall_limit", "memory_limit"))
    verification = verify_package(package, settings, registry, Progress)
    if as_json:
        flags.print_json(verification.to_json())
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
    if verification.checks:
        print_text(console, "")
        checked = [(check.status.replace("failed", "FAILED"), check.name) for check in verification.checks]
        print_table(console, [Column("result"), Column("test data")], checked)
    notes = [(finding.name, finding.status, finding.message) for finding in findings]
    notes += [(check.name, check.status, check.message) for check in verification.checks]
    for name, status, message in notes:
        if message:
            print_text(console, f"\n{name}: {status}", "red" if status == "failed" else "")
            print_text(console, textwrap.indent(message, "  "))
    counts = Counter(finding.status for finding in findings)
    tally = ", ".join(f"{count} {status}" for status, count in counts.items())
    if any(check.status == "failed" for check in verification.checks):
        tally += "; a check of the test data failed"
    origin = ", inferred" if verification.time_limit_inferred else ""
    style = "green" if verification.ok else "bold red"
    print_text(console, f"\n{tally}; time limit {verification.time_limit:g} s{origin}", style)
