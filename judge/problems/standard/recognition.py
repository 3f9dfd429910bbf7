"""Telling test files and Kattis packages from folders of Sudoku puzzles."""

import os
import re
from itertools import groupby
from pathlib import Path

from judge.errors import JudgeError
from judge.problems.standard.folders import is_input, pairs_under
from judge.text import decode

_PUZZLE_SUFFIXES = ("", ".txt", ".csv", ".tsv", ".json", ".jsonl", ".sdk", ".sdm", ".ss", ".opensudoku")
_SIZES = (4, 6, 8, 9, 10, 12, 16, 25, 36)
_BLANKS = {"0", ".", "-", "_", "*", "?", "-1", "x"}
_INPUTS_LOOKED_AT = 5


def package_of(path: Path) -> Path | None:
    """The Kattis package that this path is, or in whose data folder it lies."""
    if path.name == "problem.yaml" and path.is_file():
        return path.parent
    if not os.path.exists(path):
        return None
    if (path / "problem.yaml").exists() or (path / "data" / "secret").is_dir():
        return path
    absolute = Path(os.path.abspath(path))
    for folder in (absolute, *absolute.parents):
        if folder.name == "data" and os.path.isfile(folder.with_name("problem.yaml")):
            return Path(os.path.relpath(folder.parent))
    return None


def holds_tests(path: Path) -> bool:
    """Also true of broken test folders, so that loading them names the fault."""
    if not (os.path.isdir(path) or (os.path.isfile(path) and (is_input(path) or path.suffix == ".yaml"))):
        return False
    if package_of(path):
        return True
    inputs, answers = [], []
    try:
        for pair in pairs_under(path):
            if pair.input and pair.answer:
                return True
            inputs += [pair.input] if pair.input else []
            answers += [pair.answer] if pair.answer else []
        if inputs:
            return not all(map(_looks_like_sudoku, sorted(inputs)[:_INPUTS_LOOKED_AT]))
        return bool(answers) and not any(_has_puzzle_files(folder) for folder in {path, answers[0].parent})
    except (JudgeError, OSError):
        return True


def _has_puzzle_files(folder: Path) -> bool:
    return any(
        file.suffix.lower() in _PUZZLE_SUFFIXES and file.is_file() and _looks_like_puzzles(file)
        for file in folder.iterdir()
    )


def _looks_like_puzzles(file: Path) -> bool:
    return file.suffix.lower() not in ("", ".txt") or _looks_like_sudoku(file)


def _looks_like_sudoku(path: Path) -> bool:
    """It holds a square of symbols and blanks, on one line or a row a line."""
    with path.open("rb") as file:
        text = decode(file.read(1 << 14))
    text = re.sub(r"(?m)^[ +|=*-]*(?:--\+|\+--|==|-{17})[ +|=*-]*\n|[\u2500-\u257f]", "", text)
    lines = [words for line in text.split("\n") if (words := re.findall(r"[^\s,;|\[\]]+", line))]
    squares = [
        [list(word[start : start + size]) for start in range(0, len(word), size)]
        for word, *_ in lines[:20]
        for size in _SIZES
        if len(word) == size * size and (size > 4 or "." in word)
    ]
    for rows in (lines, [list("".join(words)) for words in lines]):
        squares += [list(run)[:size] for size, run in groupby(rows, len) if size in _SIZES]
    return any(map(_could_be_puzzle, squares))


def _could_be_puzzle(rows: list[list[str]]) -> bool:
    size, cells = len(rows[0]), [cell for row in rows for cell in row]
    symbols = set(cells) - _BLANKS
    if len(rows) < size or len(symbols) > size or not _BLANKS.intersection(cells):
        return False
    if not all(re.fullmatch("[1-9]" if size <= 9 else "[1-3]?[0-9]|[A-Za-z]", one) for one in symbols):
        return False
    givens = [[cell for cell in row if cell in symbols] for row in rows]
    # One row may clash, as in a puzzle made to be unsolvable.
    return bool(symbols) and sum(len(set(row)) < len(row) for row in givens) <= 1
