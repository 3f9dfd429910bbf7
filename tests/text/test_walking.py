import os

import pytest

from judge.errors import JudgeError
from judge.text.folders import entries, is_litter, walk


def make(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


def walked(folder, **options):
    return [path.relative_to(folder).as_posix() for path in walk(folder, **options)]


@pytest.mark.parametrize(
    "name",
    [".git", "__MACOSX", "__pycache__", "thumbs.db", "desktop.ini", "a.c~", "#a.c#", "~$a.xlsx", "a.c.bak"],
)
def test_litter(name):
    assert is_litter(name)


@pytest.mark.parametrize("name", ["a.c", "__init__.py", "anna.bak", "#1.in", "a~b"])
def test_ordinary_names_are_not_litter(name):
    assert not is_litter(name)


def test_natural_order_without_litter(tmp_path):
    make(tmp_path, "10", "2/b", "2/A", "3", ".git/x", "3~")
    assert [path.name for path in entries(tmp_path)] == ["2", "3", "10"]
    assert walked(tmp_path) == ["2/A", "2/b", "3", "10"]
    assert walked(tmp_path, keep_litter=True) == ["2/A", "2/b", "3", "3~", "10", ".git/x"]


def test_skip_is_asked_about_files_and_folders(tmp_path):
    make(tmp_path, "a/x", "b/a", "b/y")
    assert walked(tmp_path, skip=lambda path: path.name == "a") == ["b/y"]


def test_links_are_followed_on_request_and_never_in_a_circle(tmp_path):
    make(tmp_path, "a/x")
    (tmp_path / "a/up").symlink_to(tmp_path)
    (tmp_path / "b").symlink_to("a")
    assert walked(tmp_path) == ["a/x"]
    assert walked(tmp_path, follow_links=True) == ["a/x", "b/x"]


def test_broken_links_are_yielded_and_pipes_are_not(tmp_path):
    (tmp_path / "broken").symlink_to("nowhere")
    os.mkfifo(tmp_path / "pipe")
    assert walked(tmp_path) == ["broken"]


def test_a_folder_that_cannot_be_read_is_named(tmp_path):
    with pytest.raises(JudgeError, match="missing: No such file"):
        entries(tmp_path / "missing")
