"""From settings to cases: generated ones, and each `--puzzles` path through the kind that recognises it."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from judge.api.experiments import generated_cases
from judge.config import Settings
from judge.errors import JudgeError, unknown
from judge.model.case import Case
from judge.registry import Registry

NAMES_FOR_SUGGESTIONS = 1000


def load_cases(settings: Settings, registry: Registry) -> list[Case]:
    wanted = set(settings.only)
    cases: list[Case] = []
    passed_over: list[str] = []
    for case in _all_cases(settings, registry):
        if not wanted or case.name in wanted:
            cases.append(case)
        elif len(passed_over) < NAMES_FOR_SUGGESTIONS:
            passed_over.append(case.name)
    names = Counter(case.name for case in cases)
    if absent := wanted - set(names):
        raise unknown("puzzle", min(absent), passed_over)
    if not cases:
        raise JudgeError(f"{', '.join(settings.puzzles)}: no puzzles or test cases found")
    if len(names) < len(cases):
        raise JudgeError(f"two cases are named {names.most_common(1)[0][0]}; rename one of their files")
    return cases


def _all_cases(settings: Settings, registry: Registry) -> Iterator[Case]:
    paths_by_kind: dict[str, list[Path]] = {}
    for path in map(Path, settings.puzzles):
        kind = next(kind for kind in reversed(registry.problem_kinds.values()) if kind.recognises(path))
        paths_by_kind.setdefault(kind.name, []).append(path)
    for name, paths in paths_by_kind.items():
        yield from registry.problem_kinds[name].load(paths, settings, registry)
    if settings.generate:
        yield from generated_cases(settings, registry)
