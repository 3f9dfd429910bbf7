"""What the judge itself costs: per run, at start-up, with two jobs, and as a contest grows."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import islice, permutations
from pathlib import Path
from statistics import mean, median

from benchmarks.harness import JUDGE, options, show

# Every puzzle here lacks only its first cell, which holds 1.
TRIVIAL_C = """#include <stdio.h>
#include <time.h>
int main(void) {
    for (int c; (c = getchar()) != EOF;) putchar(c == '-' ? '1' : c);
    while (SPIN && clock() < SPIN * CLOCKS_PER_SEC) {}
}
"""
TRIVIAL_PLUGIN = """import judge
def solve(puzzle, search):
    grid = puzzle.cells.copy()
    grid[0, 0] = 1
    return grid
@judge.hookimpl
def register_solvers(register):
    register("trivial", solve)
"""


def trivial_puzzles(count: int) -> list[str]:
    orders = ["1" + "".join(rest) for rest in islice(permutations("23456789"), count)]
    lines = [
        "." + "".join(order[(i // 9 * 3 + i // 27 + i % 9) % 9] for i in range(1, 81)) for order in orders
    ]
    return [lines[n % len(lines)] for n in range(count)]


class Bench:
    """A folder with the trivial solvers in it, and the ways to time them."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        (folder / "trivial.c").write_text("#define SPIN 0\n" + TRIVIAL_C)
        (folder / "spin.c").write_text("#define SPIN 0.25\n" + TRIVIAL_C)
        (folder / "plugins").mkdir()
        (folder / "plugins/trivial.py").write_text(TRIVIAL_PLUGIN)
        subprocess.run(["gcc", "-O2", "-o", "trivial", "trivial.c"], cwd=folder, check=True)
        line = trivial_puzzles(1)[0].replace(".", "-")
        self.input = "".join(" ".join(line[start : start + 9]) + "\n" for start in range(0, 81, 9))

    def spawn(self, count: int = 1000) -> float:
        """Seconds to start the program and wait for it, with its input in a file and its output dropped."""
        (self.folder / "input").write_text(self.input)
        program = str(self.folder / "trivial")
        with open(self.folder / "input") as stdin, open(os.devnull, "w") as stdout:
            streams = [(os.POSIX_SPAWN_DUP2, stdin.fileno(), 0), (os.POSIX_SPAWN_DUP2, stdout.fileno(), 1)]
            began = time.perf_counter()
            for _ in range(count):
                stdin.seek(0)
                os.waitpid(os.posix_spawn(program, [program], {}, file_actions=streams), 0)
            return (time.perf_counter() - began) / count

    def contest(self, arguments: Sequence[str], runs: int) -> tuple[float, float]:
        """The seconds and the peak megabytes of a whole `judge run`, its report included."""
        (self.folder / "puzzles.txt").write_text("\n".join(trivial_puzzles(runs)))
        shutil.rmtree(self.folder / "out", ignore_errors=True)
        command = [*JUDGE, "run", *arguments, "-p", "puzzles.txt", "--out", "out"]
        with open(self.folder / "log", "w") as log:
            began = time.perf_counter()
            process = subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log)
            _, process.returncode, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - began
        if f" {runs}/{runs} " not in (text := (self.folder / "log").read_text()):
            sys.exit(f"not every run was accepted:\n{text}")
        return seconds, usage.ru_maxrss / 1024

    def marginal(self, arguments: Sequence[str], runs: int) -> float:
        """Seconds for one more run: the difference between a large and a small contest."""
        return (self.contest(arguments, runs + 100)[0] - self.contest(arguments, 100)[0]) / runs

    def oj(self, cases: int) -> float:
        shutil.rmtree(self.folder / "test", ignore_errors=True)
        (self.folder / "test").mkdir()
        for case in range(cases):
            (self.folder / f"test/{case}.in").write_text(self.input)
            (self.folder / f"test/{case}.out").write_text(self.input.replace("-", "1"))
        # A fresh record of its last update check keeps oj off the network.
        checked = {"time": int(time.time()), "version": "0.0.0"}
        (self.folder / "cache/online-judge-tools").mkdir(parents=True, exist_ok=True)
        (self.folder / "cache/online-judge-tools/pypi.json").write_text(
            json.dumps(dict.fromkeys(["online-judge-tools", "online-judge-api-client"], checked))
        )
        return timed(
            ["oj", "test", "-c", "./trivial"], self.folder, XDG_CACHE_HOME=str(self.folder / "cache")
        )


