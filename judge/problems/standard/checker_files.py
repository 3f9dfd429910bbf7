"""From the file or folder that a user names to a checker: its helpers, and the protocol that it speaks."""

import ast
import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from judge.errors import JudgeError
from judge.languages.layout import HEADERS, files_used_by
from judge.languages.reading import main_candidates, read_program
from judge.model.program import Language, Program
from judge.problems.standard.checkers import Checker, KattisValidator, TestlibChecker

_DRIVER = "_judge_driver.py"
_PARAMETERS = ("input", "output", "answer")
_SIGNS_OF_KATTIS = re.compile(rb"judgemessage|validate\.h|(?i:exit|return)\W{1,3}4[23]\b")
_DEFINITIONS = (ast.FunctionDef, ast.ClassDef, ast.Import, ast.ImportFrom, ast.Assign, ast.AnnAssign)


def read_checker(spec: str, protocol: str | None, languages: Mapping[str, Language]) -> Checker:
    """`spec` is a file, a folder, or FILE.py:FUNCTION."""
    file, function = spec, ""
    if not os.path.exists(spec) and (found := re.fullmatch(r"(.+\.py):(\w+)", spec)):
        file, function = found.groups()
    program = read_trusted_program(Path(file), languages)
    if function or file.endswith(".py"):
        tree = _parsed(file, program)
        # Run as a script, a file of definitions would exit with status 0 and so accept everything.
        if function or _only_defines(tree):
            return _function_checker(file, program, tree, function or "check")
    kattis = protocol == "kattis" if protocol else _looks_like_kattis(program)
    return (KattisValidator if kattis else TestlibChecker)(program)


def read_trusted_program(path: Path, languages: Mapping[str, Language]) -> Program:
    """A file with the headers and modules beside it, or a folder. Links may lead anywhere."""
    if not path.exists():
        raise JudgeError(f"{path}: no such file or folder")
    if not path.is_dir():
        return read_program(path, languages, helpers=_helpers_beside(path))
    files = [
        file
        for file in sorted(path.rglob("*"))
        if file.is_file() and not any(part.startswith((".", "__")) for part in file.relative_to(path).parts)
    ]
    mains = main_candidates([file for file in files if file.name != "build"], languages)
    mains = [file for file in mains if file.stem.lower() in ("main", "run")] or mains
    if len(mains) != 1:
        names = ", ".join(file.name for file in mains)
        cause = f"more than one file could be the program ({names})" if mains else "no program is in here"
        raise JudgeError(f"{path}: {cause}")
    return read_program(mains[0], languages, name=path.name, root=path, helpers=files)


def _helpers_beside(path: Path) -> list[Path]:
    beside = {file.name: file for file in sorted(path.parent.iterdir()) if file.is_file()}
    if path.suffix.lower() in (".c", ".cc", ".cpp", ".cxx", ".c++"):
        return [file for file in beside.values() if file.suffix.lower() in HEADERS]
    if path.suffix not in (".py", ".js", ".rs"):
        return []
    texts = {name: file.read_bytes() for name, file in beside.items() if file.suffix == path.suffix}
    used = [path.name]
    for name in used:
        used += {found for _, found in files_used_by(name, texts)} - set(used)
    return [beside[name] for name in used[1:]]


def _looks_like_kattis(program: Program) -> bool:
    source = program.files[program.main]
    # DOMjudge's users have a testlib.h of their own, which speaks the Kattis protocol.
    statuses = re.findall(rb"define\s+OK_EXIT_CODE\s+(\w+)", program.files.get("testlib.h", b""))
    if b"testlib.h" in source and b"42" in statuses and b"0" not in statuses:
        return True
    if b"testlib" in source or source.startswith(b"\x7fELF"):
        return b"judgemessage" in source
    both_statuses = re.search(rb"\b42\b", source) and re.search(rb"\b43\b", source)
    return bool(both_statuses or _SIGNS_OF_KATTIS.search(source))


def _parsed(file: str, program: Program) -> ast.Module:
    try:
        return ast.parse(program.files[program.main])
    except (SyntaxError, ValueError) as error:
        line = getattr(error, "lineno", None) or 1
        raise JudgeError(f"{file}:{line}: {error.args[0]}") from None


def _only_defines(tree: ast.Module) -> bool:
    statements = tree.body[1:] if ast.get_docstring(tree) else tree.body
    return all(isinstance(statement, _DEFINITIONS) for statement in statements)


def _function_checker(file: str, program: Program, tree: ast.Module, name: str) -> Checker:
    functions = {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}
    if name not in functions:
        hint = f"; name one as {file}:{next(iter(functions))}" if functions else ""
        raise JudgeError(f"{file}: the file defines no function {name}{hint}")
    signature = functions[name].args
    names = declared = [parameter.arg for parameter in (*signature.posonlyargs, *signature.args)]
    if not set(names) <= set(_PARAMETERS) or "output" not in names:
        if len(names) not in (2, 3):
            raise JudgeError(f"{file}:{functions[name].lineno}: {name} must take (input, output, answer)")
        names = list(_PARAMETERS[: len(names)])
    driver = Path(__file__).with_name("function_driver.py").read_bytes()
    driven = replace(program, main=_DRIVER, sources=(_DRIVER,), files={**program.files, _DRIVER: driver})
    used = {node.id for node in ast.walk(functions[name]) if isinstance(node, ast.Name)}
    needs_answer = "answer" in names and declared[names.index("answer")] in used
    return KattisValidator(driven, (program.main, name, *names), needs_answer=needs_answer)
