import pytest

from judge.discovery import configure_keywords
from judge.engine.cases import load_cases


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Write files by name into an empty working folder. A .sh file gets its #! line."""
    monkeypatch.chdir(tmp_path)

    def write_all(files):
        for name, content in files.items():
            if name.endswith(".sh"):
                content = f"#!/bin/sh\n{content}\n"
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())

    return write_all


@pytest.fixture
def summing(write):
    """A program that adds two numbers, and one test of it."""
    write({"sum.sh": "read a b; echo $((a + b))", "test/1.in": "1 2\n", "test/1.out": "3\n"})


@pytest.fixture
def cases():
    """The cases that -p makes of these paths, without running anything."""
    return lambda *paths, **more: load_cases(*configure_keywords({"puzzles": paths, **more}))
