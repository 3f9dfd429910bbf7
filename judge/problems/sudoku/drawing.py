"""A grid as plain text and as inline SVG. Only numbers reach the markup."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from math import isqrt
from typing import Any

_CELL = 12
_HALF = _CELL // 2
GRID_CSS = """\
.pictures figure:has(.large) { flex-basis: 460px; max-width: 720px; }
.grid { display: block; width: 100%; font-size: 7.6px; text-anchor: middle; }
.grid .extra { fill: var(--extra); }
.grid .cells { stroke: var(--faint); stroke-width: .2; }
.grid .boxes { stroke: var(--ink); stroke-width: .8; stroke-linecap: square; }
.grid text { transform: translateY(-.3px); }
.grid .given { fill: var(--ink); font-weight: 700; }
.grid .filled { fill: var(--accent); }
.grid .clash { fill: var(--bad-tint); stroke: var(--bad); stroke-width: .7; }
"""


def draw(
    size: int,
    box: Sequence[int],
    cells: Sequence[int],
    givens: Sequence[int] | None = None,
    marked: Iterable[int] = (),
    regions: Sequence[int] = (),
) -> str:
    """A boxed grid with numbered rows and columns, and `.` for a blank.

    Marked cells stand in [brackets]; of these, one that differs from its given stands in <angles>.
    With `regions`, their walls are drawn in place of the boxes.
    """
    (box_rows, box_columns), marks = box, set(marked)
    names = [str(value or ".") for value in cells]
    margin = len(str(size))
    width = max(margin, *map(len, names))

    def cell(index: int) -> str:
        changed = givens is not None and givens[index] not in (0, cells[index])
        left, right = "  " if index not in marks else "<>" if changed else "[]"
        return f"{left}{names[index]:>{width}}{right}"

    def line(label: object, texts: Sequence[str], wall: str) -> str:
        groups = ["".join(texts[start : start + box_columns]) for start in range(0, size, box_columns)]
        return f"{label:>{margin}} {wall}{wall.join(groups)}{wall}".rstrip()

    if regions:
        heading = " " * (margin + 2) + " ".join(f" {column + 1:>{width}} " for column in range(size))
        drawn = draw_regions([cell(index) for index in range(size * size)], regions)
        labels = [str(number // 2 + 1) if number % 2 else "" for number in range(len(drawn))]
        rows = (f"{label:>{margin}} {text}" for label, text in zip(labels, drawn, strict=True))
        return "\n".join([heading.rstrip(), *rows])

    rule = line("", ["-" * (width + 2)] * size, "+")
    lines = [line("", [f" {column + 1:>{width}} " for column in range(size)], " "), rule]
    for row in range(size):
        lines.append(line(row + 1, [cell(row * size + column) for column in range(size)], "|"))
        if (row + 1) % box_rows == 0:
            lines.append(rule)
    return "\n".join(lines)


def draw_regions(texts: Sequence[str], regions: Sequence[int]) -> list[str]:
    """The lines of a jigsaw grid, from an equally wide text for each cell. Every second line is a row."""
    size, width = isqrt(len(texts)), len(texts[0])
    above, left = _walls(regions)
    lines = []
    for start in range(0, size * size, size):
        row = range(start, start + size)
        lines.append("".join("+" + ("-" if cell in above else " ") * width for cell in row) + "+")
        lines.append("".join(("|" if cell in left else " ") + texts[cell] for cell in row) + "|")
    return [*lines, lines[0]]


def _walls(regions: Sequence[int]) -> tuple[set[int], set[int]]:
    """The cells that have a wall above them, and those that have one on their left."""
    size, cells = isqrt(len(regions)), range(len(regions))
    above = {cell for cell in cells if cell < size or regions[cell] != regions[cell - size]}
    left = {cell for cell in cells if cell % size == 0 or regions[cell] != regions[cell - 1]}
    return above, left


def draw_grid(
    puzzle: Mapping[str, Any], values: Sequence[int] | None = None, clashes: Iterable[int] = ()
) -> str:
    """`puzzle` is a stored puzzle's `about`. Without `values`, this is the starting grid.

    Givens are bold, a variant's extra units are shaded, and clashing cells are ringed.
    """
    size, givens = int(puzzle["size"]), puzzle["grid"]
    label = "Starting grid" if values is None else "Answer"
    kept: list[tuple[int, int]] = []
    filled: list[tuple[int, int]] = []
    for cell, (given, value) in enumerate(zip(givens, givens if values is None else values, strict=False)):
        if value:
            (kept if value == given else filled).append((cell, value))
    rings = "".join(
        f'<circle class="clash" cx="{column * _CELL + _HALF}" cy="{row * _CELL + _HALF}" r="5"/>'
        for row, column in (divmod(int(cell), size) for cell in clashes)
    )
    side = size * _CELL
    walls = _region_walls(puzzle["regions"]) if "regions" in puzzle else _lines(size, *puzzle["box"])
    lines = f'<path class="cells" d="{_lines(size, 1, 1)}"/><path class="boxes" d="{walls}"/>'
    return (
        f'<svg class="grid{" large" if size > 16 else ""}" viewBox="-1 -1 {side + 2} {side + 2}" role="img" '
        f'aria-label="{label}, {size} by {size}">{_extra_units(puzzle, size)}{lines}{rings}'
        f"{_digits('given', kept, size)}{_digits('filled', filled, size)}</svg>"
    )


def _extra_units(puzzle: Mapping[str, Any], size: int) -> str:
    cells = sorted({int(cell) for unit in puzzle.get("extra_units", ()) for cell in unit})
    squares = "".join(f"M{c % size * _CELL} {c // size * _CELL}h{_CELL}v{_CELL}h-{_CELL}z" for c in cells)
    return f'<path class="extra" d="{squares}"/>' if cells else ""


@cache
def _lines(size: int, rows: int, columns: int) -> str:
    """The path of a line after every so many rows and columns."""
    side = size * _CELL
    across = (f"M0 {y}H{side}" for y in range(0, side + 1, rows * _CELL))
    down = (f"M{x} 0V{side}" for x in range(0, side + 1, columns * _CELL))
    return "".join((*across, *down))


def _region_walls(regions: Sequence[int]) -> str:
    size = isqrt(len(regions))
    side = size * _CELL
    strokes = (
        f"M{cell % size * _CELL} {cell // size * _CELL}{direction}{_CELL}"
        for cells, direction in zip(_walls(regions), "hv", strict=True)
        for cell in sorted(cells)
    )
    return f"{''.join(strokes)}M0 {side}H{side}M{side} 0V{side}"


def _digits(style: str, cells: Sequence[tuple[int, int]], size: int) -> str:
    """One element places every character: a page may hold thousands of grids."""
    if not cells:
        return ""
    places = _places(size)
    texts = [str(int(value)) if 0 < value < 100 else "?" for _, value in cells]
    xs, ys = zip(
        *[places[cell][len(text)] for (cell, _), text in zip(cells, texts, strict=True)], strict=True
    )
    return f'<text class="{style}" x="{" ".join(xs)}" y="{" ".join(ys)}">{"".join(texts)}</text>'


@cache
def _places(size: int) -> list[dict[int, tuple[str, str]]]:
    """For each cell, where one character goes and where two do."""
    centres = ((c % size * _CELL + _HALF, c // size * _CELL + _HALF + 3) for c in range(size * size))
    return [{1: (f"{x}", f"{y}"), 2: (f"{x - 2} {x + 2}", f"{y} {y}")} for x, y in centres]
