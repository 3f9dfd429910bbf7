import json
import subprocess
import sys
import time

import numpy as np
import pytest

import judge

NAMES = ["annealing", "ants", "genetic", "ils-cp", "swarm", "tabu"]
WORK = {"annealing": "moves", "genetic": "generations", "ils-cp": "moves"}  # the others count iterations
SHORT = [
    "annealing:max_reheats=1,chain_length=50",
    "ants:max_iter=5",
    "genetic:max_restarts=1,patience=5",
    "genetic:max_restarts=1,patience=2,local_search=true",
    "ils-cp:cycles=3,ls_iterations=100",
    "ils-cp:cycles=3,ls_iterations=100,move=replace",
    "swarm:max_restarts=1,no_improve_limit=3",
    "tabu:max_iter=300",
]
SHAPES = [((2, 2), "x"), ((1, 5), "classic"), ((2, 3), "classic"), ((3, 2), "x"), ((3, 3), "x")]
PATIENCE = 60  # seconds; only a failing test takes them


def patterned(height, width):
    """A full classic grid."""
    size = height * width
    rows, columns = np.indices((size, size))
    return judge.Puzzle((rows % height * width + rows // height + columns) % size + 1, (height, width))


def thinned(full, share):
    return full.with_cells(np.where(np.random.default_rng(0).random(full.cells.shape) < share, 0, full.cells))


@pytest.fixture(scope="module")
def hopeless():
    """No solution, and singles do not show it: three cells of the first row share two values."""
    cells = np.zeros((9, 9), int)
    cells[0, 3:7], cells[1, :3] = [4, 5, 6, 7], [3, 8, 9]
    return judge.Puzzle(cells)


class Countdown(judge.Search):
    """A clock that stands still for some readings, and then runs out."""

    def __init__(self, readings):
        super().__init__()
        self.readings = readings

    def time_left(self):
        self.readings -= 1
        return 100.0 if self.readings >= 0 else 0.0


@pytest.mark.parametrize(
    "spec",
    [
        *(f"{name}:propagate=false" for name in NAMES),
        "tabu:propagate=true,preset=tuned",
        "genetic:propagate=false,preset=tuned",
        "genetic:propagate=false,preset=memetic",
        "ils-cp:propagate=false,move=replace,preset=tuned",
    ],
)
def test_the_search_itself_solves_every_shape(run, spec):
    for box, variant in SHAPES:
        [puzzle] = judge.generate(box=box, variant=variant, givens="45%", unique=False)
        reply = run(spec, puzzle, limit=PATIENCE)
        assert reply.status == "solved" and not judge.check(puzzle, reply.grid), (box, variant)
        assert reply.stats["best_cost"] == reply.trace[-1][1] == 0
    if "propagate=false" in spec:
        assert reply.stats[WORK.get(spec.partition(":")[0], "iterations")] > 0 and len(reply.trace) > 1


@pytest.mark.parametrize("propagate", ["true", "false"])
@pytest.mark.parametrize("name", NAMES)
def test_full_empty_and_clashing_puzzles(run, name, propagate):
    spec, full = f"{name}:propagate={propagate}", patterned(3, 3)
    one_blank_a_row = full.with_cells(full.cells * (1 - np.eye(9, dtype=int)))
    for puzzle in (full, one_blank_a_row, thinned(patterned(2, 2), 1), thinned(patterned(6, 6), 0.03)):
        reply = run(spec, puzzle, limit=PATIENCE)
        assert reply.status == "solved" and not judge.check(puzzle, reply.grid)
    assert run(spec, full.with_cells([5, 5] + [0] * 79)).status == "unsolvable"
    assert run(spec, judge.Puzzle(full.cells, variant="x")).status == "unsolvable"


@pytest.mark.parametrize("spec", SHORT)
def test_conceding_keeps_the_best_grid_and_its_cost(run, hopeless, spec):
    reply = run(spec, hopeless)
    assert reply.status == "gave_up"
    assert (reply.grid == hopeless.cells)[hopeless.cells > 0].all()
    costs = [cost for _, cost in reply.trace]
    assert costs == sorted(set(costs), reverse=True)
    if spec.startswith("ants"):
        cost = (reply.grid == 0).sum()
    else:
        cost = sum(9 - len(set(unit)) for unit in reply.grid.ravel()[hopeless.units].tolist())
    assert reply.stats["best_cost"] == costs[-1] == cost > 0


@pytest.mark.parametrize("spec", SHORT)
def test_the_seed_alone_decides_the_search(run, hopeless, spec):
    def outcome(seed, limit):
        reply = run(spec, hopeless, seed, limit)
        return reply.grid.tolist(), reply.stats, [cost for _, cost in reply.trace]

    assert outcome(1, PATIENCE) == outcome(1, 1000) != outcome(2, PATIENCE)


@pytest.mark.parametrize("name", NAMES)
def test_an_earlier_stop_is_a_prefix_of_the_same_search(run, name):
    puzzle = thinned(patterned(5, 5), 0.55)
    short, long = (run(name, puzzle, search=Countdown(readings)).trace for readings in (4, 16))
    assert [cost for _, cost in short] == [cost for _, cost in long][: len(short)]


@pytest.mark.parametrize("spec", [*NAMES, "ils-cp:cp_scope=all,ls_iterations=0"])
def test_the_largest_grid_concedes_in_time(run, spec):
    run(spec, patterned(2, 2))
    started = time.process_time()
    reply = run(spec, judge.Puzzle(np.zeros((36, 36), int), variant="x"), limit=0.2)
    assert time.process_time() - started < 0.3
    assert reply.status == "gave_up" and reply.grid.shape == (36, 36)


def test_tabu_counts_iterations_and_restarts(run, hopeless):
    assert run("tabu:max_iter=777", hopeless).stats["iterations"] == 777
    stats = run("tabu:no_improve_limit=50,max_restarts=3", hopeless).stats
    assert stats["restarts"] == 3 and 200 <= stats["iterations"] < 1000


def test_genetic_restarts_after_twice_its_patience(run, hopeless):
    stats = run("genetic:patience=40,max_restarts=2", hopeless).stats
    assert stats["restarts"] == 2 and stats["generations"] >= 3 * 80
    assert 0 < stats["best_fitness"] <= stats["mean_fitness"] <= stats["worst_fitness"]


def test_cp_over_all_cells_settles_a_puzzle_in_one_call(run, hopeless):
    [puzzle] = judge.read_puzzles("hard", limit=1)
    reply = run("ils-cp:cp_scope=all,ls_iterations=1", puzzle)
    assert not judge.check(puzzle, reply.grid)
    assert reply.stats["cp_calls"] == reply.stats["cp_successes"] == 1
    assert run("ils-cp:cp_scope=all,ls_iterations=1", hopeless).status == "unsolvable"


def test_cp_over_blanked_cells_proves_nothing_while_a_guess_is_pinned(run, hopeless):
    reply = run("ils-cp:cycles=5,ls_iterations=50", hopeless)
    assert reply.status == "gave_up"
    assert (reply.stats["cycles"], reply.stats["cp_calls"], reply.stats["cp_successes"]) == (5, 5, 0)


def test_cp_completes_a_grid_around_pinned_guesses(run):
    puzzle = thinned(patterned(3, 3), 1)
    reply = run("ils-cp:ls_iterations=0,empty_factor=0.6,alpha=1", puzzle)
    assert reply.stats["cp_successes"] == 1 and not judge.check(puzzle, reply.grid)


AFTER_WARMUP = """
import json, sys
import judge
from judge.bundled import PLUGINS
from judge.solvers.origins import hooks_of, origins_in
from judge.solvers.solver import solvers_of, split_spec

solvers = {s.name: s for o in origins_in(PLUGINS, "judge_bundled") for s in solvers_of(hooks_of(o.load()))}
late = [name for name in ("numba", "ortools") if name in sys.modules]
from numba.core.dispatcher import Dispatcher

puzzle = judge.Puzzle(json.loads(sys.argv[1]))
original = Dispatcher.compile
for spec in sys.argv[2:]:
    name, given = split_spec(spec)
    Dispatcher.compile = original
    solvers[name].warmup()
    Dispatcher.compile = lambda self, types: late.append(repr(self)) or original(self, types)
    modules = set(sys.modules)
    for propagate in ("true", "false"):
        arguments = solvers[name].arguments({**given, "propagate": propagate})
        solvers[name].solve(puzzle, judge.Search(), **arguments)
    late += set(sys.modules) - modules
print(json.dumps(late))
"""


@pytest.mark.parametrize("name", NAMES)
def test_importing_is_light_and_a_warmup_leaves_nothing_to_load(hopeless, name):
    specs = [spec for spec in SHORT if spec.startswith(name)]
    command = [sys.executable, "-c", AFTER_WARMUP, json.dumps(hopeless.cells.tolist()), *specs]
    assert json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout) == []
