import json
import logging

import pytest

from judge import JudgeError, bundled
from judge.problems.sudoku.sources import bundled_sets

LINE = "1" + "." * 80 + "\n"


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def make(contents):
        for name, text in contents.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    return make


def names(stream):
    return [puzzle.name for _, puzzle in stream]


def test_a_folder_is_read_in_natural_order_and_says_what_it_skips(files, stream, caplog):
    others = {
        "set/README": LINE,
        "set/LICENSE.txt": "Free to use.",
        "set/.hidden": LINE,
        "set/p2.txt~": LINE,
        "set/notes.txt": "Collected in\n2024\n",
        "set/about.json": '{"version": [1, 2], "puzzle": "p2"}',
        "set/photo.png": "\0\1\2" * 50,
    }
    files({"set/p10.txt": LINE, "set/p2.txt": LINE * 2, "set/sub/p1.sdm": LINE, **others})
    caplog.set_level(logging.INFO, "judge")
    assert names(stream("set")) == ["p2#1", "p2#2", "p10#1", "p1#1"]
    assert all(f"skipped {name}" in caplog.text for name in others)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("b.txt", LINE[1:]),
        ("b.json", "[[1, 2, 3, 4], [1,"),
        ("b.sdk", "?"),
        ("b.json", '{"grid": [[1,2,3,4]]}'),
    ],
)
def test_a_damaged_file_in_a_folder_is_an_error(files, stream, name, text):
    files({"set/a.txt": LINE, f"set/{name}": text})
    with pytest.raises(JudgeError, match=name):
        list(stream("set"))


def test_a_folder_without_puzzles_is_an_error(files, stream):
    files({"set/notes.txt": "To do."})
    with pytest.raises(JudgeError, match="set: no puzzles"):
        list(stream("set"))


def test_names_grow_only_where_they_collide(files, stream):
    named = [{"name": name, "grid": LINE.strip()} for name in ("one", "one", "c#1", "own#5", "")]
    files({"x/a.txt": LINE, "y/a.txt": LINE, "b.txt": LINE, "b.sdm": LINE, "c.txt": LINE})
    files({"own.json": json.dumps(named)})
    assert names(stream("x", "y", "b.txt", "b.sdm", "c.txt", "./c.txt", "own.json")) == [
        *["x/a#1", "y/a#1", "b.txt#1", "b.sdm#1", "c#1"],
        *["one", "own/one", "own/c#1", "own#5", "own/own#5"],
    ]
    assert names(stream("x", "y", limit=1)) == ["x/a#1"]


def test_bundled_sets_missing_extensions_and_misspellings(files, stream, tmp_path, monkeypatch):
    files({"shipped/easy.txt": LINE, "mine/week1.sdm": LINE * 2})
    monkeypatch.setattr(bundled, "PUZZLES", tmp_path / "shipped")
    assert list(bundled_sets()) == ["easy"]
    assert names(stream("easy")) == names(stream("puzzles/easy")) == ["easy#1"]
    assert names(stream("mine/week1")) == ["week1#1", "week1#2"]
    for typed, meant in (("eazy", "easy"), ("mine/weak1.sdm", "mine/week1.sdm")):
        with pytest.raises(JudgeError, match=f"did you mean {meant}"):
            list(stream(typed))


def test_limit_stops_reading(files, stream):
    files({"a.txt": LINE * 3 + "12345\n"})
    assert names(stream("a.txt", limit=2)) == ["a#1", "a#2"]


def test_a_sample_is_seeded_in_order_and_even(files, stream):
    files({"a.txt": LINE * 1000})
    numbers = [int(name[2:]) for name in names(stream("a.txt", sample=200, seed=1))]
    assert numbers == sorted(set(numbers))
    assert len(numbers) == 200
    assert 75 < sum(number <= 500 for number in numbers) < 125
    assert names(stream("a.txt", sample=5, seed=1)) == names(stream("a.txt", sample=5, seed=1))
    assert names(stream("a.txt", sample=5, seed=1)) != names(stream("a.txt", sample=5, seed=2))
    assert names(stream("a.txt", sample=5, limit=2)) == ["a#1", "a#2"]


def test_the_public_formats_have_their_expected_values(public_data, stream):
    for name, expected in json.loads((public_data / "formats" / "expected.json").read_text()).items():
        found = [puzzle.cells.ravel().tolist() for _, puzzle in stream(public_data / "formats" / name)]
        assert {"count": len(found), "first": found[0], "last": found[-1]} == expected, name


@pytest.mark.parametrize(
    ("folder", "count", "files_with_clashes"),
    [("9x9", 51154, 0), ("x", 44, 0), ("sizes", 105, 0), ("large", 40, 0), ("originals", 163, 2)],
)
def test_the_public_folders(public_data, stream, caplog, folder, count, files_with_clashes):
    assert len(set(names(stream(public_data / folder)))) == count
    assert sum(record.levelno >= logging.WARNING for record in caplog.records) == files_with_clashes
