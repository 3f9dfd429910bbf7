"""A package's example submissions, and the verdicts that the package expects of each."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import lru_cache
from pathlib import Path

from judge.errors import JudgeError
from judge.languages.reading import read_program
from judge.languages.recognition import language_of, shebang
from judge.languages.toolchains import MissingToolchain, find_tool, tool_for
from judge.model.program import EXECUTABLE, Language, Program
from judge.model.run import Run, Verdict
from judge.problems.standard.included import LANGUAGE_CODES
from judge.problems.standard.package import Package
from judge.problems.standard.package_programs import read_with_links
from judge.problems.standard.yaml_table import YamlTable
from judge.text.folders import entries, walk

ANY = ("AC", "WA", "TLE", "RTE")
MAX_ALTERNATIVES = 1000  # that the braces of one pattern stand for

_NOT_GROUPS = ("authors", "entrypoint")
_STATED = ("language", "entrypoint")
_NOT_SUBMISSIONS = (".md", ".txt", ".yaml", ".pyc", ".class", ".o", ".bak", ".orig")


KATTIS_NAMES = {
    Verdict.AC: "AC",
    Verdict.WA: "WA",
    Verdict.PE: "WA",
    Verdict.TLE: "TLE",
    Verdict.RE: "RTE",
    Verdict.MLE: "RTE",
    Verdict.OLE: "RTE",
}


@dataclass(frozen=True)
class Expectation:
    """The verdicts and the score that a package expects of a submission."""

    permitted: tuple[str, ...] = ANY  # every case has one of these
    required: tuple[str, ...] = ANY  # some case has one of these
    cases: str = "*"  # a pattern for the cases or groups that are meant
    score: tuple[float, ...] = ()  # one value, or the least and the most
    message: str = ""  # in what the validator said of some case
    partial: bool = False
    bounds_time: bool = True  # False: a slow run of this submission does not raise an inferred limit

    def covers(self, case: str) -> bool:
        return matches(self.cases, case)

    def violations(self, runs: Sequence[Run], scores: Mapping[str, float]) -> Iterator[str]:
        """Describe each way in which the runs differ from this. `scores` is by group; "" is the whole."""
        runs = [run for run in runs if self.covers(run.puzzle)]
        where = "" if self.cases == "*" else f" in {self.cases}"
        bad = next((run for run in runs if KATTIS_NAMES.get(run.verdict) not in self.permitted), None)
        if bad:
            yield f"{bad.verdict} on {bad.puzzle}: {bad.message}".removesuffix(": ")
        elif not runs:
            yield f"no case matches {self.cases}"
        elif not any(KATTIS_NAMES[run.verdict] in self.required for run in runs):
            yield f"no case{where} got {' or '.join(self.required)}"
        if self.message and not any(self.message in run.message for run in runs):
            yield f"the validator never said {self.message!r}{where}"
        if not self.score:
            return
        for group, score in scores.items():
            meant = not group if self.cases == "*" else matches(self.cases, group, exactly=True)
            if meant and not self.score[0] - 1e-6 <= score <= self.score[-1] + 1e-6:
                yield f"scored {score:g}{where}, not {' to '.join(f'{end:g}' for end in self.score)}"


_FOLDERS = {
    "accepted": Expectation(("AC",)),
    "partially_accepted": Expectation(partial=True),
    "wrong_answer": Expectation(("AC", "WA"), ("WA",)),
    "time_limit_exceeded": Expectation(("AC", "TLE"), ("TLE",)),
    "run_time_error": Expectation(("AC", "RTE"), ("RTE",)),
    "rejected": Expectation(ANY, ("WA", "TLE", "RTE")),
    "brute_force": Expectation(("AC", "TLE", "RTE"), ("TLE", "RTE")),
}
_LEGACY_FOLDERS = _FOLDERS | {
    "wrong_answer": Expectation(("AC", "WA"), ("WA",), bounds_time=False),
    "time_limit_exceeded": Expectation(("AC", "WA", "TLE"), ("TLE",)),
    "run_time_error": Expectation(ANY, ("RTE",)),
}


def expectations_of(name: str, package: Package, listed: YamlTable) -> list[Expectation]:
    """Return what is expected of the submission named FOLDER/FILE. `listed` is submissions.yaml."""
    folder = name.partition("/")[0]
    usual = (_LEGACY_FOLDERS if package.is_legacy else _FOLDERS).get(folder)
    expectations = [usual] if usual and folder not in listed else []
    for pattern in listed.values:
        if matches(pattern, name):
            entry = listed.table(pattern)
            base = usual if usual and pattern == folder else Expectation()
            expectations.append(_amended(base, entry))
            for key, value in entry.values.items():
                if isinstance(value, dict) and key not in _NOT_GROUPS:
                    expectations.append(_amended(Expectation(cases=key), entry.table(key)))
    expectations = [expectation for expectation in expectations if expectation != Expectation()]
    if package.is_interactive:  # A program may run on after its rejection, and that time means nothing.
        return [replace(each, bounds_time=False) if "WA" in each.permitted else each for each in expectations]
    return expectations


def matches(pattern: str, name: str, *, exactly: bool = False) -> bool:
    """Whether the pattern fits the name or a folder above it. It may hold * and {this,that}."""
    parts = name.split("/")
    for alternative in _alternatives(pattern):
        wanted = alternative.strip("/").replace("[", "[[]").split("/")
        fits = len(wanted) == len(parts) if exactly else len(wanted) <= len(parts)
        if fits and all(map(fnmatchcase, parts, wanted)):
            return True
    return False


@lru_cache(maxsize=256)
def _alternatives(pattern: str) -> list[str]:
    plain: list[str] = []
    waiting = [pattern]
    while waiting:
        text = waiting.pop()
        if braces := re.search(r"\{([^{}]*)\}", text):
            choices = [choice.strip() for choice in braces[1].split(",")]
            if len(plain) + len(waiting) + len(choices) > MAX_ALTERNATIVES:
                limit = f"may stand for at most {MAX_ALTERNATIVES:,} names"
                raise JudgeError(f"submissions.yaml: the braces in {pattern[:40]} {limit}")
            waiting += [text[: braces.start()] + choice + text[braces.end() :] for choice in choices]
        else:
            plain.append(text)
    return plain


def _amended(expectation: Expectation, entry: YamlTable) -> Expectation:
    def verdicts(key: str) -> tuple[str, ...]:
        return tuple(word.upper() for word in entry.choices(key, *map(str.lower, ANY)))

    use = entry.choices("use_for_time_limit", "true", "false", "lower", "upper")
    permitted = verdicts("permitted") or expectation.permitted
    if use == ("lower",):
        permitted = tuple(verdict for verdict in permitted if verdict != "TLE")
    return replace(
        expectation,
        permitted=permitted,
        required=("TLE",) if use == ("upper",) else verdicts("required") or expectation.required,
        score=entry.numbers("score"),
        message=str(entry.values.get("message", "")),
        bounds_time=expectation.bounds_time and use != ("false",),
    )


@dataclass(frozen=True)
class ExampleSubmission:
    name: str  # FOLDER/FILE
    path: Path
    expectations: Sequence[Expectation]
    program: Program | None = None
    skipped_because: str = ""
    unreadable_because: str = ""

    def bounds_time_on(self, case: str) -> bool:
        """Whether it must be fast enough on this case, so that an inferred limit has to leave it room."""
        return any(
            expectation.bounds_time and "TLE" not in expectation.permitted and expectation.covers(case)
            for expectation in self.expectations
        )


def submissions_of(package: Package, languages: Mapping[str, Language]) -> Iterator[ExampleSubmission]:
    top = package.folder / "submissions"
    listed = YamlTable.read(top / "submissions.yaml")
    if not top.is_dir():
        return
    for folder in filter(Path.is_dir, entries(top)):
        for path in entries(folder):
            name = f"{folder.name}/{path.name}"
            if path.suffix.lower() in _NOT_SUBMISSIONS or package.ignores(name):
                continue
            expectations = expectations_of(name, package, listed)
            if not expectations:
                yield ExampleSubmission(name, path, (), None, f"{folder.name}/ promises no verdict")
                continue
            tables = [listed.table(pattern) for pattern in listed.values if matches(pattern, name)]
            stated = {key: word for table in tables for key in _STATED for word in table.words(key)}
            try:
                program = package.filled_in(read_submission(path, name, stated, languages))
            except MissingToolchain as reason:
                yield ExampleSubmission(name, path, expectations, None, str(reason))
            except JudgeError as error:
                yield ExampleSubmission(name, path, expectations, unreadable_because=str(error))
            else:
                yield ExampleSubmission(name, path, expectations, program)


def _entry_point(folder: Path, files: Sequence[Path], stated: str | None) -> Path | None:
    """The file that submissions.yaml names, by its path or as a class."""
    if not stated or not folder.is_dir():
        return None
    if folder / stated in files:
        return folder / stated
    return next((file for file in files if file.stem == stated.rpartition(".")[2]), None)


def read_submission(
    path: Path, name: str, stated: Mapping[str, str], languages: Mapping[str, Language]
) -> Program:
    """Read a submission. Raises MissingToolchain if it cannot run on this machine."""
    if not path.exists():
        raise JudgeError(f"{path}: a broken link")
    language = stated.get("language")
    if language and language not in languages:
        language = next((name for name, codes in LANGUAGE_CODES.items() if language in codes), language)
    files = [path]
    if path.is_dir():
        files = list(filter(Path.is_file, walk(path, follow_links=True, keep_litter=True)))
    if not files:
        raise JudgeError(f"{path}: the folder is empty")
    is_known = language in languages if language else any(language_of(file, languages) for file in files)
    if not is_known:
        raise MissingToolchain(f"its language ({language or path.suffix or 'unknown'}) is not set up here")
    if main := _entry_point(path, files, stated.get("entrypoint")):
        program = read_program(main, languages, name=name, language=language, root=path, helpers=files)
    elif path.is_dir() and any(member.is_symlink() for member in path.rglob("*")):
        program = read_with_links(path, languages, name, language)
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
