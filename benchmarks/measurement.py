"""How close the reported memory and CPU time are to the truth, and what the sandbox adds to a run."""

import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from statistics import median

from benchmarks.harness import options, show
from judge.sandbox import Call, Host, Job, Limits, Warm

LIMITS = Limits(cpu_s=5, wall_s=60, memory_mb=256)
HELD_MB = 100
SPIN_S = 0.5
SHORT_S = 50e-6

PROGRAM = r"""
#include <stdlib.h>
#include <string.h>
#include <time.h>

char *volatile held;

int main(int count, char **arguments) {
    if (count < 3) return 0;
    size_t size = atol(arguments[1]) << 20;
    held = memset(malloc(size), 1, size);
    while (clock() < atof(arguments[2]) * CLOCKS_PER_SEC)
        for (volatile int i = 0; i < 10000; i++);
}
"""


def warm(_argument: bytes) -> Callable[[bytes], Callable[[bytes], bytes]]:
    import_module("numpy")
    return lambda _setup: hold_and_spin


def hold_and_spin(request: bytes) -> bytes:
    megabytes, seconds = request.split()
    deadline = time.process_time() + float(seconds)
    held = b"x" * (int(megabytes) << 20)
    while time.process_time() < deadline:
        pass
    return held[:1]


def call(megabytes: int, seconds: float) -> Call:
    return Call(Warm("benchmarks.measurement:warm", b""), LIMITS, f"{megabytes} {seconds}".encode())


def compare(what: str, figures: list[float], truth: float, unit: str, tolerance: float) -> None:
    worst = max(figures, key=lambda figure: abs(figure - truth))
    show(
        what, f"{worst:.4g} {unit}", f"{truth} {unit} ± {tolerance:.0%}", abs(worst / truth - 1) <= tolerance
    )


def accuracy(program: str, repeats: range) -> None:
    holding, spinning = Job((program, str(HELD_MB), "0"), LIMITS), Job((program, "0", str(SPIN_S)), LIMITS)
    for judge_mb in 0, 300:
        ballast = b"x" * (judge_mb << 20)
        with Host() as host:
            what = f"while the judge holds {len(ballast) >> 20} MB"
            figures = [host.run(holding).memory_mb for _ in repeats]
            compare(f"memory of a program {what}", figures, HELD_MB, "MB", 0.1)
            figures = [host.call(call(HELD_MB, 0)).memory_mb for _ in repeats]
            compare(f"memory of a call {what}", figures, HELD_MB, "MB", 0.1)
    with Host() as host:
        compare("CPU time of a program", [host.run(spinning).cpu_s for _ in repeats], SPIN_S, "s", 0.05)
        compare("CPU time of a call", [host.call(call(0, SPIN_S)).cpu_s for _ in repeats], SPIN_S, "s", 0.05)
        empty, short = (median(host.call(call(0, s)).cpu_s for _ in range(200)) for s in (0, SHORT_S))
        show("CPU time of an empty call", f"{empty * 1e6:.0f} µs")
        compare("CPU time of a short call, beyond that", [(short - empty) * 1e6], SHORT_S * 1e6, "µs", 0.3)
        stopped = Job(spinning.argv, Limits(cpu_s=0.1, wall_s=60, memory_mb=256))
        overshoot = max(host.run(stopped).cpu_s for _ in repeats) - stopped.limits.cpu_s
        show("CPU time used beyond the limit", f"{overshoot * 1000:.1f} ms")
        show("memory of an empty program", f"{host.run(Job((program,), LIMITS)).memory_mb:.1f} MB")


def overhead(program: str, rounds: int) -> None:
    with Host() as host:
        ways: dict[str, Callable[[], object]] = {
            "bare": lambda: os.waitpid(os.posix_spawn(program, [program], {}), 0),
            "an empty program": lambda: host.run(Job((program,), LIMITS)),
            "an empty call with numpy loaded": lambda: host.call(call(0, 0)),
        }
        seconds: dict[str, list[float]] = {name: [] for name in ways}
        for _ in range(rounds):
            for name, way in ways.items():
                for _ in range(20):
                    start = time.perf_counter()
                    way()
                    seconds[name].append(time.perf_counter() - start)
    bare = median(seconds.pop("bare"))
    for name, times in seconds.items():
        show(f"{name}, against a bare spawn", f"{median(times) / bare:.1f}x")


def main() -> None:
    quick = options(__doc__).quick
    with tempfile.TemporaryDirectory() as folder:
        program = str(Path(folder, "program"))
        subprocess.run(["cc", "-O1", "-xc", "-", "-o", program], input=PROGRAM, text=True, check=True)
        accuracy(program, range(1 if quick else 5))
        overhead(program, 3 if quick else 20)


if __name__ == "__main__":
    main()
