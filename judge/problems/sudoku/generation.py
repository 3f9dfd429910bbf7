"""Making puzzles on request: for `judge.generate`, the command, and the `[[generate]]` tables."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from judge.config import options as values
from judge.config.options import MAX_COMBINATIONS, checked, combinations_of
from judge.config.settings import Settings
from judge.discovery import configure_keywords
from judge.errors import JudgeError, blaming, unknown
from judge.problems.sudoku.case import SudokuCase, case_maker
from judge.problems.sudoku.formats.inference import find_variant
from judge.problems.sudoku.generator import Request, count_givens, make_puzzle
from judge.problems.sudoku.geometry import MAX_SIZE, MIN_SIZE, Box, Geometry, Variant, geometry_of
from judge.problems.sudoku.puzzle import Puzzle
from judge.registry import Registry

DEFAULT_COUNT = 10
MAX_GENERATED = 1_000_000  # in one contest
_TABLE_KEYS = (
    "size",
    "box",
    "variant",
    "difficulty",
    "givens",
    "unique",
    "unsolvable",
    "seed",
    "count",
    "name",
)


def generate(
    size: int | None = None,
    *,
    box: Box | str | None = None,
    variant: str | Variant = "classic",
    count: int = 1,
    seed: int = 0,
    givens: int | str | None = None,
    unique: bool | None = None,
    difficulty: str | None = None,
    unsolvable: bool = False,
    plugins: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] = (),
) -> list[Puzzle]:
    """New puzzles, as `judge generate` makes them: 9x9 with one solution, unless told otherwise.

    `givens` is a number or a share such as `"45%"`. The same arguments give the same puzzles, and a larger
    `count` only adds to them. Raises JudgeError for a request that cannot be met.
    """
    settings, registry = configure_keywords({"box": box, "seed": seed, "plugins": plugins})
    if not isinstance(variant, Variant):
        variant = find_variant(str(variant or "classic"), registry.variants)
    request = request_for(_geometry(size, settings.box, variant), givens, unique, difficulty, unsolvable)
    return list(stream_generated(request, count, settings.seed))


def geometry_for(size: object, settings: Settings, registry: Registry) -> Geometry:
    return _geometry(size, settings.box, find_variant(settings.variant or "classic", registry.variants))


def request_for(
    geometry: Geometry, givens: object, unique: bool | None, difficulty: str | None, unsolvable: bool
) -> Request:
    unsolvable = checked("unsolvable", values.switch, unsolvable)
    return Request(
        geometry,
        None if givens is None else count_givens(givens, geometry.size),
        not unsolvable if unique is None else checked("unique", values.switch, unique),
        None if difficulty is None else str(difficulty).lower(),
        unsolvable,
    )


def stream_generated(request: Request, count: object, seed: int) -> Iterator[Puzzle]:
    last = checked("count", values.whole(1, 10**9), count)
    return (make_puzzle(request, seed, number) for number in range(1, last + 1))


def generated_cases(settings: Settings, registry: Registry) -> Iterator[SudokuCase]:
    sets: dict[str, tuple[str, Request, Iterator[Puzzle]]] = {}
    total = 0
    # Every table is checked before the first puzzle is made, which can take a while.
    for number, table in enumerate(settings.generate, 1):
        place = f"[[generate]] number {number}"
        for keys in combinations_of(table, place):
            with blaming(place):
                name, request, puzzles = _puzzle_set(keys, settings, registry)
                if name in sets:
                    raise JudgeError(f"there is already a set {name}; give this table a name")
                total += min(
                    int(float(keys.get("count", DEFAULT_COUNT))), settings.limit or MAX_GENERATED + 1
                )
                if total > MAX_GENERATED or len(sets) >= MAX_COMBINATIONS:
                    raise JudgeError(
                        f"a contest may generate {MAX_GENERATED:,} puzzles, in {MAX_COMBINATIONS:,} sets"
                    )
            sets[name] = place, request, puzzles

    make_case = case_maker(settings, registry)
    for name, (place, request, puzzles) in sets.items():
        asked = {"difficulty": request.difficulty, "unsolvable": request.unsolvable}
        facts = {key: value for key, value in asked.items() if value}
        with blaming(f"{place}, set {name}"):
            for number, puzzle in enumerate(islice(puzzles, settings.limit), 1):
                case = make_case(name, puzzle.with_cells(puzzle.cells, f"{name}#{number}"))
                yield replace(case, generated=facts)


def _puzzle_set(
    keys: Mapping[str, Any], settings: Settings, registry: Registry
) -> tuple[str, Request, Iterator[Puzzle]]:
    stray = keys.keys() - set(_TABLE_KEYS)
    if stray:
        raise unknown("key", min(stray), _TABLE_KEYS)
    settings = settings.updated({key: keys.get(key) for key in ("box", "variant", "seed")})
    if settings.seed == -1:
        raise JudgeError("a random seed here could not be resumed; put seed = -1 at the top of the file")
    geometry = geometry_for(keys.get("size"), settings, registry)
    givens, unique = keys.get("givens"), keys.get("unique")
    request = request_for(geometry, givens, unique, keys.get("difficulty"), keys.get("unsolvable", False))
    parts = [
        keys.get("name"),
        f"{geometry.size}x{geometry.size}",
        "box" in keys and "box{}x{}".format(*geometry.box),
        geometry.variant != "classic" and geometry.variant,
        request.difficulty,
        givens is not None and (givens if str(givens).endswith("%") else f"{givens}givens"),
        request.unsolvable and "unsolvable",
        unique is True and "unique",
        "seed" in keys and f"seed{settings.seed}",
    ]
    name = "-".join(str(part) for part in parts if part)
    return name, request, stream_generated(request, keys.get("count", DEFAULT_COUNT), settings.seed)


def _geometry(size: object, box: Box | None, variant: Variant) -> Geometry:
    if size is None:
        size = box[0] * box[1] if box else 9
    return geometry_of(checked("size", values.whole(MIN_SIZE, MAX_SIZE), size), box, variant)
