"""The exact solvers on shuffled public puzzles: dlx and `judge solve` against qqwing, sat on large grids."""

import itertools
import json
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import judge
from benchmarks.harness import JUDGE, Options, child_cpu, options, qqwing_cpu, show
from judge.discovery import discover
from judge.problems.sudoku.symmetry import shuffled
from judge.solvers.solver import Solver, split_spec


def main() -> None:
    chosen = options(__doc__)
    solvers = discover().solvers
    for name in ("17_clue", "top1465"):
        puzzles = load(chosen.data / "9x9" / f"{name}.txt", 1000 if chosen.quick else None)
        ratio = qqwing_cpu(as_lines(puzzles)) / search_time(solvers["dlx"], "", puzzles)[0]
        show(f"dlx search time on {name}", f"{ratio:.1f}x qqwing", "2x", ratio >= 2)
    if not chosen.quick:
        whole_command(chosen)
    large_grids(chosen)
    puzzles = load(chosen.data / "9x9" / "top95.txt", 5 if chosen.quick else None)
    orders = itertools.product(("fc", "ac3"), ("mrv", "mrv-degree"), ("natural", "lcv"))
    csp = [f"csp:inference={inference},variable={order},value={value}" for inference, order, value in orders]
    for spec in ("backtracking", *csp, "dlx", "sat", "cp-sat"):
        seconds, nodes = search_time(solvers[split_spec(spec)[0]], spec, puzzles)
        counted = f", {nodes / len(puzzles):,.0f} nodes" if nodes else ""
        show(f"top95: {spec}", f"{1000 * seconds / len(puzzles):.2f} ms{counted}")


def whole_command(chosen: Options) -> None:
    lines = as_lines(load(chosen.data / "9x9" / "17_clue.txt", None))
    seconds, output = child_cpu([*JUDGE, "solve"], lines)
    assert len(output) == len(lines) and output.replace(b"\n", b"").isdigit()
    ratio = qqwing_cpu(lines) / seconds
    show("judge solve on all of 17_clue, with start-up", f"{ratio:.2f}x qqwing", "over 1x", ratio > 1)


def large_grids(chosen: Options) -> None:
    puzzles = load(chosen.data / "large", None)[:: 10 if chosen.quick else 1]
    puzzles += load(chosen.data / "originals" / "dlx" / "5_level372.ss", None)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "large.json")
        file.write_text(judge.write_puzzles(puzzles, "json"))
        output = child_cpu(
            [
                *JUDGE,
                "run",
                "sat",
                "-p",
                file,
                "--time-limit",
                "2",
                "-j",
                "1",
                "--json",
                "--out",
                Path(folder, "out"),
            ]
        )[1]
    runs = json.loads(output)["runs"]
    solved = sum(run["verdict"] == "AC" for run in runs)
    figure = f"{solved}/{len(runs)}, worst {max(run['cpu_s'] for run in runs):.2f} s"
    show("sat on large/ and 5_level372, through the judge", figure, "all within 2 s", solved == len(runs))


def search_time(solver: Solver, spec: str, puzzles: Sequence[judge.Puzzle]) -> tuple[float, float]:
    """The CPU seconds and the nodes of a warmed solver."""
    arguments, search = solver.arguments(split_spec(spec)[1]), judge.Search()
    if solver.warmup:
        solver.warmup()
    started = time.process_time()
    grids = [solver.solve(puzzle, search, **arguments) for puzzle in puzzles]
    seconds = time.process_time() - started
    assert not any(map(judge.check, puzzles, grids))
    return seconds, search._counters.get("nodes", 0)


def load(path: Path, limit: int | None) -> list[judge.Puzzle]:
    return [shuffled(puzzle, seed) for seed, puzzle in enumerate(judge.read_puzzles(path, limit=limit))]


def as_lines(puzzles: Sequence[judge.Puzzle]) -> bytes:
    return judge.write_puzzles(puzzles, "line").encode()


if __name__ == "__main__":
    main()
