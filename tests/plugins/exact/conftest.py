import pytest

from judge.discovery import discover
from judge.solvers.search import Search, call_solver
from judge.solvers.solver import split_spec


@pytest.fixture(scope="session")
def reply_of():
    """What a solver itself says, before any checking."""
    solvers = discover().solvers

    def call(spec, puzzle):
        name, given = split_spec(spec)
        return call_solver(solvers[name].solve, puzzle, Search(), solvers[name].arguments(given))

    return call
