"""The live contest's scoreboard under load, its memory, and the time from a submission to its verdict."""

import base64
import http.client
import json
import random
import re
import statistics
import subprocess
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psutil

from benchmarks.harness import JUDGE, options, show
from judge.model.run import Run, StoredCase, Verdict
from judge.server import times
from judge.server.logins import hash_password
from judge.server.records import Account, CaseRun, ContestSubmission, Judging
from judge.server.store import ContestStore
from judge.text.zips import zipped

LABELS = "ABCDEFGHIJKL"
CASES = 10
PASSWORD = "benchmark"
SUBMITTERS = 4
TARGET_TEAMS = 500  # the targets are for a contest of this size
PYTHON = "print(sum(map(int, input().split())))  # %s\n"
CPP = "#include <iostream>\nint main() { long a, b; std::cin >> a >> b; std::cout << a + b; }  // %s\n"


def write_contest(
    folder: Path, names: Sequence[str], submissions: int, rules: str = "", hours: float = 3
) -> None:
    """A contest that began `hours` ago, with verdicts drawn at random in its store."""
    start = times.now() - round(hours * times.HOUR)
    (folder / "sum").mkdir(parents=True)
    for number in range(CASES):
        (folder / f"sum/{number}.in").write_text(f"{number} 7\n")
        (folder / f"sum/{number}.ans").write_text(f"{number + 7}\n")
    problems = "".join(f'[[problem]]\nlabel = "{label}"\ncases = "sum"\nsamples = 1\n' for label in LABELS)
    head = f'start = {times.iso_time(start)}\nduration = "5:00"\nsubmissions_per_minute = 10000\n{rules}\n'
    (folder / "contest.toml").write_text(head + problems)

    chance, password_hash = random.Random(1), hash_password(PASSWORD)
    teams = [Account(f"team{number}", name, "team", password_hash) for number, name in enumerate(names)]
    skills = [chance.random() for _ in teams]
    moments = sorted(chance.randrange(start + 3 * times.MINUTE, times.now()) for _ in range(submissions))
    with ContestStore(folder, writing=True) as store:
        store.save_accounts([*teams, Account("jury", "Jury", "jury", password_hash)])
        for id, moment in enumerate(moments, 1):
            team = chance.randrange(len(teams))
            problem = min(chance.randrange(len(LABELS)), chance.randrange(len(LABELS)))
            is_right = chance.random() < 0.3 + 0.6 * skills[team] - 0.04 * problem
            verdicts = [Verdict.AC] * CASES if is_right else [Verdict.AC, Verdict.WA]
            submission = ContestSubmission(
                id, teams[team], LABELS[problem * 5 % len(LABELS)], "python", moment
            )
            store.add_submission(submission, {"a.py": (PYTHON % id).encode()})
            runs = [
                CaseRun(Run(teams[team].id, str(case), 1, 0, verdict, 0.02), StoredCase(str(case), ""), False)
                for case, verdict in enumerate(verdicts)
            ]
            store.add_judging(Judging(id, verdicts[-1], moment, moment, current=True, number=1), "", runs)


