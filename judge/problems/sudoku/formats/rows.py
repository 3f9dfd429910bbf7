"""One line of a puzzle file: a row of cells, a whole puzzle, or neither."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import isqrt
from string import ascii_uppercase

from judge.problems.sudoku.cells import (
    BLANKS,
    FROM_ONE,
    counts_up,
    is_rule,
    split_label,
    token_pattern,
)
from judge.problems.sudoku.formats.model import Cells, Stated, Unreadable
from judge.problems.sudoku.formats.symbols import cell_of, is_full, is_whole_grid, joined, symbols_of
from judge.problems.sudoku.geometry import MAX_SIZE, MIN_SIZE
from judge.text import shorten

ONE_LINE_LAYOUTS = ("line", "sdm")
ROW_LAYOUTS = ("dash", "spaced", "packed", "grid", "sdk", "ss")
_COMMENT = re.compile(r"(?:^|\s)(?:#(?!N/A)|//)")
_BARS = re.compile(r"[|!:/]|(?<!e)\+")
_TOKEN = re.compile(f"({token_pattern().pattern})")  # the group makes `split` keep the tokens
_BETWEEN_GROUPS = re.compile(r"[\s|!:/+]*")
# One bracket alone is no separator. It is more likely a typing error.
_BETWEEN_CELLS = re.compile(r"""[\s|!:/+,;'"]*+(?:(?:[&\\~=()\[\]{}<>][\s|!:/+,;'"]*+){2,})?""")
_USUAL_ROW = re.compile(r"[0-9.]{9}|[0-9.](?: [0-9.]){8}")
_EMPTY_FIELD = re.compile(r"(?:^|[,;])\s*(?:[,;]|$)")
_DECIMAL_COMMAS = re.compile(r"(?:[0-9]+,0+(?:\s+|$))+")
_LONG_NUMBER = re.compile(r"-1|-?\d\d?\.0(?:0*e\+00)?|\d\.\d+e\+0\d|(?i:nan|none|null|n/a)")
_RULE_STROKE = re.compile(r"[=~+]|--|- -|__")
_DATE_OR_SIZE = re.compile(
    r"(?:19|20)\d\d([-./])\d\d?\1\d\d?(?:[ T][\d:.+Z-]{4,21})?"
    r"|\d\d?([-./])\d\d?\2(?:19|20)\d\d(?: [\d:]{4,8})?"
    r"|(1[0268]|2[05]|36) ?[xX, ] ?\3"
)
_PACKED = re.compile(r"[0-9A-Za-z.\-_*?]+")
_FIELD = re.compile(r"""[^\s,;|:="'()\[\]#]+""")


@dataclass(frozen=True, slots=True)
class TextRow:
    line: int
    cells: Cells
    blank: str = ""  # the mark it uses for blank cells; "," stands for an empty field
    group: int = 0  # the cells between two drawn bars
    packed: bool = False
    margins: tuple[int, int] = (0, 0)  # the empty fields at each end
    beside_solution: bool = False
    label: str = ""

    @property
    def may_be_rule(self) -> bool:
        """All blank, in a mark that people also draw lines with."""
        return (
            self.blank in ("-", "_", "*", ",") and self.cells.count(".") == len(self.cells) and not self.label
        )


def without_comment(text: str) -> str:
    if not _COMMENT.search(text):
        return text
    _, rest = split_label(text)  # the # in `Row #1:` starts no comment
    found = _COMMENT.search(text, len(text) - len(rest))
    return text[: found.start()] if found else text


def is_drawn_rule(text: str) -> bool:
    """Whether a line is empty or part of a frame, rather than blanks or a stray mark in an empty row."""
    if not is_rule(text):
        return False
    marks = re.sub(r'[\s,;"]', "", text)
    if not marks or re.search("[-=~+|]", marks):
        return True
    return len(marks) >= 3 and set(marks).isdisjoint(BLANKS)


def parse_row(line: int, text: str, alphabet: str = "") -> TextRow | None:
    """The cells on a plain line that has no comment, or None for anything else."""
    if _USUAL_ROW.fullmatch(text) and not _DATE_OR_SIZE.fullmatch(text):  # a shortcut for large files
        cells = text.replace(" ", "")
        return TextRow(line, cells, _blank_mark(cells), group=9, packed=cells == text)
    label, rest = split_label(text)
    if label and (row := _unlabelled_row(line, rest, alphabet)):
        return replace(row, label=label)
    return _unlabelled_row(line, text, alphabet)


