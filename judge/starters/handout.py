"""A zip with which students grade themselves: the visible groups and the interface, and nothing hidden.

Nothing of the rubric is copied unless it is listed here. The cases are written out one by one, since a file
may also hold hidden ones. They are chosen without the rubric's seed, so they cannot confirm a guess at it.
"""

import io
import json
import logging
import os
import re
import secrets
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from judge.engine.cases import load_cases
from judge.engine.plan import PlannedCase
from judge.errors import JudgeError, blaming
from judge.grading.course import HANDOUT_FILES, open_assignment
from judge.grading.exposure import identity, unshuffled
from judge.grading.plan import Section, TestPlan
from judge.grading.rubric import read_rubric
from judge.languages.reading import read_trusted_program
from judge.model.case import Case
from judge.problems.standard.case import FileCase
from judge.problems.standard.checkers import KattisValidator
from judge.problems.standard.folders import package_of
from judge.problems.sudoku.case import SudokuCase
from judge.problems.sudoku.files import write_stream
from judge.problems.sudoku.sources import puzzle_files
from judge.registry import Registry
from judge.solvers.plugins import write_files
from judge.starters.wheel import files_under
from judge.text.zips import zipped

log = logging.getLogger(__name__)

Table = dict[str, Any]

_COPIED_SETTINGS = (
    "time_limit", "wall_limit", "memory_limit", "stack_limit", "output_limit", "allow_processes", "repeats",
    "shuffle", "objective", "args", "input_file", "output_file", "call", "format", "strict", "compare",
    "tolerance", "protocol", "define",
)  # fmt: skip
_PACKAGE_PARTS = (
    "problem.yaml", ".timelimit", "domjudge-problem.ini", "output_validator", "output_validators", "include",
)  # fmt: skip
_JUDGING_CODE = re.compile(r"/(checker|interactor|output_validators?)/")
_GROUP_FILES = ("testdata.yaml", "test_group.yaml")


def handout_zip(rubric_path: Path) -> bytes:
    rubric = read_rubric(rubric_path)
    if all(group.hidden for group in rubric.groups):
        raise JudgeError(f"{rubric_path}: every group is hidden, so a handout would have nothing to check")
    with open_assignment(rubric, {"sandbox": "auto"}, rubric_path) as assignment:
        plan, registry = assignment.plan, assignment.judge.registry
    hidden = _hidden_cases(plan, registry)
    withheld = set(map(identity, hidden))
    files: dict[str, bytes] = {}
    groups, shown = [], []
    for section in (section for section in plan.sections if not section.group.hidden):
        with blaming(section.group.place):
            shown.append(_practice_cases(section, withheld, registry))
            writer = _GroupWriter(section, f"{HANDOUT_FILES}/{len(shown)}", files, registry)
            groups.append(writer.write(shown[-1]))
    _refuse_secrets(files, [rubric_path, *_secret_files(plan, hidden, shown)])
    files["rubric.toml"] = _rubric_text(plan, groups).encode()
    files["README.md"] = (Path(__file__).parent / "handout.md.txt").read_bytes()
    with blaming(f"{rubric_path}: the handout would not grade as this rubric does"):
        _check_copy(files, shown)
    for name in filter(_JUDGING_CODE.search, files):
        log.warning("students can read %s in the handout", name)
    return zipped(files)


def _hidden_cases(plan: TestPlan, registry: Registry) -> list[Case]:
    cases = []
    for section in plan.sections:
        if section.group.hidden:
            cases += unshuffled(section, registry)
            if section.settings.sample and plan.rubric.settings.get("seed") == -1:  # any may yet be drawn
                cases += load_cases(replace(section.settings, shuffle=False, sample=None), registry)
    return cases


def _practice_cases(section: Section, withheld: set[Hashable], registry: Registry) -> list[Case]:
    settings = replace(section.settings, seed=secrets.randbelow(2**62))
    if settings.only:
        settings = replace(settings, sample=None)  # another sample would lack these names
    tables = tuple(
        {key: secrets.randbelow(2**62) if key == "seed" else value for key, value in table.items()}
        for table in settings.generate
    )
    drawn = load_cases(replace(settings, shuffle=False, generate=tables), registry)
    cases = [case for case in drawn if identity(case) not in withheld]
    if not cases:
        raise JudgeError("all the cases of this visible group are also in a hidden one")
    return cases


