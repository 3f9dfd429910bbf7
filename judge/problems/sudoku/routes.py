"""The routes by which a puzzle may reach a program, other than plain stdin: mostly files and arguments."""

import posixpath
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from judge.languages.interface import INPUT_FILE, LINES, OUTPUT_FILE
from judge.model.interface import PLAIN, Interface
from judge.model.program import Program
from judge.problems.sudoku.clues import Clues, is_usable_name
from judge.problems.sudoku.dialects import Dialect
from judge.problems.sudoku.functions import line_by_line_interface
from judge.problems.sudoku.samples import Sample

MOST_FILE_NAMES = 3
MOST_COPIES = 20
MOST_FLAGS = 3
MOST_METHODS = 2
MOST_EXTENSIONS = 2
NUMBERS = ("1", "9")  # as an argument: a count of threads or the first method, and the size

FOR_EACH_ROW, FOR_EACH_CELL = "an argument for each row", "an argument for each cell"
LINE_BY_LINE = "stdin, line by line"

Route = tuple[str, Interface]  # with the name that is shown after "via"

_NAME_OF_OUTPUT = re.compile(r"out|(?<!un)solved|solution|result|answer", re.IGNORECASE)


def routes_for(clues: Clues, samples: Sequence[Sample], program: Program) -> dict[str, Interface]:
    """The likeliest first."""
    bundled = _bundled_inputs(clues, samples, program.main)
    inputs, output = _named_files(clues, bundled)
    fixed = list(_by_fixed_name(inputs))
    routes: list[Route] = []
    if clues.reads_arguments and clues.opens_files:
        routes.append(("a file argument", Interface(("{input}",))))
    routes += fixed
    if clues.reads_stdin and clues.opens_files:
        routes.append(("a file name on stdin", Interface(stdin=f"{INPUT_FILE}\n")))
        if clues.writes_files:
            routes.append(("two file names on stdin", Interface(stdin=f"{INPUT_FILE}\n{OUTPUT_FILE}\n")))
    if "System.in" in clues.source and (line_by_line := line_by_line_interface(program)):
        routes.append((LINE_BY_LINE, line_by_line))
    if clues.takes_a_number:  # it may insist on the number, and take the puzzle in another way
        others = [("stdin", PLAIN)] if clues.takes_usual_input else []
        routes += _with_a_number([*others, *fixed[:1]])
    if clues.reads_arguments:
        routes += _by_arguments(clues)
    if clues.opens_files:
        routes += _by_other_name(clues, bundled)
    for name in inputs[:MOST_FILE_NAMES]:
        routes.append((f"{name} with no last line end", Interface(input_file=name, omits_last_line_end=True)))
    if output:
        for name in inputs[:MOST_FILE_NAMES] or [INPUT_FILE]:
            routes.append((f"{name} and {output}", Interface(input_file=name, output_file=output)))
    if clues.reads_arguments:  # some programs insist on an argument, and then open a fixed name all the same
        routes += [(f"{name} as an argument", replace(route, args=("{input}",))) for name, route in fixed]
    if clues.asks_for_a_file:
        routes.sort(key=lambda route: not route[1].stdin)
    return dict(routes)


def suits(name: str, route: Interface, dialect: Dialect) -> bool:
    """Arguments hold a bare grid: all of it in one, or a row or a cell in each."""
    is_bare = not dialect.header + dialect.footer
    if name == FOR_EACH_ROW:
        return is_bare and dialect.layout == "rows"
    if name == FOR_EACH_CELL:
        return is_bare and dialect.separator == "\n"
    if name == LINE_BY_LINE:  # Java starts slowly, so there is time for only a few
        return dialect.blank in ("0", ".") and (dialect.layout == "rows" or dialect.separator == "\n")
    if "{text}" in route.args:
        return is_bare and dialect.layout != "rows" and "\n" not in dialect.separator
    return not route.omits_last_line_end or (is_bare and dialect.layout == "line")


