"""Finding the solver among one student's files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from judge.engine.judge import Judge
from judge.engine.refusals import what_is_allowed
from judge.engine.submission import Submission
from judge.errors import JudgeError
from judge.grading.cpu_timeout import CpuTimeout
from judge.grading.intake.archives import Unpacker
from judge.grading.intake.course_systems import Upload
from judge.grading.intake.imports import BY_NAME, outside_imports
from judge.grading.rubric import Rubric
from judge.grading.students import Note, Student, StudentWork
from judge.languages.entry_points import (
    code_of,
    entry_points,
    is_expected,
    is_timing,
    likeliest,
    outermost_header,
)
from judge.languages.imports import is_header
from judge.languages.layout import has_entry_point, is_java, is_test
from judge.languages.notebooks import is_notebook
from judge.languages.reading import SourceFiles, read_program
from judge.languages.recognition import language_of
from judge.model.program import EXECUTABLE, Language, Program
from judge.solvers.plugin_files import as_utf8, is_plugin_file, is_plugin_source, read_plugin_files
from judge.text import shorten

MAX_SOURCE_MB = 1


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
        helpers = [path for path in unpacked.files if path != main and _may_help(path, main)]
        content: Program | SourceFiles
        if is_plugin_source(main.name, main.read_bytes()):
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
        return content, notes + self._about_imports(imports)

    def _about_imports(self, imports: Sequence[str]) -> list[Note]:
        named = [name for name in imports if name != BY_NAME]
        if named and self.rubric.imports == "block":
            advice = what_is_allowed(self.rubric.allowed_imports)
            return [Note(f"imports {_listed(named)}, which the assignment blocks: {advice}", review=True)]
        return [Note(f"imports {_listed(imports)}", review=True, private=True)] if imports else []

    def _main(self, student: Student, unpacked: _Unpacked) -> tuple[Path, list[Note]]:
        def named(path: Path) -> str:
            return str(path.relative_to(unpacked.folder))

        sources = {
            path: language for path in unpacked.files if (language := language_of(path, self.languages))
        }
        if not sources:
            headers = {named(path): path.read_bytes() for path in unpacked.files if is_header(path.name)}
            if header := outermost_header(headers):  # a whole hand-in, where the rubric has a driver
                return unpacked.folder / header, []
            others = [*map(named, unpacked.files), *unpacked.passed_over]
            raise JudgeError(
                f"no program in a known language among {_listed(others)}" if others else "no files to grade"
            )
        for path, language in sources.items():
            is_plain_source = language.name != EXECUTABLE and not is_notebook(path.name)
            if is_plain_source and path.stat().st_size > MAX_SOURCE_MB << 20:
                raise JudgeError(f"{named(path)}: a source file may hold at most {MAX_SOURCE_MB} MB")
        for label, name in self.rubric.main_of.items():
            if student.answers_to(label):
                exact = [path for path in sources if named(path) == name]
                if len(chosen := exact or [path for path in sources if path.name == name]) != 1:
                    raise JudgeError(
                        f"the rubric names {name}, but there are {_listed([*map(named, sources)])}"
                    )
                return chosen[0], []
        files = {named(path): path.read_bytes() for path in sources}
        candidates = [named(path) for path in sources if is_plugin_file(path)]
        candidates = candidates or entry_points(files, self.languages)
        expected = self.rubric.main
        if not any(is_expected(place, expected) for place in candidates):
            candidates += [
                place
                for place, data in files.items()
                if is_expected(place, expected) and has_entry_point(place, code_of(place, data)) is not False
            ]
        main, *rivals = likeliest(candidates, files, expected)
        if rivals:
            raise JudgeError(
                f"ambiguous: more than one file could be the program ({_listed([main, *rivals])})"
            )
        others = [place for place in candidates if place != main]
        guess = not is_expected(main, expected) and any(
            files[place] != files[main] and not is_test(place) and not is_timing(place) for place in others
        )
        notes = [Note(f"ran {main}, not {_listed(others)}", guess=guess)] if others else []
        return unpacked.folder / main, notes


def _may_help(path: Path, main: Path) -> bool:
    """No program imports a notebook, and only Java uses a jar."""
    return not is_notebook(path.name) and (path.suffix.lower() != ".jar" or is_java(main.name))


def _listed(names: Sequence[str]) -> str:
    shown = ", ".join(shorten(name, 80) for name in names[:5])
    return f"{shown} and {len(names) - 5} more" if len(names) > 5 else shown
