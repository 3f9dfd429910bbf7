"""What a release offered must stay. The files in released/ are never edited; each release adds one."""

import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent


@pytest.fixture(scope="module")
def today():
    done = subprocess.run([sys.executable, HERE / "surface.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.splitlines())


@pytest.mark.parametrize("release", sorted((HERE / "released").iterdir()), ids=lambda path: path.stem)
def test_all_that_was_released_is_still_there(release, today):
    released = set(release.read_text().splitlines())
    assert len(released) > 500
    lost = {line for line in released - today if not line.startswith("required ")}
    assert sorted(lost) == []
    known = {line.split(maxsplit=1)[1].partition("(")[0] for line in released}
    newly_required = [line for line in today - released if line.startswith("required ")]
    assert [line for line in newly_required if line.split(maxsplit=1)[1].partition("(")[0] in known] == []
