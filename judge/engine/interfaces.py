"""The interface that the settings state, with the files that they name read once."""

from pathlib import Path

from judge.config.options import words
from judge.config.settings import Settings
from judge.errors import JudgeError
from judge.languages.definitions import built_in_languages, configured_languages
from judge.languages.imports import C_AND_CPP, C_FAMILY, suffix_of
from judge.languages.reading import MAX_BYTES
from judge.languages.recognition import is_machine_code
from judge.languages.source_text import clean_source
from judge.model.interface import Interface
from judge.model.program import Language
from judge.text.folders import walk


def stated_interface(settings: Settings) -> Interface:
    if settings.call and settings.driver:
        raise JudgeError('call and driver cannot go together; in a group, call = "" or driver = "" drops one')
    paths: dict[str, Path] = {}
    for entry in settings.provide:
        paths |= _provided_by(Path(entry))
    driver = Path(settings.driver).name if settings.driver else ""
    if settings.driver:
        paths[driver] = Path(settings.driver)
    return Interface(
        args=words(settings.args or ""),
        input_file=settings.input_file or "",
        output_file=settings.output_file or "",
        call=settings.call or "",
        driver=driver,
        provided=_read(paths),
        include=tuple(_headers_in(Path(folder)) for folder in settings.include),
        define=settings.define,
        driver_language=_c_or_cpp(driver, settings),
    )


def _c_or_cpp(file: str, settings: Settings) -> Language | None:
    """The file's language, with the settings' flags, if it is one of these two."""
    if suffix_of(file) not in C_AND_CPP:
        return None
    name, built_in = "c" if suffix_of(file) == ".c" else "cpp", built_in_languages()
    tables = {spelt: table for spelt, table in settings.languages.items() if spelt.lower() == name}
    return configured_languages(tables, built_in).get(name, built_in[name])


def _headers_in(folder: Path) -> dict[str, bytes]:
    """Some libraries' headers have no extension, as in <atcoder/all>, and neither have executables."""
    if not folder.is_dir():
        raise JudgeError(f"{folder}: no such folder to include")
    files = [file for file in walk(folder) if suffix_of(file.name) in ("", *C_FAMILY) and file.is_file()]
    found = _read({file.relative_to(folder).as_posix(): file for file in files})
    return {name: clean_source(data) for name, data in found.items() if not is_machine_code(data)}


def _provided_by(path: Path) -> dict[str, Path]:
    """A folder stands for the files in it, unless it is a Python package."""
    if not path.is_dir():
        return {path.name: path}
    prefix = f"{path.resolve().name}/" if (path / "__init__.py").exists() else ""
    return {prefix + file.relative_to(path).as_posix(): file for file in walk(path) if file.is_file()}


def _read(paths: dict[str, Path]) -> dict[str, bytes]:
    try:
        if sum(path.stat().st_size for path in paths.values()) > MAX_BYTES:
            raise JudgeError(f"the provided or included files may hold at most {MAX_BYTES >> 20} MB in all")
        return {name: path.read_bytes() for name, path in paths.items()}
    except OSError as error:
        raise JudgeError(f"{error.filename}: {error.strerror}") from None
