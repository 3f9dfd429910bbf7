"""The `[[sweep]]` and `[[generate]]` tables. Each stands for every combination of its listed values."""

from collections.abc import Iterator, Mapping
from itertools import islice, product
from typing import Any

from judge.api.generation import geometry_for, request_for, stream_generated
from judge.config import Settings
from judge.errors import JudgeError, unknown
from judge.model.case import Case
from judge.problems.sudoku.kind import sudoku_cases
from judge.problems.sudoku.puzzle import Puzzle
from judge.registry import Registry

DEFAULT_COUNT = 10
_GENERATE_KEYS = (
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


def swept_specs(settings: Settings) -> list[str]:
    specs = []
    for number, table in enumerate(settings.sweep, 1):
        place = f"[[sweep]] number {number}"
        if "solver" not in table:
            raise JudgeError(f'{place}: it needs a solver, such as solver = "tabu"')
        for values in _combinations(table, place):
            solver = str(values.pop("solver"))
            parameters = ",".join(f"{name}={_spelt(value)}" for name, value in values.items())
            specs.append(f"{solver}{',' if ':' in solver else ':'}{parameters}" if parameters else solver)
    return list(dict.fromkeys(specs))


def generated_cases(settings: Settings, registry: Registry) -> Iterator[Case]:
    return sudoku_cases(_generated(settings, registry), settings, registry)


def _generated(settings: Settings, registry: Registry) -> Iterator[tuple[str, Puzzle]]:
    sets: list[tuple[str, str, Iterator[Puzzle]]] = []
    # Every table is checked before the first puzzle is made, which can take a while.
    for number, table in enumerate(settings.generate, 1):
        place = f"[[generate]] number {number}"
        for values in _combinations(table, place):
            try:
                name, puzzles = _puzzle_set(values, settings, registry)
                if any(name == earlier for _, earlier, _ in sets):
                    raise JudgeError(f"there is already a set {name}; give this table a name")
            except JudgeError as error:
                raise JudgeError(f"{place}: {error}") from None
            sets.append((place, name, puzzles))
    for place, name, puzzles in sets:
        try:
            for number, puzzle in enumerate(islice(puzzles, settings.limit), 1):
                yield name, puzzle.with_cells(puzzle.cells, f"{name}#{number}")
        except JudgeError as error:
            raise JudgeError(f"{place}, set {name}: {error}") from None


def _puzzle_set(
    values: Mapping[str, Any], settings: Settings, registry: Registry
) -> tuple[str, Iterator[Puzzle]]:
    for key in values.keys() - set(_GENERATE_KEYS):
        raise unknown("key", key, _GENERATE_KEYS)
    own = settings.updated({key: values.get(key) for key in ("box", "variant", "seed")})
    if own.seed == -1:
        raise JudgeError("a random seed here could not be resumed; put seed = -1 at the top of the file")
    geometry = geometry_for(values.get("size"), own, registry)
    givens, unique, difficulty = (values.get(key) for key in ("givens", "unique", "difficulty"))
    request = request_for(geometry, givens, unique, difficulty, values.get("unsolvable", False))
    parts = [
        values.get("name"),
        f"{geometry.size}x{geometry.size}",
        "box" in values and "box{}x{}".format(*geometry.box),
        geometry.variant != "classic" and geometry.variant,
        request.difficulty,
        givens is not None and (givens if str(givens).endswith("%") else f"{givens}givens"),
        request.unsolvable and "unsolvable",
        unique is True and "unique",
        "seed" in values and f"seed{own.seed}",
    ]
    name = "-".join(str(part) for part in parts if part)
    return name, stream_generated(request, values.get("count", DEFAULT_COUNT), own.seed)


def _combinations(table: Mapping[str, Any], place: str) -> Iterator[dict[str, Any]]:
    choices = {name: value if isinstance(value, list | tuple) else [value] for name, value in table.items()}
    for name, values in choices.items():
        if not values or not all(isinstance(value, str | int | float) for value in values):
            raise JudgeError(f"{place}: {name} must be a value or a list of values, not {table[name]!r}")
    return (dict(zip(choices, values, strict=True)) for values in product(*choices.values()))


def _spelt(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)