class _GroupWriter:
    """Adds the files of one visible group to `files`, under `folder`."""

    def __init__(self, section: Section, folder: str, files: dict[str, bytes], registry: Registry) -> None:
        self._section, self._folder, self._files, self._registry = section, folder, files, registry

    def write(self, cases: Sequence[Case]) -> Table:
        """Returns the group's table for the handout's rubric."""
        group, settings = self._section.group, self._section.settings
        table: Table = {"name": group.name, "points": self._section.points, "scoring": group.scoring}
        table |= {"pass_share": group.pass_share if group.pass_share < 1 else None}
        table |= {"full_score": group.full_score}
        stated = {name: getattr(settings, name) for name in _COPIED_SETTINGS}
        table |= {name: value for name, value in stated.items() if value != settings.option(name).default}
        table["shuffle"] = settings.shuffle
        puzzles = [case for case in cases if isinstance(case, SudokuCase)]
        tests = [case for case in cases if isinstance(case, FileCase)]
        if len(puzzles) + len(tests) < len(cases):
            raise JudgeError("a handout can hold puzzles, test files and packages, but not a plugin's cases")
        table["cases"] = self._puzzles(puzzles) + list(dict.fromkeys(map(self._test, tests)))
        if tests and not package_of(tests[0].input.path):
            table |= self._rules(tests[0])
        return table | self._checkers() | self._interface(self._section.cases[0])

    def _add(self, name: str, data: bytes) -> str:
        self._files[f"{self._folder}/{name}"] = data
        return f"{self._folder}/{name}"

    def _puzzles(self, cases: Sequence[SudokuCase]) -> list[str]:
        if not cases:
            return []
        stem = re.sub(r"\W+", "-", self._section.group.name)[:40].strip("-") or "puzzles"
        puzzles = [
            case.puzzle.with_cells(case.puzzle.cells, f"{stem}#{n}") for n, case in enumerate(cases, 1)
        ]
        is_plain = all(puzzle.box == (3, 3) and puzzle.variant == "classic" for puzzle in puzzles)
        text = io.StringIO()
        write_stream(puzzles, "line" if is_plain else "json", self._registry, text)
        return [self._add(f"{stem}.txt" if is_plain else f"{stem}.json", text.getvalue().encode())]

    def _test(self, case: FileCase) -> str:
        """Returns the folder that the rubric names for the case."""
        if package := package_of(case.input.path):
            return self._in_package(case, Path(os.path.abspath(package)))
        name = f"tests/{case.name}"
        self._add(f"{name}.in", b"".join(case.input.chunks()))
        if case.answer:
            self._add(f"{name}.ans", b"".join(case.answer.chunks()))
        return f"{self._folder}/tests"

    def _in_package(self, case: FileCase, package: Path) -> str:
        file = Path(os.path.abspath(case.input.path))
        folders = [folder for folder in file.parents if folder.is_relative_to(package / "data")]
        paths = [package / name for name in _PACKAGE_PARTS]
        paths += [folder / name for folder in folders for name in _GROUP_FILES]
        paths += [data.path for data in (case.input, case.answer, *case.files.values()) if data]
        for path in filter(Path.exists, (*paths, file.with_suffix(".yaml"))):
            name = f"{self._folder}/{package.name}/{os.path.relpath(path, package)}"
            self._files.update(files_under(path, name) if path.is_dir() else {name: path.read_bytes()})
        return f"{self._folder}/{package.name}"

    def _rules(self, case: FileCase) -> Table:
        """What the cases of Polygon and cph bring with them, which plain files cannot say."""
        planned = self._section.cases[0]
        table: Table = {"time_limit": planned.limits.cpu_s, "memory_limit": planned.limits.memory_mb}
        table |= {name: getattr(planned.interface, name) or None for name in ("input_file", "output_file")}
        checkers = {"checker": next(iter(case.rules.checkers), None), "interactor": case.rules.interactor}
        for role, checker in checkers.items():
            if checker and not getattr(self._section.settings, role):
                table[role] = self._program(role, checker.program.files, checker.program.main)
                table["protocol"] = "kattis" if isinstance(checker, KattisValidator) else "testlib"
        return table

    def _checkers(self) -> Table:
        table = {}
        for role in ("checker", "interactor"):
            if spec := getattr(self._section.settings, role):
                file = spec if os.path.exists(spec) else spec.rpartition(":")[0]
                program = read_trusted_program(Path(file), self._registry.languages)
                main = self._program(role, program.files, program.main)
                table[role] = f"{self._folder}/{role}" if os.path.isdir(file) else main + spec[len(file) :]
        return table

    def _program(self, role: str, files: Mapping[str, bytes], main: str) -> str:
        for name, data in files.items():
            self._add(f"{role}/{name}", data)
        return f"{self._folder}/{role}/{main}"

    def _interface(self, planned: PlannedCase) -> Table:
        interface = planned.interface
        places = {name: self._add(f"provided/{name}", data) for name, data in interface.provided.items()}
        included = []
        for number, headers in enumerate(interface.include, 1):
            for name, data in headers.items():
                self._add(f"include-{number}/{name}", data)
            if headers:
                included.append(f"{self._folder}/include-{number}")
        return {
            "include": included or None,
            "provide": f"{self._folder}/provided" if places else None,
            "driver": places.get(interface.driver),
        }


