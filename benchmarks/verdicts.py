"""How soon `judge test` gives its verdicts, against `g++` followed by online-judge-tools' `oj test`.

Name the `oj` command in JUDGE_OJ, unless it is on the PATH.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from benchmarks.harness import options, show

SOLUTION = """#include <bits/stdc++.h>
using namespace std;
int main() {
    vector<long long> terms(2);
    for (auto& term : terms) cin >> term;
    sort(terms.begin(), terms.end());
    cout << terms[0] + terms[1] << endl;
}
"""
COMPILE = ("g++", "-O2", "-std=gnu++20", "-o", "../a.out", "solution.cpp")
JUDGE_TEST = (str(Path(sys.executable).with_name("judge")), "test", "solution.cpp")


class Problem:
    """A folder with a solution and three cases, and an empty cache."""

    def __init__(self, root: Path) -> None:
        self.folder = root / "problem"
        (self.folder / "test").mkdir(parents=True)
        for case in range(3):
            (self.folder / "test" / f"{case}.in").write_text(f"{case} 2\n")
            (self.folder / "test" / f"{case}.out").write_text(f"{case + 2}\n")
        self.env = {**os.environ, "JUDGE_CACHE": str(root / "cache")}
        self.env.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed judge has its bytecode, as oj has
        self.edit()

    def edit(self) -> None:
        (self.folder / "solution.cpp").write_text(f"{SOLUTION}long edited = {time.time_ns()};\n")

    def seconds(self, *commands: tuple[str, ...]) -> float:
        began = time.perf_counter()
        for command in commands:
            subprocess.run(command, cwd=self.folder, env=self.env, capture_output=True, check=True)
        return time.perf_counter() - began

    def seconds_after_edit(self, *commands: tuple[str, ...]) -> float:
        self.edit()
        return self.seconds(*commands)


def compare(
    what: str, ours: Callable[[], float], theirs: Callable[[], float], rounds: int, target: float | None
) -> None:
    """The two take turns, so that a slow spell of the machine falls on both."""
    pairs = [(ours(), theirs()) for _ in range(rounds)]
    judge_s, other_s = (median(side) for side in zip(*pairs, strict=True))
    figure = f"{judge_s / other_s:.2f}x ({judge_s:.2f}/{other_s:.2f} s)"
    if target:
        show(what, figure, f"at most {target}x", judge_s <= target * other_s)
    else:
        show(what, figure)


def compare_watching(problem: Problem, by_hand: Callable[[], float], rounds: int) -> None:
    command = [*JUDGE_TEST, "--watch"]
    with subprocess.Popen(
        command, cwd=problem.folder, env=problem.env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as watcher:

        def wait_for_round() -> None:
            assert watcher.stdout
            if not any(b"cases passed" in line for line in watcher.stdout):
                sys.exit("judge test --watch ended")

        def save_and_wait() -> float:
            began = time.perf_counter()
            problem.edit()
            wait_for_round()
            return time.perf_counter() - began

        try:
            wait_for_round()
            compare(
                "under --watch, from saving, against g++ and oj test", save_and_wait, by_hand, rounds, 0.4
            )
        finally:
            watcher.send_signal(signal.SIGINT)


def main() -> None:
    rounds = 3 if options(__doc__).quick else 7
    oj = shutil.which(os.environ.get("JUDGE_OJ", "oj"))
    if not oj:
        sys.exit("the baseline is missing: install online-judge-tools, and name its oj in JUDGE_OJ")
    oj_test = (oj, "test", "-c", "../a.out")
    with tempfile.TemporaryDirectory() as root:
        problem = Problem(Path(root))

        def by_hand() -> float:
            return problem.seconds(COMPILE, oj_test)

        def edited() -> float:
            return problem.seconds_after_edit(JUDGE_TEST)

        by_hand()  # the first use of oj looks for a newer version
        usual_s = by_hand()
        compare("the first build, with an empty cache", edited, lambda: usual_s, 1, None)
        began = time.perf_counter()
        while not any(Path(root).glob("cache/headers/*/*.gch")) and time.perf_counter() < began + 120:
            time.sleep(0.1)
        show("then, until the precompiled header is ready", f"{time.perf_counter() - began:.1f} s")
        compare("after an edit, against g++ and oj test", edited, by_hand, rounds, 0.4)
        compare(
            "a built program on three cases, against oj test",
            lambda: problem.seconds(JUDGE_TEST),
            lambda: problem.seconds(oj_test),
            3 * rounds,
            0.5,
        )
        compare_watching(problem, by_hand, rounds)


if __name__ == "__main__":
    main()
