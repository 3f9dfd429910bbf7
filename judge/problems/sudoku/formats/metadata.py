"""What a file says about its puzzles in comments, JSON keys and CSV column names."""

import re
import unicodedata
from dataclasses import replace
from functools import lru_cache

from judge.errors import JudgeError
from judge.problems.sudoku.formats.model import Stated, Unreadable
from judge.problems.sudoku.formats.regions import labels_in
from judge.problems.sudoku.formats.symbols import parse_alphabet
from judge.problems.sudoku.geometry import JIGSAW, numbered_regions
from judge.problems.sudoku.kind import parse_box

RULE_KEYS = ("variant", "box", "alphabet", "regions")

_PUZZLE = re.compile(
    r"(sudoku|initial|start|starting|unsolved|input)?"
    r"(puzzle|quiz|quizze|question|problem|grid|board|given|clue|cell|mission|matrix|sudoku|row|value|data|game"
    r"|input|initial|start|unsolved|task)s?(string|str|data|grid)?"
)
_SOLUTION = re.compile(r"solution|(?<!un)solved|answer|^sol$|^soln$|^ans$|^output$|^target$|^expected$")
_COMMENT = re.compile(
    r"""["\s]*(?:#|//)\s*(variant|box|alphabet|layout)\s*[:=]\s*([\w-]+(?: ?[x×] ?\d+)?)[\s,;"]*(?:#.*)?""",
    re.IGNORECASE,
)
_REGIONS_COMMENT = re.compile(r"""["\s]*(?:#|//)\s*regions\s*[:=]\s*([^#\s][^#]*)(?:#.*)?""", re.IGNORECASE)


def with_statement(stated: Stated, key: str, value: object, line: int) -> Stated:
    if value is None or value == "":
        return stated
    if key == "regions":
        return with_labels(stated, labels_in(str(value)), line)
    try:
        if key == "box":
            is_side = str(value) in ("2", "3", "4", "5", "6")
            return replace(stated, box=parse_box([value, value] if is_side else value))
        if key == "alphabet":
            return replace(stated, alphabet=parse_alphabet(str(value)))
    except ValueError as error:
        raise Unreadable(line, f"box must be {error}") from None
    except JudgeError as error:
        raise Unreadable(line, str(error)) from None
    name = str(value).strip()
    return replace(stated, variant=name) if key == "variant" else replace(stated, layout=name.lower())


def with_labels(stated: Stated, labels: list[str], line: int) -> Stated:
    """With the regions that these labels mark."""
    try:
        return replace(stated, regions=numbered_regions(labels))
    except JudgeError as error:
        raise Unreadable(line, str(error)) from None


def after_comment(stated: Stated, text: str, line: int) -> Stated | None:
    """What is stated after a comment such as `# box: 3x2`. None if this is no such comment."""
    if found := _REGIONS_COMMENT.fullmatch(text):
        return with_statement(stated, "regions", found[1], line)
    found = _COMMENT.fullmatch(text)
    if not found:
        return None
    key, value = found[1].lower(), found[2]
    if key == "variant" and not value.lower().startswith(JIGSAW.name):
        stated = replace(stated, regions=())
    return with_statement(stated, key, value, line)


def overridden(stated: Stated, flags: Stated) -> Stated:
    return Stated(
        flags.variant or stated.variant,
        flags.box or stated.box,
        flags.alphabet or stated.alphabet,
        flags.layout or stated.layout,
        stated.regions,
    )


@lru_cache(maxsize=256)
def simplified(key: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", key).casefold())


def names_puzzles(key: str) -> bool:
    return bool(_PUZZLE.fullmatch(simplified(key)))


def names_solutions(key: str) -> bool:
    return bool(_SOLUTION.search(simplified(key)))
