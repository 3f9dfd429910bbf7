"""The layouts of puzzle files. The text layouts differ in how they are written; one reader takes them all."""

from judge.hookspecs import Register, hookimpl
from judge.problems.sudoku.formats import writers
from judge.problems.sudoku.formats.documents import scan_document
from judge.problems.sudoku.formats.model import BuiltInFormat, PuzzleFormat
from judge.problems.sudoku.formats.opensudoku import scan_opensudoku, write_opensudoku
from judge.problems.sudoku.formats.tables import scan_table
from judge.problems.sudoku.formats.text import scan_text

__all__ = ["PuzzleFormat", "register_formats"]

_OF_OTHER_PROGRAMS = ("sdk", "sdm", "ss", "opensudoku")  # those would read a jigsaw puzzle as a classic one


@hookimpl
def register_formats(register: Register) -> None:
    for name, description, scan, write in (
        ("line", "one puzzle per line, . for blank", scan_text, writers.one_line("line", ".")),
        ("dash", "rows of numbers, - for blank", scan_text, writers.spaced_rows("dash", "-")),
        ("spaced", "rows of numbers, 0 for blank", scan_text, writers.spaced_rows("spaced", "0")),
        ("packed", "rows without spaces, 0 for blank", scan_text, writers.packed_rows("packed", "0")),
        ("grid", "rows with the boxes drawn, for reading", scan_text, writers.boxed_grid()),
        ("json", "a list of objects with name, box, variant and grid", scan_document, writers.write_json),
        ("jsonl", "one such object per line", scan_document, writers.write_json_lines),
        ("csv", "a table with name, box, variant and puzzle", scan_table, writers.write_csv),
        ("sdk", "SadMan and SudoCue rows, . for blank", scan_text, writers.packed_rows("sdk", ".")),
        ("sdm", "one puzzle per line, 0 for blank", scan_text, writers.one_line("sdm", "0")),
        ("ss", "Simple Sudoku rows with bars and rules", scan_text, writers.simple_sudoku()),
        ("opensudoku", "OpenSudoku XML; classic 9x9 only", scan_opensudoku, write_opensudoku),
    ):
        writes_regions = name not in _OF_OTHER_PROGRAMS
        register(BuiltInFormat(name, description, write=write, scan=scan, writes_regions=writes_regions))
