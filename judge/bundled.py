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

# The contest that `judge run` makes of them when nothing else is named.
DEMO_PROGRAMS = ("exact.py", "genetic.py")
DEMO_SETS = ("easy", "medium", "hard")
DEMO_SAMPLE = 12
