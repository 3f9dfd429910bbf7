import judge


def solve(puzzle, search, *, tries: int = 1):
    search.count("tries", tries)


@judge.hookimpl
def register_solvers(register):
    register("guess", solve, presets={"keen": {"tries": 9}})
