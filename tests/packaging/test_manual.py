"""The manual, held to the code."""

import dataclasses
import inspect
import re
import subprocess
import sys
import typing

import pytest

import judge
from judge.cli import COMMANDS
from judge.discovery import discover


@pytest.fixture(scope="module")
def api(root):
    return (root / "docs/api.md").read_text()


def test_every_public_name_exists_and_is_listed(api):
    for name in judge.__all__:
        assert getattr(judge, name)
        assert re.search(rf"`(judge\.)?{name}\b", api), name


def test_the_api_examples_run(api, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for example in re.findall(r"```python\n(.*?)```", api, re.DOTALL):
        exec(example, {})
    assert capsys.readouterr().out.splitlines() == ["1 sat 3", "2 first_fit 0", "1 AC"]


def test_each_call_on_the_api_page_has_its_real_arguments(api):
    calls = re.findall(r"(?m)(?:^\| |, )`([\w.]+)(\(.*?\))`", api)
    functions = {"run", "run_tests", "grade", "generate", "Judge.submit", "Submission.from_path", "Search"}
    assert functions <= {name for name, _ in calls}
    for name, written in calls:
        if name.startswith("."):
            continue
        thing = judge
        for part in name.split("."):
            thing = getattr(thing, part)
        parameters = inspect.signature(thing).parameters.values()
        bare = [parameter.replace(annotation=parameter.empty) for parameter in parameters]
        assert written == str(
            inspect.Signature([parameter for parameter in bare if parameter.name != "self"])
        )


def test_each_attribute_on_the_api_page_exists(api):
    rows = re.findall(r"(?m)^\| `(\w+)` \| (`\..*?) \|", api)
    assert len(rows) > 20
    examples = {"Registry": discover(), "Capture": judge.Capture()}
    for name, attributes in rows:
        thing = examples.get(name, getattr(judge, name))
        fields = (
            {field.name for field in dataclasses.fields(thing)} if dataclasses.is_dataclass(thing) else set()
        )
        for attribute in re.findall(r"`\.(\w+)", attributes):
            assert attribute in fields or hasattr(thing, attribute), f"{name}.{attribute}"


def test_the_attributes_of_runs_and_standings_hold_what_the_json_does(one_blank):
    results = judge.run(["sat", "sat:engine=minisat"], one_blank(6))
    document = results.to_json()
    for run, row in zip(results.runs, document["runs"], strict=True):
        assert {name: getattr(run, name) for name in row} == row
    properties = [name for name, value in vars(judge.Standing).items() if isinstance(value, property)]
    for standing, row in zip(results.standings, document["standings"], strict=True):
        for name in [*vars(standing), *properties]:
            assert getattr(standing, name) == row[name]


def classes_in(annotation):
    if inspect.isclass(annotation) and annotation.__module__.startswith("judge."):
        yield annotation
    for argument in annotation if isinstance(annotation, list) else typing.get_args(annotation):
        yield from classes_in(argument)


def test_the_types_that_functions_return_and_hooks_receive_are_public():
    public = [getattr(judge, name) for name in judge.__all__]
    functions = [*filter(inspect.isfunction, public), judge.Judge.submit, judge.Judge.results]
    annotations = [typing.get_type_hints(function).get("return") for function in functions]
    for hook in (judge.ProblemKind, judge.Ranking, judge.Reporter, judge.PuzzleFormat, judge.Output):
        annotations += typing.get_type_hints(hook).values()
    for method in filter(inspect.isfunction, vars(judge.Case).values()):
        annotations += typing.get_type_hints(method).values()
    found = {kind for annotation in annotations for kind in classes_in(annotation)}
    assert judge.Run in found
    assert [kind for kind in found if kind not in public] == []


def test_the_command_reference_is_up_to_date(root):
    generated = subprocess.run(
        [sys.executable, root / "docs/generate_commands.py"], capture_output=True, text=True
    )
    assert generated.stdout == (root / "docs/commands.md").read_text(), "run make docs"
    assert generated.stdout.count("Examples:\n  judge ") == len(COMMANDS) + 1


def test_links_lead_somewhere_and_the_readme_lists_every_page(root):
    pages = sorted((root / "docs").glob("*.md"))
    for page in [root / "README.md", root / "CONTRIBUTING.md", *pages]:
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.exists(), f"{page.name}: {target}"
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", path.read_text().lower())
                assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings], (
                    page,
                    anchor,
                )
    assert [page.name for page in pages if f"docs/{page.name}" not in (root / "README.md").read_text()] == []
