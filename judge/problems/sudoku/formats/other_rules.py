"""Noticing rules that the judge would not apply, so that their puzzle is refused and not read as classic.

Files have no common way to state such rules. They are known by their usual names, or by their shape.
"""

import re
from functools import lru_cache

from judge.problems.sudoku.formats.literals import Items, Record, Text, Value, Word
from judge.problems.sudoku.formats.metadata import names_puzzles, names_solutions, simplified
from judge.problems.sudoku.formats.model import Stated, Unreadable
from judge.problems.sudoku.formats.regions import labels_in, looks_like_jigsaw
from judge.problems.sudoku.geometry import MAX_SIZE
from judge.text import shorten

_UNKNOWN = (
    "(?:little)?killer|cage|thermo(?:meter)?|inequalit(?:y|ie)|(?:greater|less)than|futoshiki|arrow|kropki"
    "|sandwich|skyscraper|(?:german|dutch)?whisper|renban|palindrome|(?:anti|no)(?:knight|king|queen)"
    "|(?:knight|king)s?move|(?:non|anti)?consecutive|xv|evenodd|oddeven|windoku|hyper|disjoint|quadruple"
    "|between(?=line)|(?:black|white)dot|extra(?:region|unit|group|house)|samurai|kenken|calcudoku|argyle"
)
_JIGSAW = "jigsaw|irregular|squiggly|nonomino"
_RULE = rf"{_UNKNOWN}|(?P<jigsaw>{_JIGSAW})|(?P<x>diagonal|sudokux|xsudoku)"
_RULE_KEY = re.compile(
    rf"(?:has|is|use)?(?:{_RULE}|(?:extra)?constraint|sum|odd|even|parity|ratio|clone|dot|comparison|relation)"
    r"(?:e?s)?(?:sudoku|cage|line|dot|sum|clue|cell|constraint|rule|group|map|id|sign)?s?"
)
_RULE_NAME = re.compile(rf"\b(?:{_RULE})(?:s|sudoku)?\b")
_KIND_KEY = re.compile(r"(?:puzzle|sudoku|game|extra)?(?:type|kind|mode|rule|ruleset|variant|variation)s?")
_GROUPS_KEY = re.compile("(?:group|area|zone|shape|house|window)s")
_ABOUT_PLAY = re.compile(
    "hint|step|move|histor|note|mark|candidate|comment|highlight|select|given|clue|blank|empty|fixed|error"
    "|conflict|clash|technique|path|trace|log|source|descri|title|name|backdoor"
)
_NOTHING = re.compile(
    r"(?:\W|0|false|none|no|null|nan|n/a|off|classic|standard|normal|rows?|col(?:umn)?s?|box(?:es)?)*+",
    re.IGNORECASE,
)
_CELL_NAME = re.compile(r"\br\d+c\d+\b", re.IGNORECASE)

_STATEMENT = re.compile(r"\W*+([A-Za-z][A-Za-z _-]{0,40}+)(?:([:=\]])|(?=[\d(\[]|$))(.*)")
_CAGE = re.compile(r"\W*(?:\d+\W+)?(?:r\d+c\d+\W+){1,12}(?:r\d+c\d+|\d+)\W*", re.IGNORECASE)
_INEQUALITY = re.compile(r"[\d._] ?[<>] ?[\d._]")
_BRACKETED_CELL = re.compile(r"(?<![\w.])<[\w.]+>(?![\w.])")
_BROKEN_WALL = re.compile(r"\+-+\+ +\+|\+ +\+-+\+")


@lru_cache(maxsize=256)
def may_state_a_rule(key: str) -> bool:
    return bool(_RULE_KEY.fullmatch(simplified(key)) or _KIND_KEY.fullmatch(simplified(key)))


def check_statement(key: str, text: str, stated: Stated, line: int) -> None:
    """For a key, column or attribute and its value, such as `cages: ...` or `type: killer`."""
    if rule := _RULE_KEY.fullmatch(simplified(key)):
        if not _NOTHING.fullmatch(text):
            _refuse_unless_applied(rule, key, stated, line)
    elif _KIND_KEY.fullmatch(simplified(key)):
        words = re.sub(r"[-_]|(?<=anti) |(?<=non) | (?=than|x\b)|(?<=\bx) ", "", text.lower())
        for rule in _RULE_NAME.finditer(words):
            _refuse_unless_applied(rule, f"{key}: {text.strip()}", stated, line)


def check_record(record: Record, stated: Stated) -> None:
    """For an object that holds puzzles, and the objects of remarks within it."""
    for key, value in record.values.items():
        line, name = getattr(value, "line", record.line), simplified(key)
        if (
            name == "variant"
            and isinstance(value, Text | Word)
            and not re.search(_UNKNOWN, text_in(value).lower())
        ):
            continue  # it is looked up among the variants, and --variant may replace it
        if may_state_a_rule(key):
            check_statement(key, text_in(value), stated, line)
        if names_puzzles(key) or names_solutions(key) or (name == "regions" and stated.regions):
            continue
        if isinstance(value, Record):
            if not any(map(names_puzzles, value.values)):
                check_record(value, stated)
        elif not stated.regions and looks_like_jigsaw(labels_in(text_in(value))):
            raise stray_regions(line)
        elif _lists_groups(name, value):
            raise _unknown_rule(key, line)


