"""Reading one-line puzzles: time grows linearly, and memory does not grow with --limit or --sample."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import options, show

# The peak comes from /proc, because ru_maxrss starts from the parent's.
_READER = """
import re, sys, time
from judge.discovery import configure_keywords
from judge.problems.sudoku.sources import stream_puzzles

settings, registry = configure_keywords(dict(pair.split("=") for pair in sys.argv[2:]))
start = time.process_time()
count = sum(1 for _ in stream_puzzles([sys.argv[1]], settings, registry))
print(count, time.process_time() - start, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def write_lines(path: Path, count: int) -> None:
    """One solved grid, blanked in a different way on each line."""
    rows, columns = np.indices((9, 9))
    solved = ((rows * 3 + rows // 3 + columns) % 9 + ord("1")).ravel()
    rng = np.random.default_rng(0)
    with path.open("wb") as file:
        for _ in range(count // 10_000):
            cells = np.where(rng.random((10_000, 81)) < 0.3, solved, ord("."))
            file.write(np.c_[cells, np.full(10_000, ord("\n"))].astype(np.uint8).tobytes())


def measure(path: Path, expected: int, *settings: str) -> tuple[float, float]:
    """The CPU seconds of reading, and the peak megabytes of the process."""
    output = subprocess.check_output([sys.executable, "-c", _READER, path, *settings])
    count, seconds, kilobytes = map(float, output.split())
    if count != expected:
        sys.exit(f"{path}: read {count:,.0f} puzzles instead of {expected:,}")
    return seconds, kilobytes / 1024


def main() -> None:
    chosen = options(__doc__)
    many = 200_000 if chosen.quick else 1_000_000
    few = many // 10
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.txt"), Path(folder, "large.txt")
        write_lines(small, few)
        write_lines(large, many)
        small_cpu, small_memory = measure(small, few)
        large_cpu, large_memory = measure(large, many)
        limit_cpu, limit_memory = measure(large, 1000, "limit=1000")
        _, sample_memory = measure(large, 1000, "sample=1000")
    show(f"{many:,} puzzles", f"{large_cpu:.2f} s, {large_memory:.0f} MB")
    growth = large_cpu / small_cpu / 10
    show(f"time per puzzle, against {few:,} puzzles", f"{growth:.2f}x", "at most 1.5x", growth <= 1.5)
    share = limit_cpu / large_cpu
    show("time with --limit 1000, against all", f"{share:.3f}x", "at most 0.05x", share <= 0.05)
    for what, memory in (
        ("all", large_memory),
        ("--limit 1000", limit_memory),
        ("--sample 1000", sample_memory),
    ):
        ratio = memory / small_memory
        show(f"memory for {what}, against {few:,} puzzles", f"{ratio:.2f}x", "at most 1.2x", ratio <= 1.2)
    if (public := chosen.data / "9x9" / "17_clue.txt").is_file():
        show("the 49,158 puzzles with 17 clues", f"{measure(public, 49_158)[0]:.2f} s")


if __name__ == "__main__":
    main()
