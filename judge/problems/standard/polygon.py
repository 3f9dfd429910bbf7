"""A Polygon package: what its problem.xml says, and its cases."""

import logging
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Self
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from judge.config.options import checked, file_name, whole
from judge.config.settings import Settings
from judge.errors import JudgeError
from judge.languages.reading import read_trusted_program
from judge.model.interface import PLAIN, Interface
from judge.model.program import Language
from judge.problems.standard.case import FileCase, Rules
from judge.problems.standard.checkers import Checker, TestlibChecker
from judge.problems.standard.folders import MAX_XML_MB, FilePair, first_of
from judge.problems.standard.unread import UnreadCase, read_case, sets_comparison, warn_of_missing_answers
from judge.text import decode

log = logging.getLogger(__name__)

MAX_TESTS = 100_000

_FULL_PACKAGE = "download the full package for Linux, or run doall.sh"


@dataclass(frozen=True)
class PolygonTest:
    name: str
    input: Path
    answer: Path
    group: str
    is_sample: bool


@dataclass(frozen=True)
class PolygonPackage:
    folder: Path
    time_limit: float
    memory_limit: int
    interface: Interface
    tests: tuple[PolygonTest, ...]
    checker: Path | None
    interactor: Path | None
    solutions: Mapping[Path, str]  # with their tags
    has_points: bool
    name: str

    @classmethod
    def read(cls, folder: Path) -> Self:
        try:
            return cls._of(folder, _parsed(folder / "problem.xml"))
        except JudgeError as error:
            raise JudgeError(f"{folder / 'problem.xml'}: {error}") from None

    def check_complete(self) -> None:
        files = [file for test in self.tests for file in (test.input, test.answer)]
        missing = [file for file in files if not file.is_file()]
        if missing:
            raise JudgeError(f"{first_of(missing)}: missing, so no verdict can be verified; {_FULL_PACKAGE}")

    @classmethod
    def _of(cls, folder: Path, root: Element) -> Self:
        judging = _child(root, "judging")
        if judging.get("run-count", "1") != "1":
            raise JudgeError("a problem that runs a solution more than once is not supported")
        if root.find("files/resources/file/assets/asset[@name='solution']") is not None:
            raise JudgeError("a problem whose solutions are built with a grader is not supported")
        testset = judging.find("testset[@name='tests']")
        if testset is None:
            testset = _child(judging, "testset")
        checker, interactor = root.find("assets/checker"), root.find("assets/interactor")
        solutions = root.iterfind("assets/solutions/solution")
        names = {name.get("language"): name.get("value", "") for name in root.iterfind("names/name")}
        return cls(
            folder=folder,
            time_limit=_number(testset, "time-limit", 10**9) / 1000,
            memory_limit=math.ceil(_number(testset, "memory-limit", 2**44) / 2**20),
            interface=Interface(
                input_file=_file_name(judging, "input-file", "stdin"),
                output_file=_file_name(judging, "output-file", "stdout"),
            ),
            tests=_tests(folder, testset),
            checker=None if checker is None else _source(folder, checker),
            interactor=None if interactor is None else _source(folder, interactor),
            solutions={_source(folder, solution): solution.get("tag", "") for solution in solutions},
            has_points=testset.find("tests/test[@points]") is not None,
            name=names.get("english") or next(iter(names.values()), ""),
        )


