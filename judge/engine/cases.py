"""From paths, Python objects and `[[generate]]` tables to cases, each through its problem kind."""

import os
import random
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

from judge.config.settings import Settings
from judge.errors import JudgeError, unknown
from judge.model.case import Case
from judge.model.kind import ProblemKind
from judge.registry import Registry

NAMES_FOR_SUGGESTIONS = 1000


def split_cases(cases: Any) -> tuple[tuple[str, ...], list[Any]]:
    """The paths among the cases that a caller gave, and the other objects."""
    if isinstance(cases, str | os.PathLike | Case) or not isinstance(cases, Iterable):
        cases = [cases]
    paths, objects = [], []
    for item in cases:
        if isinstance(item, str | os.PathLike):
            paths.append(os.fspath(item))
        else:
            objects.append(item)
    return tuple(paths), objects


def load_cases(
    settings: Settings,
    registry: Registry,
    objects: Sequence[Any] = (),
    kind_of: Mapping[str, str] | None = None,
) -> list[Case]:
    """The cases of `settings.puzzles`, of the objects and of `settings.generate`, narrowed by `--only`.

    `kind_of` names the kind of those paths that need not be recognised.
    """
    wanted = set(settings.only)
    cases: list[Case] = []
    passed_over: list[str] = []
    sources = (
        _from_paths(settings, registry, kind_of or {}),
        _from_objects(objects, settings, registry),
        _generated(settings, registry),
    )
    for case in chain(*sources):
        if not wanted or case.name in wanted:
            cases.append(case)
        elif len(passed_over) < NAMES_FOR_SUGGESTIONS:
            passed_over.append(case.name)

    names = Counter(case.name for case in cases)
    absent = wanted - names.keys()
    if absent:
        raise unknown("case", min(absent), passed_over)
    if not cases and settings.puzzles:
        raise JudgeError(f"{', '.join(settings.puzzles)}: no cases found")
    if not cases:
        raise JudgeError("no cases were given")
    if len(names) < len(cases):
        raise JudgeError(f"two cases are named {names.most_common(1)[0][0]}; rename one of them")
    return cases


def _from_paths(settings: Settings, registry: Registry, kind_of: Mapping[str, str]) -> Iterator[Case]:
    paths_by_kind: dict[str, list[Path]] = {}
    for path in settings.puzzles:
        name = kind_of.get(path) or _recognise(Path(path), registry).name
        paths_by_kind.setdefault(name, []).append(Path(path))
    for name, paths in paths_by_kind.items():
        kind = registry.problem_kinds[name]
        yield from _narrowed(_labelled(kind.load(paths, settings, registry), kind), settings)


def _recognise(path: Path, registry: Registry) -> ProblemKind:
    for kind in registry.problem_kinds.latest_first():
        if kind.recognises(path):
            return kind
    for kind in registry.problem_kinds.latest_first():
        if kind.fallback and kind.fallback(path):
            return kind
    raise JudgeError(f"{path}: no problem kind recognises this")


def _from_objects(objects: Sequence[Any], settings: Settings, registry: Registry) -> Iterator[Case]:
    cases = [item for item in objects if isinstance(item, Case)]
    others = [item for item in objects if not isinstance(item, Case)]
    if others:
        cases += _converted(others, settings, registry)
    yield from _narrowed(cases, settings)


def _converted(objects: Sequence[Any], settings: Settings, registry: Registry) -> Iterator[Case]:
    for kind in registry.problem_kinds.latest_first():
        cases = kind.convert(objects, settings, registry) if kind.convert else None
        if cases is not None:
            return _labelled(cases, kind)
    types = " and ".join(sorted({type(item).__name__ for item in objects}))
    raise JudgeError(f"a case must be a path, a judge.Puzzle or a judge.Case, not {types}")


def _generated(settings: Settings, registry: Registry) -> Iterator[Case]:
    if not settings.generate:
        return
    default = next(kind for kind in registry.problem_kinds.values() if kind.generate)
    tables_by_kind: dict[str, list[Mapping[str, Any]]] = {}
    for table in settings.generate:
        without_kind = {key: value for key, value in table.items() if key != "kind"}
        tables_by_kind.setdefault(str(table.get("kind", default.name)), []).append(without_kind)
    for name, tables in tables_by_kind.items():
        kind = registry.problem_kinds.find(name)
        if not kind.generate:
            raise JudgeError(f"[[generate]]: the problem kind {name} has no generator")
        yield from _labelled(kind.generate(replace(settings, generate=tuple(tables)), registry), kind)


def _labelled(cases: Iterable[Case], kind: ProblemKind) -> Iterator[Case]:
    for case in cases:
        if not isinstance(case, Case):
            raise JudgeError(f"the problem kind {kind.name} gave a {type(case).__name__}, not a judge.Case")
        if case.problem_kind != kind.name:
            object.__setattr__(case, "problem_kind", kind.name)  # it may be a frozen dataclass
        yield case


def _narrowed(cases: Iterable[Case], settings: Settings) -> Iterable[Case]:
    """Apply `--limit` and `--sample`. This changes nothing if the kind has done so, to save reading."""
    first = islice(cases, settings.limit)
    if not settings.sample:
        return first
    listed = list(first)
    chosen = random.Random(settings.seed).sample(range(len(listed)), min(settings.sample, len(listed)))
    return [listed[index] for index in sorted(chosen)]
