"""Dividing a folder into its programs, for a contest."""

import logging
import os
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from judge.languages.companions import Neighbourhood
from judge.languages.entry_points import (
    code_of,
    does_something,
    entry_points,
    is_named_main,
    is_timing,
    runs_alone,
)
from judge.languages.layout import has_entry_point, is_java, is_test, read_java
from judge.languages.reading import read_file
from judge.languages.recognition import language_of
from judge.model.program import EXECUTABLE, Language

log = logging.getLogger(__name__)

# A folder with one of these names belongs to the project above it; the first sort, with all its subfolders.
_TREES = ("src", "lib", "include", "test", "tests", "spec")
_PARTS = ("source", "app", "bin", "scripts", "bench", "benchmarks", "examples")
_MANIFESTS = ("Makefile", "CMakeLists.txt", "pom.xml", "package.json", "pyproject.toml", "setup.py")


@dataclass(frozen=True)
class _Candidate:
    main: Path
    project: Path
    helpers: list[Path]


def programs_among(
    folder: Path, sources: Sequence[Path], languages: Mapping[str, Language], taken: Collection[Path] = ()
) -> dict[Path, list[Path]]:
    """The main file of each program among the sources under `folder`, with its helpers.

    `taken` are files that are known to be helpers.
    """
    top = Path(os.path.abspath(folder))
    project_of = {path: _project_of(path, top) for path in (top / s.relative_to(folder) for s in sources)}
    projects = defaultdict(list)
    for path, project in project_of.items():
        projects[project].append(path)
    candidates = [
        candidate
        for project, paths in projects.items()
        for candidate in _candidates(project, paths, languages, is_shared=project == top)
    ]
    used = {*taken, *(helper for candidate in candidates for helper in candidate.helpers)}
    programs = [found for found in candidates if found.main not in used or _stands_alone(found.main)]
    complete = {program.project for program in programs if _stands_alone(program.main)}

    members = {}
    for program in programs:
        helpers = program.helpers
        foreign = [path for path in helpers if project_of.get(path) in complete - {program.project}]
        if foreign and not is_named_main(program.main.name):
            log.warning("%s does not get %s, which belongs to another program", program.main, foreign[0])
            helpers = [path for path in helpers if path not in foreign]
        if sum(other.main.is_relative_to(program.project) for other in programs) == 1:
            helpers = [*helpers, *Neighbourhood(program.project).data_named_in([program.main, *helpers])]
        members[folder / program.main.relative_to(top)] = helpers
    return members


def _project_of(path: Path, top: Path) -> Path:
    """The folder, at or below `top`, that holds all of this file's project."""
    above = [parent for parent in path.parents if parent.is_relative_to(top)]
    for parent in above:
        if (parent / "Cargo.toml").is_file() or (path.suffix == ".go" and (parent / "go.mod").is_file()):
            return parent
    folder = path.parent
    for parent in reversed(above[:-1]):
        if parent.name in _TREES:
            folder = parent.parent
            break
        if any((parent / name).is_file() for name in _MANIFESTS):
            return parent
    if is_java(path.name) and folder == path.parent:
        for name in reversed(read_java(read_file(path)).package):
            if folder != top and folder.name == name:
                folder = folder.parent
    while folder != top and (folder.name in _PARTS or (folder / "__init__.py").is_file()):
        folder = folder.parent
    return folder


def _candidates(
    project: Path, paths: list[Path], languages: Mapping[str, Language], *, is_shared: bool
) -> list[_Candidate]:
    """`is_shared`: the files directly in this folder may be those of many people, so each is a candidate."""
    executables = [path for path in paths if language_of(path, languages) is languages.get(EXECUTABLE)]
    files = {str(path.relative_to(project)): read_file(path) for path in paths if path not in executables}
    codes = {place: code_of(place, data) for place, data in files.items()}
    starts = entry_points(files, languages)
    mains = [place for place in starts if not is_test(place) and not is_timing(place)] or starts
    mains = [place for place in mains if does_something(place, codes[place])] or mains

    neighbourhood = Neighbourhood(project)
    helpers = {place: neighbourhood.sources_used_by(project / place) for place in mains}
    for place, code in codes.items():
        is_loose = is_shared and "/" not in place and place not in helpers
        if is_loose and (place in starts or runs_alone(code) or has_entry_point(place, code) is False):
            used = neighbourhood.sources_used_by(project / place)
            if not (used and (is_test(place) or is_timing(place))):
                helpers[place] = used
    if any(helpers.values()):  # in a project of several files, these are its tools and its builds
        executables = [path for path in executables if is_shared and path.parent == project]
    found = [_Candidate(project / place, project, used) for place, used in helpers.items()]
    return found + [_Candidate(path, project, []) for path in executables]


def _stands_alone(path: Path) -> bool:
    code = code_of(path.name, read_file(path))
    has_main = has_entry_point(path.name, code)
    return runs_alone(code) if has_main is None else has_main
