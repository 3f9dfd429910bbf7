"""Putting a program together with provided files, headers, a teacher's driver, or the driver of `--call`."""

import posixpath
import re
import site
import sys
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from importlib.machinery import PathFinder
from pathlib import Path

from judge.errors import JudgeError
from judge.languages.commands import BUILD, INCLUDED
from judge.languages.companions import functions_defined_in
from judge.languages.executor import CompileError
from judge.languages.imports import C_AND_CPP, included_paths, is_header, suffix_of
from judge.languages.reading import SourceFiles, make_program
from judge.languages.source_text import bare_code, clean_source
from judge.languages.wrappers import COMMAND_VARIABLE, is_wrapper
from judge.model.interface import Interface, is_copy
from judge.model.program import Language, Program

_DRIVERS = Path(__file__).parent / "drivers"
_CALL_DRIVER = "judge_call.py"
_C_MAIN = re.compile(rb"\b(int|void|signed|int32_t)(\s+)main(?=\s*\()")
# How a driver names a source file that it needs, by the driver's extension.
_NEEDED = {
    ".py": r"(?m)^[ \t]*(?:from|import)[ \t]+(\w+)",
    ".js": r"""(?:require\s*\(|from)\s*["']\./([\w-]+)(?:\.js)?["']""",
    ".rs": r"\bmod\s+(\w+)\s*;",
    ".rb": r"""\brequire_relative[\s(]*["'](?:\./)?([\w-]+)(?:\.rb)?["']""",
    ".php": r"""\b(?:require|include)(?:_once)?[\s(]*(?:__DIR__\s*\.\s*)?["']\.?/?([\w-]+)\.php["']""",
    ".lua": r"""\brequire[\s(]*["'](?!(?:coroutine|debug|io|math|os|string|table|utf8)["'])([\w-]+)["']""",
    ".c": r'#\s*include\s*"([\w-]+)\.c"',
    ".cpp": r'#\s*include\s*"([\w-]+)\.cpp"',
}


def assembled(program: Program, interface: Interface) -> Program:
    """The program that is run under this interface. Raises CompileError if the two do not fit."""
    if not interface:
        return program
    try:
        return _assembled(program, interface)
    except JudgeError as error:
        raise CompileError(str(error)) from None


def is_python(program: Program) -> bool:
    return not {".py", ".pypy"}.isdisjoint(program.language.extensions)


def _is_c_or_cpp(program: Program) -> bool:
    return not set(C_AND_CPP).isdisjoint(program.language.extensions)


def _with_headers_and_macros(program: Program, interface: Interface) -> Program:
    files, flags = dict(program.files), [f"-D{macro}" for macro in interface.define]
    for number, headers in enumerate(interface.include, 1):
        files |= {f"{INCLUDED}/{number}/{name}": data for name, data in headers.items()}
        flags.append(f"-I{INCLUDED}/{number}")
    language = replace(program.language, compile=(*program.language.compile, *flags))
    return replace(program, language=language, files=files)


@lru_cache(maxsize=64)
def _assembled(program: Program, interface: Interface) -> Program:
    if interface.provided or interface.call:
        program = _with_added_code(program, interface)
    if (interface.include or interface.define) and _is_c_or_cpp(program) and program.language.compile:
        program = _with_headers_and_macros(program, interface)
    names = (interface.input_file, *interface.input_copies, interface.output_file)
    inner = (name for name in names if name and not name.startswith("/") and ".." not in name.split("/"))
    return replace(program, run_files=tuple(inner))


def _with_added_code(program: Program, interface: Interface) -> Program:
    files = _with_provided(program, interface.provided)
    if interface.call:
        main = _beside_main(program, _CALL_DRIVER)
        files[main] = _call_driver(program, files, interface).encode()
        return _remade(program, files, main)
    if interface.driver and is_wrapper(interface.driver, interface.provided[interface.driver]):
        return _with_wrapper(program, interface)
    if interface.driver:
        return _with_driver(program, files, interface)
    return _remade(program, files, program.main)


def _with_provided(program: Program, provided: Mapping[str, bytes]) -> dict[str, bytes]:
    """A provided file replaces each of the program's copies, or else goes beside the main file."""
    files = {**program.files, **program.unreached}
    own = list(files)
    for name, data in provided.items():
        copies = [place for place in own if is_copy(place, name)]
        files |= dict.fromkeys(copies or [_beside_main(program, name)], data)
    return files


def _with_wrapper(program: Program, interface: Interface) -> Program:
    """The program is built as it is. The script gets a folder of its own, so that it replaces no file."""
    provided = dict(interface.provided)
    script = clean_source(provided.pop(interface.driver))
    made = _remade(program, _with_provided(program, provided), program.main)
    place = f"{BUILD}/{interface.driver}"
    return replace(made, files={**made.files, place: script}, wrapper=place)