def check_row(text: str, line: int) -> None:
    """For a line of text that was read as cells."""
    if _INEQUALITY.search(_BRACKETED_CELL.sub("", text)):
        raise _unknown_rule("< or > between cells", line)


def check_words(text: str, stated: Stated, line: int) -> None:
    """For a comment, a title or another line of text without cells."""
    text = text.strip()[:2000]
    if _CAGE.fullmatch(text):
        raise _unknown_rule(text, line)
    if not stated.regions and _BROKEN_WALL.search(text):
        raise stray_regions(line)
    found = _STATEMENT.fullmatch(text)
    if not found:
        return
    key, mark, value = found[1].strip(), found[2], found[3]
    # The first cell of `cage r1c1 r1c2` is no part of the key.
    key = re.sub(r" +[rR]$", "", key)
    if (key.lower() == "regions" and (mark or not value)) or looks_like_jigsaw(labels_in(value)):
        raise stray_regions(line)
    if re.search(_JIGSAW, key.lower()):
        return  # a title, which the regions may follow
    is_heading = key.lower().endswith(("s", "sudoku"))  # unlike a puzzle that is called Arrow
    if mark or is_heading or _CELL_NAME.search(text) or len(re.findall(r"\d+", value)) > 1:
        check_statement(key, value.strip() or key, stated, line)


def stray_regions(line: int) -> Unreadable:
    return Unreadable(
        line,
        'these look like the regions of a jigsaw puzzle; put them in a key or column "regions",'
        ' or on one line "# regions: aabb abbc ..." above the puzzle',
    )


def text_in(value: Value) -> str:
    """All the words and texts in a value, with spaces between them."""
    if isinstance(value, Record):
        pairs = ((key, text_in(item)) for key, item in value.values.items())
        return " ".join(f"{key} {text}" for key, text in pairs if not _NOTHING.fullmatch(text))
    if isinstance(value, Items):
        return " ".join(map(text_in, value.values))
    return value.text if isinstance(value, Text) else value


class StrayRegions:
    """Watches the lines of a text for a block of region labels."""

    def __init__(self) -> None:
        self._rows: list[list[str]] = []

    def check(self, line: int, text: str) -> None:
        labels = labels_in(text[: 8 * MAX_SIZE])
        if labels:
            same_length = self._rows and len(self._rows[-1]) == len(labels)
            self._rows = [*self._rows, labels][-len(labels) :] if same_length else [labels]
            block = [label for row in self._rows for label in row]
            if len(self._rows) in (1, len(labels)) and looks_like_jigsaw(block):
                raise stray_regions(line + 1 - len(self._rows))


def _refuse_unless_applied(rule: re.Match[str], words: str, stated: Stated, line: int) -> None:
    variant = simplified(stated.variant or "")
    if rule["jigsaw"]:
        if not stated.regions and "jigsaw" not in variant:
            raise Unreadable(
                line, f'{shorten(words, 60)!r} means a jigsaw puzzle, but no "regions" are given'
            )
    elif rule["x"]:
        if not re.search("x|diagonal", variant):
            raise Unreadable(
                line, f"{shorten(words, 60)!r} states a rule; for both diagonals, say --variant x"
            )
    elif simplified(rule[0]) not in variant:  # a plugin may have added the variant
        raise _unknown_rule(words, line)


def _unknown_rule(words: str, line: int) -> Unreadable:
    cause = "states a rule that the judge does not know, so answers could not be checked"
    return Unreadable(line, f"{shorten(words, 60)!r} {cause}; if it is no rule, remove it")


def _lists_groups(name: str, value: Value) -> bool:
    """Plain numbers are taken for cells only under a key that says so."""
    if _GROUPS_KEY.fullmatch(name) and _is_nested(value):
        return True
    return _lists_cells(value) and not _ABOUT_PLAY.search(name)


def _lists_cells(value: Value) -> bool:
    """Whether this is a list of shapes on the grid, each with its cells by name, in a key or as pairs."""
    if not isinstance(value, Items) or not value.values:
        return False
    shape = value.values[0]
    if isinstance(shape, Record):
        if any(
            names_puzzles(key) and key not in ("cells", "cell", "value", "values") for key in shape.values
        ):
            return False
        cells = shape.values.get("cells")
        if isinstance(cells, Items) and 0 < len(cells.values) < 16 and not _is_grid(cells):
            return True
        return sum(map(_is_pair, shape.values.values())) > 1 or bool(_CELL_NAME.search(text_in(shape)))
    if isinstance(shape, Items) and len(shape.values) > 1 and all(map(_is_pair, shape.values)):
        return True
    return bool(_CELL_NAME.match(text_in(shape)))


def _is_nested(value: Value) -> bool:
    return isinstance(value, Items) and any(isinstance(item, Items) and item.plain for item in value.values)


def _is_pair(value: Value) -> bool:
    return isinstance(value, Items) and value.plain and len(value.values) == 2


def _is_grid(rows: Items) -> bool:
    return len(rows.values) > 3 and len(labels_in(text_in(rows))) == len(rows.values) ** 2
