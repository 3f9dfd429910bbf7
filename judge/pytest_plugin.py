"""`@pytest.mark.judge(PUZZLES..., **settings)` makes one test per puzzle.

pytest imports this module in every run, so the judge itself is imported only once the mark is met.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from judge.api.examiner import Examiner
    from judge.config import Settings
    from judge.model.case import Case
    from judge.model.run import Run
    from judge.registry import Registry

    ExaminerFor = Callable[[Settings, Registry], Examiner]


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "judge(*puzzles, **settings): run this test once for each puzzle")


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    if not (mark := metafunc.definition.get_closest_marker("judge")):
        return
    from judge.api.cases import load_cases
    from judge.config import Settings
    from judge.config.files import anchored
    from judge.discovery import discover
    from judge.errors import JudgeError

    names = [name for name in ("puzzle", "_judge_case") if name in metafunc.fixturenames]
    try:
        if not (names and mark.args):
            raise JudgeError("the mark needs puzzles, and its test the argument assert_accepted or puzzle")
        given = Settings().updated({"puzzles": mark.args, **mark.kwargs})
        settings = anchored(given, metafunc.definition.path.parent)
        registry = discover(settings)
        cases = load_cases(settings, registry)
    except JudgeError as error:
        raise pytest.Collector.CollectError(f"{metafunc.definition.name}: {error}") from None
    rows = [
        [case.argument() if name == "puzzle" else (case, settings, registry) for name in names]
        for case in cases
    ]
    metafunc.parametrize(names, rows, ids=[case.name for case in cases])


@pytest.fixture
def assert_accepted(
    request: pytest.FixtureRequest, _judge_case: tuple[Case, Settings, Registry], _judge_examiner: ExaminerFor
) -> Callable[[str | os.PathLike[str]], Run]:
    """Call it with a SOLVER: the test fails unless that gets AC on the puzzle. Needs `@pytest.mark.judge`."""
    from judge.config import Settings
    from judge.config.files import anchored
    from judge.reports.explaining import explanation

    case, settings, registry = _judge_case

    def judge(solver: str | os.PathLike[str]) -> Run:
        (spec,) = anchored(Settings(solvers=(str(solver),)), Path(request.path).parent).solvers
        run = _judge_examiner(settings, registry).judge(spec, case, settings.seed)
        if not run.solved:
            told = f"{run.solver}: {run.verdict} on {run.puzzle}\n{explanation(run, case.describe())}"
            pytest.fail(told, pytrace=False)
        return run

    return judge


@pytest.fixture
def _judge_case() -> None:
    pytest.fail("assert_accepted needs @pytest.mark.judge(PUZZLES) on its test", pytrace=False)


@pytest.fixture(scope="module")
def _judge_examiner() -> Iterator[ExaminerFor]:
    from judge.api.examiner import Examiner

    examiners: dict[int, Examiner] = {}
    with ExitStack() as stack:

        def examiner_for(settings: Settings, registry: Registry) -> Examiner:
            if id(settings) not in examiners:
                examiners[id(settings)] = stack.enter_context(Examiner(settings, registry))
            return examiners[id(settings)]

        yield examiner_for
