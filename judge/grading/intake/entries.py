"""Finding the solver among one student's files."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from judge.errors import JudgeError
from judge.grading.cpu_timeout import limited_patience
from judge.grading.intake.archives import Unpacker
from judge.grading.intake.course_systems import Upload
from judge.grading.intake.imports import outside_imports
from judge.grading.rubric import Rubric
from judge.grading.students import Note, StudentWork
from judge.languages.reading import main_candidates, read_program
from judge.languages.recognition import language_of
from judge.model.program import EXECUTABLE, Language, Program
from judge.sandbox import Host
from judge.solvers.plugin_files import is_plugin_file, read_plugin_file
from judge.solvers.plugins import ContestantPlugin
from judge.text import read_text, shorten

MAX_SOURCE_MB = 1

_TEST = re.compile(r"(?i:tests?([_.-].*)?|.*[_.-]tests?|conftest|setup)|Test[A-Z].*|.*[a-z]Tests?")
_READS_INPUT = re.compile(r"stdin|input|scanf|getchar|\bcin\b|System\.in|read|open\s*\(", re.IGNORECASE)


@dataclass(frozen=True)
class EntryReader:
    rubric: Rubric
    languages: Mapping[str, Language]
    host: Host

    def read(self, hand_in: Upload) -> StudentWork:
        """Whatever is wrong with the files becomes a note on this student alone."""
        entrant: Program | ContestantPlugin | None = None
        with TemporaryDirectory(prefix="judge-submission-") as folder:
            unpacker = Unpacker(Path(folder))
            try:
                with limited_patience():
                    unpacker.unpack(hand_in.members)
                    entrant, notes = self._entrant(hand_in, unpacker)
            except JudgeError as error:
                notes = [Note(shorten(str(error).replace(f"{folder}/", ""), 500), review=True)]
            except Exception as error:
                failure = f"the judge failed to read this submission: {error!r}"
                notes = [Note(shorten(failure, 500), review=True, private=True)]
        return StudentWork(hand_in.student, entrant, hand_in.late, (*hand_in.notes, *unpacker.notes, *notes))

    def _entrant(self, hand_in: Upload, unpacker: Unpacker) -> tuple[Program | ContestantPlugin, list[Note]]:
        files, key = sorted(unpacker.files), hand_in.student.key
        main, notes = self._main(hand_in, files, unpacker)
        helpers = [path for path in files if path != main]
        entrant: Program | ContestantPlugin
        if is_plugin_file(main):
            beside = [path for path in helpers if path.is_relative_to(main.parent)]
            plugins = read_plugin_file(main, self.host, helpers=beside)
            if len(plugins) > 1:
                names = _listed([plugin.card.name for plugin in plugins])
                raise JudgeError(f"ambiguous: {main.name} registers more than one solver ({names})")
            entrant = replace(plugins[0], name=key)
        else:
            entrant = read_program(main, self.languages, name=key, helpers=helpers)
            if entrant.language.name == EXECUTABLE:
                notes.append(Note(f"{main.name} is an executable or a shell script", review=True))
        is_plugin = isinstance(entrant, ContestantPlugin)
        if imports := outside_imports(entrant.files, self.rubric.allowed_imports, is_plugin=is_plugin):
            notes.append(Note(f"imports {_listed(imports)}", review=True, private=True))
        return entrant, notes

    def _main(self, hand_in: Upload, files: Sequence[Path], unpacker: Unpacker) -> tuple[Path, list[Note]]:
        def named(path: Path) -> str:
            return str(path.relative_to(unpacker.folder))

        sources = {path: language for path in files if (language := language_of(path, self.languages))}
        if not sources:
            others = [*map(named, files), *unpacker.passed_over]
            raise JudgeError(
                f"no program in a known language among {_listed(others)}" if others else "no files to grade"
            )
        for path, language in sources.items():
            if language.name != EXECUTABLE and path.stat().st_size > MAX_SOURCE_MB << 20:
                raise JudgeError(f"{named(path)}: a source file may hold at most {MAX_SOURCE_MB} MB")
        for label, name in self.rubric.main_of.items():
            if hand_in.student.answers_to(label):
                exact = [path for path in sources if named(path) == name]
                if len(chosen := exact or [path for path in sources if path.name == name]) != 1:
                    raise JudgeError(
                        f"the rubric names {name}, but there are {_listed([*map(named, sources)])}"
                    )
                return chosen[0], []
        candidates = [path for path in sources if is_plugin_file(path)]
        candidates = candidates or main_candidates(sources, self.languages)
        left = self._likeliest(candidates, unpacker.folder)
        if len(left) > 1:
            raise JudgeError(
                f"ambiguous: more than one file could be the program ({_listed([*map(named, left)])})"
            )
        others = [named(path) for path in candidates if path != left[0]]
        guess = not self._is_expected(left[0]) and any(
            path.read_bytes() != left[0].read_bytes() and not _is_test(path, unpacker.folder)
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
