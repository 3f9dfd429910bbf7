import numpy as np
import pytest

from judge.config.settings import Settings
from judge.discovery import discover
from judge.model.case import Output
from judge.problems.sudoku.dialects import BUILT_IN, configured_dialects
from judge.problems.sudoku.geometry import default_box
from judge.problems.sudoku.kind import sudoku_cases
from judge.problems.sudoku.puzzle import Puzzle
from judge.registry import Registry
from judge.sandbox import Capture


@pytest.fixture(scope="session")
def solved():
    """A seeded puzzle with about half of its cells blank, and one of its solutions."""

    def make(size=9, seed=0, box=None):
        rng = np.random.default_rng(seed)
        height, width = box or default_box(size)
        rows, columns = np.indices((size, size))
        solution = rng.permutation(size)[(rows % height * width + rows // height + columns) % size] + 1
        return Puzzle(solution * (rng.random((size, size)) < 0.5), box, name="p"), solution

    return make


@pytest.fixture(scope="session")
def case_of():
    def make(puzzle, **values):
        settings, registry = Settings().updated(values), Registry()
        registry.dialects.update({dialect.name: dialect for dialect in BUILT_IN})
        registry.dialects.update(configured_dialects(settings.dialects, registry.dialects))
        return next(sudoku_cases([("set", puzzle)], settings, registry))

    return make


@pytest.fixture(scope="session")
def judged(case_of):
    """The judgement of some text as a program's stdout."""

    def judge(puzzle, text, file=None, **settings):
        data = text if isinstance(text, bytes) else text.encode()
        files = {} if file is None else {"output.txt": Capture(file.encode())}
        return case_of(puzzle, **settings).judge(
            Output(Capture(data), files, settings.get("format", "dash")), None
        )

    return judge


@pytest.fixture(scope="session")
def registry():
    return discover(Settings())
