"""Turning entries into puzzles by inferring the alphabet, the box shape and the variant."""

import logging
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import groupby, islice
from math import isqrt
from pathlib import PurePath

import numpy as np
from numpy.typing import NDArray

from judge.errors import JudgeError, unknown
from judge.problems.sudoku.cells import FROM_ONE
from judge.problems.sudoku.formats import symbols
from judge.problems.sudoku.formats.model import PuzzleEntry, Source, Stated, Unreadable
from judge.problems.sudoku.formats.other_rules import stray_regions
from judge.problems.sudoku.formats.regions import looks_like_jigsaw
from judge.problems.sudoku.geometry import (
    BUILT_IN_VARIANTS,
    CLASSIC,
    JIGSAW,
    MAX_SIZE,
    MIN_SIZE,
    Box,
    Geometry,
    Variant,
    geometry_of,
    jigsaw_geometry,
    variant_beside_regions,
)
from judge.problems.sudoku.puzzle import Puzzle, puzzle_on
from judge.problems.sudoku.rules import clashing_givens, summarise

log = logging.getLogger(__name__)

BATCH = 512

_BOX_IN_NAME = re.compile(r"box[-_ ]?(\d\d?)r?x(\d\d?)c?", re.IGNORECASE)
_OTHER_NAMES = {
    **dict.fromkeys(("standard", "normal"), "classic"),
    **dict.fromkeys(("diagonal", "sudokux", "xsudoku"), "x"),
    **dict.fromkeys(("irregular", "squiggly", "jigsawsudoku"), "jigsaw"),
}

Values = NDArray[np.uint8]  # one row of cells per puzzle


def find_variant(name: str, registered: Mapping[str, Variant]) -> Variant:
    variants = {**BUILT_IN_VARIANTS, **registered}
    for spelling in (name, name.lower(), _OTHER_NAMES.get(re.sub(r"[-_ ]", "", name.lower()))):
        if spelling in variants:
            return variants[spelling]
    raise unknown("variant", name, variants)


def has_own_units(geometry: Geometry, registered: Mapping[str, Variant]) -> bool:
    """Whether the name of its variant stands for other units, so that the name alone would lose them."""
    name = variant_beside_regions(geometry.variant) if geometry.regions else geometry.variant
    variant = registered.get(name)
    if variant is JIGSAW:
        return True
    return bool(
        variant and geometry_of(geometry.size, geometry.box, variant).extra_units != geometry.extra_units
    )


