"""CSV with a header: a column of puzzles, or a column for each cell. Tables without one are plain text."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from judge.errors import unknown
from judge.problems.sudoku.cells import plain
from judge.problems.sudoku.formats.metadata import (
    RULE_KEYS,
    after_comment,
    names_puzzles,
    names_solutions,
    overridden,
    simplified,
    with_statement,
)
from judge.problems.sudoku.formats.model import NOTHING_STATED, Cells, PuzzleEntry, Source, Stated, Unreadable
from judge.problems.sudoku.formats.other_rules import (
    check_statement,
    check_words,
    may_state_a_rule,
    stray_regions,
)
from judge.problems.sudoku.formats.regions import labels_in, looks_like_jigsaw
from judge.problems.sudoku.formats.symbols import cell_of, is_full, is_whole_grid, joined
from judge.problems.sudoku.formats.text import (
    cells_in,
    check_comment,
    check_passed_over,
    may_hold_a_puzzle,
    scan_text,
)
from judge.problems.sudoku.geometry import MAX_SIZE, MIN_SIZE
from judge.text import natural_key

_LINES_SEARCHED = 60


@dataclass(frozen=True)
class CsvTable:
    delimiter: str
    lines_above: int  # titles, comments and the header
    header: Sequence[str]  # empty when --column gives a number and there is none
    samples: Sequence[Sequence[str]]


def find_table(start: str, column: str | None = None) -> CsvTable | None:
    lines = start.split("\n")[: _LINES_SEARCHED * 2]
    for delimiter in sorted(",;\t|", key=lambda mark: -sum(mark in line for line in lines)):
        if any(delimiter in line for line in lines):
            with suppress(csv.Error):
                if table := _table_with(lines, delimiter, column):
                    return table
    return None


def scan_table(source: Source) -> Iterator[PuzzleEntry]:
    table = find_table(source.start, source.column)
    if table is None:
        yield from scan_text(source)
        return
    lines, stated = source.lines(), NOTHING_STATED
    for line, text in enumerate(islice(lines, table.lines_above), 1):
        check_comment(source, line, text)
        stated = _after_remark(source, stated, text, line)
    columns, keys = _puzzle_columns(table, source.column), [simplified(name) for name in table.header]
    rules = [(key, keys.index(key)) for key in RULE_KEYS if key in keys]
    other_rules = [index for index, key in enumerate(keys) if may_state_a_rule(key) and key not in RULE_KEYS]
    if "regions" not in keys and any(_has_regions(fields) for fields in table.samples):
        raise stray_regions(max(table.lines_above, 1))
    for line, fields in _records(lines, table.delimiter, table.lines_above):
        if not any(fields) or fields == table.header:
            continue
        if fields[0].startswith("#") and not any(map(may_hold_a_puzzle, fields[1:])):
            check_passed_over(source, line, table.delimiter.join(fields))
            stated = _after_remark(source, stated, fields[0], line)
            continue
        if fields[0].startswith("```"):
            continue
        if _is_remark(fields, columns, is_first=line == table.lines_above + 1):
            source.warn_once(line, "passed over a line that holds no puzzle")
            continue
        if _is_misaligned(fields, len(keys) or len(table.samples[0]), columns):
            raise Unreadable(line, f"the row has {len(fields)} fields, which does not match the first row")
        row_stated = stated
        for key, index in rules:
            row_stated = with_statement(row_stated, key, fields[index] if index < len(fields) else "", line)
        for index in other_rules:
            if index < len(fields):
                check_statement(
                    table.header[index], fields[index], overridden(row_stated, source.flags), line
                )
        name = fields[keys.index("name")] if "name" in keys[: len(fields)] else ""
        cells = _cells(fields, columns, line, source.flags.alphabet or row_stated.alphabet)
        yield PuzzleEntry(line, cells, row_stated, re.sub(r"^'(?=[-=+@'])", "", name))


def _after_remark(source: Source, stated: Stated, text: str, line: int) -> Stated:
    after = after_comment(stated, plain(text), line)
    if after is None:
        check_words(plain(text), overridden(stated, source.flags), line)
    return after or stated


def _has_regions(fields: Sequence[str]) -> bool:
    return not fields[0].startswith("#") and any(looks_like_jigsaw(labels_in(field)) for field in fields)


def _is_misaligned(fields: list[str], expected: int, columns: list[int]) -> bool:
    """Notes may be missing or extra, as long as no puzzle is lost and no solution slides into its place."""
    if len(fields) == expected:
        return False
    if len(fields) <= max(columns) or any(map(may_hold_a_puzzle, fields[expected:])):
        return True
    if len(columns) > 1:
        return len(fields) < expected or any(fields[expected:])
    return is_full(fields[columns[0]]) and (len(fields) < expected or any(fields[expected:]))


def _is_remark(fields: list[str], columns: list[int], *, is_first: bool) -> bool:
    """Dashes under the header, or a sentence on a line of its own."""
    if is_first and all(re.fullmatch("[-:=]{0,15}", field) for field in fields):
        return True
    text, letters = fields[0], sum(1 for character in fields[0] if character.isalpha())
    return columns == [0] and not any(fields[1:]) and " " in text and letters > len(text) / 2


def _records(lines: Iterator[str], delimiter: str, above: int = 0) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader((f"{text}\n" for text in lines), delimiter=delimiter, skipinitialspace=True)
    line = above + 1
    try:
        for fields in reader:
            if any("\n" in field and re.search("[0-9.]{64}", field) for field in fields):
                raise Unreadable(line, "a quotation mark is not closed")
            yield line, [field.strip().strip("\ufeff\x1a") for field in fields]
            line = above + reader.line_num + 1
    except csv.Error as error:
        raise Unreadable(line, f"the CSV cannot be read: {error}") from None


def _table_with(lines: list[str], delimiter: str, column: str | None) -> CsvTable | None:
    records = []
    with suppress(Unreadable):
        for line, fields in _records(iter(lines), delimiter):
            if any(fields):
                records.append((line, fields))
    header: list[str] = []
    for index, (line, fields) in enumerate(records[:_LINES_SEARCHED]):
        samples = [fields for _, fields in records[index:]]
        if any(map(may_hold_a_puzzle, fields)) and not fields[0].startswith("#"):
            has_numbered_column = len(fields) > 1 and column and column.isdigit()
            return CsvTable(delimiter, line - 1, header, samples) if header or has_numbered_column else None
        if len(fields) >= 16 and _cell_columns(fields) and (len(fields) > 36 or not fields[-1].isdigit()):
            return CsvTable(delimiter, line, fields, samples[1:])
        damaged = any(re.match(r"[0-9.]{5}|\d[.,]\d+E", field) for field in fields)
        if damaged and any(map(names_puzzles, header)) and len(fields) == len(header) < 9:
            return CsvTable(delimiter, line - 1, header, samples)
        if _is_grid_row(fields):
            return None
        named = any(
            names_puzzles(field) or simplified(field) == simplified(column or "?") != "" for field in fields
        )
        following = samples[1] if len(samples) > 1 else []
        if len(fields) > 1 and (named or (len(fields) == len(following) and not fields[0].startswith("#"))):
            if not named and any(map(names_puzzles, header)):
                return CsvTable(delimiter, line - 1, header, samples)
            header = fields
    return None


def _is_grid_row(fields: list[str]) -> bool:
    cells = [field for field in fields if cell_of(field) is not None]
    return len(cells) == len(fields) >= MIN_SIZE or len(cells) - cells.count("") >= MIN_SIZE


def _cell_columns(header: Sequence[str]) -> list[int]:
    """The columns of a grid, whose names differ only in their numbers, as r1c1 to r9c9 do. In cell order."""
    groups = defaultdict(list)
    has_lettered_rows = {"A1", "I9"} <= set(map(str.upper, header))
    for index, name in enumerate(header):
        if re.search("[0-9]", name) and not names_solutions(name) and not name.startswith(("Unnamed", "-")):
            lettered = has_lettered_rows and re.fullmatch("[A-Ia-i][1-9]", name)
            groups["a0" if lettered else re.sub("[0-9]+", "0", simplified(name))].append(index)
    for pattern, columns in groups.items():
        names = [header[index] for index in columns]
        if len(set(names)) == len(names) and (is_whole_grid(len(names)) or len(names) > MAX_SIZE):
            if re.search("c(ol|olumn)?0r(ow)?0", pattern):
                return sorted(columns, key=lambda index: natural_key(header[index])[::-1])
            if (pattern.count("0") == 1 and not has_lettered_rows) or re.search("r(ow)?0c", pattern):
                return sorted(columns, key=lambda index: natural_key(header[index]))
            return columns
    return []


def _puzzle_columns(table: CsvTable, wanted: str | None) -> list[int]:
    header, line = table.header, max(table.lines_above, 1)
    if wanted:
        keys = [simplified(name) for name in header]
        if simplified(wanted) in keys:
            return [keys.index(simplified(wanted))]
        if wanted.isascii() and wanted.isdigit() and 0 < int(wanted[:9]) <= len(header or table.samples[0]):
            return [int(wanted) - 1]
        raise Unreadable(line, str(unknown("column", wanted, filter(None, header))))
    if cells := _cell_columns(header):
        if not is_whole_grid(len(cells)):
            raise Unreadable(line, f"the header names {len(cells)} cells, which is not a whole grid")
        return cells
    values = {
        index: [row[index] for row in table.samples if index < len(row) and may_hold_a_puzzle(row[index])]
        for index, name in enumerate(header)
        if not names_solutions(name) and simplified(name) != "regions"
    }
    holding = [index for index, texts in values.items() if texts]
    named = [index for index in values if names_puzzles(header[index])]
    choices = [index for index in holding if index in named] or holding or named[:1]
    if len(choices) > 1:
        choices = [index for index in choices if not all(map(is_full, values[index]))] or choices
    if len(choices) != 1:
        names = ", ".join(repr(header[index]) for index in choices or range(len(header)))
        raise Unreadable(
            line, f"cannot tell which of the columns {names} holds the puzzles; say --column NAME"
        )
    return choices


def _cells(fields: list[str], columns: list[int], line: int, alphabet: str | None) -> Cells:
    if len(columns) == 1:
        return cells_in(fields[columns[0]], line, alphabet)
    cells = []
    for index in columns:
        cell = cell_of(plain(fields[index]))
        if cell is None:
            raise Unreadable(
                line, f"field {index + 1}, {fields[index][:20]!r}, is neither a value nor a blank"
            )
        cells.append(cell)
    return joined(cells)
