"""How long `judge run` takes without arguments: with empty caches, and then again.

Set JUDGE_BASELINE to a checkout of release 0.1.0 to compare with it.
"""

import os
import resource
import subprocess
import tempfile
import time
from pathlib import Path

from benchmarks.harness import JUDGE, ROOT, options, show

MOST_OF_BASELINE = 0.6


def demo(checkout: Path, folder: str) -> tuple[float, float]:
    """The wall time and the CPU time. All caches are in `folder`."""
    caches = {"NUMBA_CACHE_DIR": f"{folder}/kernels", "JUDGE_CACHE": f"{folder}/cache"}
    env = {**os.environ, **caches, "PYTHONPATH": str(checkout)}
    started, before = time.monotonic(), resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([*JUDGE, "run"], cwd=folder, env=env, capture_output=True, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.monotonic() - started, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def measure(name: str, checkout: Path, quick: bool) -> tuple[float, float]:
    """Show both runs, and return the times of the first."""
    with tempfile.TemporaryDirectory() as folder:
        cold = demo(checkout, folder)
        show(f"{name}, with empty caches", "{:.1f} s, {:.1f} s of CPU".format(*cold))
        if not quick:
            show(f"{name}, again", "{:.1f} s, {:.1f} s of CPU".format(*demo(checkout, folder)))
    return cold


def main() -> None:
    quick = options(__doc__).quick
    wall_s, cpu_s = measure("the demo", ROOT, quick)
    if baseline := os.environ.get("JUDGE_BASELINE"):
        baseline_wall_s, baseline_cpu_s = measure("the baseline", Path(baseline).resolve(), quick)
        share = wall_s / baseline_wall_s
        show(
            "wall time, against the baseline",
            f"{share:.2f}",
            str(MOST_OF_BASELINE),
            share <= MOST_OF_BASELINE,
        )
        show("CPU time, against the baseline", f"{cpu_s / baseline_cpu_s:.2f}")


if __name__ == "__main__":
    main()