class Inference:
    """Holds what the first puzzles of one file have shown about the rest."""

    def __init__(self, source: Source, variants: Mapping[str, Variant]) -> None:
        self._source, self._variants = source, variants
        self._alphabets: dict[int, str] = {}
        self._boxes: dict[int, Box] = {}
        self._sizes: Counter[int] = Counter()
        self._last_lines: dict[int, int] = {}
        self._stated_box: Box | None = None
        self._clashes, self._first_clash = 0, (0, "")

    def puzzles(self, entries: Iterator[PuzzleEntry]) -> Iterator[Puzzle]:
        """The puzzles, with the names that the file gives them. Clashing givens get one warning."""
        try:
            for batch in _batches(entries):
                for _, run in groupby(batch, lambda entry: (len(entry.cells), entry.stated, entry.drawn_box)):
                    yield from self._alike(list(run))
            self._warn_of_a_stray_size()
        finally:
            if self._clashes:
                more = f" here and in {self._clashes - 1:,} more" if self._clashes > 1 else ""
                line, cause = self._first_clash
                message = f"the givens clash{more}, so there is no solution: {cause}"
                log.warning("%s:%d: %s", self._source.name, line, message)

    def _warn_of_a_stray_size(self) -> None:
        """A line cut short at 16, 36 or 64 cells is a smaller puzzle in its own right."""
        size = min(self._sizes, default=0)
        if len(self._sizes) == 2 and self._sizes[size] == 1 and self._sizes.total() > 3:
            message = f"this is the file's only {size}x{size} puzzle; check that it was not cut short"
            self._source.warn_once(self._last_lines[size], message)

    def _alike(self, entries: list[PuzzleEntry]) -> Iterator[Puzzle]:
        first = entries[0]
        size = isqrt(len(first.cells))
        if not MIN_SIZE <= size <= MAX_SIZE:
            raise Unreadable(
                first.line, f"a {size}x{size} grid is outside the sizes {MIN_SIZE} to {MAX_SIZE}"
            )
        self._sizes[size] += len(entries)
        self._last_lines[size] = first.line
        values = np.frombuffer(self._values(entries, size), np.uint8).reshape(len(entries), -1)
        try:
            geometry = self._geometry(first, size, values)
        except JudgeError as error:
            raise Unreadable(first.line, str(error)) from None
        grids, clashing = values.astype(np.int64), (_clashing_units(values, geometry) > 0).tolist()
        for entry, grid, clashes in zip(entries, grids, clashing, strict=True):
            puzzle = puzzle_on(geometry, grid, entry.name)
            if clashes:
                if looks_like_jigsaw(entry.cells):
                    raise stray_regions(entry.line)
                self._clashes += 1
                if self._clashes == 1:
                    self._first_clash = entry.line, _explain_clash(puzzle)
            yield puzzle

    def _values(self, entries: list[PuzzleEntry], size: int) -> bytes:
        alphabet = self._told_alphabet(entries[0], size)
        texts = [entry.cells for entry in entries if isinstance(entry.cells, str)]
        if size <= 9 and not alphabet and len(texts) == len(entries):
            text = "".join(texts)
            values = text.encode("ascii", "replace").translate(symbols.table_for(FROM_ONE[:size]))
            if symbols.OUT_OF_RANGE not in values and not ("0" in text and "." in text):
                return values
        if not alphabet and size not in self._alphabets:
            certain = {choices[0] for choices, _ in map(symbols.alphabets_for, texts) if len(choices) == 1}
            if len(certain) == 1:
                self._alphabets[size] = certain.pop()
        return b"".join(
            symbols.symbol_values(entry, alphabet or self._alphabet(entry, entry.cells, size))
            if isinstance(entry.cells, str)
            else symbols.number_values(entry, alphabet)
            for entry in entries
        )

    def _told_alphabet(self, entry: PuzzleEntry, size: int) -> str | None:
        flag = self._source.flags.alphabet
        if flag and len(flag) != size and size > 9 and isinstance(entry.cells, str):
            raise Unreadable(
                entry.line, f"--alphabet has {len(flag)} symbols, but this grid is {size}x{size}"
            )
        return next((told for told in (flag, entry.stated.alphabet) if told and len(told) == size), None)

    def _alphabet(self, entry: PuzzleEntry, cells: str, size: int) -> str:
        choices, default = symbols.alphabets_for(cells)
        chosen = self._alphabets[size] if self._alphabets.get(size) in choices else default
        if chosen is None:
            raise symbols.ambiguous(entry, [symbols.spell_alphabet(choice) for choice in choices])
        return chosen

    def _geometry(self, entry: PuzzleEntry, size: int, values: Values) -> Geometry:
        flags, stated = self._source.flags, entry.stated
        if own := stated.geometry:
            if flags.variant in (None, own.variant) and flags.box in (None, own.box):
                return own
            if has_own_units(own, self._variants):
                raise JudgeError("this puzzle has units of its own, which --variant and --box cannot change")
        name = flags.variant or stated.variant or CLASSIC.name
        if stated.regions:
            variant = find_variant(variant_beside_regions(name), self._variants)
            return jigsaw_geometry(size, stated.regions, CLASSIC if variant is JIGSAW else variant)
        variant = find_variant(name, self._variants)
        box = flags.box or self._box_in_file(stated, size) or entry.drawn_box or self._box_in_name(size)
        if variant is JIGSAW:
            box = (1, size)  # so that the missing regions are reported, not the missing boxes
        if box is None and size not in self._boxes:
            self._boxes[size] = self._likelier_box(entry, geometry_of(size), values)
        return geometry_of(size, box or self._boxes[size], variant)

    def _box_in_file(self, stated: Stated, size: int) -> Box | None:
        """A stated box must fit the first puzzle under it. Later puzzles of other sizes are left alone."""
        is_new, self._stated_box = stated.box != self._stated_box, stated.box
        return stated.box if stated.box and (is_new or stated.box[0] * stated.box[1] == size) else None

    def _box_in_name(self, size: int) -> Box | None:
        found = _BOX_IN_NAME.search(PurePath(self._source.name).name)
        return (int(found[1]), int(found[2])) if found and int(found[1]) * int(found[2]) == size else None

    def _likelier_box(self, entry: PuzzleEntry, usual: Geometry, values: Values) -> Box:
        """The usual shape, unless it breaks several boxes and its transpose breaks none."""
        height, width = usual.box
        if height == width or _clashing_units(values, usual).sum() < 2:
            return usual.box
        if _clashing_units(values, geometry_of(usual.size, (width, height))).any():
            return usual.box
        self._source.warn_once(
            entry.line,
            f"read with {width}x{height} boxes, since the givens clash in the usual {height}x{width};"
            " --box settles it",
        )
        return width, height


def _batches(entries: Iterator[PuzzleEntry]) -> Iterator[list[PuzzleEntry]]:
    """A fault is raised in its turn, so that --limit does not depend on what lies beyond it."""
    while True:
        batch: list[PuzzleEntry] = []
        try:
            batch.extend(islice(entries, BATCH))
        except JudgeError:
            yield batch
            raise
        if not batch:
            return
        yield batch


def _clashing_units(values: Values, geometry: Geometry) -> NDArray[np.intp]:
    """For each puzzle, how many units repeat a value: those where adding the values' bits makes a carry."""
    kind = np.uint16 if geometry.size <= 12 else np.uint64
    bits = np.array([0, *(1 << n for n in range(geometry.size))], kind)[values.T][geometry.units.T]
    carries = bits.sum(axis=0, dtype=kind) != np.bitwise_or.reduce(bits, axis=0)
    return np.asarray(carries.sum(axis=0))


def _explain_clash(puzzle: Puzzle) -> str:
    cause, (height, width) = summarise(clashing_givens(puzzle)), puzzle.box
    if height != width and puzzle.variant == CLASSIC.name:
        turned = puzzle_on(geometry_of(puzzle.size, (width, height)), puzzle.cells)
        if not clashing_givens(turned):
            return f"{cause}; they do not clash with --box {width}x{height}"
    return cause
