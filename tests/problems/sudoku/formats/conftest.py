import pytest

from judge.config.settings import Settings
from judge.discovery import discover
from judge.problems.sudoku.sources import stream_puzzles


@pytest.fixture(scope="session")
def registry():
    return discover()


@pytest.fixture
def stream(registry):
    def run(*paths, **settings):
        return stream_puzzles(paths, Settings(kind_options=registry.options).updated(settings), registry)

    return run


@pytest.fixture
def read(tmp_path, stream):
    """The puzzles in some text or bytes, once they are saved as a file."""

    def run(content, name="file.txt", **settings):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return [puzzle for _, puzzle in stream(path, **settings)]

    return run
