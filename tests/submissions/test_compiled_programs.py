import random
import shutil
import subprocess
from itertools import combinations

import pytest
from pysat.solvers import Cadical153

import judge


def build(tool, *arguments):
    if not shutil.which(tool):
        pytest.skip(f"{tool} is not installed")
    subprocess.run([tool, *arguments], check=True)


@pytest.fixture(scope="module")
def exact(root, tmp_path_factory, execute):
    binary = tmp_path_factory.mktemp("cpp") / "exact"
    build("g++", "-O2", "-std=c++20", root / "submissions/exact.cpp", "-o", binary)
    return lambda stdin, *arguments, **settings: execute([binary, *arguments], stdin, **settings)


@pytest.fixture(params=["portable", "avx2", "avx512"])
def path(request, exact):
    if request.param != "portable" and "not available" in exact("", status=None, SUDOKU_SIMD=request.param):
        pytest.skip(f"this processor lacks {request.param}")
    return request.param


def as_lines(puzzles):
    return "".join("".join(map(str, puzzle)) + "\n" for puzzle in puzzles)


@pytest.fixture(scope="module", params=["classic", "x"])
def random_puzzles(request, rules):
    """Puzzles from empty to overfull, a few with clashing givens, and whether SAT can solve each."""
    shape, rng = rules(x=request.param == "x"), random.Random(1)
    units = shape.units
    peers = [{peer for unit in units if cell in unit for peer in unit} for cell in range(81)]
    groups = [[cell * 9 + value for value in range(1, 10)] for cell in range(81)]
    groups += [[cell * 9 + value for cell in unit] for unit in units for value in range(1, 10)]
    clauses = groups + [[-a, -b] for group in groups for a, b in combinations(group, 2)]
    puzzles, solvable = [], []
    with Cadical153(bootstrap_with=clauses) as sat:
        for index in range(400):
            grid = [0] * 81
            for cell in rng.sample(range(81), index % 40):
                value = rng.randint(1, 9)
                if index % 13 == 12 or all(grid[peer] != value for peer in peers[cell]):
                    grid[cell] = value
            puzzles.append(grid)
            solvable.append(sat.solve([cell * 9 + value for cell, value in enumerate(grid) if value]))
    assert 80 < sum(solvable) < 320
    return request.param, shape, puzzles, solvable


def test_cpp_agrees_with_sat(exact, path, random_puzzles):
    variant, shape, puzzles, solvable = random_puzzles
    answers = exact(as_lines(puzzles), SUDOKU_SIMD=path, JUDGE_VARIANT=variant).splitlines()
    assert [answer != "NO SOLUTION" for answer in answers] == solvable
    for puzzle, answer in zip(puzzles, answers, strict=True):
        if answer != "NO SOLUTION":
            shape.assert_solves(puzzle, list(map(int, answer)))


@pytest.mark.parametrize(("name", "variant"), [("hard", "classic"), ("x", "x")])
def test_cpp_tells_none_one_and_many_solutions_apart(exact, path, name, variant):
    rng, puzzles = random.Random(2), []
    for puzzle in [puzzle for puzzle in judge.read_puzzles(name) if puzzle.size == 9][:6]:
        puzzles.append(puzzle)
        for value in (0, 0, 0, 1, 5):
            cells = puzzle.cells.flatten()
            cells[rng.randrange(81)] = value
            puzzles.append(puzzle.with_cells(cells))
    puzzles.append(puzzle.with_cells([0] * 81))
    answers = exact(as_lines(p.cells.ravel() for p in puzzles), "--unique", variant, SUDOKU_SIMD=path)
    counts = [{"NO SOLUTION": 0, "MULTIPLE SOLUTIONS": 2}.get(answer, 1) for answer in answers.splitlines()]
    assert counts == [judge.count_solutions(puzzle) for puzzle in puzzles]
    assert set(counts) == {0, 1, 2}
    for puzzle, answer, count in zip(puzzles, answers.splitlines(), counts, strict=True):
        assert count != 1 or not judge.check(puzzle, list(map(int, answer)))


@pytest.mark.parametrize("name", ["9x9/forum_hardest_1106.txt", "9x9/top95.txt", "x/9x9.txt"])
def test_cpp_solves_public_sets(exact, path, rules, public_data, name):
    text, x = (public_data / name).read_text(), name.startswith("x")
    puzzles = [line.replace(".", "0") for line in text.splitlines() if not line.startswith("#")]
    answers = exact(text, "x" if x else "classic", SUDOKU_SIMD=path).split()
    for puzzle, answer in zip(puzzles, answers, strict=True):
        rules(x=x).assert_solves(list(map(int, puzzle)), list(map(int, answer)))


def test_cpp_answers_in_the_layout_of_each_puzzle(exact, rules):
    shape = rules()
    puzzle, solution = shape.puzzle(9), shape.puzzle(0)

    def layouts(grid):
        spaced = shape.rows(grid)
        return spaced + shape.rows(grid, ".", "") + as_lines([grid]) + " ".join(spaced.split()) + "\n"

    # Enough copies to cross the read buffer several times.
    text, expected = (layouts(puzzle) + "1" * 81 + "\n") * 400, (layouts(solution) + "NO SOLUTION\n") * 400
    assert exact(text) == expected
    assert exact(text.rstrip()) == expected
    assert exact("\ufeff# 1\r\n\r\n" + text.replace("\n", " # note\r\n")) == expected
    assert exact(text, encoding="utf-16") == expected
    assert exact("") == ""


@pytest.mark.parametrize("setting", [{"JUDGE_SIZE": "16"}, {"JUDGE_VARIANT": "jigsaw"}, {"JUDGE_BOX": "1x9"}])
def test_cpp_concedes_other_rules(exact, setting):
    assert exact("." * 81, **setting) == "GAVE UP\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("." * 80 + "\n", "line 1: a line holds 9 or 81 cells"),
        ("\n" + "." * 82, "line 2: too many cells"),
        ("." * 81 + "\n" + "." * 80 + "A\n", "line 2: a cell is"),
        ("123456789\r\n" * 3, "line 3: the input ends"),
    ],
)
def test_cpp_names_bad_input(exact, text, message):
    assert message in exact(text, status=2)


def test_java_example(root, tmp_path, execute, rules):
    build("javac", "-d", tmp_path, root / "submissions/Backtracking.java")
    java, shape = ["java", "-cp", tmp_path, "Backtracking"], rules()
    puzzle = shape.puzzle(50)
    shape.assert_prints_solution(puzzle, execute(java, shape.rows(puzzle)))
    assert execute(java, "11" + "." * 79) == "NO SOLUTION\n"
    assert execute(java, shape.rows(puzzle), JUDGE_VARIANT="x") == "GAVE UP\n"
