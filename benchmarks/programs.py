"""The programs in submissions/: exact.cpp against qqwing, and the Python ones on public sets."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import judge
from benchmarks.harness import ROOT, Options, child_cpu, options, qqwing_cpu, show
from judge.problems.sudoku.symmetry import shuffled

SUBMISSIONS = ROOT / "submissions"
# Each set, the shuffles of each puzzle in one batch, and the target as a multiple of qqwing's speed.
SETS = (("forum_hardest_1106", 4, 55), ("top1465", 4, 40), ("17_clue", 1, None))
PATHS = ("avx512", "avx2", "portable")
PASSES = 5  # exact.cpp reads the batch this often, or it would finish too soon to time
UNIQUE_TARGET = 2.2  # proving uniqueness on the forum list, as a multiple of the time to the first solution


def verify(puzzle: judge.Puzzle, values: Sequence[int]) -> None:
    answer, givens = np.array(values), puzzle.cells.ravel()
    kept = ((givens == 0) | (givens == answer)).all()
    if not kept or (np.sort(answer[puzzle.units]) != np.arange(1, puzzle.size + 1)).any():
        sys.exit(f"wrong answer to {puzzle.name}")


def measure_cpp(settings: Options, binary: Path) -> None:
    subprocess.run(["g++", "-O2", "-std=c++20", SUBMISSIONS / "exact.cpp", "-o", binary], check=True)
    commands = {path: ["env", f"SUDOKU_SIMD={path}", str(binary)] for path in PATHS}
    available = [
        path
        for path in PATHS
        if subprocess.run(commands[path], input=b"", capture_output=True).returncode == 0
    ]
    for name, shuffles, target in SETS:
        originals = list(judge.read_puzzles(settings.data / "9x9" / f"{name}.txt"))
        chosen = originals[:: len(originals) // 150] if settings.quick else originals * shuffles
        puzzles = [shuffled(puzzle, seed) for seed, puzzle in enumerate(chosen)]
        lines = ("".join(map(str, puzzle.cells.ravel())).replace("0", ".") + "\n" for puzzle in puzzles)
        batch = "".join(lines).encode()
        baseline = len(puzzles) / qqwing_cpu(batch)
        show(f"qqwing on {name}", f"{baseline:,.0f}/s")
        for path in available:
            seconds, output = child_cpu(commands[path], batch * PASSES)
            for puzzle, answer in zip(puzzles * PASSES, output.decode().split(), strict=True):
                verify(puzzle, [int(digit) for digit in answer])
            rate = len(puzzles) * PASSES / seconds
            what, figure = f"exact.cpp ({path}) on {name}", f"{rate:,.0f}/s, {rate / baseline:.0f}x"
            if target and path == available[0]:
                show(what, figure, f"{target}x qqwing", rate >= target * baseline)
            else:
                show(what, figure)
            slower = uniqueness_ratio(commands[path], batch * PASSES, output)
            what, figure = f"exact.cpp ({path}) --unique on {name}", f"{slower:.2f}x the first solution"
            if name == "forum_hardest_1106" and path == available[0]:
                show(what, figure, f"at most {UNIQUE_TARGET}x", slower <= UNIQUE_TARGET)
            else:
                show(what, figure)


def uniqueness_ratio(command: Sequence[str], batch: bytes, solutions: bytes) -> float:
    """The modes take turns, and the best time of each counts. Every puzzle must have one solution."""
    first, unique = [], []
    for _ in range(3):
        first.append(child_cpu(command, batch)[0])
        seconds, output = child_cpu([*command, "--unique"], batch)
        if output != solutions:
            sys.exit("--unique did not find the one solution of each puzzle")
        unique.append(seconds)
    return min(unique) / min(first)


def solve_times(program: str, puzzles: Sequence[judge.Puzzle]) -> list[float]:
    """CPU seconds for each puzzle that the program solves, shuffled, in a process of its own."""
    times = []
    for seed, original in enumerate(puzzles):
        puzzle = shuffled(original, seed)
        rows = "".join(" ".join(map(str, row)) + "\n" for row in puzzle.cells)
        os.environ.update(JUDGE_SEED=str(seed), JUDGE_TIME_LIMIT="10")
        seconds, output = child_cpu([sys.executable, "-I", SUBMISSIONS / program], rows.encode())
        if output != b"GAVE UP\n":
            verify(puzzle, [int(word) for word in output.split()])
            times.append(seconds)
    return times


def measure_python(settings: Options) -> None:
    step = 10 if settings.quick else 1
    easy = judge.read_puzzles(settings.data / "9x9/easy50.txt")[::step]
    times = solve_times("genetic.py", easy)
    within = {limit: sum(seconds <= limit for seconds in times) for limit in (2, 10)}
    met = None if settings.quick else within[10] >= 47
    show("genetic.py on easy50 within 10 s", f"{within[10]} of {len(easy)}", "47 of 50", met)
    show("genetic.py on easy50 within 2 s", f"{within[2]} of {len(easy)}")
    for name in ("9x9/top95.txt", "sizes/16x16.txt", "originals/dlx/5_level372.ss"):
        if not (settings.quick and name.endswith(".ss")):
            times = solve_times("exact.py", judge.read_puzzles(settings.data / name)[::step])
            show(f"exact.py on {name}, median and worst", f"{np.median(times):.2f} s, {max(times):.2f} s")


def main() -> None:
    settings = options(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        measure_cpp(settings, Path(folder) / "exact")
    measure_python(settings)


if __name__ == "__main__":
    main()
