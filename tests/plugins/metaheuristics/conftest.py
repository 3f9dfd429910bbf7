import math

import pytest

import judge
from judge.bundled import PLUGINS
from judge.solvers.origins import hooks_of, origins_in
from judge.solvers.search import call_solver
from judge.solvers.solver import solvers_of, split_spec


@pytest.fixture(scope="session")
def plugins():
    """The plugins' origins by solver name, under the module names that the judge gives them."""
    return {origin.path.stem.replace("_", "-"): origin for origin in origins_in(PLUGINS, "judge_bundled")}


@pytest.fixture(scope="session")
def run(plugins):
    """Call a solver by its spec, in this process."""
    solvers = {}

    def run(spec, puzzle, seed=0, limit=math.inf, search=None):
        name, given = split_spec(spec)
        if name not in solvers:
            [solvers[name]] = solvers_of(hooks_of(plugins[name].load()))
            solvers[name].warmup()
        search = search or judge.Search(seed, limit)
        return call_solver(solvers[name].solve, puzzle, search, solvers[name].arguments(given))

    return run
