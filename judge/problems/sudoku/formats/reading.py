"""Reading one file: recognise its layout from its content, and name the file in every error."""

import re
from collections.abc import Generator, Iterator
from itertools import chain
from typing import IO

from numpy.typing import ArrayLike

from judge.config.settings import Settings
from judge.errors import JudgeError
from judge.problems.sudoku.formats.documents import is_document, scan_document
from judge.problems.sudoku.formats.inference import Inference
from judge.problems.sudoku.formats.model import (
    BuiltInFormat,
    NoPuzzles,
    PuzzleEntry,
    PuzzleFormat,
    Source,
    Stated,
    Unreadable,
)
from judge.problems.sudoku.formats.opensudoku import is_xml, scan_opensudoku
from judge.problems.sudoku.formats.spaces import with_blanks_marked
from judge.problems.sudoku.formats.symbols import parse_alphabet
from judge.problems.sudoku.formats.tables import scan_table
from judge.problems.sudoku.puzzle import Puzzle, square_grid
from judge.registry import Registry
from judge.text.decoding import CHUNK, doubtful_encoding, stream_text

_BINARY = re.compile("[\x00-\x08\x0e-\x19]")
_ARCHIVE = re.compile("PK\x03\x04|\x1f.?\x08|BZh[1-9]1AY|.7zXZ")


def read_file(
    file: IO[bytes], name: str, settings: Settings, registry: Registry
) -> Generator[Puzzle, None, None]:
    """The puzzles of an open file, with the names it gives them. Raises NoPuzzles for any other file."""
    head = file.read(CHUNK)
    chunks = stream_text(file, head)
    start = next(chunks).lstrip("\ufeff")
    layout = settings.layout and registry.formats.find(settings.layout.lower()).name
    flags = Stated(
        settings.variant, settings.box, settings.alphabet and parse_alphabet(settings.alphabet), layout
    )
    source = Source(name, start, chain([start], chunks), flags, settings.column)
    entries = _entries(source, registry)
    if encoding := doubtful_encoding(head):
        entries = _with_doubtful_names(entries, source, encoding)
    puzzles = Inference(source, registry.variants).puzzles(entries)
    try:
        first = next(puzzles, None)
        if first is None:
            raise NoPuzzles("it holds no puzzles" if start.strip() else "it is empty")
        yield first
        yield from puzzles
    except Unreadable as error:
        raise JudgeError(f"{name}:{error.line}: {error}") from None


def _entries(source: Source, registry: Registry) -> Iterator[PuzzleEntry]:
    start = source.start
    chosen = registry.formats[source.flags.layout] if source.flags.layout else _recognised(source, registry)
    if isinstance(chosen, BuiltInFormat) and chosen.scan:
        return chosen.scan(with_blanks_marked(source))
    if chosen:
        return _read_by_plugin(chosen, source)
    if _ARCHIVE.match(start):
        raise NoPuzzles("it is an archive or a workbook; unpack it, or save it as CSV")
    if len(_BINARY.findall(start.rstrip("\0"))) > len(start) // 20:
        raise NoPuzzles("it is not text")
    if is_xml(start):
        return scan_opensudoku(source)
    return scan_document(source) if is_document(start) else scan_table(with_blanks_marked(source))


def _with_doubtful_names(
    entries: Iterator[PuzzleEntry], source: Source, encoding: str
) -> Iterator[PuzzleEntry]:
    warning = f"guessed the encoding {encoding}; if names look wrong, save the file as UTF-8"
    for entry in entries:
        if not entry.name.isascii():
            source.warn_once(entry.line, warning)
        yield entry


def _recognised(source: Source, registry: Registry) -> PuzzleFormat | None:
    layouts: Iterator[PuzzleFormat] = registry.formats.latest_first()
    for layout in layouts:
        try:
            if layout.read and layout.recognise and layout.recognise(source.start):
                return layout
        except Exception as error:
            source.warn_once(1, f"the format {layout.name} failed to look at the file: {error!r}")
    return None


def _read_by_plugin(layout: PuzzleFormat, source: Source) -> Iterator[PuzzleEntry]:
    if layout.read is None:
        raise JudgeError(f"the format {layout.name} can be written, but not read")
    line = 1

    def lines() -> Iterator[str]:
        nonlocal line
        for line, text in enumerate(source.lines(), 1):  # noqa: B007
            yield text

    try:
        for found in layout.read(lines()):
            if isinstance(found, Puzzle):
                rules = found.geometry
                stated = Stated(rules.variant, rules.box, regions=rules.regions, geometry=rules)
                yield PuzzleEntry(line, _numbers(found.cells), stated, found.name)
            else:
                yield PuzzleEntry(line, _numbers(found))
    except Unreadable:
        raise
    except Exception as error:
        cause = str(error) if isinstance(error, JudgeError) else f"{type(error).__name__}: {error}"
        raise Unreadable(line, f"as {layout.name}: {cause}") from None


def _numbers(cells: ArrayLike) -> list[str]:
    return list(map(str, square_grid(cells).ravel().tolist()))
