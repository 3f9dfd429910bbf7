import numpy as np
import pytest

from judge.discovery import configure_keywords, discover
from judge.model.case import Output
from judge.problems.sudoku.case import case_maker
from judge.problems.sudoku.geometry import default_box
from judge.problems.sudoku.puzzle import Puzzle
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
        return case_maker(*configure_keywords(values))("set", puzzle)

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
    return discover()
