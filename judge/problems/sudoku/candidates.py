"""What detection tries on a program, and in which order. The program's source gives the clues."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

from judge.config.options import is_inner_path
from judge.languages.driving import assembled, is_python
from judge.languages.imports import HEADERS
from judge.languages.interface import INPUT_FILE, LINES, OUTPUT_FILE
from judge.model.interface import Calling, Interface
from judge.model.program import EXECUTABLE, Program
from judge.problems.sudoku.dialects import VIA, Dialect, further_dialects
from judge.problems.sudoku.feeding import Conventions
from judge.problems.sudoku.functions import function_callings, leetcode_callings

LONGEST_SOURCE = 200_000
MOST_FILE_NAMES = 3
MOST_HINTS = 3
SAMPLE_BYTES = 1000

_PYTHON_COMMENT = re.compile(r'''#[^\n]*|""".*?"""|\'\'\'.*?\'\'\'|("[^"\n]*"|'[^'\n]*')''', re.DOTALL)
_C_COMMENT = re.compile(r"""//[^\n]*|/\*.*?\*/|("[^"\n]*"|'[^'\n]*')""", re.DOTALL)
_READS_STDIN = re.compile(
    r"(?i:stdin)|\b(?:raw_)?input\s*\(|fileinput|\bscanf|\bcin\b|System\.(?:in|console)\b|getchar|\bgets\b"
    r"|\bfmt\.Scan|(?i:\bread_?(?:line|ln)\b)|(?<!\.)\bread\s*\(|getLine|getContents|\binteract\b|io\.read|<>"
    r"|(?:open|readFileSync)\s*\(\s*0"
)
_READS_ARGUMENTS = re.compile(
    r"(?i:argv\b)(?!\s*(?:\[\s*\])?\s*\)\s*\{)|argparse|\bclick\b|\bargs\s*(?:\[\s*\w|\.|\(\))|os\.Args"
    r"|\bflag\.|getArgs|ParamStr|\barg\s*\[|\bav\s*\[\s*\w"
)
_OPENS_FILES = re.compile(
    r"(?i:open\w*\s*\(|fstream|read_?(?:file|text|csv|all|to_string))|File\w*\s*[(.]|loadtxt|genfromtxt"
)
_FILE_NAME = re.compile(
    r"""["']([\w./ -]*\w\.(?:txt|in|inp|out|dat|data|csv|sdk|sdm|ss|sud|sudoku|json))["']"""
    r"""|(?:open|stream\s+\w+|File|FileReader)\s*\(\s*["']([\w./-]+)["']""",
    re.IGNORECASE,
)
_NAME_OF_OUTPUT = re.compile(r"out|(?<!un)solved|solution|result|answer", re.IGNORECASE)
_SOLVING_FUNCTION = re.compile(r"(?m)^def (\w*(?i:solve|sudoku)\w*)\([^,()]+(?:,[^()]*=[^()]*)?\)")
_INPUT_FLAG = re.compile(r"""["'](-[fip]|--(?:file|input|in|puzzle|board|grid|sudoku|path)[\w-]*)["']""")


@dataclass(frozen=True)
class Candidates:
    usual: list[Calling]  # all are tried; the first is used when nothing speaks for another
    further: list[Calling]  # tried after those, while there is time
    remedies: list[Calling] = field(default_factory=list)  # never used, but suggested if they work


def candidates_for(program: Program, conventions: Conventions, stated: Interface) -> Candidates:
    """What is stated is never varied."""
    if stated.call:
        return Candidates(function_callings(stated), [])
    listed = [Calling(dialect.name, stated) for dialect in conventions.dialects]
    source = _source_of(assembled(program, stated))
    dialects = _dialects_for(source, conventions)
    sampled = _sampled(dialects, program)
    dialects = list(dict.fromkeys([*sampled, *dialects]))
    on_stdin = [Calling(dialect.name, stated) for dialect in dialects if dialect not in conventions.dialects]
    if stated.args or stated.input_file or stated.driver:
        return Candidates(listed, on_stdin)

    is_unreadable = program.language.name == EXECUTABLE
    reads_stdin = is_unreadable or bool(_READS_STDIN.search(source))
    ways = dict(_file_ways(source))
    if is_unreadable or _READS_ARGUMENTS.search(source):
        # Some programs insist on an argument, and then open a fixed name all the same.
        named = {f"{name} as an argument": replace(way, args=("{input}",)) for name, way in ways.items()}
        ways |= _argument_ways(source) | named
    if reads_stdin and _OPENS_FILES.search(source):
        ways["a file name on stdin"] = Interface(stdin=f"{INPUT_FILE}\n")
    # A program that reads a puzzle itself is judged as a whole, so its function cannot hide a faulty main.
    if not (reads_stdin or ways or INPUT_FILE in source):
        functions = leetcode_callings(program, stated)
        if functions:
            return Candidates([*functions, listed[0]], listed[1:])
        names = _SOLVING_FUNCTION.findall(source)[:2] if is_python(program) else []
        remedies = [calling for name in names for calling in function_callings(replace(stated, call=name))]
        return Candidates(listed, [], remedies)

    further = []
    for dialect in dialects:
        if (reads_stdin or INPUT_FILE in source) and dialect not in conventions.dialects:
            further.append(Calling(dialect.name, stated))
        for name, way in ways.items():
            if _suits(way, dialect):
                further.append(Calling(f"{dialect.name}{VIA}{name}", stated.over(way)))
    # These come early, since a program that solves its bundled puzzles may use up the time on them.
    shown = {dialect.name for dialect in sampled}
    hints = [calling for calling in further if calling.dialect.partition(VIA)[0] in shown][:MOST_HINTS]
    return Candidates([listed[0], *hints, *listed[1:]], [way for way in further if way not in hints])


