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
    from judge.config.settings import Settings
    from judge.engine.judge import Judge
    from judge.engine.loading import SubmissionLike
    from judge.model.case import Case
    from judge.model.run import Run
    from judge.registry import Registry

    JudgeFor = Callable[[Settings, Registry], Judge]


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "judge(*puzzles, **settings): run this test once for each puzzle")


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    mark = metafunc.definition.get_closest_marker("judge")
    if not mark:
        return
    from judge.config.merge import Layer
    from judge.discovery import configure
    from judge.engine.cases import load_cases, split_cases
    from judge.errors import JudgeError

    names = [name for name in ("puzzle", "_judge_case") if name in metafunc.fixturenames]
    try:
        if not (names and mark.args):
            raise JudgeError("the mark needs puzzles, and its test the argument assert_accepted or puzzle")
        paths, objects = split_cases(mark.args)
        settings, registry = configure(
            Layer({"puzzles": paths, **mark.kwargs}, metafunc.definition.path.parent)
        )
        cases = load_cases(settings, registry, objects)
    except JudgeError as error:
        raise pytest.Collector.CollectError(f"{metafunc.definition.name}: {error}") from None
    rows = [
        [case.argument() if name == "puzzle" else (case, settings, registry) for name in names]
        for case in cases
    ]
    metafunc.parametrize(names, rows, ids=[case.name for case in cases])


@pytest.fixture
def assert_accepted(
    request: pytest.FixtureRequest, _judge_case: tuple[Case, Settings, Registry], _judge_for: JudgeFor
) -> Callable[[SubmissionLike], Run]:
    """Call it with a SOLVER or a function: the test fails unless that gets AC. Needs `@pytest.mark.judge`."""
    from judge.config.options import beside
    from judge.reports.explaining import brief_text, explain_on_case

    case, settings, registry = _judge_case

    def judge(solver: SubmissionLike) -> Run:
        if isinstance(solver, str | os.PathLike):
            solver = beside(os.fspath(solver), Path(request.path).parent)
        (run,) = _judge_for(settings, registry).submit(solver, case, repeats=1).result()
        if not run.solved:
            why = brief_text(explain_on_case(run, case, registry.problem_kinds))
            pytest.fail(f"{run.submission}: {run.verdict} on {run.case}\n{why}", pytrace=False)
        return run

    return judge


@pytest.fixture
def _judge_case() -> None:
    pytest.fail("assert_accepted needs @pytest.mark.judge(PUZZLES) on its test", pytrace=False)


@pytest.fixture(scope="module")
def _judge_for() -> Iterator[JudgeFor]:
    """One Judge for each mark of a module, so that its builds and warm processes serve every case."""
    from judge.engine.judge import Judge

    judges: dict[int, Judge] = {}
    with ExitStack() as stack:

        def judge_for(settings: Settings, registry: Registry) -> Judge:
            if id(settings) not in judges:
                judges[id(settings)] = stack.enter_context(Judge.configured(settings, registry))
            return judges[id(settings)]

        yield judge_for
