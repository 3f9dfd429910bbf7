"""Making puzzles on request."""

import logging
import os
import secrets
from collections.abc import Iterator, Sequence
from typing import Any

from judge.config import Settings, values
from judge.errors import JudgeError
from judge.problems.sudoku.formats.inference import find_variant
from judge.problems.sudoku.generator import Request, count_givens, make_puzzle
from judge.problems.sudoku.geometry import CLASSIC, MAX_SIZE, MIN_SIZE, Box, Geometry, Variant, X, geometry_of
from judge.problems.sudoku.puzzle import Puzzle
from judge.registry import Registry

log = logging.getLogger(__name__)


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
    settings = Settings().updated({"box": box, "seed": seed, "plugins": plugins})
    if not isinstance(variant, Variant):
        variant = _variant_named(str(variant or "classic"), settings)
    request = request_for(_geometry(size, settings.box, variant), givens, unique, difficulty, unsolvable)
    return list(stream_generated(request, count, settings.seed))


def geometry_for(size: object, settings: Settings, registry: Registry) -> Geometry:
    return _geometry(size, settings.box, find_variant(settings.variant or "classic", registry.variants))


def request_for(
    geometry: Geometry, givens: object, unique: bool | None, difficulty: str | None, unsolvable: bool
) -> Request:
    unsolvable = _checked("unsolvable", values.switch, unsolvable)
    return Request(
        geometry,
        None if givens is None else count_givens(givens, geometry.size),
        not unsolvable if unique is None else _checked("unique", values.switch, unique),
        None if difficulty is None else str(difficulty).lower(),
        unsolvable,
    )


def stream_generated(request: Request, count: object, seed: int) -> Iterator[Puzzle]:
    last = _checked("count", values.whole(1, 10**9), count)
    if seed == -1:
        seed = secrets.randbits(31)
        log.info("The seed is %d.", seed)
    return (make_puzzle(request, seed, number) for number in range(1, last + 1))


def _geometry(size: object, box: Box | None, variant: Variant) -> Geometry:
    if size is None:
        size = box[0] * box[1] if box else 9
    return geometry_of(_checked("size", values.whole(MIN_SIZE, MAX_SIZE), size), box, variant)


def _variant_named(name: str, settings: Settings) -> Variant:
    # Callers such as the stress tester ask for one puzzle at a time, and need not load the plugins for each.
    built_in = {variant.name: variant for variant in (CLASSIC, X)}
    if name in built_in and not settings.plugins:
        return built_in[name]
    from judge.discovery import discover

    return find_variant(name, discover(settings).variants)


def _checked(name: str, parse: values.Parse, value: object) -> Any:
    try:
        return parse(value)
    except ValueError as error:
        raise JudgeError(f"{name} must be {error}, not {value!r}") from None
