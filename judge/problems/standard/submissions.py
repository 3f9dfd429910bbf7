"""A package's example submissions, each ready to run or with the reason why not."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from judge.errors import JudgeError
from judge.languages.reading import read_program
from judge.languages.recognition import language_of, shebang
from judge.languages.toolchains import MissingToolchain, find_tool, tool_for
from judge.model.program import EXECUTABLE, Language, Program
from judge.problems.standard.expected_verdicts import Promise, matches, promises_of
from judge.problems.standard.folders import is_ignored
from judge.problems.standard.package import Package
from judge.problems.standard.yaml_files import Table
from judge.text import natural_key

_STATED = ("language", "entrypoint")
_NOT_SUBMISSIONS = (".md", ".txt", ".yaml", ".pyc", ".class", ".o", ".bak", ".orig")


@dataclass(frozen=True)
class Submission:
    name: str  # FOLDER/FILE
    path: Path
    promises: Sequence[Promise]
    program: Program | None = None
    skipped_because: str = ""

    def bounds_time_on(self, case: str) -> bool:
        """It must not be too slow on this case, so an inferred limit has to leave it room."""
        return any(
            promise.bounds_time and "TLE" not in promise.permitted and promise.covers(case)
            for promise in self.promises
        )


def submissions_of(package: Package, languages: Mapping[str, Language]) -> Iterator[Submission]:
    top = package.folder / "submissions"
    listed = Table.read(top / "submissions.yaml")
    for folder in filter(Path.is_dir, _members(top)):
        for path in _members(folder):
            if path.suffix.lower() in _NOT_SUBMISSIONS:
                continue
            name = f"{folder.name}/{path.name}"
            if not (promises := promises_of(name, package, listed)):
                yield Submission(name, path, (), None, f"{folder.name}/ promises no verdict")
                continue
            entries = [listed.table(pattern) for pattern in listed.values if matches(pattern, name)]
            stated = {key: word for one in entries for key in _STATED for word in one.words(key)}
            try:
                program = package.filled_in(_program(path, name, stated, languages))
            except MissingToolchain as reason:
                yield Submission(name, path, promises, None, str(reason))
            else:
                yield Submission(name, path, promises, program)


def _members(folder: Path) -> list[Path]:
    paths = [path for path in folder.glob("*") if not is_ignored(path.name)]
    return sorted(paths, key=lambda path: natural_key(path.name))


def _program(path: Path, name: str, stated: Mapping[str, str], languages: Mapping[str, Language]) -> Program:
    """Raises MissingToolchain."""
    if not path.exists():
        raise JudgeError(f"{path}: a broken link")
    language = stated.get("language", "").replace("python3", "python") or None
    files = [file for file in path.rglob("*") if file.is_file()] if path.is_dir() else [path]
    if not (language in languages if language else any(language_of(file, languages) for file in files)):
        raise MissingToolchain(f"its language ({language or path.suffix or 'unknown'}) is not set up here")
    if "entrypoint" in stated and (main := path / stated["entrypoint"]) in files:
        program = read_program(main, languages, name=name, language=language, root=path, helpers=files)
    else:
        program = read_program(path, languages, name=name, language=language)
    for command in (program.language.compile, program.language.run):
        tool_for(command, program.language)
    interpreter = os.path.basename(next(iter(shebang(program.files[program.main])), ""))
    if interpreter.startswith(("python2", "pypy2")):
        raise MissingToolchain("its language (Python 2) is not set up here")
    if interpreter and program.language.name == EXECUTABLE and not find_tool(interpreter):
        raise MissingToolchain(f"its #! line needs {interpreter}, which was not found")
    return program
