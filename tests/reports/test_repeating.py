"""The command on the page, given to a real shell, makes the same run again."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import judge
from judge.reports.rerun_command import RerunCommands

# Its message shows everything that the run was given.
TELLTALE = """import os, sys
sys.exit(repr((sys.stdin.read(), os.environ["JUDGE_SEED"], os.environ["JUDGE_TIME_LIMIT"])))
"""
PUZZLES = "1.....1..1......\n2.....2..2......\n3.....3..3......\n"


def repeated(results, run, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command = RerunCommands(results).of(run) + " --json"
    done = subprocess.run(
        ["bash", "-c", command], cwd=folder, env={**os.environ, "PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, command + done.stderr
    return json.loads(done.stdout)["runs"][-1]


GENERATED = 'shuffle = true\nseed = 5\nout = "held"\n[[generate]]\nsize = 4\ncount = 2\n'


@pytest.mark.parametrize(
    ("config", "arguments"),
    [
        ("", ["-p", "my $puzzles.txt", "--shuffle", "--sample", 2, "--seed", 9, "--time-limit", 3.5]),
        (GENERATED, ["--config", "my study.toml", "--no-shuffle"]),
    ],
    ids=["flags", "file"],
)
def test_the_command_repeats_the_run(cli, tmp_path, config, arguments):
    (tmp_path / "it's mine.py").write_text(TELLTALE)
    (tmp_path / "my $puzzles.txt").write_text(PUZZLES)
    if config:
        (tmp_path / "my study.toml").write_text(config)
    out = cli("run", "it's mine.py", *arguments, "--format", "line", "--repeats", 2, "--json").json["out"]
    results = judge.open_results(tmp_path / out)
    run = results.runs[-1]
    assert str(run.seed) in run.message
    again = repeated(results, run, tmp_path)
    for key in ("solver", "puzzle", "repeat", "seed", "verdict", "message", "time_limit"):
        assert again[key] == getattr(run, key)


@pytest.mark.parametrize("name", ["a\nb\x1b'$(x)`y`", "-*", "数独 #1"])
def test_any_name_survives_the_shell(made, name):
    results = made.results([made.run("a", name)])
    script = "judge() { printf '%s\\0' \"$@\"; }; " + RerunCommands(results).of(results.runs[0])
    words = (
        subprocess.run(["bash", "-c", script], capture_output=True, check=True).stdout.decode().split("\0")
    )
    assert words[words.index("--only") + 1] == name


def test_tables_that_no_file_holds_are_owned_up_to(made):
    results = made.results([made.run("a", 0)], settings={"generate": ({"size": 4},)})
    assert RerunCommands(results).of(results.runs[0]).endswith("generate tables in judge.toml")
