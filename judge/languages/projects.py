"""Dividing a folder into its programs, for a contest."""

import os
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from judge.languages.companions import Neighbourhood
from judge.languages.entry_points import code_of, does_something, entry_points, is_timing, runs_alone
from judge.languages.layout import has_entry_point, is_java, is_test, read_java
from judge.languages.reading import read_file
from judge.languages.recognition import language_of
from judge.model.program import EXECUTABLE, Language

# A folder with one of these names is a part of the project above it.
_PARTS = (
    *("src", "source", "sources", "main", "java", "kotlin", "app", "bin", "cmd", "lib", "include"),
    *("internal", "pkg", "test", "tests", "spec", "bench", "benches", "benchmarks", "examples", "scripts"),
)


def programs_among(
    folder: Path, sources: Sequence[Path], languages: Mapping[str, Language], taken: Collection[Path] = ()
) -> dict[Path, list[Path]]:
    """The main file of each program among the sources under `folder`, with its helpers.

    `taken` are files that are known to be helpers.
    """
    projects = defaultdict(list)
    for path in sources:
        projects[_project_of(path, folder)].append(path)
    found = {}
    used = set(map(os.path.abspath, taken))
    for project in sorted(projects, key=lambda project: len(project.parts)):
        neighbourhood = Neighbourhood(project)
        paths = projects[project]
        mains = _mains(project, paths, languages, is_shared=project == folder)
        helpers = {main: neighbourhood.sources_used_by(main) for main in mains}
        if project == folder:  # a file that belongs to no program is somebody's failed attempt
            helpers |= {path: [] for path in paths if path not in mains and _is_attempt(path, folder)}
        used |= {str(path) for main in helpers for path in helpers[main]}
        mains = [main for main in helpers if os.path.abspath(main) not in used or _stands_alone(main)]
        for main in mains:
            files = helpers[main] or neighbourhood.sources_used_by(main)
            is_own_folder = len(mains) == 1 and (project != folder or len(projects) == 1)
            data = neighbourhood.data_named_in([main, *files]) if is_own_folder else []
            found[main] = [*files, *data]
    return found


def _project_of(path: Path, top: Path) -> Path:
    folder = path.parent
    if is_java(path.name):
        for name in reversed(read_java(read_file(path)).package):
            if folder != top and folder.name == name:
                folder = folder.parent
    above = [parent for parent in (folder, *folder.parents) if parent.is_relative_to(top)]
    for parent in above:
        if (parent / "Cargo.toml").is_file() or (path.suffix == ".go" and (parent / "go.mod").is_file()):
            return parent
    while folder != top and (folder.name in _PARTS or (folder / "__init__.py").is_file()):
        folder = folder.parent
    return folder


def _mains(
    project: Path, paths: list[Path], languages: Mapping[str, Language], *, is_shared: bool
) -> list[Path]:
    """`is_shared`: the files may be those of many people, so a name or a lack of statements says little."""
    executables = [path for path in paths if language_of(path, languages) is languages.get(EXECUTABLE)]
    files = {
        path.relative_to(project).as_posix(): read_file(path) for path in paths if path not in executables
    }
    codes = {place: code_of(place, data) for place, data in files.items()}
    mains = entry_points(files, languages)
    mains += [place for place in codes if place not in mains and runs_alone(codes[place]) and is_shared]
    mains = [place for place in mains if Path(place).name != "__init__.py"]
    loose = [place for place in mains if is_shared and "/" not in place]
    mains = [place for place in mains if not is_test(place) and not is_timing(place)] or mains
    mains = [place for place in mains if does_something(place, codes[place])] or mains
    return [project / place for place in dict.fromkeys([*mains, *loose])] + executables


def _is_attempt(path: Path, folder: Path) -> bool:
    lacks_main = has_entry_point(path.name, code_of(path.name, read_file(path))) is False
    return lacks_main and path.parent == folder and not is_test(path.name)


def _stands_alone(path: Path) -> bool:
    code = code_of(path.name, read_file(path))
    return runs_alone(code) or bool(has_entry_point(path.name, code))
