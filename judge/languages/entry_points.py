"""Which of several source files starts a program, and which are its helpers, tests and timing scripts."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import PurePosixPath

from judge.errors import JudgeError
from judge.languages.imports import files_used_by, is_header, suffix_of
from judge.languages.layout import has_entry_point, is_test
from judge.languages.notebooks import is_notebook, script_of
from judge.languages.recognition import recognise
from judge.languages.source_text import clean_source
from judge.model.program import EXECUTABLE, Language

_TIMING = re.compile(
    r"(?:.*[_-])?(?:bench(?:es|marks?|marking)?|timings?|timer|timeit|perf|profil(?:e|ing)|examples?|demos?)"
    r"(?:[_-].*)?",
    re.IGNORECASE,
)
_GENERATOR = re.compile(r"(?:.*[_-])?gen(?:[_-].*)?|.*generat(?:e|or).*", re.IGNORECASE)
_READS_STDIN = re.compile(
    r"\b(?:stdin|scanf|getchar|cin|gets|fileinput|argv|argparse|getLine|getContents|interact|readln|ARGF)\b"
    r"|\b(?:raw_)?input\s*\(|System\.in\b|Console\.(?:Read|In\b)|\bio\.(?:read|lines)\b"
    r"|\b(?:open|readFileSync)\s*\(\s*0",
    re.IGNORECASE,
)
_OPENS_FILE = re.compile(r"\bopen\s*\(|\bFile\.|read_?(?:text|file|csv)|loadtxt|genfromtxt", re.IGNORECASE)
_EXAMPLE = re.compile("example|demo", re.IGNORECASE)
_PRINTS = re.compile(r"\b(?:print|puts|echo|console\.log|(?:stdout|io)\.write\()")
_MAY_READ = re.compile(r"stdin|input|scanf|getchar|\bcin\b|System\.in|Scanner|read|open\s*\(", re.IGNORECASE)
_NEEDS_A_SCREEN = re.compile(
    rb"(?m)^[ \t]*(?:import|from|#[ \t]*include|require)\b.{0,20}?"
    rb"\b(?:[tT]kinter|pygame|cv2|PyQt\d|PySide\d|kivy|n?curses|flask|streamlit|javax\.swing|javafx|SFML|SDL2?|gtk)\b"
)
_READS_IN_NODE = re.compile(rb"""process\.(?:stdin|argv)|["'](?:node:)?(?:fs|readline)[/"']""")
_STARTS_PROLOG = re.compile(rb"(?m)^[ \t]*(?:main\s*:-|:-\s*initialization\b)")
# The test by which a script does something only when it is run, and not when it is imported.
_GUARD = re.compile(r"^(?:if|unless)\b.*(?:__main__|require\.main|module\.parent|__FILE__)", re.MULTILINE)
_DEFINITION = re.compile(r"(?:(?:export|async|local) +)*(?:def|class|function|module|sub) +([\w.]+)")
_CALL = re.compile(
    r"(?!from\b|import\b|require|module\.|exports?\b|use\b)"
    r"(?:[\w.]+ *\(|(?:if|for|while|try|with|puts|print|echo)\b)"
)


def entry_points(files: Mapping[str, bytes], languages: Mapping[str, Language]) -> list[str]:
    """The files that could be the entry point: they define `main`, or only tests and the like import them.

    Executables and shell scripts count only where there is no such source file.
    """
    executables, sources = [], {}
    for place, data in files.items():
        language = recognise(place, data, languages)
        if language and language.name == EXECUTABLE:
            executables.append(place)
        elif language:
            sources[place] = code_of(place, data)
    has_main = {place: has_entry_point(place, text) for place, text in sources.items()}
    scripts = [place for place in sources if has_main[place] is None and not place.endswith("__init__.py")]
    if not any(does_something(place, sources[place]) for place in scripts):  # __init__.py may be the start
        scripts += [p for p in sources if p.endswith("__init__.py") and _GUARD.search(sources[p].decode())]
    uses = {place: {used for _, used in files_used_by(place, sources)} - {place} for place in sources}
    side_scripts = {place for place in scripts if _is_side_script(place, sources, uses)}
    imported = {used for place in sources.keys() - side_scripts for used in uses[place]}
    unimported = [place for place in scripts if place not in imported and place not in side_scripts]
    # Where scripts import each other in a circle, any of them may be the one.
    candidates = [place for place in sources if has_main[place] or place in (unimported or scripts)]
    return candidates or executables or list(sources)


def outermost_header(files: Mapping[str, bytes]) -> str | None:
    """What stands for the main file where there are only headers: the first that no other one includes."""
    headers = sorted(filter(is_header, files))
    included = {used for header in headers for _, used in files_used_by(header, files)}
    return min(headers, key=lambda header: header in included, default=None)


def likeliest(
    candidates: Sequence[str], files: Mapping[str, bytes], expected: Collection[str] = ()
) -> list[str]:
    """The candidates that look most like the program. More than one is left if nothing tells them apart."""
    texts = {place: code_of(place, files[place]) for place in candidates}
    signs: list[Callable[[str], object]] = [
        lambda place: is_expected(place, expected),
        lambda place: not is_test(place),
        is_named_main,
        lambda place: not _NEEDS_A_SCREEN.search(texts[place]),
        lambda place: not _belongs_to_a_web_page(place, files),
        lambda place: not is_timing(place),
        lambda place: _STARTS_PROLOG.search(texts[place]),
        lambda place: does_something(place, texts[place]),
        lambda place: not is_notebook(place),
        lambda place: _MAY_READ.search(texts[place].decode()),
        lambda place: _READS_STDIN.search(texts[place].decode()),
        lambda place: not _GENERATOR.fullmatch(PurePosixPath(place).stem),
    ]
    left = list(candidates)
    for sign in signs:
        left = [place for place in left if sign(place)] or left
    return list({files[place]: place for place in reversed(left)}.values())[::-1]  # copies are one


def is_expected(place: str, names: Iterable[str]) -> bool:
    """Whether the file has one of these names, with or without its extension and a number for an upload."""
    path = PurePosixPath(place.casefold())
    stem = re.sub(r"-\d+$", "", path.stem)
    spellings = {path.name, stem, stem + path.suffix}
    return any(name in spellings or f"/{path}".endswith(f"/{name}") for name in map(str.casefold, names))


def is_named_main(place: str) -> bool:
    return PurePosixPath(place).stem.lower().strip("_") == "main"


def is_timing(place: str) -> bool:
    """Whether its name, or a folder's, is that of a benchmark or an example."""
    return any(map(_TIMING.fullmatch, PurePosixPath(place).with_suffix("").parts))


def does_something(place: str, code: bytes) -> bool:
    """Whether running the file does more than define things."""
    has_main = has_entry_point(place, code)
    if has_main is not None:
        return has_main
    statements = [part for part in _top_level_parts(code) if not _DEFINITION.match(part)]
    return any(_CALL.match(part) or _READS_STDIN.search(part) for part in statements)


def runs_alone(code: bytes) -> bool:
    """Whether the script reads a case and answers it when it is run."""
    reached = _reached(code, [])
    return bool(_READS_STDIN.search(reached) and (_GUARD.search(reached) or _PRINTS.search(reached)))


def code_of(place: str, data: bytes) -> bytes:
    """The clean source of a file or a notebook."""
    if not is_notebook(place):
        return clean_source(data)
    with suppress(JudgeError):  # which is reported if this notebook is the program
        return script_of(place, data)
    return b""


def _belongs_to_a_web_page(place: str, files: Mapping[str, bytes]) -> bool:
    """Whether it is JavaScript for a browser, as in generated documentation or a coverage report."""
    has_pages = any(suffix_of(name) in (".html", ".htm") for name in files)
    return suffix_of(place) == ".js" and has_pages and not _READS_IN_NODE.search(files[place])


def _is_side_script(place: str, sources: Mapping[str, bytes], uses: Mapping[str, set[str]]) -> bool:
    """Whether the file imports the program only to test it, time it or try it out."""
    if not uses[place]:
        return False
    used = list(uses[place])
    for name in used:
        used += uses[name] - {*used, place}
    reached = _reached(sources[place], [sources[name] for name in used])
    console_programs = [
        name for name in used if runs_alone(sources[name]) and not _NEEDS_A_SCREEN.search(sources[name])
    ]
    if is_named_main(place):  # only one that reads nothing at all can be a mere demonstration
        return bool(console_programs) and not (_READS_STDIN.search(reached) or _OPENS_FILE.search(reached))
    if _NEEDS_A_SCREEN.search(sources[place]):
        solves_a_file = any(_opens_a_file_when_run(sources[name]) for name in used)
        if console_programs or (solves_a_file and not _READS_STDIN.search(reached)):
            return True
    if is_notebook(place):
        return any(does_something(name, sources[name]) for name in used)
    if any(is_test(place) and not is_test(name) for name in used):
        return True
    is_example_with_input = _EXAMPLE.search(place) and _OPENS_FILE.search(reached)
    if is_example_with_input and not console_programs:
        return False
    if _READS_STDIN.search(reached):
        return is_timing(place) and any(runs_alone(sources[name]) and not is_timing(name) for name in used)
    return any(runs_alone(sources[name]) or (is_timing(place) and not is_timing(name)) for name in used)


def _opens_a_file_when_run(code: bytes) -> bool:
    """Whether it is a console script that opens a file when it is run, and not only when it is called."""
    reached = _reached(code, [])
    return bool(_GUARD.search(reached) and _OPENS_FILE.search(reached)) and not _NEEDS_A_SCREEN.search(code)


def _reached(script: bytes, modules: Sequence[bytes]) -> str:
    """The code that may run: the script's own statements, and the definitions that they lead to."""
    parts = _top_level_parts(script)
    parts += [part for module in modules for part in _top_level_parts(module) if not _GUARD.match(part)]
    definitions: dict[str, str] = {}
    reached = []
    for part in parts:
        if found := _DEFINITION.match(part):
            name = found[1].rpartition(".")[2]
            definitions[name] = definitions.get(name, "") + part
        else:
            reached.append(part)
    for part in reached:
        reached += [definitions.pop(word) for word in set(re.findall(r"\w+", part)) if word in definitions]
    return "\n".join(reached)


def _top_level_parts(code: bytes) -> list[str]:
    """Each unindented statement with the indented lines that follow it, without lines of comments."""
    text = re.sub(r"(?m)^[ \t]*(?:#|//|--).*", "", code.decode())
    return re.split(r"\n(?=[^\s)}\]])", text)
