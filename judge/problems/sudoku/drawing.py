"""A grid as plain text."""

from collections.abc import Iterable, Sequence


def draw(
    size: int,
    box: Sequence[int],
    cells: Sequence[int],
    givens: Sequence[int] | None = None,
    marked: Iterable[int] = (),
) -> str:
    """A boxed grid with numbered rows and columns, and `.` for a blank.

    Marked cells stand in [brackets]; of these, one that differs from its given stands in <angles>.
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

    rule = line("", ["-" * (width + 2)] * size, "+")
    lines = [line("", [f" {column + 1:>{width}} " for column in range(size)], " "), rule]
    for row in range(size):
        lines.append(line(row + 1, [cell(row * size + column) for column in range(size)], "|"))
        if (row + 1) % box_rows == 0:
            lines.append(rule)
    return "\n".join(lines)
