"""Writing results to files: the built-in reporters, and the safe way to call any reporter."""

import json
import os
import re
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import redirect_stdout, suppress
from pathlib import Path
from typing import TextIO

from judge.errors import JudgeError
from judge.hookspecs import Register, hookimpl
from judge.model.kind import USUAL_TRAITS
from judge.model.run import RUN_FIELDS, Run, Verdict, compact_json
from judge.reports.summary import runs_by_submission, warnings
from judge.results.groups import Group, case_traits
from judge.results.results import Reporter, Results, run_json
from judge.results.schema import APPLICATION_ID, STORE_NAME
from judge.text import printable
from judge.text.files import replacing, write_csv

# Spreadsheets end at 16,384 columns, and a submission can name new counters in every run.
MOST_COUNTER_COLUMNS = 1000

_JUNIT_TAGS = dict.fromkeys(Verdict, "failure") | {
    Verdict.AC: "",
    Verdict.JE: "error",
    Verdict.SKIPPED: "skipped",
}
_SQLITE_HEADER = b"SQLite format 3\0"
_APPLICATION_ID_AT = 68
_STORE_FILES = {".lock", *(STORE_NAME + suffix for suffix in ("", "-wal", "-shm", "-journal"))}


@hookimpl
def register_reporters(register: Register) -> None:
    register(Reporter("csv", export_csv, "one row per run, with its seed, parameters and counters"))
    register(Reporter("html", export_html, "one offline page: leaderboard, charts, verdicts and pictures"))
    register(Reporter("json", export_json, "the document that --json prints"))
    register(Reporter("junit", export_junit, "JUnit XML: a suite per solver, a test per run"))
    register(Reporter("latex", export_latex, "the standings as a LaTeX table"))
    register(Reporter("markdown", export_markdown, "the standings as a Markdown table"))


def dump_json(results: Results, file: TextIO, groups: Sequence[Group] | None = None) -> None:
    """Write a run per line, without holding the whole document."""
    summary = {**results.summary(), "warnings": warnings(results)}  # first: a ranking rule may fail
    if groups is not None:
        summary["groups"] = [vars(group) for group in groups]
    ending = json.dumps(summary).removeprefix("{")
    file.write('{"runs": [')
    for index, run in enumerate(results.runs):
        file.write(("," if index else "") + "\n" + json.dumps(run_json(run)))
    file.write(f"\n], {ending}\n")


def export_json(results: Results, path: Path, groups: Sequence[Group] | None = None) -> None:
    with replacing(path) as file:
        dump_json(results, file, groups)


def export_csv(results: Results, path: Path) -> None:
    write_csv(path, _csv_rows(results))


def export_html(results: Results, path: Path, groups: Sequence[Group] | None = None) -> None:
    from judge.reports.html import write_html

    write_html(results, path, groups)


def export_markdown(results: Results, path: Path) -> None:
    from judge.reports.standings import markdown

    with replacing(path) as file:
        file.write(markdown(results))


def export_latex(results: Results, path: Path) -> None:
    from judge.reports.standings import latex

    with replacing(path) as file:
        file.write(latex(results))


def _csv_rows(results: Results) -> Iterator[Sequence[object]]:
    traits = case_traits(results)
    usual = ("set", *USUAL_TRAITS)
    # After the released columns, so that those keep their places.
    further = [
        name
        for name in results.traits
        if name not in usual and any(name in values for values in traits.values())
    ]
    parameters = {name: entry.about.get("parameters", {}) for name, entry in results.submissions.items()}
    parameter_names = list(dict.fromkeys(name for values in parameters.values() for name in values))
    counter_names = list(dict.fromkeys(name for run in results.runs for name in run.stats))
    counters, others = counter_names[:MOST_COUNTER_COLUMNS], set(counter_names[MOST_COUNTER_COLUMNS:])
    columns = [name for name in RUN_FIELDS if name != "stats"]
    header = [*columns, *usual]
    header += [f"param.{name}" for name in parameter_names]
    header += [f"stats.{name}" for name in counters]
    if others:
        header.append("other_stats")
    yield header + further
    for run in results.runs:
        row = [getattr(run, name) for name in columns]
        row += [traits[run.case].get(name, "") for name in usual]
        row += [parameters[run.submission].get(name, "") for name in parameter_names]
        row += [run.stats.get(name, "") for name in counters]
        if others:
            row.append(compact_json({name: value for name, value in run.stats.items() if name in others}))
        yield row + [traits[run.case].get(name, "") for name in further]


