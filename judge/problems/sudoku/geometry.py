"""Which cells must differ. Rows, columns, boxes and a variant's extras are all just units."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import isqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from judge.errors import JudgeError
from judge.hookspecs import Register, hookimpl

MIN_SIZE, MAX_SIZE = 4, 36

Box = tuple[int, int]  # rows, columns
Grid = NDArray[np.int64]
NamedUnits = tuple[tuple[str, tuple[int, ...]], ...]


@dataclass(frozen=True)
class Variant:
    """Rules beyond rows, columns and boxes.

    `extra_units(size, box)` names further sets of `size` cells, numbered row by row from 0, that must each
    hold every value once.
    """

    name: str
    extra_units: Callable[[int, Box], Mapping[str, Sequence[int]]]
    description: str = ""


def _diagonals(size: int, box: Box) -> Mapping[str, Sequence[int]]:
    return {
        "the main diagonal": [row * size + row for row in range(size)],
        "the anti-diagonal": [row * size + size - 1 - row for row in range(size)],
    }


CLASSIC = Variant("classic", lambda size, box: {}, "rows, columns and boxes")
X = Variant("x", _diagonals, "both diagonals too")
BUILT_IN_VARIANTS = {CLASSIC.name: CLASSIC, X.name: X}


@dataclass(frozen=True)
class Geometry:
    """A box shape and a variant, as tables that all puzzles of that shape share."""

    box: Box
    variant: str
    extra_units: NamedUnits

    def __reduce__(self) -> tuple[Any, ...]:
        return _shared, (self.box, self.variant, self.extra_units)

    @cached_property
    def size(self) -> int:
        return self.box[0] * self.box[1]

    @cached_property
    def units(self) -> Grid:
        """One row of cell numbers per unit: the rows, the columns, the boxes, then the variant's."""
        size, (height, width) = self.size, self.box
        rows = np.arange(size * size).reshape(size, size)
        boxes = rows.reshape(width, height, height, width).swapaxes(1, 2).reshape(size, size)
        return _table([*rows, *rows.T, *boxes, *(cells for _, cells in self.extra_units)])

    @cached_property
    def unit_names(self) -> tuple[str, ...]:
        usual = [f"{kind} {n + 1}" for kind in ("row", "column", "box") for n in range(self.size)]
        return (*usual, *(name for name, _ in self.extra_units))

    @cached_property
    def cell_units(self) -> Grid:
        """For each cell, the units that hold it, padded with -1."""
        held: list[list[int]] = [[] for _ in range(self.size**2)]
        for unit, cells in enumerate(self.units.tolist()):
            for cell in cells:
                held[cell].append(unit)
        return _table(held)

    @cached_property
    def peers(self) -> Grid:
        """For each cell, the other cells that share a unit with it, padded with -1."""
        units = self.units.tolist()
        return _table(
            [
                sorted({peer for unit in held if unit >= 0 for peer in units[unit]} - {cell})
                for cell, held in enumerate(self.cell_units.tolist())
            ]
        )


def default_box(size: int) -> Box:
    """The squarest box that is no taller than it is wide."""
    if not MIN_SIZE <= size <= MAX_SIZE:
        raise JudgeError(f"a {size}x{size} grid is outside the sizes {MIN_SIZE} to {MAX_SIZE}")
    height = max(rows for rows in range(1, isqrt(size) + 1) if size % rows == 0)
    if height == 1:
        raise JudgeError(f"a {size}x{size} grid cannot be split into boxes; for none, use --box 1x{size}")
    return height, size // height


@lru_cache(maxsize=256)
def geometry_of(size: int, box: Box | None = None, variant: Variant = CLASSIC) -> Geometry:
    if box is None or not MIN_SIZE <= size <= MAX_SIZE:
        box = default_box(size)
    if min(box) < 1 or box[0] * box[1] != size:
        raise JudgeError(f"{box[0]}x{box[1]} boxes do not fit a {size}x{size} grid")
    extra = tuple((name, tuple(map(int, cells))) for name, cells in variant.extra_units(size, box).items())
    for name, cells in extra:
        if len(cells) != size or len(set(cells) & set(range(size * size))) != size:
            raise JudgeError(f"variant {variant.name}: {name} must be {size} different cells of the grid")
    return _shared(box, variant.name, extra)


@lru_cache(maxsize=256)
def _shared(box: Box, variant: str, extra_units: NamedUnits) -> Geometry:
    return Geometry(box, variant, extra_units)


def _table(rows: Sequence[Any]) -> Grid:
    table = np.full((len(rows), max(map(len, rows))), -1, dtype=np.int64)
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = row
    table.flags.writeable = False
    return table


@hookimpl
def register_variants(register: Register) -> None:
    register(CLASSIC)
    register(X)
