import os
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from judge import cache
from judge.cache import cache_folder, mark_used
from judge.digests import digest


@pytest.fixture
def add(monkeypatch, tmp_path):
    """Write a file of 100 bytes into the cache, and make it and its folders `days` old."""
    monkeypatch.setenv("JUDGE_CACHE", str(tmp_path))

    def add_file(name, days):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(bytes(100))
        then = time.time() - days * 24 * 3600
        for part in path, *path.parents:
            if tmp_path in part.parents:
                os.utime(part, (then, then))
        return path

    return add_file


@pytest.mark.parametrize("name", ["builds", "go", "dialects", "plugins"])
def test_files_and_folders_unused_for_30_days_go(add, name):
    add(f"{name}/{digest('file')}.zip", 31)
    add(f"{name}/{digest('folder')}/package/a.py", 31)
    add(f"{name}/{digest('young')}", 29)
    mark_used(add(f"{name}/{digest('used')}/a.py", 31).parent)
    assert set(os.listdir(cache_folder(name))) == {digest("young"), digest("used")}


@pytest.mark.parametrize(("bound", "value"), [("MAX_BYTES", 250), ("MAX_ENTRIES", 2)])
def test_past_a_bound_the_least_recently_used_go(add, monkeypatch, bound, value):
    monkeypatch.setattr(cache, bound, value)
    paths = [add(f"plugins/{digest(str(days))}/a.py", days) for days in (3, 1, 4, 2)]
    cache_folder("plugins")
    assert [path.exists() for path in paths] == [False, True, False, True]


def test_what_is_being_written_stays(add, monkeypatch):
    monkeypatch.setattr(cache, "MAX_BYTES", 0)
    path = add(f"builds/{digest('new')}.partial", 0)
    cache_folder("builds")
    assert path.exists()


def test_locks_cores_and_foreign_files_stay(add, tmp_path):
    key = digest("old")
    names = "go/ab.lock", f"go/{key}.lock", f"cores/{key}", key, "go/src/main.go", "elsewhere/a"
    paths = [add(name, 99) for name in names]
    link = tmp_path / "go" / key
    link.symlink_to(tmp_path / "elsewhere")
    os.utime(link, (0, 0), follow_symlinks=False)
    for name in "go", "cores", "":
        cache_folder(name)
    assert all(path.exists() for path in paths)
    assert not link.is_symlink()


def test_a_folder_is_scanned_once_in_an_interval(add, tmp_path):
    cache_folder("builds")
    path = add(f"builds/{digest('old')}", 31)
    cache_folder("builds")
    assert path.exists()
    os.utime(tmp_path / ".builds.pruned", (0, 0))
    cache_folder("builds")
    assert not path.exists()


def test_several_judges_can_prune_at_once(add, monkeypatch, tmp_path):
    monkeypatch.setattr(cache, "PRUNE_INTERVAL_S", 0)
    for number in range(100):
        add(f"plugins/{digest(str(number))}/a.py", 31)
    kept = add(f"plugins/{digest('young')}/a.py", 1)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(cache_folder, ["plugins"] * 4))
    assert list((tmp_path / "plugins").iterdir()) == [kept.parent]
