import json
import os
import shutil
import subprocess
import sys
import textwrap
from itertools import islice, permutations
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parent.parent

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: bool(item.get_closest_marker("last")))


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Keep builds and probes out of the user's cache, but share them between the workers of one test run."""
    base = tmp_path_factory.getbasetemp()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(
            "JUDGE_CACHE", str((base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "cache")
        )
        yield


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def public_data():
    folder = Path(os.environ.get("JUDGE_PUBLIC_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the public puzzle collections are not here")
    return folder


@pytest.fixture
def cli(tmp_path):
    """Run the real command in an empty folder, and check its exit status. `.json` is its parsed stdout."""

    def run(*arguments, status=0, stdin="", cwd=tmp_path, env=None, timeout=240):
        done = subprocess.run(
            [sys.executable, "-m", "judge", *map(str, arguments)],
            input=stdin,
            cwd=cwd,
            env={**os.environ, **(env or {})},
            capture_output=True,
            text=True,
            timeout=timeout,
        )
        assert done.returncode == status, done.stdout + done.stderr
        if status == 2:
            assert "Traceback" not in done.stderr
        elif "--json" in arguments:
            done.json = json.loads(done.stdout)
        return done

    return run


@pytest.fixture
def one_blank(tmp_path):
    """Write a file of different 9x9 puzzles whose only blank is the first cell, which holds 1."""

    def write(count=1, name="puzzles.txt"):
        lines = []
        for others in islice(permutations("23456789"), count):
            symbols = "1" + "".join(others)
            lines.append("." + "".join(symbols[(i // 9 * 3 + i // 27 + i % 9) % 9] for i in range(1, 81)))
        (tmp_path / name).write_text("\n".join(lines) + "\n")
        return tmp_path / name

    return write


@pytest.fixture
def plugin(tmp_path):
    """Write a plugin whose solver has this body. Before it, `grid` is the answer to a `one_blank` puzzle."""

    def write(name, body="return grid", *, parameters="", top="", options=""):
        path = tmp_path / f"{name}.py"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(
            f"import os, random, sys, time\nimport judge\n{top}\n"
            f"def solve(puzzle, search, {'*, ' + parameters if parameters else ''}):\n"
            "    grid = puzzle.cells.copy()\n    grid[0, 0] = 1\n"
            f"{textwrap.indent(body, '    ')}\n"
            "@judge.hookimpl\ndef register_solvers(register):\n"
            f"    register({path.stem!r}, solve, {options})\n"
        )
        return path

    return write


@pytest.fixture(scope="session")
def chromium():
    if not (program := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    return program


@pytest.fixture(scope="module")
def browser(chromium):
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        yield browser
        browser.close()
