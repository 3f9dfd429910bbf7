"""OpenSudoku's XML: a `<game data="..."/>` for each puzzle."""

import re
from collections.abc import Iterator
from itertools import chain
from xml.parsers import expat

from judge.errors import JudgeError
from judge.problems.sudoku.cells import FROM_ZERO
from judge.problems.sudoku.formats.model import (
    MAX_DEPTH,
    MAX_LINE,
    NOTHING_STATED,
    NoPuzzles,
    PuzzleEntry,
    Source,
    Unreadable,
)
from judge.problems.sudoku.formats.other_rules import check_statement, stray_regions
from judge.problems.sudoku.formats.regions import labels_in, looks_like_jigsaw
from judge.problems.sudoku.formats.text import cells_in, may_hold_a_puzzle
from judge.problems.sudoku.puzzle import Puzzle


def is_xml(start: str) -> bool:
    return bool(re.match(r"\s*<(?:\?xml|!--|!doctype|[a-z][\w:.-]*(?:\s[^<>]*)?>\s*<)", start, re.IGNORECASE))


def scan_opensudoku(source: Source) -> Iterator[PuzzleEntry]:
    if not re.search(r"<(?:\w+:)?(?:opensudoku|game)\b|<!ENTITY", source.start, re.IGNORECASE):
        raise NoPuzzles("it is XML, but not OpenSudoku's")
    yield from _GameReader().games(source.chunks)


class _GameReader:
    def __init__(self) -> None:
        self.parser = expat.ParserCreate("utf-8")  # the text is already decoded, whatever it declares
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.EntityDeclHandler, self.parser.CharacterDataHandler = self._refuse_entity, self._text
        self.found: list[PuzzleEntry] = []
        self.depth = self.unparsed = self.lines_above = 0

    @property
    def line(self) -> int:
        return self.parser.CurrentLineNumber + self.lines_above

    def games(self, chunks: Iterator[str]) -> Iterator[PuzzleEntry]:
        start = next(chunks)
        body = re.sub(r"\A\s*<\?xml[^>]*>", "", start, flags=re.IGNORECASE)
        self.lines_above = start.count("\n") - body.count("\n")
        try:
            for chunk in chain([body], chunks):
                self.unparsed += len(chunk)
                if self.unparsed > MAX_LINE:
                    raise Unreadable(
                        self.line, f"an element is longer than the limit of {MAX_LINE:,} characters"
                    )
                self.parser.Parse(chunk.replace("\x1a", "").encode(errors="replace"))
                yield from self.found
                self.found.clear()
            self.parser.Parse(b"", True)
        except expat.ExpatError as error:
            cause = f"the XML is broken: {expat.ErrorString(error.code)}"
            raise Unreadable(error.lineno + self.lines_above, cause) from None
        yield from self.found

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        self.unparsed = 0
        if self.depth > MAX_DEPTH:
            raise Unreadable(self.line, f"the elements are nested deeper than the limit of {MAX_DEPTH}")
        for key, value in [(tag, tag), *attributes.items()]:
            check_statement(key, value, NOTHING_STATED, self.line)
            if key != "data" and looks_like_jigsaw(labels_in(value)):
                raise stray_regions(self.line)
        data = {key.lower(): value for key, value in attributes.items()}.get("data", "")
        if tag.lower().rpartition(":")[2] == "game" or may_hold_a_puzzle(data):
            self.found.append(PuzzleEntry(self.line, cells_in(_givens(data), self.line)))

    def _end(self, tag: str) -> None:
        self.depth -= 1

    def _text(self, text: str) -> None:
        if re.search(r'data="[0-9.]{16}', text):
            raise Unreadable(self.line, "the XML is broken: a game has lost its <")

    def _refuse_entity(self, *_: object) -> None:
        raise Unreadable(self.line, "the file declares an XML entity; entities are never expanded")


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
