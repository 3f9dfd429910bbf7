"""The programs that judge in a Kattis package: its validators and its grader."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from judge.errors import JudgeError
from judge.languages.commands import BUILD
from judge.languages.reading import make_program, read_source
from judge.languages.recognition import language_of
from judge.languages.source_text import clean_source
from judge.model.program import Language, Program
from judge.problems.standard.checkers import CHECKER_MEMORY_MB, KattisValidator, read_trusted_program
from judge.problems.standard.package import Package
from judge.problems.standard.yaml_table import YamlTable
from judge.text.folders import entries, walk

USUAL_VALIDATION_S = 60  # the format's "typical system default"

_SCRIPTS = ("build", "run")
# Only the build folder is kept after compiling, and without links. A shell starts `run`, which may lack #!.
_BUILD_BY_SCRIPT = f"""chmod -R u+x .
if [ -f build ]; then ./build || exit 1; fi
if [ ! -f run ]; then echo "the build script left no file named run" >&2; exit 1; fi
for file in *; do [ "$file" = {BUILD} ] || cp -RL -- "$file" {BUILD}/ || exit 1; done"""
_SCRIPTED = Language(
    "build and run scripts",
    compile=("sh", "-c", _BUILD_BY_SCRIPT),
    run=("sh", "-c", 'exec "$0" "$@"', "{build}/run"),
)


def output_validators(package: Package, languages: Mapping[str, Language]) -> list[KattisValidator]:
    validation = [word.lower() for word in package.about.words("validation")]
    places: list[Path] = []
    if "default" not in validation:
        places = program_places(package.folder / "output_validator", languages)
        places = places or program_places(package.folder / "output_validators", languages)
    if not places and (package.is_interactive or package.passes > 1 or "custom" in validation):
        raise JudgeError(f"{package.about.path}: the problem needs a program in output_validator/")
    return [replace(read_validator(place, package, languages), passes=package.passes) for place in places]


def read_validator(place: Path, package: Package, languages: Mapping[str, Language]) -> KattisValidator:
    limits = package.about.table("limits")
    seconds = limits.number("validation_time") or USUAL_VALIDATION_S
    memory_mb = math.ceil(limits.number("validation_memory") or CHECKER_MEMORY_MB)
    return KattisValidator(read_package_program(place, package, languages), (), seconds, memory_mb)


def program_places(folder: Path, languages: Mapping[str, Language]) -> list[Path]:
    """The folder if it is one program, or else the programs in it."""
    if not folder.is_dir():
        return []
    if has_scripts(folder) or (folder / "__main__.py").is_file():
        return [folder]
    inside = sorted(entries(folder))  # Digests depend on this order.
    sources = [path for path in inside if language_of(path, languages)]
    nested = [path for path in inside if path.is_dir()]
    if sources and (folder.name.endswith("_validator") or len(sources + nested) == 1):
        return [folder]
    if not sources + nested and any(path.suffix not in (".md", ".txt") for path in inside):
        raise JudgeError(f"{folder}: no file here is a program in a known language")
    return sources + nested


def has_scripts(place: Path) -> bool:
    return any((place / name).is_file() for name in _SCRIPTS)


def read_package_program(place: Path, package: Package, languages: Mapping[str, Language]) -> Program:
    """Read a validator or a grader, with the package's constants filled in."""
    if has_scripts(place):
        files = files_in(place)
        scripts = [name for name in _SCRIPTS if name in files]
        files |= {name: clean_source(files[name]) for name in scripts if b"\0" not in files[name]}
        program = Program(place.name, _SCRIPTED, scripts[0], files)
    elif place.is_dir() and list(walk(place, follow_links=True)) != list(walk(place)):
        program = read_with_links(place, languages, place.name)
    else:
        program = read_trusted_program(place, languages)
    return package.filled_in(program)


def read_with_links(
    folder: Path, languages: Mapping[str, Language], name: str, language: str | None = None
) -> Program:
    """Read a folder as one program, with all that its links lead to."""
    paths = list(walk(folder, follow_links=True))
    source = replace(read_source(paths[0], root=folder, helpers=paths), main=None, label=str(folder))
    return make_program(source, languages, name, language)


def files_in(folder: Path) -> dict[str, bytes]:
    """The content of each file at any depth, by its path from the folder."""
    paths = list(walk(folder, follow_links=True))
    return dict(read_source(paths[0], root=folder, helpers=paths).files) if paths else {}


def is_named(program: Program, name: str) -> bool:
    """Whether settings mean this program by the name. They may leave out its extension."""
    return any(name in (path.name, path.stem) for path in (Path(program.name), Path(program.main)))


def arguments_for(program: Program, table: YamlTable, key: str) -> tuple[str, ...]:
    """Read a validator's arguments: words for all, a map by name, or a map with `name` and `flags`."""
    if not table.is_map(key):
        return table.words(key)
    entry = table.table(key)
    if entry.values.keys() <= {"name", "flags"}:
        is_meant = all(is_named(program, name) for name in entry.words("name"))
        return entry.words("flags") if is_meant else ()
    return next((entry.words(name) for name in entry.values if is_named(program, name)), ())