def _unlabelled_row(line: int, text: str, alphabet: str) -> TextRow | None:
    if _DATE_OR_SIZE.fullmatch(text.strip(',;" \t')):
        return None
    if row := _delimited(line, text):
        return row
    inner = text.strip(",;\"' \t")
    if not inner or (is_drawn_rule(inner) and _RULE_STROKE.search(inner) and not _only_blanks(inner)):
        return None
    if row := _whole_puzzle(line, inner, alphabet):
        return row
    if _DECIMAL_COMMAS.fullmatch(inner):
        inner = inner.replace(",", ".")
    # Splitting a damaged CSV line at every mark would lose its empty fields and shift the other cells.
    if re.search("[,;]", inner) and (_EMPTY_FIELD.search(text) or {",", ";"} <= set(inner)):
        return None
    parts = _TOKEN.split(inner)
    tokens, separators = parts[1::2], "".join(parts[::2])
    if _BETWEEN_CELLS.fullmatch(separators) and (row := _spaced(line, inner, tokens, alphabet)):
        return row
    return _packed(line, inner, tokens, alphabet) if _BETWEEN_GROUPS.fullmatch(separators) else None


def is_ruler(cells: Sequence[str]) -> bool:
    """Whether these could be column headings, which count from left to right."""
    return not cells or (cells[0] in ("0", "1", "A") and counts_up(cells))


def looks_like_cells(text: str) -> bool:
    """Too much like a puzzle to pass over as a title."""
    if _is_spoilt_row(text):
        return True
    fields = _FIELD.findall(text)
    cells = sum(len(field) <= 2 and not field.isalpha() and cell_of(field) is not None for field in fields)
    return cells >= max(12, 0.7 * len(fields)) or any(map(_is_long_run, fields))


def share_of_cells(text: str) -> float:
    marks = sum(map(text.count, "0123456789."))
    return marks / len("".join(text.split())) if marks >= MIN_SIZE else 0


def why_not_cells(text: str) -> str:
    fields = _FIELD.findall(text)
    longest = max(fields, key=len, default="")
    if re.fullmatch(r"[0-9]([.,][0-9]+)?E\+[0-9]+", longest, re.IGNORECASE):
        return f"a spreadsheet has rounded this puzzle to {longest}; keep the column as text"
    if len(longest) > 12:
        odd = re.search(r"[^0-9.\-_*?]" if len(longest) < 100 else r"[^0-9A-Za-z.\-_*?]", longest)
        if odd:
            return f"{odd[0]!r}, character {odd.start() + 1} of the puzzle, is neither a value nor a blank"
        return wrong_length(len(longest))
    return f"cannot read {shorten(text.strip(), 60)!r} as a row of cells"


def wrong_length(count: int) -> str:
    size = min((4, 6, 8, 9, 10, 12, 16, 20, 25, 36), key=lambda size: abs(size * size - count))
    return f"the puzzle has {count:,} cells; a {size}x{size} grid has {size * size:,}"


def _is_spoilt_row(text: str) -> bool:
    """Delimited cells, but for one. A title may have a number after it, and padding."""
    fields = [field.strip() for field in text.split(max(",;\t", key=text.count))]
    cells = [cell_of(field) for field in fields if field]
    is_title = len(cells) == 1 or (len(cells) == 2 and cell_of(fields[0]) is None and bool(fields[1]))
    return len(fields) >= MIN_SIZE and cells.count(None) == 1 and not is_title


def _only_blanks(text: str) -> bool:
    return len(set(text) - set("|! \t")) == 1 and not set(text) & set("=~+")


def _is_long_run(field: str) -> bool:
    marks = sum(map(field.count, "0123456789" + BLANKS))
    if len(field) < 14 or not any(map(str.isalnum, field)) or _DATE_OR_SIZE.match(field):
        return False
    return marks >= 0.75 * len(field) or (len(field) > 100 and marks >= 0.25 * len(field))


def _blank_mark(tokens: Sequence[str]) -> str:
    return next((mark for mark in (*BLANKS, "-1", "0") if mark in tokens), "")


def _delimited(line: int, text: str) -> TextRow | None:
    delimiter = max(",;\t", key=text.count)
    if text.count(delimiter) >= MIN_SIZE - 1:
        parts = text.strip("; ").split(";") if delimiter == "," else [text]
        if len({part.count(delimiter) for part in parts}) > 1:
            return None
        return _fields(line, delimiter.join(parts).split(delimiter))
    if text.count("|") > MIN_SIZE and re.search(r"\| +\|", text):  # a table with a bar after every cell
        return _fields(line, re.split(r"\|+", text.strip().strip("|")))
    return None


def _fields(line: int, fields: list[str]) -> TextRow | None:
    fields = [field.strip(" \t\"'") for field in fields]
    cells = [cell for cell in map(cell_of, fields) if cell is not None]
    filled = [index for index, field in enumerate(fields) if field]
    if len(cells) < len(fields) or (len(filled) == 1 and len(fields[filled[0]]) > 5):
        return None
    if not filled:
        return TextRow(line, "." * len(fields), ",")
    has_holes = filled[-1] - filled[0] >= len(filled)
    margins = filled[0], len(fields) - 1 - filled[-1]
    return TextRow(line, joined(cells), "," if has_holes else _blank_mark(fields), margins=margins)