def polygon_cases(
    folder: Path, label: str, prefix: str, given: Rules, settings: Settings, languages: Mapping[str, Language]
) -> list[UnreadCase]:
    package = PolygonPackage.read(folder)
    present = [test for test in package.tests if test.input.is_file()]
    missing = [test.input for test in package.tests if not test.input.is_file()]
    if not present:
        raise JudgeError(f"{first_of(missing)}: the package holds none of its tests; {_FULL_PACKAGE}")
    if missing:
        log.warning("%s: not in the package, so it is left out; %s", first_of(missing), _FULL_PACKAGE)
    if package.has_points:
        log.warning("%s: the points of its tests and groups are ignored; each case counts as 1", folder)
    rules = _rules(package, given, settings, languages)

    def read(pair: FilePair, group: str) -> FileCase:
        return replace(
            read_case(pair.name, pair, rules, prefix + group if group else label),
            time_limit=package.time_limit,
            memory_limit=package.memory_limit,
            default_interface=PLAIN if rules.interactor else package.interface,
        )

    pairs = [
        FilePair(prefix + test.name, test.input, test.answer if test.answer.is_file() else None)
        for test in present
    ]
    warn_of_missing_answers(pairs, rules.needs_answer)
    return [
        UnreadCase(pair.name, partial(read, pair, test.group))
        for pair, test in zip(pairs, present, strict=True)
    ]


def _rules(
    package: PolygonPackage, given: Rules, settings: Settings, languages: Mapping[str, Language]
) -> Rules:
    """What the settings give replaces the package's own checker or interactor."""

    def program(path: Path) -> Checker:
        return TestlibChecker(read_trusted_program(path, languages))

    rules = given
    if package.interactor and not given.interactor:
        rules = replace(rules, interactor=program(package.interactor))
    if package.checker and not (given.checkers or sets_comparison(settings)):
        rules = replace(rules, checkers=(program(package.checker),), needs_answer=True)
    return rules


def _parsed(path: Path) -> Element:
    try:
        if path.stat().st_size > MAX_XML_MB << 20:
            raise JudgeError(f"the file may have at most {MAX_XML_MB} MB")
        text = decode(path.read_bytes())
        if "<!DOCTYPE" in text:  # its entities could expand without bound
            raise JudgeError("a DOCTYPE is not allowed")
        return ElementTree.fromstring(text.lstrip())
    except OSError as error:
        raise JudgeError(error.strerror) from None
    except (ElementTree.ParseError, ValueError) as error:
        raise JudgeError(f"not valid XML: {error}") from None


def _child(parent: Element, tag: str) -> Element:
    child = parent.find(tag)
    if child is None:
        raise JudgeError(f"<{parent.tag}> has no <{tag}>")
    return child


def _number(parent: Element, tag: str, most: int) -> int:
    return int(checked(f"<{tag}>", whole(1, most), _child(parent, tag).text))


def _file_name(judging: Element, key: str, stream: str) -> str:
    name = judging.get(key, "").strip()
    return "" if name in ("", stream) else checked(key, file_name, name)


def _tests(folder: Path, testset: Element) -> tuple[PolygonTest, ...]:
    inputs, answers = _pattern(testset, "input-path-pattern"), _pattern(testset, "answer-path-pattern")
    listed = dict(enumerate(testset.iterfind("tests/test"), 1))
    groups = {n: test.get("group", "") for n, test in listed.items()}
    samples = {n for n, test in listed.items() if test.get("sample") == "true"}
    return tuple(
        PolygonTest(
            f"{n:02d}",
            _inside(folder, inputs % n),
            _inside(folder, answers % n),
            groups.get(n, ""),
            is_sample=n in samples,
        )
        for n in range(1, _number(testset, "test-count", MAX_TESTS) + 1)
    )


def _pattern(testset: Element, tag: str) -> str:
    pattern = (_child(testset, tag).text or "").strip()
    if not re.fullmatch(r"[^%]*%0?\d?d[^%]*", pattern):
        raise JudgeError(f"<{tag}> must be like tests/%02d, not {pattern[:100]!r}")
    return pattern


def _source(folder: Path, asset: Element) -> Path:
    return _inside(folder, _child(asset, "source").get("path", ""))


def _inside(folder: Path, name: str) -> Path:
    parts = name.replace("\\", "/").split("/")
    if not parts[0] or ".." in parts or len(name.encode()) > 255:
        raise JudgeError(f"{name[:100]!r} is not a path inside the package")
    return folder.joinpath(*parts)
