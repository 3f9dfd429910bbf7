"""The judge's own share of grading 200 made-up students on 30 puzzles, some of whom hang, crash and flood."""

import logging
import os
import resource
import tempfile
import time
import zipfile
from pathlib import Path
from unittest.mock import patch

import judge
from benchmarks.harness import ROOT, options, show
from judge.engine.machine import usable_cores
from judge.sandbox import Host, Job, Outcome

EXAMPLES = ROOT / "examples/class/submissions"
RUBRIC = """\
time_limit = 1
[[group]]
puzzles = "easy"
limit = {visible}
[[group]]
puzzles = "medium"
limit = {hidden}
hidden = true
"""
# Of every 40 students: how many, their file, and the verdicts that they may get.
KINDS = (
    (24, ".py", (EXAMPLES / "examplehazel_106_9008_sudoku.py").read_text(), "AC"),
    (8, ".c", (EXAMPLES / "examplebirch_LATE_102_9010_sudoku.c").read_text(), "AC TLE"),  # plain backtracking
    (3, ".py", "import sys\nprint(sys.stdin.read().replace('-', '1'))\n", "WA"),
    (2, ".py", "print(1 // 0)\n", "RE"),
    (1, ".c", "int main( {\n", "CE"),
    (1, ".py", "while True: print('flood' * 1000)\n", "OLE"),
    (1, ".py", "while True: pass\n", "TLE"),
)


def write_class(path: Path, students: int) -> dict[str, list[str]]:
    """No two files are the same, so no build or probe is shared. Returns each student's due verdicts."""
    forty = [kind for count, *kind in KINDS for _ in range(count)]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for number in range(students):
            suffix, source, _ = forty[number % 40]
            comment = "#" if suffix == ".py" else "//"
            archive.writestr(
                f"madeup_{number}_{9000 + number}_solver{suffix}", f"{source}{comment} {number}\n"
            )
    return {f"madeup_{number}": forty[number % 40][2].split() for number in range(students)}


def cpu_seconds() -> float:
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def measure(folder: Path, students: int, visible: int, hidden: int) -> None:
    due = write_class(folder / "class.zip", students)
    (folder / "rubric.toml").write_text(RUBRIC.format(visible=visible, hidden=hidden))
    spent: list[tuple[float, float]] = []  # by students' programs and compilers, probes included
    run, jobs = Host.run, usable_cores()

    def counted_run(host: Host, job: Job) -> Outcome:
        outcome = run(host, job)
        spent.append((outcome.cpu_s, outcome.wall_s))
        return outcome

    def grade() -> float:
        began = time.perf_counter()
        judge.grade(folder / "class.zip", folder / "rubric.toml", out=folder / "graded", jobs=jobs)
        return time.perf_counter() - began

    before = cpu_seconds()
    with patch.object(Host, "run", counted_run):
        elapsed = grade()
    cpu = cpu_seconds() - before
    runs = judge.open_results(folder / "graded").runs
    right = sum(one.verdict in due[one.solver] for one in runs)
    own_cpu = cpu - sum(used for used, _ in spent)
    own_share = 1 - sum(wall for _, wall in spent) / (jobs * elapsed)
    unscored = 1 - sum(one.wall_s for one in runs) / (jobs * elapsed)
    show(f"{students} students on {visible + hidden} puzzles, {jobs} jobs", f"{elapsed:.1f} s")
    show("runs with the expected verdict", f"{right} of {len(runs)}", "all", right == len(runs))
    # In a quick run, starting up outweighs the few runs.
    target = ("under 10%", own_share < 0.1) if students == 200 else ("", None)
    show("the judge's share of the time", f"{own_share:.1%}", *target)
    show("the judge's share of the CPU time", f"{own_cpu / cpu:.1%}")
    show("the judge's CPU time for each run", f"{1000 * own_cpu / len(runs):.1f} ms")
    show("compiling and dialect probes, share of the time", f"{unscored - own_share:.1%}")
    show("regrading with nothing changed, against grading", f"{grade() / elapsed:.1%}")


def main() -> None:
    logging.getLogger("judge").setLevel(logging.ERROR)  # the broken programs each bring a warning
    size = (40, 2, 1) if options(__doc__).quick else (200, 20, 10)
    with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, JUDGE_CACHE=f"{folder}/cache"):
        measure(Path(folder), *size)


if __name__ == "__main__":
    main()
