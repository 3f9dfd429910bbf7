"""Which cells must differ. Rows, columns, boxes or regions, and a variant's extras are all just units."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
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
Regions = tuple[int, ...]  # the region of each cell, row by row; empty unless the puzzle is a jigsaw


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


def _regions_missing(size: int, box: Box) -> Mapping[str, Sequence[int]]:
    raise JudgeError('a jigsaw puzzle needs its regions, such as from a "regions" key or a "# regions:" line')


CLASSIC = Variant("classic", lambda size, box: {}, "rows, columns and boxes")
X = Variant("x", _diagonals, "both diagonals too")
JIGSAW = Variant("jigsaw", _regions_missing, "the puzzle's own regions in place of boxes")
BUILT_IN_VARIANTS = {variant.name: variant for variant in (CLASSIC, X, JIGSAW)}


@dataclass(frozen=True)
class Geometry:
    """A box shape and a variant, as tables that all puzzles of that shape share."""

    box: Box
    variant: str
    extra_units: NamedUnits
    regions: Regions = field(default=(), repr=False)  # they replace the boxes; digests hold the repr

    def __reduce__(self) -> tuple[Any, ...]:
        return _shared, (self.box, self.variant, self.extra_units, self.regions)

    @cached_property
    def size(self) -> int:
        return self.box[0] * self.box[1]

    @cached_property
    def units(self) -> Grid:
        """One row of cell numbers per unit: rows, columns, boxes or regions, then the variant's."""
        size = self.size
        rows = np.arange(size * size).reshape(size, size)
        regions = self.regions or box_regions(self.box)
        boxes = np.argsort(regions, kind="stable").reshape(size, size)
        return _table([*rows, *rows.T, *boxes, *(cells for _, cells in self.extra_units)])

    @cached_property
    def unit_names(self) -> tuple[str, ...]:
        kinds = ("row", "column", "region" if self.regions else "box")
        usual = [f"{kind} {n + 1}" for kind in kinds for n in range(self.size)]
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
    box = squarest_box(size)
    if box[0] == 1:
        raise JudgeError(f"a {size}x{size} grid cannot be split into boxes; for none, use --box 1x{size}")
    return box


def squarest_box(size: int) -> Box:
    """For a prime size, this is a whole row."""
    height = max(rows for rows in range(1, isqrt(size) + 1) if size % rows == 0)
    return height, size // height


def box_regions(box: Box) -> Regions:
    """The number of each cell's box."""
    height, width = box
    lines = range(height * width)
    return tuple(row // height * height + column // width + 1 for row in lines for column in lines)


def numbered_regions(labels: Sequence[Hashable]) -> Regions:
    """Any label for each cell, as numbers from 1 in the order in which the regions begin."""
    size = isqrt(len(labels))
    if size * size != len(labels) or not MIN_SIZE <= size <= MAX_SIZE:
        raise JudgeError(f"the regions must have one label for each cell of a grid, not {len(labels)} in all")
    cell_counts = Counter(labels)
    for label, count in cell_counts.items():
        if count != size:
            raise JudgeError(f"region {str(label)[:20]} must have {size} cells, but it has {count}")
    numbers = {label: number for number, label in enumerate(cell_counts, 1)}
    return tuple(numbers[label] for label in labels)


def variant_beside_regions(name: str) -> str:
    """The variant that a jigsaw puzzle has besides its regions: classic for jigsaw, and x for jigsaw-x."""
    return CLASSIC.name if name.lower() == JIGSAW.name else name.removeprefix(f"{JIGSAW.name}-")


def jigsaw_geometry(size: int, regions: Regions, variant: Variant = CLASSIC) -> Geometry:
    """Its box is one row, which is how a grid without boxes is described."""
    if len(regions) != size * size:
        side = isqrt(len(regions))
        raise JudgeError(f"the regions are for a {side}x{side} grid, but the puzzle is {size}x{size}")
    plain = geometry_of(size, (1, size), variant)
    name = f"{JIGSAW.name}-{variant.name}" if plain.extra_units else JIGSAW.name
    return _shared(plain.box, name, plain.extra_units, regions)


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
    return _shared(box, variant.name, extra, ())


@lru_cache(maxsize=256)
def _shared(box: Box, variant: str, extra_units: NamedUnits, regions: Regions) -> Geometry:
    return Geometry(box, variant, extra_units, regions)


def _table(rows: Sequence[Any]) -> Grid:
    table = np.full((len(rows), max(map(len, rows))), -1, dtype=np.int64)
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = row
    table.flags.writeable = False
    return table


@hookimpl
def register_variants(register: Register) -> None:
    for variant in BUILT_IN_VARIANTS.values():
        register(variant)
