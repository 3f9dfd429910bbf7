"""Recognising puzzles in files that are named like the inputs or answers of another kind of problem."""

import os
import random
import re
from itertools import groupby
from pathlib import Path

from judge.errors import JudgeError
from judge.text import decode
from judge.text.folders import entries, walk

_INPUT = re.compile(r".+\.in(\.txt)?", re.IGNORECASE | re.DOTALL)
_ANSWER = re.compile(r".+\.(ans|out)(\.txt)?", re.IGNORECASE | re.DOTALL)
_PUZZLE_SUFFIXES = (".csv", ".tsv", ".json", ".jsonl", ".sdk", ".sdm", ".ss", ".opensudoku")
_SIZES = (4, 6, 8, 9, 10, 12, 16, 25, 36)
_BLANKS = {"0", ".", "-", "_", "*", "?", "-1", "x"}
_INPUTS_LOOKED_AT = 5
_FILES_LOOKED_AT = 30


def looks_like_puzzles(path: Path) -> bool:
    """Whether the path holds puzzles that may be named like inputs, or answers beside puzzle files."""
    try:
        if not os.path.isdir(path):
            return bool(_INPUT.fullmatch(path.name)) and path.is_file() and _holds_grid(path)
        files = list(walk(path, follow_links=True, skip=lambda member: member.suffix == ".files"))
        inputs = sorted(file for file in files if _INPUT.fullmatch(file.name))
        if inputs:
            return all(map(_holds_grid, inputs[:_INPUTS_LOOKED_AT]))
        some = random.Random(0).sample(files, min(len(files), _FILES_LOOKED_AT))
        if any(file.is_file() and _holds_grid(file) for file in some):
            return True
        folders = [file.parent for file in files if _ANSWER.fullmatch(file.name)]
        return bool(folders) and any(map(_has_puzzle_files, {path, min(folders)}))
    except (JudgeError, OSError):
        return False


def _has_puzzle_files(folder: Path) -> bool:
    for file in filter(Path.is_file, entries(folder)):
        suffix = file.suffix.lower()
        if suffix in _PUZZLE_SUFFIXES or (suffix in ("", ".txt") and _holds_grid(file)):
            return True
    return False


def _holds_grid(path: Path) -> bool:
    """Whether the file starts with a square of symbols and blanks, on one line or a row a line."""
    with path.open("rb") as file:
        text = decode(file.read(1 << 14))
    text = re.sub(r"(?m)^[ +|=*-]*(?:--\+|\+--|==|-{17})[ +|=*-]*\n|[\u2500-\u257f]", "", text)
    lines = [re.findall(r"[^\s,;|\[\]]+", line) for line in text.split("\n")]
    lines = [words for words in lines if words]
    squares = []
    for word, *_ in lines[:20]:
        for size in _SIZES:
            if len(word) == size * size and (size > 4 or "." in word):
                squares.append([list(word[start : start + size]) for start in range(0, len(word), size)])
    for rows in (lines, [list("".join(words)) for words in lines]):
        squares += [list(run)[:size] for size, run in groupby(rows, len) if size in _SIZES]
    return any(map(_could_be_puzzle, squares))


def _could_be_puzzle(rows: list[list[str]]) -> bool:
    size, cells = len(rows[0]), [cell for row in rows for cell in row]
    symbols = set(cells) - _BLANKS
    if len(rows) < size or len(symbols) > size or not _BLANKS.intersection(cells):
        return False
    pattern = "[1-9]" if size <= 9 else "[1-3]?[0-9]|[A-Za-z]"
    if not all(re.fullmatch(pattern, symbol) for symbol in symbols):
        return False
    givens = [[cell for cell in row if cell in symbols] for row in rows]
    # One row may clash, as in a puzzle made to be unsolvable.
    return bool(symbols) and sum(len(set(row)) < len(row) for row in givens) <= 1
