"""Describe what programs can rely on: names, arguments, attributes, hooks, flags, settings and JSON keys.

At each release, save what this prints as tests/packaging/released/VERSION.txt.
"""

import dataclasses
import inspect
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import judge
import judge.hookspecs
from judge.cli import COMMANDS
from judge.config.settings import CORE_OPTIONS
from judge.discovery import discover

FILES = {
    "p.txt": "1.3..4.22..3.32.\n",
    "answer.txt": "1234341221434321\n",
    "class/wrong.py": "print('1111222233334444')\n",
    "class/mine.py": (
        "import judge\n"
        "def solve(puzzle, search, *, tries: int = 1):\n"
        "    search.record(1, puzzle.cells)\n"
        "@judge.hookimpl\n"
        "def register_solvers(register):\n"
        "    register('mine', solve)\n"
    ),
    "package/problem.yaml": "limits:\n  time_limit: 5\n",
    "package/data/secret/1.in": "1\n",
    "package/data/secret/1.ans": "1\n",
    "package/submissions/accepted/echo.py": "print(input())\n",
}
DOCUMENTS = (
    "run class -p p.txt --format line --out out",
    "run class -p p.txt --dry-run",
    "report out --group-by size --csv runs.csv",
    "test class/wrong.py -p p.txt --format line",
    "stress class/wrong.py --size 4 --format line --shrink-time 0",
    "verify package",
    "grade class -p p.txt --format line --sandbox auto",
    "solve p.txt --solver sat --count",
    "check p.txt answer.txt",
    "generate --size 4 --no-unique",
    "list",
)
# The keys of these are data, not part of the format.
OPEN_TABLES = ("stats", "groups", "verdicts", "presets", "missing", "counters", "by")


def arguments(name, function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return
    for position, parameter in enumerate(parameters):
        if parameter.kind is parameter.VAR_KEYWORD:
            yield f"argument {name}(**)"
        elif parameter.kind is parameter.VAR_POSITIONAL:
            yield f"argument {name}(*)"
        else:
            yield f"argument {name}({parameter.name})"
            if parameter.kind is not parameter.KEYWORD_ONLY:
                yield f"position {name}({parameter.name}) {position}"
            if parameter.default is parameter.empty:
                yield f"required {name}({parameter.name})"
            elif isinstance(parameter.default, bool | int | float | str | None):
                yield f"default {name}({parameter.name}) {parameter.default!r}"


def attributes(name, thing):
    fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    for attribute in {*dir(thing), *fields} - {*dir(str), *dir(tuple), *dir(Exception)}:
        if not attribute.startswith("_"):
            yield f"attribute {name}.{attribute}"
            if inspect.isfunction(getattr(thing, attribute, None)):
                yield from arguments(f"{name}.{attribute}", getattr(thing, attribute))


def python_names():
    for name in judge.__all__:
        thing = getattr(judge, name)
        yield f"name {name}"
        if name != "Verdict":
            yield from arguments(name, thing)
        if inspect.isclass(thing):
            yield from attributes(name, thing)
    for name, hook in vars(judge.hookspecs).items():
        if name.startswith("register_"):
            yield from arguments(f"hook {name}", hook)


def keys(path, value):
    if isinstance(value, list):
        for item in value:
            yield from keys(path, item)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"json {path}.{key}"
            if key not in OPEN_TABLES or isinstance(item, list):
                yield from keys(f"{path}.{key}", item)


def commands(folder):
    def output(*words):
        command = [sys.executable, "-m", "judge", *words]
        return subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout

    for name, text in FILES.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    for command in COMMANDS:
        for row in re.findall(r"(?m)^  (-\S+(?:(?:, | / )-\S+)*)", output(command, "--help")):
            yield from (f"flag {command} {flag}" for flag in re.split(", | / ", row))
    for command in DOCUMENTS:
        yield from keys(command.split()[0], json.loads(output(*command.split(), "--json")))
    for file in ("runs.csv", "graded/grades.csv"):
        header = (folder / file).read_text("utf-8-sig").partition("\n")[0]
        yield from (f"column {file} {place} {name}" for place, name in enumerate(header.split(",")))

    results = judge.open_results(folder / "out")
    returned = {
        "results": results,
        "run": results.runs[0],
        "standing": results.standings[0],
        "solver": results.solvers["wrong.py"],
        "solution": judge.solve(judge.read_puzzles(folder / "p.txt")[0], "sat"),
        "violation": judge.check(judge.Puzzle([[0] * 4] * 4), [[1] * 4] * 4)[0],
    }
    for name, thing in returned.items():
        yield from attributes(name, thing)


def settings():
    return [f"setting {name}" for name in (*CORE_OPTIONS, *discover().options)]


def surface():
    with tempfile.TemporaryDirectory() as folder:
        return sorted({*python_names(), *settings(), *commands(Path(folder))})


if __name__ == "__main__":
    print("\n".join(surface()))