@contextmanager
def serving(folder: Path) -> Iterator[tuple[int, psutil.Process]]:
    command = [*JUDGE, "serve", str(folder), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            assert process.stdout
            found = re.search(r":(\d+)/", process.stdout.readline())
            assert found, "the server did not start"
            yield int(found[1]), psutil.Process(process.pid)
        finally:
            process.terminate()


class Client:
    def __init__(self, port: int, username: str = "") -> None:
        self._connection = http.client.HTTPConnection("127.0.0.1", port, timeout=120)
        credentials = base64.b64encode(f"{username}:{PASSWORD}".encode()).decode()
        self._headers = {"Authorization": f"Basic {credentials}"} if username else {}

    def close(self) -> None:
        self._connection.close()

    def call(self, path: str, document: Any = None) -> bytes:
        body = document and json.dumps(document)
        self._connection.request("POST" if body else "GET", path, body, self._headers)
        response = self._connection.getresponse()
        data = response.read()
        assert response.status < 300, data
        return data

    def judge(self, label: str, name: str, source: str) -> None:
        """Submit, and wait for the verdict."""
        files = [{"data": base64.b64encode(zipped({name: source.encode()})).decode()}]
        submissions = "/api/contests/round/submissions"
        id = json.loads(self.call(submissions, {"problem_id": label, "files": files}))["id"]
        while not (verdict := json.loads(self.call(f"{submissions}/{id}/feedback?wait=1"))["verdict"]):
            pass
        assert verdict == "AC", verdict


def under_load(teams: int, submissions: int, seconds: float) -> None:
    """Four teams at a time submit without a pause, while the scoreboard is asked for 20 times a second."""

    def show_with_target(what: str, figure: str, target: str, met: bool) -> None:
        if teams == TARGET_TEAMS:
            show(what, figure, target, met)
        else:
            show(what, figure)

    with TemporaryDirectory(prefix="judge-bench-") as temporary:
        folder = Path(temporary, "round")
        write_contest(folder, [f"Team {number}" for number in range(teams)], submissions)
        began = time.perf_counter()
        with serving(folder) as (port, process):
            print(
                f"{teams:,} teams, {submissions:,} submissions; ready in {time.perf_counter() - began:.1f} s"
            )
            deadline, judged = time.perf_counter() + seconds, []

            def keep_submitting(seed: int) -> None:
                chance = random.Random(seed)
                while time.perf_counter() < deadline:
                    with closing(Client(port, f"team{chance.randrange(teams)}")) as client:
                        client.judge(chance.choice(LABELS), "a.py", PYTHON % chance.random())
                    judged.append(seed)

            threads = [threading.Thread(target=keep_submitting, args=(seed,)) for seed in range(SUBMITTERS)]
            for thread in threads:
                thread.start()
            latencies: dict[str, list[float]] = {"/scoreboard": [], "/api/contests/round/scoreboard": []}
            whole_mb = 0.0
            with closing(Client(port)) as client:
                while time.perf_counter() < deadline:
                    for path, taken in latencies.items():
                        began = time.perf_counter()
                        client.call(path)
                        taken.append(1000 * (time.perf_counter() - began))
                        time.sleep(0.05)
                    if len(taken) % 10 == 0:
                        whole_mb = max(whole_mb, proportional_mb(process))
            for thread in threads:
                thread.join()
            peak_kb = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
            assert peak_kb
    for path, taken in latencies.items():
        p95 = statistics.quantiles(taken, n=20)[-1]
        figure = f"{statistics.median(taken):.0f}, {p95:.0f}, {max(taken):.0f} ms"
        show_with_target(f"  {path}: median, p95, most", figure, "p95 under 100 ms", p95 < 100)
    show("  the server's peak resident memory", f"{int(peak_kb[1]) / 1024:.0f} MB")
    show_with_target(
        "  with its workers and runs, sampled", f"{whole_mb:.0f} MB", "under 300 MB", whole_mb < 300
    )
    show("  judged meanwhile", f"{len(judged)} in {seconds:g} s")


def proportional_mb(process: psutil.Process) -> float:
    """Shared pages count once."""
    total = 0
    for member in (process, *process.children(recursive=True)):
        try:
            total += member.memory_full_info().pss
        except psutil.Error:  # a run has just ended
            continue
    return total / 2**20


def time_to_verdict(rounds: int) -> None:
    """Each source is new, so that neither side has its build in the cache."""
    with TemporaryDirectory(prefix="judge-bench-") as temporary:
        folder = Path(temporary, "round")
        write_contest(folder, ["Team"], 0)
        busy = "import time\nwhile time.process_time() < 0.3: pass\n" + PYTHON
        with serving(folder) as (port, _):
            for what, name, source in (
                ("Python", "a.py", PYTHON),
                ("C++", "a.cpp", CPP),
                ("Python, 0.3 s a case", "a.py", busy),
            ):
                served, tested = [], []
                for _ in range(rounds):
                    with closing(Client(port, "team0")) as client:
                        began = time.perf_counter()
                        client.judge("A", name, source % random.random())
                        served.append(time.perf_counter() - began)
                    Path(temporary, name).write_text(source % random.random())
                    began = time.perf_counter()
                    subprocess.run(
                        [*JUDGE, "test", name, "round/sum"], cwd=temporary, capture_output=True, check=True
                    )
                    tested.append(time.perf_counter() - began)
                server_s, test_s = statistics.median(served), statistics.median(tested)
                figure = f"{server_s / test_s:.2f} ({server_s:.2f} s, {test_s:.2f} s)"
                show(
                    f"submission to verdict over judge test: {what}",
                    figure,
                    "at most 1.2",
                    server_s <= 1.2 * test_s,
                )


if __name__ == "__main__":
    quick = options(__doc__).quick
    time_to_verdict(3 if quick else 9)
    under_load(TARGET_TEAMS, 5000, 10 if quick else 60)
    if not quick:
        under_load(5000, 50_000, 60)
