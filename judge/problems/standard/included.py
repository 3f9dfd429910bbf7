"""The files that a package's include/ folder adds to every submission."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePosixPath

from judge.digests import digest
from judge.languages.layout import has_entry_point, is_java, lay_out
from judge.model.program import EXECUTABLE, Language, Program

# The format's codes for a language, where they are not just its name.
LANGUAGE_CODES = {
    "python": ("python3", "python3numpy"),
    "pypy": ("python3",),
    "c": ("c", "cgmp"),
    "cpp": ("cpp", "cppgmp"),
    "java": ("java", "javaalgs4"),
    EXECUTABLE: ("bash",),
}
_ALSO_RUNS = {"pypy": ".py", EXECUTABLE: ".sh"}


@dataclass(frozen=True)
class Included:
    folders: Mapping[str, Mapping[str, bytes]]  # by the code of a language, or "default"

    @cached_property
    def digest(self) -> str:
        files = {f"{code}/{name}": data for code, held in self.folders.items() for name, data in held.items()}
        return digest(*(part for item in sorted(files.items()) for part in item))

    def files_for(self, language: Language) -> Mapping[str, bytes]:
        codes = (*LANGUAGE_CODES.get(language.name, ()), language.name, "default")
        return next((self.folders[code] for code in codes if code in self.folders), {})

    def added_to(self, program: Program) -> Program:
        """The included files replace those of the same name, and a driver among them is the entry point."""
        files = self.files_for(program.language)
        if not files:
            return program
        drivers = [name for name, source in files.items() if _is_driver(name, source, program.language)]
        layout = lay_out(
            {**program.files, **files}, drivers[0] if drivers else program.main, program.language
        )
        return replace(program, main=layout.main, files=layout.files, sources=layout.sources)


def _is_driver(name: str, source: bytes, language: Language) -> bool:
    path = PurePosixPath(name)
    if path.suffix not in (*language.extensions, _ALSO_RUNS.get(language.name)):
        return False
    has_main = has_entry_point(name, source)
    if has_main is None or is_java(name):  # Here only the name tells a driver from a library.
        return has_main is not False and name.removesuffix(path.suffix) in ("main", "Main", "__main__")
    return has_main
