"""OpenSudoku's XML: a `<game data="..."/>` for each puzzle."""

import re
from collections.abc import Iterator
from xml.parsers import expat

from judge.errors import JudgeError
from judge.problems.sudoku.formats.model import (
    MAX_DEPTH,
    MAX_LINE,
    NoPuzzles,
    PuzzleEntry,
    Source,
    Unreadable,
)
from judge.problems.sudoku.formats.symbols import FROM_ZERO
from judge.problems.sudoku.formats.text import cells_in, may_hold_a_puzzle
from judge.problems.sudoku.puzzle import Puzzle


def is_xml(start: str) -> bool:
    return bool(re.match(r"\s*<(?:\?xml|!--|!doctype|[a-z][\w:.-]*(?:\s[^<>]*)?>\s*<)", start, re.IGNORECASE))


def scan_opensudoku(source: Source) -> Iterator[PuzzleEntry]:
    if not re.search(r"<(?:\w+:)?(?:opensudoku|game)\b|<!ENTITY", source.start, re.IGNORECASE):
        raise NoPuzzles("it is XML, but not OpenSudoku's")
    parser = expat.ParserCreate("utf-8")  # the text is already decoded, whatever it declares
    found: list[PuzzleEntry] = []
    depth = unparsed = lines_above = 0

    def place() -> int:
        return parser.CurrentLineNumber + lines_above

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, unparsed
        depth, unparsed = depth + 1, 0
        if depth > MAX_DEPTH:
            raise Unreadable(place(), f"the elements are nested deeper than the limit of {MAX_DEPTH}")
        data = {key.lower(): value for key, value in attributes.items()}.get("data", "")
        if tag.lower().rpartition(":")[2] == "game" or may_hold_a_puzzle(data):
            found.append(PuzzleEntry(place(), cells_in(_givens(data), place())))

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1

    def between_tags(text: str) -> None:
        if re.search(r'data="[0-9.]{16}', text):
            raise Unreadable(place(), "the XML is broken: a game has lost its <")

    def refuse_entity(*_: object) -> None:
        raise Unreadable(place(), "the file declares an XML entity; entities are never expanded")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.EntityDeclHandler, parser.CharacterDataHandler = refuse_entity, between_tags
    try:
        for index, chunk in enumerate(source.chunks):
            if index == 0:
                text = re.sub(r"\A\s*<\?xml[^>]*>", "", chunk, flags=re.IGNORECASE)
                lines_above, chunk = chunk.count("\n", 0, len(chunk) - len(text)), text
            if (unparsed := unparsed + len(chunk)) > MAX_LINE:
                raise Unreadable(place(), f"an element is longer than the limit of {MAX_LINE:,} characters")
            parser.Parse(chunk.replace("\x1a", "").encode(errors="replace"))
            yield from found
            found.clear()
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise Unreadable(
            error.lineno + lines_above, f"the XML is broken: {expat.ErrorString(error.code)}"
        ) from None
    yield from found


def _givens(data: str) -> str:
    """A saved game is `version: 1`, then `value|notes|editable` for each cell. Givens are not editable."""
    saved = re.match(r"\s*version: 1\s+", data)
    fields = data[saved.end() :].strip().split("|") if saved else []
    if len(fields) < 3 * 81:
        return data
    return "".join(
        value if editable == "0" else "0" for value, editable in zip(fields[::3], fields[2::3], strict=False)
    )


def write_opensudoku(puzzles: Iterator[Puzzle]) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<opensudoku>\n  <name>Puzzles</name>\n'
    for puzzle in puzzles:
        if puzzle.box != (3, 3) or puzzle.variant != "classic":
            raise JudgeError(
                f"opensudoku holds only classic 9x9 puzzles, and {puzzle.name or 'one'} is"
                f" {puzzle.size}x{puzzle.size} {puzzle.variant}; json holds any"
            )
        yield f'  <game data="{"".join(FROM_ZERO[value] for value in puzzle.cells.flat)}"/>\n'
    yield "</opensudoku>\n"
