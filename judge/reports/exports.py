"""The results as files for other programs, and the built-in reporters."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, TextIO

from judge.hookspecs import Register, hookimpl
from judge.model.kind import USUAL_TRAITS
from judge.model.run import RUN_FIELDS, compact_json
from judge.reports import notes
from judge.results.groups import Group, case_traits
from judge.results.results import Reporter, Results
from judge.text.files import replacing, write_csv

# Spreadsheets end at 16,384 columns, and a solver can name new counters in every run.
MOST_COUNTER_COLUMNS = 1000


def dump_json(results: Results, file: TextIO, groups: Sequence[Group] | None = None) -> None:
    """A run per line, without holding the whole document."""
    summary = json.dumps(_summary(results, groups))  # first: a ranking rule may fail
    file.write('{"runs": [')
    for index, run in enumerate(results.runs):
        file.write(("," if index else "") + "\n" + json.dumps(run.to_json()))
    file.write("\n], " + summary[1:] + "\n")


def export_json(results: Results, path: Path, groups: Sequence[Group] | None = None) -> None:
    with replacing(path) as file:
        dump_json(results, file, groups)


def export_csv(results: Results, path: Path) -> None:
    write_csv(path, _csv_rows(results))


def export_html(results: Results, path: Path, groups: Sequence[Group] | None = None) -> None:
    from judge.reports.html import write_html

    write_html(results, path, groups)


def _summary(results: Results, groups: Sequence[Group] | None) -> dict[str, Any]:
    return {
        **results.summary(),
        "warnings": notes.warnings(results),
        **({} if groups is None else {"groups": [vars(group) for group in groups]}),
    }


def _csv_rows(results: Results) -> Iterator[Sequence[object]]:
    traits = case_traits(results)
    usual = ("set", *USUAL_TRAITS)
    # After the released columns, so that those keep their places.
    further = [
        name
        for name in results.traits
        if name not in usual and any(name in values for values in traits.values())
    ]
    parameters = {name: entry.about.get("parameters", {}) for name, entry in results.solvers.items()}
    parameter_names = list(dict.fromkeys(name for own in parameters.values() for name in own))
    counter_names = list(dict.fromkeys(name for run in results.runs for name in run.stats))
    counters, others = counter_names[:MOST_COUNTER_COLUMNS], set(counter_names[MOST_COUNTER_COLUMNS:])
    columns = [name for name in RUN_FIELDS if name != "stats"]
    yield [
        *columns,
        *usual,
        *(f"param.{name}" for name in parameter_names),
        *(f"stats.{name}" for name in counters),
        *(["other_stats"] if others else []),
        *further,
    ]
    for run in results.runs:
        yield [
            *(getattr(run, name) for name in columns),
            *(traits[run.puzzle].get(name, "") for name in usual),
            *(parameters[run.solver].get(name, "") for name in parameter_names),
            *(run.stats.get(name, "") for name in counters),
            *([compact_json({k: v for k, v in run.stats.items() if k in others})] if others else []),
            *(traits[run.puzzle].get(name, "") for name in further),
        ]


@hookimpl
def register_reporters(register: Register) -> None:
    register(Reporter("csv", export_csv, "one row per run, with its seed, parameters and counters"))
    register(Reporter("html", export_html, "one offline page: leaderboard, charts, verdicts and pictures"))
    register(Reporter("json", export_json, "the document that --json prints"))
