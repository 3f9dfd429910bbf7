"""The project as a user installs it: in a venv of its own, away from the checkout.

The venv borrows this one's dependencies, so that the tests need no network.
"""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile

import pytest

SHIPPED = [
    "judge",
    "plugins",
    "puzzles",
    "submissions",
    "pyproject.toml",
    "README.md",
    "LICENSE",
    ".gitignore",
]


def call(*command, cwd=None, env=None):
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=env, capture_output=True, text=True, timeout=280
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def source(root, tmp_path):
    folder = tmp_path / "source"
    folder.mkdir()
    for name in SHIPPED:
        (shutil.copytree if (root / name).is_dir() else shutil.copy)(root / name, folder / name)
    return folder


def install(requirement, tmp_path):
    venv = tmp_path / "venv"
    call(sys.executable, "-m", "venv", "--without-pip", venv)
    (site,) = venv.glob("lib/*/site-packages")
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--ignore-installed"]
    call(venv / "bin/python", "-m", "pip", "install", *offline, requirement)
    assert call(venv / "bin/python", "-c", "import judge; print(judge.__file__)", cwd=venv).startswith(
        str(venv)
    )
    (tmp_path / "work").mkdir()
    return lambda *arguments: json.loads(
        call(venv / "bin/judge", *arguments, "--json", cwd=tmp_path / "work")
    )


@pytest.mark.last
def test_a_bare_run_works_from_a_wheel(root, source, tmp_path):
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, source)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
    assert {name.partition("/")[0] for name in names if "dist-info" not in name} == {"judge"}
    assert not [name for name in names if "__pycache__" in name]
    for folder in ("judge/server/web", "judge/starters/live"):
        files = [path for path in (source / folder).rglob("*.*") if "__pycache__" not in path.parts]
        assert {path.relative_to(source).as_posix() for path in files} <= set(names)
    installed = install(wheel, tmp_path)
    # Kernels that earlier tests have compiled save a minute here; any others are compiled now.
    (package,) = tmp_path.glob("venv/lib/*/site-packages/judge")
    for ours, theirs in (root / "judge", package), (root / "plugins", package / "_bundled/plugins"):
        for kernel in ours.rglob("*.nb[ic]"):
            (theirs / kernel.relative_to(ours)).parent.mkdir(exist_ok=True)
            shutil.copy(kernel, theirs / kernel.relative_to(ours))
    result = installed("run")
    assert {run["verdict"] for run in result["runs"]} <= {"AC", "GAVE_UP", "TLE"}
    solved = {row["solver"]: row["solved"] for row in result["standings"]}
    assert solved["dlx"] == solved["sat"] == solved["exact.py"] == len(result["runs"]) / len(solved)


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_it_installs_from_a_git_url(source, tmp_path):
    env = {**os.environ, "GIT_CONFIG_GLOBAL": os.devnull}
    for command in ("init", "add .", "-c user.name=test -c user.email=test@example.invalid commit -m test"):
        call("git", *command.split(), cwd=source, env=env)
    result = install(f"git+{source.as_uri()}", tmp_path)("run", "sat", "-p", "easy", "--limit", 2)
    assert result["standings"][0]["solved"] == 2
