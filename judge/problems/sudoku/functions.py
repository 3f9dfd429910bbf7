"""Calling a solver through a driver of ours: the function of `--call`, `solveSudoku`, or Java's `main`."""

import re
from dataclasses import replace
from pathlib import Path

from judge.languages.driving import is_python
from judge.languages.layout import is_java, read_java
from judge.languages.source_text import bare_code
from judge.model.interface import Calling, Interface
from judge.model.program import Program
from judge.problems.sudoku.dialects import FUNCTION, VIA

_DRIVERS = Path(__file__).parent / "drivers"
# The keys of FORMS in drivers/call_on_grid.py.txt, the likeliest first.
_FORMS = (
    "rows of numbers",
    "rows of characters",
    "a string with dots",
    "a string with zeros",
    "a numpy array",
    "rows of digits",
    "a flat list",
)
_LEETCODE_DIALECT = f"packed(.){VIA}solveSudoku"
_IN_PYTHON = re.compile(rb"\bdef\s+solveSudoku\s*\(\s*(?:self\s*,)?[^,()]+\)")
_ON_CHARACTERS = re.compile(r"\bsolveSudoku\s*\([^,()]*\bchar\b[^,()]*\)\s*\{")
_IN_JAVASCRIPT = re.compile(r"\bsolveSudoku\s*(?:=|\(\s*\w+\s*\)\s*\{)")
_JAVA_PACKAGE = re.compile(rb"(?m)^\s*package\s+[\w.]+\s*;")


def function_callings(interface: Interface) -> list[Calling]:
    """One for each form in which the function `interface.call` may take a grid."""
    return [
        Calling(
            f"{FUNCTION.name}{VIA}{form}", replace(interface, caller=_driver("call_on_grid.py", FORM=form))
        )
        for form in _FORMS
    ]


def leetcode_callings(program: Program, stated: Interface) -> list[Calling]:
    """Empty unless the main file defines `solveSudoku(board)`."""
    source, file = program.files[program.main], Path(program.main).name
    if b"solveSudoku" not in source:
        return []
    if is_python(program):
        return _python_callings(source, stated) if _IN_PYTHON.search(source) else []
    extensions, code = program.language.extensions, bare_code(source)
    method = _ON_CHARACTERS.search(code)
    owner = _class_around(code, method.start()) if method else ""
    if ".cpp" in extensions and method:
        driver = _driver("leetcode.cpp", FILE=file, OBJECT=f"(new {owner}())->" if owner else "")
        interface = Interface(driver="judge_driver.cpp", provided={"judge_driver.cpp": driver.encode()})
    elif ".java" in extensions and owner:
        interface = _java_interface(source, file, owner)
    elif ".js" in extensions and _IN_JAVASCRIPT.search(code):
        interface = Interface(("{text}",), provided={file: source + _driver("leetcode.js").encode()})
    else:
        return []
    return [Calling(_LEETCODE_DIALECT, interface.over(stated))]


def line_by_line_interface(program: Program) -> Interface | None:
    """For a Java program that makes several Scanners, the first of which would swallow the whole input."""
    source = program.files[program.main]
    mains = read_java(source).mains if is_java(program.main) else ()
    if not mains:
        return None
    package = _JAVA_PACKAGE.search(source)
    values = {"PACKAGE": package[0].decode() if package else "", "CLASS": mains[0].replace("$", ".")}
    driver = _driver("line_by_line.java", **values)
    return Interface(driver="JudgeDriver.java", provided={"JudgeDriver.java": driver.encode()})


def _python_callings(source: bytes, stated: Interface) -> list[Calling]:
    prelude = _driver("leetcode.py")
    callings = [
        replace(calling, interface=replace(calling.interface, caller=prelude + calling.interface.caller))
        for calling in function_callings(replace(stated, call="solveSudoku"))[:2]
    ]
    return callings[::-1] if re.search(rb"""["']\.["']|\bstr\b""", source) else callings


def _java_interface(source: bytes, file: str, owner: str) -> Interface:
    package = _JAVA_PACKAGE.search(source)
    start = package.end() if package else 0
    # LeetCode has imported this. It gets no line of its own, so that errors keep their line numbers.
    with_imports = source[:start] + b"import java.util.*; " + source[start:]
    driver = _driver("leetcode.java", PACKAGE=package[0].decode() if package else "", CLASS=owner)
    return Interface(
        driver="JudgeDriver.java", provided={"JudgeDriver.java": driver.encode(), file: with_imports}
    )


def _class_around(code: str, position: int) -> str:
    """The name of the innermost class that is open at this position, or ""."""
    scopes: list[str] = []
    for token in re.finditer(r"\b(?:class|struct)\s+(\w+)[^;{}()]*\{|[{}]", code[:position]):
        if token[0] == "}":
            del scopes[-1:]
        else:
            scopes.append(token[1] or "")
    return scopes[-1] if scopes else ""


def _driver(name: str, **values: str) -> str:
    text = (_DRIVERS / f"{name}.txt").read_text(encoding="utf-8")
    for key, value in values.items():
        text = text.replace(f"${key}", value)
    return text
