"""Tables for a terminal or a pipe. Every cell is plain text, whoever wrote it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from rich.cells import cell_len, chop_cells
from rich.console import Console
from rich.segment import Segment, Segments
from rich.text import Text

from judge.text import printable

_GAP = "  "
_NARROWEST = 8
# Text is folded down to this width before an optional column is given up for it.
_COMFORTABLE = 24


@dataclass(frozen=True)
class Column:
    heading: str
    numeric: bool = False
    style: str = ""
    optional: bool = False  # left out, from the right, of a table that is too wide


def make_console(*, stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.size = (10_000, 25)  # a pipe has no right edge
    return console


def print_table(console: Console, columns: Sequence[Column], rows: Iterable[Sequence[object]]) -> None:
    """Laid out here, since rich's tables take a millisecond for each row."""
    headings = [column.heading for column in columns]
    table = [[printable(str(cell), one_line=True) for cell in row] for row in (headings, *rows)]
    widths = _fitted(
        columns, [max(map(cell_len, cells)) for cells in zip(*table, strict=True)], console.width
    )
    styles = [console.get_style(column.style or "none") for column in columns]
    segments: list[Segment] = []
    for number, row in enumerate(table):
        folded = {index: _folded(row[index], width) for index, width in widths.items()}
        for line in range(max(map(len, folded.values()))):
            pending = ""  # spaces, written only when text follows them
            for index, width in widths.items():
                text = folded[index][line] if line < len(folded[index]) else ""
                padding = " " * (width - cell_len(text))
                before, after = (padding, "") if columns[index].numeric else ("", padding)
                pending += before
                if text:
                    segments += [Segment(pending), Segment(text, styles[index] if number else None)]
                    pending = ""
                pending += after + _GAP
            segments.append(Segment.line())
        if number == 0 and console.is_terminal:
            rule = "-" if console.options.ascii_only else "─"
            segments += [Segment(rule * _total(widths), console.get_style("dim")), Segment.line()]
    console.print(Segments(segments), crop=False)


def filled(columns: Sequence[Column], rows: Sequence[Sequence[str]]) -> tuple[list[Column], list[list[str]]]:
    """A table without the columns that have nothing to say."""
    indices = range(len(columns))
    kept = [index for index in indices if any(row[index] not in ("", "-") for row in rows)] or indices
    return [columns[index] for index in kept], [[row[index] for index in kept] for row in rows]


def print_text(console: Console, text: str = "", style: str = "") -> None:
    console.print(Text(printable(text), style=style), soft_wrap=True)


def _fitted(columns: Sequence[Column], natural: Sequence[int], room: int) -> dict[int, int]:
    """The width of each column that is shown."""
    widths = dict(enumerate(natural))
    for index in reversed([index for index, column in enumerate(columns) if column.optional]):
        folded = {i: width if columns[i].numeric else min(width, _COMFORTABLE) for i, width in widths.items()}
        if _total(folded) > room:
            del widths[index]
    texts = [index for index in widths if not columns[index].numeric]
    while texts and _total(widths) > room:
        widest = max(texts, key=widths.__getitem__)
        if widths[widest] <= _NARROWEST:
            break
        widths[widest] -= 1
    return widths


def _total(widths: dict[int, int]) -> int:
    return sum(widths.values()) + len(_GAP) * (len(widths) - 1)


def _folded(text: str, width: int) -> list[str]:
    """Broken after a space or a separator where there is one."""
    lines = []
    while cell_len(text) > width:
        head = chop_cells(text[: 4 * width], width)[0]
        end = max(map(head.rfind, " ,:/")) + 1 or len(head)
        lines.append(text[:end].rstrip())
        text = text[end:].lstrip()
    return [*lines, text]