def _source_of(program: Program) -> str:
    """The program's code without its comments."""
    suffixes = (*program.language.extensions, *HEADERS)
    others = [place for place in program.files if PurePosixPath(place).suffix.lower() in suffixes]
    data = b"\n".join(program.files[place] for place in dict.fromkeys([program.main, *others]))
    comment = _PYTHON_COMMENT if is_python(program) else _C_COMMENT
    return comment.sub(lambda found: found[1] or " ", data[:LONGEST_SOURCE].decode(errors="replace"))


def _dialects_for(source: str, conventions: Conventions) -> list[Dialect]:
    """The likeliest first. An unusual blank is tried only if the source spells it out."""
    listed = {replace(dialect, name="any"): dialect for dialect in conventions.dialects}
    dialects = [
        listed.get(replace(dialect, name="any"), dialect)
        for dialect in further_dialects().values()
        if dialect.blank in "0." or re.search(rf"""(["']|== ?){re.escape(dialect.blank)}(?!\w)""", source)
    ]
    return list(dict.fromkeys([*dialects, *conventions.dialects]))


def _sampled(dialects: list[Dialect], program: Program) -> list[Dialect]:
    """Those in which one of the program's own files starts with a 9x9 puzzle."""
    starts = [data[:SAMPLE_BYTES].decode(errors="replace") for data in program.files.values()]
    sampled = []
    for dialect in dialects:
        if not dialect.cannot_write((3, 3)):
            empty = _shape(dialect.write_puzzle([0] * 81, (3, 3)), dialect.blank)
            if any(
                dialect.blank in text and _shape(text, dialect.blank).startswith(empty) for text in starts
            ):
                sampled.append(dialect)
    return sampled


def _shape(text: str, blank: str) -> str:
    """The text with 0 for every cell, and with plain line ends."""
    return "".join(re.sub(r"\d", "0", line.replace(blank, "0")).rstrip() + "\n" for line in text.splitlines())


def _file_ways(source: str) -> Iterator[tuple[str, Interface]]:
    """For the file names in the source."""
    found = (str(PurePosixPath(first or second)) for first, second in _FILE_NAME.findall(source))
    names = [name for name in dict.fromkeys(found) if is_inner_path(name)]
    outputs = [name for name in names if _NAME_OF_OUTPUT.search(name) and name != OUTPUT_FILE][:1]
    inputs = [name for name in names if name not in (*outputs, INPUT_FILE, OUTPUT_FILE)][:MOST_FILE_NAMES]
    for name in inputs:
        yield name, Interface(input_file=name)
        yield f"{name} with no last line end", Interface(input_file=name, omits_last_line_end=True)
    for output in outputs:
        for name in inputs or [INPUT_FILE]:
            yield f"{name} and {output}", Interface(input_file=name, output_file=output)


def _argument_ways(source: str) -> dict[str, Interface]:
    ways = {"a file argument": Interface(("{input}",)), "an argument": Interface(("{text}",))}
    ways["an argument for each row"] = Interface((LINES,))
    if _OPENS_FILES.search(source):
        ways["two file arguments"] = Interface(("{input}", "{output}"))
    for flag in _INPUT_FLAG.findall(source)[:2]:
        ways[f"{flag} FILE"] = Interface((flag, "{input}"))
        ways[f"{flag} TEXT"] = Interface((flag, "{text}"))
    return ways


def _suits(way: Interface, dialect: Dialect) -> bool:
    """Arguments hold a bare grid: all of it in one, or a row in each."""
    is_bare = not dialect.header + dialect.footer
    if LINES in way.args:
        return is_bare and dialect.layout == "rows"
    if "{text}" in way.args:
        return is_bare and dialect.layout != "rows" and "\n" not in dialect.separator
    return not way.omits_last_line_end or dialect.layout == "line"