def _bundled_inputs(clues: Clues, samples: Sequence[Sample], main: str) -> list[str]:
    """The paths of the program's own puzzles, first those whose name is in the source."""
    if not clues.opens_files:
        return []
    places = [sample.place for sample in samples if not sample.place.lower().endswith(".md")]
    places.sort(key=lambda place: PurePosixPath(place).stem not in clues.source)
    # Its author may have started it in the folder of the main file, or in any folder above.
    paths = (
        str(PurePosixPath(place).relative_to(folder))
        for place in places
        for folder in PurePosixPath(main).parents
        if PurePosixPath(place).is_relative_to(folder)
    )
    return list(filter(is_usable_name, dict.fromkeys(paths)))


def _named_files(clues: Clues, bundled: Sequence[str]) -> tuple[list[str], str]:
    """The files that the program may read by itself, and one that it may write."""
    names = [name for name in clues.file_names() if name not in (INPUT_FILE, OUTPUT_FILE)]
    outputs = [name for name in names if _NAME_OF_OUTPUT.search(name) and name not in bundled]
    inputs = [name for name in names if name not in outputs[:1]]
    # A path may be put together, as in os.path.join("data", "easy.txt") or f"data/{level}.txt".
    joined = [path for path in bundled if posixpath.basename(path) in inputs]
    is_built = not inputs and bool(bundled) and bundled[0].rpartition(".")[2] in clues.source
    return list(dict.fromkeys([*joined, *inputs, *(bundled[:2] if is_built else [])])), "".join(outputs[:1])


def _by_fixed_name(names: Sequence[str]) -> Iterator[Route]:
    # A program may solve several files in turn, and only its last grid is the answer.
    copies = [name for name in names[:MOST_COPIES] if not _NAME_OF_OUTPUT.search(name)]
    copies = [name for name in copies if not any(other.startswith(f"{name}/") for other in copies)]
    if len(copies) > 1:
        first, *others = copies
        yield (
            f"{first} and the other files that it names",
            Interface(input_file=first, input_copies=tuple(others)),
        )
    for name in names[:MOST_FILE_NAMES]:
        yield name, Interface(input_file=name)


def _with_a_number(routes: Sequence[Route]) -> Iterator[Route]:
    for name, route in routes:
        for number in NUMBERS:
            yield f"{name}, with the argument {number}", replace(route, args=(number,))


def _by_arguments(clues: Clues) -> Iterator[Route]:
    for flag in clues.input_flags()[:MOST_FLAGS]:
        if clues.opens_files:
            yield f"{flag} FILE", Interface((flag, "{input}"))
        yield f"{flag} TEXT", Interface((flag, "{text}"))
    yield "an argument", Interface(("{text}",))
    name, word = ("FILE", "{input}") if clues.opens_files else ("TEXT", "{text}")
    numbers = NUMBERS if clues.takes_a_number else ()
    for choice in [*numbers, *clues.method_names()[:MOST_METHODS]]:
        yield f"{choice} {name}", Interface((choice, word))
        yield f"{name} {choice}", Interface((word, choice))
    if clues.opens_files:
        yield "two file arguments", Interface(("{input}", "{output}"))
    if clues.opens_files and clues.writes_files:
        for flag in clues.input_flags()[:MOST_FLAGS]:
            yield f"{flag} FILE FILE", Interface((flag, "{input}", "{output}"))
    yield FOR_EACH_ROW, Interface((LINES,))
    yield FOR_EACH_CELL, Interface((LINES,))
    yield "a file argument", Interface(("{input}",))  # also if no way of opening a file was recognised


def _by_other_name(clues: Clues, bundled: Sequence[str]) -> Iterator[Route]:
    """For a program that is told a name, and demands an extension, or adds one or a folder."""
    paths = [*bundled[:1], *(f"puzzle{extension}" for extension in clues.extensions()[:MOST_EXTENSIONS])]
    for path in map(PurePosixPath, paths):
        for told in dict.fromkeys([path.name, path.stem]):
            named = told if told == str(path) else f"{told} for {path}"
            if clues.reads_arguments:
                yield f"the argument {named}", Interface((told,), input_file=str(path))
            if clues.reads_stdin:
                yield f"the name {named} on stdin", Interface(input_file=str(path), stdin=f"{told}\n")