def timed(command: Sequence[str], folder: Path, **env: str) -> float:
    began = time.perf_counter()
    subprocess.run(command, cwd=folder, env={**os.environ, **env}, capture_output=True, check=True)
    return time.perf_counter() - began


def show_against_spawn(
    bench: Bench, what: str, cost: Callable[[], float], rounds: int, most: float | None
) -> None:
    samples = []
    for _ in range(rounds):
        before, seconds = bench.spawn(), cost()
        samples.append((2 * seconds / (before + bench.spawn()), seconds))
    ratio, seconds = sorted(samples)[rounds // 2]
    target, met = (f"at most {most}x", ratio <= most) if most else ("", None)
    show(what, f"{ratio:.1f}x ({seconds * 1000:.2f} ms)", target, met)


def show_growth(bench: Bench, arguments: Sequence[str], large: int) -> None:
    """A shared machine's speed drifts over minutes, so time is counted in spawns, sampled meanwhile."""
    costs = []
    with ThreadPoolExecutor(1) as pool:
        for runs in (large // 10, large):
            contest, rates = pool.submit(bench.contest, arguments, runs), []
            while not wait([contest], timeout=0.5).done:
                rates.append(1 / bench.spawn(20))
            seconds, peak = contest.result()
            costs.append(seconds * mean(rates))
            show(f"{runs:,} runs, and a spawn meanwhile", f"{seconds:.0f} s, {1000 / mean(rates):.2f} ms")
    growth = costs[1] / costs[0]
    show("the larger against the smaller, in spawns", f"{growth:.1f}x", "about 10x", growth <= 11.5)
    show(f"the judge's peak memory with {large:,} puzzles", f"{peak:.0f} MB", "under 300 MB", peak < 300)


def main() -> None:
    quick = options(__doc__).quick
    rounds, runs, large = (1, 1000, 20_000) if quick else (5, 3000, 100_000)
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder))
        program, plugin = ["trivial.c", "-j", "1"], ["trivial", "--plugins", "plugins", "-j", "1"]
        for solver in ("trivial.c", "spin.c"):
            bench.contest([solver], 1)
        show("a bare spawn-and-wait", f"{bench.spawn() * 1000:.2f} ms")
        show_against_spawn(
            bench, "one more run of a C program", lambda: bench.marginal(program, runs), rounds, 4
        )
        show_against_spawn(
            bench, "one more run of a warm plugin", lambda: bench.marginal(plugin, runs), rounds, 10
        )
        if shutil.which("oj"):
            show_against_spawn(
                bench, "one more case of oj test", lambda: (bench.oj(310) - bench.oj(10)) / 300, rounds, None
            )

        start_up = median(timed([*JUDGE, "--help"], bench.folder) for _ in range(9))
        bare = median(timed([sys.executable, "-c", ""], bench.folder) for _ in range(9))
        show(
            "judge --help, against starting Python",
            f"{start_up / bare:.1f}x ({start_up:.2f} s)",
            "at most 0.3 s",
            start_up <= 0.3,
        )

        one, two = (bench.contest(["spin.c", "-j", jobs], 40 if quick else 80)[0] for jobs in "12")
        show("-j 2 against -j 1, on runs of 0.25 s", f"{one / two:.2f}x", "at least 1.7x", one / two >= 1.7)

        show_growth(bench, program, large)


if __name__ == "__main__":
    main()
