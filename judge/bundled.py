"""Where the bundled plugins, submissions and puzzles are: inside an installed wheel, or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

PLUGINS = _ROOT / "plugins"
PUZZLES = _ROOT / "puzzles"
SUBMISSIONS = _ROOT / "submissions"


# These files of PLUGINS register only solvers, so they are imported only when a solver is looked for.
SOLVER_PLUGINS = (
    "annealing", "ants", "backtracking", "cp_sat", "csp", "dlx", "genetic", "ils_cp", "sat", "swarm", "tabu"
)  # fmt: skip
SOLVERS_KIND = "sudoku"

# What `judge run` takes when no solvers are named, beside the registered ones, or when no puzzles are.
DEMO_PROGRAMS = ("exact.py", "genetic.py")
DEFAULT_SETS = ("easy", "medium", "hard")
SAMPLE = 12

# The demo, when neither is named. Singles cannot finish its puzzles, and each metaheuristic starts with them.
DEMO_SETS = ("hard",)
DEMO_TIME_LIMIT = 0.2
# In this order, one worker compiles the kernels that the metaheuristics share while the other has other work.
DEMO_SOLVERS = (
    "genetic", "dlx", "csp", "backtracking", "cp-sat", "sat",
    "ants", "annealing", "ils-cp", "swarm", "tabu:propagate=true",
)  # fmt: skip