def _with_driver(program: Program, files: dict[str, bytes], interface: Interface) -> Program:
    own_extensions = program.language.extensions
    program = replace(program, language=_language_with_driver(program, interface))
    main, own_main = _beside_main(program, interface.driver), program.main
    files[main] = interface.provided[interface.driver]
    sources = [place for place in program.files if suffix_of(place) in own_extensions]
    if sources == [main]:  # the student's only file is no copy of the driver, though it has its name
        own_main = _beside_main(program, f"submitted_{interface.driver}")
        files[own_main] = program.files[main]
    if len(sources) == 1 and _is_c_or_cpp(program) and _only_tries_out_headers(own_main, main, files):
        del files[own_main]  # it would define the headers' functions a second time
        return _remade(program, files, main)
    if len(sources) <= 1 and _is_c_or_cpp(program):
        files[own_main] = _C_MAIN.sub(rb"\1\2submitted_main", files[own_main])
    driven = _remade(program, files, main)
    missing = None if is_header(own_main) else _missing_source(driven, interface.driver)
    if is_header(own_main) or (len(sources) == 1 and _is_c_or_cpp(program)):
        missing = missing or _missing_header(driven, files[own_main])
    if missing and not interface.provides(own_main):
        files[missing] = files.pop(own_main)
        return _remade(program, files, main)
    return driven


def _language_with_driver(program: Program, interface: Interface) -> Language:
    """C and C++ together are built as C++. Headers alone take the driver's language."""
    language, other = program.language, interface.driver_language
    if suffix_of(interface.driver) in language.extensions:
        return language
    if other and _is_c_or_cpp(program):
        if is_header(program.main):
            return other
        if ".cpp" in other.extensions:  # the C files keep their names, so that they can be compiled as C
            return replace(other, extensions=(*other.extensions, ".c"))
        return language
    raise CompileError(
        f"a program in {language.title} cannot be built with the driver {interface.driver}; "
        f"give a driver in {language.title}, or a script that starts the command in ${COMMAND_VARIABLE}"
    )


def _only_tries_out_headers(place: str, driver: str, files: Mapping[str, bytes]) -> bool:
    """Whether the driver's functions are defined in headers, and this file has none that is needed."""
    headers = "\n".join(bare_code(data) for name, data in files.items() if is_header(name))
    in_driver = set(re.findall(r"\w+", bare_code(files[driver])))
    needed = {*in_driver, *re.findall(r"\w+", headers)} - {"main"}
    defined = functions_defined_in(bare_code(files[place]))
    return "main" in defined and not defined & needed and bool(functions_defined_in(headers) & in_driver)


def _missing_header(driven: Program, own_source: bytes) -> str | None:
    """The first header that the driver includes in quotes and does not have. No file stands in for itself."""
    found = {posixpath.basename(name) for name in driven.files} | set(included_paths(own_source))
    wanted = re.findall(r'#\s*include\s*"([\w.-]+)"', driven.files[driven.main].decode(errors="replace"))
    return next(
        (_beside_main(driven, name) for name in wanted if is_header(name) and name not in found), None
    )


def _missing_source(driven: Program, driver: str) -> str | None:
    """The first source file that the driver asks for and does not have."""
    suffix = suffix_of(driver)
    if suffix not in _NEEDED:
        return None
    for stem in re.findall(_NEEDED[suffix], driven.files[driven.main].decode(errors="replace")):
        if suffix == ".py" and _is_library(stem):
            continue
        place = _beside_main(driven, stem)
        if not any(other == place + suffix or other.startswith(f"{place}/") for other in driven.files):
            return place + suffix
    return None


def _is_library(module: str) -> bool:
    return module in sys.stdlib_module_names or bool(PathFinder.find_spec(module, site.getsitepackages()))


def _call_driver(program: Program, files: dict[str, bytes], interface: Interface) -> str:
    if not is_python(program):
        raise CompileError(
            f"{interface.call} must be a Python function, but this is {program.language.title}"
        )
    name = re.escape(interface.call.rpartition(".")[2])
    binds = re.compile(rf"\bdef\s+{name}\s*\(|^{name}\s*[:=]|^from\s.*\b{name}\b".encode(), re.MULTILINE)
    # The main file is also the last resort, since it may get the function from `import *`.
    places = [program.main, *(place for place in files if place.endswith(".py"))]
    place = next((place for place in places if binds.search(files[place])), program.main)
    file = posixpath.relpath(place, posixpath.dirname(program.main) or ".")
    loader = (_DRIVERS / "load_function.py.txt").read_text(encoding="utf-8")
    caller = interface.caller or (_DRIVERS / "call_on_text.py.txt").read_text(encoding="utf-8")
    return f"{loader}\n\n{caller}\n\nrun({file!r}, {interface.call!r})\n"


def _beside_main(program: Program, name: str) -> str:
    return posixpath.join(posixpath.dirname(program.main), name)


def _remade(program: Program, files: dict[str, bytes], main: str) -> Program:
    language = program.language
    source = SourceFiles(files, main, program.name)
    made = make_program(source, {language.name: language}, program.name, language.name)
    return replace(made, parameters=program.parameters)
