"""Finding the solver among one student's files."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from judge.engine.judge import Judge
from judge.engine.submission import Submission
from judge.errors import JudgeError
from judge.grading.cpu_timeout import CpuTimeout
from judge.grading.intake.archives import Unpacker
from judge.grading.intake.course_systems import Upload
from judge.grading.intake.imports import outside_imports
from judge.grading.rubric import Rubric
from judge.grading.students import Note, Student, StudentWork
from judge.languages.reading import SourceFiles, main_candidates, read_program
from judge.languages.recognition import language_of
from judge.model.program import EXECUTABLE, Language, Program
from judge.solvers.plugin_files import as_utf8, is_plugin_file, read_plugin_files
from judge.text import read_text, shorten

MAX_SOURCE_MB = 1

_TEST = re.compile(r"(?i:tests?([_.-].*)?|.*[_.-]tests?|conftest|setup)|Test[A-Z].*|.*[a-z]Tests?")
_READS_INPUT = re.compile(r"stdin|input|scanf|getchar|\bcin\b|System\.in|read|open\s*\(", re.IGNORECASE)


class EntryReader:
    """Makes a submission of each upload."""

    def __init__(self, rubric: Rubric, judge: Judge, timeout: CpuTimeout) -> None:
        self._finder, self._judge, self._timeout = (
            _EntryFinder(rubric, judge.registry.languages),
            judge,
            timeout,
        )

    def read(self, upload: Upload) -> StudentWork:
        """Whatever is wrong with the files becomes a note on this student alone."""
        submission = None
        with TemporaryDirectory(prefix="judge-submission-") as folder:
            unpacker = Unpacker(Path(folder))
            try:
                unpacker.unpack(upload.members)
                files = _Unpacked(unpacker.folder, sorted(unpacker.files), list(unpacker.passed_over))
                found, notes = self._timeout.call(self._finder.find, upload.student, files)
                submission = self._loaded(found, upload.student)
            except JudgeError as error:
                notes = [Note(shorten(str(error).replace(f"{folder}/", ""), 500), review=True)]
            except Exception as error:
                failure = f"the judge failed to read this submission: {error!r}"
                notes = [Note(shorten(failure, 500), review=True, private=True)]
        return StudentWork(upload.student, submission, upload.late, (*upload.notes, *unpacker.notes, *notes))

    def _loaded(self, content: Program | SourceFiles, student: Student) -> Submission:
        found = self._judge.load([Submission(student.key, content, author=student.name)])
        if len(found) > 1:
            names = _listed(
                [loaded.code.card.name for loaded in found if not isinstance(loaded.code, Program)]
            )
            raise JudgeError(f"ambiguous: {content.main} registers more than one solver ({names})")
        return found[0]


@dataclass(frozen=True)
class _Unpacked:
    folder: Path
    files: Sequence[Path]
    passed_over: Sequence[str]


@dataclass(frozen=True)
class _EntryFinder:
    rubric: Rubric
    languages: Mapping[str, Language]

    def find(self, student: Student, unpacked: _Unpacked) -> tuple[Program | SourceFiles, list[Note]]:
        """The student's program, or the files of their plugin, and what the teacher should know of it."""
        main, notes = self._main(student, unpacked)
        helpers = [path for path in unpacked.files if path != main]
        content: Program | SourceFiles
        if is_plugin_file(main):
            files = read_plugin_files(main, [path for path in helpers if path.is_relative_to(main.parent)])
            content = SourceFiles(files, main.name)
        else:
            content = read_program(main, self.languages, name=student.key, helpers=helpers)
            if content.language.name == EXECUTABLE:
                notes.append(Note(f"{main.name} is an executable or a shell script", review=True))
        is_plugin = isinstance(content, SourceFiles)
        sources = (
            {name: as_utf8(name, data) for name, data in content.files.items()}
            if is_plugin
            else content.files
        )
        imports = outside_imports(sources, self.rubric.allowed_imports, is_plugin=is_plugin)
        if imports:
            notes.append(Note(f"imports {_listed(imports)}", review=True, private=True))
        return content, notes

    def _main(self, student: Student, unpacked: _Unpacked) -> tuple[Path, list[Note]]:
        def named(path: Path) -> str:
            return str(path.relative_to(unpacked.folder))

        sources = {
            path: language for path in unpacked.files if (language := language_of(path, self.languages))
        }
        if not sources:
            others = [*map(named, unpacked.files), *unpacked.passed_over]
            raise JudgeError(
                f"no program in a known language among {_listed(others)}" if others else "no files to grade"
            )
        for path, language in sources.items():
            if language.name != EXECUTABLE and path.stat().st_size > MAX_SOURCE_MB << 20:
                raise JudgeError(f"{named(path)}: a source file may hold at most {MAX_SOURCE_MB} MB")
        for label, name in self.rubric.main_of.items():
            if student.answers_to(label):
                exact = [path for path in sources if named(path) == name]
                if len(chosen := exact or [path for path in sources if path.name == name]) != 1:
                    raise JudgeError(
                        f"the rubric names {name}, but there are {_listed([*map(named, sources)])}"
                    )
                return chosen[0], []
        candidates = [path for path in sources if is_plugin_file(path)]
        candidates = candidates or main_candidates(sources, self.languages)
        left = self._likeliest(candidates, unpacked.folder)
        if len(left) > 1:
            raise JudgeError(
                f"ambiguous: more than one file could be the program ({_listed([*map(named, left)])})"
            )
        others = [named(path) for path in candidates if path != left[0]]
        guess = not self._is_expected(left[0]) and any(
            path.read_bytes() != left[0].read_bytes() and not _is_test(path, unpacked.folder)
            for path in candidates
        )
        return left[0], [Note(f"ran {named(left[0])}, not {_listed(others)}", guess=guess)] if others else []

    def _is_expected(self, path: Path) -> bool:
        expected = {name.casefold() for name in self.rubric.main}
        stem = re.sub(r"-\d+$", "", path.stem)
        return bool({path.name.casefold(), stem.casefold(), (stem + path.suffix).casefold()} & expected)

    def _likeliest(self, candidates: Sequence[Path], top: Path) -> list[Path]:
        signs: list[Callable[[Path], object]] = [
            self._is_expected,
            lambda path: not _is_test(path, top),
            lambda path: path.stem.lower().strip("_") == "main",
            lambda path: _READS_INPUT.search(read_text(path)),
        ]
        left = list(candidates)
        for sign in signs:
            left = [path for path in left if sign(path)] or left
        return list({path.read_bytes(): path for path in reversed(left)}.values())[::-1]  # copies are one


def _is_test(path: Path, top: Path) -> bool:
    return any(map(_TEST.fullmatch, path.relative_to(top).with_suffix("").parts))


def _listed(names: Sequence[str]) -> str:
    shown = ", ".join(shorten(name, 80) for name in names[:5])
    return f"{shown} and {len(names) - 5} more" if len(names) > 5 else shown
