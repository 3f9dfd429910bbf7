"""What the reports cost on made-up contests of 100,000 runs in several shapes, and on a small one."""

import io
import random
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from rich.console import Console

import judge
from benchmarks.harness import JUDGE, child_cpu, options, show
from judge.config.settings import Settings
from judge.model.run import Run, StoredCase, StoredSubmission, Verdict, compact_json
from judge.reports.terminal import print_results
from judge.results.store import Store

# Solvers, puzzles, repeats, and the side of a box.
SHAPES = ((1, 100_000, 1, 3), (10, 10_000, 1, 3), (200, 500, 1, 3), (10_000, 10, 1, 3), (10, 10, 1000, 5))
SMALL = (13, 12, 1, 3)


def store_contest(folder: Path, solvers: int, puzzles: int, repeats: int, box: int) -> None:
    rng, size = random.Random(0), box * box
    answer = [rng.randint(1, size) for _ in range(size * size)]
    grid = [value * (rng.random() < 0.4) for value in answer]
    trace = [(step / 1000, 60 - step) for step in range(1, 30)]
    details = {
        Verdict.AC: compact_json({"grid": answer, "trace": trace}),
        Verdict.GAVE_UP: compact_json({"grid": answer, "clashes": [0, 1, 2, 3], "trace": trace}),
        Verdict.RE: compact_json({"stderr": "a line of a traceback\n" * 40}),
        Verdict.TLE: "{}",
    }
    shape = {"kind": "sudoku", "size": size, "box": [box, box], "variant": "classic", "extra_units": []}
    abouts = (
        {**shape, "set": f"set{n % 3}", "givens": 32, "density": 25 + n % 20, "grid": grid}
        for n in range(puzzles)
    )
    about = {
        "settings": Settings(puzzles=("puzzles.txt",), repeats=repeats).to_json(),
        "planned": solvers * puzzles * repeats,
        "sandbox": {"mode": "auto", "missing": {}},
    }
    with Store(folder, resume=False) as store:
        with store.planning():
            store.note(about)
            for number in range(solvers):
                store.add_submission(StoredSubmission(f"solver{number}", ""), {})
            for number, description in enumerate(abouts):
                store.add_case(StoredCase(f"p{number}", "", compact_json(description), "sudoku"))
        for position in range(solvers * puzzles * repeats):
            meeting, solver = divmod(position, solvers)
            puzzle, repeat = divmod(meeting, repeats)
            (verdict,) = rng.choices(list(details), (85, 9, 1, 5))
            run = Run(
                *(f"solver{solver}", f"p{puzzle}", repeat + 1, meeting, verdict),
                cpu_s=min(2, rng.lognormvariate(-4, 1)),
                stats={"best_cost": 31, "moves": rng.randrange(10**6)},
                time_limit=2,
                detail_json=details[verdict],
            )
            store.add_run(str(position), position, ("", ""), run)


def cpu_of(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def main() -> None:
    quick = options(__doc__).quick
    with tempfile.TemporaryDirectory() as scratch:
        for number, shape in enumerate((SMALL, *(SHAPES[2:3] if quick else SHAPES))):
            folder, page = Path(scratch, str(number)), Path(scratch, "report.html")
            store_contest(folder, *shape)
            solvers, puzzles, repeats, box = shape
            print(f"solvers x puzzles x repeats: {solvers:,} x {puzzles:,} x {repeats:,}; {box**2}x{box**2}")
            if shape == SMALL:
                child_cpu([*JUDGE, "report", folder, "--html", page])  # compiles the templates
            without = child_cpu([*JUDGE, "report", folder])[0]
            whole = child_cpu([*JUDGE, "report", folder, "--html", page])[0]
            megabytes = page.stat().st_size / 1e6
            show("  judge report --html, CPU", f"{whole:.2f} s", "under 30 s", whole < 30)
            show("  of which the page", f"{whole - without:.2f} s")
            show("  against the same command without --html", f"{whole / without:.2f}x")
            show("  size of the page", f"{megabytes:.2f} MB", "under 10 MB", megabytes < 10)
            console = Console(file=io.StringIO(), force_terminal=True, width=80)
            terminal = cpu_of(partial(print_results, console, judge.open_results(folder)))
            show("  standings, intervals and the terminal's table, CPU", f"{terminal:.2f} s")


if __name__ == "__main__":
    main()
