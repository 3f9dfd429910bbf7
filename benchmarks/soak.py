"""Many runs with known verdicts, on a busy machine, with the judge killed and resumed along the way."""

import random
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from subprocess import DEVNULL

from benchmarks.harness import JUDGE, options, show

# Each case's input names the verdict that this program then earns.
PROGRAM = r"""
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
int main(void) {
    char wish[16];
    if (scanf("%15s", wish) != 1) return 9;
    if (!strcmp(wish, "AC")) puts("right");
    if (!strcmp(wish, "WA")) puts("wrong");
    if (!strcmp(wish, "RE-exit")) return 3;
    if (!strcmp(wish, "RE-signal")) abort();
    if (!strcmp(wish, "TLE-cpu")) for (volatile unsigned long n = 0;; n++) {}
    if (!strcmp(wish, "TLE-sleep")) sleep(1000);
    if (!strcmp(wish, "OLE")) for (;;) puts("more and more and more and more");
    if (!strcmp(wish, "MLE")) for (;;) { volatile char *page = malloc(4096); *page = 1; }
}
"""
CASES = {
    "AC": 696,
    "WA": 150,
    "RE-exit": 75,
    "RE-signal": 75,
    "TLE-cpu": 1,
    "TLE-sleep": 1,
    "OLE": 1,
    "MLE": 1,
}
LIMITS = ("--time-limit", "0.2", "--wall-limit", "0.6", "--memory-limit", "32", "--output-limit", "1")
MOST_STARTS = 500
# Busy for a third of the time, in bursts, until its stdin closes.
NEIGHBOUR = """
import random, select, sys, time
while not select.select([sys.stdin], [], [], random.uniform(0, 2))[0]:
    end = time.monotonic() + random.uniform(0, 1)
    while time.monotonic() < end: pass
"""


def write_contest(folder: Path) -> None:
    (folder / "obedient.c").write_text(PROGRAM)
    (folder / "tests").mkdir()
    for wish, count in CASES.items():
        for number in range(count):
            (folder / f"tests/{wish}-{number}.in").write_text(f"{wish}\n")
            (folder / f"tests/{wish}-{number}.ans").write_text("right\n")


def stored(folder: Path) -> list[tuple[str, int, str, float]]:
    """Every run that was ever stored: its case, repeat, verdict and time."""
    address = f"file:{folder}/out/results.sqlite?mode=rw"
    with suppress(sqlite3.OperationalError), closing(sqlite3.connect(address, uri=True, timeout=30)) as db:
        return db.execute("SELECT puzzle, repeat, verdict, wall_s FROM runs").fetchall()
    return []


def main() -> None:
    repeats = 5 if options(__doc__).quick else 200
    planned, chance = repeats * sum(CASES.values()), random.Random(1)
    command = [*JUDGE, "run", "obedient.c", "-p", "tests", "--repeats", str(repeats), *LIMITS]
    seen: set[tuple[str, int, str, float]] = set()
    kills, began = 0, time.monotonic()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        write_contest(folder)
        for _ in range(2):
            stack.enter_context(subprocess.Popen([sys.executable, "-c", NEIGHBOUR], stdin=subprocess.PIPE))
        for _ in range(MOST_STARTS):
            judge = subprocess.Popen(
                [*command, "--out", "out", "--resume"], cwd=folder, stdout=DEVNULL, stderr=DEVNULL
            )
            with suppress(subprocess.TimeoutExpired):
                judge.wait(chance.uniform(0, 5 + repeats / 3))
            seen.update(stored(folder))
            was_killed = judge.poll() is None
            judge.kill()
            if judge.wait() > 0:
                sys.exit(f"the judge exited with status {judge.returncode}")
            kills += was_killed
            runs = stored(folder)
            judged = [(case, repeat, verdict) for case, repeat, verdict, _ in runs if verdict != "JE"]
            distinct = {(case, repeat) for case, repeat, _ in judged}
            if not was_killed and len(distinct) == planned:
                break

    wrong = [(case, verdict) for case, _, verdict in judged if verdict != case.partition("-")[0]]
    lost = len(seen - set(runs)) + planned - len(distinct)
    show(f"runs, in {time.monotonic() - began:.0f} s with {kills} kills", f"{planned:,}")
    show("wrong verdicts", f"{len(wrong)}", "none", not wrong)
    show("lost runs", f"{lost}", "none", not lost)
    show("repeated runs", f"{len(judged) - len(distinct)}", "none", len(judged) == len(distinct))
    show("JE, made again by --resume", f"{len(runs) - len(judged)}")
    for case, verdict in wrong[:20]:
        print(f"  {case} got {verdict}")


if __name__ == "__main__":
    main()
