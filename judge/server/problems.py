"""Loading a contest's problems: their cases, which of those the teams may see, and their points."""

import logging
import os
import re
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from judge.config.settings import Settings
from judge.digests import digest
from judge.engine.cases import load_cases
from judge.engine.judge import Judge
from judge.engine.plan import PlannedCase, plan_cases
from judge.engine.recorder import stored_case
from judge.errors import JudgeError, blaming
from judge.model.case import Case, Unsupported, renamed
from judge.model.run import StoredCase
from judge.problems.standard.case import FileCase
from judge.problems.standard.datafiles import DataFile
from judge.problems.standard.folders import package_of, polygon_package_of
from judge.problems.standard.loading import unpacked
from judge.problems.standard.polygon import PolygonPackage
from judge.problems.standard.yaml_table import YamlTable
from judge.server import statements
from judge.server.config import JUDGE_SETTINGS, RUN_SETTINGS, ContestConfig, ProblemConfig, read_config
from judge.server.points import WHOLE, Points, points_of
from judge.server.records import Problem, Sample
from judge.server.store import STORE_FOLDER
from judge.text import decode
from judge.text.folders import walk

log = logging.getLogger(__name__)

LARGEST_SAMPLE = 256 << 10
LEADERBOARD_SAMPLES = 3

_SAMPLE = re.compile(r"(sample|example)s?([-_. ]?[0-9]+)?", re.IGNORECASE)

Stamp = tuple[tuple[str, int, int], ...]  # each file with its size and the time of its last change


@dataclass(frozen=True)
class LoadedProblem:
    problem: Problem
    samples: Sequence[Case]
    cases: Sequence[Case]  # what a submission is judged on while the contest runs
    hidden: Sequence[Case]  # what a leaderboard is decided on at the end
    public: frozenset[str]  # the names of those of `samples` and `cases` whose runs a team may see
    keywords: Mapping[str, Any]  # for `Judge.submit`
    points: Points | None
    paths: Sequence[str]
    stamp: Stamp

    @property
    def is_outdated(self) -> bool:
        return _stamp(self.paths) != self.stamp

    def stored(self, name: str, *, final: bool) -> StoredCase:
        return self._stored[name, final]

    @cached_property
    def _stored(self) -> dict[tuple[str, bool], StoredCase]:
        stored = {(case.name, False): stored_case(case) for case in (*self.samples, *self.cases)}
        return stored | {(case.name, True): stored_case(case) for case in self.hidden}


class ProblemLoader:
    """Keeps the problems loaded, and reads one again when the jury has changed its files or its settings."""

    def __init__(self, config: ContestConfig, judge: Judge, kind: str) -> None:
        self._path, self._judge, self._kind = config.path, judge, kind
        self._lock = threading.Lock()
        self.loaded = {
            problem.label: load_problem(config, problem, judge, kind) for problem in config.problems
        }

    def fresh(self, label: str) -> LoadedProblem:
        """Any thread may call this."""
        with self._lock:
            if self.loaded[label].is_outdated:
                config = read_config(self._path, self._judge.settings.plugins)
                problem = next((problem for problem in config.problems if problem.label == label), None)
                if problem is None:
                    raise JudgeError(f"{self._path} has no problem {label} any more; restart the server")
                self.loaded[label] = load_problem(config, problem, self._judge, self._kind)
            return self.loaded[label]