def export_junit(results: Results, path: Path) -> None:
    """Write JUnit XML, which CI systems read: a suite for each submission, and a test for each run."""
    # Imported here, because every command loads this module for its hook.
    from xml.etree import ElementTree

    from judge.reports.explaining import case_label, explain, full_lines

    root = ElementTree.Element("testsuites", _junit_totals(results.runs))
    for submission, runs in runs_by_submission(results).items():
        name = _xml_text(submission)
        suite = ElementTree.SubElement(root, "testsuite", {"name": name, **_junit_totals(runs)})
        for run in runs:
            about = {"name": _xml_text(case_label(run)), "classname": name, "time": f"{run.cpu_s:.6f}"}
            case = ElementTree.SubElement(suite, "testcase", about)
            tag = _JUNIT_TAGS[run.verdict]
            if tag:
                message = _xml_text(f"{run.verdict}: {run.message}".partition("\n")[0])
                outcome = ElementTree.SubElement(case, tag, message=message)
                outcome.text = _xml_text("\n".join(full_lines(explain(run, results))))
                if tag != "skipped":
                    outcome.set("type", run.verdict.value)
    ElementTree.indent(root)
    with replacing(path) as file:
        file.write(f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(root, "unicode")}\n')


def _junit_totals(runs: Sequence[Run]) -> dict[str, str]:
    tags = Counter(_JUNIT_TAGS[run.verdict] for run in runs)
    return {
        "tests": str(len(runs)),
        "failures": str(tags["failure"]),
        "errors": str(tags["error"]),
        "skipped": str(tags["skipped"]),
        "time": f"{sum(run.cpu_s for run in runs):.6f}",
    }


def _xml_text(text: str) -> str:
    return re.sub("[\ufffe\uffff]", "\ufffd", printable(text))


def export(
    results: Results, wanted: Sequence[tuple[Reporter, Path]], groups: Sequence[Group] | None = None
) -> None:
    """Call each reporter. Every path is checked before any is written, so that no store is replaced."""
    taken: set[str] = set()
    for _, path in wanted:
        _check_target(path)
        target = os.path.realpath(path)
        if target in taken:
            raise JudgeError(f"{path}: two reports would be written to this one file")
        taken.add(target)
    for reporter, path in wanted:
        if reporter.write is export_html:
            export_html(results, path, groups)
        elif reporter.write is export_json:
            export_json(results, path, groups)
        else:
            _call(reporter, results, path)


def _check_target(path: Path) -> None:
    if path.is_dir():
        raise JudgeError(f"{path}: this is a folder; name a file")
    if os.path.basename(os.path.realpath(path)).lower() in _STORE_FILES or _is_store(path):
        raise JudgeError(f"{path}: a report never replaces a store of results; name another file")


def _is_store(path: Path) -> bool:
    """A store may have been renamed or linked."""
    if path.is_file():
        with suppress(OSError), open(path, "rb") as file:
            header = file.read(_APPLICATION_ID_AT + 4)
            return header.startswith(_SQLITE_HEADER) and header.endswith(APPLICATION_ID.to_bytes(4))
    return False


def _call(reporter: Reporter, results: Results, path: Path) -> None:
    try:
        with redirect_stdout(sys.stderr):
            reporter.write(results, path)
    except JudgeError:
        raise
    except (Exception, SystemExit) as error:
        raise JudgeError(f"{path}: the reporter {reporter.name} failed: {error!r}") from error
