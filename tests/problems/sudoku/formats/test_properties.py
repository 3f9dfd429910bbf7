import io
import random
import re
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from judge import JudgeError, Puzzle
from judge.problems.sudoku.files import write_stream

FORMATS = ["line", "dash", "spaced", "packed", "grid", "json", "jsonl", "csv", "sdk", "sdm", "ss"]
BOXES = [
    (2, 2),
    (2, 3),
    (3, 2),
    (4, 2),
    (3, 3),
    (2, 5),
    (4, 3),
    (4, 4),
    (2, 8),
    (5, 5),
    (6, 6),
    (1, 5),
    (7, 1),
]
SAMPLES = sorted((Path(__file__).parent / "samples").iterdir())


@st.composite
def puzzles(draw):
    """From empty to full, with or without clashes, blank rows and the largest values."""
    height, width = box = draw(st.sampled_from(BOXES))
    size, rng = height * width, np.random.default_rng(draw(st.integers(0, 999)))
    rows, columns = np.indices((size, size))
    cells = (rows * width + rows // height + columns) % size + 1
    if draw(st.integers(0, 3)) == 0:
        cells = rng.integers(1, size + 1, (size, size))
    cells *= rng.random((size, size)) < draw(st.sampled_from([0, 0.03, 0.5, 1]))
    cells[cells > draw(st.sampled_from([size, size, size - 1, 4]))] = 0
    cells[rng.random(size) < draw(st.sampled_from([0, 0.5]))] = 0
    return Puzzle(cells, box, draw(st.sampled_from(["classic", "x"])))


def written(some, name, registry):
    text = io.StringIO()
    write_stream(some, name, registry, text)
    return text.getvalue()


@pytest.mark.parametrize("name", FORMATS)
@settings(max_examples=25)
@given(some=st.lists(puzzles(), min_size=1, max_size=4))
def test_what_is_written_reads_back_the_same(read, registry, name, some):
    assert read(written(some, name, registry)) == some


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("size", [4, 6])
def test_as_many_empty_puzzles_as_a_larger_grid_has_rows(read, registry, name, size):
    some = [Puzzle(np.zeros((size, size), int))] * size**2
    assert read(written(some, name, registry)) == some


@pytest.mark.parametrize("name", ["json", "jsonl", "csv"])
def test_names_read_back(read, registry, name):
    names = ['Café, "the first"', "=1+1", "# 3", "'quoted", "two\nlines", "1234567890123456"]
    some = [Puzzle(np.zeros((9, 9), int), name=label) for label in names]
    text = written(some, name, registry)
    assert [puzzle.name for puzzle in read(text)] == names
    assert "\n=" not in text


@settings(max_examples=150)
@given(st.binary(max_size=300) | st.text('0123456789.-,;\t\n []{}"#:|<>=ABx(', max_size=300))
def test_no_bytes_crash_a_reader(read, content):
    with suppress(JudgeError):
        assert read(content)


def assert_edits_give_puzzles_or_one_error(read, data, seed):
    rng = random.Random(seed)
    for _ in range(40):
        edited = bytearray(data)
        for _ in range(rng.randint(1, 4)):
            at, source = rng.randrange(len(edited) + 1), rng.randrange(len(data))
            edited[at : at + rng.choice([0, 1, 30])] = rng.choice(
                [rng.randbytes(1), data[source : source + 20]]
            )
        try:
            assert read(bytes(edited))
        except JudgeError as error:
            assert re.fullmatch(r".*file\.txt(:\d+)?: .+", str(error))


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_no_edit_crashes_a_reader(read, sample):
    assert_edits_give_puzzles_or_one_error(read, sample.read_bytes(), sample.name)


@pytest.mark.parametrize("name", ["line", "dash", "grid", "json", "jsonl", "csv"])
def test_no_edit_crashes_on_regions_and_no_lost_character_changes_them(read, registry, name):
    jigsaw = Puzzle(np.diag([1, 2, 3, 4, 5]), regions="aaabb aabbb ccddd ccdde ceeee")
    text = written([jigsaw], name, registry)
    assert_edits_give_puzzles_or_one_error(read, text.encode(), name)
    for at in random.Random(name).sample(range(len(text)), 60):
        with suppress(JudgeError):
            assert [puzzle.geometry for puzzle in read(text[:at] + text[at + 1 :])] == [jigsaw.geometry], at


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_a_lost_character_never_drops_a_puzzle_or_moves_a_cell(read, sample):
    text = re.sub("#.*", "", sample.read_text(encoding="utf-8"))  # a comment would swallow the next line
    whole = np.array([puzzle.cells for puzzle in read(text)])
    for at in random.Random(sample.name).sample(range(len(text)), 60):
        with suppress(JudgeError):
            cells = np.array([puzzle.cells for puzzle in read(text[:at] + text[at + 1 :])])
            assert cells.shape == whole.shape, at
            assert (cells != whole).sum() <= 1, at  # a field can be left empty, and -1 can become 1
