"""From the SOLVER arguments to named entrants."""

import logging
import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from judge.errors import JudgeError, unknown
from judge.languages.reading import read_program
from judge.languages.recognition import language_of
from judge.model.program import Program
from judge.registry import Registry
from judge.sandbox import Host, HostFailed, WarmUpFailed
from judge.solvers.plugin_files import is_plugin_file, read_plugin_file
from judge.solvers.plugins import Plugin, SolverCard, TrustedPlugin
from judge.solvers.solver import split_spec
from judge.text import natural_key

log = logging.getLogger(__name__)

Entrant = Program | Plugin


@dataclass(frozen=True)
class _Candidate:
    entrant: Entrant
    spec: str  # what enters it alone
    path: Path | None
    suffix: str  # the parameters as typed, or a registered solver's whole spec

    def name(self, depth: int) -> str:
        """With the last `depth` parts of its path; 0 for all of them."""
        parts = Path(os.path.abspath(self.path)).parts[-depth:] if self.path else ("",)
        return os.path.join(*parts) + self.suffix


def enrol(specs: Sequence[str], registry: Registry, host: Host) -> list[tuple[Entrant, str]]:
    """Each entrant, under a name of its own, with the spec that would enter it alone."""
    try:
        candidates = [candidate for spec in specs for candidate in _candidates(spec, registry, host)]
    except (HostFailed, WarmUpFailed) as error:
        raise JudgeError(f"the host process for plugin files failed: {error}") from error
    return [
        (replace(candidate.entrant, name=name), candidate.spec)
        for candidate, name in zip(candidates, _distinct_names(candidates), strict=True)
    ]


def enrol_one(spec: str, registry: Registry, host: Host) -> Entrant:
    found = enrol([spec], registry, host)
    if len(found) != 1:
        raise JudgeError(f"{spec} holds {len(found)} solvers; name one, such as {found[0][1]}")
    return found[0][0]


def describe(entrant: Entrant) -> dict[str, Any]:
    if isinstance(entrant, Program):
        return {"kind": "program", "language": entrant.language.name}
    return {"kind": "plugin", "solver": entrant.card.name, "parameters": entrant.card.parameters}


def _candidates(spec: str, registry: Registry, host: Host) -> Iterator[_Candidate]:
    head = spec.partition(":")[0].strip()
    if head in registry.solvers:
        if os.path.isfile(head):
            log.warning("%s is the registered solver; write ./%s for the file", head, head)
        given = split_spec(spec)[1]
        try:
            card = SolverCard.of(registry.solvers[head], given)
        except JudgeError as error:
            raise JudgeError(f"{spec}: {error}") from None
        yield _Candidate(TrustedPlugin(spec, card, registry.solver_origins[head]), spec, None, spec)
        return
    path, suffix = _split_path(spec, registry)
    if path.suffix == ".toml":
        raise JudgeError(f"{path} is not a solver; to take the settings from it, write --config {path}")
    given = split_spec(path.name.replace(":", "") + suffix)[1]
    for file in _folder_members(path, registry) if path.is_dir() and not is_plugin_file(path) else [path]:
        if is_plugin_file(file):
            yield from _plugin_candidates(file, suffix, given, host)
            continue
        if stray := set(given) - {"language"}:
            raise JudgeError(f"{spec}: a program has no parameter {min(stray)}; it takes only language=NAME")
        program = read_program(file, registry.languages, language=given.get("language"))
        yield _Candidate(program, f"{file}{suffix}", file, suffix)


def _plugin_candidates(file: Path, suffix: str, given: Mapping[str, str], host: Host) -> Iterator[_Candidate]:
    try:
        plugins = read_plugin_file(file, host, given)
    except JudgeError as error:
        raise JudgeError(f"{file}{suffix}: {error}") from None
    for plugin in plugins:
        chosen = f"{suffix}{',' if suffix else ':'}solver={plugin.card.name}" if len(plugins) > 1 else suffix
        yield _Candidate(plugin, f"{file}{chosen}", file, chosen)


def _split_path(spec: str, registry: Registry) -> tuple[Path, str]:
    """A path and its `:parameters`. The path may have colons of its own."""
    for end in (len(spec), *(index for index in range(len(spec) - 1, 0, -1) if spec[index] == ":")):
        if os.path.exists(spec[:end]):
            return Path(spec[:end]), spec[end:]
    head = spec.partition(":")[0]
    if "/" in head or "." in head:
        raise JudgeError(f"{head}: no such file or folder")
    raise unknown("solver", head, registry.solvers)


def _folder_members(folder: Path, registry: Registry) -> list[Path]:
    members: list[Path] = []
    skipped: list[str] = []

    def visit(parent: Path) -> None:
        for path in sorted(parent.iterdir(), key=lambda path: natural_key(path.name)):
            if path.name.startswith((".", "__")):
                continue
            if path.name.startswith("_") and path.suffix == ".py" and not is_plugin_file(path):
                skipped.append(str(path.relative_to(folder)))  # a helper module, as in a folder of plugins
            elif is_plugin_file(path) or (path.is_file() and language_of(path, registry.languages)):
                members.append(path)
            elif path.is_dir() and not path.is_symlink():
                visit(path)
            else:
                skipped.append(str(path.relative_to(folder)))

    visit(folder)
    if not members:
        raise JudgeError(f"{folder}: no solvers found: no file here is a plugin or in a known language")
    if skipped:
        more = f" and {len(skipped) - 5} more" if len(skipped) > 5 else ""
        log.info("%s: skipped what is not a program: %s%s", folder, ", ".join(skipped[:5]), more)
    return members


def _distinct_names(candidates: Sequence[_Candidate]) -> list[str]:
    """A name gains folders until it differs from those of other files; an exact repeat gains a number."""
    depths = [1] * len(candidates)
    while True:
        names = [candidate.name(depth) for candidate, depth in zip(candidates, depths, strict=True)]
        owners = Counter(name for name, _ in {(n, c.name(0)) for n, c in zip(names, candidates, strict=True)})
        clashing = [i for i, name in enumerate(names) if owners[name] > 1 and name != candidates[i].name(0)]
        if not clashing:
            break
        for index in clashing:
            depths[index] += 1
    taken = set(names)
    seen: set[str] = set()
    for index, name in enumerate(names):
        if name in seen:
            names[index] = next(new for n in range(2, len(names) + 2) if (new := f"{name}#{n}") not in taken)
            taken.add(names[index])
        seen.add(name)
    return names
