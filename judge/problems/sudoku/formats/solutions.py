"""Solutions that are printed under their puzzles are not more puzzles."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from judge.errors import JudgeError
from judge.problems.sudoku.formats.model import Entry, Source
from judge.problems.sudoku.formats.symbols import extends, is_full

_HEADING = re.compile(r"\W*(?:solution|solved|answer|state)\b", re.IGNORECASE)
_LOOKAHEAD = 32


def without_solutions(entries: Iterator[Entry], source: Source) -> Iterator[Entry]:
    """Drop a grid that fills in the one above it, if its heading says so or the file goes in such pairs."""
    if source.flags.layout:
        yield from entries
        return
    first: list[Entry] = []
    failure = None
    try:
        first.extend(islice(entries, _LOOKAHEAD))
    except JudgeError as error:
        failure = error  # raised in its turn, which --limit may never reach
    paired = len(first) % 2 == 0 and all(map(_solves, first[1::2], first[::2]))
    above = None
    for entry in chain(first, entries):
        if (paired or entry.heading) and above and _is_extra(entry, above, paired):
            source.warn_once(entry.line, "left out the solutions under the puzzles; --layout grid keeps them")
            continue
        above = entry
        yield entry
    if failure:
        raise failure


def _is_extra(entry: Entry, above: Entry, paired: bool) -> bool:
    if _HEADING.match(entry.heading) and not is_full(above.cells) and extends(entry.cells, above.cells):
        return True
    return paired and _solves(entry, above)


def _solves(entry: Entry, above: Entry) -> bool:
    if entry.stated.layout or not is_full(entry.cells) or is_full(above.cells):
        return False
    return extends(entry.cells, above.cells) and any(cell not in ".0" for cell in above.cells)