def load_problem(contest: ContestConfig, config: ProblemConfig, judge: Judge, kind: str) -> LoadedProblem:
    """`kind` is that of the contest's scoring."""
    with blaming(config.place):
        shared = {name: value for name, value in contest.settings.items() if name not in JUDGE_SETTINGS}
        # Shuffled with a secret seed, so that remembered answers to a well-known set earn nothing.
        settings = replace(
            judge.settings, puzzles=(), shuffle=True, rank="points" if kind == "score" else "solved"
        )
        settings = settings.updated(shared).updated(config.settings)
        paths = [str(contest.path), *files_named_by(config, settings)]
        stamp = _stamp(paths)
        samples, cases, hidden = _divided(config, settings, judge, kind)
        planned = plan_cases([*cases, *hidden], settings)
        minimised = [
            case.name
            for case in (*cases, *hidden)
            if (settings.objective or case.describe().get("objective")) == "min"
        ]
        _check(config, kind, [*samples, *cases, *hidden], minimised)
        points = points_of(config, cases, samples) if kind == "score" else None
        folder = _folder_of(settings)
        statement = _statement(contest.folder, config, folder)
        worths = dict(points.worths) if points else {}
        first = planned[0]
        problem = Problem(
            config.label,
            config.name or _name(folder, statement, settings) or config.label,
            _digest(planned, points),
            first.limits.cpu_s,
            first.limits.memory_mb,
            first.limits.output_mb,
            case_count=max(len(cases), len(hidden)) * settings.repeats,
            can_be_tried=bool(samples),
            max_score=sum(filter(None, worths.values())) if worths and None not in worths.values() else None,
            subtasks={}
            if len(worths) == 1
            else {name: worth for name, worth in worths.items() if name != WHOLE},
            minimised=minimised,
            samples=[sample for case in samples if (sample := _shown(case))],
            statement=str(statement or ""),
            notes=list(_notes(first)),
        )
    public = frozenset(case.name for case in (*samples, *(cases if kind == "leaderboard" else ())))
    keywords = {name: getattr(settings, name) for name in RUN_SETTINGS}
    return LoadedProblem(problem, samples, cases, hidden, public, keywords, points, paths, stamp)


def files_named_by(config: ProblemConfig, settings: Settings) -> list[str]:
    tools = [spec for spec in (settings.checker, settings.interactor) if spec]
    tools += [spec.rpartition(":")[0] for spec in tools]  # FILE.py:FUNCTION
    samples = config.samples if isinstance(config.samples, tuple) else ()
    named = [
        *settings.puzzles,
        *config.hidden,
        *samples,
        *tools,
        settings.driver,
        *settings.provide,
        *settings.include,
    ]
    return [path for path in named if path]


def _stamp(paths: Sequence[str]) -> Stamp:
    def is_store(path: Path) -> bool:
        return path.name == STORE_FOLDER and (path / ".lock").exists()

    stamp = []
    for path in map(Path, paths):
        with suppress(JudgeError, OSError):  # this is reported when the cases are read
            for file in walk(path, follow_links=True, skip=is_store) if path.is_dir() else [path]:
                status = file.stat()
                stamp.append((str(file), status.st_size, status.st_mtime_ns))
    return tuple(stamp)


def _divided(
    config: ProblemConfig, settings: Settings, judge: Judge, kind: str
) -> tuple[list[Case], list[Case], list[Case]]:
    """The samples, the cases that are judged during the contest, and a leaderboard's hidden cases."""

    def load(paths: tuple[str, ...]) -> list[Case]:
        return load_cases(replace(settings, puzzles=paths, generate=()), judge.registry)

    cases = load_cases(settings, judge.registry)
    hidden = load(config.hidden) if config.hidden else []
    if kind == "leaderboard":
        secret = [case for case in cases if _is_secret(case)]
        cases, hidden = [case for case in cases if not _is_secret(case)], hidden or secret
        if not cases:
            raise JudgeError("all its cases are secret, but a leaderboard needs public ones too")
        if not hidden:
            log.warning("%s has no hidden cases, so the public ones decide at the end too", config.place)
        elif {case.digest for case in cases} & {case.digest for case in hidden}:
            log.warning("%s: some of its hidden cases are among the public ones", config.place)

    if isinstance(config.samples, int):
        samples = cases[: config.samples]
    elif config.samples:
        same = {case.digest: case for case in cases}
        samples = [
            same.get(case.digest) or renamed(case, f"(sample) {case.name}") for case in load(config.samples)
        ]
    else:
        marked = _polygon_samples(settings)
        samples = [case for case in cases if case.name in marked or _is_named_as_sample(case)]
    if kind == "leaderboard":
        return samples or (cases[:LEADERBOARD_SAMPLES] if config.samples is None else []), cases, hidden
    names = {case.name for case in samples}
    return samples, [*samples, *(case for case in cases if case.name not in names)], hidden


def _is_secret(case: Case) -> bool:
    return any(folder.lower() in ("secret", "hidden") for folder in case.name.split("/")[:-1])


def _is_named_as_sample(case: Case) -> bool:
    return (
        isinstance(case, FileCase)
        and not _is_secret(case)
        and any(map(_SAMPLE.fullmatch, case.name.split("/")))
    )