def _whole_puzzle(line: int, text: str, alphabet: str) -> TextRow | None:
    """A whole puzzle in one field, among labels, ratings and perhaps its solution."""
    fields = _FIELD.findall(text)
    grids = [field for field in fields if is_whole_grid(len(field)) and _are_symbols(field, alphabet)]
    if not grids or fields == [text] or len(grids) == len(grids[0]):
        return None
    length = max(map(len, grids))
    grids = [field for field in grids if len(field) == length]
    for field in fields:
        if field not in grids and len(field) > length * 0.6 and _is_long_run(field):
            raise Unreadable(line, why_not_cells(field))
    puzzles = [field for field in dict.fromkeys(grids) if not is_full(symbols_of(field))] or grids[:1]
    if len(puzzles) > 1:
        raise Unreadable(line, "the line holds several puzzles; choose one with --column, such as --column 1")
    return TextRow(
        line, symbols_of(puzzles[0]), _blank_mark(puzzles[0]), packed=True, beside_solution=len(grids) > 1
    )


def _spaced(line: int, text: str, tokens: list[str], alphabet: str) -> TextRow | None:
    """A row in which each token is one cell."""
    cells = [cell for cell in map(cell_of, tokens) if cell is not None]
    if len(cells) < max(len(tokens), MIN_SIZE):
        return None
    # `12|34|56|78` is eight cells in groups, `01 12 00 ...` is numbers, and so are `-1` and `5.0`.
    length, has_bars = _common(list(map(len, tokens))), _BARS.search(text.replace("N/A", ""))
    in_groups = length > 2 or (length == 2 and len(tokens) < 9)
    if in_groups and (has_bars or not all(map(_LONG_NUMBER.fullmatch, tokens))):
        return None
    if not _letters_fit("".join(filter(str.isalpha, cells)), len(cells), alphabet):
        return None
    boxes = _BARS.split(text) if has_bars else re.split(r"\s{2,}", text)
    group = _common([len(box.split()) for box in boxes])
    return TextRow(line, joined(cells), _blank_mark(tokens), group)


def _packed(line: int, text: str, tokens: list[str], alphabet: str) -> TextRow | None:
    """A row in which each character is one cell."""
    packed, group = "".join(tokens), _common(list(map(len, tokens)))
    if len(packed) < MIN_SIZE or not _are_symbols(packed, alphabet):
        return None
    if not group and (len(packed) > MAX_SIZE or share_of_cells(packed) < 1 or ":" in text):
        return None
    return TextRow(line, symbols_of(packed), _blank_mark(packed), group, packed=True)


def _common(counts: list[int]) -> int:
    different = set(counts) - {0}
    return different.pop() if len(different) == 1 else 0


def _are_symbols(packed: str, alphabet: str) -> bool:
    if not _PACKED.fullmatch(packed):
        return False
    letters = re.sub("[^A-Z]", "", packed.upper())
    if len(packed) > MAX_SIZE:
        return _letters_fit(letters, round(len(packed) ** 0.5), alphabet)
    if packed.isalpha() and set(letters) != {"X"} and not set(letters) <= set(alphabet):
        repeats_a_letter = len(set(letters)) < len(letters)
        if repeats_a_letter or len(packed) < 9:
            return False  # a word
    return _letters_fit(letters, len(packed), alphabet)


def _letters_fit(letters: str, size: int, alphabet: str) -> bool:
    return set(letters) <= {*ascii_uppercase[:size], *alphabet, "X"}


def are_whole_puzzles(rows: Sequence[Cells], line: int, told: Stated, *, packed: bool) -> bool:
    """Whether lines of 16 cells are 4x4 puzzles rather than the rows of a 16x16; likewise for 25 and 36."""
    width, small = len(rows[0]), isqrt(len(rows[0]))
    if width not in (16, 25, 36):
        return False
    if told.layout in ONE_LINE_LAYOUTS + ROW_LAYOUTS:
        return told.layout in ONE_LINE_LAYOUTS
    for size in (isqrt(len(told.regions)), told.box and told.box[0] * told.box[1], len(told.alphabet or "")):
        if size in (small, width):
            return size == small
    if width == 25:
        return False
    givens = [[cell for cell in row if cell not in (".", "0", "X")] for row in rows]
    repeating = sum(len(set(row)) < len(row) for row in givens)
    large = sum(cell not in FROM_ONE[:small] for row in givens for cell in row)
    # A few clashing givens in a nearly empty large grid also repeat, but real small puzzles are not empty.
    is_sparse = 4 * sum(len(row) < 2 for row in givens) > len(rows)
    if large:
        return repeating > large and not is_sparse
    columns = ([cell for cell in column if cell in FROM_ONE[:small]] for column in zip(*rows, strict=True))
    if not is_sparse and (repeating or any(len(set(column)) < len(column) for column in columns)):
        return True
    if packed and len(rows) % width == 0:
        raise Unreadable(
            line,
            f"these lines could be {small}x{small} puzzles or the rows of a {width}x{width};"
            " say --layout line or --layout packed",
        )
    return packed or len(rows) == 1
