"""One Sudoku puzzle."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from judge.digests import digest
from judge.errors import JudgeError, unknown
from judge.problems.sudoku.geometry import (
    BUILT_IN_VARIANTS,
    MAX_SIZE,
    Box,
    Geometry,
    Grid,
    Variant,
    geometry_of,
    jigsaw_geometry,
    numbered_regions,
    variant_beside_regions,
)


@dataclass(frozen=True, init=False, eq=False, slots=True)
class Puzzle:
    """An N x N grid with 0 for blank, and the rules that apply to it. Clashing givens are allowed.

    `regions` makes it a jigsaw puzzle. It has a label for each cell, and the regions replace the boxes.
    """

    cells: Grid  # read-only
    geometry: Geometry
    name: str

    def __init__(
        self,
        cells: ArrayLike,
        box: Box | None = None,
        variant: str | Variant = "classic",
        name: str = "",
        *,
        regions: ArrayLike | None = None,
    ) -> None:
        grid = _checked(cells)
        if isinstance(variant, str):
            if regions is not None:
                variant = variant_beside_regions(variant)
            if variant not in BUILT_IN_VARIANTS:
                raise unknown("variant", variant, BUILT_IN_VARIANTS)
            variant = BUILT_IN_VARIANTS[variant]
        if regions is None:
            geometry = geometry_of(len(grid), None if box is None else (box[0], box[1]), variant)
        else:
            geometry = jigsaw_geometry(len(grid), numbered_regions(_labels(regions)), variant)
        _fill(self, grid, geometry, name)

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_bytes, (self.cells.astype(np.uint8).tobytes(), self.geometry, self.name)

    def __eq__(self, other: object) -> bool:
        """Equal givens and rules, whatever the names."""
        return isinstance(other, Puzzle) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    @property
    def size(self) -> int:
        return len(self.cells)

    @property
    def box(self) -> Box:
        """The rows and columns of one box. A jigsaw puzzle has no boxes, and gives (1, N)."""
        return self.geometry.box

    @property
    def regions(self) -> Grid | None:
        """For a jigsaw puzzle, an N x N array with the region of each cell, from 1 to N."""
        regions = self.geometry.regions
        return np.reshape(regions, self.cells.shape) if regions else None

    @property
    def variant(self) -> str:
        return self.geometry.variant

    @property
    def units(self) -> Grid:
        """A row per unit (rows, columns, boxes or regions, extras) of indices into `cells.ravel()`."""
        return self.geometry.units

    @property
    def cell_units(self) -> Grid:
        """For each cell, the rows of `units` that hold it, padded with -1."""
        return self.geometry.cell_units

    @property
    def peers(self) -> Grid:
        """For each cell, the other cells that share a unit with it, padded with -1."""
        return self.geometry.peers

    @property
    def digest(self) -> str:
        cells, geometry = self.cells.astype(np.uint8).tobytes(), self.geometry
        return digest(cells, *self.box, repr(geometry.extra_units), *geometry.regions)

    def with_cells(self, cells: ArrayLike, name: str | None = None) -> "Puzzle":
        """Other givens under the same rules."""
        grid = _checked(np.reshape(cells, self.cells.shape))
        return puzzle_on(self.geometry, grid, self.name if name is None else name)


def puzzle_on(geometry: Geometry, cells: Grid, name: str = "") -> Puzzle:
    """The fast way in for cells known to be in range. The array is not copied, and becomes read-only."""
    puzzle = object.__new__(Puzzle)
    _fill(puzzle, cells.reshape(geometry.size, geometry.size), geometry, name)
    return puzzle


def _from_bytes(cells: bytes, geometry: Geometry, name: str) -> Puzzle:
    return puzzle_on(geometry, np.frombuffer(cells, np.uint8).astype(np.int64), name)


def _fill(puzzle: Puzzle, cells: Grid, geometry: Geometry, name: str) -> None:
    cells.flags.writeable = False
    object.__setattr__(puzzle, "cells", cells)
    object.__setattr__(puzzle, "geometry", geometry)
    object.__setattr__(puzzle, "name", name)


def square_grid(cells: ArrayLike) -> Grid:
    """The cells as an array. Raises JudgeError unless they are N rows of N whole numbers."""
    try:
        grid = np.asarray(cells)
    except ValueError:
        raise JudgeError("the rows of the grid differ in length") from None
    if grid.ndim != 2 or grid.shape[0] != grid.shape[1] or grid.dtype.kind not in "iu":
        raise JudgeError("a grid must be N rows of N whole numbers")
    return grid


def _labels(regions: ArrayLike) -> list[str]:
    """From rows or one flat list. A string has one label in each character."""
    try:
        labels = np.asarray(regions).ravel().tolist()
    except ValueError:
        raise JudgeError("the rows of the regions differ in length") from None
    if len(labels) <= MAX_SIZE and all(isinstance(row, str) for row in labels):
        return list("".join("".join(labels).split()))
    return list(map(str, labels))


def _checked(cells: ArrayLike) -> Grid:
    grid = square_grid(cells)
    outside = np.argwhere((grid < 0) | (grid > len(grid)))
    if len(outside):
        row, column = outside[0]
        raise JudgeError(f"r{row + 1}c{column + 1} is {grid[row, column]}, outside 0 to {len(grid)}")
    return np.array(grid, dtype=np.int64, order="C")