def _polygon_samples(settings: Settings) -> set[str]:
    folder = _folder_of(settings)
    package = folder and len(settings.puzzles) == 1 and polygon_package_of(folder)
    return {test.name for test in PolygonPackage.read(package).tests if test.is_sample} if package else set()


def _check(config: ProblemConfig, kind: str, cases: Sequence[Case], minimised: Sequence[str]) -> None:
    if config.hidden and kind != "leaderboard":
        raise JudgeError('hidden is for scoring = "leaderboard"; here, all cases but the samples are hidden')
    if kind != "score" and (config.subtasks or config.full_score or config.points is not None):
        raise JudgeError('points, subtasks and full_score are for scoring = "points"')
    if kind == "score" and minimised:
        raise JudgeError('a lower score is better here, which needs scoring = "leaderboard"')
    for case in cases:
        if isinstance(case, FileCase) and case.rules.needs_answer and not case.answer:
            raise JudgeError(f"{case.name} has no answer file, so nobody could pass it")


def _digest(planned: Sequence[PlannedCase], points: Points | None) -> str:
    cases = (
        digest(each.case.digest, repr(each.limits), each.repeats, each.interface.digest) for each in planned
    )
    return digest(repr(points and (points.worths, getattr(points, "full_score", None))), *cases)


def _folder_of(settings: Settings) -> Path | None:
    """The folder of the first path of cases, or of the package that it lies in."""
    if not (settings.puzzles and os.path.exists(settings.puzzles[0])):
        return None
    path = Path(settings.puzzles[0])
    with suppress(JudgeError):  # a zip of puzzles is no folder of tests
        path = unpacked(path)
    return package_of(path) or polygon_package_of(path) or (path if path.is_dir() else None)


def _statement(contest_folder: Path, config: ProblemConfig, folder: Path | None) -> Path | None:
    path = (
        contest_folder / config.statement
        if config.statement
        else folder and statements.find_statement(folder)
    )
    if not path:
        return None
    if not path.is_file():
        raise JudgeError(f"{path}: no such file")
    if path.suffix.lower() not in statements.SUFFIXES:
        raise JudgeError(f"{path}: a statement must be Markdown, HTML, PDF or plain text")
    if not statements.is_pdf(path):
        statements.statement_html(path)  # a file that cannot be read is reported now, and not to a team
    return path


def _name(folder: Path | None, statement: Path | None, settings: Settings) -> str:
    stated = folder and YamlTable.read(folder / "problem.yaml").values.get("name")
    if isinstance(stated, dict):
        stated = stated.get("en") or next(iter(stated.values()), "")
    if stated and isinstance(stated, str):
        return stated
    heading = statement and statements.heading_of(statement)
    return heading or (Path(settings.puzzles[0]).stem if settings.puzzles else "")


def _shown(case: Case) -> Sample | None:
    """None if there is nothing to show: an interactive case's input is only for the interactor."""
    if isinstance(case, FileCase):
        if (
            case.rules.interactor
            or max(case.input.size, case.answer.size if case.answer else 0) > LARGEST_SAMPLE
        ):
            return None
        return Sample(case.name, _text(case.input), _text(case.answer) if case.answer else None)
    try:
        data = case.feed("").stdin
    except Unsupported:
        return None
    return (
        Sample(case.name, decode(data), None)
        if isinstance(data, bytes) and len(data) <= LARGEST_SAMPLE
        else None
    )


def _text(file: DataFile) -> str:
    return decode(b"".join(file.chunks()))


def _notes(planned: PlannedCase) -> Iterator[str]:
    case, interface = planned.case, planned.interface
    if isinstance(case, FileCase) and case.rules.interactor:
        yield "This problem is interactive. Flush your output after each line."
    if interface.call:
        yield f"Your function {interface.call} is called."
    elif interface.driver:
        yield f"Your code is built with the jury's {interface.driver}."
    elif case.expected_in_words:
        yield case.expected_in_words
    if interface.args:
        yield f"Your program gets the arguments {' '.join(interface.args)}."
    if interface.input_file:
        yield f"The input is in the file {interface.input_file}."
    if interface.output_file:
        yield f"Write your answer to the file {interface.output_file}."
