"""Make the bundled sets that are hard for search: `python studies/select_hardest.py puzzles`."""

import sys
from pathlib import Path
from statistics import median

import judge
from judge.problems.sudoku.symmetry import shuffled
from judge.solvers.search import call_solver

SEED, SHUFFLES = 2, 9
# The name of a set, its size, how many puzzles are generated, and how many of them are kept.
SETS = (("hardest", 9, 1000, 20), ("hardest-16x16", 16, 40, 10))


def main(folder: Path) -> None:
    with judge.Judge() as contest:
        dlx = contest.registry.solvers["dlx"].solve

    def effort(puzzle: judge.Puzzle) -> float:
        """The median over shuffled copies, so that one unlucky order of the cells does not decide."""
        copies = (shuffled(puzzle, seed) for seed in range(SHUFFLES))
        return median(call_solver(dlx, copy, judge.Search(), {}).stats["branchings"] for copy in copies)

    for name, size, count, kept in SETS:
        generated = judge.generate(size, difficulty="hard", count=count, seed=SEED)
        hardest = sorted(generated, key=effort)[-kept:]
        text = judge.write_puzzles(hardest, "line" if size == 9 else "spaced")
        command = f"judge generate --size {size} --difficulty hard --count {count} --seed {SEED}"
        origin = f"# The {kept} on which dlx branches most (studies/select_hardest.py), of: {command}\n"
        (folder / f"{name}.txt").write_text(origin + text)
        print(f"{name}: from {effort(hardest[0])} to {effort(hardest[-1])} branchings")
        print(f"  the median of all {count} is {median(map(effort, generated))}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
