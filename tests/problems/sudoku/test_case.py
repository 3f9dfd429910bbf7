import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from judge.errors import JudgeError
from judge.model.case import Reply
from judge.problems.sudoku import reference
from judge.problems.sudoku.drawing import draw
from judge.problems.sudoku.puzzle import Puzzle

CELLS = [[1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 0], [0, 0, 0, 3]]


def test_description(case_of):
    assert case_of(Puzzle(CELLS, variant="x")).describe() == {
        "kind": "sudoku",
        "size": 4,
        "box": [2, 2],
        "variant": "x",
        "givens": 3,
        "density": 19,
        "grid": np.ravel(CELLS).tolist(),
        "extra_units": [[0, 5, 10, 15], [3, 6, 9, 12]],
    }


def test_the_digest_covers_what_bears_on_the_verdict(case_of):
    puzzle = Puzzle(CELLS)
    cases = [
        case_of(puzzle),
        case_of(Puzzle(CELLS, variant="x")),
        case_of(puzzle, strict=True),
        case_of(puzzle, format="dash"),
        case_of(puzzle, format="dash", dialects={"dash": {"blank": "*"}}),
        case_of(puzzle, dialects={"mine": {"blank": "*"}}),
    ]
    assert len({case.digest for case in cases}) == len(cases)
    assert case_of(Puzzle(CELLS, name="other"), seed=5).digest == cases[0].digest
    for case in cases:
        copy = pickle.loads(pickle.dumps(case))
        assert (copy, copy.digest) == (case, case.digest)


def test_shuffling_follows_the_seed(case_of, solved):
    puzzle = solved()[0]
    first, again, other = (case_of(puzzle, shuffle=True, seed=seed) for seed in (1, 1, 2))
    assert first.puzzle == again.puzzle
    assert len({puzzle, first.puzzle, other.puzzle}) == 3
    assert (first.name, first.group) == ("p", "set")


def test_a_misspelt_format(case_of):
    with pytest.raises(JudgeError, match="did you mean 'spaced'"):
        case_of(Puzzle(CELLS), format="spaces")


@pytest.mark.parametrize(
    "grid",
    [
        *(None, 5, "123", {"a": 1}, [], [[]], [[1, 2], [3]], [[1.5] * 4] * 4, [[True] * 4] * 4),
        *([[float("nan")] * 4] * 4, [[10**30] * 4] * 4, [[[1]] * 4] * 4, [[None] * 4] * 4, [[1] * 5] * 5),
        pytest.param(["x" * 10**6] + [""] * 10**6, id="strings that numpy would pad"),
    ],
)
def test_a_reply_that_is_no_grid(grid, case_of):
    case = case_of(Puzzle(CELLS))
    assert case.judge_reply(Reply("solved", grid)).verdict == "PE"
    assert case.judge_reply(Reply("gave_up", grid)).verdict == "GAVE_UP"


def test_replies(case_of, solved):
    puzzle, solution = solved()
    case = case_of(puzzle)
    for grid in (solution.tolist(), solution.ravel().tolist(), solution.astype(float).tolist()):
        assert case.judge_reply(Reply("solved", grid)).verdict == "AC"
    solution[0, 0] = 0
    for status, verdict in (("solved", "WA"), ("gave_up", "GAVE_UP")):
        judgement = case.judge_reply(Reply(status, solution.tolist()))
        assert judgement.verdict == verdict
        assert judgement.detail == {"grid": solution.ravel().tolist(), "clashes": [0]}


def test_the_reference_is_asked_once_and_only_when_needed(case_of, solved, monkeypatch):
    asked, find = [], reference.find_solution
    monkeypatch.setattr(reference, "find_solution", lambda puzzle: asked.append(puzzle) or find(puzzle))
    puzzle, solution = solved(seed=1001)
    assert case_of(puzzle).judge_reply(Reply("solved", solution.tolist())).verdict == "AC"
    assert case_of(Puzzle([[1, 1, 0, 0]] * 4)).judge_reply(Reply("unsolvable")).verdict == "AC"
    assert not asked
    with ThreadPoolExecutor(4) as workers:
        judgements = workers.map(case_of(puzzle).judge_reply, [Reply("unsolvable")] * 4)
    assert {judgement.verdict for judgement in judgements} == {"WA"}
    assert asked == [puzzle]


def test_an_undecided_claim_is_the_judges_failure(case_of, solved, monkeypatch):
    find = reference.find_solution
    monkeypatch.setattr(reference, "find_solution", lambda puzzle: find(puzzle, budget=0))
    assert case_of(solved(seed=1002)[0]).judge_reply(Reply("unsolvable")).verdict == "JE"


def test_drawing():
    cells = [2, 2, 3, 4, 3, 4, 1, 0, 2, 1, 4, 3, 4, 3, 2, 1]
    assert draw(4, (2, 2), cells, np.ravel(CELLS).tolist(), marked=[0, 1]).splitlines() == [
        "    1  2   3  4",
        "  +------+------+",
        "1 |<2>[2]| 3  4 |",
        "2 | 3  4 | 1  . |",
        "  +------+------+",
        "3 | 2  1 | 4  3 |",
        "4 | 4  3 | 2  1 |",
        "  +------+------+",
    ]
