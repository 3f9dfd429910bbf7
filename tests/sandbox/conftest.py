import os
import shutil
import subprocess
import sys
import tempfile
import textwrap
import time
from dataclasses import replace
from pathlib import Path

import pytest

from judge.sandbox import Call, Host, Job, Limits, Warm, probe_protections
from judge.sandbox.environment import python_paths

PROGRAMS = Path(__file__).with_name("programs")
ROOMY = Limits(cpu_s=20, wall_s=60, memory_mb=512)
NOBODY = 65534


@pytest.fixture(scope="session")
def full_sandbox():
    if missing := probe_protections().missing:
        pytest.skip(f"this machine lacks protections: {', '.join(missing)}")


@pytest.fixture(scope="module")
def host():
    with Host() as host:
        yield host


@pytest.fixture(scope="module")
def open_host():
    with Host(confined=False) as host:
        yield host


@pytest.fixture
def python():
    """A job that runs Python code. Keywords are fields of the job or of its limits."""

    def job(code, **fields):
        limits = replace(ROOMY, **{name: fields.pop(name) for name in vars(ROOMY) if name in fields})
        readable = python_paths() + fields.pop("readable", ())
        argv = sys.executable, "-IS", "-c", "import os, sys, time\n" + textwrap.dedent(code)
        return Job(argv, limits, readable=readable, **fields)

    return job


@pytest.fixture
def scripted(monkeypatch):
    """A call whose three stages run the given code. The timed one may set `reply`."""
    monkeypatch.syspath_prepend(PROGRAMS)

    def call(request="", setup="", warm="", **fields):
        limits = replace(ROOMY, **{name: fields.pop(name) for name in vars(ROOMY) if name in fields})
        warm, setup, request = (textwrap.dedent(code).encode() for code in (warm, setup, request))
        return Call(
            Warm("warmed:scripted", b"import os, sys, time\n" + warm), limits, request, setup, **fields
        )

    return call


@pytest.fixture
def c_program(tmp_path):
    def build(source, *flags):
        if not shutil.which("gcc"):
            pytest.skip("gcc is not installed")
        subprocess.run(
            ["gcc", "-w", *flags, "-xc", "-", "-o", tmp_path / "a"], input=source, text=True, check=True
        )
        return str(tmp_path / "a")

    return build


@pytest.fixture
def as_ordinary_user(root):
    """Run Python with the sandbox on its path. Under root, that takes a copy which nobody can read."""
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        shutil.copytree(root / "judge/sandbox", f"{folder}/judge/sandbox")
        shutil.copytree(PROGRAMS, folder, dirs_exist_ok=True)
        Path(folder, "judge/__init__.py").touch()
        user = {"user": NOBODY, "group": NOBODY, "extra_groups": []} if os.geteuid() == 0 else {}
        interpreter = "/usr/bin/python3" if user else sys.executable

        def run(*arguments):
            return subprocess.run(
                [interpreter, *arguments],
                cwd=folder,
                env={"PATH": os.defpath},
                capture_output=True,
                text=True,
                **user,
            )

        if not os.path.exists(interpreter) or run("-c", "import ctypes, tomllib").returncode:
            pytest.skip("no Python 3.11 that an ordinary user can run")
        yield run


@pytest.fixture
def eventually():
    def wait(condition):
        deadline = time.monotonic() + 20
        while not (value := condition()):
            assert time.monotonic() < deadline
            time.sleep(0.01)
        return value

    return wait