def _secret_files(plan: TestPlan, hidden: Sequence[Case], shown: Sequence[Sequence[Case]]) -> Iterator[Path]:
    """The files that must not come along with a checker or among the provided files."""
    public = {case.input.sha256 for cases in shown for case in cases if isinstance(case, FileCase)}
    yield from (
        case.input.path for case in hidden if isinstance(case, FileCase) and case.input.sha256 not in public
    )
    for section in plan.sections:
        if section.group.hidden and isinstance(section.cases[0].case, SudokuCase):
            paths = [path for path in map(Path, section.settings.puzzles) if path.exists()]
            yield from (file.path for file in puzzle_files(paths))
    if plan.rubric.speed_bonus:
        yield Path(plan.rubric.speed_bonus.reference)


def _refuse_secrets(files: Mapping[str, bytes], secret: Sequence[Path]) -> None:
    names = {
        data: name for name, data in files.items() if data.strip() and not name.endswith((".ans", ".out"))
    }
    for path in filter(Path.is_file, secret):
        if name := names.get(path.read_bytes()):
            raise JudgeError(f"{path} is secret, but the handout would hold it as {name}; move it elsewhere")


def _rubric_text(plan: TestPlan, groups: Sequence[Table]) -> str:
    rubric = plan.rubric
    top: Table = {"handout": True, "title": rubric.title, "sandbox": "auto", "main": rubric.main or None}
    top |= {"imports": rubric.imports, "allowed_imports": rubric.allowed_imports}
    top |= {"time_factors": rubric.time_factors or None}
    top |= {name: rubric.settings.get(name) for name in ("languages", "dialects")}
    return "\n[[group]]\n".join("".join(f"{pair}\n" for pair in _pairs(table)) for table in (top, *groups))


def _pairs(table: Mapping[str, Any]) -> Iterator[str]:
    for key, value in table.items():
        if value is not None:
            yield f"{key if key.isascii() and key.isidentifier() else _toml(key)} = {_toml(value)}"


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_pairs(value))} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False)


def _check_copy(files: Mapping[str, bytes], shown: Sequence[Sequence[Case]]) -> None:
    """Better to learn here than from a student that the handout lacks something."""
    with TemporaryDirectory(prefix="judge-handout-") as folder:
        write_files(Path(folder), files)
        rubric = read_rubric(Path(folder, "rubric.toml"))
        with open_assignment(rubric, {"shuffle": False}, Path(folder)) as copy:
            for section, cases in zip(copy.plan.sections, shown, strict=True):
                if Counter(_judged_as(planned.case) for planned in section.cases) != Counter(
                    map(_judged_as, cases)
                ):
                    raise JudgeError(f"the cases of {section.group.name} depend on files that it leaves out")


def _judged_as(case: Case) -> Hashable:
    """A package shares its points among fewer cases in the handout, so a test's digest may differ."""
    return (identity(case), case.rules.digest) if isinstance(case, FileCase) else case.digest
