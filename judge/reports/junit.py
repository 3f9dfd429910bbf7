"""JUnit XML, which CI systems read: a suite for each solver, and a test for each run."""

import re
from collections import Counter
from pathlib import Path

from judge.hookspecs import Register, hookimpl
from judge.model.run import Run, Verdict
from judge.results.results import Reporter, Results
from judge.text import printable
from judge.text.files import replacing

_TAGS = dict.fromkeys(Verdict, "failure") | {Verdict.AC: "", Verdict.JE: "error", Verdict.SKIPPED: "skipped"}


@hookimpl
def register_reporters(register: Register) -> None:
    register(Reporter("junit", export_junit, "JUnit XML: a suite per solver, a test per run"))


def export_junit(results: Results, path: Path) -> None:
    # Every command loads this module for its hook.
    from xml.etree import ElementTree

    from judge.reports.case_lines import label, story

    root = ElementTree.Element("testsuites", _totals(list(results.runs)))
    for solver in results.solvers:
        runs, name = [run for run in results.runs if run.solver == solver], _legal(solver)
        suite = ElementTree.SubElement(root, "testsuite", {"name": name, **_totals(runs)})
        for run in runs:
            about = {"name": _legal(label(run)), "classname": name, "time": f"{run.cpu_s:.6f}"}
            case = ElementTree.SubElement(suite, "testcase", about)
            if tag := _TAGS[run.verdict]:
                message = _legal(f"{run.verdict}: {run.message}".partition("\n")[0])
                outcome = ElementTree.SubElement(case, tag, message=message)
                outcome.text = _legal("\n".join(story(run, results)))
                if tag != "skipped":
                    outcome.set("type", run.verdict.value)
    ElementTree.indent(root)
    with replacing(path) as file:
        file.write(f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(root, "unicode")}\n')


def _totals(runs: list[Run]) -> dict[str, str]:
    tags = Counter(_TAGS[run.verdict] for run in runs)
    return {
        "tests": str(len(runs)),
        "failures": str(tags["failure"]),
        "errors": str(tags["error"]),
        "skipped": str(tags["skipped"]),
        "time": f"{sum(run.cpu_s for run in runs):.6f}",
    }


def _legal(text: str) -> str:
    return re.sub("[\ufffe\uffff]", "\ufffd", printable(text))
