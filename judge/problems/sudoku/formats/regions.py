"""The regions of a jigsaw puzzle as text: a label for each cell, row by row."""

import re
from collections.abc import Hashable, Sequence
from math import isqrt
from string import ascii_lowercase, digits

from judge.errors import JudgeError
from judge.problems.sudoku.geometry import Regions, box_regions, numbered_regions, squarest_box

_LABELS = ascii_lowercase + digits
_LONG_FIELD = re.compile(r"(?<![\w.])[0-9A-Za-z]{16,}(?![\w.])")


def labels_in(text: str) -> list[str]:
    """Numbers with marks between them, or else a label in each character."""
    words = re.findall(r"[^\W_]+", text)
    return words if all(len(word) <= 2 for word in words) else list("".join(words))


def spell_regions(regions: Regions) -> str:
    """Letters, which nobody takes for a grid, with a space after each row."""
    size, text = isqrt(len(regions)), "".join(_LABELS[number - 1] for number in regions)
    return " ".join(text[start : start + size] for start in range(0, len(text), size))


def regions_on_line(text: str) -> tuple[Regions, str]:
    """The regions in one field of a line, if there are any, and the line without that field."""
    for field in _LONG_FIELD.finditer(text):
        rest = text[: field.start()] + text[field.end() :]
        if len(rest) >= len(field[0]) and (regions := _connected_regions(field[0])):
            return regions, rest.strip(" \t,;:|")
    return (), text


def looks_like_jigsaw(labels: Sequence[Hashable]) -> bool:
    """Whether the labels cut a grid into connected regions that are not simply its boxes, rows or columns."""
    regions, size = _connected_regions(labels), isqrt(len(labels))
    return bool(regions) and regions not in map(box_regions, (squarest_box(size), (1, size), (size, 1)))


def _connected_regions(labels: Sequence[Hashable]) -> Regions:
    """Empty unless each label marks one connected region. No solution does so."""
    size = isqrt(len(labels))
    if size < 2 or labels[0] not in (labels[1], labels[size]):  # this settles a solution at once
        return ()
    try:
        regions = numbered_regions(labels)
    except JudgeError:
        return ()
    reached = {regions.index(number) for number in range(1, size + 1)}
    waiting = list(reached)
    while waiting:
        cell = waiting.pop()
        row, column = divmod(cell, size)
        for r, c in ((row - 1, column), (row + 1, column), (row, column - 1), (row, column + 1)):
            other = r * size + c
            if 0 <= r < size and 0 <= c < size and other not in reached and regions[other] == regions[cell]:
                reached.add(other)
                waiting.append(other)
    return regions if len(reached) == len(regions) else ()
