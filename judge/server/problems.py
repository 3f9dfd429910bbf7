"""Loading a contest's problems: their cases, which of those the teams may see, and their points."""

import logging
import os
import re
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
from judge.problems.standard.checkers import KattisValidator
from judge.problems.standard.datafiles import DataFile
from judge.problems.standard.folders import package_of, polygon_package_of
from judge.problems.standard.loading import unpacked
from judge.problems.standard.polygon import PolygonPackage
from judge.problems.standard.yaml_table import YamlTable
from judge.server import statements
from judge.server.config import RUN_SETTINGS, ContestConfig, ProblemConfig
from judge.server.points import WHOLE, Points, points_of
from judge.server.records import Problem, Sample
from judge.text import counted, decode, natural_key, read_text, shorten

log = logging.getLogger(__name__)

LARGEST_SAMPLE = 256 << 10
LEADERBOARD_SAMPLES = 3
ATTACHMENTS = "attachments"  # as in a Kattis package

_SAMPLE = re.compile(r"(sample|example)s?([-_. ]?[0-9]+)?", re.IGNORECASE)


@dataclass(frozen=True)
class LoadedProblem:
    problem: Problem
    config: ProblemConfig
    samples: Sequence[Case]
    cases: Sequence[Case]  # what a submission is judged on while the contest runs
    hidden: Sequence[Case]  # what a leaderboard is decided on at the end
    public: frozenset[str]  # the names of those of `samples` and `cases` whose runs a team may see
    keywords: Mapping[str, Any]  # for `Judge.submit`
    points: Points | None

    @property
    def summary(self) -> str:
        """For the organiser, who should notice a case that is public by mistake."""
        public = sorted(self.public, key=natural_key)
        hidden = len(self.hidden) + sum(case.name not in self.public for case in self.cases)
        names = f" ({shorten(', '.join(public), 70)})" if public else ""
        statement = Path(self.problem.statement).name or "no statement in Markdown, HTML or PDF"
        return (
            f"{self.problem.label}: {self.problem.name}; {counted(len(public), 'public case')}{names}, "
            f"{hidden} hidden; {statement}{'; attachments' if self.problem.attachments else ''}"
        )

    def stored(self, name: str, *, final: bool) -> StoredCase:
        return self._stored[name, final]

    @cached_property
    def _stored(self) -> dict[tuple[str, bool], StoredCase]:
        stored = {(case.name, False): stored_case(case) for case in (*self.samples, *self.cases)}
        return stored | {(case.name, True): stored_case(case) for case in self.hidden}


def load_problem(contest: ContestConfig, config: ProblemConfig, judge: Judge, kind: str) -> LoadedProblem:
    """`kind` is that of the contest's scoring."""
    with blaming(config.place):
        # Shuffled with a secret seed, so that remembered answers to a well-known set earn nothing.
        settings = replace(
            judge.settings, puzzles=(), shuffle=True, rank="points" if kind == "score" else "solved"
        )
        settings = settings.updated(contest.settings_of(config))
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
            _digest(planned, points, config.full_score),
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
            samples=_exchanges(folder) or [sample for case in samples if (sample := _shown(case))],
            statement=str(statement or ""),
            notes=list(_notes(first)),
            attachments=str(folder / ATTACHMENTS) if folder and (folder / ATTACHMENTS).is_dir() else "",
            source=config.source,
        )
    public = frozenset(case.name for case in (*samples, *(cases if kind == "leaderboard" else ())))
    keywords = {name: getattr(settings, name) for name in RUN_SETTINGS}
    return LoadedProblem(problem, config, samples, cases, hidden, public, keywords, points)


def _divided(
    config: ProblemConfig, settings: Settings, judge: Judge, kind: str
) -> tuple[list[Case], list[Case], list[Case]]:
    """The samples, the cases that are judged during the contest, and a leaderboard's hidden cases."""

    def load(paths: tuple[str, ...]) -> list[Case]:
        return load_cases(replace(settings, puzzles=paths, generate=(), limit=None), judge.registry)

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

    marked = _polygon_samples(settings)
    samples = [case for case in cases if case.name in marked or _is_named_as_sample(case)]
    if isinstance(config.samples, int):
        taken = {case.name for case in samples}
        samples += [case for case in cases if not (case.name in taken or _is_secret(case))]
        if len(samples) < config.samples:
            count = counted(len(samples), "case")
            raise JudgeError(f"samples is {config.samples}, but it has {count} outside secret folders")
        del samples[config.samples :]
    elif config.samples:
        same = {case.digest: case for case in cases}
        samples = [
            same.get(case.digest) or renamed(case, f"(sample) {case.name}") for case in load(config.samples)
        ]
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
        and any(map(_SAMPLE.fullmatch, case.name.split("/")[-2:]))
    )


def _polygon_samples(settings: Settings) -> set[str]:
    folder = _folder_of(settings)
    package = folder and len(settings.puzzles) == 1 and polygon_package_of(folder)
    return {test.name for test in PolygonPackage.read(package).tests if test.is_sample} if package else set()


def _check(config: ProblemConfig, kind: str, cases: Sequence[Case], minimised: Sequence[str]) -> None:
    if config.hidden and kind != "leaderboard":
        raise JudgeError('hidden is for scoring = "leaderboard"; here, all cases but the samples are hidden')
    if kind != "score" and (config.subtasks or config.points is not None):
        raise JudgeError('points and subtasks are for scoring = "points"')
    if kind == "leaderboard" and config.full_score:
        raise JudgeError("a leaderboard ranks the checker's scores as they are; leave out full_score")
    if kind == "score" and minimised:
        raise JudgeError('a lower score is better here, which needs scoring = "leaderboard"')
    for case in cases:
        if isinstance(case, FileCase) and case.rules.needs_answer and not case.answer:
            raise JudgeError(f"{case.name} has no answer file, so nobody could pass it")


def _digest(planned: Sequence[PlannedCase], points: Points | None, full_score: float | None) -> str:
    cases = (
        digest(each.case.digest, repr(each.limits), each.repeats, each.interface.digest) for each in planned
    )
    return digest(repr((points and points.worths, full_score)), *cases)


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
    if folder and polygon_package_of(folder) and (name := PolygonPackage.read(folder).name):
        return name
    heading = statement and statements.heading_of(statement)
    return heading or (Path(settings.puzzles[0]).stem if settings.puzzles else "")


def _exchanges(folder: Path | None) -> list[Sample]:
    """A Kattis package has these for the samples of an interactive or multi-pass problem."""
    paths = folder.glob("data/sample/*.interaction") if folder else ()
    return [
        Sample(path.stem, read_text(path, LARGEST_SAMPLE), None, is_exchange=True)
        for path in sorted(paths, key=lambda path: natural_key(path.name))
        if path.is_file() and path.stat().st_size <= LARGEST_SAMPLE
    ]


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


def _passes(case: FileCase) -> int:
    checkers = (case.rules.interactor, *case.rules.checkers)
    return max((checker.passes for checker in checkers if isinstance(checker, KattisValidator)), default=1)


def _notes(planned: PlannedCase) -> Iterator[str]:
    case, interface = planned.case, planned.interface
    if isinstance(case, FileCase) and case.rules.interactor:
        yield "This problem is interactive. Flush your output after each line."
    if isinstance(case, FileCase) and _passes(case) > 1:
        yield f"Your program is started afresh up to {_passes(case)} times on each case."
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
