import json
import os
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import psutil
import pytest

import judge
from judge.engine.cluster.serialization import Packer, ParcelReader
from judge.solvers.origins import Origin

CHANCE = "time.sleep(0.02)\nsearch.count('draw', int(search.rng.integers(10**9)))\nreturn grid"
ON_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def essence(runs):
    return [(run["solver"], run["puzzle"], run["seed"], run["verdict"], run["stats"]) for run in runs]


def wait_until(condition):
    for _ in range(3000):
        with suppress(sqlite3.OperationalError):
            if condition():
                return
        time.sleep(0.04)
    raise AssertionError("timed out")


def count_runs(folder):
    with closing(sqlite3.connect(f"file:{folder}/results.sqlite?mode=rw", uri=True)) as db:
        return db.execute("SELECT count(*) FROM runs").fetchone()[0]


@pytest.fixture
def spawn(tmp_path):
    started = []

    def popen(*arguments, cwd, **options):
        cwd.mkdir(exist_ok=True)
        env = {**os.environ, "JUDGE_CACHE": str(cwd / "cache")}
        started.append(
            subprocess.Popen([sys.executable, "-m", *map(str, arguments)], cwd=cwd, env=env, **options)
        )
        return started[-1]

    yield popen
    for process in started:
        process.kill()
        process.communicate()


def test_a_lost_worker_loses_no_run_and_needs_none_of_the_judges_files(
    spawn, cli, plugin, one_blank, root, tmp_path
):
    file = tmp_path / "scheduler.json"
    loopback = [*ON_LOOPBACK, "--scheduler-file", file]
    spawn("dask", "scheduler", "--port", 0, *loopback, cwd=tmp_path / "scheduler")
    sources = [
        plugin("mine/trusted", CHANCE),
        plugin("contestant", CHANCE),
        tmp_path / "plain.c",
        one_blank(40),
    ]
    # Padded, so that it is too large to travel inside each batch.
    sources[2].write_text((root / "tests/contest/programs/AC_plain.c").read_text() + "// padding\n" * 20_000)
    contest = [
        "run",
        "trusted",
        "contestant.py",
        "plain.c",
        "--plugins",
        "mine",
        "-p",
        "puzzles.txt",
        "--json",
    ]
    local = cli(*contest).json["runs"]

    wait_until(file.exists)
    workers = [
        spawn("dask", "worker", "--no-nanny", "--nthreads", 1, *loopback, cwd=tmp_path / f"worker{n}")
        for n in (1, 2)
    ]
    remote = spawn("judge", *contest, "--cluster", file, "--out", "out", cwd=tmp_path, stdout=subprocess.PIPE)
    wait_until(lambda: count_runs(tmp_path / "out") >= 12 and (tmp_path / "worker1/cache").exists())
    for source in sources:
        source.unlink()
    workers[0].kill()
    assert count_runs(tmp_path / "out") < 120
    runs = json.loads(remote.communicate(timeout=120)[0])["runs"]

    assert essence(runs) == essence(local)
    assert {run["verdict"] for run in runs} == {"AC"}
    assert count_runs(tmp_path / "out") == 120
    assert all(run["machine"] and run["processor"] for run in runs)
    assert list((tmp_path / "worker2/cache/plugins").glob("*/trusted.py"))


def test_a_local_cluster_agrees_with_a_local_run(cli):
    contest = ["run", "dlx", "-p", "medium", "--limit", 4, "--shuffle", "--seed", 3, "--json", "-j", 1]
    assert essence(cli(*contest, "--cluster", "local").json["runs"]) == essence(cli(*contest).json["runs"])


def test_files_and_folders_travel_by_content(tmp_path):
    (tmp_path / "judge/package").mkdir(parents=True)
    (tmp_path / "judge/package/__init__.py").write_text("VALUE = 7")
    (tmp_path / "judge/1.in").write_text("input")
    (tmp_path / "worker").mkdir()
    packed = Packer(lambda name, content: content).pack(
        [tmp_path / "judge/1.in", Origin("travelling:VALUE", tmp_path / "judge/package")]
    )
    (tmp_path / "judge").rename(tmp_path / "gone")
    path, origin = ParcelReader(tmp_path / "worker").unpack(*packed)
    assert (Path(path).read_text(), origin.load()) == ("input", 7)


def test_a_bad_address_is_explained(one_blank):
    with pytest.raises(judge.JudgeError, match="--cluster nonsense://x: cannot reach a scheduler"):
        judge.run("dlx", one_blank(), cluster="nonsense://x")


def test_tls_without_a_certificate_says_what_to_set(plugin, one_blank):
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        with pytest.raises(judge.JudgeError, match="TLS__CLIENT__CERT"):
            judge.run(plugin("mine"), one_blank(), cluster=f"tls://127.0.0.1:{own.getsockname()[1]}")


def test_a_killed_judge_leaves_nothing_on_a_standing_worker(spawn, plugin, one_blank, tmp_path):
    file = tmp_path / "scheduler.json"
    loopback = [*ON_LOOPBACK, "--scheduler-file", file]
    spawn("dask", "scheduler", "--port", 0, *loopback, cwd=tmp_path / "scheduler")
    wait_until(file.exists)
    worker = psutil.Process(
        spawn("dask", "worker", "--no-nanny", "--nthreads", 1, *loopback, cwd=tmp_path / "worker").pid
    )

    def held():
        return worker.children(), [file for file in worker.open_files() if "/cores/" in file.path]

    contest = ["run", plugin("asleep", "time.sleep(100)"), "-p", one_blank(), "--time-limit", 200]
    remote = spawn("judge", *contest, "--cluster", file, cwd=tmp_path)
    wait_until(lambda: all(held()))
    remote.kill()
    wait_until(lambda: not any(held()))


def test_a_killed_local_cluster_leaves_no_folder(spawn, plugin, one_blank, tmp_path, monkeypatch):
    (tmp_path / "temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temporary"))
    contest = ["run", plugin("nap", CHANCE), "-p", one_blank(), "--repeats", 5000, "--out", "out"]
    remote = spawn("judge", *contest, "--cluster", "local", "-j", 1, cwd=tmp_path)
    wait_until(lambda: count_runs(tmp_path / "out"))
    assert list((tmp_path / "temporary").iterdir())
    remote.kill()
    wait_until(lambda: not list((tmp_path / "temporary").iterdir()))
